from math import inf

import numpy as np
import pytest
from instance_kit import on_a_line, plan_of

from routelab.instances.diagnosis import explain
from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Plan, Unserved
from routelab.instances.travel import Travel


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
        "Impossible on a route of its own: the leg from the depot to it is forbidden."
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
