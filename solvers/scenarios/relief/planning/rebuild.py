"""Our planner: ruin and recreate under annealing, from the plan in force.

As in the default search, it removes strings of jobs from neighbouring routes, at times lets two
of those routes exchange their tails, and puts each job back where it adds least.
"""

from math import inf, log
from typing import Any

from routelab.solvers.core.state import below, uniform
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.scenarios.relief.planning import routes
from routelab.solvers.scenarios.relief.planning.paper import GROUP
from routelab.solvers.scenarios.relief.planning.routes import Routes

_MOST_ROUTES, _LONGEST_STRING = 3, 5
_TAIL_SWAPS, _BLINKS = 0.25, 0.03  # the chances of exchanging tails, and of overlooking a route


class Annealing(Bundle):
    """`kept` is the current plan, to which a rejected change goes back. `best` costs `least`."""

    kept: Ints
    kept_size: Ints
    best: Ints
    best_size: Ints
    cost: float
    least: float
    touched: Ints
    gaps: Floats  # from the seed job to each route
    nearest: Ints  # and the position of that route's nearest job


@helper
def _copy(r: Routes, source: Any, sizes: Any, target: Any, target_sizes: Any, route: int) -> None:
    target_sizes[route] = sizes[route]
    for slot in range(route * r.stride, route * r.stride + sizes[route]):
        target[slot] = source[slot]


@helper
def _find_nearest(r: Routes, a: Annealing) -> None:
    """Find how near each route comes to a random job. An empty route is where its vehicle is."""
    rng: Any = r
    row = r.jobs[below(rng, r.stride - 1)].node * r.nodes
    for route in range(r.vehicles):
        base = route * r.stride
        gap, a.nearest[route] = r.legs[row + r.departures[base].node], 0
        if r.size[route] or uniform(rng) < 0.7:
            gap = inf
        for at in range(r.size[route]):
            leg = r.legs[row + r.jobs[r.order[base + at]].node]
            if leg < gap:
                gap, a.nearest[route] = leg, at
        a.gaps[route] = gap * (1 + uniform(rng))
    r.work += r.stride // 4 + r.vehicles


@helper
def _swap_tails(r: Routes, one: int, one_at: int, other: int, other_at: int) -> None:
    length, moved = r.size[one] - one_at, r.size[other] - other_at
    routes.cut(r, one, one_at, length)
    for k in range(moved):
        r.order[one * r.stride + one_at + k] = r.order[other * r.stride + other_at + k]
    r.size[one], r.size[other] = one_at + moved, other_at
    routes.refresh(r, one, one_at)
    routes.insert(r, other, other_at, length)


@helper
def _ruin(r: Routes, a: Annealing) -> None:
    rng: Any = r
    before, before_at = -1, 0
    _find_nearest(r, a)
    for _ in range(min(1 + below(rng, _MOST_ROUTES), r.vehicles)):
        route = -1
        for other in range(r.vehicles):
            if not a.touched[other] and (route < 0 or a.gaps[other] < a.gaps[route]):
                route = other
        length = min(1 + below(rng, _LONGEST_STRING), r.size[route])
        at = min(max(a.nearest[route] - below(rng, length), 0), r.size[route] - length)
        routes.cut(r, route, at, length)
        a.touched[route] = 1
        for link in range(length):
            r.pool[r.pooled + link] = r.chain[link]
        r.pooled += length
        if before >= 0 and uniform(rng) < _TAIL_SWAPS:
            _swap_tails(r, before, before_at, route, at)
        before, before_at = route, at


@helper
def _recreate(r: Routes, a: Annealing) -> None:
    rng: Any = r
    urgent_first = uniform(rng) < 0.4
    while r.pooled:
        chosen = below(rng, r.pooled)
        for k in range(r.pooled if urgent_first else 0):
            if r.jobs[r.pool[k]].deadline < r.jobs[r.pool[chosen]].deadline:
                chosen = k
        routes.take_from_pool(r, chosen)
        least, into, position = inf, 0, 0
        for route in range(r.vehicles):
            if least == inf or uniform(rng) >= _BLINKS:
                least, at = routes.cheapest(r, route, 1, least)
                if at >= 0:
                    into, position = route, at
        routes.insert(r, into, position, 1)
        a.touched[into] = 1


@kernel(2.0, GROUP)
def anneal(r: Routes, a: Annealing, temperature: float, until: int) -> None:
    """Ruin and recreate until `work` has reached `until`."""
    rng: Any = r
    while r.work < until:
        _ruin(r, a)
        _recreate(r, a)
        cost = routes.total(r)
        accepted = cost < a.cost - temperature * log(1 - uniform(rng))
        for route in range(r.vehicles):
            if a.touched[route] and accepted:
                _copy(r, r.order, r.size, a.kept, a.kept_size, route)
            elif a.touched[route]:
                _copy(r, a.kept, a.kept_size, r.order, r.size, route)
                routes.refresh(r, route, 0)
            a.touched[route] = 0
        if accepted:
            a.cost = cost
        if cost < a.least:
            a.least = cost
            for route in range(r.vehicles):
                _copy(r, r.order, r.size, a.best, a.best_size, route)


@kernel(1.0, GROUP)
def insert_pool(r: Routes, until: int) -> float:
    """Drive all routes, place the pool from its end, and return the cost.

    A job goes where it adds least, but once `work` has reached `until`, only to a route's end.
    """
    for route in range(r.vehicles):
        routes.refresh(r, route, 0)
    while r.pooled:
        routes.take_from_pool(r, r.pooled - 1)
        least, into, position = inf, 0, 0
        for route in range(r.vehicles):
            at = r.size[route]
            if r.work < until:
                added, at = routes.cheapest(r, route, 1, least)
            else:
                added = routes.price(r, route, at, 1, least)
            if added < least:
                least, into, position = added, route, at
        routes.insert(r, into, position, 1)
    return routes.total(r)
