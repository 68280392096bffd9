"""A VROOM request has VROOM's rules and costs, and gets its answer or a better one."""

import json

import numpy as np
import pytest
from instance_kit import plan_of, saved
from vroom_kit import judge, opened, random_request, rank, reply_to, vrooms_reply

import routelab
from routelab.instances.evaluation import evaluate
from routelab.instances.io.formats import read_plan
from routelab.instances.io.loading import Additions, load
from routelab.instances.io.tables import Choices
from routelab.instances.questions import Unanswered

ROUNDING = 4  # VROOM prices whole seconds, and cuts each of three routes' costs


def test_vrooms_routes_keep_our_rules_and_cost_the_same(tmp_path):
    for seed in range(40):
        instance = opened(tmp_path, request := random_request(seed))
        theirs = vrooms_reply(tmp_path / "request.json")
        plan = read_plan(saved(tmp_path, json.dumps(theirs), "theirs.json"), instance)
        verdict = routelab.check(instance, plan)
        assert verdict.ok, seed
        assert verdict.evaluation.cost == pytest.approx(theirs["summary"]["cost"], abs=ROUNDING)
        judge(request, reply_to(tmp_path, instance, plan))


def test_our_plans_keep_vrooms_rules_and_are_no_worse(tmp_path):
    for seed in range(40, 55):
        instance = opened(tmp_path, request := random_request(seed))
        ours = reply_to(tmp_path, instance, routelab.solve(instance, iterations=2000))
        judge(request, ours)
        priority, unassigned, cost = rank(vrooms_reply(tmp_path / "request.json"))
        assert rank(ours) <= (priority, unassigned, cost + ROUNDING), seed


@pytest.mark.parametrize(
    ("name", "unassigned", "cost"),
    [
        ("amount", 0, 1200),
        ("breaks", 2, 1200),
        ("costs-matrix", 0, 300),
        ("fixed", 0, 2800),
        ("no-capacity", 2, 1200),
        ("nostart", 0, 600),
        ("objective", 0, 300),
        ("per-type", 0, 1200),
        ("profiles", 1, 1200),
        ("setup", 0, 1200),
        ("speed", 0, 1200),
        ("travel-time", 0, 2400),
        ("window-each-day", 0, 2400),
        ("windows", 0, 1800),
    ],
)
def test_a_request_that_turns_on_one_key_gets_vrooms_answer(data, tmp_path, name, unassigned, cost):
    instance = routelab.read(data.parent / "faults" / "vroom" / f"{name}.json")
    reply = reply_to(tmp_path, instance, routelab.solve(instance, iterations=200))
    assert (rank(reply), reply["summary"]["violations"]) == ((0, unassigned, cost), [])


@pytest.mark.parametrize(
    ("name", "factor"), [("speed-factor", 2), ("travel-time", 0), ("and-matrix", 1)]
)
def test_a_request_on_roads_keeps_its_keys_in_seconds(data, tmp_path, name, factor):
    """The drive takes 790 s, so a limit of 700 forbids it."""
    faults = data.parent / "faults"
    roads, path = faults / "roads" / "maxheight.osm", faults / "vroom" / f"roads-{name}.json"
    instance = routelab.read(path, roads=roads)
    reply = reply_to(tmp_path, instance, routelab.solve(instance, iterations=10))
    assert reply["summary"]["duration"] == pytest.approx(factor * 790, abs=2)
    assert [bool(route["geometry"]) for route in reply["routes"]] == [True] * bool(factor)


@pytest.mark.parametrize("speed", [30, 70])
@pytest.mark.parametrize("name", ["example_1.json", "example_3.json"])
def test_an_example_without_matrices_gets_vrooms_answer_on_our_legs(data, tmp_path, name, speed):
    instance = routelab.read(data / "vroom" / name, speed=speed)
    ours = reply_to(tmp_path, instance, routelab.solve(instance, iterations=200))["summary"]
    request, nodes = json.loads((data / "vroom" / name).read_text()), np.arange(7)
    ends = [each[end] for each in request.get("shipments", []) for end in ("pickup", "delivery")]
    for node, task in enumerate(request["jobs"] + ends, 1):
        task["location_index"] = node
    for vehicle in request["vehicles"]:
        vehicle |= {"start_index": 0, "end_index": 0, "steps": []}
    seconds = instance.travel.duration(nodes[:, None], nodes).round().astype(int)
    request["matrices"] = {"car": {"durations": seconds.tolist()}}
    theirs = vrooms_reply(saved(tmp_path, json.dumps(request), "request.json"))["summary"]
    assert instance.travel.speed == pytest.approx(speed / 3.6)
    assert (ours["unassigned"], ours["cost"]) <= (
        theirs["unassigned"],
        theirs["cost"] + ROUNDING,
    )


def test_the_search_starts_from_steps_that_keep_the_rules(tmp_path):
    def first_plan(**vehicle):
        steps = [{"type": "start"}, *({"type": "job", "id": k} for k in (2, 1, 3))]
        request = {
            "vehicles": [{"id": 1, "start_index": 0, "steps": steps} | vehicle],
            "jobs": [{"id": k, "location_index": k} for k in (1, 2, 3)],
            "matrix": [[abs(a - b) for b in range(4)] for a in range(4)],
        }
        return routelab.solve(opened(tmp_path, request), iterations=0).routes[0].stops

    assert first_plan() == (1, 0, 2)
    assert first_plan(max_travel_time=3) == (0, 1, 2)


def there_and_back(folder, vehicle, job=None, matrices=None, **given):
    """Return an instance of one job, and the figures of the plan that serves it."""
    ends = {"start": [11.0, 48.0], "end": [11.0, 48.0], "start_index": 0, "end_index": 0}
    request = {
        "vehicles": [{"id": 1} | ends | vehicle],
        "jobs": [{"id": 1, "location": [11.01, 48.0], "location_index": 1} | (job or {})],
        "matrices": matrices and {"car": matrices},
    }
    instance = opened(folder, request, **given)
    return instance, evaluate(instance, plan_of([0]))


STREET = """<osm version="0.6">
<node id="1" lat="48.0" lon="11.0"/><node id="2" lat="48.0" lon="11.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


@pytest.mark.parametrize("matrices", [None, {"durations": [[0, 4], [4, 0]]}])
def test_on_roads_the_speed_factor_and_the_limit_on_driving_hold(tmp_path, matrices):
    roads = saved(tmp_path, STREET, "street.osm")
    seconds = there_and_back(tmp_path, {}, roads=roads)[1].routes[0].duration
    for slack in (1, -1):
        vehicle = {"speed_factor": 0.5, "max_travel_time": 2 * seconds + slack}
        _, result = there_and_back(tmp_path, vehicle, {"service": 60}, matrices, roads=roads)
        assert result.routes[0].duration == pytest.approx(2 * seconds + 60)
        assert (result.feasible, result.cost) == (slack > 0, pytest.approx(2 * seconds))


def test_a_map_has_no_legs_for_a_boat(tmp_path):
    roads, vehicle = saved(tmp_path, STREET, "street.osm"), {"profile": "boat"}
    with pytest.raises(Unanswered, match="--let-go profiles"):
        there_and_back(tmp_path, vehicle, roads=roads)
    choices = Choices(let_go=frozenset(["profiles", "breaks"]))
    instance, _ = there_and_back(tmp_path, vehicle, roads=roads, choices=choices)
    assert "vehicle 1" in instance.let_go[0]


def test_on_roads_a_vehicle_without_a_start_begins_at_its_first_job(tmp_path):
    roads = saved(tmp_path, STREET, "street.osm")
    both_ways = there_and_back(tmp_path, {}, roads=roads)[1].cost
    _, result = there_and_back(tmp_path, {"start": None, "start_index": None}, roads=roads)
    assert result.cost == pytest.approx(both_ways / 2)


def test_roads_replace_the_cars_matrix_and_leave_the_bikes(tmp_path):
    roads, home = saved(tmp_path, STREET, "street.osm"), {"start": [11, 48], "start_index": 0}
    request = {
        "vehicles": [{"id": 1, "profile": "bike"} | home, {"id": 2} | home],
        "jobs": [{"id": 1, "location": [11.01, 48.0], "location_index": 1}],
        "matrices": {
            "car": {"durations": [[0, 4], [4, 0]]},
            "bike": {"durations": [[0, 500], [500, 0]]},
        },
    }
    instance = opened(tmp_path, request, roads=roads)
    bike, car = (evaluate(instance, plan_of([0], types=[kind])) for kind in (0, 1))
    assert (bike.cost, bike.distance) == (500, car.distance)
    assert car.cost == pytest.approx(there_and_back(tmp_path, {}, roads=roads)[1].cost / 2)
    with pytest.raises(Unanswered, match=r"\(profile\)"):
        load(tmp_path / "request.json", Additions(roads=roads), read=lambda _: instance)


def test_added_times_are_those_of_the_one_profile_and_take_the_speed_factor(tmp_path):
    durations = saved(tmp_path, "0,200\n300,0\n", "seconds.csv")
    _, result = there_and_back(
        tmp_path, {"profile": "bike", "speed_factor": 2}, durations=durations
    )
    assert result.routes[0].duration == pytest.approx(250)


def test_added_distances_give_the_limit_its_metres_and_leave_the_requests_times(tmp_path):
    vehicle, own = {"max_distance": 1899}, {"durations": [[0, 100], [170, 0]]}
    with pytest.raises(Unanswered, match="--let-go max-distance"):
        there_and_back(tmp_path, vehicle, None, own)
    distances = saved(tmp_path, "0,900\n1000,0\n", "metres.csv")
    _, result = there_and_back(tmp_path, vehicle, None, own, distances=distances)
    assert (result.feasible, result.distance, result.cost) == (False, 1900, 270)


def test_the_distance_can_be_minimised_instead_of_the_driving_time(tmp_path):
    own = {"durations": [[0, 100], [170, 0]], "distances": [[0, 900], [1000, 0]]}
    assert there_and_back(tmp_path, {}, {"service": 60}, own)[1].cost == 270
    choices = Choices(answers={"minimise": "distance"})
    instance, result = there_and_back(tmp_path, {}, {"service": 60}, own, choices=choices)
    assert (result.cost, instance.units.metres) == (1900, True)


def test_an_instance_that_was_read_earlier_does_not_lose_its_rules_to_other_legs(tmp_path):
    roads, path = saved(tmp_path, STREET, "street.osm"), tmp_path / "request.json"
    plain, _ = there_and_back(tmp_path, {"max_distance": 9000})
    assert load(path, Additions(roads=roads), read=lambda _: plain).fleet[0].max_distance == 9000
    tied, _ = there_and_back(tmp_path, {"speed_factor": 2, "max_travel_time": 99}, {"service": 5})
    with pytest.raises(Unanswered, match=r"\(speed_factor, max_travel_time\)"):
        load(path, Additions(roads=roads), read=lambda _: tied)
    given = Additions(roads=roads, choices=Choices(let_go=frozenset(["tied-to-legs"])))
    instance = load(path, given, read=lambda _: tied)
    assert (len(instance.let_go), instance.fleet[0].max_distance) == (1, np.inf)
