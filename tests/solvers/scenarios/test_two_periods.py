"""The chapter's worked examples, and both kinds of search against plain oracles."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from cases.exhaustive_periods import dominates, exhaustive_front, legs, same_front

from routelab.instances import generator
from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.library import samples
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import Travel
from routelab.solvers.core.state import State
from routelab.solvers.jit import compilation
from routelab.solvers.scenarios.scenario import Job
from routelab.solvers.scenarios.two_period import SCENARIO, genes
from routelab.solvers.scenarios.two_period.case import ids_text
from routelab.solvers.scenarios.two_period.judging import drivers, judge
from routelab.solvers.scenarios.two_period.params import VARIANTS

SIX = generator.uniform(6)
FIGURE_3 = [(5,), (1, 2), (3, 6), (4,)], [[(2, 1, 3)], [(1, 2), (3,)], [(1,), (3,), (2,)]]


def judged(routes, normal=()):
    plan = Plan(tuple(Route(tuple(Visit(node - 1) for node in route)) for route in routes))
    return judge(SIX, Tours.of(plan), normal)


def chromosomes(*plans, normal=()):
    g = genes.Genes(size=sum(map(len, plans[0])), sites=9, normals=len(normal))
    g.site = np.array([v for plan in plans for route in plan for v in route])
    g.last = np.array([int(v == route[-1]) for plan in plans for route in plan for v in route])
    g.routes, g.closest = np.array([len(plan) for plan in plans]), np.zeros(len(plans), int)
    g.follows, g.precedes = np.full((2, 9 * len(normal)), genes.NO_LEG)
    g.legs = np.array([len(legs(plan)) for plan in normal], int)
    for k, plan in enumerate(normal):
        for a, b in legs(plan):
            g.follows[9 * k + a], g.precedes[9 * k + b] = b, a
    return g


def routes_in(g, row=0):
    sites, last = (table.reshape(-1, g.size)[row] for table in (g.site, g.last))
    return [tuple(route.tolist()) for route in np.split(sites, np.flatnonzero(last)[:-1] + 1)]


def solve(instance=None, seconds=30.0, seed=1, stopped=lambda: False, **values):
    for group in SCENARIO.kernels:
        compilation.load(group)
    params = SCENARIO.with_values(values)
    case = SCENARIO.prepare(instance, params, seed)
    return SCENARIO.solve(case, Job(params=params, seconds=seconds, seed=seed, stopped=stopped))


def points(plans):
    return [(plan.vehicles, plan.longest, plan.similarity) for plan in plans]


def inner(plan):
    return [path[1:-1] for path in plan.paths]


def on_matrix(times, capacity=()):
    stops = (Stop(id=str(k), delivery=(1.0,)) for k in range(1, len(times)))
    return Instance(
        name="matrix",
        depots=(Depot(id="0"),),
        stops=tuple(stops),
        fleet=(VehicleType(capacity=capacity),),
        travel=Travel(distances=np.array(times, float)),
        loads=("load",),
    )


def test_similarity_is_that_of_figure_3_in_the_evaluation_and_in_the_kernel():
    peak, normal = FIGURE_3
    assert [judged(peak, [judged(plan)]).similarity for plan in normal] == [0.0, 0.8, 0.5]
    assert judged(peak, [judged(plan) for plan in normal]).similarity == 0.8
    alone = [genes.similarity(chromosomes(peak, normal=[plan]), 0, 0, 0) for plan in normal]
    assert alone == [0.0, 0.8, 0.5]
    g = chromosomes(peak, normal=normal)
    assert (genes.similarity(g, 0, 0, 0), g.closest[0]) == (0.8, 1)


def test_edge_exchange_gives_the_offspring_of_figure_4_and_keeps_the_splits():
    g = chromosomes([(1, 2), (3, 4, 5, 6), (7, 8)], [(2, 5, 4, 1), (6, 7, 3, 8)])
    genes.exchange_edges(g, 0, 1, 1)
    assert routes_in(g, 0) == [(1, 2), (5, 4, 3, 8), (7, 6)]
    assert routes_in(g, 1) == [(7, 3, 2, 8), (1, 4, 5, 6)]


def test_the_mutations_of_figure_5_reverse_one_route_and_move_only_the_splits():
    g, state, seen = chromosomes([(8, 1), (3, 4), (7, 2, 5), (6,)]), State(random=2**61 - 1), set()
    genes.reverse_route(g, 0, 2)
    assert routes_in(g) == [(8, 1), (3, 4), (5, 2, 7), (6,)]
    for _ in range(400):
        genes.split_anew(g, state, 0)
        seen.add(tuple(routes_in(g)))
    assert {(len(plan), sum(plan, ())) for plan in seen} == {(4, (8, 1, 3, 4, 5, 2, 7, 6))}
    assert len(seen) == 35  # 3 splits among 7 gaps


def test_the_local_search_gives_the_plan_of_figure_7():
    g = chromosomes([(3, 1, 4, 5, 2)], normal=[[(1, 2), (3, 4)]])
    genes.adopt_edges(g, 0, 1)
    assert routes_in(g) == [(3, 4, 1, 2, 5)]


def test_a_driver_takes_one_route_so_that_most_stops_keep_theirs():
    # Driver 0 could keep 1 and 2, but then driver 1 keeps nothing. Crossed, they keep three.
    normal = judged([(1, 2, 3), (4, 5)])
    assert drivers(judged([(1, 2, 4, 5), (3,), (6,)], [normal])) == ([1, 0, 2], {2, 3, 4})


@pytest.mark.parametrize("kind", ["plane", "asymmetric", "capacity"])
def test_fast_finds_both_fronts_of_exhaustive_search_and_ends_early(kind):
    nodes, most = np.arange(8), 3 if kind == "capacity" else 7
    times = generator.uniform(7, 29).travel.distance(nodes[:, None], nodes).tolist()
    if kind == "asymmetric":
        times = np.random.default_rng(2).integers(1, 100, (8, 8)).tolist()
    fronts = solve(on_matrix(times, (most,)), 1e4, normal=5)

    def exact(stops, normal=()):
        return exhaustive_front(times, range(1, stops + 1), normal, lambda r: len(r) <= most)

    assert same_front(points(fronts.normal), exact(5))
    assert same_front(points(fronts.front), exact(7, [inner(plan) for plan in fronts.normal]))


@pytest.mark.parametrize("method", VARIANTS)
def test_a_variant_repeats_with_its_seed_and_its_figures_are_right(method):
    fronts = solve(normal=5, peak=10, method=method, generations=300)
    again = solve(normal=5, peak=10, method=method, generations=300)
    assert points(fronts.front) == points(again.front)
    leg, normal = fronts.case.instance.travel.distance, [legs(inner(p)) for p in fronts.normal]
    for plan in fronts.front:
        assert sorted(plan.tours.stops) == list(range(10))
        lengths = [sum(leg(a, b) for a, b in pairwise(path)) for path in plan.paths]
        assert plan.longest == pytest.approx(max(lengths))
        assert plan.similarity == max(len(legs(inner(plan)) & n) / len(n) for n in normal)
    assert not any(dominates(a, b) for a in points(fronts.front) for b in points(fronts.front))
    assert fronts.front[0].vehicles == 1


@pytest.mark.parametrize("name", ["clustered", "town", "mixed-fleet"])
def test_fast_keeps_every_rule_and_serves_every_stop(name):
    instance = samples.load(name)
    fronts = solve(instance, 1.0, peak=40)
    for plans, served in ((fronts.normal, 28), (fronts.front, 40)):
        for plan in plans:
            assert evaluate(instance, plan.tours.plan()).feasible
            assert sorted(plan.tours.stops) == list(range(served))
    assert len(fronts.front) > 1


def test_a_stop_that_nothing_can_serve_is_listed_with_its_reason():
    stops = (*SIX.stops[:5], replace(SIX.stops[5], delivery=(999.0,)))
    fronts = solve(replace(SIX, stops=stops), 0.2)
    assert [left["stop"] for left in fronts.facts()["unserved"]] == ["6"]
    with pytest.raises(InputError, match=r"no stop of the normal period can be served.*999"):
        solve(replace(SIX, stops=stops[::-1]), 0.2, normal=1)


@pytest.mark.parametrize("method", ["fast", "memetic"])
def test_no_plan_drives_a_forbidden_leg_and_open_routes_have_no_last_leg(method):
    times = np.random.default_rng(1).integers(5, 50, (7, 7)).astype(float)
    times[1, 2] = times[0, 3] = np.inf
    instance = on_matrix(times).with_fleet((VehicleType(end=None),))
    for plan in solve(instance, 0.3, method=method).front:
        assert len(plan.legs) == 6
        assert not plan.legs & {(1, 2), (0, 3)}


@pytest.mark.parametrize("method", ["fast", "memetic"])
@pytest.mark.parametrize(("normal", "peak"), [(1, 2), (3, 3), (30, 45)])
def test_the_least_time_still_gives_a_front_and_a_stop_gives_what_there_is(method, normal, peak):
    assert solve(seconds=1e-6, method=method, normal=normal, peak=peak).front
    stopped = solve(stopped=lambda: True, method=method, normal=normal, peak=peak)
    assert (stopped.facts()["front"], stopped.records().rows) == ([], [])


def marked(cells, column="Season"):
    pairs = enumerate(zip(SIX.stops, cells, strict=True))
    stops = (replace(s, id=f"a, {k}", extra={column: cell}, _row=k + 2) for k, (s, cell) in pairs)
    return replace(SIX, stops=tuple(stops))


@pytest.mark.parametrize(
    ("instance", "values", "expected"),
    [
        (SIX, {}, [4, 5]),
        (SIX, {"normal": 2, "peak": 5}, [2, 3, 4]),
        (marked(["Peak", "", "normal", "x", "no", "0"]), {}, [0, 3]),
        (marked(["a", "b", "c", "B", "a", "a"]), {}, [4, 5]),
        (marked(["a", "b", "c", "B", "a", "a"]), {"column": "season=b"}, [1, 3]),
        (marked(["", "ja", "", "", "", ""], "Xmas"), {"column": "xmas"}, [1]),
        (marked([""] * 6), {"stops": ids_text(["a, 0", "a, 2"])}, [0, 2]),
    ],
)
def test_peak_only_stops_are_chosen_by_count_column_or_id(instance, values, expected):
    case = SCENARIO.prepare(instance, SCENARIO.with_values(values), 1)
    assert np.flatnonzero(case.peak_only).tolist() == expected


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"column": "season"}, "row 4, column 'Season': 'maybe' says neither"),
        ({"column": "month"}, "no column 'month'.*'Season'"),
        ({"column": "season=z"}, "marks no stop"),
        ({"column": "season=x", "peak": 2}, "every stop is peak-only"),
        ({"stops": "7"}, "no stop with the id '7'"),
        ({"normal": 7}, "normal is 7, but the peak has only 6"),
        ({"peak": 7}, "peak is 7, but there are only 6"),
        ({"peak": 1}, "from 2 to"),
        ({"normal": 2, "stops": "1"}, "give only one"),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(values, cause):
    with pytest.raises(InputError, match=cause):
        SCENARIO.prepare(marked(["x", "x", "maybe", "", "", ""]), SCENARIO.with_values(values), 1)
