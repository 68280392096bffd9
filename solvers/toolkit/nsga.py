"""The selection of NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), and the hypervolume.

Every objective is minimised. The helpers run inside kernels, and from Python as plain Python.
"""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bundle, Floats, Ints


class Ranking(Bundle):
    """The objectives of a population, and what `rank` makes of them."""

    objectives: int
    value: Floats  # [member * objectives + objective]
    front: Ints  # 0 for a member that no other dominates, 1 for the next layer, and so on
    crowding: Floats  # the room around a member in its front; infinite at the front's ends
    order: Ints  # the members, best first: the head of this list survives
    heir: Ints  # after `survive`: the member that has taken each place
    key: Floats
    latest: Ints  # of each front, while they are sorted out
    link: Ints  # the member that joined a member's front before it; also the sort's spare room

    @classmethod
    def sized(cls, members: int, objectives: int) -> Self:
        """Return a ranking with room for so many members."""
        made = cls(objectives=objectives, value=np.zeros(members * objectives))
        made.front, made.order, made.heir, made.latest, made.link = np.zeros((5, members), np.int64)
        made.crowding, made.key = np.zeros((2, members))
        return made


@helper
def rank(o: Ranking, count: int) -> None:
    """Fill in `front`, `crowding` and `order` for the first `count` members."""
    _sort_into_fronts(o, count)
    for objective in range(o.objectives):
        _add_crowding(o, count, objective)
    for member in range(count):
        o.key[member] = -o.crowding[member]
    _sort(o, count)


@inlined
def tournament(o: Ranking, a: int, b: int) -> int:
    """Return the better of two ranked members: by front, then by room. A tie goes to `a`."""
    if o.front[a] != o.front[b]:
        return a if o.front[a] < o.front[b] else b
    return a if o.crowding[a] >= o.crowding[b] else b


@helper
def survive(o: Ranking, count: int) -> None:
    """Of `count` parents and as many children, all ranked, keep the better half in front.

    Each child that survives takes the place of a parent that does not. `heir` tells the caller
    which plans to move likewise.
    """
    worse = count
    for place in range(count):
        o.heir[place] = place
    for at in range(count):
        child = o.order[at]
        if child >= count:
            while o.order[worse] >= count:
                worse += 1
            place, worse = o.order[worse], worse + 1
            o.heir[place] = child
            o.front[place], o.crowding[place] = o.front[child], o.crowding[child]
            for k in range(o.objectives):
                o.value[place * o.objectives + k] = o.value[child * o.objectives + k]


@helper
def _sort_into_fronts(o: Ranking, count: int) -> None:
    for member in range(count):
        o.order[member], o.front[member], o.crowding[member] = member, 0, 0.0
    for objective in range(o.objectives - 1, -1, -1):
        _sort_by(o, count, objective)
    # In lexicographic order, whatever dominates a member comes before it. If a front dominates it,
    # so does every better one, which allows bisection (Zhang, Tian, Cheng and Jin, 2015).
    fronts = 0
    for at in range(count):
        member, low, high = o.order[at], 0, fronts
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if _beaten(o, middle, member) else (low, middle)
        o.link[member] = o.latest[low] if low < fronts else -1
        o.front[member], o.latest[low], fronts = low, member, max(fronts, low + 1)


@inlined
def _beaten(o: Ranking, front: int, member: int) -> bool:
    """With two objectives, a front's latest member is best in the second, and decides alone."""
    other = o.latest[front]
    while other >= 0:
        if _dominates(o, other, member):
            return True
        other = o.link[other] if o.objectives > 2 else -1
    return False


@inlined
def _dominates(o: Ranking, a: int, b: int) -> bool:
    better = worse = False
    for k in range(o.objectives):
        mine, theirs = o.value[a * o.objectives + k], o.value[b * o.objectives + k]
        better, worse = better | (mine < theirs), worse | (mine > theirs)
    return bool(better > worse)


@helper
def _add_crowding(o: Ranking, count: int, objective: int) -> None:
    _sort_by(o, count, objective)
    low = 0
    for high in range(count):
        if high + 1 < count and o.front[o.order[high + 1]] == o.front[o.order[low]]:
            continue
        extent = o.key[o.order[high]] - o.key[o.order[low]]
        o.crowding[o.order[low]] = o.crowding[o.order[high]] = math.inf
        for at in range(low + 1, high if extent > 0 else 0):
            o.crowding[o.order[at]] += (o.key[o.order[at + 1]] - o.key[o.order[at - 1]]) / extent
        low = high + 1


@helper
def _sort_by(o: Ranking, count: int, objective: int) -> None:
    for member in range(count):
        o.key[member] = o.value[member * o.objectives + objective]
    _sort(o, count)


@helper
def _sort(o: Ranking, count: int) -> None:
    """Sort `order` by front and then by key. It is stable."""
    width = 1
    while width < count:
        for low in range(0, count - width, 2 * width):
            _merge(o, low, low + width, min(count, low + 2 * width))
        width *= 2


@inlined
def _merge(o: Ranking, low: int, middle: int, high: int) -> None:
    if not _precedes(o, o.order[middle], o.order[middle - 1]):
        return
    for at in range(low, middle):
        o.link[at] = o.order[at]
    left, right = low, middle
    while left < middle:
        a, b = o.link[left], o.order[min(right, high - 1)]
        overtakes = int((right < high) & _precedes(o, b, a))
        o.order[left + right - middle] = a + (b - a) * overtakes
        left, right = left + 1 - overtakes, right + overtakes


@inlined
def _precedes(o: Ranking, a: int, b: int) -> bool:
    return bool((o.front[a] < o.front[b]) | ((o.front[a] == o.front[b]) & (o.key[a] < o.key[b])))


def non_dominated(points: ArrayLike) -> NDArray[np.intp]:
    """Return the rows that no other dominates, in lexicographic order. Of equal rows, the first."""
    values = np.asarray(points, np.float64)
    if not len(values):
        return np.zeros(0, np.intp)
    order = np.lexsort(values.T[::-1])
    covers = np.logical_and.reduce([column[:, None] <= column for column in values[order].T])
    return np.compress(~np.triu(covers, 1).any(axis=0), order)


def hypervolume(points: ArrayLike, reference: ArrayLike) -> float:
    """Return the volume that the points dominate, up to the reference. For two or more objectives.

    It is exact, by slices along the first objective, and meant for a few objectives.
    """
    corner = np.asarray(reference, np.float64)
    values = np.asarray(points, np.float64).reshape(-1, len(corner))
    values = values[(values < corner).all(axis=1)]
    values = values[np.argsort(values[:, 0])]
    widths = np.diff(values[:, 0], append=corner[0])
    if len(corner) == 2:
        return float(widths @ (corner[1] - np.minimum.accumulate(values[:, 1])))
    slices = np.flatnonzero(widths)
    return float(sum(widths[k] * hypervolume(values[: k + 1, 1:], corner[1:]) for k in slices))
