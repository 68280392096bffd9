"""`routelab replan`, and the orders that it adds."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from commandline import routelab, write

from routelab import InputError, read
from routelab.instances.io.tables import Choices
from routelab.instances.library.samples import day
from routelab.instances.questions import Unanswered
from routelab.instances.replanning.orders import with_orders_from
from routelab.instances.roads import prepared
from routelab.solvers.project import archive
from routelab.solvers.project.contents import Project

ORDERS = """Order,Name,Lat,Lon,Weight (kg),Pallets,Service (min),Chilled,Priority,Date
1,Inn,48.01,16.00,100,1,20,yes,1,2027-01-04
2,Shop,48.02,16.00,100,1,20,no,2,2027-01-04
3,Cafe,48.03,16.00,100,1,20,no,3,2027-01-04
4,Farm,48.00,16.02,100,1,20,no,3,2027-01-04
5,Mill,48.00,16.04,100,1,20,no,3,2027-01-04
"""
FLEET = """Vehicle,Driver,Payload (kg),Pallets,Chilled,Shift start,Shift end,Max trips
Cool van,Anna,900,3,yes,8:00,17:00,3
Van,Ben,900,3,no,8:00,17:00,3
"""
LOW = Choices(units={"priority": "low"})
LATE = "Order,Lat,Lon,Weight (kg),Pallets\n9,48.01,16.01,50,1\n"


@pytest.fixture
def morning(tmp_path):
    orders, fleet = write(tmp_path, "day.csv", ORDERS), write(tmp_path, "fleet.csv", FLEET)
    return read(orders, fleet=fleet, depot=(48, 16), units=LOW.units)


def test_late_orders_are_read_in_the_terms_of_the_day(morning, tmp_path):
    text = "Order,Lat,Lon,Pallets,Weight (t),Needs cooling,Priority,Allowed vehicles,Date\n"
    text += "8,48.01,16.01,2,0.25,yes,1,,4.1.2027\n9,48.02,16.01,1,0.1,no,1,Ben,4.1.2027\n"
    text += "10,48.02,16.01,1,0.1,no,1,,5.1.2027\n"
    more = with_orders_from(morning, write(tmp_path, "late.csv", text), LOW)
    assert [(stop.id, stop.delivery) for stop in more.stops[5:]] == [
        ("8", (250, 2)),
        ("9", (100, 1)),
    ]
    able = [[v.name for v in more.fleet if stop.skills <= v.skills] for stop in more.stops[5:]]
    assert able == [["Cool van"], ["Van"]]
    assert more.stops[5].priority == morning.stops[0].priority > morning.stops[1].priority
    assert more.travel.distance(1, 6) == pytest.approx(1.3 * 744, abs=1)


def test_a_load_keeps_the_unit_that_the_mornings_cells_had(tmp_path):
    first = write(
        tmp_path, "day.csv", "Order,Lat,Lon,Weight\n1,48.01,16,120 kg\n2,48,16.01,90 kg\n"
    )
    late = write(tmp_path, "late.csv", "Order,Lat,Lon,Weight\n3,48.02,16,0.2 t\n")
    assert with_orders_from(read(first, depot=(48, 16)), late).stops[-1].delivery == (200,)


def test_orders_join_the_present_day_of_several(tmp_path):
    orders = write(tmp_path, "days.csv", ORDERS.replace("3,2027-01-04", "3,2027-01-05"))
    week = read(orders, fleet=write(tmp_path, "f.csv", FLEET), depot=(48, 16), units=LOW.units)
    late = write(
        tmp_path, "late.csv", LATE.replace("\n", ",Window\n", 1).replace(",1\n", ",1,9-11\n")
    )
    stop = with_orders_from(week, late, now=33 * 3600).stops[-1]
    assert (stop.windows, stop.skills) == (((33 * 3600, 35 * 3600),), {"day: 2027-01-05"})


def test_orders_that_the_day_has_already_are_asked_about(morning, tmp_path):
    for text, ids in (
        (LATE, ["9", "9-2"]),
        (LATE.replace("Order,", "").replace("9,", ""), ["6", "7"]),
    ):
        late = write(tmp_path, "late.csv", text)
        once = with_orders_from(morning, late)
        with pytest.raises(Unanswered, match="has 1 order already") as asked:
            with_orders_from(once, late)
        skip, add = map(Choices().with_answer, asked.value.questions[0].answers)
        assert with_orders_from(once, late, skip).stops == once.stops
        assert [stop.id for stop in with_orders_from(once, late, add).stops[5:]] == ids


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Order,Lat,Lon,Pallets\n9,48,16.01,1\n", "No column has the orders' 'Weight"),
        (ORDERS.replace("-04", "-05"), "no order is for 2027-01-04"),
        (LATE.replace(",50,", ",much,"), "row 2, column 'Weight"),
        ('{"vehicles": [{"id": 1}], "jobs": []}', "must be a stop list"),
    ],
)
def test_a_list_that_does_not_suit_the_day_is_refused(morning, tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        with_orders_from(morning, write(tmp_path, "late.txt", text), LOW)


def test_a_given_matrix_has_no_legs_for_new_orders(morning, tmp_path):
    given = replace(morning.travel, metric="matrix", detour=1.0, distances=np.ones((6, 6)))
    with pytest.raises(InputError, match="add them to the list and to its matrices"):
        with_orders_from(replace(morning, travel=given), write(tmp_path, "late.csv", LATE))


def test_a_project_finds_the_legs_of_late_orders_without_its_map(tmp_path, monkeypatch):
    morning = read("sample:day")
    late = next(path for path in day.write_files(tmp_path) if "late" in path.name)
    with_map, size = with_orders_from(morning, late), morning.travel.size
    assert not any(stop.excluded for stop in with_map.stops)
    archive.write(tmp_path / "day.routelab", Project(instance=morning))
    monkeypatch.setattr(prepared, "_last", {})
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path / "empty"))
    without = with_orders_from(archive.read(tmp_path / "day.routelab").instance, late)
    placed = [k for k, stop in enumerate(without.stops, 1) if not stop.excluded]
    assert len(placed) >= size
    for kind, same in zip(morning.fleet, with_map.fleet, strict=True):
        legs = without.travel.of(kind.legs).durations
        assert (legs[:size, :size] == morning.travel.of(kind.legs).durations).all()
        both = np.ix_(placed, placed)
        assert legs[both] == pytest.approx(with_map.travel.of(same.legs).durations[both], abs=0.1)


@pytest.fixture
def project(morning, tmp_path):
    flags = "--depot", "48,16", "--unit", "priority=low", "--iterations", 100, "--leave", "early"
    files = "--out", tmp_path / "day.routelab", "--out", tmp_path / "plan.csv"
    routelab("solve", tmp_path / "day.csv", "--fleet", tmp_path / "fleet.csv", *flags, *files)
    return tmp_path / "day.routelab"


def begun(path, before):
    keys = ("route", "vehicle", "stop", "arrival", "start", "leave", "load_Pallets")
    with path.open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["start"][-8:].strip().zfill(8) < before]
    return [[row[key] for key in keys] for row in rows]


def test_a_day_is_replanned_twice_checked_and_replayed(project, tmp_path):
    kept, late = project.read_bytes(), write(tmp_path, "late.csv", LATE)
    second, third, table = (tmp_path / name for name in ("b.routelab", "c.routelab", "b.csv"))
    news = "--now", "8:10", "--add", late, "--out-of-service", "ben", "--iterations", 100
    facts = routelab("replan", project, *news, "--out", second, "--out", table, "--json").json
    assert (facts["stops"], facts["unserved"], facts["feasible"]) == (6, [], True)
    changes = {change["vehicle"]: change for change in facts["changes"]}
    assert {"stop": "9", "from_route": None} in changes["Cool van"]["gained"]
    assert begun(table, "08:10:00") == begun(tmp_path / "plan.csv", "08:10:00") != []
    assert routelab("check", second, table).status == 0

    sheets = "--out", tmp_path / "new.html", "--changed-sheets"
    result = routelab(
        "replan", second, "--now", "8:20", "--iterations", 50, "--out", third, *sheets
    )
    assert "Cool van, Anna: Unchanged." in result.out
    assert "no sheets are written" in result.err
    assert [run.number for run in archive.read(third).runs] == [1, 2, 3]
    assert routelab("replay", third, "--json").json["identical"]
    assert routelab("solve", third, "--iterations", 50, "--json").json["feasible"]
    assert project.read_bytes() == kept


def test_bad_flags_are_refused(project, tmp_path):
    for flags, message in (
        (("--late", "Van"), "--late takes VEHICLE=MINUTES"),
        (("--changed-sheets",), "needs an --out that ends in .pdf or .html"),
        (("--merge",), "need --add FILE"),
    ):
        result = routelab("replan", project, "--now", "9:00", *flags)
        assert (result.status, message in result.err) == (2, True)
    assert "not a project" in routelab("replan", tmp_path / "day.csv", "--now", "9:00").err


def test_a_project_may_be_replanned_in_place(project):
    for now in ("8:10", "8:20"):
        assert routelab("replan", project, "--now", now, "--iterations", 9, "--out", project).out
    assert [run.number for run in archive.read(project).runs] == [1, 2, 3]
    assert "would overwrite" in routelab("solve", project, "--out", project).err


def test_a_late_list_without_service_times_says_so(morning, tmp_path):
    notes = with_orders_from(morning, write(tmp_path, "late.csv", LATE)).notes
    assert "late.csv: No column has a service time, so these visits take none." in notes
