"""A network that is prepared for finding the fastest drives."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from routelab.instances.roads import cache
from routelab.instances.roads.network import Ints, Network
from routelab.instances.roads.routing import _graph
from routelab.instances.roads.routing._cells import Cells, Tables
from routelab.instances.roads.routing._graph import Graph
from routelab.instances.roads.routing._nearest import Boxes
from routelab.instances.roads.routing._spots import Spots
from routelab.instances.roads.routing._table import table
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Floats

_STORED: tuple[Any, ...] = Graph, Tables, Boxes
_DERIVED = "marks", "starts", "heads"  # a network's cached properties, which are slow on a region


@dataclass(frozen=True, eq=False)
class Router:
    """A network with the km/h of each road class. Any thread may use it.

    `pieces` numbers the sets of open edges that meet, whichever way they may be driven.
    """

    network: Network
    speeds: tuple[float, ...]
    cells: Cells
    boxes: Boxes
    pieces: Ints

    @classmethod
    def prepare(
        cls, network: Network, speeds: Sequence[float], watch: Watch = unwatched
    ) -> "Router":
        """Prepare a network, which is slow on a large one, or take that from the cache."""
        by_class = np.array(speeds, np.float64)
        name = cache.key(digest(network), by_class.tobytes())
        if kept := cache.load(name):
            vars(network).update({part: kept[part] for part in _DERIVED})
            graph, tables, boxes = (
                kind(**{part.name: kept[f"{kind.__name__}.{part.name}"] for part in fields(kind)})
                for kind in _STORED
            )
            return cls(network, tuple(speeds), Cells(graph, tables), boxes, kept["pieces"])
        graph = _graph.build(network, by_class, watch)
        boxes, pieces = Boxes.build(network, watch), _pieces(network)
        cells = Cells.build(graph, watch)
        arrays = {
            f"{type(whole).__name__}.{part.name}": getattr(whole, part.name)
            for whole in (graph, cells.tables, boxes)
            for part in fields(whole)
        }
        arrays |= {part: getattr(network, part) for part in _DERIVED}
        cache.store(name, arrays | {"pieces": pieces})
        return cls(network, tuple(speeds), cells, boxes, pieces)

    @property
    def graph(self) -> Graph:
        return self.cells.graph

    def spots(self, marks: Floats) -> Spots:
        """Return the ways to leave and reach some marks."""
        return Spots(self.network, np.array(self.speeds), self.cells, marks)

    def matrices(
        self, origins: Floats, targets: Floats, watch: Watch = unwatched
    ) -> tuple[Floats, Floats]:
        """Return the metres and the seconds from some marks to others.

        A mark that is NaN has infinite legs.
        """
        marks = np.unique(np.concatenate([origins, targets]))
        marks = marks[~np.isnan(marks)]
        rows, columns = (np.unique(marks.searchsorted(m[~np.isnan(m)])) for m in (origins, targets))
        weights = table(self.cells, self.spots(marks), rows, columns, watch)
        weights = np.pad(weights, (0, 1), constant_values=np.inf)  # NaN sorts last
        weights = weights[
            np.ix_(marks[rows].searchsorted(origins), marks[columns].searchsorted(targets))
        ]
        return self.graph.figures(weights)


def digest(network: Network) -> bytes:
    """Return what is the same for two networks only if they have the same drives."""
    found = hashlib.sha256(repr(network.turning).encode())
    for part in fields(network):
        if isinstance(value := getattr(network, part.name), np.ndarray):
            found.update(f"{part.name} {value.dtype} {value.shape}".encode())
            found.update(np.ascontiguousarray(value).data)
    return found.digest()


def _pieces(network: Network) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends = network.tails.reshape(-1, 2)
    tails, heads = ends[(network.limits[::2] > 0) | (network.limits[1::2] > 0)].T
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(ends.max() + 1,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1][ends[:, 0]])
