"""The arcs of single drives, found like the table's weights and then unfolded cell by cell."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from routelab.instances.roads.network import Ints
from routelab.instances.roads.routing import _minplus
from routelab.instances.roads.routing._cells import BACKWARD, FORWARD, Cells
from routelab.instances.roads.routing._spots import Spots
from routelab.instances.travel import Floats

_SAME = 1 + 1e-15  # sums beyond 2**53 are rounded


class _Search:
    """A search from some seeds in a leaf. Its labels in the cells above are made when asked for."""

    def __init__(self, cells: Cells, leaf: int, way: int, seeds: Ints, weights: Floats) -> None:
        self._cells, self.leaf, self._way = cells, leaf, way
        counts = np.array([len(seeds)])
        found, before = cells.search(leaf, way, counts, seeds, weights, return_predecessors=True)
        self.found, self._before = found[0, :-1], before[0]
        self._labels = {leaf: found[:, cells.columns(leaf, cells.gates(leaf, way))]}

    def half_of(self, cell: int) -> int:
        """Return the half of a cell that holds the leaf. Each cell comes after its halves."""
        return int(self.leaf > self._cells.halves[cell][0])

    def label(self, cell: int) -> Floats:
        if cell not in self._labels:
            cells, half = self._cells, self.half_of(cell)
            below = self.label(cells.halves[cell][half])[None]
            at_seam = cells.to_seam(cell, half, self._way, below, _minplus.product)
            self._labels[cell] = cells.climb(
                cell, half, self._way, below, at_seam, _minplus.product
            )
        return np.asarray(self._labels[cell][0])

    def trail(self, column: int) -> list[int]:
        """Return the vertices from one of the leaf's columns back to a seed."""
        columns, before = [], self._before
        while column < len(self.found):
            columns.append(column)
            column = before[column]
        return list(self._cells.vertices(self.leaf)[columns].tolist())


_End = _Search | int
"""Where a path within a cell begins or ends: at a search's seeds, or at one of the cell's gates."""


class _Crossing(NamedTuple):
    """The best path that meets a cell's seam: first and last at these positions in it."""

    weight: float
    first: int
    last: int
    before: float
    after: float


class Drives:
    """Finds the drives between spots, and remembers its latest searches."""

    def __init__(self, cells: Cells, spots: Spots) -> None:
        self._cells, self._spots = cells, spots
        self._searches = lru_cache(256)(self._searches_of)
        self._from_gate = lru_cache(512)(self._search_from_gate)

    def find(self, origin: int, target: int) -> tuple[Ints, float, float] | None:
        """Return a drive's arcs, its mark on the first and that on the last, if it has any arcs."""
        spots, cells = self._spots, self._cells
        if origin == target or spots.junctions[origin] == spots.junctions[target] >= 0:
            return None
        out, back = (
            np.arange(*ends.spots.searchsorted([spot, spot + 1]))
            for ends, spot in zip(spots.ends, (origin, target), strict=True)
        )
        leaving, reaching = spots.ends
        direct = spots.direct(out[:, None], back)
        best, way = direct.min(initial=np.inf), None
        for start, end in product(
            self._searches(FORWARD, origin), self._searches(BACKWARD, target)
        ):
            cell = start.leaf
            if cell == end.leaf and (weight := (start.found + end.found).min()) < best:
                best, way = weight, (cell, start, end)
            while cell != cells.root:
                holds_end = cells.spans[cell][0] <= cells.spans[end.leaf][0] < cells.spans[cell][1]
                if (
                    holds_end
                    and sum(s.label(cell).min(initial=np.inf) for s in (start, end)) >= best
                ):
                    break  # no way out of this cell and back is quicker
                cell = cells.parents[cell]
                if cells.spans[cell][0] <= cells.spans[end.leaf][0] < cells.spans[cell][1]:
                    weight = self._crossing(cell, start, end).weight
                    if weight < best:
                        best, way = weight, (cell, start, end)
        if best == np.inf:
            return None
        if way is None:
            first, last = np.unravel_index(direct.argmin(), direct.shape)
            vertices, began, ended = [leaving.arcs_of[out[first]]], out[first], back[last]
        else:
            vertices = list(self._unfold(*way, best))
            began = out[
                np.where(
                    leaving.vertices[out] == vertices[0], leaving.weights[out], np.inf
                ).argmin()
            ]
            ended = back[
                np.where(
                    reaching.vertices[back] == vertices[-1], reaching.weights[back], np.inf
                ).argmin()
            ]
            vertices.append(reaching.arcs_of[ended])
        return cells.graph.arcs[vertices], leaving.marks[began], reaching.marks[ended]

    def _searches_of(self, way: int, spot: int) -> list[_Search]:
        ends = self._spots.ends[way]
        starts = range(*ends.bounds.searchsorted(ends.spots.searchsorted([spot, spot + 1])))
        spans = [(int(ends.leaves[s]), slice(*ends.bounds[s : s + 2])) for s in starts]
        return [
            _Search(self._cells, leaf, way, ends.vertices[span], ends.weights[span])
            for leaf, span in spans
        ]

    def _search_from_gate(self, leaf: int, gate: int) -> _Search:
        return _Search(self._cells, leaf, FORWARD, np.array([gate]), np.zeros(1))

    def _to_seam(self, cell: int, way: int, end: _End) -> tuple[int, Floats]:
        """Return the half that an end is in, and its weights within that half to the seam."""
        cells, borders = self._cells, self._cells.seam(cell).borders
        if isinstance(end, _Search):
            half = end.half_of(cell)
            return half, end.label(cells.halves[cell][half])[borders[way][half].inner]
        gate = cells.gates(cell, 1 - way).searchsorted(end)
        half = int(gate in borders[1 - way][1].above)
        border = borders[1 - way][half]
        return half, border.across[:, border.above.searchsorted(gate)]

    def _crossing(self, cell: int, start: _End, end: _End) -> _Crossing:
        seam = self._cells.seam(cell)
        (one, before), (other, after) = (
            self._to_seam(cell, FORWARD, start),
            self._to_seam(cell, BACKWARD, end),
        )
        rows, columns = seam.borders[FORWARD][one].leaving, seam.borders[BACKWARD][other].leaving
        sums = before[:, None] + seam.among[FORWARD][rows, columns]
        sums += after
        if not sums.size:
            return _Crossing(np.inf, 0, 0, 0.0, 0.0)
        row, column = divmod(int(sums.argmin()), len(after))
        return _Crossing(
            sums[row, column], rows.start + row, columns.start + column, before[row], after[column]
        )

    def _unfold(self, cell: int, start: _End, end: _End, weight: float) -> Iterator[int]:
        """Yield the vertices of the best path in a cell, whose weight is known.

        A gate at which it starts is left out, so that paths can be joined.
        """
        cells = self._cells
        if cells.is_leaf(cell):
            yield from self._in_leaf(cell, start, end)
            return
        halves, crossing = cells.halves[cell], self._crossing(cell, start, end)
        one, other = self._to_seam(cell, FORWARD, start)[0], self._to_seam(cell, BACKWARD, end)[0]
        if one == other and crossing.weight > weight * _SAME:
            yield from self._unfold(halves[one], start, end, weight)
            return
        seam = cells.seam(cell)
        yield from self._unfold(
            halves[one], start, int(seam.vertices[crossing.first]), crossing.before
        )
        here, among = crossing.first, seam.among[FORWARD]
        while here != crossing.last:  # on to the nearest vertex of the seam that lies on the way
            half = int(here >= seam.borders[FORWARD][1].entering.start)
            span = seam.borders[FORWARD][half].leaving
            sums = among[here, span] + among[span, crossing.last]
            step = span.start + int(
                np.where(sums <= sums.min() * _SAME, among[here, span], np.inf).argmin()
            )
            gates = seam.vertices[[here, step]].tolist()
            yield from self._unfold(halves[half], gates[0], gates[1], among[here, step])
            here = step
        yield from self._unfold(halves[other], int(seam.vertices[here]), end, crossing.after)

    def _in_leaf(self, leaf: int, start: _End, end: _End) -> list[int]:
        if isinstance(start, _Search) and isinstance(end, _Search):
            middle = int((start.found + end.found).argmin())
            return start.trail(middle)[::-1] + end.trail(middle)[1:]
        if isinstance(end, _Search):
            return end.trail(self._cells.columns(leaf, np.array([start]))[0])[1:]
        column = self._cells.columns(leaf, np.array([end]))[0]
        if isinstance(start, _Search):
            return start.trail(column)[::-1]
        return self._from_gate(leaf, start).trail(column)[-2::-1]
