"""The rules of a working day that one route breaks, read off its figures."""

from collections.abc import Iterator

from routelab.instances.evaluation.amounts import against
from routelab.instances.evaluation.past_violations import past_breaches
from routelab.instances.evaluation.rules import RouteFigures, allowed
from routelab.instances.evaluation.walk import longest_ride
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.requests import requests
from routelab.instances.model.under_way import has_failed
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.wording import apart, counted, depot_called, unbracketed

_Found = Iterator[tuple[str, str]]


def day_breaches(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    """Yield the name of each broken rule, and the rest of a sentence that begins "Route 3"."""
    rules = rules_of(instance)
    yield from _reloads(instance, vehicle, route)
    if Rule.SEVERAL_WINDOWS in rules:
        yield from _depot_gaps(instance, vehicle, route)
    if Rule.BREAKS in rules:
        yield from _planned_breaks(instance, route)
        yield from _stretches(instance, vehicle, route)
    if Rule.PAIRS in rules:
        yield from _jobs(instance, route)
    if Rule.UNDER_WAY in rules:
        yield from past_breaches(instance, vehicle, route)
    if Rule.BACKHAULS in rules:
        yield from _backhauls(instance, route)
    if route.driving > allowed(vehicle.max_driving):
        shown = against(instance.units, "duration", route.driving, vehicle.max_driving)
        yield "the limit on driving", "is at the wheel for {}, over its limit of {}".format(*shown)


def _reloads(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    if vehicle.trips is not None and route.trips > vehicle.trips:
        trips = counted(route.trips, "trip")
        yield "the limit on trips", f"makes {trips}, over its limit of {vehicle.trips}"
    elif wrong := {pause.depot or 0 for pause in route.reloads} - {*vehicle.reloads_at}:
        depot = depot_called(instance.depots[min(wrong)].id)
        yield "the places to reload", f"reloads at {depot}, where its vehicle cannot"


def _depot_gaps(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    reloads = [(pause.depot, pause.start) for pause in route.reloads]
    for index, time in [(vehicle.start, route.departure), *reloads, (vehicle.end, route.finish)]:
        depot = None if index is None else instance.depots[index]
        if depot and any(
            allowed(closes) < time and allowed(time) < opens for closes, opens in depot.gaps
        ):
            when = instance.units.moment(time)
            yield "the depot's hours", f"is at {depot_called(depot.id)} at {when}, when it is shut"


def _planned_breaks(instance: Instance, route: RouteFigures) -> _Found:
    for pause in route.pauses:
        if pause.planned is None:
            continue
        if pause.start > allowed(closes := pause.planned.windows[-1][1]):
            shown = against(instance.units, "time", pause.start, closes)
            yield "a break", "takes a break at {}, after its window closes at {}".format(*shown)
        for name, load, limit in zip(
            instance.loads, pause.load, pause.planned.max_load, strict=False
        ):
            if load > allowed(limit):
                carried, most = apart(load, limit)
                yield (
                    "a break",
                    f"rests with {carried} ({unbracketed(name)}), over the {most} allowed",
                )


def stretches_of_work(vehicle: VehicleType, route: RouteFigures) -> Iterator[tuple[float, float]]:
    """Yield the start and the end of the work between the breaks that are long enough to count."""
    rests = [
        (pause.start, pause.leave)
        for pause in route.pauses
        if pause.activity == "break" and allowed(pause.leave) >= pause.start + vehicle.break_time
    ]
    began = route.departure
    for start, leave in [*rests, (route.finish, route.finish)]:
        yield began, start
        began = leave


def _stretches(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> _Found:
    for began, ended in stretches_of_work(vehicle, route):
        if ended > allowed(began + vehicle.break_after):
            shown = against(instance.units, "duration", ended - began, vehicle.break_after)
            yield "a break", "works for {} without a break, which is due after {}".format(*shown)


def _jobs(instance: Instance, route: RouteFigures) -> _Found:
    partners, position = (
        requests(instance).partner,
        {s: k for k, s in enumerate(route.stops.tolist())},
    )
    for index, at in position.items():
        stop, other = instance.stops[index], position.get(partners[index])
        if stop.job and has_failed(instance, index):
            continue
        if stop.job and other is None:
            lacks = "delivery" if stop.job_end == "pickup" else "pickup"
            yield "a pair", f"has the {stop.job_end} of job {stop.job}, but not its {lacks}"
        elif stop.job_end == "delivery" and other is not None:
            limit = longest_ride(instance, index)
            if other > at:
                yield "a pair", f"delivers job {stop.job} before it picks it up"
            elif route.start[at] > allowed(route.leave[other] + limit):
                ride, most = against(
                    instance.units, "duration", route.start[at] - route.leave[other], limit
                )
                yield (
                    "the longest ride",
                    f"carries job {stop.job} for {ride}, over its limit of {most}",
                )


def _backhauls(instance: Instance, route: RouteFigures) -> _Found:
    firsts, before = {0, *(pause.before for pause in route.reloads)}, None
    for at, stop in enumerate(map(instance.stops.__getitem__, route.stops.tolist())):
        if at in firsts:
            if stop.is_backhaul and instance.backhauls == "after-deliveries":
                yield "backhauls", f"begins a trip with the pickup at stop {stop.id}"
        elif before is not None and before.is_backhaul and not stop.is_backhaul:
            yield "backhauls", f"serves stop {stop.id} after the pickup at stop {before.id}"
        before = stop
