"""The rules that one route breaks, in the instance's units."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances.evaluation.amounts import against
from routelab.instances.evaluation.day_violations import day_breaches
from routelab.instances.evaluation.rules import RouteFigures, allowed
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.arrays import columns
from routelab.instances.model.reach import out_of_reach
from routelab.instances.wording import apart, depot_called, listed, unbracketed

_Found = Iterator[tuple[str, str]]


class Breach(NamedTuple):
    """`limit` names the rule. `words` are the rest of a sentence that begins "Route 3"."""

    limit: str
    words: str


def breaches(instance: Instance, route: RouteFigures) -> Iterator[Breach]:
    """Yield each rule that the route breaks."""
    if len(route.stops):
        vehicle = instance.fleet[route.vehicle_type]
        for check in (_forbidden_legs, _lateness, _overloads, _limits, _wrong_stops):
            yield from map(Breach._make, check(instance, vehicle, route))
        yield from map(Breach._make, day_breaches(instance, vehicle, route))


def _forbidden_legs(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    if route.last_leg < inf and route.leg.max() < inf:
        return
    distant = np.asarray(route.stops)[out_of_reach(instance, vehicle, route.stops)]
    if ids := [instance.stops[k].id for k in distant.tolist() if not instance.stops[k].excluded]:
        for name in ids:
            yield "a forbidden leg", f"visits stop {name}, which its vehicle cannot get near"
        return
    names = [depot_called(instance.depots[vehicle.start].id)]
    names += [f"stop {instance.stops[stop].id}" for stop in route.stops]
    if vehicle.end is not None:
        names.append(depot_called(instance.depots[vehicle.end].id))
    for at in np.flatnonzero(np.isinf(np.append(route.leg, route.last_leg))):
        yield "a forbidden leg", f"drives the forbidden leg from {names[at]} to {names[at + 1]}"


def _lateness(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    def late(time: float, closes: float) -> str:
        return "at {}, after it closes at {}".format(*against(units, "time", time, closes))

    units, home = instance.units, instance.depots[vehicle.start]
    if route.departure > allowed(home.closes):
        yield (
            "the depot's hours",
            f"leaves {depot_called(home.id)} {late(route.departure, home.closes)}",
        )
    for at in (route.start > allowed(columns(instance).closes[route.stops])).nonzero()[0]:
        stop = instance.stops[route.stops[at]]
        if stop.late_cost is None:
            yield "a time window", f"reaches stop {stop.id} {late(route.start[at], stop.closes)}"
    for reload in route.reloads:
        depot = instance.depots[reload.depot or 0]
        if reload.start > allowed(depot.closes):
            yield (
                "the depot's hours",
                f"reloads at {depot_called(depot.id)} {late(reload.start, depot.closes)}",
            )
    if vehicle.end is not None:
        end = instance.depots[vehicle.end]
        if route.finish > allowed(end.closes):
            yield (
                "the depot's hours",
                f"returns to {depot_called(end.id)} {late(route.finish, end.closes)}",
            )
    if route.finish > allowed(vehicle.shift_end):
        time, limit = against(units, "time", route.finish, vehicle.shift_end)
        yield "the shift", f"finishes at {time}, after its shift ends at {limit}"


def _overloads(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    for axis, (peak, capacity) in enumerate(zip(route.peak_load, route.capacity, strict=True)):
        if peak > allowed(capacity):
            where = "from the depot"
            if trips := [k for k, pause in enumerate(route.reloads, 2) if pause.load[axis] == peak]:
                where = f"at the start of trip {trips[0]}"
            elif route.start_load[axis] < peak:
                where = f"after stop {instance.stops[route.stops[route.load[:, axis].argmax()]].id}"
            (load, limit), name = apart(peak, capacity), instance.loads[axis]
            yield (
                "the capacity",
                f"carries {load} ({unbracketed(name)}) {where}, over its capacity of {limit}",
            )


def _limits(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    over = "{}, over its limit of {}".format
    if vehicle.max_stops is not None and len(route.stops) > vehicle.max_stops:
        yield "the limit on stops", "makes " + over(f"{len(route.stops)} stops", vehicle.max_stops)
    if route.duration > allowed(vehicle.max_duration):
        shown = against(instance.units, "duration", route.duration, vehicle.max_duration)
        yield "the limit on duration", "lasts " + over(*shown)
    if route.distance > allowed(vehicle.max_distance):
        shown = against(instance.units, "length", route.distance, vehicle.max_distance)
        yield "the limit on distance", "drives " + over(*shown)


def _wrong_stops(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    for index in route.stops.tolist():
        stop = instance.stops[index]
        if stop.excluded:
            why = stop.excluded.rstrip(".")
            yield "an exclusion", f"visits stop {stop.id}, which is left out: {why}"
        if not stop.skills <= vehicle.skills:
            lacks = listed(sorted(stop.skills - vehicle.skills))
            yield (
                "a skill",
                f"serves stop {stop.id}, which needs a skill its vehicle lacks: {lacks}",
            )
