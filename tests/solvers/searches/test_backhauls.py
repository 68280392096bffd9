"""Backhauls on routes of one trip, which the packed legs keep for nearly every method."""

from dataclasses import replace
from random import Random

import pytest
from solver_kit import METHODS, awkward_for, by_hand, finished, packed, plan_of, settings_for

from routelab.instances import generator
from routelab.instances.evaluation import evaluate
from routelab.instances.model.working_day import Rule
from routelab.instances.plan import Tours
from routelab.solvers import registry
from routelab.solvers.core import legs
from routelab.solvers.core.solution import Solution
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

ABLE = [method for method in METHODS if Rule.BACKHAULS in method.rules]
ITERATIONS = {"scatter": 1, "multiobjective": 2, "genetic": 3, "ant-colony": 3}
able = pytest.mark.parametrize("method", ABLE, ids=lambda method: method.name)
orders = pytest.mark.parametrize("order", ["last", "after-deliveries"])


def with_backhauls(instance, order):
    """Turn two orders of every five into pickups."""
    stops = tuple(
        replace(stop, delivery=(), pickup=stop.delivery) if k % 5 < 2 else stop
        for k, stop in enumerate(instance.stops)
    )
    return replace(instance, stops=stops, backhauls=order)


def short_run(method, instance):
    limit = {"iterations": ITERATIONS.get(method.name, 10)} if method.role == "search" else {}
    return Run(instance, settings_for(method, **limit))


def test_only_the_exact_search_refuses_them():
    assert [method.name for method in METHODS if method not in ABLE] == ["exact"]
    instance = with_backhauls(generator.uniform(5, 1), "last")
    assert registry.find("search", "exact").refusal(instance) == "exact cannot handle backhauls"


@orders
@pytest.mark.parametrize("matrix_up_to", [0, 100], ids=["formula", "matrix"])
@pytest.mark.parametrize("both", [False, True], ids=["", "a stop with both"])
def test_the_kernels_and_the_evaluation_agree_on_any_route(order, matrix_up_to, both, monkeypatch):
    monkeypatch.setattr(legs, "MATRIX_UP_TO", matrix_up_to)
    instance = with_backhauls(generator.uniform(12, 1), order)
    *others, last = instance.stops
    last = replace(last, delivery=(3.0,), pickup=(20.0 * both,))
    fleet = (replace(instance.fleet[0], capacity=(30.0,)),)
    instance = replace(instance, stops=(*others, last), fleet=fleet)
    solution, random, found = Solution(packed(instance), 0), Random(1), set()
    assert (solution.p.sums, solution.p.profiles) == (not both, both)
    for _ in range(300):
        plan = plan_of([(0, random.sample(range(12), random.randint(1, 5)))])
        solution.load(Tours.of(plan))
        assert solution.feasible == evaluate(instance, plan).feasible, plan
        found.add((bool(solution.s.barred), bool(solution.s.excess_load)))
    assert len(found) == 4


@able
@orders
def test_no_best_plan_of_a_method_breaks_the_order(method, order):
    plain, windows = generator.uniform(30, 1), generator.uniform(20, 2, windows=True)
    for instance in (plain, windows, awkward_for(method, 1)):
        run, more = short_run(method, with_backhauls(instance, order)), True
        while more:
            more = run.advance()
            evaluation = evaluate(run.instance, run.best().plan())
            assert evaluation.violations == ()
        assert instance is not plain or not evaluation.unserved


@able
def test_a_delivery_is_moved_to_lead_a_pickup_that_has_no_route(method):
    stops = [{"delivery": (1,)}] * 3 + [{"pickup": (8,)}] * 3
    instance = by_hand([10, 11, 12, 13, 14, 15], stops, capacity=(10,))
    run = short_run(method, replace(instance, backhauls="after-deliveries"))
    while run.advance():
        pass
    routes = [route.stops for route in run.plan().routes]
    assert [[stop >= 3 for stop in route] for route in routes] == [[False, True]] * 3


@orders
def test_savings_joins_paths_of_deliveries_to_paths_of_pickups(order):
    stops = [{"delivery": (1,)}, {"pickup": (1,)}] * 3
    instance = replace(by_hand([1, 2, 3, 4, 5, 6], stops, capacity=(3,)), backhauls=order)
    plan = finished(instance, Settings(search=None)).plan()
    assert [list(route.stops) for route in plan.routes] == [[0, 2, 4, 5, 3, 1]]


@orders
def test_the_search_keeps_them_without_a_matrix(order):
    instance = with_backhauls(generator.uniform(legs.MATRIX_UP_TO + 1, 1), order)
    first, searched = (
        evaluate(instance, finished(instance, settings).plan())
        for settings in (Settings(search=None), Settings(iterations=5_000))
    )
    assert (searched.violations, len(searched.unserved)) == ((), 0)
    assert searched.cost < first.cost


def test_without_a_backhaul_the_problem_stays_plain():
    p = packed(replace(generator.uniform(30, 1), backhauls="after-deliveries")).p
    assert (p.rich, p.symmetric, p.barred_hauls) == (False, True, 0)
