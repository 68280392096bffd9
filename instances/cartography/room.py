"""Where on a map there is still room to write, kept as a grid of small cells."""

from math import ceil

import numpy as np

from routelab.instances.cartography.pieces import Ints, clipped, lengths_of
from routelab.instances.roads.network import spread
from routelab.instances.travel import Floats


class Room:
    """Text may not lie on what is taken or beyond the edge, and should cross little ink.

    A *spot* is a row of (x, y, cos, sin): the middle of a line of text, and its direction.
    """

    def __init__(self, width: float, height: float, cell: float) -> None:
        self._width, self._height, self._cell = width, height, cell
        shape = (max(int(width / cell), 1), max(int(height / cell), 1))
        self._taken, self._ink = np.ones(shape, np.bool_), np.zeros(shape)
        self._taken[1:-1, 1:-1] = False

    def take_boxes(self, boxes: Floats) -> None:
        """Keep text off rows of (left, top, right, bottom)."""
        for left, top, right, bottom in np.column_stack(
            [*self._cells(boxes[:, :2]), *self._cells(boxes[:, 2:])]
        ).tolist():
            self._taken[left : right + 1, top : bottom + 1] = True

    def take(self, spot: Floats, width: float, height: float) -> None:
        """Keep other text off a rectangle around a spot."""
        self._taken[self._under(spot[None], width, height, self._cell / 2)] = True

    def ink(self, pieces: Floats, weight: float) -> None:
        """Note lines that text had better not cross."""
        pieces, _ = clipped(pieces, self._width, self._height)
        counts = (lengths_of(pieces) / self._cell).astype(np.int64) + 1
        piece, step = spread(counts)
        share = ((step + 0.5) / counts[piece])[:, None]
        self._ink[self._cells(pieces[piece, :2] * (1 - share) + pieces[piece, 2:] * share)] = weight

    def costs(self, spots: Floats, width: float, height: float) -> Floats:
        """Return the mean ink under a rectangle at each spot, or infinity where it has no room."""
        cells = self._under(spots, width, height, self._cell)
        return np.where(self._taken[cells].any(axis=1), np.inf, self._ink[cells].mean(axis=1))

    def _under(self, spots: Floats, width: float, height: float, step: float) -> tuple[Ints, Ints]:
        along, across = (np.linspace(-s / 2, s / 2, ceil(s / step) + 1) for s in (width, height))
        x, y, cos, sin = spots.T[:, :, None]
        along, across = np.repeat(along, len(across)), np.tile(across, len(along))
        points = [x + along * cos - across * sin, y + along * sin + across * cos]
        return self._cells(np.stack(points, axis=-1))

    def _cells(self, points: Floats) -> tuple[Ints, Ints]:
        columns, rows = self._taken.shape
        x, y = points[..., 0] / self._cell, points[..., 1] / self._cell
        return x.clip(0, columns - 1).astype(np.int64), y.clip(0, rows - 1).astype(np.int64)
