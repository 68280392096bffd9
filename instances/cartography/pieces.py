"""Lines as straight pieces, which are rows of (x1, y1, x2, y2)."""

import numpy as np
from numpy.typing import NDArray

from routelab.instances.travel import Floats

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
NO_PIECES = np.empty((0, 4))


def pieces_of(points: Floats, owners: Ints) -> tuple[Floats, Ints]:
    """Return the pieces between neighbours that have one owner, and the point that ends each."""
    ends = np.flatnonzero(owners[1:] == owners[:-1]) + 1
    return np.hstack([points[ends - 1], points[ends]]), ends


def lengths_of(pieces: Floats) -> Floats:
    """Return the length of each piece."""
    return np.asarray(np.hypot(pieces[:, 2] - pieces[:, 0], pieces[:, 3] - pieces[:, 1]))


def beginnings(pieces: Floats) -> Mask:
    """Return which pieces do not start where the one before ends."""
    begins = np.ones(len(pieces), np.bool_)
    begins[1:] = (pieces[1:, 0] != pieces[:-1, 2]) | (pieces[1:, 1] != pieces[:-1, 3])
    return begins


def chained(pieces: Floats, begins: Mask) -> tuple[Floats, Ints]:
    """Return the points of the lines that pieces make up, and the line of each point."""
    firsts, line = np.flatnonzero(begins), np.cumsum(begins) - 1
    points = np.insert(pieces[:, 2:], firsts, pieces[firsts, :2], axis=0)
    return points, np.insert(line, firsts, line[firsts])


def coarse(points: Floats, grain: float) -> Mask:
    """Return which points to keep, for one in each square of a grid that a line goes through."""
    cells, kept = np.floor(points / grain), np.ones(len(points), np.bool_)
    kept[1:] = (cells[1:, 0] != cells[:-1, 0]) | (cells[1:, 1] != cells[:-1, 1])
    return kept


def clipped(pieces: Floats, width: float, height: float) -> tuple[Floats, Mask]:
    """Return what a view shows of some pieces, and which of them those are."""
    starts, steps = pieces[:, :2], pieces[:, 2:] - pieces[:, :2]
    slopes = np.where(steps == 0, 1e-12, steps)
    near, far = -starts / slopes, (np.array([width, height]) - starts) / slopes
    enters = np.maximum(np.maximum(*np.minimum(near, far).T), 0)
    leaves = np.minimum(np.minimum(*np.maximum(near, far).T), 1)
    shown = enters < leaves
    cut = np.hstack([starts + enters[:, None] * steps, starts + leaves[:, None] * steps])
    cut[leaves == 1, 2:] = pieces[leaves == 1, 2:]  # exactly, so that neighbours still meet
    return cut[shown], shown


def fingerprints(*columns: Floats) -> Ints:
    """Return a number for each row, which equal rows share and others almost never do."""
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        mixed = (mixed ^ (column + 0.0).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return mixed.view(np.int64)
