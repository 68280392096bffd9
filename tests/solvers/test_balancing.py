"""Runs that even out their routes."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from solver_kit import awkward, by_hand, every_search, finished, left_out, plan_of

from routelab.instances import generator
from routelab.instances.balance import workloads
from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Tours
from routelab.solvers.run import Run, replay
from routelab.solvers.settings import Settings

BRIEF = Settings(iterations=1_500)


def ten_parcels(balance="stops"):
    """The cheapest plan for two vans of nine drives 2 + 20, and the cheapest even one 10 + 20."""
    stops = [{"delivery": (1,), "service": 10}] * 10
    return by_hand(range(1, 11), stops, count=2, capacity=(9,)).with_rules(balance=balance)


def sizes(run):
    assert evaluate(run.instance, run.plan()).feasible
    return sorted(len(route.visits) for route in run.plan().routes)


def test_ten_parcels_in_two_vans_are_shared_out_and_the_price_is_told():
    free, even = (finished(ten_parcels(balance), BRIEF) for balance in ("off", "stops"))
    assert (sizes(free), free.remark) == ([1, 9], "")
    assert (sizes(even), even.iterations) == ([5, 5], 1_500)
    assert even.remark == "Balanced: 5 and 5 stops instead of 9 and 1, for 8 (36 %) more distance."
    assert even.snapshot().remark == even.remark


@every_search
def test_every_search_can_balance_but_one_that_proves(method):
    if method.proves:
        assert method.refusal(ten_parcels()) == f"{method.name} cannot handle balance"
        return
    run = finished(ten_parcels(), Settings(search=method.name, iterations=300))
    assert sizes(run) == [5, 5]


def test_no_van_is_left_with_the_remainder():
    instance = by_hand(range(1, 14), [{"delivery": (1,)}] * 13, capacity=(4,))
    assert sizes(finished(instance.with_rules(balance="stops"), BRIEF)) == [3, 3, 3, 4]


@pytest.mark.parametrize("leave", ["late", "early"])
def test_balance_by_duration_shortens_the_longest_route(leave):
    # Five stops and the farthest take 50 + 20, and six without it at least 60 + 12.
    run = finished(ten_parcels("duration").with_rules(leave=leave), BRIEF)
    assert run.remark.startswith("Balanced: 70 and 60 instead of 110 and 12, for 8 ")


def test_an_early_route_counts_its_waiting():
    # Whoever serves the last stop is out until 120, and may as well serve all that it holds.
    stops = [{"delivery": (1,), "service": 10}] * 9 + [{"delivery": (1,), "opens": 110}]
    instance = by_hand(range(1, 11), stops, count=2, capacity=(9,))
    run = finished(instance.with_rules(balance="duration", leave="early"), BRIEF)
    assert (sizes(run), run.remark[:27]) == ([1, 9], "No more even plan was found")


def test_balance_goes_only_as_far_as_every_stop_stays_served():
    stops = [{"delivery": (8,)}] + [{"delivery": (1,)}] * 10
    instance = by_hand(range(1, 12), stops, count=2, capacity=(10,)).with_rules(balance="stops")
    assert sizes(finished(instance, BRIEF)) == [3, 8]


@pytest.mark.parametrize("balance", ["stops", "duration"])
@pytest.mark.parametrize("seed", range(4))
def test_under_every_constraint_balance_costs_no_stop_and_breaks_no_rule(balance, seed):
    instance = awkward(seed, stops=20).with_rules(
        balance=balance, leave=("late", "early")[seed % 2]
    )
    run, free = Run(instance, Settings(iterations=400, seed=seed)), None
    while run.advance():
        now = run.snapshot()
        judged = evaluate(instance, now.best.plan())
        assert judged.feasible
        if now.state.get("balance") == "free plan":
            free = now.best
        elif free is not None:
            assert left_out(judged) == left_out(evaluate(instance, free.plan()))
            assert np.ptp(workloads(instance, now.best)) <= np.ptp(workloads(instance, free))
    assert not run.remark.startswith("Not balanced")


@pytest.mark.parametrize("seconds", [60, None], ids=["on a clock", "until stopped"])
def test_a_balanced_run_replays_exactly(seconds):
    instance = generator.clustered(60, seed=3, windows=True).with_rules(balance="duration")
    run, stages = Run(instance, Settings(seconds=seconds), clock=count().__next__), []
    for step in range(260):
        if step == 40:
            run.change("removed", 5)
        run.advance(single=step % 10 > 0)
        stages.append(run.snapshot().state.get("balance"))
    run.stop()
    again = replay(instance, run.record)
    assert {"free plan", "evening out", "shortening"} <= set(stages)
    assert (again.plan(), again.remark) == (run.plan(), run.remark)


def test_a_run_without_a_limit_stays_balanced_in_its_later_rounds():
    run, seen = Run(ten_parcels(), Settings()), []
    for _ in range(300):
        run.advance(single=True)
        if seen or run.snapshot().state.get("balance") == "shortening":
            seen.append(run.snapshot().state["balance"])
            assert sizes(run) == [5, 5]
    run.stop()
    assert "free plan" in seen


def test_a_cheaper_start_does_not_undo_the_balance():
    run = finished(ten_parcels(), BRIEF, plan_of([(0, [0]), (0, range(1, 10))]))
    assert sizes(run) == [5, 5]


@pytest.mark.parametrize(
    ("settings", "why"),
    [(Settings(search=None), "that takes a search"), (Settings(iterations=0), "ended too soon")],
)
def test_a_run_that_cannot_balance_says_so(settings, why):
    run = finished(ten_parcels(), settings)
    assert run.remark.startswith("Not balanced: ")
    assert why in run.remark
    assert len(Tours.of(run.plan()).stops) == 10


@pytest.mark.parametrize("balance", ["stops", "duration"])
@pytest.mark.parametrize(("stops", "vans"), [(0, 2), (1, 2), (2, 2), (2, 0)])
def test_the_smallest_instances_have_nothing_to_balance(balance, stops, vans):
    instance = replace(by_hand([3, 5][:stops], [{}] * stops, count=vans), balance=balance)
    run = finished(instance, Settings(iterations=50))
    assert run.remark.startswith("Nothing to balance")
    assert sum(sizes(run)) == (stops if vans else 0)
