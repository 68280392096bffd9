"""Where the nodes and ways of an OpenStreetMap file are."""

from array import array
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from routelab.instances.roads.network import Ints, spread
from routelab.instances.travel import Floats


class Rows:
    """Finds ids in a list. Files that were joined from two extracts hold some twice."""

    def __init__(self, ids: Any) -> None:
        ids = np.asarray(ids, np.int64)
        self._order = None if (ids[1:] >= ids[:-1]).all() else np.argsort(ids, kind="stable")
        self._sorted = ids if self._order is None else ids[self._order]

    def of(self, ids: Any) -> Ints:
        """Return the first row of each id, or -1."""
        ids = np.asarray(ids, np.int64)
        if not len(self._sorted):
            return np.full(len(ids), -1)
        rows: Ints = np.searchsorted(self._sorted, ids)
        missing = self._sorted.take(rows, mode="clip") != ids
        if self._order is not None:
            rows = self._order.take(rows, mode="clip")
        rows[missing] = -1
        return rows


class Shapes:
    """Gathers nodes and ways in any order. Once it has been asked, it takes no more."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Forget everything."""
        vars(self).clear()
        self.nodes, self._places = array("q"), array("d")
        self.refs = array("q")
        """The nodes of all ways in a row."""
        self._ways, self._bounds = array("q"), array("q", [0])

    def add_node(self, node: int, longitude: float, latitude: float) -> None:
        """Note where a node is."""
        self.nodes.append(node)
        self._places.extend((longitude, latitude))

    def add_way(self, way: int, refs: Iterable[int]) -> None:
        """Note the nodes of a way."""
        self.refs.extend(refs)
        self._ways.append(way)
        self._bounds.append(len(self.refs))

    @cached_property
    def node_rows(self) -> Rows:
        """Finds nodes in `places`."""
        return Rows(self.nodes)

    @cached_property
    def places(self) -> Floats:
        """Each node's (longitude, latitude). Row -1, for a node that the file lacks, is NaN."""
        self._places.extend((np.nan, np.nan))
        return np.asarray(self._places).reshape(-1, 2)

    def places_of(self, nodes: Any) -> Floats:
        """Return where some nodes are."""
        return self.places[self.node_rows.of(nodes)]

    def along(self, ways: Any) -> tuple[Ints, Ints]:
        """Return the nodes of some ways in a row, after the position of each one's way."""
        rows, bounds = self._way_rows.of(ways), np.asarray(self._bounds)
        owners, steps = spread(np.where(rows < 0, 0, bounds[rows + 1] - bounds[rows]))
        steps += bounds[rows][owners]
        return owners, np.asarray(self.refs)[steps]

    def middles(self, ways: Any) -> Floats:
        """Return the middle of the box around each way, or NaN if the file lacks it."""
        owners, nodes = self.along(ways)
        return middles(owners, self.places_of(nodes), len(ways))

    @cached_property
    def _way_rows(self) -> Rows:
        return Rows(self._ways)


def middles(owners: Ints, places: Floats, count: int) -> Floats:
    """Return the middle of the box around the known places of each owner. They come in order."""
    found = np.full((count, 2), np.nan)
    if len(firsts := np.flatnonzero(np.diff(owners, prepend=-1))):
        low, high = np.fmin.reduceat(places, firsts), np.fmax.reduceat(places, firsts)
        found[owners[firsts]] = (low + high) / 2
    return found
