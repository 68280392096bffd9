"""How a draft comes about: at random, or by route inheritance, and then the six mutations."""

import math

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import State, below, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.searches.multiobjective.pool import Pool, append, drop_draft, open_draft, swap

MUTATIONS = ("2-opt*", "or-opt", "relocate", "exchange", "merge", "divide")
TAILS, OR_OPT, RELOCATE, EXCHANGE, MERGE, DIVIDE = range(6)
_OR_OPT_SIZE = 3
_RETRIED = 20  # the most stops that a child takes up although both parents leave them out


@helper
def random_draft(p: Problem, s: State, g: Pool) -> None:
    """Draft the stops in a random order, as routes of the average size."""
    for k in range(g.stops):
        other = below(s, k + 1)
        g.line[k] = g.line[other]
        g.line[other] = g.servable[k]
    g.drafts = 0
    for low in range(0, g.stops, g.route_size):
        r = open_draft(g, below(s, p.type_count))
        last, g.drafts = p.nowhere + r, r + 1
        for k in range(low, min(g.stops, low + g.route_size)):
            last = append(g, r, last, g.line[k])


@helper
def cross(p: Problem, s: State, g: Pool, first: int, second: int) -> None:
    """Draft half the routes of one row, and what they leave of the routes of another."""
    g.drafts, g.now, routes = 0, g.now + 1, g.routes[first]
    half = (routes + below(s, 2)) >> 1
    if g.adjacent:
        _inherit_adjacent(p, s, g, first, half)
    for r in range(routes):
        if g.drafts < half and below(s, routes - r) < half - g.drafts:
            _inherit(p, g, first, r)
    for r in range(g.routes[second]):
        _inherit(p, g, second, r)
    if not g.inserts:
        _retry_absent(p, s, g)
    while g.drafts > max(1, routes):
        smallest = half
        for r in range(half, g.drafts):
            smallest = r if g.draft[r].size < g.draft[smallest].size else smallest
        if not g.inserts:
            _join_nearest(p, g, smallest)
        drop_draft(p, g, smallest)
        s.work += g.drafts


@inlined
def _inherit_adjacent(p: Problem, s: State, g: Pool, row: int, count: int) -> None:
    """Inherit the routes whose centres are nearest to that of a random one."""
    centre = g.tour[row * g.width + below(s, g.routes[row])]
    for r in range(g.routes[row]):
        tour = g.tour[row * g.width + r]
        dx = tour.x / tour.size - centre.x / centre.size
        dy = tour.y / tour.size - centre.y / centre.size
        g.key[r] = dx * dx + dy * dy
    for _ in range(count):
        chosen = 0
        for r in range(g.routes[row]):
            chosen = r if g.key[r] < g.key[chosen] else chosen
        g.key[chosen] = math.inf
        _inherit(p, g, row, chosen)
    s.work += count * count


@helper
def _inherit(p: Problem, g: Pool, row: int, route: int) -> None:
    """Draft the stops of a parent's route that the child does not have yet."""
    tour = g.tour[row * g.width + route]
    r = open_draft(g, tour.vehicle_type)
    last, low = p.nowhere + r, row * g.width + tour.low
    for at in range(low, low + tour.size):
        v = int(g.stop[at])
        if g.stamp[v] != g.now:
            g.stamp[v], last = g.now, append(g, r, last, v)
    if g.draft[r].size == tour.size:
        g.draft[r] = tour
        g.draft[r].changed = 0
    g.drafts += g.draft[r].size > 0


@helper
def _retry_absent(p: Problem, s: State, g: Pool) -> None:
    absent = g.stops
    for r in range(g.drafts):
        absent -= g.draft[r].size
    left, at = min(absent, _RETRIED), below(s, g.stops)
    while left > 0:
        v, at = g.servable[at], (at + 1) % g.stops
        if g.stamp[v] != g.now:
            r = open_draft(g, below(s, p.type_count))
            append(g, r, p.nowhere + r, v)
            g.drafts, left = r + 1, left - 1


@helper
def _join_nearest(p: Problem, g: Pool, r: int) -> None:
    """Move the stops of draft r to the end of the draft with the nearest centre."""
    (x, y), nearest, least = _centre(p, g, r), r, math.inf
    for other in range(g.drafts):
        there = _centre(p, g, other)
        apart = (there[0] - x) ** 2 + (there[1] - y) ** 2
        if other != r and apart < least:
            nearest, least = other, apart
    giver, taker = g.draft[r], g.draft[nearest]
    taker.x, taker.y = taker.x + giver.x, taker.y + giver.y
    swap(p, g, (r, 0, giver.size), (nearest, taker.size, 0))


@inlined
def _centre(p: Problem, g: Pool, r: int) -> tuple[float, float]:
    draft = g.draft[r]
    depot, share = p.vehicle_type[draft.vehicle_type].start, 1 / (draft.size + 1)
    return (draft.x + g.x[depot]) * share, (draft.y + g.y[depot]) * share


@helper
def mutate(p: Problem, s: State, g: Pool) -> None:
    """Apply this generation's mutation a binomial number of times: a small chance for each stop."""
    if g.mutations <= 0 or g.drafts == 0:
        return
    miss, passed = math.log1p(-min(g.mutations / g.stops, 0.5)), 0.0
    while True:  # the gaps between the stops that are hit are geometric
        passed += 1 + math.log(1 - uniform(s)) / miss // 1
        if passed > g.stops:
            return
        mutate_once(p, s, g)


@helper
def mutate_once(p: Problem, s: State, g: Pool) -> None:
    """Make one mutation at a random place, whatever rule it breaks."""
    a, mutation = below(s, g.drafts), g.mutation
    size = g.draft[a].size
    at = below(s, size)
    if mutation == OR_OPT:
        count, spare = 1 + below(s, min(_OR_OPT_SIZE, size - at)), open_draft(g, 0)
        swap(p, g, (a, at, count), (spare, 0, 0))
        swap(p, g, (a, below(s, size - count + 1), 0), (spare, 0, count))
    elif mutation == DIVIDE and size > 1:
        at, new = 1 + below(s, size - 1), open_draft(g, below(s, p.type_count))
        g.drafts += 1
        swap(p, g, (a, at, size - at), (new, 0, 0))
    elif mutation != DIVIDE and g.drafts > 1:
        b = (a + 1 + below(s, g.drafts - 1)) % g.drafts
        other = g.draft[b].size
        place = below(s, other + (mutation != EXCHANGE))
        one, two = (a, at, 1), (b, place, int(mutation == EXCHANGE))
        if mutation == TAILS:
            one, two = (a, at, size - at), (b, place, other - place)
        elif mutation == MERGE:
            one, two = (a, 0, size), (b, other, 0)
        swap(p, g, one, two)
        if g.draft[a].size == 0:
            drop_draft(p, g, a)
