"""Every place in a plan where a stop could go, and which limits it would pass there.

These figures only rank the places. What is said of a place comes from measuring its route. Under
the rules of a working day they are estimates, which take a route's breaks and delays as they are.
"""

from collections import Counter
from dataclasses import replace
from enum import IntEnum
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis.gaps import NO_NODE, Gaps, gaps_of
from routelab.instances.evaluation.rules import allowed, hours
from routelab.instances.model import Instance
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.locks import locked_routes
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.travel import Floats, Travel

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
    TRIPS = 9
    RIDE = 10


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


class Insertions:
    """The gaps of a plan's routes that are not locked, and of a new route for each vehicle type.

    The gaps of the routes that `earlier` has too, on the same instance, are not worked out again.
    """

    def __init__(self, instance: Instance, plan: Plan, earlier: "Insertions | None" = None) -> None:
        self.instance, self.plan = instance, plan
        fleet = instance.fleet
        routes = [(k, route) for k, route in enumerate(plan.routes) if route.visits]
        used = Counter(route.vehicle_type for _, route in routes)
        locked = locked_routes(instance, plan.routes)
        routes = [(k, route) for k, route in routes if k not in locked]
        routes += [(len(plan.routes), Route((), kind)) for kind in range(len(fleet))]
        known = earlier._parts if earlier else {}
        self._parts: dict[tuple[int, Route], Gaps | None] = {
            key: known.get(key) or gaps_of(instance, *key) for key in routes
        }
        parts = filter(None, self._parts.values())
        self.gaps = gaps = Gaps._make(map(np.concatenate, zip(*parts, strict=True)))
        self.new = gaps.route == len(plan.routes)
        """Which gaps begin a route."""
        spent = np.array([v.count is not None and used[k] >= v.count for k, v in enumerate(fleet)])
        self._fleet_strain = (self.new & spent[gaps.kind]) / (used.total() + 1)
        self._hours = np.array([hours(instance, vehicle) for vehicle in fleet])[gaps.kind].T
        self.capacity = np.array([capacity_of(instance, v) for v in fleet], np.float64)[gaps.kind]
        limits = [
            (v.max_duration, v.max_distance, inf if v.max_stops is None else v.max_stops)
            for v in fleet
        ]
        self._limits = np.array(limits, np.float64)[gaps.kind].T
        self._speed = np.array([vehicle.speed_factor for vehicle in fleet])[gaps.kind]
        travels = [instance.travel.of(vehicle.legs) for vehicle in fleet]
        self._gaps_by_legs: dict[Travel, slice | NDArray[np.bool_]] = {travels[0]: slice(None)}
        for travel in (legs for legs in dict.fromkeys(travels) if legs is not travels[0]):
            self._gaps_by_legs[travel] = np.array([own is travel for own in travels])[gaps.kind]

    def with_stop(self, gap: int, stop: int, into: Route | None = None) -> tuple[int, Route]:
        """Return the index of a gap's route, and that route with the stop in the gap.

        `into` stands in for the route, and may have more stops from that gap on.
        """
        k, at = int(self.gaps.route[gap]), int(self.gaps.at[gap])
        visits = [*(into.visits if into else () if self.new[gap] else self.plan.routes[k].visits)]
        visit = Visit(stop)
        if at < len(visits) and visits[at].reload is not None and not self.gaps.ends_trip[gap]:
            # The stop now begins the trip, so the reload comes before it.
            visit = Visit(stop, reload=visits[at].reload if at else None)
            visits[at] = replace(visits[at], reload=None)
        return k, Route((*visits[:at], visit, *visits[at:]), int(self.gaps.kind[gap]))

    def strain(self, stop: int, *, always_open: bool = False) -> Strain:
        """Try a stop in every gap. With `always_open`, nobody waits for it to open."""
        gaps, instance, data = self.gaps, self.instance, columns(self.instance)
        detour, there, back = self._legs_through(stop + len(instance.depots))
        own = instance.stops[stop]
        first, last, end_opens, end_closes = self._hours
        max_duration, max_distance, max_stops = self._limits
        visits, distance, total = gaps.whole.T
        distance = distance + np.where(detour < inf, detour, 0.0)

        service = np.array([sum(own.times_for(vehicle)) for vehicle in instance.fleet])[gaps.kind]
        busy, delay = gaps.busy + there, there + service + back - gaps.time
        opens = np.full(len(busy), 0.0 if always_open else max(own.opens, own.release))
        opens = np.maximum(opens, instance.now or 0.0)
        closes = np.full(len(busy), own.closes if own.late_cost is None else inf)
        for shuts, reopens in own.gaps:
            start = np.maximum(opens, busy + np.maximum(first, gaps.held_before))
            opens[(start > shuts) & (start < reopens)] = reopens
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
        shares[Limit.CAPACITY] = share_over(peak, self.capacity).sum(axis=1)
        shares[Limit.DISTANCE] = share_over(distance, max_distance)
        shares[Limit.STOPS] = share_over(visits + 1, max_stops)
        lacking = [len(instance.stops[stop].skills - vehicle.skills) for vehicle in instance.fleet]
        shares[Limit.SKILLS] = _SKILL_STRAIN * np.array(lacking)[gaps.kind]
        shares[Limit.FLEET] = self._fleet_strain
        last_start = busy + np.minimum(latest_rest, latest_before + max_duration - total)
        return Strain(shares, detour, lateness, last_start)

    def _legs_through(self, node: int) -> tuple[Floats, Floats, Floats]:
        """Return each gap's detour through a node, and the times to the node and on from it."""
        gaps = self.gaps
        lengths, times = np.zeros((2, 2, len(gaps.route)))
        for travel, own in self._gaps_by_legs.items():  # the first fills in every gap
            before, after = (
                np.where(n == NO_NODE, node, n)[own] for n in (gaps.before, gaps.after)
            )
            lengths[:, own] = travel.distance(before, node), travel.distance(node, after)
            times[:, own] = travel.duration(before, node), travel.duration(node, after)
        detour = lengths.sum(axis=0) - gaps.length
        there, back = np.where(detour < inf, times, 0.0) / self._speed
        return detour, there, back


def _excess(values: Floats, limits: Floats) -> Floats:
    return np.where(values > allowed(limits), values - limits, 0.0)


def share_over(values: Floats, limits: Floats) -> Floats:
    """Return the share of each value that lies over its limit."""
    return _excess(values, limits) / np.where(values > 0, values, 1.0)
