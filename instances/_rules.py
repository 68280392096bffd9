"""The figures of one route, and the rules that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, nextafter
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from routelab.instances._columns import columns
from routelab.instances._wording import apart, figure, listed
from routelab.instances.model import Instance, VehicleType
from routelab.instances.travel import Floats

_TOLERANCE = 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class RouteFigures:
    """One route in numbers. Each array has a row for each visit.

    `departure` follows `Instance.leave`: see `schedule`. `arrival`, `start`
    (of service) and `leave` are times, `load` is what is on board after the visit, with a column
    for each load dimension, and `leg` is the distance driven to the visit. `last_leg` leads to the
    end depot. A forbidden leg is infinite there, and is left out of every sum and time.
    `peak_load` and `capacity` have a number for each dimension; no limit is an infinite capacity.
    """

    vehicle_type: int
    distance: float
    duration: float
    cost: float
    departure: float
    finish: float
    start_load: tuple[float, ...]
    peak_load: tuple[float, ...]
    capacity: tuple[float, ...]
    last_leg: float
    stops: NDArray[np.int64]
    arrival: Floats
    start: Floats
    leave: Floats
    wait: Floats
    load: Floats
    leg: Floats
    violations: tuple[str, ...] = ()


class Schedule(NamedTuple):
    """When a vehicle leaves, reaches each stop and is done."""

    departure: float
    arrival: Floats
    finish: float


@overload
def allowed(limit: float) -> float: ...
@overload
def allowed(limit: Floats) -> Floats: ...
def allowed(limit: float | Floats) -> float | Floats:
    """Return the largest value that still counts as within a limit."""
    if isinstance(limit, np.ndarray):
        return limit + _TOLERANCE * np.maximum(1.0, np.abs(limit))
    return limit + _TOLERANCE * max(1.0, abs(limit))


def capacity_of(instance: Instance, vehicle: VehicleType) -> tuple[float, ...]:
    """Return a vehicle's capacity in each load dimension."""
    return vehicle.capacity or (inf,) * len(instance.loads)


def hours(instance: Instance, vehicle: VehicleType) -> tuple[float, float, float, float]:
    """Return a vehicle's earliest and latest departure, then its earliest and latest finish."""
    home = instance.depots[vehicle.start]
    first = max(vehicle.shift_start, home.opens)
    if vehicle.end is None:
        return first, home.closes, -inf, vehicle.shift_end
    end = instance.depots[vehicle.end]
    return first, home.closes, end.opens, min(vehicle.shift_end, end.closes)


def schedule(
    instance: Instance, vehicle: VehicleType, stops: NDArray[np.int64], driving: Floats
) -> Schedule:
    """Time a route that is not empty. `driving` has the leg to each stop, then the one to the end.

    With `busy` the driving and service before a stop, a vehicle that leaves at t starts there at
    busy + max(t, opens - busy of this and each earlier stop). So leaving after max(opens - busy)
    saves no more waiting, and leaving after min(closes - busy) is too late.

    To leave `late` is to take the earliest of the departures that give the least duration. To leave
    `early` is to go before that, as far as the hours and the limit on duration allow. The finish is
    the same, and no stop becomes late.
    """
    data = columns(instance)
    first, last, end_opens, end_closes = hours(instance, vehicle)
    steps = driving.copy()
    steps[1:] += data.service[stops]
    busy = steps.cumsum()
    total, busy = float(busy[-1]), busy[:-1]
    held = np.maximum.accumulate(data.opens[stops] - busy)
    no_waiting = max(float(held[-1]), end_opens - total)
    latest = min(float((data.closes[stops] - busy).min()), end_closes - total, last)
    departure = max(first, min(no_waiting, latest))
    finish = total + max(no_waiting, departure)
    if instance.leave == "early":
        soonest = finish - vehicle.max_duration
        if finish - soonest > vehicle.max_duration:  # by rounding, on a clock with large numbers
            soonest = nextafter(soonest, inf)
        departure = max(first, min(departure, soonest))
    arrival = busy + departure
    arrival[1:] = busy[1:] + np.maximum(held[:-1], departure)
    return Schedule(departure, arrival, finish)


def measure(
    instance: Instance,
    vehicle_type: int,
    stops: NDArray[np.int64],
    shares: Floats,
    legs: Floats,
    driving: Floats,
) -> RouteFigures:
    """Return a route's figures. `legs` and `driving` have one more entry than `stops`."""
    data, vehicle = columns(instance), instance.fleet[vehicle_type]
    distance = float(legs.sum())
    if distance == inf:
        distance, driving = float(legs[legs < inf].sum()), np.where(legs < inf, driving, 0.0)
    if len(stops):
        departure, arrival, finish = schedule(instance, vehicle, stops, driving)
    else:
        departure = finish = hours(instance, vehicle)[0]
        arrival = np.zeros(0)
    start = np.maximum(arrival, data.opens[stops])
    wait = start - arrival
    wait[wait < _TOLERANCE] = 0.0

    # Row i is the load on the leg that follows i visits.
    carried = np.zeros((len(stops) + 1, len(instance.loads)))
    carried[:-1] = (data.delivery[stops] * shares[:, None])[::-1].cumsum(axis=0)[::-1]
    carried[1:] += (data.pickup[stops] * shares[:, None]).cumsum(axis=0)

    duration = finish - departure
    running = vehicle.distance_cost * distance + vehicle.time_cost * duration
    return RouteFigures(
        vehicle_type=vehicle_type,
        distance=distance,
        duration=duration,
        cost=vehicle.fixed_cost + running if len(stops) else 0.0,
        departure=departure,
        finish=finish,
        start_load=tuple(carried[0].tolist()),
        peak_load=tuple(carried.max(axis=0).tolist()),
        capacity=capacity_of(instance, vehicle),
        last_leg=float(legs[-1]),
        stops=stops,
        arrival=arrival,
        start=start,
        leave=start + data.service[stops],
        wait=wait,
        load=carried[1:],
        leg=legs[:-1],
    )


def broken_rules(instance: Instance, route: RouteFigures) -> Iterator[str]:
    """Yield the rest of a sentence that begins "Route 3", for each rule that the route breaks."""
    if len(route.stops):
        vehicle = instance.fleet[route.vehicle_type]
        yield from _forbidden_legs(instance, vehicle, route)
        yield from _lateness(instance, vehicle, route)
        yield from _overloads(instance, route)
        yield from _limits(vehicle, route)
        for index in route.stops.tolist():
            stop = instance.stops[index]
            if stop.excluded:
                yield f"serves stop {stop.id}, which is left out: {stop.excluded.rstrip('.')}"
            if not stop.skills <= vehicle.skills:
                lacking = listed(sorted(stop.skills - vehicle.skills))
                yield f"serves stop {stop.id}, which needs a skill its vehicle lacks: {lacking}"


def _forbidden_legs(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> Iterator[str]:
    if route.last_leg < inf and route.leg.max() < inf:
        return
    names = [f"depot {instance.depots[vehicle.start].id}"]
    names += [f"stop {instance.stops[stop].id}" for stop in route.stops]
    if vehicle.end is not None:
        names.append(f"depot {instance.depots[vehicle.end].id}")
    for at in np.flatnonzero(np.isinf(np.append(route.leg, route.last_leg))):
        yield f"drives the forbidden leg from {names[at]} to {names[at + 1]}"


def _lateness(instance: Instance, vehicle: VehicleType, route: RouteFigures) -> Iterator[str]:
    home = instance.depots[vehicle.start]
    if route.departure > allowed(home.closes):
        time, limit = apart(route.departure, home.closes)
        yield f"leaves depot {home.id} at {time}, after it closes at {limit}"
    for at in (route.start > allowed(columns(instance).closes[route.stops])).nonzero()[0]:
        stop = instance.stops[route.stops[at]]
        time, limit = apart(route.start[at], stop.closes)
        yield f"reaches stop {stop.id} at {time}, after it closes at {limit}"
    if vehicle.end is not None:
        end = instance.depots[vehicle.end]
        if route.finish > allowed(end.closes):
            time, limit = apart(route.finish, end.closes)
            yield f"returns to depot {end.id} at {time}, after it closes at {limit}"
    if route.finish > allowed(vehicle.shift_end):
        time, limit = apart(route.finish, vehicle.shift_end)
        yield f"finishes at {time}, after its shift ends at {limit}"


def _overloads(instance: Instance, route: RouteFigures) -> Iterator[str]:
    for axis, (peak, capacity) in enumerate(zip(route.peak_load, route.capacity, strict=True)):
        if peak > allowed(capacity):
            where = "from the depot"
            if route.start_load[axis] < peak:
                where = f"after stop {instance.stops[route.stops[route.load[:, axis].argmax()]].id}"
            load, limit = apart(peak, capacity)
            yield f"carries {load} ({instance.loads[axis]}) {where}, over its capacity of {limit}"


def _limits(vehicle: VehicleType, route: RouteFigures) -> Iterator[str]:
    if vehicle.max_stops is not None and len(route.stops) > vehicle.max_stops:
        yield f"makes {len(route.stops)} stops, over its limit of {figure(vehicle.max_stops)}"
    if route.duration > allowed(vehicle.max_duration):
        yield "lasts {}, over its limit of {}".format(*apart(route.duration, vehicle.max_duration))
    if route.distance > allowed(vehicle.max_distance):
        yield "drives {}, over its limit of {}".format(*apart(route.distance, vehicle.max_distance))
