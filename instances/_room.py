"""A short look for places in a plan where a stop that was left out would fit."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from routelab.instances._columns import columns
from routelab.instances._rules import allowed, broken_rules, capacity_of, measure
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route

# The look must not delay the answer to Stop, so its work is bounded.
_MOST_VISITS = 3_000
_MOST_STOPS = 40
_MOST_TRIALS = 120


def routes_with_room(
    instance: Instance, plan: Plan, stops: NDArray[np.intp]
) -> Iterator[tuple[int, int]]:
    """Yield (stop, route) where the route could take the stop as it is. Some may be missed."""
    visits = sum(len(route.visits) for route in plan.routes)
    if not len(stops) or not 0 < visits <= _MOST_VISITS:
        return
    data, stops = columns(instance), stops[:_MOST_STOPS]
    # One row for each gap between two visits of a route, or between a depot and a visit.
    gaps = np.array(
        [
            (k, at, before, after)
            for k, route in enumerate(plan.routes)
            if route.visits
            for at, (before, after) in enumerate(
                zip((-1, *route.stops), (*route.stops, -1), strict=True)
            )
        ]
    )
    owner, _, before, after = gaps.T
    delivered = np.zeros((len(plan.routes), len(instance.loads)))
    np.add.at(delivered, owner[after >= 0], data.delivery[after[after >= 0]])
    capacity = np.array([capacity_of(instance, vehicle) for vehicle in instance.fleet], np.float64)
    room = (allowed(capacity)[[route.vehicle_type for route in plan.routes]] - delivered)[owner]
    ready = np.where(before < 0, -np.inf, data.opens[before] + data.service[before])
    due = np.where(after < 0, np.inf, allowed(data.closes[after]))
    neighbour = np.asarray(np.where(before < 0, after, before)) + len(instance.depots)

    for stop in stops.tolist():
        in_time = (ready <= allowed(data.closes[stop])) & (data.opens[stop] <= due)
        hopeful = np.flatnonzero(in_time & (data.delivery[stop] <= room).all(axis=1))
        nearness = instance.travel.distance(neighbour[hopeful], stop + len(instance.depots))
        for gap in hopeful[nearness.argsort(kind="stable")[: _MOST_TRIALS // len(stops)]]:
            k, at = gaps[gap, :2].tolist()
            if _fits(instance, plan.routes[k], at, stop):
                yield stop, k
                break


def _fits(instance: Instance, route: Route, at: int, stop: int) -> bool:
    vehicle, travel = instance.fleet[route.vehicle_type], instance.travel
    stops = np.insert(np.array(route.stops, np.int64), at, stop)
    nodes = stops + len(instance.depots)
    path = np.concatenate([[vehicle.start], nodes, nodes[-1:]])
    if vehicle.end is not None:
        path[-1] = vehicle.end
    legs, driving = travel.distance(path[:-1], path[1:]), travel.duration(path[:-1], path[1:])
    figures = measure(instance, route.vehicle_type, stops, np.ones(len(stops)), legs, driving)
    return next(broken_rules(instance, figures), None) is None
