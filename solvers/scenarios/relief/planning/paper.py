"""The chapter's planner: cheapest insertion of all open jobs, and then Or-opt.

Both kernels return once `work` has reached `until`, and go on where they were at the next call.
"""

from math import inf

from routelab.solvers.jit import kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.scenarios.relief.planning import routes
from routelab.solvers.scenarios.relief.planning.routes import Routes

GROUP = "routelab.solvers.scenarios.relief.planning.planner"
_LONGEST_CHAIN = 3


class InsertionCache(Bundle):
    """Each pooled job's best insertion into each route, which holds while that is not `stale`."""

    added: Floats
    position: Ints
    stale: Ints


class OrOpt(Bundle):
    """The route and the position at which Or-opt goes on."""

    route: int
    at: int
    unchanged: int  # the routes that it has gone through since its last gain


@kernel(1.0, GROUP)
def construct(r: Routes, cache: InsertionCache, until: int) -> bool:
    """Insert the job that adds least, again and again. Return whether the pool is empty."""
    while r.pooled and r.work < until:
        least, chosen, into = inf, 0, 0
        for route in range(r.vehicles):
            for k in range(r.pooled):
                entry = r.pool[k] * r.vehicles + route
                if cache.stale[route]:
                    r.chain[0] = r.pool[k]
                    cache.added[entry], cache.position[entry] = routes.cheapest(r, route, 1, inf)
                if cache.added[entry] < least:
                    least, chosen, into = cache.added[entry], k, route
            cache.stale[route] = 0
        r.work += r.pooled * r.vehicles // 8
        routes.take_from_pool(r, chosen)
        routes.insert(r, into, cache.position[r.chain[0] * r.vehicles + into], 1)
        cache.stale[into] = 1
    return r.pooled == 0


@kernel(1.0, GROUP)
def or_opt(r: Routes, scan: OrOpt, until: int) -> bool:
    """Move chains of three, two and one to their best place in any route, until none gains."""
    while scan.unchanged <= r.vehicles and r.work < until:
        if scan.at >= r.size[scan.route]:
            scan.route, scan.at = (scan.route + 1) % r.vehicles, 0
            scan.unchanged += 1
            continue
        for length in range(_LONGEST_CHAIN, 0, -1):
            if scan.at + length > r.size[scan.route]:
                continue
            routes.cut(r, scan.route, scan.at, length)
            into, position = scan.route, scan.at
            least = routes.price(r, into, position, length, inf)
            least -= 1e-9 * (1 + abs(least))
            for route in range(r.vehicles):
                least, at = routes.cheapest(r, route, length, least)
                if at >= 0:
                    into, position, scan.unchanged = route, at, 0
            routes.insert(r, into, position, length)
        scan.at += 1
    return scan.unchanged > r.vehicles
