"""The two exact steps of the two-phase constructors find what exhaustive search finds."""

from itertools import pairwise, product
from math import inf

import numpy as np
import pytest
import solver_twin as twin
from solver_kit import WHOLE, awkward, packed, routes_of

from routelab.instances.evaluation import evaluate
from routelab.solvers.constructors.steps.assignment import UNASSIGNED, Assignment, assign
from routelab.solvers.moves.split import split
from routelab.solvers.toolkit.pausing import outcome

AMPLE = WHOLE - {"few", "priorities"}


@pytest.mark.parametrize(
    "switches", [*({switch} for switch in sorted(AMPLE)), AMPLE], ids=lambda s: "+".join(sorted(s))
)
@pytest.mark.parametrize("seed", range(3))
def test_the_split_is_the_best_of_all(seed, switches):
    instance, tour = awkward(seed, switches, stops=8), np.random.default_rng(seed).permutation(8)

    def piece(low, high):
        """Return the stops left out and the cost."""
        vehicle_types = range(len(instance.fleet))
        cost = min(
            twin.cost(instance, vehicle_type, tour[low:high].tolist())
            for vehicle_type in vehicle_types
        )
        return (0, cost) if cost < inf else (high - low, 0)

    pieces = {(low, high): piece(low, high) for high in range(9) for low in range(high)}
    cuts = ([0, *np.flatnonzero(mask) + 1, 8] for mask in product((0, 1), repeat=7))
    best = min(tuple(np.sum([pieces[ends] for ends in pairwise(at)], axis=0)) for at in cuts)
    problem = packed(instance)
    judged = evaluate(instance, outcome(split(problem, problem.site_of[tour])).plan())
    assert judged.violations == ()
    assert (len(judged.unserved), judged.cost) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(5))
def test_the_split_keeps_to_a_small_fleet_and_to_the_order(seed):
    instance = awkward(seed, WHOLE, stops=30)
    problem = packed(instance)
    tours = outcome(split(problem, problem.site_of))
    assert evaluate(instance, tours.plan()).violations == ()
    assert len(tours) > 0
    assert all(np.all(np.diff(stops) == 1) for _, stops in routes_of(tours))


def task_of(seed, stops, vehicles, slack):
    random = np.random.default_rng(seed)
    loads = random.integers(1, 10, (stops, 2)).astype(float)
    cost = random.random((stops, vehicles))
    cost[0, 0] = inf
    room = np.tile(np.ceil(loads.sum(axis=0) * slack / vehicles), (vehicles, 1))
    options = np.tile(np.arange(vehicles), (stops, 1))
    return Assignment(options, cost, np.full(stops, 3.0), loads, room)


def price(task, chosen):
    if any((task.loads[chosen == k].sum(axis=0) > room).any() for k, room in enumerate(task.room)):
        return inf
    return np.where(chosen == UNASSIGNED, task.absence, task.cost[range(len(chosen)), chosen]).sum()


@pytest.mark.parametrize("slack", [0.8, 1.1])
@pytest.mark.parametrize("seed", range(3))
def test_a_small_assignment_is_optimal(seed, slack):
    task = task_of(seed, 7, 2, slack)
    best = min(price(task, np.array(chosen)) for chosen in product(range(-1, 2), repeat=7))
    assert price(task, outcome(assign(task, 100))) == pytest.approx(best)


def test_a_large_assignment_yields_on_the_way_and_keeps_the_capacities():
    task = task_of(0, 400, 20, 1.05)
    chosen = outcome(assign(task, 5))
    assert price(task, chosen) < 1.2 * task.cost.min(axis=1).sum()
    assert sum(1 for _ in assign(task, 5)) > 2
    assert np.array_equal(outcome(assign(task, 5)), chosen)
