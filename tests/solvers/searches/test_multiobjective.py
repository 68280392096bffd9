"""The operators and objectives of the multi-objective search, against their definitions."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from solver_kit import (
    EVERYTHING,
    awkward,
    by_hand,
    finished,
    packed,
    plan_of,
    routes_of,
    settings_for,
    standing,
)

from routelab.instances import generator
from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Tours
from routelab.instances.travel import Travel
from routelab.solvers.core.solution import Solution
from routelab.solvers.jit import compilation
from routelab.solvers.running.run import Run, replay
from routelab.solvers.searches.multiobjective import GROUP, METHOD, operators
from routelab.solvers.searches.multiobjective.params import HELPERS, PAPER, MultiobjectiveParams
from routelab.solvers.searches.multiobjective.population import Population


def population_of(instance, plans=(), seed=0, **values):
    """Return a population of the `paper` preset that begins with these routes, and its state."""
    compilation.load(GROUP)
    problem = packed(instance)
    scratch, given = Solution(problem, seed), Solution(problem, seed)
    population = Population(scratch, MultiobjectiveParams(**PAPER | values))
    for routes in plans:
        given.load(Tours.of(plan_of((0, route) for route in routes)))
        population.adopt(given)
    return population, scratch


def drafts(population, scratch):
    g, found = population.g, []
    for r in range(g.drafts):
        v, route = scratch.p.nowhere + r, []
        for _ in range(g.draft[r].size):
            v = g.next[v]
            route.append(int(scratch.problem.stop_of[v]))
        found.append(route)
    return found


def in_the_plane(points, **vehicle):
    travel = Travel(metric="euclidean", points=np.array([(0, 0), *points], float))
    return by_hand(travel, [{"delivery": (1,)}] * len(points), **vehicle)


def test_the_helper_objectives_of_a_worked_plan():
    # The centres are 2 and 12: compactness is 1 + 1 + 5 + 5. Stops 1 and 3 have their second
    # nearest in the other route, 7 has both there, and 17 its second: 1/2 + 1/2 + 3/2 + 1/2.
    instance = by_hand([1, 3, 7, 17], [{}] * 4)
    state = population_of(instance, [[[0, 1], [2, 3]]], linked=2)[0].state()
    assert state["compactness of the best"] == pytest.approx(12)
    assert state["connectivity of the best"] == 3


@pytest.mark.parametrize("helpers", HELPERS)
def test_inherited_figures_equal_recomputed_ones(helpers):
    instance = generator.uniform(30, seed=2)
    population, scratch = population_of(instance, population=10, helpers=helpers)
    assert population.breed(400) == 400
    points = instance.travel.points[1:]
    nearest = np.linalg.norm(points[:, None] - points, axis=2).argsort(axis=1)[:, 1:11]
    extent = np.ptp(instance.travel.points, axis=0).max()
    for row, values in enumerate(population.ranking.value.reshape(20, -1)[:10]):
        tours = population.tours(row)
        expected = {
            "routes": len(tours),
            "compactness": sum(np.hypot(*(points[r] - points[r].mean(0)).T).sum() for r in tours)
            / extent,
            "connectivity": sum(
                1 / j for r in tours for v in r for j, u in enumerate(nearest[v], 1) if u not in r
            ),
        }
        distance = evaluate(instance, tours.plan()).distance * scratch.problem.scale
        assert values == pytest.approx([distance, *map(expected.get, HELPERS[helpers])], rel=1e-5)


def test_the_smallest_rest_of_the_second_parent_is_appended_to_the_nearest_route():
    points = [(10, 1), (20, 0), (10, -1), (-10, 1), (-20, 0), (-10, -1)]
    parents = [[0, 1, 2], [3, 4, 5]], [[0, 1], [2, 3], [4, 5]]
    population, scratch = population_of(in_the_plane(points), parents, population=2)
    children = set()
    for _ in range(20):
        operators.cross(scratch.p, scratch.s, population.g, 0, 1)
        children.add(str(drafts(population, scratch)))
    assert children == {"[[0, 1, 2], [4, 5, 3]]", "[[3, 4, 5], [0, 1, 2]]"}


def every_mutant(name, a, b):
    """Yield what one mutation can make of the route a, beside the route b."""
    for i in range(len(a)):
        if name == "divide" and i:
            yield [a[:i], a[i:], b]
        for size in range(1, 4) if name == "or-opt" else ():
            rest = a[:i] + a[i + size :]
            yield from ([rest[:j] + a[i : i + size] + rest[j:], b] for j in range(len(rest) + 1))
        for j in range(len(b) + 1):
            if name == "2-opt*":
                yield [a[:i] + b[j:], b[:j] + a[i:]]
            if name == "relocate":
                yield [a[:i] + a[i + 1 :], [*b[:j], a[i], *b[j:]]]
            if name == "exchange" and j < len(b):
                yield [[*a[:i], b[j], *a[i + 1 :]], [*b[:j], a[i], *b[j + 1 :]]]
    if name == "merge":
        yield [b + a]


@pytest.mark.parametrize("name", operators.MUTATIONS)
def test_a_mutation_reaches_exactly_the_plans_of_its_definition(name):
    def key(routes):
        return str(sorted(route for route in routes if route))

    a, b = [0, 1, 2], [3, 4]
    population, scratch = population_of(by_hand([1, 2, 3, 4, 5], [{}] * 5), [[a, b]])
    population.g.mutation, seen = operators.MUTATIONS.index(name), set()
    for _ in range(400):
        operators.cross(scratch.p, scratch.s, population.g, 0, 0)
        operators.mutate_once(scratch.p, scratch.s, population.g)
        assert all(drafts(population, scratch))
        seen.add(key(drafts(population, scratch)))
    assert seen == set(map(key, [*every_mutant(name, a, b), *every_mutant(name, b, a)]))


def test_the_repair_divides_a_route_where_the_vehicle_is_full():
    instance = by_hand(range(1, 8), [{"delivery": (1,)}] * 7, capacity=(3,))
    population = population_of(instance, [[range(7)]])[0]
    assert routes_of(population.tours(0)) == [(0, [0, 1, 2]), (0, [3, 4, 5]), (0, [6])]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("switches", [(), ("windows",), ("open",), ("pickups",)])
def test_the_depot_takes_the_best_place_in_the_ring_unless_that_breaks_a_rule(seed, switches):
    instance = awkward(seed, set(switches))
    plan = finished(instance, replace(settings_for(METHOD), constructor="random", search=None))
    for _, route in routes_of(plan.plan()):
        turns = [route[k:] + route[:k] for k in range(len(route))]
        judged = [evaluate(instance, plan_of([(0, turn)])) for turn in turns]
        best = min(judged, key=lambda one: one.distance)
        made = evaluate(instance, population_of(instance, [[route]])[0].tours(0).plan())
        assert made.distance == (judged[0] if best.violations else best).distance


@pytest.mark.parametrize("repair", ["divide", "insert"])
@pytest.mark.parametrize("switches", [EVERYTHING, EVERYTHING - {"few"}, {"few"}, {"windows"}])
def test_every_child_keeps_every_rule_and_the_best_survives(repair, switches):
    instance = awkward(4, switches, stops=20)
    population = population_of(instance, population=6, mutations=3)[0]
    population.breed(6)
    population.g.inserts, bests = repair == "insert", []
    for _ in range(15):
        for _ in range(6):
            standing(instance, population.child().plan())
            population.breed(1)
        bests.append(min(standing(instance, population.tours(row).plan()) for row in range(6)))
    assert all(new <= (*old[:3], old[3] * (1 + 1e-6)) for old, new in pairwise(bests))


def test_copies_take_over_a_population_only_if_they_may():
    def different(distinct):
        values = {"population": 10, "helpers": "none", "distinct": distinct}
        population = population_of(generator.uniform(12, seed=1), **values)[0]
        population.breed(3_000)
        return len(set(population.ranking.value[:10]))

    assert (different(False), different(True)) == (1, 10)


@pytest.mark.parametrize("helpers", HELPERS)
def test_each_set_up_of_the_chapter_evolves_from_random_plans(helpers):
    instance = generator.clustered(40, seed=1)
    options = {"constructor": "random", "preset": "paper", "parameters": {"helpers": helpers}}
    first, last = (
        finished(instance, settings_for(METHOD, iterations=count, **options))
        for count in (200, 20_200)
    )
    assert last.snapshot().state["generation"] == 100
    assert standing(instance, last.plan())[3] < 0.7 * standing(instance, first.plan())[3]


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_the_population_and_the_objectives_can_change_during_a_run(preset):
    instance = generator.uniform(25, seed=3, windows=True)
    run = Run(instance, settings_for(METHOD, preset=preset, iterations=1_000))
    for size, helpers in ((8, "routes"), (3, "both"), (12, "connectivity")):
        run.change("population", size)
        run.change("helpers", helpers)
        for _ in range(60):
            run.advance(single=True)
        state = run.snapshot().state
        assert state["plans"] == size
        assert ("compactness of the best" in state) == (helpers == "both")
    assert routes_of(replay(instance, run.record).plan()) == routes_of(run.plan())
