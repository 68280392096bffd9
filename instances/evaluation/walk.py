"""The figures of a route under the rules of a working day, by a walk from call to call."""

from collections.abc import Iterator
from itertools import pairwise, takewhile
from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from routelab.instances.evaluation.resuming import stretches, whole_timetable, with_undone_reloads
from routelab.instances.evaluation.rules import Pause, RouteFigures, allowed
from routelab.instances.evaluation.timetable import Call, duration_cost, timetable
from routelab.instances.model import Depot, Instance, VehicleType
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.past import Past
from routelab.instances.model.requests import requests
from routelab.instances.model.under_way import (
    from_now,
    has_failed,
    load_after,
    loads_along,
    node_at,
    past_of,
)
from routelab.instances.model.windows import Window, within
from routelab.instances.plan import Route
from routelab.instances.roads.traffic import passes_jams
from routelab.instances.travel import Floats

_REMEMBERED = 2_000  # routes of an instance; a search's frames repeat most of them
_WALKED: WeakKeyDictionary[Instance, dict[Route, RouteFigures]] = WeakKeyDictionary()


class _Halt(NamedTuple):
    """A node on a route: visit number `visit`, or else the `depot` of a reload before that visit.

    The last halt is the route's end. Its visit is one past the last, and it may have no depot.
    """

    visit: int
    depot: int | None = None


class _Legs(NamedTuple):
    """One entry for the leg to each halt. A forbidden leg has an infinite length, and no time."""

    lengths: Floats
    times: Floats
    costs: Floats
    classes: list[int]


def walk(instance: Instance, route: Route) -> RouteFigures:
    """Return the figures of a route that is not empty."""
    known = _WALKED.setdefault(instance, {})
    if (figures := known.get(route)) is None:
        if len(known) >= _REMEMBERED:
            known.clear()
        figures = known[route] = _walk(instance, route)
    return figures


def _walk(instance: Instance, route: Route) -> RouteFigures:
    vehicle, halts = instance.fleet[route.vehicle_type], _halts(instance, route)
    past = past_of(instance, route)
    legs, loads = _legs(instance, route, halts, past), _loads(instance, route, halts, past)
    calls = list(_calls(instance, route, halts, legs, loads))
    if past:
        _as_driven(past, legs, calls)
        table = whole_timetable(instance, vehicle, past, calls)
    else:
        vehicle, release = from_now(instance, vehicle), _release(instance, route, 0)
        departures = _depot_hours(instance.depots[vehicle.start], vehicle, release)
        rush = instance.rush.times if instance.rush else ()
        table = timetable(vehicle, departures, calls, rush, early=instance.leave == "early")

    pauses, visits = [], []
    for at, (halt, (arrival, start, rests)) in enumerate(zip(halts, table.calls, strict=True)):
        pauses += [
            Pause(
                activity="break",
                before=halt.visit,
                arrival=begin - max(0.0, waited),
                start=begin,
                leave=end,
                load=tuple(loads[at].tolist()),
                planned=planned,
            )
            for begin, end, planned, waited in rests
        ]
        if at == len(halts) - 1:
            break
        if halt.depot is None:
            visits.append(at)
        else:
            pauses.append(
                Pause(
                    activity="reload",
                    before=halt.visit,
                    arrival=arrival,
                    start=start,
                    leave=start + calls[at].service,
                    load=tuple(loads[at + 1].tolist()),
                    depot=halt.depot,
                    leg=float(legs.lengths[at]),
                )
            )
    arrivals, starts = np.array([table.calls[at][:2] for at in visits]).T
    services = np.array([calls[at].service for at in visits])
    late_cost = sum(
        (calls[at].late_cost or 0.0) * (start - closes)
        for at, start in zip(visits, starts.tolist(), strict=True)
        if start > allowed(closes := calls[at].windows[-1][1])
    )
    distance, finish = float(legs.lengths[legs.lengths < inf].sum()), table.calls[-1].start
    cost = (
        vehicle.fixed_cost
        + vehicle.distance_cost * distance
        + float(legs.costs.sum() + vehicle.driving_cost * legs.times.sum())
        + vehicle.service_cost * float(services.sum())
        + duration_cost(vehicle, finish - table.departure)
        + late_cost
        + instance.move_cost * len(moved_stops(instance, route))
    )
    return RouteFigures(
        vehicle_type=route.vehicle_type,
        distance=distance,
        duration=finish - table.departure,
        cost=cost,
        departure=table.departure,
        finish=finish,
        start_load=tuple(loads[0].tolist()),
        peak_load=tuple(loads.max(axis=0).tolist()),
        capacity=capacity_of(instance, vehicle),
        last_leg=float(legs.lengths[-1]),
        stops=np.array(route.stops, np.int64),
        share=np.array([visit.quantity for visit in route.visits], np.float64),
        arrival=arrivals,
        start=starts,
        leave=starts + services,
        wait=np.where(starts > allowed(arrivals), starts - arrivals, 0.0),
        load=loads[1:][visits],
        leg=np.bincount([halt.visit for halt in halts], legs.lengths)[:-1].astype(np.float64),
        driving=table.driving,
        pauses=tuple(with_undone_reloads(instance, past, pauses) if past else pauses),
        late_cost=late_cost,
    )


def moved_stops(instance: Instance, route: Route) -> list[int]:
    """Return the stops of a route that have another as their usual one."""
    own = (0, instance.fleet[route.vehicle_type].route)
    return [stop for stop in route.stops if instance.stops[stop].usual_route not in own]


def _as_driven(past: Past, legs: _Legs, calls: list[Call]) -> None:
    """Give the legs and the calls of the past the lengths and the times that they had."""
    for at, stretch in enumerate(stretches(past)):
        if goal := stretch.goal:
            legs.lengths[at] = 0.0
            calls[at] = calls[at]._replace(service=goal.leave - goal.start)
        legs.lengths[at] += stretch.distance


def _halts(instance: Instance, route: Route) -> list[_Halt]:
    halts = []
    for at, visit in enumerate(route.visits):
        if at and visit.reload is not None:
            halts.append(_Halt(at, visit.reload))
        halts.append(_Halt(at))
    return [*halts, _Halt(len(route.visits), instance.fleet[route.vehicle_type].end)]


def _legs(instance: Instance, route: Route, halts: list[_Halt], past: Past | None) -> _Legs:
    """The vehicle stays where it is for an excluded stop, and at the end of an open route."""
    vehicle, stops = instance.fleet[route.vehicle_type], route.stops
    nodes = [vehicle.start]
    for visit, depot in halts:
        stays = visit == len(stops) or instance.stops[stops[visit]].excluded
        stop = nodes[-1] if stays else len(instance.depots) + stops[visit]
        nodes.append(stop if depot is None else depot)
    if vehicle.open_start:
        nodes[0] = nodes[1]
    travel, (a, b) = instance.travel.of(vehicle.legs), np.array([nodes[:-1], nodes[1:]])
    if past:  # it goes on from where it is, and an open route may end there
        ahead = len(stretches(past)) - 1
        a[ahead] = node_at(instance, past.position)
        if ahead == len(halts) - 1 and vehicle.end is None:
            b[ahead] = a[ahead]
    lengths = travel.distance(a, b)
    times = np.where(lengths < inf, travel.duration(a, b) / vehicle.speed_factor, 0.0)
    costs = np.zeros(len(a)) if travel.costs is None else np.where(a == b, 0.0, travel.costs[a, b])
    classes = np.zeros(len(a)) if travel.leg_classes is None else travel.leg_classes[a, b]
    return _Legs(lengths, times, costs, classes.astype(int).tolist())


def _loads(instance: Instance, route: Route, halts: list[_Halt], past: Past | None) -> Floats:
    """Return the load on the leg to each halt. A job's goods stay on board through a reload."""
    data, stops = columns(instance), route.stops
    shares = np.array([[visit.quantity] for visit in route.visits])
    delivery, pickup = data.delivery[[*stops]] * shares, data.pickup[[*stops]] * shares
    of_job = np.array(
        [[bool(instance.stops[k].job) and not has_failed(instance, k)] for k in stops]
    )
    for_jobs = np.vstack([0 * pickup[:1], ((pickup - delivery) * of_job).cumsum(axis=0)])
    delivery, pickup, rows = delivery * ~of_job, pickup * ~of_job, []
    for first, last in pairwise(
        [0, *(visit for visit, depot in halts[:-1] if depot is not None), len(stops)]
    ):
        carried = np.maximum(0.0, for_jobs[first : last + 1])
        carried[:-1] += delivery[first:last][::-1].cumsum(axis=0)[::-1]
        carried[1:] += pickup[first:last].cumsum(axis=0)
        rows.append(carried)
    loads = np.vstack(rows)
    if past:  # until its next reload, it carries what it has loaded
        known = loads_along(instance, past)
        for halt in takewhile(lambda halt: halt.depot is None, halts[len(known) - 1 : -1]):
            known.append(load_after(instance.stops[stops[halt.visit]], known[-1]))
        loads[: len(known)] = known
    return loads


def _calls(
    instance: Instance, route: Route, halts: list[_Halt], legs: _Legs, loads: Floats
) -> Iterator[Call]:
    vehicle, stops, partners = (
        instance.fleet[route.vehicle_type],
        route.stops,
        requests(instance).partner,
    )
    riding: dict[int, int] = {}  # the call at which each limited ride began, by its delivery
    for at, (visit, depot) in enumerate(halts):
        speeds = instance.rush.speeds[legs.classes[at]] if instance.rush else ()
        if speeds and passes_jams(instance, vehicle):
            speeds = (1.0,) * len(speeds)
        call = Call(
            float(legs.times[at]), speeds, ((0.0, vehicle.shift_end),), 0.0, loads[at].tolist()
        )
        if visit == len(stops):
            yield (
                call
                if depot is None
                else call._replace(windows=_depot_hours(instance.depots[depot], vehicle, 0.0))
            )
        elif depot is not None:
            hours = _depot_hours(instance.depots[depot], vehicle, _release(instance, route, visit))
            yield call._replace(windows=hours, service=vehicle.reload_time, riding=bool(riding))
        else:
            stop, partner = instance.stops[stops[visit]], int(partners[stops[visit]])
            setup, service = stop.times_for(vehicle)
            is_there = not (legs.lengths[at] or legs.times[at] or (at == 0 and vehicle.open_start))
            windows, max_ride = stop.windows, longest_ride(instance, stops[visit])
            if max_ride < inf and stop.job_end == "pickup":
                riding[partner] = at
                soonest = instance.stops[partner].opens - max_ride - setup - service
                windows = within(windows, soonest, inf) or windows
            if stops[visit] in riding:
                call = call._replace(ride_from=riding.pop(stops[visit]), max_ride=max_ride)
            service += 0.0 if is_there else setup
            yield call._replace(
                windows=windows, service=service, late_cost=stop.late_cost, riding=bool(riding)
            )


def longest_ride(instance: Instance, stop: int) -> float:
    """Return the limit on the ride of a stop's job, which either of its ends may state."""
    partner = requests(instance).partner[stop]
    return min(instance.stops[end].max_ride for end in (stop, partner)) if partner >= 0 else inf


def _release(instance: Instance, route: Route, first: int) -> float:
    """Return when all is released for the trip that begins with visit number `first`."""
    release = 0.0
    for at, visit in enumerate(route.visits[first:]):
        if at and visit.reload is not None:
            break
        release = max(release, instance.stops[visit.stop].release)
    return release


def _depot_hours(depot: Depot, vehicle: VehicleType, release: float) -> tuple[Window, ...]:
    """Return when a vehicle may be at a depot. If never, it goes as soon as it can all the same."""
    first = max(release, vehicle.shift_start, depot.opens)
    return within(depot.windows, first, vehicle.shift_end) or ((first, first),)
