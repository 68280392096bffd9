"""A site carries Monday's depots, fleet, roads, columns and customers over to Tuesday."""

import json
import shutil
from dataclasses import replace
from math import inf
from pathlib import Path

import openpyxl
import pytest
from commandline import routelab as command
from osrm_stand_in import StandIn
from site_kit import DEPOT, FLEET, HEADER, MONDAY, TUESDAY, monday, saved_site, town_map, write

import routelab
from routelab import Break, InputError, Plan, Route, Visit
from routelab.instances.editing.changes import with_node
from routelab.instances.editing.placing import moved_by_hand
from routelab.instances.io.matrices.straight import STRAIGHT
from routelab.instances.model.sheet import SheetLayout
from routelab.instances.questions import Unanswered
from routelab.instances.replanning.advancing import advanced
from routelab.instances.replanning.news import News
from routelab.instances.replanning.orders import with_orders_from
from routelab.instances.sites import file
from routelab.solvers.experiments import design, subjects
from routelab.solvers.experiments.digest import problem_digest

STORED = Path(__file__).parents[2] / "stored" / "site-1.site.toml"
HOUR, CORRECTED = 3600, (11.004, 50.002)


@pytest.fixture
def site(tmp_path):
    return tmp_path / "town.site.toml"


def at(site, text, **options):
    return routelab.read(write(site.parent, "today.csv", text), site=site, **options)


def answers_to(site, text, **options):
    with pytest.raises(Unanswered) as asked:
        at(site, text, **options)
    return [str(answer) for question in asked.value.questions for answer in question.answers]


def corrected(instance):
    return with_node(instance, 1, moved_by_hand(instance.stops[0], CORRECTED))


@pytest.mark.parametrize(
    "heading",
    ["Customer no", "Customer #", "Kd.-Nr.", "Kundennummer", "N° client", "Código de cliente",
     "Nº cliente", "Número do cliente", "Customer"],
)  # fmt: skip
def test_the_customer_s_number_is_known_by_its_usual_names(tmp_path, heading):
    stop = monday(tmp_path, MONDAY.replace("Customer no", heading)).stops[0]
    assert (stop.customer, stop.name) == ("101", "Baker")


def test_a_customer_s_number_is_the_id_where_there_is_no_other(tmp_path):
    stop = monday(tmp_path, "Customer no,Lat,Lon,Weight (kg)\n7,50.0,11.002,5\n").stops[0]
    assert stop.id == stop.customer == "7"


def test_the_same_list_at_its_site_is_the_same_problem_wherever_the_folder_goes(tmp_path):
    (folder := tmp_path / "old").mkdir()
    text = MONDAY.replace("Weight (kg)", "K7")
    options = {"columns": {"delivery": "K7"}, "units": {"K7": "t"}, "rush": "22:00-1:00=0.5"}
    fleet = FLEET.replace("1000", "900000").replace("800", "700000")
    day = monday(
        folder, text, fleet, roads=town_map(folder), road_speeds={"residential": 9}, **options
    )
    pause = Break(duration=600, windows=((9 * HOUR, 10 * HOUR),), always=True)
    van = replace(day.fleet[0], count=None, trips=None, end=None, breaks=(pause,), max_stops=9)
    day = replace(day, fleet=(van, day.fleet[1]), sheet=SheetLayout(columns=(), map=False))
    day = day.with_rules(leave="early", balance="stops", objective="vehicles")
    routelab.write_site(folder / "town.site.toml", day)
    (folder / "fleet.csv").unlink()
    again = at(shutil.move(folder, tmp_path / "new") / "town.site.toml", text)
    assert (again.fleet, again.sheet, again.rush) == (day.fleet, day.sheet, day.rush)
    assert problem_digest(again) == problem_digest(day)


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ("Main Street 1,Town,50.0,11.002", CORRECTED),
        ("MAIN STREET 1,Town,,", CORRECTED),
        (",,,", CORRECTED),
        ("Main Street 1,Town,50.0,11.009", (11.009, 50.0)),
        ("Main Street 9,Town,50.0,11.002", (11.002, 50.0)),
        ("Main Street 9,Town,,", None),
    ],
)
def test_a_correction_holds_until_the_list_says_something_new(tmp_path, site, row, place):
    routelab.write_site(site, corrected(monday(tmp_path)))
    text = TUESDAY.replace("Main Street 1,Town,50.0,11.002", row)
    for _ in range(2):
        today = at(site, text)
        assert today.stops[0].place == place
        routelab.write_site(site, today)
    assert at(site, MONDAY).stops[0].place == CORRECTED
    assert set(file.read_site(site).customers) == {"101", "102", "103", "104"}


def test_a_list_of_numbers_gets_its_places_but_a_branch_is_not_guessed(tmp_path, site):
    routelab.write_site(site, monday(tmp_path, MONDAY.replace("3,103", "3,102")))
    baker, chain = at(
        site, "Order no,Customer no,Weight (kg),Chilled\n1,101,5,no\n2,102,5,no"
    ).stops
    assert (baker.place, baker.address) == ((11.002, 50.0), "Main Street 1, Town")
    assert chain.place is None and chain.excluded


def test_a_correction_reaches_merged_orders_and_late_ones(tmp_path, site):
    text = f"{MONDAY}4,105,Florist,Main Street 1,Town,50.0,11.002,10,no\n"
    routelab.write_site(site, day := corrected(monday(tmp_path, text, merge=True)))
    late = write(
        tmp_path, "late.csv", f"{HEADER}\n9,105,Florist,Main Street 1,Town,50.0,11.002,1,no"
    )
    assert at(site, late.read_text()).stops[0].place == CORRECTED
    assert with_orders_from(day, late).stops[-1].place == CORRECTED
    assert with_orders_from(monday(tmp_path), late, site=site).stops[-1].place == CORRECTED


def test_one_day_s_state_stays_out(tmp_path, site):
    fleet = "Vehicle,Count,Payload (kg),Chilled,Shift start,Shift end\nVan,3,1000,yes,6:00,15:00"
    day = monday(tmp_path, fleet=fleet)
    plan = Plan((Route((Visit(0), Visit(1))), Route((Visit(2),))))
    news = News(now=5 * HOUR, delays={1: 2 * HOUR}, out_of_service=frozenset({2}))
    routelab.write_site(site, advanced(day, plan, news)[0])
    assert file.read_site(site).fleet == day.fleet

    rows = [f"{row},2027-01-0{k}" for row, k in zip(MONDAY.split("\n")[1:], "445", strict=False)]
    text = "\n".join([f"{HEADER},Date", *rows])
    routelab.write_site(site, monday(tmp_path, text, fleet))
    assert file.read_site(site).fleet == day.fleet
    routelab.write_site(site, monday(tmp_path, text, fleet, date="2027-01-05"))
    assert len(at(site, text).stops) == 3


def test_what_does_not_fit_is_asked(tmp_path, site):
    routelab.write_site(site, monday(tmp_path))
    renamed, anyway = TUESDAY.replace("Weight (kg)", "K7"), {"answers": {"headings": "new"}}
    assert answers_to(site, renamed) == ["--answer headings=new", "--column delivery=K7"]
    assert "--answer site-loads=unlimited" in answers_to(site, renamed, **anyway)
    assert answers_to(site, TUESDAY.replace("Chilled", "K8")) == ["--answer headings=new"]
    assert "--answer skills=all" in answers_to(site, TUESDAY.replace("Chilled", "Frozen"), **anyway)
    tonnes = TUESDAY.replace("(kg)", "(t)").replace("120", "0.12").replace("80", "0.08")
    assert [kind.capacity for kind in at(site, tonnes, **anyway).fleet] == [(1,), (0.8,)]


def test_a_list_may_call_a_vehicle_by_its_id(tmp_path, site):
    fleet = "Id,Name,Payload (kg),Chilled\nV1,Sprinter,900,yes\nV2,Crafter,900,yes"
    text = "Customer no,Lat,Lon,Weight (kg),Allowed vehicles\n7,50.0,11.002,5,V2\n"
    routelab.write_site(site, monday(tmp_path, text, fleet))
    today = at(site, text)
    assert [today.stops[0].skills <= kind.skills for kind in today.fleet] == [False, True]


def test_a_workbook_s_own_fleet_is_asked_about_once_it_has_changed(tmp_path, site):
    def book(fleet):
        workbook = openpyxl.Workbook()
        for name, text in {"Orders": MONDAY, "Fleet": fleet}.items():
            sheet = workbook.create_sheet(name)
            for line in text.splitlines():
                sheet.append(line.split(","))
        workbook.save(path := tmp_path / "day.xlsx")
        return path

    day = routelab.read(book(FLEET), depot=DEPOT)
    routelab.write_site(site, day.with_fleet(day.fleet[1:]))
    assert len(routelab.read(book(FLEET), site=site).fleet) == 1
    with pytest.raises(Unanswered, match="site-sheets=workbook"):
        routelab.read(book(FLEET.replace("800", "900")), site=site)


def test_options_win_and_nothing_falls_back_to_straight_lines(tmp_path):
    site = saved_site(tmp_path)
    today = at(site, TUESDAY, depot="50.0,11.01", capacity=300, trips=2)
    assert today.depots[0].place == (11.01, 50.0) and today.travel.map
    assert {(kind.capacity, kind.trips) for kind in today.fleet} == {((300,), 2)}
    town_map(tmp_path).rename(other := tmp_path / "other.osm")
    with pytest.raises(InputError, match=r"map .*town\.osm is not there"):
        at(site, TUESDAY)
    assert at(site, TUESDAY, roads=other).travel.map.name == "other.osm"

    day = monday(tmp_path)
    routelab.write_site(site, replace(day, travel=routelab.Travel(distances=[[1] * 4] * 4)))
    with pytest.raises(InputError, match="plans on a matrix"):
        at(site, TUESDAY)


def test_a_server_is_kept_without_its_secrets(tmp_path, site):
    text = "Customer no,Lat,Lon,Weight (kg)\n7,0.02,7.02,5\n"
    with StandIn() as server:
        url = server.url.replace("//", "//ann:secret@") + "?key=secret&exclude=toll"
        routelab.write_site(site, monday(tmp_path, text, depot="0.01,7.01", roads=url))
        assert file.read_site(site).legs.roads == f"{server.url}?exclude=toll"
        assert "OSRM" in at(site, text).travel.source


def test_the_stored_site_opens_whole_and_is_written_alike(site):
    kept = file.read_site(STORED)
    van, truck = kept.fleet
    assert kept.legs.roads == str(STORED.parent / "maps" / "town.osm")
    assert (van.driver, van.capacity, van.reload_depots) == ("Zoë", (1200, 6), (0, 1))
    assert (van.distance_cost * 1000, van.time_cost * HOUR) == pytest.approx((0.35, 28))
    assert (truck.count, truck.capacity, truck.start, truck.end) == (None, (inf, 18), 1, None)
    assert truck.breaks[0].windows == ((25 * HOUR, 26 * HOUR),)
    assert kept.customers["101"][0].place == CORRECTED
    file.write_site(kept := replace(kept, path=str(site)))
    assert file.read_site(site) == kept


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("site_format = 1", "site_format = 2", "a newer Routelab"),
        ("max_km", "max_kms", "vehicle 2: there is no key 'max_kms'; did you mean max_km"),
        ('"6:00"', '"6 am"', "vehicle 1: shift_start: '6 am' is no time"),
        ('start = "store"', 'start = "shed"', "'shed' is none of the depots"),
        ("Pallets = 18", "Crates = 18", "'Crates' is not among the site's loads"),
        ("50.0020000, 11.0040000", "95, 11", "customer 1: place"),
    ],
)
def test_a_fault_in_the_file_is_named(site, old, new, cause):
    site.write_text(STORED.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=f"town.site.toml: .*{cause}"):
        file.read_site(site)


def test_the_commands_and_an_experiment_take_a_site(tmp_path, site):
    orders, fleet = write(tmp_path, "a.csv", MONDAY), write(tmp_path, "fleet.csv", FLEET)
    flags = orders, "--fleet", fleet, "--depot", DEPOT
    assert "is no site" in command("site", *flags, "--out", fleet).err
    assert f"WARNING     {STRAIGHT}" in command("site", *flags, "--out", site).out
    plan = write(tmp_path, "plan.sol", "Route #1: 1 3\nRoute #2: 2\n")
    assert json.loads(command("check", orders, plan, "--site", site, "--json").out)["warning"]
    command("site", orders, "--site", site, "--roads", town_map(tmp_path), "--out", site)
    out = command("check", orders, plan, "--site", site).out
    assert "Roads of town.osm" in out and "WARNING" not in out
    assert "this is a site" in command("check", site, plan).err

    text = 'instances = ["a.csv"]\niterations = 1\nmethod = [{}]\nread.site = "town.site.toml"'
    [loaded] = subjects.load_all(design.read(write(tmp_path, "study.toml", text)))
    assert loaded.instance.travel.map and len(loaded.instance.fleet) == 2


@pytest.mark.parametrize("suffix", ["geojson", "gpx", "xlsx"])
def test_exports_say_that_the_lines_are_straight(tmp_path, suffix):
    plan, path = Plan((Route((Visit(0),)),)), tmp_path / f"plan.{suffix}"
    routelab.write(path, monday(tmp_path), plan)
    text = (
        openpyxl.load_workbook(path)["Summary"]["B1"].value
        if suffix == "xlsx"
        else path.read_text()
    )
    assert STRAIGHT.rstrip(".") in text


def test_the_wholesaler_s_tuesday_needs_only_its_orders(data, site):
    folder, roads = data / "wholesaler", data / "osm" / "krems.osm.gz"
    options = {"fleet": folder / "fleet.csv", "depot": "48.411048,15.611893", "roads": roads}
    routelab.write_site(site, routelab.read(folder / "monday.csv", **options))
    tuesday = routelab.read(folder / "tuesday.csv", site=site)
    anew = routelab.read(folder / "tuesday.csv", **options)
    assert tuesday.fleet == anew.fleet
    assert [stop.today for stop in tuesday.stops] == [stop.today for stop in anew.stops]
    for ours, theirs in zip(tuesday.stops, anew.stops, strict=True):
        assert ours.place == pytest.approx(theirs.place, abs=1e-6)


def test_a_separate_geocoder_lasts_and_finds_late_orders(site, tmp_path):
    town, first = town_map(tmp_path), write(tmp_path, "monday.csv", MONDAY)
    tags = '<tag k="addr:street" v="Ring Road"/><tag k="addr:housenumber" v="1"/>'
    house = f'<node id="9" lat="50.0" lon="11.003">{tags}</node><way'
    write(tmp_path, town.name, town.read_text(encoding="utf-8").replace("<way", house, 1))
    day = routelab.read(first, depot=DEPOT, geocoder=town)
    routelab.write_site(site, day)
    assert Path(file.read_site(site).legs.geocoder) == town
    late = write(tmp_path, "late.csv", "Order no,Address,Weight (kg)\n9,Ring Road 1,5\n")
    assert with_orders_from(day, late).stops[-1].place

    project = tmp_path / "day.routelab"
    command("solve", first, "--site", site, "--iterations", 1, "--out", project)
    replan = "replan", project, "--now", "0:00", "--add", late, "--iterations", 1
    assert "(--geocoder MAP|URL)" in command(*replan).err
    assert command(*replan, "--site", site, "--json").json["unserved"] == []


def test_an_open_route_stays_open_in_the_site_after_a_breakdown(site, tmp_path):
    day = routelab.read(write(tmp_path, "monday.csv", MONDAY), depot=DEPOT)
    day = day.with_fleet((replace(day.fleet[0], end=None, count=2),))
    plan = Plan((Route(tuple(map(Visit, range(3)))),))
    broken, _ = advanced(day, plan, News(now=30.0, out_of_service=frozenset({1})))
    assert broken.fleet[1].end == 0
    routelab.write_site(site, broken)
    assert [(kind.count, kind.end) for kind in file.read_site(site).fleet] == [(2, None)]


def test_gpx_keeps_to_the_columns_chosen_for_the_drivers(tmp_path):
    day = routelab.read(write(tmp_path, "monday.csv", MONDAY), depot=DEPOT)
    day, target = replace(day, sheet=SheetLayout(columns=("Street",))), tmp_path / "day.gpx"
    routelab.write(target, day, Plan((Route((Visit(0),)),)))
    text = target.read_text(encoding="utf-8")
    assert "Street: Main Street 1" in text and "Customer no" not in text
