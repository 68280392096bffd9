"""Pack an instance's legs: as matrices, or as a formula over coordinates when they are many."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances import travel as metrics
from routelab.instances.travel import Travel
from routelab.solvers.core import problem
from routelab.solvers.core.problem import FORBIDDEN, LONGEST_LEG, Problem
from routelab.solvers.core.scaling import largest_finite, scale_for, up

MATRIX_UP_TO = 1_500  # nodes; beyond it a square root is faster than a cache miss
_BLOCK = 200_000  # legs between two yields
_ROUND_UP = 1 - 1e-7


def pack_legs(
    p: Problem, travel: Travel, nodes: NDArray[np.int64], open_routes: bool
) -> Generator[None, None, tuple[float, float]]:
    """Fill in the legs, with site k standing for `nodes[k]`. Return the distance and time scale."""
    p.stride = len(nodes) + 1
    p.own_times = travel.durations is not None
    scale = scale_for(_longest(travel), LONGEST_LEG)
    if travel.metric != "matrix" and not p.own_times and len(nodes) > MATRIX_UP_TO and scale >= 10:
        _set_formula(p, travel, nodes, scale, open_routes)
        p.symmetric = True
        return scale, scale * travel.speed
    p.distance_from, p.distance_to = yield from _matrices(travel.distance, nodes, scale)
    block = p.distance_from.reshape(p.stride, -1)[:-1, :-1]
    p.symmetric = travel.metric != "matrix" or np.array_equal(block, block.T)
    if travel.durations is None:
        return scale, scale * travel.speed
    time_scale = scale_for(largest_finite(travel.durations), LONGEST_LEG)
    p.time_from, p.time_to = yield from _matrices(travel.duration, nodes, time_scale)
    return scale, time_scale


def _longest(travel: Travel) -> float:
    """Return an upper bound on every allowed leg."""
    if travel.metric == "matrix":
        assert travel.distances is not None
        allowed = np.isfinite(travel.distances)
        np.fill_diagonal(allowed, False)
        longest = travel.distances.max(initial=0, where=allowed)
    else:
        longest = 2 * travel.distance(0, np.arange(travel.size)).max(initial=0)
        if not np.isfinite(longest):  # a time matrix forbids legs
            everywhere = Travel(metric=travel.metric, points=travel.points)
            longest = 2 * everywhere.distance(0, np.arange(travel.size)).max()
    whole = travel.rounding != "exact" or travel.metric in ("ceiling", "att", "geo")
    return float(longest) + 3 * whole


def _matrices(
    legs: Callable[[Any, Any], Any], nodes: NDArray[np.int64], scale: float
) -> Generator[None, None, tuple[NDArray[np.int32], NDArray[np.int32]]]:
    size = len(nodes)
    matrix, transpose = np.zeros((2, size + 1, size + 1), np.int32)
    step = max(1, _BLOCK // size)
    for low in range(0, size, step):
        high = min(size, low + step)
        block = up(legs(nodes[low:high, None], nodes), scale, FORBIDDEN)
        matrix[low:high, :size], transpose[:size, low:high] = block, block.T
        yield
    same = np.array_equal(matrix, transpose)
    return matrix.ravel(), (matrix if same else transpose).ravel()


def _set_formula(
    p: Problem, travel: Travel, nodes: NDArray[np.int64], scale: float, open_routes: bool
) -> None:
    assert travel.points is not None
    points, stretch = travel.points[nodes], 1.0
    if travel.metric == "geo":
        latitude, longitude = (metrics.geo_degrees(points) * metrics.TSPLIB_PI / 180).T[:2]
        points, stretch = _unit_vectors(longitude, latitude), metrics.TSPLIB_RADIUS
    elif travel.metric == "sphere":
        points, stretch = _unit_vectors(*np.radians(points).T[:2]), metrics.EARTH_RADIUS
    elif travel.metric == "att":
        stretch = 0.1**0.5
    for axis, values in zip("xyz", points.T, strict=False):
        p.site[axis][:-1] = values
    flat = points.shape[1] == 2 and not open_routes
    p.metric = {
        "geo": problem.SPHERE,
        "sphere": problem.SPHERE,
        "manhattan": problem.MANHATTAN,
        "maximum": problem.MAXIMUM,
    }.get(travel.metric, problem.PLANE if flat else problem.SPACE)
    if travel.metric in ("ceiling", "att", "geo"):
        steps, p.offset = 1.0, 1.0 if travel.metric == "geo" else 1 - 1e-11
    else:
        rules = {"round": (1.0, 0.5), "dimacs": (10.0, 1e-9), "exact": (scale, _ROUND_UP)}
        steps, p.offset = rules[travel.rounding]
    p.factor, p.unit = stretch * steps, round(scale / steps)


def _unit_vectors(longitude: Any, latitude: Any) -> Any:
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
