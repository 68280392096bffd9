import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
from instance_kit import CVRP, on_a_line, plan_of, read_text, saved

from routelab.instances.errors import InputError
from routelab.instances.evaluation.checking import check_plan
from routelab.instances.io.formats import check_target, read_plan, write_plan
from routelab.instances.travel import Travel


def written(folder, name, instance, plan):
    write_plan(folder / name, instance, plan)
    return (folder / name).read_text("utf-8-sig")


def table(folder, instance, plan):
    return list(csv.DictReader(io.StringIO(written(folder, "plan.csv", instance, plan))))


def test_a_sol_file_is_in_cvrplibs_format(tmp_path):
    text = written(tmp_path, "plan.SOL", on_a_line({}, {}, {}), plan_of([2, 0], [], [1]))
    assert text == "Route #1: 3 1\nRoute #2: 2\nCost 100\n"


def test_in_a_mixed_fleet_route_k_is_written_for_vehicle_k(tmp_path):
    instance = on_a_line({}, {}, fleet=[{"count": 2}, {"count": 2}])
    text = written(tmp_path, "plan.sol", instance, plan_of([0], [1], types=[0, 1]))
    assert text == "Route #1: 1\nRoute #2:\nRoute #3: 2\nCost 60\n"


@pytest.mark.parametrize(
    "fleet",
    [
        [{"count": 2}, {"count": 3}],
        [{}, {}],
        [{"count": 1}, {"count": 1}],
        [{"count": 10**9}, {"count": 2}],
        [{"count": 2, "numbers": (2, 4)}, {"count": 2, "numbers": (1, 3)}],
    ],
)
def test_a_written_sol_reads_back_with_its_order_and_vehicle_types(tmp_path, fleet):
    instance, plan = on_a_line({}, {}, {}, fleet=fleet), plan_of([2], [0], [1], types=[1, 0, 1])
    write_plan(tmp_path / "plan.sol", instance, plan)
    assert read_plan(tmp_path / "plan.sol", instance) == replace(plan, stated_cost=120)


def test_an_empty_plan_reads_back(tmp_path):
    write_plan(tmp_path / "plan.sol", on_a_line({}), plan_of())
    assert read_plan(tmp_path / "plan.sol", on_a_line({})).routes == ()


def test_vehicles_listed_out_of_order_keep_their_numbers(tmp_path):
    instance = read_text(tmp_path, CVRP.replace("EOF", "CAPACITY_SECTION\n1 5\n2 9\n3 5"))
    plan = read_plan(saved(tmp_path, "Route #1:\nRoute #2: 1\nRoute #3: 2"), instance)
    assert [instance.fleet[route.vehicle_type].capacity for route in plan.routes] == [(9,), (5,)]


@pytest.mark.parametrize(
    "text",
    [
        "Instance name : tiny\nDate : 1.2.2003\nSolution\nRoute  1 : 2 1",
        "route #1: 0 2 1 0\ncost: 10",
        "TYPE : TOUR\nTOUR_SECTION\n2\n1\n3\n-1\nEOF",
    ],
)
def test_each_layout_of_a_route_file_gives_the_route(tmp_path, text):
    instance = read_text(tmp_path, CVRP)
    assert read_plan(saved(tmp_path, text), instance).routes == plan_of([1, 0]).routes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Route #1: 1\nRoute #2: 3", "line 2: node 3 is not in the instance"),
        ("Route #1: 1 0 2", "line 1: node 0 is a depot"),
        ("Route #1: 1 x", "line 1: a node is 'x'"),
        ("Route #1: 1\n2", "line 2: '2' is not like"),
        ("Route #3: 1", "vehicle 3, which the fleet lacks"),
        ("Route #1: 1\nCost nan", "line 2: the cost"),
        ("Route #1: 1\nTypes: 3", "line 2: Types needs a number from 1 to 2"),
        ("Dear all", "not a plan"),
    ],
)
def test_a_bad_route_file_gets_its_line_and_cause(tmp_path, text, words):
    instance = on_a_line({}, {}, fleet=[{"count": 1}, {"count": 1}])
    with pytest.raises(InputError, match=rf"plan\.sol.*{words}"):
        read_plan(saved(tmp_path, text, "plan.sol"), instance)


@pytest.mark.parametrize(
    ("stated", "ok", "note"),
    [
        ("12.828427", True, None),
        ("12.83", True, None),
        ("13", True, None),
        ("13.0", False, None),
        ("12.84", False, None),
        ("12828", False, None),
        ("12.80", True, "'dimacs'"),
        ("12", True, "'round'"),
    ],
)
def test_a_stated_cost_must_match_to_its_printed_digits(tmp_path, stated, ok, note):
    # The routes are 10 and 2.828427 long.
    instance = read_text(tmp_path, CVRP).with_rules(rounding="exact")
    plan = read_plan(saved(tmp_path, f"Route #1: 1\nRoute #2: 2\nCost {stated}"), instance)
    verdict = check_plan(instance, plan)
    assert verdict.ok == ok
    assert [note in text for text in verdict.notes] == ([True] if note else [])


def test_a_partial_plan_passes_the_check_with_a_note_and_reasons():
    verdict = check_plan(on_a_line({}, {"closes": 1}), plan_of([0]))
    assert (verdict.ok, verdict.notes) == (True, ("The plan leaves out 1 stop: b.",))
    assert verdict.evaluation.unserved[0].reason.startswith("Impossible")


def test_the_csv_has_times_and_loads_for_each_visit_and_a_reason_for_the_rest(tmp_path):
    stops = {"closes": 10, "pickup": (1,)}, {"opens": 25.5, "delivery": (4,)}, {"closes": 1}
    a, b, c = table(tmp_path, on_a_line(*stops, loads=("kg",)), plan_of([0, 1]))
    assert (a["route"], a["sequence"], a["stop"], a["load"]) == ("1", "1", "a", "5")
    assert (b["arrival"], b["wait"], b["start"], b["load"]) == ("20", "5.5", "25.5", "1")
    assert (b["closes"], b["route_finish"], b["route_distance"]) == ("", "45.5", "40")
    assert (c["route"], c["stop"]) == ("", "c")
    assert "closes at 1" in c["unserved_reason"]


@pytest.mark.parametrize("text", ["=1+1", "+49 30", "-a", "@b", " =c", "\tx", "-1+2"])
def test_a_users_text_stays_text_in_the_csv_and_numbers_stay_numbers(tmp_path, text):
    stop = {"id": text, "name": text, "place": (-1.5, 2), "extra": {text: text, "x": "-3"}}
    [row] = table(tmp_path, on_a_line(stop, fleet=[{"name": text}]), plan_of([0]))
    assert row["stop"] == row["name"] == row["vehicle"] == row["'" + text] == "'" + text
    assert (row["x"], row["x_"]) == ("-1.5", "-3")


def test_a_csv_with_accents_is_marked_as_utf8(tmp_path):
    write_plan(tmp_path / "plan.csv", on_a_line({"name": "Köln"}), plan_of([0]))
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbfroute,")


def test_geojson_has_a_line_for_each_route_and_a_point_for_each_stop(tmp_path):
    instance = on_a_line({}, {}, {}, fleet=[{}, {"end": None}])
    text = written(tmp_path, "plan.geojson", instance, plan_of([0], [], [1], types=[0, 0, 1]))
    features = json.loads(text, parse_constant=pytest.fail)["features"]
    assert [(f["properties"]["kind"], *f["geometry"].values()) for f in features] == [
        ("route", "LineString", [[0, 0], [10, 0], [0, 0]]),
        ("route", "LineString", [[0, 0], [20, 0]]),
        *(("stop", "Point", [x, 0]) for x in (10, 20, 30)),
        ("depot", "Point", [0, 0]),
    ]
    assert [f["properties"]["distance"] for f in features[:2]] == [20, 20]


@pytest.mark.parametrize(
    ("more", "space"),
    [
        ({}, "planar"),
        ({"geographic": True}, "geographic"),
        ({"travel": Travel(distances=np.ones((2, 2)))}, "derived"),
    ],
)
def test_geojson_says_what_its_coordinates_are(tmp_path, more, space):
    text = written(tmp_path, "plan.json", on_a_line({}, **more), plan_of([0]))
    assert json.loads(text)["coordinate_space"] == space


@pytest.mark.parametrize(
    ("name", "words"),
    [("plan.xyz", ".xyz is unknown"), ("plan", "no extension"), ("no/plan.csv", "no folder")],
)
def test_a_bad_target_is_refused_beforehand(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        check_target(tmp_path / name)


def test_checking_a_good_target_leaves_nothing_behind(tmp_path):
    check_target(tmp_path / "plan.csv")
    assert not list(tmp_path.iterdir())
