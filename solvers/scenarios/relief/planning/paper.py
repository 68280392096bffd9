"""The chapter's planner: cheapest insertion of all open jobs, and then Or-opt.

Both kernels return once `work` has reached `until`, and go on where they were at the next call.
"""

from math import inf

from routelab.solvers.jit import kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.scenarios.relief.planning.board import Board, cheapest, cut, insert, price

GROUP = "routelab.solvers.scenarios.relief.planning.planner"
_LONGEST_CHAIN = 3


class Quotes(Bundle):
    """Each pooled job's best insertion into each route, which holds while that is not `stale`."""

    added: Floats
    position: Ints
    stale: Ints
    route: int  # where Or-opt stands
    at: int
    unchanged: int  # the routes that it has gone through since its last gain


@kernel(1.0, GROUP)
def construct(b: Board, q: Quotes, until: int) -> bool:
    """Insert the job that adds least, again and again. Return whether the pool is empty."""
    while b.pooled and b.work < until:
        least, chosen, into = inf, 0, 0
        for route in range(b.vehicles):
            for k in range(b.pooled):
                entry = b.pool[k] * b.vehicles + route
                if q.stale[route]:
                    b.chain[0] = b.pool[k]
                    q.added[entry], q.position[entry] = cheapest(b, route, 1, inf)
                if q.added[entry] < least:
                    least, chosen, into = q.added[entry], k, route
            q.stale[route] = 0
        b.work += b.pooled * b.vehicles // 8
        b.chain[0] = b.pool[chosen]
        b.pooled -= 1
        b.pool[chosen] = b.pool[b.pooled]
        insert(b, into, q.position[b.chain[0] * b.vehicles + into], 1)
        q.stale[into] = 1
    return b.pooled == 0


@kernel(1.0, GROUP)
def or_opt(b: Board, q: Quotes, until: int) -> bool:
    """Move chains of three, two and one to their best place in any route, until none gains."""
    while q.unchanged <= b.vehicles and b.work < until:
        if q.at >= b.size[q.route]:
            q.route, q.at, q.unchanged = (q.route + 1) % b.vehicles, 0, q.unchanged + 1
            continue
        for length in range(_LONGEST_CHAIN, 0, -1):
            if q.at + length > b.size[q.route]:
                continue
            cut(b, q.route, q.at, length)
            into, position = q.route, q.at
            least = price(b, into, position, length, inf)
            least -= 1e-9 * (1 + abs(least))
            for route in range(b.vehicles):
                least, at = cheapest(b, route, length, least)
                if at >= 0:
                    into, position, q.unchanged = route, at, 0
            insert(b, into, position, length)
        q.at += 1
    return q.unchanged > b.vehicles
