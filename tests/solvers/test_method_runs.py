"""Every method can be repeated, replayed, stepped, continued and stopped."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from solver_kit import (
    EVERYTHING,
    awkward_for,
    by_hand,
    every_endless_search,
    every_method,
    every_objective,
    every_search,
    finished,
    judge_of,
    plan_of,
    routes_of,
    settings_for,
    solved,
    standing,
)

from routelab.instances import generator
from routelab.instances.evaluation import evaluate, totals
from routelab.solvers import registry
from routelab.solvers.running.run import Run, replay
from routelab.solvers.running.settings import Settings


@every_method
def test_the_same_seed_and_limit_give_the_same_plan(method):
    instance = awkward_for(method, 3, EVERYTHING - {"few"}, stops=40)
    first, again = (finished(instance, settings_for(method, seed=7)).plan() for _ in range(2))
    assert first == again


@every_endless_search
def test_another_seed_gives_another_search(method):
    instance = generator.uniform(120, seed=1)
    runs = [finished(instance, settings_for(method, seed=seed)) for seed in (1, 2)]
    assert routes_of(runs[0].snapshot().current) != routes_of(runs[1].snapshot().current)


def clocked(instance, method, batches):
    """Return a run at the start of the method's phase, whose clock allows it so many batches."""
    ticks = None
    settings = settings_for(method, seconds=batches, iterations=None)
    run = Run(instance, settings, clock=lambda: next(ticks) if ticks else 0)
    while run.phase != {"constructor": "constructing", "search": "searching"}[method.role]:
        run.advance()
    ticks = count()
    return run


@every_method
def test_a_clocked_run_with_changes_and_steps_replays_exactly(method):
    instance = generator.clustered(100 if method.proves else 150, seed=3, windows=True)
    run = clocked(instance, method, batches=12)
    knob = next((item for item in method.parameters if item.kind == "float"), None)
    for step in count(1):
        if knob and step in (3, 8):
            run.change(knob.name, knob.default * step / 10)
        run.snapshot()
        if not run.advance(single=step % 5 > 0):
            break
    again = replay(instance, run.record)
    assert step > 5
    assert run.iterations > 10 or method.role == "constructor"
    assert (again.plan(), again.iterations) == (run.plan(), run.iterations)
    assert routes_of(again.snapshot().current) == routes_of(run.snapshot().current)


@every_endless_search
def test_a_step_is_one_iteration_and_the_limit_is_met_exactly(method):
    run = Run(generator.uniform(40, seed=1), settings_for(method, iterations=137))
    while run.iterations == 0:
        run.advance(single=True)
    for done in range(1, 20):
        assert run.iterations == done
        run.advance(single=True)
    while run.advance():
        pass
    assert (run.iterations, run.progress, run.phase) == (137, 1, "finished")


@pytest.mark.parametrize("method", registry.methods("constructor"), ids=lambda m: m.name)
def test_a_step_of_a_constructor_adds_one_stop_or_one_join(method):
    run, sizes = Run(generator.uniform(15, seed=1), settings_for(method)), []
    while run.advance(single=True) and len(sizes) < 14:
        current = run.snapshot().current
        if len(current):
            sizes.append(len(current) if method.name == "savings" else len(current.stops))
    assert max(abs(np.diff(sizes))) == 1


@pytest.fixture(scope="module")
def good_plans():
    """By seed, objective and number of vehicle types. A short run cannot easily beat them."""
    return {}


@every_search
@every_objective
def test_continuing_from_a_plan_never_makes_it_worse(method, objective, good_plans):
    for seed in range(3):
        instance = awkward_for(method, seed, stops=20, objective=objective)
        if (key := (seed, objective, len(instance.fleet))) not in good_plans:
            good_plans[key] = finished(instance, Settings(iterations=2_000)).plan()
        start = good_plans[key]
        bar, judge = standing(instance, start), judge_of(instance)
        run = Run(instance, settings_for(method, iterations=10, seed=5), start)
        while run.advance(single=True):
            assert judge(run.snapshot().best) <= bar
        assert standing(instance, run.plan()) <= bar


@every_search
def test_a_start_that_fills_a_van_to_the_last_fraction_is_not_lost(method):
    instance = by_hand([1, 2, 3], [{"delivery": (10 / 3,)}] * 3, count=1, capacity=(10,))
    judged = solved(instance, method, plan_of([(0, [0, 1, 2])]))
    assert (judged.distance, judged.unserved) == (6, ())


@every_search
def test_a_search_improves_on_its_first_plan(method):
    instance = generator.uniform(80, seed=4, windows=True)
    settings = settings_for(method, constructor="insertion", iterations=1_000)
    goal = 0.97 * standing(instance, finished(instance, replace(settings, search=None)).plan())[3]
    run = Run(instance, settings)
    while run.advance():
        if run.iterations and totals(instance, run.best()).cost < goal:
            run.stop()
    assert standing(instance, run.plan())[3] < goal


@every_method
def test_the_clock_ends_a_run_in_one_very_long_route(method):
    instance = by_hand(np.random.default_rng(0).random(2_000), [{}] * 2_000, count=1)
    if method.beyond(instance):
        pytest.skip("it refuses so many stops")
    run = clocked(instance, method, batches=2)
    assert [run.advance(), run.advance()] == [True, False]
    assert len(run.snapshot().best.stops) > 0
    assert evaluate(instance, run.plan()).feasible
