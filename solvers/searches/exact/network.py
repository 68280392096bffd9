"""The legs that a plan may use, on the user's own numbers and with the evaluation's tolerance.

Stops are the nodes 0 to n - 1. Each vehicle type has arcs of its own, from its start, node n, to
its end, node n + 1. A plan is a *choice*: a 0 or 1 for each arc, then for leaving out each stop.
"""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances.evaluation.rules import allowed, hours
from routelab.instances.load_costs import weights
from routelab.instances.model import LOAD_OBJECTIVES, Instance, VehicleType
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.plan import Plan, Route, Tours, Visit
from routelab.instances.travel import Floats
from routelab.solvers.toolkit.mip import Ints

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class TypeLimits:
    """A vehicle type. Its windows are tightened, and only matter if it is `timed`."""

    vehicle: VehicleType
    arcs: Ints
    capacity: Floats
    early: Floats
    late: Floats
    timed: bool
    time_cost: float


class Network:
    """Arcs are sorted by type and tail. An arc's `time` includes the service at its tail.

    An arc costs `cost`, plus `rate` for each unit on board of what is `dropped` and `collected`.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.stops = instance, len(instance.stops)
        self.start, self.end = self.stops, self.stops + 1
        data = columns(instance)
        self.delivery, self.pickup = _with_ends(data.delivery), _with_ends(data.pickup)
        self.limits: list[TypeLimits] = []
        parts = [self._add(vehicle) for vehicle in instance.fleet]
        self.vehicle_type, self.tail, self.head, self.length, self.time = (
            np.concatenate(part) for part in zip(*parts, strict=True)
        )
        self.arcs = len(self.tail)
        self.size = self.arcs + self.stops
        self.leaves = self.tail == self.start
        self.servable = np.isin(np.arange(self.stops), self.head)
        self._number = np.full((len(self.limits), self.end + 1, self.end + 1), -1)
        self._number[self.vehicle_type, self.tail, self.head] = np.arange(self.arcs)
        if its := weights(instance):
            self.cost, self.rate = its.empty[self.vehicle_type] * self.length, self.length
            self.dropped, self.collected = _with_ends(its.drop), _with_ends(its.lift)
        else:
            rates = np.array([(v.fixed_cost, v.distance_cost) for v in instance.fleet])
            fixed, per_length = rates[self.vehicle_type].T
            self.cost = fixed * self.leaves + per_length * self.length
            self.rate = np.zeros(self.arcs)
            self.dropped = self.collected = np.zeros(self.end + 1)

    def route(self, vehicle_type: int, stops: Ints) -> Ints:
        """Return the arcs of a route that breaks no rule."""
        arcs: Ints = self._number[vehicle_type, np.r_[self.start, stops], np.r_[stops, self.end]]
        return arcs

    def choice(self, tours: Tours) -> Floats:
        """Return the choice of a plan whose routes break no rule."""
        chosen = np.concatenate([np.zeros(self.arcs), np.ones(self.stops)])
        chosen[self.arcs + tours.stops] = 0
        for vehicle_type, stops in zip(tours.types.tolist(), tours, strict=True):
            chosen[self.route(vehicle_type, stops)] = 1
        return chosen

    def tours(self, chosen: Floats) -> Tours:
        """Return the routes of a choice. Subtours that touch no depot are dropped."""
        arcs = np.flatnonzero(chosen[: self.arcs] > 0.5)
        following = dict(zip(self.tail[arcs].tolist(), self.head[arcs].tolist(), strict=True))
        routes = []
        for arc in arcs[self.leaves[arcs]]:
            stops = [int(self.head[arc])]
            while (stop := following.pop(stops[-1])) != self.end:
                stops.append(stop)
            routes.append(Route(tuple(map(Visit, stops)), int(self.vehicle_type[arc])))
        return Tours.of(Plan(tuple(routes)))

    def carrying(self, arcs: Ints) -> float:
        """Return what the load adds to the cost of a route."""
        ahead = self.dropped[self.head[arcs]][::-1].cumsum()[::-1]
        return float(self.rate[arcs] @ (ahead + self.collected[self.tail[arcs]].cumsum()))

    def _add(self, vehicle: VehicleType) -> tuple[NDArray[Any], ...]:
        instance, data = self.instance, columns(self.instance)
        nodes = np.r_[np.arange(self.stops) + len(instance.depots), vehicle.start, vehicle.end or 0]
        pairs = np.meshgrid(nodes, nodes, indexing="ij")
        length, time = instance.travel.distance(*pairs), instance.travel.duration(*pairs)
        if vehicle.end is None:
            length[:, self.end] = time[:, self.end] = 0
        time = time + _with_ends(data.service)[:, None]
        capacity = allowed(np.array(capacity_of(instance, vehicle), np.float64))
        usable = self._fitting(vehicle, capacity) & np.isfinite(length + time)
        usable &= length <= allowed(vehicle.max_distance)
        usable &= time <= allowed(vehicle.max_duration)

        first, last, end_opens, end_closes = hours(instance, vehicle)
        early = np.r_[data.opens, first, max(first, end_opens)]
        late = allowed(np.append(data.closes, [last, end_closes]))
        time_cost = 0.0 if instance.objective in LOAD_OBJECTIVES else vehicle.time_cost
        timed = min(late.min(), vehicle.max_duration) < inf or time_cost > 0
        # Nothing is gained by waiting once everything is open.
        horizon = early.max() + np.where(usable, time, 0).max(axis=1).sum()
        late = np.minimum(late, allowed(horizon))
        _tighten(usable, time, early, late)

        tail, head = np.nonzero(usable)
        arcs = sum(len(limits.arcs) for limits in self.limits) + np.arange(len(tail))
        self.limits.append(TypeLimits(vehicle, arcs, capacity, early, late, bool(timed), time_cost))
        return np.full(len(tail), len(self.limits) - 1), tail, head, length[usable], time[usable]

    def _fitting(self, vehicle: VehicleType, capacity: Floats) -> Mask:
        """Return which two nodes may follow each other, as far as skills and loads go."""
        able = [not stop.excluded and stop.skills <= vehicle.skills for stop in self.instance.stops]
        there = np.array([*able, 0 not in (vehicle.count, vehicle.max_stops), True])
        usable: Mask = np.outer(there, there) & ~np.eye(len(there), dtype=np.bool_)
        usable[self.end] = usable[:, self.start] = usable[self.start, self.end] = False
        brought, taken = self.delivery, self.pickup
        for one, two in ((brought, brought), (taken, brought), (taken, taken)):
            usable &= (one[:, None] + two <= capacity).all(axis=2)
        return usable


def _with_ends(values: Floats) -> Floats:
    return np.concatenate([values, np.zeros((2, *values.shape[1:]))])


def _tighten(usable: Mask, time: Floats, early: Floats, late: Floats) -> None:
    """Narrow each stop's window to what its neighbours allow, and drop the arcs that miss one."""
    for _ in early:
        before = usable.copy(), early.copy(), late.copy()
        soonest = np.where(usable, early[:, None] + time, inf).min(axis=0)
        latest = np.where(usable, late - time, -inf).max(axis=1)
        early[:-2], late[:-2] = np.maximum(early, soonest)[:-2], np.minimum(late, latest)[:-2]
        possible = early <= late
        early[~possible] = late[~possible] = early[-2]
        usable &= np.outer(possible, possible) & (early[:, None] + time <= late)
        if all(map(np.array_equal, before, (usable, early, late))):
            return
