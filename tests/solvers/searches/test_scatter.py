"""The scatter search: its parts by hand, and its split plans under the evaluation."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from solver_kit import EVERYTHING, awkward, by_hand, finished, left_out, packed, solved, standing

from routelab.instances import generator
from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import Travel
from routelab.solvers.core.solution import Score
from routelab.solvers.jit import compilation
from routelab.solvers.method import PRESETS, Context
from routelab.solvers.running.run import Run, replay
from routelab.solvers.running.settings import Settings
from routelab.solvers.searches.scatter import METHOD, tasks
from routelab.solvers.searches.scatter.combination import common_routes
from routelab.solvers.searches.scatter.operators import ScatterOperators
from routelab.solvers.searches.scatter.params import ScatterParams
from routelab.solvers.searches.scatter.reference import Member, ReferenceSet, apart
from routelab.solvers.toolkit.pausing import outcome

every_preset = pytest.mark.parametrize("preset", PRESETS)


def paper(**changes):
    return ScatterParams(**METHOD.preset("paper") | changes)


def orders(places, sizes, smallest_part=0, **vehicle):
    """Return stops on a line or in the plane, whose orders may be split among vehicles of 10."""
    if isinstance(places[0], tuple):
        places = Travel(metric="euclidean", points=np.array([(0, 0), *places]))
    instance = by_hand(places, [{"delivery": (size,)} for size in sizes], capacity=(10,), **vehicle)
    return instance.with_rules(split=True, smallest_part=smallest_part)


def member(*routes, cost=0.0):
    """Return a plan whose routes are lists of sites, or dictionaries of their shares."""
    shares = [route if isinstance(route, dict) else dict.fromkeys(route, 1.0) for route in routes]
    return Member([(0, own) for own in shares], Score(0, 0, cost))


def operators(instance, **changes):
    compilation.load(tasks.GROUP)
    start, params = Tours.of(Plan()), paper(**changes)
    return ScatterOperators(
        Context(problem=packed(instance), start=start, seed=1, threads=1, params=params)
    )


def quantities(instance, plan):
    """Return the sorted routes of a member as (site, quantity) pairs. Sites count from 1."""
    sizes = [0, *(stop.delivery[0] for stop in instance.stops)]
    return sorted([(s, round(q * sizes[s], 9)) for s, q in own.items()] for _, own in plan.routes)


def test_a_trial_plan_fills_each_vehicle_and_begins_the_next_with_the_rest():
    instance = orders([(10, 0), (9, 1), (6, 4)], [26, 7, 7])
    routes = quantities(instance, outcome(operators(instance, alpha=0).trial()))
    assert sorted(map(sorted, routes)) == [[(1, 6), (2, 4)], [(1, 10)], [(1, 10)], [(2, 3), (3, 7)]]


def test_trial_plans_differ_only_with_randomness():
    instance = generator.uniform(30, seed=1)
    for alpha, distinct in ((0, 1), (0.3, 4)):
        search = operators(instance, alpha=alpha, candidates=1)
        assert len({outcome(search.trial()).arcs for _ in range(4)}) == distinct


@pytest.mark.parametrize(
    ("places", "sizes", "before", "after"),
    [
        (
            [(9, 0), (0, 9), (9, 1)],
            [6, 8, 4],
            [{1: 1, 3: 0.5}, {2: 1, 3: 0.5}],
            [[(1, 6), (3, 4)], [(2, 8)]],
        ),
        (
            [(9, 0), (9, 1), (9, 2), (9, 3)],
            [1, 1, 1, 1],
            [[1, 2], [3, 4]],
            [[(1, 1), (2, 1), (3, 1), (4, 1)]],
        ),
        ([9, -9, -8], [8, 8, 2], [[1, 3], [2]], [[(1, 8)], [(2, 8), (3, 2)]]),
        (  # three detours of 6.2 or more cost more than a trip of 10
            [(0, 9), (0, -9), (-9, 0), (5, 0)],
            [8, 8, 8, 6],
            [{1: 1, 4: 1 / 3}, {2: 1, 4: 1 / 3}, {3: 1, 4: 1 / 3}],
            [[(1, 8)], [(2, 8)], [(3, 8)], [(4, 6)]],
        ),
    ],
    ids=["reallocation", "joining", "insertion", "addition"],
)
def test_each_phase_finds_its_saving(places, sizes, before, after):
    instance = orders(places, sizes)
    better = outcome(operators(instance).improved(member(*before)))
    assert sorted(map(sorted, quantities(instance, better))) == after


def test_swapping_undoes_a_crossing():
    instance = orders([(0, 9), (9, 9), (9, 0)], [1, 1, 1])
    [(_, route)] = outcome(operators(instance).improved(member([2, 1, 3]))).routes
    assert list(route)[1] == 2


def test_routes_pair_off_by_common_stops_and_keep_the_smaller_quantity():
    better = member({3: 1, 2: 0.25, 1: 1}, {2: 0.75, 4: 1}, [5])
    other = member({1: 1, 2: 0.5, 3: 1, 5: 1}, {2: 0.5}, [4])
    # The second route shares one stop with each of two routes; the quantities agree at stop 4.
    kept = [list(own.items()) for _, own in common_routes(better.routes, other.routes)]
    assert kept == [[(3, 1), (2, 0.25), (1, 1)], [(4, 1)]]


def test_the_rest_of_a_combination_follows_an_arc_of_a_parent():
    # At one address no phase changes a route. Stop 5 has only stood after 2 and after 4.
    instance = orders([1] * 5, [4, 4, 4, 4, 1])
    one, other = member([1, 2, 5], [3, 4]), member([1, 2], [3, 4, 5])
    child = outcome(operators(instance).combined(one, other))
    assert child.arcs in (one.arcs, other.arcs)


def test_plans_are_as_far_apart_as_the_arcs_that_they_do_not_share():
    assert apart(member([1, 2, 3]), member([1, 2, 3])) == 0
    assert apart(member([1, 2, 3]), member([3, 2, 1])) == 4
    assert apart(member([1, 2, 3]), member([1, 2], [3])) == 3  # 2-3, and 3's trip out and back
    assert apart(member([1, 2], [1, 2]), member([1, 2])) == 1


@pytest.mark.parametrize("criterion", ["quality", "quality-and-diversity"])
def test_a_plan_enters_by_quality_and_only_if_asked_by_diversity(criterion):
    params, plans = paper(quality=2, diverse=1, criterion=criterion), ReferenceSet()
    best, better, poor = (
        member(route, cost=cost)
        for route, cost in (([1, 2, 3, 4], 1), ([1, 2, 4, 3], 2), ([2, 1, 3, 4], 3))
    )
    assert all(plans.admit(plan, params) for plan in (poor, best, better))
    assert plans.good == [best, better]
    assert not plans.admit(member([1, 2, 3, 4], cost=1), params)
    plans.add_diverse(poor, gap=0)
    unlike = member([3, 1, 4, 2], cost=9)
    assert plans.admit(unlike, params) == (criterion != "quality")
    assert plans.diverse == [poor if criterion == "quality" else unlike]


@pytest.mark.parametrize(("timing", "early"), [("static", False), ("dynamic", True)])
def test_only_a_dynamic_set_changes_while_pairs_are_left(timing, early):
    settings = Settings(search="scatter", preset="paper", parameters={"timing": timing})
    run, admitted = Run(generator.uniform(40, seed=2), settings), set()
    while run.iterations < 30 + 44:  # the trial plans, and all but the last of the first pairs
        run.advance(single=True)
        admitted.add(run.snapshot().state.get("plans admitted", 0))
    assert (admitted != {0}) == early


def test_the_paper_preset_ends_after_five_rounds():
    run = finished(generator.uniform(12, seed=2), Settings(search="scatter", preset="paper"))
    assert run.snapshot().state["round"] == 5
    assert run.iterations > 5 * 30


@every_preset
def test_splitting_saves_a_vehicle_only_where_it_is_allowed(preset):
    instance = orders([100, 101, 102], [6, 7, 7])
    assert solved(instance, METHOD, preset=preset).distance == 204 + 202
    assert solved(instance.with_rules(split=False), METHOD, preset=preset).distance == 606


@every_preset
@pytest.mark.parametrize(
    ("least", "count", "trips"), [(0, None, 3), (8, 3, 3), (9, 9, 0), (0, 2, 0)]
)
def test_a_large_order_is_served_in_full_or_not_at_all(preset, least, count, trips):
    judged = solved(orders([5], [25], least, count=count), METHOD, preset=preset)
    assert (judged.vehicles, left_out(judged)) == (trips, [] if trips else [0])


@every_preset
@pytest.mark.parametrize("seed", range(12))
def test_split_plans_keep_every_rule_and_the_best_never_worsens(preset, seed):
    switches = EVERYTHING - [set(), {"few"}, {"few", "pickups", "loads"}][seed % 3]
    instance = awkward(seed, switches, objective=("distance", "vehicles", "product")[seed // 4])
    stops = [replace(s, delivery=tuple(4 * q for q in s.delivery)) for s in instance.stops]
    instance = replace(instance, stops=tuple(stops), split=True, smallest_part=seed % 2 * 2.5)
    run, ranks = Run(instance, Settings(search="scatter", preset=preset, iterations=70)), []
    while run.advance(single=True):
        now = run.snapshot()
        assert evaluate(instance, now.current.plan()).violations == ()
        ranks += [standing(instance, now.best.plan())] * (now.phase == "searching")
    assert all(after <= (*before[:3], before[3] * 1.000001) for before, after in pairwise(ranks))
    assert run.snapshot().best.shares is not None or "few" in switches
    assert replay(instance, run.record).plan() == run.plan()


def test_a_split_plan_can_be_continued():
    start = Plan(tuple(Route((Visit(0, share),), 0) for share in (0.25, 0.25, 0.5)))
    assert solved(orders([5], [16]), METHOD, start, iterations=1).vehicles == 2
