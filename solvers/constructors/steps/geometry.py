"""Legs, bearings and loads of many sites at once, for the parts of constructors that numpy does."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import Problem, distance
from routelab.solvers.jit import kernel
from routelab.solvers.jit.bundle import Bundle, Ints


class _Legs(Bundle):
    count: int
    origin: Ints
    target: Ints
    length: Ints


def lengths(p: Problem, origin: ArrayLike, target: ArrayLike) -> NDArray[np.int64]:
    """Return the length of the leg between each pair of sites. The two arrays broadcast."""
    found = np.empty(np.broadcast(origin, target).shape, np.int64)
    legs = _Legs(count=found.size, length=found.ravel())
    starts, ends = np.empty_like(found), np.empty_like(found)
    starts[...], ends[...] = origin, target
    legs.origin, legs.target = starts.ravel(), ends.ravel()
    _measure(p, legs)
    return found


@kernel(effort=0.2)
def _measure(p: Problem, legs: _Legs) -> None:
    for k in range(legs.count):
        legs.length[k] = distance(p, legs.origin[k], legs.target[k])


def nearest_depots(p: Problem, sites: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return for each site the nearest depot from which a vehicle can start."""
    depots = np.unique(np.asarray(p.vehicle_type.start)[p.vehicle_type["count"] > 0])
    return depots[lengths(p, depots[:, None], sites).argmin(axis=0)] if len(sites) else sites


def bearings(problem: Packed, depots: Any, sites: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return each site's angle at its depot on the map: 0 to 360, anticlockwise from the east."""
    x, y = (problem.places()[sites] - problem.places()[depots]).T
    return np.asarray(np.degrees(np.arctan2(y, x)) % 360)


def load_table(p: Problem) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return each site's loads and each vehicle type's capacities, in matching columns."""
    delivery, pickup = (table.reshape(len(p.site), p.dims) for table in (p.delivery, p.pickup))
    capacity = p.capacity.reshape(p.type_count, p.dims)
    loads = np.column_stack([p.site.demand, delivery, pickup])
    capacities = np.column_stack([p.vehicle_type.capacity, capacity, capacity])
    return loads.astype(float), capacities.astype(float)


def fewest_vehicles(p: Problem, sites: NDArray[np.int64]) -> int:
    """Return a lower bound on the vehicles that carry the sites' loads, which is at least 1."""
    loads, capacities = load_table(p)
    roomiest = capacities[p.vehicle_type["count"] > 0].max(axis=0, initial=1)
    return max(1, min(len(sites), int(np.ceil(loads[sites].sum(axis=0) / roomiest).max())))
