"""Ease an instance's limits just enough for one route, and say what was changed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor
from typing import TypeVar

from routelab.instances.evaluation.amounts import Quantity, against, step
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.rules import allowed, hours
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan
from routelab.instances.wording import counted, depot_called, listed, unbracketed

T = TypeVar("T")
_NOISE = 1e-10  # of a value, well within what the evaluation forgives
_MOST_STOPS_NAMED = 3


def with_item(items: tuple[T, ...], at: int, item: T) -> tuple[T, ...]:
    """Return the items with one replaced, or with one more if `at` is their number."""
    return (*items[:at], item, *items[at + 1 :])


def eased(instance: Instance, plan: Plan, k: int) -> Instance:
    """Return the instance with each limit that route k passes raised to the next round value."""

    def enough(limit: float, value: float, quantity: Quantity) -> float:
        if value <= allowed(limit):
            return limit
        unit = step(instance.units, quantity)
        return round(ceil(value * (1 - _NOISE) / unit) * unit, 2)

    route = plan.routes[k]
    figures, vehicle = figures_of(instance, route), instance.fleet[route.vehicle_type]
    stops, depots = list(instance.stops), list(instance.depots)
    for stop, start in zip(route.stops, figures.start.tolist(), strict=True):
        if start > allowed(stops[stop].closes):
            stops[stop] = replace(stops[stop], closes=enough(stops[stop].closes, start, "time"))
    for depot, time in ((vehicle.start, figures.departure), (vehicle.end, figures.finish)):
        if depot is not None:
            depots[depot] = replace(
                depots[depot], closes=enough(depots[depot].closes, time, "time")
            )
    used = Counter(each.vehicle_type for each in plan.routes if each.visits)[route.vehicle_type]
    loads = zip(vehicle.capacity, figures.peak_load, strict=False)
    vehicle = replace(
        vehicle,
        count=None if vehicle.count is None else max(vehicle.count, used),
        capacity=tuple(enough(capacity, peak, "amount") for capacity, peak in loads),
        shift_end=enough(vehicle.shift_end, figures.finish, "time"),
        max_distance=enough(vehicle.max_distance, figures.distance, "length"),
        max_stops=None if vehicle.max_stops is None else max(vehicle.max_stops, len(route.visits)),
        skills=vehicle.skills.union(*(stops[stop].skills for stop in route.stops)),
    )
    instance = replace(instance, stops=tuple(stops), depots=tuple(depots))
    instance = instance.with_fleet(with_item(instance.fleet, route.vehicle_type, vehicle))
    # Wider windows may allow a later departure, so the duration is known only now.
    lasting = enough(vehicle.max_duration, figures_of(instance, route).duration, "duration")
    if lasting == vehicle.max_duration:
        return instance
    vehicle = replace(instance.fleet[route.vehicle_type], max_duration=lasting)
    return instance.with_fleet(with_item(instance.fleet, route.vehicle_type, vehicle))


def opened_earlier(instance: Instance, stop: int, latest: float) -> Instance:
    """Return the instance with the stop open by `latest`."""
    opens = min(instance.stops[stop].opens, _round_time_before(instance, latest))
    changed = replace(instance.stops[stop], opens=opens)
    return replace(instance, stops=with_item(instance.stops, stop, changed))


def started_earlier(instance: Instance, kind: int, by: float) -> Instance:
    """Return the instance with a vehicle type's shift, and its depot, starting so much sooner."""
    vehicle = instance.fleet[kind]
    home = instance.depots[vehicle.start]
    start = _round_time_before(instance, hours(instance, vehicle)[0] - by)
    vehicle = replace(vehicle, shift_start=min(vehicle.shift_start, start))
    depots = with_item(instance.depots, vehicle.start, replace(home, opens=min(home.opens, start)))
    return replace(instance, depots=depots, fleet=with_item(instance.fleet, kind, vehicle))


def _round_time_before(instance: Instance, time: float) -> float:
    unit = step(instance.units, "time")
    return max(0.0, round(floor(time * (1 + _NOISE) / unit) * unit, 2))


def changes(before: Instance, after: Instance) -> Iterator[str]:
    """Yield an instruction for each limit that is wider `after`, of the stops that both have."""
    for kind, (old, new) in enumerate(zip(before.fleet, after.fleet, strict=True)):
        of_type = f" of type {old.name or kind + 1}" if len(before.fleet) > 1 else ""
        yield from _vehicle_changes(before, old, new, of_type)
    for was, depot in zip(before.depots, after.depots, strict=True):
        yield from _hour_changes(before, depot_called(depot.id), was, depot)
    pairs = [(a, b) for a, b in zip(before.stops, after.stops, strict=False) if a is not b]
    windows = [text for a, b in pairs for text in _hour_changes(before, f"stop {b.id}", a, b)]
    yield from windows[:_MOST_STOPS_NAMED]
    if windows[_MOST_STOPS_NAMED:]:
        yield f"widen {counted(len(windows) - _MOST_STOPS_NAMED, 'more window')}"


def _hour_changes(
    instance: Instance, name: str, old: Stop | Depot, new: Stop | Depot
) -> Iterator[str]:
    if new.opens < old.opens:
        was, now = against(instance.units, "time", old.opens, new.opens)
        yield f"open {name} at {now} instead of {was}"
    if new.closes > old.closes:
        now, was = against(instance.units, "time", new.closes, old.closes)
        yield f"keep {name} open until {now} instead of {was}"


def _vehicle_changes(
    instance: Instance, old: VehicleType, new: VehicleType, of_type: str
) -> Iterator[str]:
    units = instance.units
    if more := (new.count or 0) - (old.count or 0):
        yield f"add {counted(more, 'vehicle')}{of_type}"
    if skills := sorted(new.skills - old.skills):
        yield f"give the vehicles{of_type} the skill{'s' * (len(skills) > 1)} {listed(skills)}"
    if new.shift_start < old.shift_start:
        was, now = against(units, "time", old.shift_start, new.shift_start)
        yield f"start the shift{of_type} at {now} instead of {was}"
    if new.shift_end > old.shift_end:
        now, was = against(units, "time", new.shift_end, old.shift_end)
        yield f"end the shift{of_type} at {now} instead of {was}"
    loads = zip(instance.loads, old.capacity, new.capacity, strict=False)
    limits: list[tuple[str, Quantity, float, float]] = [
        *((f"capacity ({unbracketed(name)})", "amount", a, b) for name, a, b in loads),
        ("limit on stops", "amount", old.max_stops or 0, new.max_stops or 0),
        ("limit on duration", "duration", old.max_duration, new.max_duration),
        ("limit on distance", "length", old.max_distance, new.max_distance),
    ]
    for name, quantity, low, high in limits:
        if high > low:
            now, was = against(units, quantity, high, low)
            yield f"raise the {name}{of_type} from {was} to {now}"
