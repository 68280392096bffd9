"""Candidate routes for a stop or a job under the rules of a working day, the likeliest first.

The order is an estimate. Whether a candidate keeps the rules is asked of the evaluation.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis.insertion import Insertions, Limit, Strain, share_over
from routelab.instances.diagnosis.trips import Indexes, ends
from routelab.instances.evaluation.past_violations import is_at_depot
from routelab.instances.evaluation.walk import longest_ride
from routelab.instances.model.arrays import columns
from routelab.instances.model.under_way import whereabouts
from routelab.instances.plan import Route, Visit
from routelab.instances.travel import Floats

_MOST_PICKUP_GAPS, _MOST_DEPOTS = 20, 3
_ONE_TRIP = 1e-9  # the strain of a trip too many: of all limits, it is the first to be tried


class Places:
    """The places for a stop's request. Each is a column of `shares`, which are as in `Strain`.

    A place is a gap, two gaps of one route for a job, or an `own_trip` of a vehicle that reloads.
    """

    def __init__(self, room: Insertions, stop: int) -> None:
        self._room, gaps = room, room.gaps
        first, last = (int(end[0]) for end in ends(room.instance, np.array([stop])))
        self.stops = (first,) if first == last else (first, last)
        strains = [room.strain(end) for end in self.stops]
        every = np.arange(len(gaps.route))
        pairs = np.array([every, every]) if first == last else self._pairs(strains[0])
        reloading = np.array([bool(vehicle.reloads_at) for vehicle in room.instance.fleet])
        borders = ((gaps.at == 0) | gaps.ends_trip) & reloading[gaps.kind] & ~room.new
        self._gaps = np.hstack([pairs, [every[borders]] * 2])
        self.own_trip = np.arange(self._gaps.shape[1]) >= pairs.shape[1]
        self.route, self.new = gaps.route[self._gaps[0]], room.new[self._gaps[0]]
        """The index of each place's route, and whether that is a new one."""
        at_ends = list(zip(strains, self._gaps, strict=False))
        self.shares: Floats = np.max([strain.shares[:, at] for strain, at in at_ends], axis=0)
        self._detour = np.sum([strain.detour[at] for strain, at in at_ends], axis=0)
        if first != last:
            self._strain_of_job()
        own, data = self._gaps[0, self.own_trip], columns(room.instance)
        order = np.maximum(data.delivery[first], data.pickup[first])
        self.shares[Limit.CAPACITY, self.own_trip] = share_over(order, room.capacity[own]).sum(1)
        most = np.array([vehicle.trips or np.inf for vehicle in room.instance.fleet])
        used_up = gaps.trips[own] >= most[gaps.kind[own]]
        self.shares[Limit.TRIPS, self.own_trip] = _ONE_TRIP * used_up

    def ranked(self, among: NDArray[np.bool_]) -> Indexes:
        """Return some places, first those that seem to pass the fewest limits by the least."""
        passed = (self.shares > 0).sum(axis=0) + np.isinf(self._detour)
        order = np.lexsort((self._detour, self.own_trip, self.shares.sum(axis=0), passed))
        return order[(among & self._are_ahead())[order]]

    def _are_ahead(self) -> NDArray[np.bool_]:
        """Return the places that are left in a day under way, given where the goods are."""
        day, gaps = self._room.instance, self._room.gaps
        if day.now is None:
            return np.ones(len(self.new), np.bool_)
        begun = np.array([len(v.past.stops) if v.past else 0 for v in day.fleet])[gaps.kind]
        in_service = np.array([not vehicle.out_of_service for vehicle in day.fleet])[gaps.kind]
        ahead = (gaps.at >= begun) & in_service
        carrier = whereabouts(day).carrier.get(self.stops[0])
        if carrier is not None:
            return np.asarray((ahead & (gaps.kind == carrier))[self._gaps[0]])
        has_left = np.zeros(len(ahead), np.bool_)  # on a trip whose loading is over
        for k in (
            np.unique(gaps.route[ahead & (begun > 0)]) if is_at_depot(day, self.stops[0]) else ()
        ):
            own = np.flatnonzero(ahead & (gaps.route == k))
            has_left[own[: gaps.ends_trip[own].argmax() + 1]] = True
        return np.asarray(ahead[self._gaps[0]] & (self.own_trip | ~has_left[self._gaps[0]]))

    def routes(self, places: Indexes) -> Iterator[tuple[int, int, Route]]:
        """Yield each place with the index of its route, and that route with the request in it."""
        room = self._room
        for place in map(int, places):
            first, last = self._gaps[:, place].tolist()
            k, route = room.with_stop(last, self.stops[-1])
            if self.own_trip[place]:
                yield from ((place, k, each) for each in self._with_own_trip(first))
            elif len(self.stops) == 1:
                yield place, k, route
            else:  # the delivery is in first, so the pickup's position has not moved
                yield place, k, room.with_stop(first, self.stops[0], route)[1]

    def _with_own_trip(self, gap: int) -> Iterator[Route]:
        instance, gaps = self._room.instance, self._room.gaps
        route, at = self._room.plan.routes[gaps.route[gap]], int(gaps.at[gap])
        vehicle, node = instance.fleet[route.vehicle_type], len(instance.depots) + self.stops[0]
        away = instance.travel.of(vehicle.legs).distance(vehicle.reloads_at, node)
        for nearest in np.argsort(away, kind="stable")[:_MOST_DEPOTS].tolist():
            visits = [*route.visits[:at], *map(Visit, self.stops), *route.visits[at:]]
            begins = at or len(self.stops)  # the new trip, or the one that was the first
            visits[begins] = replace(visits[begins], reload=vehicle.reloads_at[nearest])
            yield replace(route, visits=tuple(visits))

    def _pairs(self, pickup: Strain) -> Indexes:
        """Return the best gaps for a pickup, each with every later gap of its route."""
        route, shares = self._room.gaps.route, np.delete(pickup.shares, Limit.CAPACITY, axis=0)
        order = np.lexsort((pickup.detour, shares.sum(axis=0)))
        new = self._room.new
        pairs = [
            (first, last)
            for first in order[~new[order]][:_MOST_PICKUP_GAPS].tolist()
            for last in range(first, int(np.searchsorted(route, route[first], "right")))
        ]
        return np.array([*pairs, *((gap, gap) for gap in np.flatnonzero(new).tolist())]).T

    def _strain_of_job(self) -> None:
        """A job's goods are on board only between its ends, and for no longer than its ride."""
        room, (first, last) = self._room, self._gaps
        peak = np.array([room.gaps.load[a : b + 1].max(axis=0) for a, b in self._gaps.T.tolist()])
        peak += columns(room.instance).pickup[self.stops[0]]
        self.shares[Limit.CAPACITY] = share_over(peak, room.capacity[first]).sum(axis=1)
        most = np.full(len(first), longest_ride(room.instance, self.stops[0]))
        self.shares[Limit.RIDE] = share_over(room.gaps.busy[last] - room.gaps.busy[first], most)
