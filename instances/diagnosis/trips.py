"""A vehicle's way to a stop and on to its end: directly, or at best through other stops.

A matrix need not keep the triangle inequality, so a stop that is out of reach on a route of its own
may be served with others. The shortest ways prove when it cannot.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.arrays import columns
from routelab.instances.travel import Floats

_MOST_CELLS = 4_100_000  # of the matrix times the depots; more would delay the answer to Stop
_ROWS_AT_ONCE = 128
_FOUND: WeakKeyDictionary[Instance, dict[tuple[int, bool, bool], Floats]] = WeakKeyDictionary()


class Trips(NamedTuple):
    """A row for the way out and one for the way back, with a column for each stop."""

    lengths: Floats
    times: Floats


def direct(instance: Instance, vehicle: VehicleType, stops: NDArray[np.intp]) -> Trips:
    """Return the two legs of a route to each of the stops alone."""
    travel, nodes = instance.travel, stops + len(instance.depots)
    end = nodes if vehicle.end is None else vehicle.end
    lengths = np.array([travel.distance(vehicle.start, nodes), travel.distance(nodes, end)])
    if travel.durations is None:
        return Trips(lengths, lengths / travel.speed)
    times = np.array([travel.duration(vehicle.start, nodes), travel.duration(nodes, end)])
    return Trips(lengths, times)


def instant(instance: Instance, vehicle: VehicleType, stops: NDArray[np.intp]) -> Trips:
    """Return ways of no length. A stop that fails even with these needs no closer look."""
    return Trips(*np.zeros((2, 2, len(stops))))


def shortest(instance: Instance, vehicle: VehicleType, stops: NDArray[np.intp]) -> Trips:
    """Return lengths and times that no route through the stops can beat.

    The times include the service at the stops on the way. A matrix too large to search gives 0.
    """
    travel = instance.travel
    given = travel.metric == "matrix" or travel.durations is not None
    large = len(instance.depots) * travel.size**2 > _MOST_CELLS
    if not len(stops) or not (given or (travel.rounding != "exact" and not large)):
        return direct(instance, vehicle, stops)
    trips = np.zeros((2, 2, len(stops)))
    found = _FOUND.setdefault(instance, {})
    for back, depot in enumerate(() if large else (vehicle.start, vehicle.end)):
        if depot is None:  # an open route has no way back
            continue
        for timed in (False, True):
            key = depot, bool(back), timed
            if key not in found:
                found[key] = _ways(instance, *key)
            trips[int(timed), back] = found[key][stops]
    return Trips(*trips)


def _ways(instance: Instance, depot: int, back: bool, timed: bool) -> Floats:
    """Return the shortest way from a depot to each stop, or `back` to it (Bellman and Ford)."""
    measure = instance.travel.duration if timed else instance.travel.distance
    nodes = np.arange(len(instance.stops)) + len(instance.depots)
    passing = columns(instance).service * timed
    passing[[bool(stop.excluded) for stop in instance.stops]] = np.inf
    least = measure(nodes, depot) if back else measure(depot, nodes)
    waiting = np.isfinite(least)  # the stops whose way has become shorter since they were passed
    while waiting.any():
        rows = np.flatnonzero(waiting)
        rows = rows[np.argsort(least[rows])[:_ROWS_AT_ONCE]]
        legs = measure(nodes, nodes[rows, None]) if back else measure(nodes[rows, None], nodes)
        through = ((least + passing)[rows, None] + legs).min(axis=0)
        waiting[rows] = False
        waiting |= through < least
        least = np.minimum(least, through)
    return least
