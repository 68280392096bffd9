"""A graph's cells, each with the weights of the best paths across it: nested dissection.

A cell's *gates* are the vertices whose arcs cross its border: out of it for a search that goes
forward, and into it for one that goes backward. Its *seam* is the gates between its two halves. A
*label* has the weight of the best path within a cell from a start to each gate, or back from an
end. `climb` turns a half's labels into the whole cell's, with two products.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from routelab.instances.roads.network import Ints
from routelab.instances.roads.routing import _minplus
from routelab.instances.roads.routing._graph import Graph
from routelab.instances.roads.routing._minplus import Product
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

FORWARD, BACKWARD = WAYS = 0, 1
_DOING = "Preparing the map's paths"


@dataclass(frozen=True, kw_only=True, eq=False)
class Tables:
    """What is stored. For k = 2 * cell + way, `gates[gate_bounds[k]:gate_bounds[k + 1]]` are the
    sorted gates. The matrices of a cell's `Seam` start at `weights[weight_bounds[cell]]`."""

    gates: Ints
    gate_bounds: Ints
    weights: Floats
    weight_bounds: Ints


class Border(NamedTuple):
    """The gates of one half, for one way.

    Those at `inner` among them are the span `leaving` of the seam, and a search comes back into the
    half at the span `entering`. Those at `outer` are the whole cell's gates at `above`, and
    `across` has the weights within the half from `entering` to them.
    """

    inner: Ints
    outer: Ints
    above: Ints
    leaving: slice
    entering: slice
    across: Floats


class Seam(NamedTuple):
    """`among[way]` has the weights within the cell between the `vertices`; `borders[way][half]`."""

    vertices: Ints
    among: tuple[Floats, Floats]
    borders: list[list[Border]]


class Cells:
    """Searches within a graph's leaves, and carries labels up. The last cell is the whole map."""

    def __init__(self, graph: Graph, tables: Tables) -> None:
        self.graph, self.tables = graph, tables
        self.halves: list[list[int]] = graph.halves.tolist()
        self.spans: list[list[int]] = graph.spans.tolist()
        self.root = len(self.halves) - 1
        self.parents = {half: cell for cell, two in enumerate(self.halves) for half in two}
        self._leaves = np.flatnonzero(graph.halves[:, 0] < 0)
        self.seam, self._links = cache(self._seam), lru_cache(512)(self._leaf_links)

    def __reduce__(self) -> tuple[Any, ...]:
        return Cells, (self.graph, self.tables)  # what it remembers cannot be pickled

    @classmethod
    def build(cls, graph: Graph, watch: Watch) -> "Cells":
        """Weigh the paths across every cell, from the leaves up."""
        gates = _gates(graph, watch)
        sizes = np.array([len(some) for some in gates]).reshape(-1, 2)
        room = np.zeros(len(sizes), np.int64)
        for cell in np.flatnonzero(graph.halves[:, 0] >= 0).tolist():
            one, other = graph.halves[cell]
            seam = [
                len(gates[2 * h]) - _among(gates[2 * cell], gates[2 * h]).sum()
                for h in (one, other)
            ]
            room[cell] = sum(seam) ** 2
            for half, (out, back) in ((one, seam), (other, seam[::-1])):
                room[cell] += back * (sizes[half, 0] - out) + out * (sizes[half, 1] - back)
        cells = cls(
            graph,
            Tables(
                gates=np.concatenate(gates),
                gate_bounds=np.concatenate([[0], sizes.ravel()]).cumsum(),
                weights=np.empty(room.sum()),
                weight_bounds=np.concatenate([[0], room]).cumsum(),
            ),
        )
        efforts = room**1.5 + (room == 0) * 200 * sizes[:, 1] * np.diff(graph.spans)[:, 0]
        shares = np.cumsum(efforts) / max(efforts.sum(), 1)
        quickest = _minplus.product_for(2 * (room**1.5).sum())
        waiting: dict[int, Floats] = {}

        def times(a: Floats, b: Floats) -> Floats:
            watch(_DOING, share)
            return quickest(a, b)

        for cell, share in enumerate([0.0, *shares[:-1].tolist()]):
            watch(_DOING, share)
            if cells.is_leaf(cell):
                waiting[cell] = cells._across_leaf(cell)
            else:
                waiting[cell] = cells._join(cell, [*map(waiting.pop, cells.halves[cell])], times)
        return cells

    def is_leaf(self, cell: int) -> bool:
        return self.halves[cell][0] < 0

    def leaves_of(self, vertices: Ints) -> Ints:
        """Return the leaf in which each vertex's arc ends."""
        beyond: Ints = self.graph.spans[self._leaves, 1]
        return self._leaves[beyond.searchsorted(vertices, "right")]

    def gates(self, cell: int, way: int) -> Ints:
        bounds = self.tables.gate_bounds
        return self.tables.gates[bounds[2 * cell + way] : bounds[2 * cell + way + 1]]

    def columns(self, leaf: int, vertices: Ints) -> Ints:
        """Return a leaf's own numbers of vertices: first those in it, then its forward gates."""
        first, beyond = self.spans[leaf]
        columns, outside = vertices - first, (vertices < first) | (vertices >= beyond)
        columns[outside] = (
            beyond - first + self.gates(leaf, FORWARD).searchsorted(vertices[outside])
        )
        return columns

    def vertices(self, leaf: int) -> Ints:
        """Return the vertex of each of a leaf's `columns`."""
        return np.concatenate([np.arange(*self.spans[leaf]), self.gates(leaf, FORWARD)])

    def search(
        self, leaf: int, way: int, counts: Ints, seeds: Ints, weights: Floats, **options: Any
    ) -> Any:
        """Run Dijkstra's searches in a leaf, each from `counts` of the `seeds` with their weights.

        The result is scipy's, by the leaf's `columns` and then one column for each search.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        links = self._links(leaf, way)
        size = links.shape[0] + len(counts)
        entries = (
            np.concatenate([links.data, weights]),
            np.concatenate([links.indices, self.columns(leaf, seeds)], dtype=np.int32),
            np.concatenate([links.indptr, links.nnz + np.cumsum(counts)], dtype=np.int32),
        )
        graph = csr_array(entries, shape=(size, size))
        return dijkstra(graph, indices=np.arange(links.shape[0], size), **options)

    def to_seam(self, cell: int, half: int, way: int, labels: Floats, times: Product) -> Floats:
        """Return the weights within a cell to its seam, given the labels of half 0 or 1."""
        seam = self.seam(cell)
        own = seam.borders[way][half]
        return times(labels[:, own.inner], seam.among[way][own.leaving])

    def climb(
        self, cell: int, half: int, way: int, labels: Floats, at_seam: Floats, times: Product
    ) -> Floats:
        """Return a cell's labels, given those of half 0 or 1 and their `to_seam`."""
        borders = self.seam(cell).borders[way]
        higher = np.empty((len(labels), len(self.gates(cell, way))))
        for border in borders:
            weights = times(at_seam[:, border.entering], border.across)
            if border is borders[half]:
                np.minimum(weights, labels[:, border.outer], out=weights)
            higher[:, border.above] = weights
        return higher

    def _leaf_links(self, leaf: int, way: int) -> Any:
        from scipy.sparse import csr_array

        if way == BACKWARD:
            return self._links(leaf, FORWARD).T.tocsr()
        graph, (first, beyond) = self.graph, self.spans[leaf]
        rows = graph.rows[first : beyond + 1]
        links, gates = slice(rows[0], rows[-1]), len(self.gates(leaf, FORWARD))
        rows = np.concatenate([rows, np.full(gates, rows[-1])]) - rows[0]
        entries = (
            graph.weights[links],
            self.columns(leaf, graph.heads[links]),
            rows.astype(np.int32),
        )
        return csr_array(entries, shape=(len(rows) - 1,) * 2)

    def _seam(self, cell: int) -> Seam:
        halves = self.halves[cell]
        outer = [[_among(self.gates(cell, w), self.gates(h, w)) for h in halves] for w in WAYS]
        into = [self.gates(h, BACKWARD)[~o] for h, o in zip(halves, outer[BACKWARD], strict=True)]
        middle, size = len(into[0]), len(into[0]) + len(into[1])
        spans, used = (slice(0, middle), slice(middle, size)), self.tables.weight_bounds[cell]

        def take(rows: int, columns: int) -> Floats:
            nonlocal used
            used += rows * columns
            return self.tables.weights[used - rows * columns : used].reshape(rows, columns)

        def borders(way: int) -> Iterator[Border]:
            for k, (half, out) in enumerate(zip(halves, outer[way], strict=True)):
                above = self.gates(cell, way).searchsorted(self.gates(half, way)[out])
                entering, leaving = spans[k ^ way], spans[k ^ way ^ 1]
                across = take(entering.stop - entering.start, len(above))
                yield Border(
                    (~out).nonzero()[0], out.nonzero()[0], above, leaving, entering, across
                )

        among = take(size, size)
        return Seam(np.concatenate(into), (among, among.T), [list(borders(way)) for way in WAYS])

    def _across_leaf(self, leaf: int) -> Floats:
        """Return the weights from each gate into a leaf to each gate out of it."""
        into, out = self.gates(leaf, BACKWARD), self.gates(leaf, FORWARD)
        found = self.search(leaf, FORWARD, np.ones(len(into), int), into, np.zeros(len(into)))
        return np.asarray(found[:, self.columns(leaf, out)])

    def _join(self, cell: int, across: list[Floats], times: Product) -> Floats:
        """Fill a cell's seam from the weights across its halves, and return those across it."""
        seam = self.seam(cell)
        among, sides = seam.among[FORWARD], list(zip(across, *seam.borders, strict=True))
        among[:] = np.inf
        for weights, out, back in sides:
            among[out.entering, out.leaving] = weights[np.ix_(back.inner, out.inner)]
            out.across[:] = weights[np.ix_(back.inner, out.outer)]
            back.across[:] = weights[np.ix_(back.outer, out.inner)].T
        np.fill_diagonal(among, 0.0)
        _minplus.close(among, times)
        rows = []
        for half, (weights, _, back) in enumerate(sides):
            at_seam = self.to_seam(cell, half, FORWARD, labels := weights[back.outer], times)
            rows.append(self.climb(cell, half, FORWARD, labels, at_seam, times))
        return np.concatenate(rows)


def _gates(graph: Graph, watch: Watch) -> list[Ints]:
    """Return the gates of each cell, forward and then backward."""
    out: list[Ints] = []
    into: list[Ints] = []
    cells = list(zip(graph.spans.tolist(), graph.halves.tolist(), strict=True))
    for (first, beyond), (one, other) in cells:
        watch(_DOING, 0.0)
        own = slice(graph.rows[first], graph.rows[beyond])
        heads = graph.heads[own] if one < 0 else np.concatenate([out[one], out[other]])
        out.append(np.unique(heads[(heads < first) | (heads >= beyond)]))
    crossing = np.unique(np.concatenate(out))
    for (first, beyond), (one, other) in cells:
        if one < 0:
            into.append(crossing[slice(*crossing.searchsorted([first, beyond]))])
        else:
            both = np.concatenate([into[one], into[other]])
            into.append(both[~(_among(out[one], both) | _among(out[other], both))])
    return [gates for pair in zip(out, into, strict=True) for gates in pair]


def _among(ordered: Ints, values: Ints) -> Any:
    """Return which values a sorted array holds. It is quicker than `np.isin` on short ones."""
    return ordered.searchsorted(values, "right") > ordered.searchsorted(values)
