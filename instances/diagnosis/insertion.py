"""Every place in a plan where a stop could go, and which limits it would pass there.

These figures only rank the places. What is said of a place comes from measuring its route.
"""

from collections import Counter
from enum import IntEnum
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.evaluation.rules import allowed, hours, legs_of
from routelab.instances.model import Instance
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.locks import locked_routes
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Floats

_SKILL_STRAIN = 0.5


class Limit(IntEnum):
    """The rows of `Strain.shares`."""

    CAPACITY = 0
    WINDOW = 1
    LATER_WINDOWS = 2
    END = 3
    DURATION = 4
    DISTANCE = 5
    STOPS = 6
    SKILLS = 7
    FLEET = 8


class Strain(NamedTuple):
    """The effect of inserting one stop into each gap, which is a leg of a route."""

    shares: Floats
    """By how much each `Limit` is passed, as a share of the route's load, time or length."""
    detour: Floats
    """The added distance. It is infinite where a leg is forbidden."""
    lateness: Floats
    """The most by which a window or the route's end is missed."""
    last_start: Floats
    """The latest that the stop may open if the rest of the route is to keep its times."""

    def best(self, among: NDArray[np.bool_], size: Floats | None = None) -> int | None:
        """Return the gap with the least `size`, by default the fewest limits passed by least."""
        gaps = np.flatnonzero(among & (self.detour < inf))
        shares = self.shares[:, gaps]
        keys = (shares.sum(axis=0), (shares > 0).sum(axis=0)) if size is None else (size[gaps],)
        order = np.lexsort((self.detour[gaps], *keys))
        return int(gaps[order[0]]) if len(gaps) else None


class _Gaps(NamedTuple):
    """A row for each leg of a route. Times are as in `evaluation.rules.schedule`."""

    route: NDArray[np.int64]
    kind: NDArray[np.int64]
    at: NDArray[np.int64]
    before: NDArray[np.int64]  # nodes; `after` is -1 at the end of an open route
    after: NDArray[np.int64]
    length: Floats
    time: Floats
    busy: Floats  # until the leg begins
    held_before: Floats  # max(opens - busy) of the stops before the leg, and of those after it
    held_after: Floats
    latest_before: Floats  # min(closes - busy), likewise
    latest_after: Floats
    load_before: Floats  # the peak up to this leg, and from it on
    load_after: Floats
    whole: Floats  # the route's stops, distance, and driving and service


class Insertions:
    """The gaps of a plan's routes that are not locked, and of a new route for each vehicle type."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        fleet = instance.fleet
        routes = [(k, route) for k, route in enumerate(plan.routes) if route.visits]
        used = Counter(route.vehicle_type for _, route in routes)
        locked = locked_routes(instance, plan.routes)
        routes = [(k, route) for k, route in routes if k not in locked]
        routes += [(len(plan.routes), Route((), kind)) for kind in range(len(fleet))]
        parts = filter(None, (_gaps_of(instance, k, route) for k, route in routes))
        self._gaps = gaps = _Gaps._make(map(np.concatenate, zip(*parts, strict=True)))
        self.new = gaps.route == len(plan.routes)
        """Which gaps begin a route."""
        spent = np.array([v.count is not None and used[k] >= v.count for k, v in enumerate(fleet)])
        self._fleet_strain = (self.new & spent[gaps.kind]) / (used.total() + 1)
        self._hours = np.array([hours(instance, vehicle) for vehicle in fleet])[gaps.kind].T
        self._capacity = np.array([capacity_of(instance, v) for v in fleet], np.float64)[gaps.kind]
        limits = [
            (v.max_duration, v.max_distance, inf if v.max_stops is None else v.max_stops)
            for v in fleet
        ]
        self._limits = np.array(limits, np.float64)[gaps.kind].T

    def with_stop(self, gap: int, stop: int) -> tuple[int, Route]:
        """Return the index of a gap's route, and that route with the stop in the gap."""
        k, at = int(self._gaps.route[gap]), int(self._gaps.at[gap])
        visits = () if self.new[gap] else self.plan.routes[k].visits
        return k, Route((*visits[:at], Visit(stop), *visits[at:]), int(self._gaps.kind[gap]))

    def strain(self, stop: int, *, always_open: bool = False) -> Strain:
        """Try a stop in every gap. With `always_open`, nobody waits for it to open."""
        gaps, instance, data = self._gaps, self.instance, columns(self.instance)
        travel, node = instance.travel, stop + len(instance.depots)
        onward = np.where(gaps.after < 0, node, gaps.after)
        detour = travel.distance(gaps.before, node) + travel.distance(node, onward) - gaps.length
        there, back = (
            np.where(detour < inf, travel.duration(*leg), 0.0)
            for leg in ((gaps.before, node), (node, onward))
        )
        first, last, end_opens, end_closes = self._hours
        max_duration, max_distance, max_stops = self._limits
        visits, distance, total = gaps.whole.T
        distance = distance + np.where(detour < inf, detour, 0.0)

        opens, closes = 0.0 if always_open else data.opens[stop], data.closes[stop]
        busy, delay = gaps.busy + there, there + data.service[stop] + back - gaps.time
        total, latest_after = total + delay, gaps.latest_after - delay
        held = np.maximum(np.maximum(first, gaps.held_before), opens - busy)
        finish = np.maximum(total + np.maximum(held, gaps.held_after - delay), end_opens)
        latest_before = np.minimum(gaps.latest_before, last)
        latest_rest = np.minimum(latest_after, end_closes - total)
        latest = np.minimum(np.minimum(latest_before, closes - busy), latest_rest)
        duration = finish - np.maximum(first, np.minimum(finish - total, latest))
        peak = np.maximum(
            gaps.load_before + data.delivery[stop], gaps.load_after + data.pickup[stop]
        )

        shares = np.zeros((len(Limit), len(detour)))
        shares[Limit.WINDOW] = _excess(busy + held, closes)
        shares[Limit.LATER_WINDOWS] = _excess(busy + held, busy + latest_after)
        shares[Limit.END] = np.maximum(_excess(finish, end_closes), _excess(first, last))
        shares[Limit.DURATION] = _excess(duration, max_duration)
        lateness = shares[Limit.WINDOW : Limit.END + 1].max(axis=0)
        shares /= total.max() or 1.0
        shares[Limit.CAPACITY] = _share(peak, self._capacity).sum(axis=1)
        shares[Limit.DISTANCE] = _share(distance, max_distance)
        shares[Limit.STOPS] = _share(visits + 1, max_stops)
        lacking = [len(instance.stops[stop].skills - vehicle.skills) for vehicle in instance.fleet]
        shares[Limit.SKILLS] = _SKILL_STRAIN * np.array(lacking)[gaps.kind]
        shares[Limit.FLEET] = self._fleet_strain
        last_start = busy + np.minimum(latest_rest, latest_before + max_duration - total)
        return Strain(shares, detour, lateness, last_start)


def _excess(values: Floats, limits: Floats) -> Floats:
    return np.where(values > allowed(limits), values - limits, 0.0)


def _share(values: Floats, limits: Floats) -> Floats:
    return _excess(values, limits) / np.where(values > 0, values, 1.0)


def _gaps_of(instance: Instance, k: int, route: Route) -> _Gaps | None:
    """Return None for a route that drives a forbidden leg."""
    data, vehicle = columns(instance), instance.fleet[route.vehicle_type]
    stops, (length, time) = np.array(route.stops, np.int64), legs_of(instance, route)
    if length.sum() == inf:
        return None
    size, nodes = len(stops) + 1, stops + len(instance.depots)
    reached = (time + np.append(0.0, data.service[stops])).cumsum()
    held, latest = data.opens[stops] - reached[:-1], data.closes[stops] - reached[:-1]
    load = np.zeros((size, len(instance.loads)))
    shares = np.array([visit.quantity for visit in route.visits], np.float64)[:, None]
    load[:-1] = (data.delivery[stops] * shares)[::-1].cumsum(axis=0)[::-1]
    load[1:] += (data.pickup[stops] * shares).cumsum(axis=0)
    return _Gaps(
        route=np.full(size, k),
        kind=np.full(size, route.vehicle_type),
        at=np.arange(size),
        before=np.append(vehicle.start, nodes),
        after=np.append(nodes, -1 if vehicle.end is None else vehicle.end),
        length=length,
        time=time,
        busy=reached - time,
        held_before=np.maximum.accumulate(np.append(-inf, held)),
        held_after=np.maximum.accumulate(np.append(held, -inf)[::-1])[::-1],
        latest_before=np.minimum.accumulate(np.append(inf, latest)),
        latest_after=np.minimum.accumulate(np.append(latest, inf)[::-1])[::-1],
        load_before=np.maximum.accumulate(load),
        load_after=np.maximum.accumulate(load[::-1])[::-1],
        whole=np.full((size, 3), (len(stops), length.sum(), reached[-1])),
    )
