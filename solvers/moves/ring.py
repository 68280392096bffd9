"""A route as a ring through its depot, and the cheapest of the offered ways to reconnect it.

Position 0 is the depot: a leg from it leaves the route's start, and a leg to it reaches the end.
The ring is laid out twice, so that no stretch wraps round, and one more stop follows at `2 * size`.
A reconnection is a cycle of *pieces*, each a stretch from one position to another.
"""

import math

import numpy as np

from routelab.solvers.core.edits import rewrite
from routelab.solvers.core.problem import ENDLESS, Problem, distance, drive
from routelab.solvers.core.state import HARD, State
from routelab.solvers.jit import helper
from routelab.solvers.jit.bundle import Bundle, Ints
from routelab.solvers.rules.routes import serve

MISSING = -1


class Ring(Bundle):
    """Scratch space for one route at a time."""

    route: int
    size: int  # the depot included
    source: Ints  # the site at each position, as the origin of a leg
    target: Ints  # and as its end
    ahead: Ints  # the length from position 0 to each position
    back: Ints  # and from each position back to 0

    width: int  # of the neighbour lists
    near: Ints  # [position * width + rank]; the extra stop's list is at position `size`
    gap: Ints
    listed: Ints  # whether a position's list is filled in
    shunned: int  # a position that is nobody's neighbour

    pieces: int  # the offer
    piece: Ints  # [2 * k] is where piece k is entered, and [2 * k + 1] where it is left
    least: float  # the price of the best offer, its plain load aside
    best_pieces: int
    best_piece: Ints
    loop: Ints


def new_ring(p: Problem, width: int) -> Ring:
    """Return room for any route, with `width` neighbours for each position."""
    room = p.nowhere - p.first + 2
    ring = Ring(width=max(1, min(width, room)))
    ring.source, ring.target, ring.ahead, ring.back = np.empty((4, 2 * room), np.int64)
    ring.listed, ring.loop, ring.gap = np.empty((3, room), np.int64)
    ring.near = np.empty(room * ring.width, np.int64)
    ring.piece, ring.best_piece = np.empty((2, 10), np.int64)
    return ring


@helper
def lay_out(p: Problem, s: State, ring: Ring, r: int, extra: int) -> None:
    """Make the ring that of route r, with the stop `extra` beside it, and forget all offers."""
    v, size = s.route[r].head, s.route[r].size + 1
    ring.route, ring.size, ring.shunned, ring.least = r, size, MISSING, math.inf
    for at in range(size):
        ring.source[at] = ring.source[at + size] = s.node[v].site
        ring.target[at] = ring.target[at + size] = s.node[v if at else v + 1].site
        if ring.source[at] == extra:
            ring.shunned = at
        ring.listed[at], v = 0, s.node[v].next
    ring.source[2 * size] = ring.target[2 * size] = extra
    ring.ahead[0] = ring.back[0] = ring.listed[size] = 0
    for at in range(2 * size):
        ring.ahead[at + 1] = ring.ahead[at] + _leg(p, ring, at, at + 1)
        ring.back[at + 1] = ring.back[at] + _leg(p, ring, at + 1, at)
    s.work += 4 * size


@helper
def _leg(p: Problem, ring: Ring, a: int, b: int) -> int:
    return distance(p, ring.source[a], ring.target[b])


@helper
def neighbour(p: Problem, s: State, ring: Ring, at: int, rank: int) -> int:
    """Return the position that is the `rank`-th nearest to position `at`, or MISSING."""
    own = at - ring.size if at >= ring.size else at
    first = own * ring.width
    if not ring.listed[own]:
        ring.listed[own] = 1
        for k in range(ring.width):
            ring.near[first + k], ring.gap[k] = MISSING, ENDLESS
        for other in range(ring.size):
            gap, k = _leg(p, ring, at, other), ring.width - 1
            if other == 0 or not p.symmetric:  # the way to an open end says nothing
                back = _leg(p, ring, other, at)
                gap = min(gap, back) if other else back
            if gap < ring.gap[k] and other != own and other != ring.shunned:
                while k and gap < ring.gap[k - 1]:
                    ring.near[first + k], ring.gap[k] = ring.near[first + k - 1], ring.gap[k - 1]
                    k -= 1
                ring.near[first + k], ring.gap[k] = other, gap
        s.work += ring.size
    return int(ring.near[first + rank])


@helper
def offer(p: Problem, s: State, ring: Ring) -> None:
    """Price the cycle of pieces in both directions, and remember it if it is the best so far.

    Its length takes constant time. Only a cycle that is short enough is written into the route to
    be checked against the rules, so the route is undefined until `adopt`.
    """
    vehicle_type, ends = p.vehicle_type[s.route[ring.route].vehicle_type], 2 * ring.pieces
    for _ in range(2):
        length, last = 0, ring.piece[ends - 1]
        for k in range(ring.pieces):
            a, b = ring.piece[2 * k], ring.piece[2 * k + 1]
            inside = ring.ahead[b] - ring.ahead[a] if a <= b else ring.back[a] - ring.back[b]
            length, last = length + _leg(p, ring, last, a) + inside, b
        price = vehicle_type.fixed + vehicle_type.rate * length
        if price < ring.least and (p.timed or p.rich):
            price = _full_price(p, s, ring, price)
        if price < ring.least:
            ring.least, ring.best_pieces = price, ring.pieces
            for k in range(ends):
                ring.best_piece[k] = ring.piece[k]
        for k in range(ring.pieces):
            ring.piece[k], ring.piece[ends - 1 - k] = ring.piece[ends - 1 - k], ring.piece[k]
    s.work += 4 * ends


@helper
def _full_price(p: Problem, s: State, ring: Ring, driving: float) -> float:
    route, count = s.route[ring.route], _write_line(s, ring)
    a, clock = p.vehicle_type[route.vehicle_type].start, p.vehicle_type[route.vehicle_type].opens
    for at in range(count if p.timed else 0):  # most reversals are soon too late
        v, site = s.line[at], p.site[s.line[at]]
        arrival = clock + drive(p, a, v, distance(p, a, v))
        clock, warp = serve(arrival, site.opens, site.closes, site.service)
        a, driving = v, driving + warp * s.time_rate
        if driving >= ring.least:
            return driving
    rewrite(p, s, ring.route, route.vehicle_type, 0, count)
    broken = (
        route.excess_peak * s.load_rate + route.time_violation * s.time_rate + route.barred * HARD
    )
    return float(route.cost + broken)


@helper
def adopt(p: Problem, s: State, ring: Ring) -> None:
    """Write the best offer into the route."""
    ring.pieces = ring.best_pieces
    for k in range(2 * ring.pieces):
        ring.piece[k] = ring.best_piece[k]
    rewrite(p, s, ring.route, s.route[ring.route].vehicle_type, 0, _write_line(s, ring))


@helper
def _write_line(s: State, ring: Ring) -> int:
    """Put the offer's stops into `line`, from the depot on. Return how many they are."""
    count = depot = 0
    for k in range(ring.pieces):
        a, b = ring.piece[2 * k], ring.piece[2 * k + 1]
        for step in range(abs(b - a) + 1):
            at = a + step if a <= b else a - step
            if at == 0 or at == ring.size:
                depot = count
            ring.loop[count] = ring.source[at]
            count += 1
    for k in range(1, count):
        s.line[k - 1] = ring.loop[depot + k if depot + k < count else depot + k - count]
    s.work += count
    return count - 1
