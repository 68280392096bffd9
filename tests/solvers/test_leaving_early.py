"""Where vehicles leave early, the searches pay for the waiting that the evaluation counts."""

from dataclasses import replace
from itertools import permutations
from math import inf

import pytest
from solver_kit import (
    WHOLE,
    awkward,
    by_hand,
    every_search,
    finished,
    packed,
    plan_of,
    solved,
    standing,
)

from routelab.instances.evaluation import evaluate, totals
from routelab.solvers.core.solution import Solution
from routelab.solvers.jit import compilation
from routelab.solvers.running.settings import Settings
from routelab.solvers.searches.ruin_recreate.split_delivery.divider import Divider
from routelab.solvers.searches.ruin_recreate.split_delivery.kernels import GROUP


def afternoon(**vehicle):
    """Two late vans last 2 each. Early ones last 101 and 201, and one alone 201."""
    stops = [{"opens": at, "closes": at + 5, "delivery": (1,)} for at in (100, 200)]
    instance = by_hand([1, -1], stops, count=2, time_cost=1, capacity=(9,), **vehicle)
    return instance.with_rules(leave="early")


@every_search
def test_every_search_saves_the_second_vans_waiting(method):
    judged = solved(afternoon(), method, plan_of([(0, [0]), (0, [1])]))
    assert (judged.vehicles, judged.cost) == (1, 4 + 201)


def test_the_search_with_splits_saves_it_too():
    instance = afternoon().with_rules(split=True)
    run = finished(instance, Settings(iterations=200), plan_of([(0, [0]), (0, [1])]))
    assert evaluate(instance, run.plan()).cost == 4 + 201


def test_a_limit_on_duration_holds_a_van_back_and_caps_its_pay():
    instance = afternoon(max_duration=150)
    assert evaluate(instance, finished(instance, Settings(iterations=50)).plan()).cost == 4 + 150


@pytest.mark.parametrize("switches", [WHOLE, WHOLE - {"max_duration"}], ids=["limit", "no limit"])
@pytest.mark.parametrize("seed", range(8))
def test_the_kernels_cost_is_the_evaluations(seed, switches):
    instance = awkward(seed, switches, stops=20).with_rules(leave="early")
    tours, problem = finished(instance, Settings(iterations=30)).best(), packed(instance)
    cost = totals(instance, tours).cost
    assert cost > totals(instance.with_rules(leave="late"), tours).cost
    solution = Solution(problem, 0)
    solution.load(tours)
    assert solution.s.cost / problem.scale == pytest.approx(cost)
    split = instance.with_rules(split=True)
    compilation.load(GROUP)
    divider = Divider(packed(split), tours, 0, 0)
    divider.load(tours)
    assert divider.best_score().value / problem.scale == pytest.approx(cost)


@pytest.mark.parametrize("search", ["ruin-recreate", "ils", "exact"])
@pytest.mark.parametrize("limit", [inf, 25_000])
@pytest.mark.parametrize("seed", range(3))
def test_the_plan_is_that_of_brute_force(seed, limit, search):
    instance = awkward(seed, {"windows", "time_costs", "shifts"}, stops=4)
    fleet = (replace(instance.fleet[0], count=2, max_duration=limit),)
    instance = replace(instance, fleet=fleet, leave="early")
    plans = (
        plan_of([(0, order[:cut]), (0, order[cut:])])
        for size in range(5)
        for order in permutations(range(4), size)
        for cut in range(size // 2 + 1)
    )
    best = min(standing(instance, plan) for plan in plans if evaluate(instance, plan).feasible)
    parameters = {"warm_up": 0} if search == "exact" else {}
    run = finished(instance, Settings(search=search, iterations=500, parameters=parameters))
    assert standing(instance, run.plan()) == pytest.approx(best)
    assert search != "exact" or run.proof.optimal
