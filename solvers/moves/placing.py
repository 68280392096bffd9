"""Find the cheapest place for a stop."""

import math

from routelab.solvers.core.edits import insert, new_route
from routelab.solvers.core.problem import FLEET, GENERAL, Problem
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.linking import choose
from routelab.solvers.rules.prices import (
    insertion_price,
    load_price,
    opening_price,
    variant_load_price,
    variant_price,
)

NOWHERE = -1
Choice = tuple[float, int]
"""A price, and the node to insert after: NOWHERE, or the head of a kind's slot for a new route."""
Scan = tuple[int, int, int]
"""The stop to place, a node after which it must not go (or NOWHERE), and the problem's shape."""


@inlined
def consider(p: Problem, s: State, scan: Scan, a: int, base: float, best: Choice) -> Choice:
    """Return the place after node a if it is cheaper than `best`. `base` is its load's price."""
    if scan[2] <= FLEET and a == best[1]:
        return best
    price = variant_price(p, s, scan[0], a, base, best[0], scan[2])
    better = (price < best[0]) & (a != scan[1])
    return choose(better, price, best[0]), choose(better, a, best[1])


@inlined
def among_neighbours(
    p: Problem, s: State, scan: Scan, least: int, reach: float, shunned: int, best: Choice
) -> Choice:
    """Improve on `best` with the places next to the stop's neighbours, outside route `shunned`.

    After the `least` nearest, the scan ends at the first neighbour that is further away than
    `reach` times the best price, less that of the service. That is a guess: a leg between two far
    stops can pass close by.
    """
    v = scan[0]
    at, end = v * p.width, (v + 1) * p.width
    surely = at + least
    skips_full_routes = GENERAL < scan[2] <= FLEET  # elsewhere a place costs less than a branch
    serving = p.site[v].service * p.least_time_rate if scan[2] <= FLEET else 0.0
    while at < end and (at < surely or p.gap[at] * p.gap_rate < (best[0] - serving) * reach):
        u = p.near[at]
        r = s.node[u].route
        loads = variant_load_price(p, s, v, max(0, r), scan[2])
        base = choose((r >= 0) & (r != shunned), loads, math.inf)
        if not skips_full_routes or base <= max(0.0, best[0]):
            best = consider(p, s, scan, u, base, best)
            best = consider(p, s, scan, s.node[u].prev, base, best)
        at += 1
    s.work += 2 * (at - v * p.width)
    return best


@inlined
def after_node(p: Problem, s: State, scan: Scan, a: int, best: Choice) -> Choice:
    """Improve on `best` with the place after node a, if that is in a route in use."""
    r = max(0, s.node[a].route)  # slot 0 is never in use
    base = choose(s.route[r].size > 0, variant_load_price(p, s, scan[0], r, scan[2]), math.inf)
    return consider(p, s, scan, a, base, best)


@inlined
def by_depots(p: Problem, s: State, scan: Scan, r: int, best: Choice) -> Choice:
    """Improve on `best` with the first and the last leg of route r, if it is in use."""
    route = s.route[r]
    base = choose(route.size > 0, variant_load_price(p, s, scan[0], r, scan[2]), math.inf)
    best = consider(p, s, scan, route.head, base, best)
    return consider(p, s, scan, s.node[route.head + 1].prev, base, best)


@helper
def near_neighbours(p: Problem, s: State, v: int, count: int, shunned: int, best: Choice) -> Choice:
    """Improve on `best` with the places next to v's `count` nearest, outside route `shunned`."""
    return among_neighbours(p, s, (v, NOWHERE, GENERAL), count, 0.0, shunned, best)


@helper
def in_route(p: Problem, s: State, v: int, r: int, best: Choice) -> Choice:
    """Improve on `best` with any place in route r."""
    base, a = load_price(p, s, v, r), s.route[r].head
    if base < best[0]:
        s.work += s.route[r].size
        for _ in range(s.route[r].size + 1):
            best = consider(p, s, (v, NOWHERE, GENERAL), a, base, best)
            a = s.node[a].next
    return best


@helper
def anywhere(p: Problem, s: State, v: int, shunned: int, best: Choice) -> Choice:
    """Improve on `best` with any place in any route but `shunned`."""
    s.work += s.routes
    for k in range(s.routes):
        if s.order[k] != shunned:
            best = in_route(p, s, v, s.order[k], best)
    return best


@helper
def in_new_route(p: Problem, s: State, v: int, best: Choice) -> Choice:
    """Improve on `best` with a route of v's own, on the cheapest spare vehicle."""
    if s.routes < s.fleet and p.alone[v] + s.route_rate < best[0]:
        s.work += p.type_count
        for vehicle_type in range(p.type_count):
            if s.spare[vehicle_type] > 0:
                price = opening_price(p, s, v, vehicle_type, best[0])
                if price < best[0]:
                    best = price, s.route[vehicle_type].head
    return best


@inlined
def fits(p: Problem, s: State, v: int, a: int) -> bool:
    """Return whether stop v may follow node a."""
    return insertion_price(p, s, v, a, load_price(p, s, v, s.node[a].route), NEVER) < NEVER


@inlined
def place(p: Problem, s: State, v: int, a: int) -> None:
    """Insert stop v at a place that one of the functions above chose."""
    if s.node[a].route < p.type_count:
        a = new_route(p, s, s.node[a].route)
    insert(p, s, v, a)
