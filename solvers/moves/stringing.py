"""Generalised insertion (GENI) and its reverse, after Gendreau, Hertz and Laporte (1992).

Stringing puts a stop between two of its nearest neighbours on a route, which need not follow each
other, and unstringing takes one out. Both mend the route with legs between neighbours.

Count the places round the ring from a vertex i, either way round, and cut after places a < b < c
into stretches A, B, C and D. With ' for a reversed stretch, the ring becomes:

    type I, in or out:   A' B' C D
    type II, in:         B' C A' D
    type II, out:        C' A' B D

Going in, D ends with i and the new stop follows it. Going out, i is the stop that leaves.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.core.journal import commit, price_change, rollback
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import State
from routelab.solvers.jit import helper, kernel
from routelab.solvers.moves.ring import MISSING, Ring, adopt, lay_out, neighbour, new_ring, offer

_PLAIN, _TYPE_I, _TYPE_II_IN, _TYPE_II_OUT = range(4)
_GAIN = -1e-3  # in scaled cost; a smaller fall is rounding
_CALL_WORK = 3_000  # what a call from Python takes

_View = tuple[int, int]
"""The position of vertex i, and the way round: 1 or -1."""


def restring(
    solution: Solution, stops: NDArray[np.int64], neighbours: int = 5
) -> Generator[None, None, int]:
    """Unstring each routed site of `stops` and string it into the same route, if the price falls.

    Return the number of improvements. Each is committed, but the best plan is the caller's to keep.
    """
    p, s, ring = solution.p, solution.s, new_ring(solution.p, neighbours)
    route_of, sizes = s.node["route"].view(np.ndarray), s.route["size"].view(np.ndarray)
    improvements, pause = 0, s.work + BATCH_WORK
    for v in stops.tolist():
        r = int(route_of[v])
        if r >= 0 and sizes[r] > 1:
            improvements += string(p, s, ring, v, r, _GAIN) < _GAIN
        if s.work >= pause:
            yield
            pause = s.work + BATCH_WORK
    return improvements


@kernel(effort=2)
def string(p: Problem, s: State, ring: Ring, v: int, r: int, bound: float) -> float:
    """Return the change in price of stringing stop v into route r. Commit it if under `bound`.

    The route must hold another stop. If it holds v, that is unstrung first. Otherwise v must be
    unrouted, and taking it off the absentees is left to the caller.
    """
    if s.node[v].route == r:
        lay_out(p, s, ring, r, v)
        _offer_removals(p, s, ring)
        adopt(p, s, ring)
    lay_out(p, s, ring, r, v)
    _offer_insertions(p, s, ring)
    adopt(p, s, ring)
    change = price_change(s)
    if change < bound:
        commit(s)
    else:
        rollback(p, s)
    s.work += _CALL_WORK
    return change


@helper
def _offer_insertions(p: Problem, s: State, ring: Ring) -> None:
    """Vertices i and j are near the new stop, k is near i + 1, and m is near j + 1."""
    size, width = ring.size, min(ring.width, ring.size)
    for choice in range(2 * width):
        view = neighbour(p, s, ring, 2 * size, choice >> 1), 1 - 2 * (choice & 1)
        _offer(p, s, ring, view, _PLAIN, 0, 0, 0)
    for at in range(size):  # windows may rule out every place near the stop
        _offer(p, s, ring, (at, 1), _PLAIN, 0, 0, 0)
    for choice in range(2 * width):
        view = neighbour(p, s, ring, 2 * size, choice >> 1), 1 - 2 * (choice & 1)
        for second in range(width):
            j = _place(ring, view, neighbour(p, s, ring, 2 * size, second))
            for third in range(width if j < size else 0):
                k = _near(p, s, ring, view, 1, third)
                if j < k < size:
                    _offer(p, s, ring, view, _TYPE_I, j, k, k)
                for fourth in range(width if j + 1 < k else 0):
                    m = _near(p, s, ring, view, j + 1, fourth)
                    if 1 < m <= j:
                        _offer(p, s, ring, view, _TYPE_II_IN, m - 1, j, k - 1)


@helper
def _offer_removals(p: Problem, s: State, ring: Ring) -> None:
    """Vertex j is near i + 1, k is near i - 1, and m is near k + 1."""
    last, width = ring.size - 1, min(ring.width, ring.size)
    _offer(p, s, ring, (ring.shunned, 1), _PLAIN, 0, 0, 0)
    for choice in range(2 * width):
        view = ring.shunned, 1 - 2 * (choice & 1)
        j = _near(p, s, ring, view, 1, choice >> 1)
        for second in range(width):
            k = _near(p, s, ring, view, last, second)
            if 0 < k < j < last:
                _offer(p, s, ring, view, _TYPE_I, k, j, j)
            for third in range(width if 1 < j < k else 0):
                m = _near(p, s, ring, view, k + 1, third)
                if j <= m < k:
                    _offer(p, s, ring, view, _TYPE_II_OUT, j - 1, m, k)


@helper
def _position(ring: Ring, view: _View, place: int) -> int:
    return view[0] + (place if view[1] > 0 else ring.size - place)


@helper
def _place(ring: Ring, view: _View, position: int) -> int:
    """Return how far round the ring a position is, from 1 to the size. MISSING is 0."""
    place = (position - view[0]) * view[1]
    return 0 if position == MISSING else place if place > 0 else place + ring.size


@helper
def _near(p: Problem, s: State, ring: Ring, view: _View, place: int, rank: int) -> int:
    return _place(ring, view, neighbour(p, s, ring, _position(ring, view, place), rank))


@helper
def _offer(
    p: Problem, s: State, ring: Ring, view: _View, pattern: int, a: int, b: int, c: int
) -> None:
    going_in = ring.shunned == MISSING
    if pattern == _TYPE_II_IN:
        count, places = 3, (b, a + 1, b + 1, c, a, 1)
    elif pattern == _TYPE_II_OUT:
        count, places = 3, (c, b + 1, a, 1, a + 1, b)
    else:
        count, places = 2 if pattern == _TYPE_I else 0, (a, 1, b, a + 1, a, a)
    for k in range(2 * count):
        ring.piece[k] = _position(ring, view, places[k])
    ring.piece[2 * count] = _position(ring, view, c + 1)
    ring.piece[2 * count + 1] = _position(ring, view, ring.size - 1 + going_in)
    ring.piece[2 * count + 2] = ring.piece[2 * count + 3] = 2 * ring.size
    ring.pieces = count + 1 + going_in
    offer(p, s, ring)
