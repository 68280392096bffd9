"""The nearest spot on a set of edges, anywhere on the globe."""

from dataclasses import dataclass

import numpy as np

from routelab.instances.roads.network import Flags, Ints, Network, spread
from routelab.instances.streets import Watch
from routelab.instances.travel import EARTH_RADIUS, Floats, great_circle

_FAN = 8  # the boxes or edges in a box
_AT_ONCE = 128  # places
_AT_THE_END = 0.01  # metres within which a spot is on its edge's junction


@dataclass(frozen=True, kw_only=True, eq=False)
class Boxes:
    """A tree of boxes round the `edges`, in that order: an R-tree that any subset can share.

    Level k has the corners from `levels[k]` on. Each of its boxes holds `_FAN ** (k + 1)` edges.
    """

    edges: Ints
    lows: Floats
    highs: Floats
    levels: Ints

    @classmethod
    def build(cls, network: Network, watch: Watch) -> "Boxes":
        from scipy.spatial import KDTree

        watch("Indexing the streets", 0.0)
        points, firsts = _cartesian(network.points), network.bounds[:-1]
        edges = KDTree(points[firsts], _FAN, compact_nodes=False, balanced_tree=False).indices
        watch("Indexing the streets", 0.5)
        lows, highs = ([f.reduceat(points, firsts)[edges]] for f in (np.minimum, np.maximum))
        while len(lows) == 1 or len(lows[-1]) > 1:
            groups = np.arange(0, len(lows[-1]), _FAN)
            lows.append(np.minimum.reduceat(lows[-1], groups))
            highs.append(np.maximum.reduceat(highs[-1], groups))
        return cls(
            edges=edges,
            lows=np.concatenate(lows[1:]),
            highs=np.concatenate(highs[1:]),
            levels=np.cumsum([0, *map(len, lows[1:-1])]),
        )


class Nearest:
    """Finds spots on the `chosen` edges, of which there must be one."""

    def __init__(self, network: Network, boxes: Boxes, chosen: Flags) -> None:
        self._network, self._boxes = network, boxes
        self._chosen = np.flatnonzero(chosen[boxes.edges])

    def find(self, places: Floats, watch: Watch) -> tuple[Floats, Floats]:
        """Return the nearest mark to each (longitude, latitude), and the metres to it."""
        network, marks = self._network, np.empty(len(places))
        for first in range(0, len(places), _AT_ONCE):
            watch("Finding the nearest roads", first / len(places))
            points = _cartesian(places[first : first + _AT_ONCE])
            marks[first : first + _AT_ONCE] = self._measure(points, *self._candidates(points))
        arcs = 2 * network.edges_at(marks)
        for ends in (network.starts[arcs], network.starts[arcs + 1]):
            marks = np.where(np.abs(marks - ends) < _AT_THE_END, ends, marks)
        return marks, great_circle(places, network.places_at(marks))

    def _candidates(self, points: Floats) -> tuple[Ints, Ints]:
        """Return pairs of a point and an edge that may be its nearest."""
        network, boxes, chosen = self._network, self._boxes, self._chosen
        owner, box = np.arange(len(points)), np.zeros(len(points), np.int64)
        for level in range(len(boxes.levels) - 1, -2, -1):
            size = _FAN ** (level + 1)
            sample = chosen.take(chosen.searchsorted(box * size), mode="clip")
            owner, box, sample = (column[sample // size == box] for column in (owner, box, sample))
            if level < 0:
                break
            # A box matters only if it is no farther than some edge is known to be.
            here, corner = points[owner], boxes.levels[level] + box
            known = _cartesian(network.points[network.bounds[boxes.edges[sample]]]) - here
            outside = here.clip(boxes.lows[corner], boxes.highs[corner]) - here
            bound = np.minimum.reduceat(_squared(known), np.flatnonzero(np.diff(owner, prepend=-1)))
            near = _squared(outside) <= bound[owner] * (1 + 1e-9) + 1e-6
            owner, box = (
                owner[near].repeat(_FAN),
                (box[near, None] * _FAN + np.arange(_FAN)).ravel(),
            )
        return owner, boxes.edges[box]

    def _measure(self, points: Floats, owner: Ints, edges: Ints) -> Floats:
        network = self._network
        pair, step = spread(network.bounds[edges + 1] - network.bounds[edges] - 1)
        owner, firsts = owner[pair], network.bounds[edges][pair] + step
        start = _cartesian(network.points[firsts])
        offset, along = points[owner] - start, _cartesian(network.points[firsts + 1]) - start
        shares = ((offset * along).sum(axis=1) / np.maximum(_squared(along), 1e-12)).clip(0, 1)
        order = np.lexsort((firsts, _squared(offset - shares[:, None] * along), owner))
        best = order[np.diff(owner, prepend=-1) > 0]
        low, high = network.marks[firsts[best]], network.marks[firsts[best] + 1]
        return np.asarray(low + shares[best] * (high - low))


def _squared(vectors: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", vectors, vectors))


def _cartesian(places: Floats) -> Floats:
    east, north = np.radians(places).T
    ring = EARTH_RADIUS * np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), EARTH_RADIUS * np.sin(north)])
