"""Benchmark files and route files with reloads, prizes, groups, backhauls, pairs or rush hours."""

import json

import pytest
from instance_kit import CVRP, plan_of, read_text, saved

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.evaluation.checking import check_plan
from routelab.instances.io.formats import kind_of, read_instance, read_plan, write_plan
from routelab.instances.io.loading import Additions, load
from routelab.instances.io.tables import Choices
from routelab.instances.questions import Unanswered

# Two depots and three stops, 10 apart on a line.
TWO_DEPOTS = """\
DIMENSION: 5
VEHICLES: 3
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 40 0
3 10 0
4 20 0
5 30 0
DEMAND_SECTION
1 0
2 0
3 6
4 6
5 6
DEPOT_SECTION
1
2
VEHICLES_RELOAD_DEPOT_SECTION
1 2 1
2
3 2
VEHICLES_MAX_RELOADS_SECTION
1 2
2 5
3 1
"""
NODES = "0 0 0 0 0 100 0 0 0\n1 6 8 -4 30 50 2 2 0\n2 3 4 4 0 20 1 0 1\n"
LI_LIM = "2 9 1\n" + NODES
CITY = (
    "NAME: town\nLOCATION: Here\nTYPE: PDPTW\nSIZE: 3\nROUTE-TIME: 90\nTIME-WINDOW: 20\n"
    f"CAPACITY: 9\nNODES\n{NODES}EDGES\n0 1 2\n3 0 4\n5 6 0\nEOF\n"
)
PAIRS = """\
TYPE: PDPTW
DIMENSION: 3
CAPACITY: 9
NODE_COORD_SECTION
1 0 0
2 6 8
3 3 4
PICKUP_AND_DELIVERY_SECTION
1 0 0 100 0 0 0
2 -4 30 50 2 3 0
3 4 0 20 1 0 2
"""
# The way out is slow until 10. The way back takes the end depot's class, and is always fast.
ZONES = {
    "instance_name": "slow",
    "start_depot": 0,
    "end_depot": 2,
    "digraph": {"arcs": [[0, 1, 0], [0, 0, 1], [0, 0, 0]], "coordinates": [[0, 0], [1, 1], [0, 0]]},
    "distances": [[0, 10, 0], [10, 0, 10], [0, 10, 0]],
    "clusters": [[0, 0, 0], [0, 0, 1], [0, 0, 0]],
    "cluster_speeds": [[0.5, 1], [2, 2]],
    "speed_zones": [[0, 10], [10, 100]],
    "time_windows": [[0, 100], [0, 18], [0, 100]],
    "service_times": [0, 3, 0],
    "demands": [0, 1, 0],
    "capacity": 1,
    "vehicle_count": 1,
}


def adding(text, kind="CVRP"):
    return CVRP.replace("CVRP", kind).replace("EOF", text + "\nEOF")


def verdict_on(tmp_path, instance, text):
    return check_plan(instance, read_plan(saved(tmp_path, text, "plan.sol"), instance))


@pytest.mark.parametrize(
    ("text", "trips"),
    [
        (adding("VEHICLES_MAX_RELOADS: 2"), 3),
        (adding("VEHICLES_MAX_RELOADS: 18446744073709551615"), None),
        (adding("VEHICLES_RELOAD_DEPOT_SECTION\n1 1"), None),
        (adding("", "MTVRP"), None),
        (adding("VEHICLES_MAX_RELOADS: 0", "MTVRP"), 1),
    ],
)
def test_a_vehicle_makes_one_trip_more_than_its_reloads(tmp_path, text, trips):
    instance = read_text(tmp_path, text)
    assert ([v.trips for v in instance.fleet], instance.travel.rounding) == ([trips], "round")


def test_each_vehicle_reloads_at_its_own_depots_or_not_at_all(tmp_path):
    fleet = read_text(tmp_path, TWO_DEPOTS).fleet
    assert [(v.start, v.trips, v.reloads_at) for v in fleet] == [
        (0, 3, (0, 1)),
        (0, 1, ()),
        (0, 2, (1,)),
    ]


def test_a_depot_inside_a_route_is_a_reload_and_is_written_back(tmp_path):
    instance = read_text(tmp_path, TWO_DEPOTS)
    plan = read_plan(saved(tmp_path, "Route #1: 0 2 0 3 1 4 0", "plan.sol"), instance)
    assert [(v.stop, v.reload) for v in plan.routes[0].visits] == [(0, None), (1, 0), (2, 1)]
    write_plan(tmp_path / "copy.sol", instance, plan)
    assert (tmp_path / "copy.sol").read_text() == "Route #1: 2 0 3 1 4\nCost 100\n"


@pytest.mark.parametrize(
    ("routes", "problem"),
    [
        ("Route #2: 2 0 3", "makes 2 trips"),
        ("Route #3: 2 0 3", "where its vehicle cannot"),
        ("Route #3: 2 1 3 1 4", "makes 3 trips"),
    ],
)
def test_a_reload_that_is_not_allowed_fails_the_check(tmp_path, routes, problem):
    [found] = verdict_on(tmp_path, read_text(tmp_path, TWO_DEPOTS), routes).problems
    assert problem in found


@pytest.mark.parametrize("nodes", ["1 2", "2 1", "2 0 1 3"])
def test_a_depot_that_is_not_between_two_stops_is_refused(tmp_path, nodes):
    with pytest.raises(InputError, match="line 1: node 1 is a depot"):
        verdict_on(tmp_path, read_text(tmp_path, TWO_DEPOTS), f"Route #1: {nodes}")


def test_a_trip_leaves_once_its_orders_are_released(tmp_path):
    instance = read_text(tmp_path, adding("RELEASE_TIME_SECTION\n1 0\n2 7\n3 0"))
    assert [route.departure for route in evaluate(instance, plan_of([0], [1])).routes] == [7, 0]


@pytest.mark.parametrize(
    ("rounding", "stated", "ok"),
    [
        ("dimacs", "9.8", True),
        ("dimacs", "98", True),
        ("dimacs", "99", False),
        ("exact", "9828", True),
        ("exact", "9829", True),
        ("exact", "9831", False),
        ("round", "90", False),
    ],
)
def test_a_prize_that_is_forgone_counts_in_the_stated_cost(tmp_path, rounding, stated, ok):
    path = saved(tmp_path, adding("PRIZE_SECTION\n1 0\n2 7\n3 0", "PCVRP"))
    instance = read_instance(path, Choices(rounding=rounding))
    verdict = verdict_on(tmp_path, instance, f"Route #1: 2\nCost: {stated}")
    assert ([stop.prize for stop in instance.stops], verdict.ok) == ([7, None], ok)
    assert not any("leaves out" in note for note in verdict.notes)


def test_one_stop_of_a_group_is_served(tmp_path):
    instance = read_text(tmp_path, adding("MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 3 2", "GVRP"))
    one = verdict_on(tmp_path, instance, "Route #1: 2\nCost 2")
    assert (one.problems, one.notes) == ((), ())
    assert not verdict_on(tmp_path, instance, "Route #1: 2\nRoute #2: 1").ok


@pytest.mark.parametrize(
    ("kind", "feasible"),
    [("VRPB", [True, False, False]), ("VRPBTW", [True, False, True]), ("VRPMPD", [True] * 3)],
)
def test_the_type_says_where_backhauls_may_come(tmp_path, kind, feasible):
    sections = "BACKHAUL_SECTION\n1 0\n2 0\n3 2\nTIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99"
    instance = read_text(tmp_path, adding(sections, kind).replace("\n3 5\n", "\n3 0\n"))
    plans = plan_of([0, 1]), plan_of([1, 0]), plan_of([0], [1])
    assert [evaluate(instance, plan).feasible for plan in plans] == feasible


@pytest.mark.parametrize(
    ("text", "cost", "objective"),
    [(LI_LIM, 20, "vehicles"), (CITY, 11, "vehicles"), (PAIRS, 20, "distance")],
)
def test_a_pairs_ends_are_nodes_in_file_order(tmp_path, text, cost, objective):
    instance = read_text(tmp_path, text)
    facts = [(s.job_end, s.pickup, s.delivery, s.opens, s.closes) for s in instance.stops]
    assert facts == [("delivery", (), (4,), 30, 50), ("pickup", (4,), (), 0, 20)]
    assert [stop.service for stop in instance.stops] == [2, 1]
    assert (instance.objective, instance.travel.rounding) == (objective, "exact")
    assert verdict_on(tmp_path, instance, f"Route 1 : 2 1\nCost {cost}").problems == ()
    assert "before it picks it up" in " ".join(
        verdict_on(tmp_path, instance, "Route 1 : 1 2").problems
    )


@pytest.mark.parametrize(("speed", "time"), [(0, 5), (1, 5), (2, 2.5)])
def test_li_and_lims_speed_of_0_is_1(tmp_path, speed, time):
    assert read_text(tmp_path, f"2 9 {speed}\n{NODES}").travel.duration(0, 2) == time


def test_a_citys_places_are_on_earth_and_its_day_ends_at_the_route_time(tmp_path):
    instance = read_text(tmp_path, CITY)
    assert (instance.geographic, instance.stops[0].place) == (True, (8, 6))
    assert (instance.name, instance.depots[0].closes, instance.fleet[0].count) == ("town", 90, None)


def test_lkhs_section_has_amounts_where_the_type_has_no_pairs(tmp_path):
    instance = read_text(tmp_path, PAIRS.replace("PDPTW", "VRPSPD"))
    assert [(s.pickup, s.delivery, s.job) for s in instance.stops] == [
        ((3,), (0,), ""),
        ((0,), (2,), ""),
    ]


def test_speed_zones_cost_the_duration_from_the_best_departure(tmp_path):
    # To arrive at 18, it leaves at 6. Then come 3 of service and 5 back.
    instance = read_text(tmp_path, json.dumps(ZONES))
    [route] = evaluate(instance, plan_of([0])).routes
    assert (len(instance.depots), route.departure, route.cost) == pytest.approx((1, 6, 20))


def test_legs_keep_their_speeds_on_another_matrix(tmp_path):
    matrix = saved(tmp_path, "0,2\n20,0\n", "legs.csv")
    instance = load(saved(tmp_path, json.dumps(ZONES)), Additions(distances=matrix))
    assert evaluate(instance, plan_of([0])).cost == pytest.approx(2 + 3 + 20 / 2)


def test_an_end_depot_with_other_hours_is_a_depot_of_its_own(tmp_path):
    text = json.dumps(ZONES | {"time_windows": [[0, 0], [0, 18], [0, 100]]})
    [route] = evaluate(read_text(tmp_path, text), plan_of([0])).routes
    assert (route.departure, route.cost) == pytest.approx((0, 23))


def test_of_several_solutions_the_instances_own_is_checked(tmp_path):
    instance = read_text(tmp_path, json.dumps(ZONES))
    own = {"instance_name": "slow", "routes": [{"path": [0, 1, 2], "t0": 6}], "value": 20}
    other = own | {"instance_name": "other", "value": 5}
    assert verdict_on(tmp_path, instance, json.dumps([other, own])).ok
    assert kind_of(tmp_path / "plan.sol") == "plan"
    assert not verdict_on(tmp_path, instance, json.dumps([other])).ok
    with pytest.raises(InputError, match="no solution for slow, only for other"):
        verdict_on(tmp_path, instance, json.dumps([other, other]))


@pytest.mark.parametrize("text", ["MAX-RIDE: 30\n" + CITY, json.dumps(ZONES | {"profits": [1]})])
def test_an_unknown_key_may_be_a_rule(tmp_path, text):
    with pytest.raises(Unanswered, match="--let-go unknown-keys"):
        read_text(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LI_LIM.replace("2 2 0", "2 7 0"), "line 3: the pickup of node 1 is node 7, which the"),
        (LI_LIM.replace("1 0 1", "1 0 2"), "line 3: .* does not name it as its delivery"),
        (LI_LIM.replace("2 2 0", "2 0 0"), "line 3: node 1 must name either"),
        (LI_LIM.replace("-4", "-5"), "line 4: node 2 has the demand 4 and its delivery -5"),
        (LI_LIM + "2 3 4 4 0 20 1 0 1", "line 5: node 2 is already on line 4"),
        (LI_LIM + "3 3 4", "line 5: this line needs 9 numbers"),
        (CITY.replace("SIZE: 3", "SIZE: 5"), "line 8: NODES has 3 rows for SIZE 5"),
        (CITY.replace("5 6 0", "5 6"), "line 12: EDGES has 8 numbers"),
        (CITY.partition("EDGES")[0], "there is no EDGES"),
        (PAIRS + "DEMAND_SECTION\n1 0\n2 1\n3 1", "line 12: DEMAND_SECTION cannot be given beside"),
        (TWO_DEPOTS.replace("\n3 2\n", "\n3 4\n"), "line 22: .* node 4, which is not in DEPOT"),
        (adding("MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3\n2 3"), "node 3 is in group 1 already"),
        (adding("", "PCVRP"), "there is no PRIZE_SECTION"),
        (json.dumps(ZONES | {"demands": [0, 1]}), "demands must be 3 numbers"),
        (json.dumps(ZONES | {"end_depot": 3}), "end_depot is 3"),
        (json.dumps(ZONES | {"speed_zones": [[0, 9], [10, 99]]}), "must begin when the one before"),
        (json.dumps(ZONES | {"cluster_speeds": [[1, 1]]}), "a class beyond the 1"),
    ],
)
def test_a_bad_file_gets_its_place_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, text)
