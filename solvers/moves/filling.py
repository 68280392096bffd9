"""Give absent stops a place: the step that the constructors and the local searches share."""

from collections.abc import Generator
from typing import Any

import numpy as np

from routelab.solvers.core.edits import cut
from routelab.solvers.core.journal import commit, keeps_rules, price_change, rollback
from routelab.solvers.core.problem import ENDLESS, Problem, is_out_of_order
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.replacing import replaceable
from routelab.solvers.method import Context
from routelab.solvers.moves.placing import (
    NOWHERE,
    anywhere,
    in_new_route,
    in_route,
    near_neighbours,
    place,
)
from routelab.solvers.rules.prices import load_price, opening_price

_SCAN_ALL_UP_TO = 2_000  # stops
_DISPLACEMENTS = 8  # tried for one stop
_MOST_DISPLACED = 10  # stops, in one of them


def fill(context: Context[Any], solution: Solution) -> Generator[int, None, None]:
    """Put each absent stop at its cheapest place. Yield how many were tried.

    Higher priorities go first, and otherwise the last in `absent`. A stop that has no place may
    take that of lesser ones. One stop can open the way to another, so passes repeat
    until one serves no more.
    """
    p, s = solution.p, solution.s
    while left := s.absentees:
        missing, waiting = s.missing, s.absent[:left]
        waiting[:] = waiting[np.argsort(p.site.weight[waiting], kind="stable")]
        while left:
            before, left = left, fill_some(p, s, left, context.allowance, BATCH_WORK)
            yield before - left
        if s.missing == missing:
            return


def fill_at_once(solution: Solution) -> None:
    """Try each absent stop once, the last in `absent` first. For a few stops only."""
    fill_some(solution.p, solution.s, solution.s.absentees, ENDLESS, ENDLESS)


@replaceable
@kernel(effort=3)
def fill_some(p: Problem, s: State, left: int, most: int, work: int) -> int:
    """Try `absent[:left]` from its end, for `most` stops or so much work. Return what is left."""
    last, work = max(0, left - most), s.work + work
    while left > last and s.work < work:
        left -= 1
        v, best = s.absent[left], (NEVER, NOWHERE)
        if s.members > _SCAN_ALL_UP_TO:
            best = near_neighbours(p, s, v, p.width, NOWHERE, best)
        if best[1] == NOWHERE:
            best = anywhere(p, s, v, NOWHERE, best)
        best = in_new_route(p, s, v, best)
        if best[1] != NOWHERE:
            admit(p, s, left, best[1])
        elif is_out_of_order(p, 0, v) and _follow_a_delivery(p, s, v):
            strike_off(p, s, left)
        elif p.site[v].weight > 1:
            _displace(p, s, left)
    return left


@helper
def _follow_a_delivery(p: Problem, s: State, v: int) -> bool:
    """Open a route for a backhaul that may not begin one, with a stop from another route."""
    for rank in range(p.width if s.routes < s.fleet else 0):
        u = p.near[v * p.width + rank]
        if s.node[u].route < 0 or is_out_of_order(p, 0, u):
            continue
        for vehicle_type in range(p.type_count):
            if s.spare[vehicle_type] <= 0 or load_price(p, s, v, vehicle_type) > 0:
                continue
            s.pooled = 0
            cut(p, s, s.node[u].prev, 1)
            place(p, s, u, s.route[vehicle_type].head)
            place(p, s, v, u)
            if keeps_rules(s):
                return True
            rollback(p, s)
    return False


@helper
def _displace(p: Problem, s: State, at: int) -> None:
    """Serve the stop `absent[at]` in place of nearby stops that together count for less."""
    v, tries = s.absent[at], 0
    for rank in range(p.width):
        u = p.near[v * p.width + rank]
        if s.node[u].route < 0 or p.site[u].weight >= p.site[v].weight:
            continue
        if _take_place(p, s, v, u):
            s.absentees -= 1
            s.absent[at] = s.absent[s.absentees]
            s.missing -= p.site[v].weight
            for k in range(s.pooled):
                s.absent[s.absentees] = s.pool[k]
                s.absentees += 1
                s.missing += p.site[s.pool[k]].weight
            commit(s)
            return
        rollback(p, s)
        tries += 1
        if tries == _DISPLACEMENTS:
            return


@helper
def _take_place(p: Problem, s: State, v: int, u: int) -> bool:
    """Pool u, and then further lesser stops of its route, until v fits into that route."""
    r, worth, s.pooled = s.node[u].route, p.site[v].weight, 0
    for _ in range(s.route[r].size):
        onward = s.node[u].next
        if p.site[u].weight < worth and s.pooled < _MOST_DISPLACED:
            worth -= p.site[u].weight
            cut(p, s, s.node[u].prev, 1)
            a = in_route(p, s, v, r, (NEVER, NOWHERE))[1]
            if a != NOWHERE:
                place(p, s, v, a)
                return price_change(s) < NEVER
        u = onward if onward < p.nowhere else s.node[s.route[r].head].next
        s.work += 1
    return False


@helper
def admit(p: Problem, s: State, at: int, a: int) -> None:
    """Place the stop `absent[at]` after node a, for good."""
    place(p, s, s.absent[at], a)
    strike_off(p, s, at)


@helper
def strike_off(p: Problem, s: State, at: int) -> None:
    """Keep the epoch in which `absent[at]` was served. The last absentee takes its index."""
    v = s.absent[at]
    s.absentees -= 1
    s.absent[at] = s.absent[s.absentees]
    s.missing -= p.site[v].weight
    s.work += 20
    commit(s)


@helper
def roomiest_type(p: Problem, s: State, v: int) -> int:
    """Return the spare kind with the most room that can serve v alone, or NOWHERE.

    Among equals the cheapest for v wins, which picks the nearest depot.
    """
    chosen, room, cheapest = NOWHERE, -1, NEVER
    for vehicle_type in range(p.type_count):
        capacity = p.vehicle_type[vehicle_type].capacity
        if s.spare[vehicle_type] > 0 and capacity >= room:
            price = opening_price(p, s, v, vehicle_type, NEVER)
            if price < (NEVER if capacity > room else cheapest):
                chosen, room, cheapest = vehicle_type, capacity, price
    s.work += p.type_count
    return chosen
