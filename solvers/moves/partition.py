"""Divide a plan into parts of neighbouring routes that can be searched independently."""

import numpy as np
from numpy.typing import NDArray

from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import Problem, distance
from routelab.solvers.jit import kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints


class _Axis(Bundle):
    one: int
    other: int
    count: int
    site: Ints
    position: Floats


def parts_of(
    problem: Packed, tours: Tours, parts: int, random: np.random.Generator
) -> NDArray[np.int64]:
    """Return each route's part. Parts are strips across a random axis, with about equal stops.

    A stop's position on the axis is its distance from one random stop less that from another, which
    needs no coordinates.
    """
    sites = problem.site_of[tours.stops]
    one, other = random.choice(sites, 2, replace=False).tolist()
    axis = _Axis(one=one, other=other, count=len(sites), site=sites, position=np.zeros(len(sites)))
    _project(problem.p, axis)
    sizes = np.diff(tours.bounds)
    order = np.argsort(np.add.reduceat(axis.position, tours.bounds[:-1]) / sizes, kind="stable")
    part = np.empty(len(tours), np.int64)
    part[order] = (sizes[order].cumsum() - sizes[order] / 2) * parts // len(sites)
    return part


@kernel(effort=0.3)
def _project(p: Problem, axis: _Axis) -> None:
    for k in range(axis.count):
        v = axis.site[k]
        axis.position[k] = distance(p, axis.one, v) - distance(p, axis.other, v)
