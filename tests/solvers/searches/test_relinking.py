"""Stops that can be reached only through other stops."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from solver_kit import awkward, by_hand, every_search, finished, solved, standing
from sparse_kit import optimum, planted, tiny

from routelab.instances import remedies
from routelab.instances.model import Lock
from routelab.instances.travel import Travel
from routelab.solvers.running.run import replay
from routelab.solvers.running.settings import Settings

BRIEF = Settings(iterations=2_000)


def ring(stops, missing=inf, **vehicle):
    """Only the legs to the next node and to the one before are short. Each is 1 long."""
    step = np.roll(np.eye(stops + 1), 1, axis=1)
    travel = Travel(distances=np.where(step + step.T, 1.0, missing))
    return by_hand(travel, [{"delivery": (1,)}] * stops, **vehicle)


@every_search
def test_every_search_serves_a_ring(method):
    judged = solved(ring(6), method, iterations=3)
    assert (judged.unserved, judged.distance) == ((), 7)


@pytest.mark.parametrize("stops", [3, 4, 15, 120])
@pytest.mark.parametrize("missing", [inf, 1_000])
def test_a_ring_of_any_length_is_served_and_not_called_impossible(stops, missing):
    instance = ring(stops, missing, max_distance=500)
    assert remedies.impossible(instance) == []
    assert standing(instance, finished(instance, BRIEF).plan()) == (0, 0, 0, stops + 1)


@pytest.mark.parametrize(
    "rules",
    [{"split": True}, {"objective": "vehicles"}, {"objective": "energy"}, {"balance": "stops"}],
    ids=str,
)
def test_a_ring_is_served_under_other_rules(rules):
    instance = ring(9, count=2, capacity=(20,)).with_rules(**rules)
    assert standing(instance, finished(instance, BRIEF).plan())[1] == 0


def test_a_ring_is_served_through_a_pinned_stop():
    instance = ring(9, count=1).with_locks([Lock(stops=("0",))])
    assert standing(instance, finished(instance, BRIEF).plan())[1] == 0


def test_stops_that_are_late_directly_are_served_through_each_other():
    stops = ring(8, 100).stops
    instance = replace(ring(8, 100), stops=tuple(replace(stop, closes=10) for stop in stops))
    instance = replace(instance, depots=(replace(instance.depots[0], closes=20),))
    assert standing(instance, finished(instance, BRIEF).plan()) == (0, 0, 0, 9)


@pytest.mark.parametrize("seed", range(40))
def test_a_tiny_sparse_instance_gets_the_plan_of_brute_force(seed):
    instance = tiny(seed)
    plan = finished(instance, BRIEF).plan()
    assert standing(instance, plan)[1::2] == optimum(instance)
    served = {stop for route in plan.routes for stop in route.stops}
    assert not served & {left.stop for left in remedies.impossible(instance)}


@pytest.mark.parametrize(
    ("stops", "routes", "options"),
    [
        (30, 1, {"extra": 2}),
        (60, 3, {"barrier": 1_000}),
        (100, 5, {}),
        (200, 8, {"extra": 0, "both_ways": True}),
        (200, 10, {"windows": True}),
    ],
)
def test_a_hidden_plan_is_matched(stops, routes, options):
    instance, length = planted(1, stops, routes, **options)
    _, unserved, _, cost = standing(
        instance, finished(instance, Settings(iterations=30_000)).plan()
    )
    assert unserved == 0 and cost <= 1.02 * length


@pytest.mark.parametrize("seed", range(6))
def test_under_every_rule_a_sparse_run_breaks_none_and_replays(seed):
    instance = awkward(seed, stops=14)
    lengths = instance.travel.distances.copy()
    lengths[np.random.default_rng(seed).random(lengths.shape) < 0.5] = inf
    instance = replace(instance, travel=replace(instance.travel, distances=lengths))
    run = finished(instance, BRIEF)
    proven = finished(instance, Settings(search="exact", seconds=20))
    assert standing(instance, run.plan())[:2] == standing(instance, proven.plan())[:2]
    assert replay(instance, run.record).plan() == run.plan()


def test_only_a_stop_that_no_chain_reaches_in_time_is_called_impossible():
    # The middle of the ring is 3 away at best, and its neighbours 2.
    stops = tuple(replace(stop, closes=2) for stop in ring(5).stops)
    [left] = remedies.impossible(replace(ring(5), stops=stops))
    assert (left.stop, left.reason) == (
        2,
        "Impossible even alone: it closes at 2, and the earliest arrival is 3.",
    )
