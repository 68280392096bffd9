"""Stringing and unstringing do what the paper's lists of legs say, and know what it costs."""

from itertools import product
from math import inf

import numpy as np
import pytest
import solver_twin as twin
from solver_kit import WHOLE, awkward, by_hand, finished, packed, plan_of, routes_of

from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Tours
from routelab.instances.travel import Travel
from routelab.solvers.core.solution import Solution
from routelab.solvers.moves.ring import new_ring
from routelab.solvers.moves.stringing import restring, string
from routelab.solvers.running.settings import Settings


def loaded(instance, routes):
    solution = Solution(packed(instance), 0)
    solution.load(Tours.of(plan_of(routes)))
    return solution


def views(ring):
    """Yield the ring from each vertex, either way round."""
    for way in (ring, ring[::-1]):
        for at in range(len(ring)):
            yield way[at:] + way[:at]


def insertions(ring, v, near):
    for t in views(ring):
        n, end = len(t), [*t, t[0]]
        yield [t[0], v, *t[1:]]
        for j, k in product(range(1, n), range(1, n + 1)):
            if {t[0], t[j]} <= near(v) and end[k] in near(t[1]):
                if j < k < n:
                    yield [t[0], v, *t[j:0:-1], *t[k:j:-1], *t[k + 1 :]]
                for m in range(2, j + 1):
                    if k > j + 1 and t[m] in near(t[j + 1]):
                        middle = [*t[j : m - 1 : -1], *t[j + 1 : k], *t[m - 1 : 0 : -1]]
                        yield [t[0], v, *middle, *t[k:]]


def removals(ring, v, near):
    for t in (t for t in views(ring) if t[0] == v):
        yield t[1:]
        for j, k in product(range(1, len(t) - 1), repeat=2):
            if t[j] in near(t[1]) and t[k] in near(t[-1]):
                if k < j:
                    yield [*t[k:0:-1], *t[j:k:-1], *t[j + 1 :]]
                for m in range(j, k):
                    if t[m] in near(t[k + 1]):
                        yield [*t[k:m:-1], *t[j - 1 : 0 : -1], *t[j : m + 1], *t[k + 1 :]]


def best(instance, moves, stops, v, width):
    """Return the cheapest route that `moves` offers. The depot is -1."""
    legs, ring = instance.travel.distances, [-1, *stops]

    def near(a):
        def gap(b):
            return legs[0, a + 1] if b < 0 else min(legs[a + 1, b + 1], legs[b + 1, a + 1])

        return set(sorted((b for b in ring if b not in (a, v)), key=gap)[:width])

    routes = [t[1:] for new in moves(ring, v, near) for t in views(new) if t[0] == -1]
    return min(routes, key=lambda route: twin.cost(instance, 0, route))


@pytest.mark.parametrize("width", [1, 3, 20])
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_stop_is_restrung_as_its_twin_does_it(seed, symmetric, width):
    legs = np.random.default_rng(seed).integers(1, 10**6, (10, 10)).astype(float)
    instance = by_hand(Travel(distances=legs + symmetric * legs.T), [{}] * 9)
    for v in (0, 4, 8):
        solution = loaded(instance, [(0, range(9))])
        string(solution.p, solution.s, new_ring(solution.p, width), v + 1, solution.s.order[0], inf)
        expected = best(
            instance, insertions, best(instance, removals, range(9), v, width), v, width
        )
        [(_, found)] = routes_of(solution.tours())
        assert twin.cost(instance, 0, found) == twin.cost(instance, 0, expected)


@pytest.mark.parametrize(
    "switches", [*({switch} for switch in sorted(WHOLE)), WHOLE], ids=lambda s: "+".join(sorted(s))
)
def test_the_predicted_change_equals_the_recomputed_one(switches):
    for seed in range(4):
        instance = awkward(seed, switches, stops=18)
        settings = Settings(constructor="cwdth", search=None, parameters={"scan": False})
        start = routes_of(finished(instance, settings).plan())
        solution = loaded(instance, start)
        p, s, ring = solution.p, solution.s, new_ring(solution.p, 4)
        before = evaluate(instance, plan_of(start))
        for v in (p.first + stop for _, stops in start if len(stops) > 1 for stop in stops):
            change = string(p, s, ring, v, s.node[v].route, 1e20)
            after = evaluate(instance, solution.tours().plan())
            assert (after.violations, after.unserved) == ((), before.unserved)
            expected = change / solution.problem.scale if change < 1e20 else 0
            assert after.objective - before.objective == pytest.approx(expected, abs=1e-6)
            before = after


@pytest.mark.parametrize("rate", [1e30, 0.5])
def test_restringing_lowers_the_price_at_the_current_rates(rate):
    instance = awkward(1, {"windows", "pickups", "open"}, stops=12)
    solution = loaded(instance, [(0, range(10)), (0, [10])])
    s = solution.s
    s.load_rate = s.time_rate = rate
    before = s.cost + rate * (s.excess_load + s.time_violation)
    steps = restring(solution, np.arange(1, 13))
    with pytest.raises(StopIteration) as end:
        next(steps)
    assert end.value.value > 0
    assert s.cost + rate * (s.excess_load + s.time_violation) < before
    assert sorted(sorted(stops) for _, stops in routes_of(solution.tours())) == [[*range(10)], [10]]
    again = loaded(instance, routes_of(solution.tours())).s
    assert (again.cost, again.excess_load, again.time_violation) == (
        pytest.approx(s.cost),
        s.excess_load,
        s.time_violation,
    )
