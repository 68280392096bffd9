"""Pack an instance's legs: as matrices, or as a formula over coordinates when they are many."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances import travel as metrics
from routelab.instances.travel import Travel
from routelab.solvers.core import problem
from routelab.solvers.core.locality import rough_points, z_order
from routelab.solvers.core.problem import FORBIDDEN, LONGEST_LEG, Problem, is_out_of_order
from routelab.solvers.core.scaling import largest_finite, scale_for, up

MATRIX_UP_TO = 1_500  # nodes; beyond it a square root is faster than a cache miss
_INTERLEAVED_UP_TO = 2_500  # nodes; such a second copy of the legs takes 100 MB
_BLOCK = 200_000  # legs between two yields
_ROUND_UP = 1 - 1e-7
_LATEST = 1 << 46  # a scaled opening or service time; the sum over all stops must not overflow
_WHOLE = ("ceiling", "att", "geo")
_Copier = Callable[[slice, Any, Any], None]
"""Takes some rows of a matrix and of its transpose."""


def on_demand(travel: Travel) -> bool:
    """Return whether the kernels compute each leg when they need it."""
    return travel.metric != "matrix" and travel.durations is None and travel.size > MATRIX_UP_TO


def pack_legs(
    p: Problem, travel: Travel, nodes: NDArray[np.int64], open_routes: bool, latest: float = 0.0
) -> Generator[None, None, tuple[float, float]]:
    """Fill in the legs, with site k standing for `nodes[k]`. Return the distance and time scale.

    `latest` is the largest opening or service time, which the time scale must leave room for.
    The backhauls must be packed already.
    """
    p.stride = len(nodes) + 1
    p.own_times = travel.durations is not None
    longest = yield from _longest(travel)
    scale = scale_for(longest, LONGEST_LEG)
    if latest and not p.own_times:
        scale = min(scale, scale_for(latest * travel.speed, _LATEST))
    if on_demand(travel):
        _set_formula(p, travel, nodes, scale, open_routes)
        p.symmetric = not p.barred_hauls
        return scale, scale * travel.speed
    lengths = _in_order(p, travel, nodes) if p.barred_hauls else travel.distance
    also: tuple[_Copier | None, ...] = (None, None)
    if p.own_times and len(nodes) <= _INTERLEAVED_UP_TO:
        also = _interleave(p, travel, nodes)
    p.distance_from, p.distance_to = yield from _matrices(lengths, nodes, scale, also[0])
    p.symmetric = p.distance_to is p.distance_from
    if travel.durations is None:
        return scale, scale * travel.speed
    slowest = yield from _largest_leg(travel.durations)
    time_scale = min(scale_for(slowest, LONGEST_LEG), scale_for(latest, _LATEST))
    p.time_from, p.time_to = yield from _matrices(travel.duration, nodes, time_scale, also[1])
    return scale, time_scale


def scaled_matrix(
    legs: Callable[[Any, Any], Any], nodes: NDArray[np.int64]
) -> Generator[None, None, tuple[NDArray[np.int32], NDArray[np.int32], float]]:
    """Return a flat matrix of some further legs, its transpose, and the scale that it was given."""
    largest = 0.0
    for rows in _blocks(len(nodes)):
        largest = max(largest, largest_finite(legs(nodes[rows, None], nodes)))
        yield
    scale = scale_for(largest, LONGEST_LEG)
    return *(yield from _matrices(legs, nodes, scale)), scale


def _in_order(p: Problem, travel: Travel, nodes: NDArray[np.int64]) -> Callable[[Any, Any], Any]:
    """Return `travel.distance` without the legs that the rule on backhauls forbids."""
    site = np.argsort(nodes)
    return lambda a, b: np.where(
        is_out_of_order(p, site[a], site[b]), np.inf, travel.distance(a, b)
    )


def _interleave(p: Problem, travel: Travel, nodes: NDArray[np.int64]) -> tuple[_Copier, ...]:
    """Allocate `both_ways`. Return what copies the distances into it, and what the times."""
    sites = np.append(z_order(rough_points(travel, nodes)), len(nodes))
    cells = np.zeros((p.stride, p.stride, 4), np.int32)
    p.interleaved, p.both_ways, p.column = True, cells.ravel(), sites.argsort().astype(np.int32)

    def copy(at: int, rows: slice, out: Any, back: Any) -> None:
        cells[rows, :, at], cells[rows, :, at + 1] = out[:, sites], back[:, sites]

    return partial(copy, 0), partial(copy, 2)


def _longest(travel: Travel) -> Generator[None, None, float]:
    """Return an upper bound on every allowed leg."""
    if travel.metric == "matrix":
        longest = yield from _largest_leg(travel.distances)
    else:
        everywhere = Travel(metric=travel.metric, points=travel.points, detour=travel.detour)
        longest = 2 * float(everywhere.distance(0, np.arange(travel.size)).max())
    return longest + 3 * (travel.rounding != "exact" or travel.metric in _WHOLE)


def _blocks(size: int) -> list[slice]:
    step = max(1, _BLOCK // size)
    return [slice(low, min(size, low + step)) for low in range(0, size, step)]


def _largest_leg(matrix: Any) -> Generator[None, None, float]:
    """Return the largest finite cell off the diagonal."""
    largest = 0.0
    for rows in _blocks(len(matrix)):
        allowed = np.isfinite(matrix[rows])
        np.fill_diagonal(allowed[:, rows], False)
        largest = max(largest, float(matrix[rows].max(initial=0, where=allowed)))
        yield
    return largest


def _matrices(
    legs: Callable[[Any, Any], Any],
    nodes: NDArray[np.int64],
    scale: float,
    copy: _Copier | None = None,
) -> Generator[None, None, tuple[NDArray[np.int32], NDArray[np.int32]]]:
    """Return the flat matrix and its transpose, which are one array if they are equal."""
    size, same = len(nodes), True
    matrix, transpose = (np.zeros((size + 1, size + 1), np.int32) for _ in range(2))
    for rows in _blocks(size):
        matrix[rows, :size] = up(legs(nodes[rows, None], nodes), scale, FORBIDDEN)
        yield
    for rows in _blocks(size):
        transpose[rows] = matrix[:, rows].T
        same = same and np.array_equal(matrix[rows], transpose[rows])
        if copy:
            copy(rows, matrix[rows], transpose[rows])
        yield
    flat = matrix.ravel()
    return flat, flat if same else transpose.ravel()


def _set_formula(
    p: Problem, travel: Travel, nodes: NDArray[np.int64], scale: float, open_routes: bool
) -> None:
    assert travel.points is not None
    points, segment = travel.points[nodes], 1.0
    if travel.metric == "geo":
        latitude, longitude = (metrics.geo_degrees(points) * metrics.TSPLIB_PI / 180).T[:2]
        points, segment = _unit_vectors(longitude, latitude), metrics.TSPLIB_RADIUS
    elif travel.metric == "sphere":
        points, segment = _unit_vectors(*np.radians(points).T[:2]), metrics.EARTH_RADIUS
    elif travel.metric == "att":
        segment = 0.1**0.5
    for axis, values in zip("xyz", points.T, strict=False):
        p.site[axis][:-1] = values
    flat = points.shape[1] == 2 and not open_routes and not p.barred_hauls
    p.metric = {
        "geo": problem.SPHERE,
        "sphere": problem.SPHERE,
        "manhattan": problem.MANHATTAN,
        "maximum": problem.MAXIMUM,
    }.get(travel.metric, problem.PLANE if flat else problem.SPACE)
    steps, p.offset = _rounding(travel, scale)
    if steps > scale:  # one tick is coarser than the rounding, so allow for the most that it adds
        steps, p.offset = scale, 1 + p.offset * scale / steps
    p.factor, p.unit = segment * travel.detour * steps, round(scale / steps)


def _rounding(travel: Travel, scale: float) -> tuple[float, float]:
    """Return `steps` and `offset` such that a leg is int(length * steps + offset) / steps."""
    if travel.metric not in _WHOLE:
        rules = {"round": (1.0, 0.5), "dimacs": (10.0, 1e-9), "exact": (scale, _ROUND_UP)}
        return rules[travel.rounding]
    assert travel.points is not None
    # Between fractional coordinates a length can pass a whole number by any amount, and only an
    # offset of 1 is never too short. Between whole ones it passes by more than this margin.
    if travel.metric == "geo" or (travel.points % 1).any():
        return 1.0, 1.0
    return 1.0, 1 - 1e-15 * (1 + float(np.ptp(travel.points, axis=0).sum()))


def _unit_vectors(longitude: Any, latitude: Any) -> Any:
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
