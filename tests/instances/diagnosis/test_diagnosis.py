from math import inf

import numpy as np
import pytest
from instance_kit import on_a_line, plan_of

from routelab.instances.diagnosis import explain
from routelab.instances.evaluation import evaluate
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan, Unserved
from routelab.instances.travel import Travel

HOUR = 3_600


def only_reason(instance, plan=None):
    [left] = explain(instance, plan or Plan()).unserved
    return left.reason


@pytest.mark.parametrize(
    ("stop", "fleet", "words"),
    [
        (
            {"delivery": (106,)},
            [{"capacity": (20,)}, {"capacity": (30,)}, {"capacity": (200,), "count": 0}],
            "it needs 106 (kg), and the largest vehicle that suits it holds 30",
        ),
        ({"pickup": (31,)}, [{"capacity": (30,)}], "it needs 31 (kg)"),
        ({"closes": 9}, [{}], "it closes at 9, and the earliest arrival is 10"),
        ({"closes": 9.999}, [{}], "it closes at 9.999, and the earliest arrival is 10"),
        ({"opens": 50}, [{"shift_end": 55}], "would end at 60, and must end by 55"),
        ({"service": 5}, [{"max_duration": 24}], "would last 25; 24 is allowed"),
        ({}, [{"max_distance": 19}], "would be 20 long; 19 is allowed"),
        ({"skills": frozenset({"crane"})}, [{}], "no vehicle has the skills it needs (crane)"),
        ({}, [{"max_stops": 0}], "may make 0 stops"),
        ({}, [{"count": 0}], "the fleet has no vehicle"),
    ],
)
def test_a_stop_that_is_impossible_alone_gets_the_numbers(stop, fleet, words):
    reason = only_reason(on_a_line(stop, fleet=fleet, loads=("kg",)))
    assert reason.startswith("Impossible even alone")
    assert words in reason


def test_with_an_idle_vehicle_the_search_is_to_blame():
    assert only_reason(on_a_line({})).startswith("Not placed by the search")


@pytest.mark.parametrize(
    ("capacity", "words"), [(11, "Crowded out"), (12, "Not placed by the search: route 1 has room")]
)
def test_a_stop_is_crowded_out_only_if_no_route_has_room(capacity, words):
    fleet = [{"count": 1, "capacity": (capacity,)}, {"capacity": (5,)}]
    instance = on_a_line({"delivery": (6,)}, {"delivery": (6,)}, fleet=fleet, loads=("kg",))
    assert only_reason(instance, plan_of([0])).startswith(words)


def test_a_stop_that_only_a_detour_reaches_is_not_called_impossible_altogether():
    travel = Travel(distances=np.array([[0, 1, inf], [1, 0, 1], [1, 1, 0]]))
    instance = on_a_line({}, {}, travel=travel)
    assert explain(instance, Plan()).unserved[1].reason == (
        "Impossible on a route of its own: the leg from the depot to it is forbidden. "
        "A way through other stops may exist."
    )
    assert "route 1 has room" in only_reason(instance, plan_of([0]))


def test_stale_reasons_go_when_every_stop_is_served():
    assert explain(on_a_line({}), plan_of([0], unserved=(Unserved(0, "old"),))) == plan_of([0])


@pytest.mark.parametrize("end", [0, None])
def test_impossible_stops_are_those_whose_own_route_the_evaluation_rejects(end):
    random = np.random.default_rng(3)
    rows = random.integers((0, 0, 0), (200, 150, 60), (25, 3)).tolist()
    stops = [{"opens": a, "closes": a + b, "service": c} for a, b, c in rows]
    vehicle = {"end": end, "max_duration": 170, "shift_start": 20, "shift_end": 260}
    instance = on_a_line(*stops, fleet=[vehicle], depot={"closes": 250 if end == 0 else 30})
    possible = [evaluate(instance, plan_of([stop])).feasible for stop in range(25)]
    reasons = [left.reason for left in explain(instance, Plan()).unserved]
    assert [reason.startswith("Not placed") for reason in reasons] == possible
    assert set(possible) == {True, False}


def test_a_matrix_without_shortcuts_leaves_no_doubt():
    legs = np.array([[0, 10, 15], [10, 0, 10], [15, 10, 0]])
    instance = on_a_line({}, {"closes": 14}, travel=Travel(distances=legs))
    assert explain(instance, Plan()).unserved[1].reason.startswith("Impossible even alone")


@pytest.mark.parametrize(("service", "doubt"), [(0, True), (30, False)])
def test_road_times_may_have_a_shortcut_that_straight_lines_lack(service, doubt):
    times = np.array([[0, 10, 50], [10, 0, 10], [20, 10, 0]])
    travel = Travel(metric="euclidean", points=np.eye(3), durations=times)
    instance = on_a_line({"service": service}, {"closes": 25}, travel=travel)
    assert explain(instance, Plan()).unserved[1].reason.endswith("may exist.") == doubt


@pytest.mark.parametrize(
    ("stop", "vehicle", "reason", "violation"),
    [
        (
            {"closes": 9 * HOUR},
            {},
            "it closes at 9:00, and the earliest arrival is 9:12",
            "reaches stop a at 9:12, after it closes at 9:00",
        ),
        (
            {"closes": 9.2 * HOUR - 0.3},
            {},
            "it closes at 9:11:59, and the earliest arrival is 9:12:00",
            "at 9:12:00, after it closes at 9:11:59",
        ),
        ({}, {"shift_end": 9.5 * HOUR}, "end at 9:54, and must end by 9:30", "finishes at 9:54"),
        ({}, {"max_duration": HOUR}, "last 1 h 24; 1 h 00 is allowed", "lasts 1 h 24, over its"),
        ({}, {"max_duration": 5_030}, "1 h 24 min 0 s; 1 h 23 min 50 s", "of 1 h 23 min 50 s"),
        ({}, {"max_distance": 40_000}, "50.4 km long; 40.0 km is allowed", "drives 50.4 km, over"),
        ({}, {"max_distance": 50_390}, "50,400 m long; 50,390 m is allowed", "limit of 50,390 m"),
    ],
)
def test_reasons_and_violations_are_in_the_planners_units(stop, vehicle, reason, violation):
    instance = on_a_line(
        stop,
        fleet=[{"shift_start": 8.5 * HOUR, **vehicle}],
        travel=Travel(metric="euclidean", points=np.array([(0, 0), (25_200, 0)]), speed=10),
        units=Units(clock=True, metres=True),
    )
    assert reason in only_reason(instance)
    assert violation in evaluate(instance, plan_of([0])).violations[0]


@pytest.mark.parametrize(
    ("both", "vehicle", "limit", "words"),
    [
        ({"delivery": (1, 6)}, {}, "the capacity", "needs 6 ({m3}), and no route has more than 4"),
        ({"pickup": (7, 1)}, {}, "the capacity", "hands over 7 (kg), and no route has more than 3"),
        ({"closes": 22}, {}, "a time window", "reaches stop b at 25, after it closes at 22"),
        ({}, {"shift_end": 47}, "the shift", "finishes at 50, after its shift ends at 47"),
        ({}, {"max_duration": 47}, "the limit on duration", "lasts 50, over its limit of 47"),
        ({}, {"max_stops": 1}, "the limit on stops", "makes 2 stops, over its limit of 1"),
        ({}, {"max_stops": 1, "shift_end": 47}, "the shift and the limit on stops", ", and makes"),
    ],
)
def test_a_stop_that_is_crowded_out_is_told_by_which_limit(both, vehicle, limit, words):
    stop, fleet = {"service": 5, **both}, [{"count": 1, "capacity": (10, 10), **vehicle}]
    instance = on_a_line(stop, stop, fleet=fleet, loads=("kg", "{m3}"))
    reason = only_reason(instance, plan_of([0]))
    assert reason.startswith(f"Crowded out by {limit}: ")
    assert words in reason


def test_the_limit_on_distance_crowds_out_a_stop_on_the_other_side():
    travel = Travel(metric="euclidean", points=np.array([(0, 0), (10, 0), (-10, 0)]))
    instance = on_a_line({}, {}, fleet=[{"count": 1, "max_distance": 30}], travel=travel)
    assert only_reason(instance, plan_of([0])) == (
        "Crowded out by the limit on distance: "
        "with it where it fits best, route 1 drives 40, over its limit of 30."
    )


def test_the_look_into_the_routes_is_bounded():
    instance = on_a_line(*[{}] * 300, fleet=[{"count": 1, "max_stops": 1}])
    reasons = [left.reason for left in explain(instance, plan_of([0])).unserved]
    assert sum("by the limit on stops" in reason for reason in reasons) == 100
    assert reasons[-1].startswith("Crowded out: the one vehicle")
