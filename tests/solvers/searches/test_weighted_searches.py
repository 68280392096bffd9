"""`ruin-recreate` and `descent` under load-dependent costs, and an exact number of vehicles."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations
from math import inf
from pathlib import Path

import numpy as np
import pytest
from solver_kit import EVERYTHING, awkward, by_hand, finished, plan_of, routes_of

from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.model import LOAD_OBJECTIVES
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Travel
from routelab.solvers.running.comparison import compare
from routelab.solvers.running.run import Run, replay
from routelab.solvers.running.settings import Settings

CAPACITY, TARE, STOPS = 22, 4, 6
RULES = [
    {"objective": "energy", "tare": TARE},
    {"objective": "energy", "tare": TARE, "flow": "collection"},
    {"objective": "passenger-distance"},
    {"objective": "passenger-distance", "flow": "collection"},
    {"objective": "latency"},
    {"objective": "latency", "return_leg": True},
    {"objective": "distance"},
]
every_rule = pytest.mark.parametrize("rules", RULES, ids=lambda r: "-".join(map(str, r.values())))
both_searches = pytest.mark.parametrize("search", ["ruin-recreate", "descent"])


def small_case(seed, stops=STOPS, vehicles=3):
    random = np.random.default_rng(seed)
    legs = random.integers(1, 100, (stops + 1, stops + 1)) * (1 - np.eye(stops + 1))
    orders = random.integers(1, 10, stops).tolist()
    fields = [{"delivery": (order,)} for order in orders]
    instance = by_hand(Travel(distances=legs), fields, count=vehicles, capacity=(CAPACITY,))
    return instance, legs, orders


def route_cost(legs, orders, rules, route):
    """Drive the route and add up, stop by stop."""
    if sum(orders[stop] for stop in route) > CAPACITY:
        return inf
    collecting, objective = rules.get("flow") == "collection", rules["objective"]
    load = 0 if collecting else sum(orders[stop] for stop in route)
    driven = carried = arrivals = 0
    for a, b in pairwise([-1, *route, -1] if route else []):
        driven += legs[a + 1, b + 1]
        carried += legs[a + 1, b + 1] * load
        arrivals += driven * (b >= 0 or rules.get("return_leg", False))
        load += orders[b] if collecting else -orders[b]
    costs = {"energy": carried + TARE * driven, "latency": arrivals, "distance": driven}
    return costs.get(objective, carried)


def brute_force(legs, orders, rules, vehicles, exactly):
    @cache
    def least(left, vehicles):
        if not left or not vehicles:
            return inf if left or (vehicles and exactly) else 0
        first, *others = sorted(left)
        groups = [(first, *more) for k in range(len(left)) for more in combinations(others, k)]
        return min(alone(group) + least(left - set(group), vehicles - 1) for group in groups)

    @cache
    def alone(group):
        return min(route_cost(legs, orders, rules, route) for route in permutations(group))

    return least(frozenset(range(len(orders))), vehicles)


def solved(instance, search="ruin-recreate", iterations=4_000, **more):
    return finished(instance, Settings(search=search, iterations=iterations, **more))


@every_rule
@pytest.mark.parametrize("exactly", [False, True])
def test_the_default_search_equals_brute_force_on_asymmetric_cases(rules, exactly):
    for seed in range(4):
        instance, legs, orders = small_case(seed, vehicles=3 + seed % 2)
        instance = instance.with_rules(every_vehicle=exactly, **rules)
        figures = evaluate(instance, solved(instance).plan())
        assert figures.feasible
        assert not figures.unserved
        assert figures.cost == brute_force(legs, orders, rules, 3 + seed % 2, exactly)


def neighbours(routes):
    """Yield each plan that a relocation, an exchange, a reversal or a swap of tails makes."""
    for k, one in enumerate(routes):
        rest = routes[:k] + routes[k + 1 :]
        for i, j in combinations(range(len(one) + 1), 2):
            yield [one[:i] + one[i:j][::-1] + one[j:], *rest]
        for i, stop in enumerate(one):
            left = one[:i] + one[i + 1 :]
            for j in range(len(one)):
                yield [[*left[:j], stop, *left[j:]], *rest]
            for at, two in enumerate(rest):
                others = rest[:at] + rest[at + 1 :]
                for j in range(len(two) + 1):
                    yield [left, [*two[:j], stop, *two[j:]], *others]
                    yield [one[:i] + two[j:], two[:j] + one[i:], *others]
                for j, other in enumerate(two):
                    swapped = [*two[:j], stop, *two[j + 1 :]]
                    yield [[*left[:i], other, *left[i:]], swapped, *others]


@every_rule
@pytest.mark.parametrize("improvement", ["first", "best"])
@pytest.mark.parametrize("exactly", [False, True])
def test_descent_ends_where_no_simple_move_gains(rules, improvement, exactly):
    instance, legs, orders = small_case(5, stops=12, vehicles=5)
    instance = instance.with_rules(every_vehicle=exactly, **rules)
    parameters = {"descent.improvement": improvement, "descent.neighbours": 0}
    plan = solved(instance, "descent", parameters=parameters).plan()
    assert evaluate(instance, plan).feasible
    routes = [list(route.stops) for route in plan.routes]
    routes += [[]] * (5 - len(routes))
    costs = [
        sum(route_cost(legs, orders, rules, route) for route in other)
        for other in neighbours(routes)
        if all(other) or not exactly
    ]
    assert min(costs) == evaluate(instance, plan).cost


@pytest.mark.parametrize("objective", ["energy", "passenger-distance"])
def test_on_a_symmetric_matrix_the_best_collection_is_the_best_delivery_reversed(objective):
    instance = generator.uniform(12, seed=3).with_rules(objective=objective, rounding="exact")
    instance = instance.with_fleet((replace(instance.fleet[0], count=3),))
    out, back = (
        solved(instance.with_rules(flow=flow), iterations=10_000).plan()
        for flow in ("delivery", "collection")
    )
    assert {route.stops for route in out.routes} == {route.stops[::-1] for route in back.routes}


@both_searches
@pytest.mark.parametrize("objective", LOAD_OBJECTIVES)
@pytest.mark.parametrize("stops", [12, 30])
def test_every_rule_of_the_model_is_kept_and_the_first_plan_is_beaten(search, objective, stops):
    for seed, switches in enumerate([EVERYTHING, EVERYTHING - {"few"}]):
        instance = awkward(seed, switches, stops, objective)
        first, last = (evaluate(instance, solved(instance, s).plan()) for s in (None, search))
        assert last.feasible
        served = [
            -sum(instance.stops[k].priority + 1e-3 for route in each.routes for k in route.stops)
            for each in (first, last)
        ]
        assert (round(served[1], 6), last.cost) <= (round(served[0], 6), first.cost)
        assert last.cost < first.cost or "few" in switches  # where hardly any move fits


@both_searches
@pytest.mark.parametrize("objective", ["energy", "distance", "vehicles"])
def test_every_vehicle_of_a_mixed_fleet_is_used(search, objective):
    instance = awkward(3, {"mixed", "depots", "costs", "windows", "skills"}, 24, objective)
    fleet = tuple(replace(vehicle, count=5) for vehicle in instance.fleet)
    instance = instance.with_fleet(fleet).with_rules(every_vehicle=True)
    figures = evaluate(instance, solved(instance, search).plan())
    assert (figures.feasible, figures.vehicles) == (True, 15)


@both_searches
def test_a_vehicle_that_can_serve_nobody_is_reported_and_the_stops_are_still_served(search):
    instance = small_case(1)[0]
    fleet = (*instance.fleet, replace(instance.fleet[0], count=1, capacity=(0,)))
    instance = instance.with_fleet(fleet).with_rules(objective="energy", every_vehicle=True)
    figures = evaluate(instance, solved(instance, search).plan())
    assert figures.violations == ("The plan uses 0 vehicles of type 2; it must use exactly 1.",)
    assert not figures.unserved


def test_two_threads_keep_the_exact_fleet_and_replay():
    instance = generator.uniform(220, seed=1)
    instance = instance.with_fleet((replace(instance.fleet[0], count=40),))
    instance = instance.with_rules(objective="energy", every_vehicle=True)
    run = solved(instance, threads=2)
    assert evaluate(instance, run.plan()).feasible
    assert routes_of(replay(instance, run.record).snapshot().best) == routes_of(run.snapshot().best)


def test_a_balanced_run_evens_out_a_least_energy_plan():
    instance = generator.clustered(30, seed=2).with_rules(objective="energy", balance="stops")
    run = solved(instance, iterations=20_000)
    sizes = [len(route.stops) for route in run.plan().routes]
    assert run.remark.endswith("more energy.")
    assert sum(sizes) == 30
    assert max(sizes) - min(sizes) <= 1


def test_a_given_plan_is_improved_by_its_energy_and_not_by_its_length():
    # Both directions are 12 long. The heavy order should leave the vehicle first.
    points = np.array([(0, 0), (3, 0), (0, 4)])
    stops = [{"delivery": (9,)}, {"delivery": (1,)}]
    instance = by_hand(Travel(metric="euclidean", points=points), stops, count=1)
    run = Run(
        instance.with_rules(objective="energy"),
        Settings(search="descent"),
        Plan((Route((Visit(1), Visit(0))),)),
    )
    while run.advance():
        pass
    assert [route.stops for route in run.plan().routes] == [(0, 1)]


@pytest.mark.parametrize(
    ("rules", "search", "words"),
    [
        ({"objective": "latency"}, "tabu", "tabu cannot handle load-dependent costs"),
        ({"every_vehicle": True}, "ils", "ils cannot handle an exact number of vehicles"),
        ({"every_vehicle": True}, None, "to use every vehicle takes a search"),
    ],
)
def test_other_methods_refuse_by_name(rules, search, words):
    with pytest.raises(InputError, match=words):
        Run(small_case(0)[0].with_rules(**rules), Settings(search=search))


@both_searches
def test_a_start_with_too_few_routes_is_spread_over_the_whole_fleet(search):
    instance = by_hand([1, 2, 3], [{"delivery": (1,)}] * 3, count=2).with_rules(every_vehicle=True)
    start = Plan((Route((Visit(0), Visit(1), Visit(2))),))
    plan = finished(instance, Settings(search=search, iterations=500), start).plan()
    assert (evaluate(instance, plan).distance, len(plan.routes)) == (2 + 6, 2)


def test_the_comparison_holds_the_two_optima_whatever_the_fleet_costs():
    instance, legs, orders = small_case(2)
    instance = instance.with_fleet((replace(instance.fleet[0], fixed_cost=500, time_cost=3),))
    pair = compare(instance.with_rules(**RULES[0]), Settings(iterations=4_000))
    assert pair.shortest.totals.distance == brute_force(legs, orders, RULES[-1], 3, False)
    assert pair.lightest.totals.cost == brute_force(legs, orders, RULES[0], 3, False)


def sample_plans():
    instances = [awkward(1, EVERYTHING, 7, "energy"), small_case(0, 24, 8)[0]]
    instances[1] = instances[1].with_rules(objective="latency", every_vehicle=True)
    moves = {"descent.three_opt": False, "descent.neighbours": 3}
    runs = [solved(instance, iterations=12) for instance in instances]
    runs += [solved(instance, "descent", 2, parameters=moves) for instance in instances]
    return [routes_of(run.snapshot().best) for run in runs]


def test_interpreted_kernels_stay_in_bounds_and_give_the_compiled_plans():
    code = "import searches.test_weighted_searches as t; print(t.sample_plans())"
    environment, folder = {**os.environ, "NUMBA_DISABLE_JIT": "1"}, Path(__file__).parents[1]
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=folder)
    assert output.decode().strip() == str(sample_plans())


@pytest.mark.parametrize(
    ("seed", "switches"), [(0, EVERYTHING), (1, {"pickups", "depots", "open"})]
)
def test_after_descent_no_relocation_gains_under_the_other_rules(seed, switches):
    instance = awkward(seed, switches, 30 if seed == 0 else 12, "energy")
    plan = solved(instance, "descent").plan()
    least, routes = evaluate(instance, plan).cost, routes_of(plan)
    for stop in (stop for _, stops in routes for stop in stops):
        left = [
            (vehicle_type, [other for other in stops if other != stop])
            for vehicle_type, stops in routes
        ]
        for k, (vehicle_type, stops) in enumerate(left):
            for at in range(len(stops) + 1):
                moved = [
                    *left[:k],
                    (vehicle_type, [*stops[:at], stop, *stops[at:]]),
                    *left[k + 1 :],
                ]
                figures = evaluate(instance, plan_of(moved))
                assert not figures.feasible or figures.cost > least * (1 - 1e-6)
