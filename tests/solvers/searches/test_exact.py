"""`exact` against brute force, and what it promises when it is cut short."""

import subprocess
import sys
import threading
from dataclasses import replace
from itertools import permutations, product
from math import inf

import numpy as np
import pytest
from solver_kit import EVERYTHING, awkward, by_hand, finished, plan_of, standing

from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.model import LOAD_OBJECTIVES, OBJECTIVES
from routelab.instances.travel import Travel
from routelab.solvers.running.run import Run, replay
from routelab.solvers.running.settings import Settings
from routelab.solvers.searches.exact import pricing

both_models = pytest.mark.parametrize("model", ["routes", "flows"])
FOR_ROUTES = EVERYTHING - {"time_costs", "max_duration"}


def cheapest_routes(instance, vehicle_type):
    """Return the least cost of each set of stops, over all orders that the evaluation accepts."""
    least, vehicle = {}, instance.fleet[vehicle_type]
    for size in range(1, len(instance.stops) + 1):
        for order in permutations(range(len(instance.stops)), size):
            load = sum(sum(instance.stops[stop].delivery[:1]) for stop in order)
            if load <= (*vehicle.capacity, inf)[0] + 1e-6:
                [route] = evaluate(instance, plan_of([(vehicle_type, order)])).routes
                if not route.violations:
                    least[frozenset(order)] = min(route.cost, least.get(frozenset(order), inf))
    return least


def brute_force(instance):
    """Return the best standing of all plans, or None if there is no plan."""
    plans = {(frozenset(), 0): 0.0}
    for vehicle_type, vehicle in enumerate(instance.fleet):
        routes = cheapest_routes(instance, vehicle_type)
        for _ in range(len(instance.stops) if vehicle.count is None else vehicle.count):
            more = {} if instance.every_vehicle else dict(plans)
            for ((served, used), cost), (stops, price) in product(plans.items(), routes.items()):
                if not served & stops:
                    key = (served | stops, used + 1)
                    more[key] = min(more.get(key, inf), cost + price)
            plans = more
    ranks = [
        (
            sum(stop.priority for k, stop in enumerate(instance.stops) if k not in served),
            len(instance.stops) - len(served),
            used * (instance.objective == "vehicles"),
            cost * used if instance.objective == "product" else cost,
        )
        for (served, used), cost in plans.items()
    ]
    return min(ranks, default=None)


def exact(**options):
    limits = {name: options.pop(name) for name in ("iterations", "preset") if name in options}
    return Settings(search="exact", constructor="random", parameters=options, **limits)


def assert_proven(instance, *models):
    """No bound on the way may pass the optimum, and the end must meet it."""
    best = brute_force(instance)
    for model in models:
        run = Run(instance, exact(model=model, warm_up=0, memory=2))
        while run.advance():
            assert (run.proof.bound or 0) <= (best[3] if best else 0) * (1 + 1e-7)
        assert run.proof.optimal == (best is not None)
        if best:
            assert standing(instance, run.plan()) == pytest.approx(best, rel=1e-7)
            assert (run.proof.bound, run.proof.gap) == (pytest.approx(best[3]), 0)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("stops", [3, 6, 8])
def test_it_equals_brute_force_on_asymmetric_cases(objective, stops):
    seed = 10 * stops + OBJECTIVES.index(objective)
    instance = awkward(seed, {"fractions"} if seed % 2 else set(), stops, objective)
    if stops == 8:  # short routes, for the sake of the brute force
        room = 0.42 * sum(stop.delivery[0] for stop in instance.stops)
        instance = instance.with_fleet((replace(instance.fleet[0], capacity=(room,), count=4),))
    assert_proven(instance, "routes", "flows")


@pytest.mark.parametrize("switch", sorted(EVERYTHING))
def test_it_equals_brute_force_under_each_rule(switch):
    seed = sorted(EVERYTHING).index(switch)
    instance = awkward(seed, {switch, "windows"}, 5, OBJECTIVES[seed % len(OBJECTIVES)])
    assert_proven(instance, "routes", "flows")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_it_equals_brute_force_under_all_rules_at_once(objective):
    seed = OBJECTIVES.index(objective)
    assert_proven(awkward(seed, EVERYTHING, 5, objective), "flows")
    assert_proven(awkward(seed, FOR_ROUTES, 5, objective), "routes")


@pytest.mark.parametrize("objective", LOAD_OBJECTIVES)
@pytest.mark.parametrize("flow", ["delivery", "collection"])
def test_it_equals_brute_force_with_exactly_m_vehicles(objective, flow):
    instance = awkward(4, set(), 5, objective)
    instance = instance.with_fleet((replace(instance.fleet[0], count=3),))
    rules = {"flow": flow, "every_vehicle": True, "return_leg": flow == "delivery", "tare": 30}
    assert_proven(instance.with_rules(**rules), "routes", "flows")


def test_the_warm_up_knows_the_load():
    instance = generator.uniform(30, seed=1).with_rules(objective="energy")
    run, costs = Run(instance, exact(warm_up=50)), []
    while run.advance() and run.iterations <= 50:
        costs += [run.proof.value] * (run.iterations == 50)
    run.stop()
    assert costs[-1] < costs[0]


def test_a_fleet_that_cannot_all_be_used_is_said_so():
    instance = by_hand([1, 2], [{}, {"closes": 1}], count=2).with_rules(every_vehicle=True)
    assert finished(instance, exact()).proof.words == "Not proven: no plan can use every vehicle"


@both_models
def test_limits_count_to_their_last_digit(model):
    points = Travel(metric="euclidean", points=np.array([(0, 0), (1, 1), (2, 2)]))
    late = [{"closes": 1.414214, "service": 1}, {"closes": 3.828427}]  # together: 3.8284271
    assert_proven(by_hand(points, late), model)
    for order in (10 / 3, 3.3333334):
        assert_proven(by_hand([1, 2, 3], [{"delivery": (order,)}] * 3, capacity=(10,)), model)


@both_models
def test_a_huge_leg_in_the_first_plan_blurs_nothing(model):
    legs = np.random.default_rng(0).uniform(1, 2, (5, 5))
    legs[1, 2] = 1e15
    instance = by_hand(Travel(distances=legs), [{}] * 4, count=1)
    run = finished(instance, exact(model=model, warm_up=0), plan_of([(0, range(4))]))
    assert run.proof.bound == pytest.approx(brute_force(instance)[3])


@both_models
def test_stops_at_one_place_form_no_ring(model):
    assert_proven(by_hand([5, 5, 5, 0], [{}] * 4), model)


@pytest.mark.parametrize("stops", [0, 2])
def test_having_nothing_to_serve_is_optimal(stops):
    assert finished(by_hand([1, 2][:stops], [{}] * stops, count=0), exact()).proof.optimal


def test_flows_take_over_when_the_routes_outgrow_their_memory(monkeypatch):
    monkeypatch.setattr(pricing, "_ROOM", 12)
    instance = awkward(1, set(), 6, "energy")
    assert finished(instance, exact(warm_up=0)).snapshot().state["model"] == "flows"
    assert_proven(instance, "routes")


@both_models
def test_a_run_that_is_cut_short_has_a_gap_and_replays(model):
    instance = generator.uniform(20, seed=2).with_rules(objective="energy")
    run = finished(instance, exact(model=model, warm_up=0, iterations=15))
    cost, proof = evaluate(instance, run.plan()).cost, run.proof
    assert 0 < proof.bound < cost
    assert (proof.optimal, proof.gap) == (False, pytest.approx(1 - proof.bound / cost))
    again = replay(instance, run.record)
    assert (again.plan(), again.proof, again.iterations) == (run.plan(), proof, 15)
    for thread in threading.enumerate():
        if thread.name == "HiGHS":
            thread.join(60)
            assert not thread.is_alive()


def test_a_paused_run_does_not_keep_python_from_ending():
    code = """
from routelab.solvers.searches.exact.lockstep import Lockstep
lockstep = Lockstep()
steps = lockstep.steps(lockstep.checkpoint)
while not next(steps):
    pass
"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)


@pytest.mark.parametrize(
    ("instance", "why"),
    [
        (generator.uniform(101, seed=0), "more than 100 stops, and this has 101"),
        (awkward(0).with_fleet(awkward(0).fleet * 12), "400 stops times vehicle types"),
        (awkward(0).with_rules(split=True), "split deliveries"),
        (awkward(0).with_rules(balance="stops"), "balance"),
    ],
)
def test_what_it_does_not_model_is_refused_by_name(instance, why):
    with pytest.raises(InputError, match=f"exact cannot handle .*{why}"):
        Run(instance, exact())


@both_models
def test_if_highs_gives_up_the_plan_stays_and_is_not_called_proven(failing_highs, model):
    instance = generator.uniform(8, seed=1)
    run = Run(instance, exact(model=model, warm_up=0))
    while run.advance():
        pass
    assert not run.proof.optimal and failing_highs in run.proof.words
    assert evaluate(instance, run.plan()).feasible and not run.plan().unserved
