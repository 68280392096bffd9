"""The chapter's chromosome and its operators.

A chromosome is an order of all stops, split into routes. No operator changes the number of routes.
"""

from routelab.solvers.core.state import State, below
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bundle, Ints

NO_LEG = -1
_PASSES = 8


class Genes(Bundle):
    """Chromosomes in rows of `size`, and the normal plans that they are compared with."""

    size: int
    site: Ints  # [row * size + position]
    last: Ints  # whether a route ends there
    routes: Ints  # of each row

    sites: int
    normals: int
    follows: Ints  # [normal plan * sites + site]: the next site, which may be a depot, or NO_LEG
    precedes: Ints
    legs: Ints  # of each normal plan
    closest: Ints  # for each row


@helper
def copy_row(g: Genes, source: int, target: int) -> None:
    """Overwrite one chromosome with another."""
    for at in range(g.size):
        g.site[target * g.size + at] = g.site[source * g.size + at]
        g.last[target * g.size + at] = g.last[source * g.size + at]
    g.routes[target], g.closest[target] = g.routes[source], g.closest[source]


@helper
def exchange_edges(g: Genes, one: int, two: int, i: int) -> None:
    """Cross two rows by EXX (Maekawa et al. 1996), from the edge at position i of the first.

    Both are read as rings without depots, and keep their splits.
    """
    j = _position(g, two, g.site[one * g.size + i])
    for _ in range(g.size * g.size):
        b, c = g.site[one * g.size + _after(g, i)], g.site[two * g.size + _after(g, j)]
        if b == c:
            return
        far_i, far_j = _position(g, one, c), _position(g, two, b)
        _reverse(g, one, _after(g, i), far_i)
        _reverse(g, two, _after(g, j), far_j)
        i, j = far_i, far_j


@helper
def reverse_route(g: Genes, row: int, route: int) -> None:
    """The order mutation."""
    low = 0
    for at in range(g.size):
        if g.last[row * g.size + at]:
            if route == 0:
                _reverse(g, row, low, at)
                return
            route, low = route - 1, at + 1


@helper
def split_anew(g: Genes, s: State, row: int) -> None:
    """The split mutation: every choice of as many splits is equally likely."""
    wanted = g.routes[row] - 1
    for at in range(g.size - 1):
        g.last[row * g.size + at] = below(s, g.size - 1 - at) < wanted
        wanted -= g.last[row * g.size + at]
    g.last[row * g.size + g.size - 1] = 1


@helper
def adopt_edges(g: Genes, row: int, first: int) -> None:
    """The local search: swap in each stop's follower of the closest normal plan, left to right.

    A swap can undo an earlier one, so the pass is repeated. `first` is the first stop's site.
    """
    base, normal = row * g.size, g.closest[row] * g.sites
    for _ in range(_PASSES):
        changed = False
        for at in range(g.size):
            wanted, present = g.follows[normal + g.site[base + at]], g.site[base + _after(g, at)]
            if wanted >= first and wanted != present:
                g.site[base + _position(g, row, wanted)] = present
                g.site[base + _after(g, at)], changed = wanted, True
        if not changed:
            return


@helper
def similarity(g: Genes, row: int, start: int, end: int) -> float:
    """Return the largest share of a normal plan's legs that a row has, and note that plan."""
    best = -1.0
    for normal in range(g.normals):
        kept, base, before = 0, normal * g.sites, start
        for at in range(row * g.size, (row + 1) * g.size):
            v = g.site[at]
            kept += g.precedes[base + v] == before
            before = v
            if g.last[at]:
                kept += g.follows[base + v] == end
                before = start
        if kept / g.legs[normal] > best:
            best, g.closest[row] = kept / g.legs[normal], normal
    return best


@inlined
def _after(g: Genes, at: int) -> int:
    return at + 1 if at + 1 < g.size else 0


@inlined
def _position(g: Genes, row: int, site: int) -> int:
    at = 0
    while g.site[row * g.size + at] != site:
        at += 1
    return at


@helper
def _reverse(g: Genes, row: int, low: int, high: int) -> None:
    """Reverse the positions from `low` to `high`, both included, round the ring."""
    base = row * g.size
    for _ in range(((high - low) % g.size + 1) >> 1):
        g.site[base + low], g.site[base + high] = g.site[base + high], g.site[base + low]
        low, high = _after(g, low), (high if high else g.size) - 1
