"""The weights of the fastest drives between many spots, in one pass up the cells."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from routelab.instances.roads import cache
from routelab.instances.roads.network import Ints, spread
from routelab.instances.roads.routing import _minplus
from routelab.instances.roads.routing._cells import BACKWARD, FORWARD, WAYS, Cells
from routelab.instances.roads.routing._spots import Spots
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

_DOING = "Finding the fastest paths"
_RELEASE_AFTER = 1_024  # cells; each one's weights are read once, and need not stay in memory


class _Labels(NamedTuple):
    """The labels in one cell of the starts that have a `span` of the table's rows or columns."""

    span: slice
    weights: Floats


def table(cells: Cells, spots: Spots, origins: Ints, targets: Ints, watch: Watch) -> Floats:
    """Return the weight from each of some spots to each of others. Both lists are sorted.

    A drive stays in one leaf, or else crosses the seam of the smallest cell that holds all of it.
    """
    starts, leaves, firsts = [], [], []
    for ends, wanted in zip(spots.ends, (origins, targets), strict=True):
        chosen = np.flatnonzero(np.isin(ends.spots[ends.bounds[:-1]], wanted))
        starts.append(chosen := chosen[np.argsort(ends.leaves[chosen], kind="stable")])
        leaves.append(ends.leaves[chosen])
        firsts.append(leaves[-1].searchsorted(np.arange(cells.root + 2)).tolist())
    best = np.full((len(starts[FORWARD]), len(starts[BACKWARD])), np.inf)
    seam = 0 if cells.is_leaf(cells.root) else len(cells.seam(cells.root).vertices)
    times = _minplus.product_for(seam * (best.size + seam * sum(best.shape)))
    waiting: dict[int, list[_Labels]] = {}
    for cell, halves in enumerate(cells.halves):
        watch(_DOING, cell / len(cells.halves))
        if cell % _RELEASE_AFTER == _RELEASE_AFTER - 1:
            cache.release(cells.tables.weights)
        if cells.is_leaf(cell):
            spans = [slice(first[cell], first[cell + 1]) for first in firsts]
            own = [some[span] for some, span in zip(starts, spans, strict=True)]
            labels = _in_leaf(cells, spots, cell, own, best[spans[FORWARD], spans[BACKWARD]])
            waiting[cell] = [_Labels(*pair) for pair in zip(spans, labels, strict=True)]
        else:
            waiting[cell] = _above(cells, cell, [*map(waiting.pop, halves)], best, times)

    for ends, chosen, wanted in zip(spots.ends, starts, (origins, targets), strict=True):
        best = _least(best, wanted.searchsorted(ends.spots[ends.bounds[chosen]]), len(wanted)).T
    _lower_to_direct(best, spots, origins, targets)
    return best


def _in_leaf(
    cells: Cells, spots: Spots, leaf: int, starts: list[Ints], best: Floats
) -> list[Floats]:
    """Return the labels of a leaf's starts, and put the drives within the leaf into `best`."""
    labels, ahead = [], np.zeros((0, 0))
    for way, ends, own in zip(WAYS, spots.ends, starts, strict=True):
        if not len(own):
            labels.append(np.zeros((0, len(cells.gates(leaf, way)))))
            continue
        counts = ends.bounds[own + 1] - ends.bounds[own]
        owner, step = spread(counts)
        chosen = ends.bounds[own][owner] + step
        seeds, weights = ends.vertices[chosen], ends.weights[chosen]
        found = cells.search(leaf, way, counts, seeds, weights)
        labels.append(found[:, cells.columns(leaf, cells.gates(leaf, way))])
        if way == FORWARD:
            ahead = found
        elif len(ahead):
            arriving = ahead[:, cells.columns(leaf, seeds)] + weights
            best[:] = np.minimum.reduceat(arriving, np.cumsum(counts) - counts, axis=1)
    return labels


def _above(
    cells: Cells, cell: int, halves: list[list[_Labels]], best: Floats, times: _minplus.Product
) -> list[_Labels]:
    """Return a cell's labels from those of its halves, and lower `best` by way of its seam."""
    higher = []
    for way in WAYS:
        parts = [np.zeros((0, len(cells.gates(cell, way))))]
        for half, (span, labels) in enumerate(both[way] for both in halves):
            if not len(labels) or (way == BACKWARD and cell == cells.root):
                continue
            at_seam = cells.to_seam(cell, half, way, labels, times)
            parts.append(cells.climb(cell, half, way, labels, at_seam, times))
            for both, border in zip(halves, cells.seam(cell).borders[BACKWARD], strict=True):
                if way == FORWARD and len((back := both[BACKWARD]).weights):
                    by_seam = times(at_seam[:, border.leaving], back.weights[:, border.inner].T)
                    np.minimum(best[span, back.span], by_seam, out=best[span, back.span])
        span = slice(halves[0][way].span.start, halves[1][way].span.stop)
        higher.append(_Labels(span, np.concatenate(parts)))
    return higher


def _least(rows: Floats, groups: Ints, count: int) -> Floats:
    """Return the least of the rows in each group."""
    least = np.full((count, rows.shape[1]), np.inf)
    for row, group in zip(np.ascontiguousarray(rows), groups.tolist(), strict=True):
        np.minimum(least[group], row, out=least[group])
    return least


def _lower_to_direct(best: Floats, spots: Spots, origins: Ints, targets: Ints) -> None:
    """Allow for the drives that pass no junction."""
    leaving, reaching = spots.ends
    ahead: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for end in np.flatnonzero(np.isin(reaching.spots, targets)).tolist():
        ahead[reaching.arcs_of[end]][reaching.spots[end]] = end
    for end in np.flatnonzero(np.isin(leaving.spots, origins)).tolist():
        if (others := ahead[leaving.arcs_of[end]]).keys() - {leaving.spots[end]}:
            row, columns = (
                best[origins.searchsorted(leaving.spots[end])],
                targets.searchsorted([*others]),
            )
            direct = spots.direct(np.array([end]), np.array([*others.values()]))
            row[columns] = np.minimum(row[columns], direct)
    places = np.where(spots.junctions < 0, -1 - np.arange(len(spots.junctions)), spots.junctions)
    best[places[origins, None] == places[targets]] = 0.0
