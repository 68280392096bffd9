"""Routes that share a road, side by side.

Every route keeps to the right of the road's middle, which parts the way there from the way back.
Those that drive the same way take lanes from the middle outwards, in the order of their numbers.
"""

from collections.abc import Sequence

import numpy as np

from routelab.instances.cartography.pieces import (
    Ints,
    beginnings,
    chained,
    fingerprints,
    lengths_of,
    pieces_of,
)
from routelab.instances.roads.network import spread
from routelab.instances.travel import Floats

MOST_LANES = 8
"""In one direction. More routes than this move closer together."""
_HEADINGS = 20  # to the radian: pieces from one point that differ by less are on one road
_PLACES = 1e7  # to the unit: points that differ by less are the same
_SHARPEST = 0.4  # the squared cosine of half the turn from which a corner is cut


def lanes_of(paths: Sequence[Floats], routes: Ints) -> Floats:
    """Return, for each point of all paths, how many lanes right of the middle it is driven to."""
    points = np.rint(np.concatenate([np.empty((0, 2)), *paths]) * _PLACES).astype(np.float64)
    path_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    pieces, ends = pieces_of(points, path_of)
    lanes, count = np.zeros(len(points)), int(routes.max(initial=0)) + 1
    uses, use = np.unique(
        _roads(pieces, path_of[ends]) * count + routes[path_of[ends]], return_inverse=True
    )
    lane_count = np.bincount(uses // count)
    road, lane = spread(lane_count)
    lanes[ends] = ((lane + 0.5) * np.minimum(1, MOST_LANES / lane_count[road]))[use]
    return lanes


def _roads(pieces: Floats, path_of: Ints) -> Ints:
    """Number the pieces so that those on one piece of road, in one direction, have one number.

    A path begins and ends at a stop, part of the way along a piece that others drive whole. So a
    piece is known by one of its ends and its heading.
    """
    x1, y1, x2, y2 = pieces.T
    heading = np.round(np.arctan2(y2 - y1, x2 - x1) * _HEADINGS)
    roads = np.unique(fingerprints(x1, y1, heading), return_inverse=True)[1]
    first = np.diff(path_of, prepend=-1) != 0
    by_end = np.unique(fingerprints(x2, y2, heading), return_inverse=True)[1]
    whole, longest_last = np.zeros(len(pieces), np.int64), np.argsort(lengths_of(pieces))
    whole[by_end[longest_last]] = roads[longest_last]
    roads[first] = whole[by_end[first]]
    # Between two stops on one piece, neither end is the road's own: it goes on as it came.
    between = first & (np.diff(path_of, append=-1) != 0) & ~beginnings(pieces)
    between &= (heading == np.roll(heading, 1)) & (np.bincount(by_end)[by_end] == 1)
    return roads[np.maximum.accumulate(np.where(between, 0, np.arange(len(pieces))))]


def side_by_side(pieces: Floats, routes: Ints, aside: Floats) -> tuple[Floats, Ints]:
    """Move each piece `aside` to its right. Return the new pieces, and the old one of each.

    Pieces that met still meet. Bends that are smaller than the move are smoothed, since they
    would become loops.
    """
    source = np.flatnonzero(lengths_of(pieces) > 0)
    if not len(source):
        return pieces[source], source
    reach = 1.5 * aside + 2
    pieces, parent = _with_short_ends(pieces[source], reach[source])
    source = source[parent]
    begins = beginnings(pieces) | (np.diff(routes[source], prepend=-1) != 0)
    points, line = chained(pieces, begins)
    ends = np.arange(len(pieces)) + np.cumsum(begins)
    moves = np.zeros(len(points))
    moves[ends - 1] = aside[source]
    moves[ends] = np.maximum(moves[ends], aside[source])

    along = np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    firsts = ends[begins] - 1
    lasts = np.append(firsts[1:], len(points)) - 1
    behind = np.maximum(along - 1.5 * moves - 2, along[firsts][line])
    ahead = np.minimum(along + 1.5 * moves + 2, along[lasts][line])
    dx, dy = (
        (np.interp(ahead, along, axis) - np.interp(behind, along, axis))
        / np.maximum(ahead - behind, 1e-9)
        for axis in points.T
    )
    points += np.column_stack([-dy, dx]) * (moves / np.maximum(dx**2 + dy**2, _SHARPEST))[:, None]
    return np.hstack([points[ends - 1], points[ends]]), source


def _with_short_ends(pieces: Floats, reach: Floats) -> tuple[Floats, Ints]:
    """Cut long pieces in three, so that a turn or a change of lane affects only their ends."""
    share = reach / lengths_of(pieces)
    parent, part = spread(np.where(share < 0.25, 3, 1))
    cut, starts = pieces[parent], np.flatnonzero(part > 0)
    share = np.where(part[starts] == 1, share[parent[starts]], 1 - share[parent[starts]])
    inner = cut[starts, :2] + share[:, None] * (cut[starts, 2:] - cut[starts, :2])
    cut[starts, :2] = cut[starts - 1, 2:] = inner
    return cut, parent
