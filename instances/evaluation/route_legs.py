"""The legs that the routes of a plan drive, and the visits that no vehicle can make."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats

_EXCLUDED: WeakKeyDictionary[Instance, NDArray[np.bool_]] = WeakKeyDictionary()


class RouteLegs(NamedTuple):
    """The two nodes and the length of each leg, route after route.

    Every route has one leg more than it has visits. In an open or empty route the last leg goes
    from a node to itself, which costs nothing.

    `missed` marks the visits to a stop that is excluded, or that forbidden legs cut off. Such a
    stop has no real legs, so the vehicle stays where it is, and drives on to the next visit.
    """

    origins: NDArray[np.int64]
    targets: NDArray[np.int64]
    lengths: Floats
    missed: NDArray[np.bool_]


def route_legs(instance: Instance, tours: Tours) -> RouteLegs:
    """Return the legs of some routes, of which any may be empty."""
    ends = [(v.start, -1 if v.end is None else v.end) for v in instance.fleet]
    first, last = np.array(ends, np.int64)[tours.types].T
    nodes, bounds = tours.stops + len(instance.depots), tours.bounds
    origins = np.insert(nodes, bounds[:-1], first)
    given = np.insert(nodes, bounds[1:], np.where(bounds[1:] > bounds[:-1], last, -1))
    targets = np.where(given < 0, origins, given)
    lengths = instance.travel.distance(origins, targets)

    missed = _excluded(instance)[tours.stops]
    if (forbidden := np.isinf(lengths)).any():
        missed |= np.isin(nodes, _cut_off(instance, origins[forbidden], targets[forbidden]))
    if missed.any():
        leaves_missed = np.insert(missed, bounds[:-1], False)
        last_real = np.maximum.accumulate(np.where(leaves_missed, 0, np.arange(len(origins))))
        origins = origins[last_real]
        targets = np.where((given < 0) | np.insert(missed, bounds[1:], False), origins, given)
        lengths = instance.travel.distance(origins, targets)
    return RouteLegs(origins, targets, lengths, missed)


def legs_of_route(bounds: NDArray[np.int64], route: int) -> slice:
    """Return where one route's legs lie among those of all."""
    return slice(bounds[route] + route, bounds[route + 1] + route + 1)


def _excluded(instance: Instance) -> NDArray[np.bool_]:
    if instance not in _EXCLUDED:
        _EXCLUDED[instance] = np.array([bool(stop.excluded) for stop in instance.stops], np.bool_)
    return _EXCLUDED[instance]


def _cut_off(
    instance: Instance, origins: NDArray[np.int64], targets: NDArray[np.int64]
) -> list[int]:
    """Return those ends of some forbidden legs that have no other way in, or no other way out."""
    travel, nodes = instance.travel, np.arange(instance.travel.size)

    def is_alone(legs: Floats) -> bool:
        return int(np.isfinite(legs).sum()) == 1  # the leg from the node to itself

    no_way_in = [node for node in targets.tolist() if is_alone(travel.distance(nodes, node))]
    no_way_out = [node for node in origins.tolist() if is_alone(travel.distance(node, nodes))]
    return no_way_in + no_way_out
