"""Take `Tours` apart, compare them and put them together again."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routelab.instances.plan import NO_RELOAD, Tours


def only(tours: Tours, chosen: NDArray[np.bool_]) -> Tours:
    """Return the routes that a mask selects."""
    sizes = np.diff(tours.bounds)
    bounds = np.concatenate([[0], sizes[chosen].cumsum()])
    kept = chosen.repeat(sizes)
    reloads = None if tours.reloads is None else tours.reloads[kept]
    return Tours(tours.stops[kept], bounds, tours.types[chosen], _shares(tours, kept), reloads)


def _shares(tours: Tours, kept: NDArray[np.bool_]) -> NDArray[np.float64] | None:
    return None if tours.shares is None or (tours.shares[kept] == 1).all() else tours.shares[kept]


def together(parts: Sequence[Tours]) -> Tours:
    """Return the routes of all the parts."""
    sizes = np.concatenate([[0], *(np.diff(part.bounds) for part in parts)])
    stops = np.concatenate([part.stops for part in parts])
    types, reloads = np.concatenate([part.types for part in parts]), None
    if any(part.reloads is not None for part in parts):
        reloads = np.concatenate([part.reload_depots() for part in parts])
    return Tours(stops, sizes.cumsum(), types, reloads=reloads)


def without(tours: Tours, dropped: NDArray[np.bool_]) -> Tours:
    """Return the routes less the stops that a mask over all stops selects."""
    kept = ~dropped[tours.stops]
    ends = np.concatenate([[0], kept.cumsum()])[tours.bounds]
    used = np.diff(ends) > 0
    bounds = np.concatenate([[0], ends[1:][used]])
    reloads = None if tours.reloads is None else _reloads(tours.reloads, kept, bounds[:-1])
    return Tours(tours.stops[kept], bounds, tours.types[used], _shares(tours, kept), reloads)


def _reloads(
    reloads: NDArray[np.int64], kept: NDArray[np.bool_], firsts: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Hand each reload to the first stop that its trip keeps, unless that begins the route."""
    begins = reloads != NO_RELOAD
    trip = begins.cumsum()[kept]
    depots = np.concatenate([[NO_RELOAD], reloads[begins]])
    handed = np.where(np.diff(trip, prepend=0) > 0, depots[trip], NO_RELOAD)
    handed[firsts] = NO_RELOAD
    return handed


def route_of(tours: Tours, stops: int) -> NDArray[np.int64]:
    """Return the index of each stop's route, or -1."""
    routes = np.full(stops, -1, np.int64)
    routes[tours.stops] = np.arange(len(tours)).repeat(np.diff(tours.bounds))
    return routes


def successors(tours: Tours, stops: int) -> NDArray[np.int64]:
    """Return the stop that follows each stop. After a route's last it is -1 - the vehicle type."""
    following = np.full(stops, -1, np.int64)
    following[tours.stops[:-1]] = tours.stops[1:]
    following[tours.stops[tours.bounds[1:] - 1]] = -1 - tours.types
    return following
