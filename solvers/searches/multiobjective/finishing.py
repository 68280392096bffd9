"""Turn the draft into a plan that keeps every rule: repair, the depot's place and the objectives.

The state is scratch space here: a route is written into it to learn its cost and what it breaks.
"""

import math
from typing import Any

from routelab.solvers.core.edits import rewrite
from routelab.solvers.core.problem import Problem, distance
from routelab.solvers.core.state import NEVER, State, below
from routelab.solvers.jit import helper, inlined
from routelab.solvers.searches.multiobjective.pool import Pool


@helper
def finish(p: Problem, s: State, g: Pool, row: int) -> None:
    """Write the draft into a row. Stops for which no vehicle is left stay out."""
    for vehicle_type in range(p.type_count):
        g.spare[vehicle_type] = p.vehicle_type[vehicle_type].count
    for r in range(g.drafts):
        g.spare[g.draft[r].vehicle_type] -= 1
    g.routes[row] = 0
    for r in range(g.drafts - 1, -1, -1):  # the first parent's routes lose their vehicles last
        draft, v = g.draft[r], p.nowhere + r
        for k in range(draft.size):
            v = g.line[k] = g.next[v]
        g.spare[draft.vehicle_type] += 1
        if draft.changed or g.spare[draft.vehicle_type] <= 0:
            _repair(p, s, g, row, draft)
        else:
            _write(g, row, draft, 0, 0)


@helper
def _repair(p: Problem, s: State, g: Pool, row: int, draft: Any) -> None:
    """Make a route of as many stops of `line` as fit, and so on with the rest."""
    low, high, own = 0, draft.size, draft.vehicle_type
    while low < high:
        vehicle_type, size, shift = own, 0, below(s, p.type_count)
        for tried in range(p.type_count + 1):
            vehicle_type = (shift + tried) % p.type_count if tried else own
            if g.spare[vehicle_type] > 0 and (tried == 0 or vehicle_type != own):
                size = _fitting(p, s, g, vehicle_type, low, high)
            if size:
                break
        if size:
            draft.vehicle_type, draft.size, draft.changed = vehicle_type, size, 1
            turn = _place_depot(p, s, g, draft, low)
            _measure(p, g, draft, low)
            _write(g, row, draft, low, turn)
        low = high if g.inserts else low + max(1, size)
        s.work += 2 * size + p.type_count


@helper
def _fitting(p: Problem, s: State, g: Pool, vehicle_type: int, low: int, high: int) -> int:
    """Return how many stops from `line[low]` on one vehicle can serve."""
    room, most = p.vehicle_type[vehicle_type].capacity, 0
    while low + most < high and p.site[g.line[low + most]].demand <= room:
        room -= p.site[g.line[low + most]].demand
        most += 1
    if not (p.timed or p.rich) or (low == 0 and _cost(p, s, g, vehicle_type, 0, most, 0) < NEVER):
        return most
    good, bad = 0, most + 1
    while bad - good > 1:  # doubling, and then bisection
        size = min(2 * good + 1, (good + bad) >> 1)
        fits = _cost(p, s, g, vehicle_type, low, size, 0) < NEVER
        good, bad = (size, bad) if fits else (good, size)
    return good


@helper
def _cost(
    p: Problem, s: State, g: Pool, vehicle_type: int, low: int, size: int, turn: int
) -> float:
    """Return the cost of a segment of `line` with its first `turn` stops put last, or NEVER."""
    for k in range(size):
        s.line[k] = g.line[low + _turned(k, turn, size)]
    rewrite(p, s, p.type_count, vehicle_type, 0, size)
    route = s.route[p.type_count]
    return NEVER if route.excess_load or route.time_violation or route.barred else float(route.cost)


@inlined
def _turned(k: int, turn: int, size: int) -> int:
    return k + turn - size * (k + turn >= size)


@inlined
def _place_depot(p: Problem, s: State, g: Pool, tour: Any, low: int) -> int:
    """Close the stops into a cycle, and open it where the depot adds least, if the rules allow.

    Set the cost, and return how many stops go from the front to the end.
    """
    vehicle, a = p.vehicle_type[tour.vehicle_type], g.line[low + tour.size - 1]
    turn = least = ring = 0
    for k in range(tour.size):
        b = g.line[low + k]
        leg = distance(p, a, b)
        added = distance(p, a, vehicle.end) + distance(p, vehicle.start, b) - leg
        if k == 0 or added < least:
            turn, least = k, added
        ring, a = ring + leg, b
    if not (p.timed or p.rich):
        tour.cost = vehicle.fixed + vehicle.rate * (ring + least)
        return turn
    tour.cost = _cost(p, s, g, tour.vehicle_type, low, tour.size, 0)
    turned = _cost(p, s, g, tour.vehicle_type, low, tour.size, turn) if turn else NEVER
    if turned >= tour.cost:
        return 0
    tour.cost = turned
    return turn


@inlined
def _measure(p: Problem, g: Pool, tour: Any, low: int) -> None:
    """Set a route's centre, and its share of the helper objectives that are on."""
    g.now += 1
    x = y = compactness = connectivity = 0.0
    for k in range(low, low + tour.size):
        v = g.line[k]
        x, y, g.stamp[v] = x + g.x[v], y + g.y[v], g.now
    for k in range(low, low + tour.size * g.by_compactness):
        dx, dy = g.x[g.line[k]] - x / tour.size, g.y[g.line[k]] - y / tour.size
        compactness += math.sqrt(dx * dx + dy * dy)
    for rank in range(g.linked):
        parted = 0
        for k in range(low, low + tour.size):
            parted += g.stamp[p.close[g.line[k] * p.width + rank]] != g.now
        connectivity += parted * g.nearness[rank]
    tour.x, tour.y, tour.compactness, tour.connectivity = x, y, _rounded(compactness), connectivity


@inlined
def _rounded(value: float) -> float:
    """Round, so that the order of a sum cannot make one of two equal plans dominate the other."""
    return int(value * 2.0**30 + 0.5) * 2.0**-30


@inlined
def _write(g: Pool, row: int, tour: Any, low: int, turn: int) -> None:
    """Add a route through a segment of `line` to a row."""
    at, tour.low = row * g.width + g.routes[row], 0
    if g.routes[row]:
        tour.low = g.tour[at - 1].low + g.tour[at - 1].size
    g.tour[at] = tour
    g.routes[row] += 1
    g.spare[tour.vehicle_type] -= 1
    size, start, changed = tour.size, row * g.width + tour.low, tour.changed
    for k in range(size):
        v = g.line[low + _turned(k, turn, size)]
        g.stop[start + k], g.changed[v] = v, changed
