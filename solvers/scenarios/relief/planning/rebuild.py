"""Our planner: ruin and recreate under annealing, from the plan in force.

As in the default search, it removes strings of jobs from neighbouring routes, at times lets two
of those routes exchange their tails, and puts each job back where it adds least.
"""

from math import inf, log
from typing import Any

from routelab.solvers.core.state import below, uniform
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.scenarios.relief.planning.board import (
    Board,
    cheapest,
    cut,
    insert,
    price,
    refresh,
    total,
)
from routelab.solvers.scenarios.relief.planning.paper import GROUP

_MOST_ROUTES, _LONGEST_STRING = 3, 5
_TAIL_SWAPS, _BLINKS = 0.25, 0.03


class Walk(Bundle):
    """The `kept` plan is the one that a refused change goes back to."""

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
def _copy(b: Board, source: Any, sizes: Any, target: Any, target_sizes: Any, route: int) -> None:
    target_sizes[route] = sizes[route]
    for slot in range(route * b.stride, route * b.stride + sizes[route]):
        target[slot] = source[slot]


@helper
def _measure(b: Board, w: Walk) -> None:
    """Find how near each route comes to a random job. An empty route is where its vehicle is."""
    dice: Any = b  # the random numbers need only a field `random`
    row = b.jobs[below(dice, b.stride - 1)].node * b.nodes
    for route in range(b.vehicles):
        base = route * b.stride
        gap, w.nearest[route] = b.legs[row + b.marks[base].node], 0
        if b.size[route] or uniform(dice) < 0.7:
            gap = inf
        for at in range(b.size[route]):
            leg = b.legs[row + b.jobs[b.order[base + at]].node]
            if leg < gap:
                gap, w.nearest[route] = leg, at
        w.gaps[route] = gap * (1 + uniform(dice))
    b.work += b.stride // 4 + b.vehicles


@helper
def _swap_tails(b: Board, one: int, one_at: int, other: int, other_at: int) -> None:
    length, moved = b.size[one] - one_at, b.size[other] - other_at
    cut(b, one, one_at, length)
    for k in range(moved):
        b.order[one * b.stride + one_at + k] = b.order[other * b.stride + other_at + k]
    b.size[one], b.size[other] = one_at + moved, other_at
    refresh(b, one, one_at)
    insert(b, other, other_at, length)


@helper
def _ruin(b: Board, w: Walk) -> None:
    dice: Any = b
    before, before_at = -1, 0
    _measure(b, w)
    for _ in range(min(1 + below(dice, _MOST_ROUTES), b.vehicles)):
        route = -1
        for other in range(b.vehicles):
            if not w.touched[other] and (route < 0 or w.gaps[other] < w.gaps[route]):
                route = other
        length = min(1 + below(dice, _LONGEST_STRING), b.size[route])
        at = min(max(w.nearest[route] - below(dice, length), 0), b.size[route] - length)
        cut(b, route, at, length)
        w.touched[route] = 1
        for link in range(length):
            b.pool[b.pooled + link] = b.chain[link]
        b.pooled += length
        if before >= 0 and uniform(dice) < _TAIL_SWAPS:
            _swap_tails(b, before, before_at, route, at)
        before, before_at = route, at


@helper
def _recreate(b: Board, w: Walk) -> None:
    dice: Any = b
    urgent_first = uniform(dice) < 0.4
    while b.pooled:
        chosen = below(dice, b.pooled)
        for k in range(b.pooled if urgent_first else 0):
            if b.jobs[b.pool[k]].deadline < b.jobs[b.pool[chosen]].deadline:
                chosen = k
        b.chain[0] = b.pool[chosen]
        b.pooled -= 1
        b.pool[chosen] = b.pool[b.pooled]
        least, into, position = inf, 0, 0
        for route in range(b.vehicles):
            if least == inf or uniform(dice) >= _BLINKS:
                least, at = cheapest(b, route, 1, least)
                if at >= 0:
                    into, position = route, at
        insert(b, into, position, 1)
        w.touched[into] = 1


@kernel(2.0, GROUP)
def anneal(b: Board, w: Walk, temperature: float, until: int) -> None:
    """Ruin and recreate until `work` has reached `until`."""
    dice: Any = b
    while b.work < until:
        _ruin(b, w)
        _recreate(b, w)
        cost = total(b)
        accepted = cost < w.cost - temperature * log(1 - uniform(dice))
        for route in range(b.vehicles):
            if w.touched[route] and accepted:
                _copy(b, b.order, b.size, w.kept, w.kept_size, route)
            elif w.touched[route]:
                _copy(b, w.kept, w.kept_size, b.order, b.size, route)
                refresh(b, route, 0)
            w.touched[route] = 0
        if accepted:
            w.cost = cost
        if cost < w.least:
            w.least = cost
            for route in range(b.vehicles):
                _copy(b, b.order, b.size, w.best, w.best_size, route)


@kernel(1.0, GROUP)
def settle(b: Board, until: int) -> float:
    """Drive all routes, place the pool from its end, and return the cost.

    A job goes where it adds least, but once `work` has reached `until`, only to a route's end.
    """
    for route in range(b.vehicles):
        refresh(b, route, 0)
    while b.pooled:
        b.pooled -= 1
        b.chain[0] = b.pool[b.pooled]
        least, into, position = inf, 0, 0
        for route in range(b.vehicles):
            at = b.size[route]
            if b.work < until:
                added, at = cheapest(b, route, 1, least)
            else:
                added = price(b, route, at, 1, least)
            if added < least:
                least, into, position = added, route, at
        insert(b, into, position, 1)
    return total(b)
