"""Find the cheapest place for a stop."""

from routelab.solvers.core.edits import insert, new_route
from routelab.solvers.core.jit import helper, inlined
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.rules import insertion_price, load_price, opening_price
from routelab.solvers.core.state import State, uniform

NOWHERE = -1
Choice = tuple[float, int]
"""A price, and the node to insert after: NOWHERE, or the head of a kind's slot for a new route."""


@inlined
def consider(
    p: Problem, s: State, v: int, a: int, base: float, blink: float, so_far: Choice
) -> Choice:
    """Return the place after node a if it is cheaper, unless a blink overlooks it."""
    price = insertion_price(p, s, v, a, base, so_far[0])
    if price < so_far[0] and uniform(s) >= blink:
        return price, a
    return so_far


@helper
def in_route(p: Problem, s: State, v: int, r: int, blink: float, best: Choice) -> Choice:
    """Improve on `best` with any place in route r."""
    base, a = load_price(p, s, v, r), s.route[r].head
    if base < best[0]:
        s.work += s.route[r].size
        for _ in range(s.route[r].size + 1):
            best = consider(p, s, v, a, base, blink, best)
            a = s.node[a].next
    return best


@helper
def anywhere(p: Problem, s: State, v: int, shunned: int, best: Choice) -> Choice:
    """Improve on `best` with any place in any route but `shunned`."""
    s.work += s.routes
    for k in range(s.routes):
        if s.order[k] != shunned:
            best = in_route(p, s, v, s.order[k], 0.0, best)
    return best


@helper
def near_neighbours(
    p: Problem, s: State, v: int, least: int, reach: float, shunned: int, blink: float, best: Choice
) -> Choice:
    """Improve on `best` with the places before and after v's neighbours, outside route `shunned`.

    After the `least` nearest, the scan ends at the first neighbour that is further away than
    `reach` times the best price.
    """
    row = at = v * p.width
    while at < row + p.width and (at < row + least or p.gap[at] * p.least_rate < best[0] * reach):
        u = p.near[at]
        at += 1
        r = s.node[u].route
        if r >= 0 and r != shunned:
            base = load_price(p, s, v, r)
            if base < best[0]:
                best = consider(p, s, v, u, base, blink, best)
                best = consider(p, s, v, s.node[u].prev, base, blink, best)
    s.work += 2 * (at - row)
    return best


@helper
def at_route_ends(p: Problem, s: State, v: int, r: int, blink: float, best: Choice) -> Choice:
    """Improve on `best` with the first and the last leg of route r."""
    base, head = load_price(p, s, v, r), s.route[r].head
    if base < best[0] and s.route[r].size:
        best = consider(p, s, v, head, base, blink, best)
        best = consider(p, s, v, s.node[head + 1].prev, base, blink, best)
    return best


@helper
def in_new_route(p: Problem, s: State, v: int, best: Choice) -> Choice:
    """Improve on `best` with a route of v's own, on the cheapest spare vehicle."""
    if s.routes < s.fleet and p.alone[v] + s.route_rate < best[0]:
        s.work += p.kinds
        for kind in range(p.kinds):
            if s.spare[kind] > 0:
                price = opening_price(p, s, v, kind, best[0])
                if price < best[0]:
                    best = price, s.route[kind].head
    return best


@inlined
def place(p: Problem, s: State, v: int, a: int) -> None:
    """Insert stop v at a place that one of the functions above chose."""
    if s.node[a].route < p.kinds:
        a = new_route(p, s, s.node[a].route)
    insert(p, s, v, a)
