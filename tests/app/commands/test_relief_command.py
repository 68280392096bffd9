"""`routelab scenario relief`: its inputs, its JSON and its exports."""

import csv
import json

import pytest

from routelab.app.cli import main
from routelab.instances import library
from routelab.instances.io import loading
from routelab.instances.io.tables import Choices
from routelab.solvers.scenarios.relief import SCENARIO

NUMBERED = "appears,node,level,pickup_commodity,pickup_pallets,delivery_commodity,delivery_pallets,deadline"  # noqa: E501
CALM = ("--set", "incidents=0", "--set", "steps=1")


@pytest.fixture
def relief(capsys):
    def call(*arguments):
        status = main(["scenario", "relief", *map(str, arguments), "--seconds", "0.1", "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else (status, err)

    return call


def written(tmp_path, *lines):
    (path := tmp_path / "requests.csv").write_text("\n".join(lines) + "\n")
    return path


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_exports_of_the_example_add_up_to_its_json(relief, tmp_path):
    table, shapes = tmp_path / "log.csv", tmp_path / "map.geojson"
    facts = relief(
        "--set", "method=paper", "--set", "replan=false", "--out", table, "--out", shapes
    )
    visits = [row for row in rows(table) if row["event"] == "serve"]
    assert (facts["vehicles"], facts["undelivered"], facts["faults"]) == (10, 0, [])
    assert sum(float(row["penalty"]) for row in visits) == pytest.approx(facts["penalty"], rel=1e-4)
    assert len({row["site"] for row in visits if float(row["late"])}) == facts["late_sites"]
    assert len(json.loads(shapes.read_text("utf-8"))["features"]) == 1 + 100 + 10


def test_r103_the_chapters_table_and_the_cached_example_are_one_case(data, monkeypatch):
    r103 = data / "solomon" / "R103.txt"
    monkeypatch.setattr(library, "cached_path", lambda entry: r103)
    paths = r103, data / "relief" / "r103-requests.csv"
    given = [None, *(SCENARIO.read(path, loading.Additions()) for path in paths)]
    cases = [SCENARIO.prepare(instance, SCENARIO.params(), 1) for instance in given]

    def requests(case):
        return {
            case.site(r.node): (*case.places[r.node], *list(vars(r).values())[1:])
            for r in case.requests
        }

    assert requests(cases[0]) == requests(cases[1]) == requests(cases[2])
    assert cases[0].incidents == cases[1].incidents == cases[2].incidents
    assert {(case.vehicles, case.load) for case in cases} == {(10, (80, 80))}
    assert SCENARIO.read(r103, loading.Additions(vehicles=(25,))).fleet[0].count == 25


@pytest.mark.parametrize(
    "lines",
    [
        (
            "id,x,y,appears,level,delivery water,delivery food,pickup food,deadline",
            "depot,0,0,,,,,,",
            "=a,3,4,0,A,9,,2,4",
            "b,3,10,20,b,,5,,24",
        ),
        (
            "id,x,y,appears,level,delivery_commodity,delivery_pallets,pickup_commodity,"
            "pickup_pallets,deadline",
            "depot,0,0,,,,,,,",
            "=a,3,4,0,A,1,9,2,2,4",
            "b,3,10,20,b,2,5,,,24",
        ),
    ],
)
def test_a_stop_list_gives_commodities_by_column_or_by_name(relief, tmp_path, lines):
    # The first site is reached at 5, and the second from there at 26.
    facts = relief(written(tmp_path, *lines), "--vehicles", 1, *CALM, "--out", tmp_path / "o.csv")
    assert (facts["penalty"], facts["travel_time"]) == (1 * 20 + 2 * 10, 11)
    last = rows(tmp_path / "o.csv")[-1]
    assert sorted(float(v) for name, v in last.items() if name.startswith("stock")) == [71, 77]
    assert not any(row["site"].startswith("=") for row in rows(tmp_path / "o.csv"))


def test_on_the_clock_penalties_go_by_the_minute(relief, tmp_path):
    lines = "name,lat,lon,appears,level,pallets,deadline", "Depot,43.7,7.4,,,,"
    path = written(tmp_path, *lines, "Camp,43.8,7.4,9:00,A,500,9:10")
    facts = relief(path, "--set", "vehicles=5", *CALM, "--out", tmp_path / "o.csv")
    visits = [row for row in rows(tmp_path / "o.csv") if row["event"] == "serve"]
    minutes = 11.1195 * 1.3 / 30 * 60
    assert [row["time"][:4] for row in visits] == ["9:28"] * 4
    assert facts["penalty"] == pytest.approx(4 * 20 * (minutes - 10), rel=1e-4)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ((NUMBERED, "0,1,A,1,2,2,3,50", "0,2,D,1,2,2,3,50"), "row 3: the level 'D'"),
        ((NUMBERED, "0,101,A,1,2,2,3,50"), "row 2: node '101' is not a site"),
        ((NUMBERED, "0,1,A,1,2,2,many,50"), "row 2: delivery pallets 'many' is not a number"),
        ((NUMBERED, "0,1,A,1,-2,2,3,50"), "row 2: pickup pallets '-2' is negative"),
        ((NUMBERED, "60,1,A,1,2,2,3,50"), "row 2: the deadline 50 is before"),
        ((NUMBERED, "0,1,A,1,2,,3,50"), "row 2: the delivery has no commodity"),
        ((NUMBERED, "0,1,A,1,2,2,3000000,50"), "row 2: with a capacity of 200"),
        (("id,x,y,delivery water,pickup food", "depot,0,0,,", "a,1,1,5,7"), "count as one good"),
        (("node,level,deadline", "1,A,5"), "needs the column delivery_pallets"),
        (("id,x,y,level,pallets", "depot,0,0,,", "a,1,1,Z,4"), "row 3: the level 'Z'"),
    ],
)
def test_a_bad_table_is_refused_with_row_and_cause(relief, tmp_path, lines, words):
    status, message = relief(written(tmp_path, *lines))
    assert status == 2
    assert "requests.csv" in message and words in message


def test_bad_steps_are_refused(relief):
    assert "steps must be" in relief("--set", "steps=1,fast")[1]


def test_the_notes_say_what_is_assumed_of_a_stop_list(tmp_path):
    header = "id,x,y,level,delivery water,delivery food,pickup food"
    path = written(tmp_path, header, "depot,0,0,,,,", "a,1,1,A,5,0,7")
    case = SCENARIO.prepare(SCENARIO.read(path, loading.Additions()), SCENARIO.params(), 1)
    notes = " ".join(case.instance.notes)
    assert case.commodities == ("food", "water") and case.requests[0].pickup == (7, 0)
    assert "holds 200" in notes
    assert "No capacity" not in notes and "Columns carried" not in notes


def case_of(tmp_path, header, *cells, capacity=(), **values):
    rows = (f"s{k},1,{k},{own}" for k, own in enumerate(cells))
    path = written(tmp_path, f"id,x,y,{header}", "depot,0,0" + "," * (header.count(",") + 1), *rows)
    given = SCENARIO.read(path, loading.Additions(choices=Choices(capacity=capacity)))
    return SCENARIO.case(given, SCENARIO.with_values(values), 1)


@pytest.mark.parametrize(
    ("header", "options", "amounts", "capacity"),
    [
        ("Weight (kg),Pallets", {}, [(2,), (3,)], 200),
        ("Weight (kg),Pallets", {"capacity": (1_000, 30)}, [(800,), (300,)], 1_000),
        ("Weight (kg),Pallets", {"capacity": (9_000, 10)}, [(2,), (3,)], 10),
        ("kg,m3", {"capacity": (2_000, 10), "measure": "m3"}, [(2,), (3,)], 10),
        ("delivery water kg,delivery water pallets", {}, [(2,), (3,)], 200),
        ("delivery food,delivery water", {}, [(800, 2), (300, 3)], 200),
    ],
)
def test_two_measures_of_an_order_are_one_good(tmp_path, header, options, amounts, capacity):
    case = case_of(tmp_path, header, "800,2", "300,3", **options)
    assert ([request.delivery for request in case.requests], case.capacity) == (amounts, capacity)


def test_where_either_measure_may_fill_a_vehicle_the_user_chooses(relief, tmp_path):
    path = written(tmp_path, "id,x,y,kg,pallets", "depot,0,0,,", "a,1,1,800,2", "b,1,2,300,3")
    status, message = relief(path, "--capacity", "2000,10")
    assert status == 2 and "--set measure=kg" in message and "--set measure=pallets" in message
    facts = relief(path, "--capacity", "2000,10", "--set", "measure=kg")
    assert (facts["undelivered"], facts["let_go"]) == (0, ["the capacity in 'pallets'"])


def test_a_shift_stops_the_simulation_until_it_is_let_go(relief, tmp_path):
    path = written(tmp_path, "id,lat,lon,pallets", "depot,48,11,", "a,48.1,11,2")
    (fleet := tmp_path / "fleet.csv").write_text("name,count,capacity,shift end\nvan,2,9,12:00\n")
    status, message = relief(path, "--fleet", fleet)
    assert status == 2 and "--let-go shifts" in message
    assert relief(path, "--fleet", fleet, "--let-go", "shifts")["let_go"] == ["shifts (the fleet)"]
