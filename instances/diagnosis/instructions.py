"""What was changed in an instance to serve a stop, as instructions to the planner."""

from collections.abc import Iterator

from routelab.instances.evaluation.amounts import Quantity, against
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.model.units import Units
from routelab.instances.wording import counted, depot_called, listed, unbracketed

_MOST_STOPS_NAMED = 3


def changes(before: Instance, after: Instance) -> Iterator[str]:
    """Yield an instruction for each limit that is wider `after`, of the stops that both have."""
    for kind, (old, new) in enumerate(zip(before.fleet, after.fleet, strict=True)):
        of_type = f" of type {old.name or kind + 1}" if len(before.fleet) > 1 else ""
        yield from _vehicle_changes(before, old, new, of_type)
    for was, depot in zip(before.depots, after.depots, strict=True):
        yield from _hour_changes(before, depot_called(depot.id), was, depot)
    pairs = [(a, b) for a, b in zip(before.stops, after.stops, strict=False) if a is not b]
    yield from dict.fromkeys(text for a, b in pairs for text in _order_changes(before.units, a, b))
    windows = [text for a, b in pairs for text in _hour_changes(before, f"stop {b.id}", a, b)]
    yield from windows[:_MOST_STOPS_NAMED]
    if windows[_MOST_STOPS_NAMED:]:
        yield f"widen {counted(len(windows) - _MOST_STOPS_NAMED, 'more window')}"


def _order_changes(units: Units, old: Stop, new: Stop) -> Iterator[str]:
    if new.release < old.release:
        was, now = against(units, "time", old.release, new.release)
        yield f"release the goods of stop {new.id} at {now} instead of {was}"
    if new.max_ride > old.max_ride:
        now, was = against(units, "duration", new.max_ride, old.max_ride)
        yield f"let job {new.job} ride for {now} instead of {was}"
    if new.skills < old.skills:
        yield f"allow any vehicle to serve stop {new.id}"


def _hour_changes(
    instance: Instance, name: str, old: Stop | Depot, new: Stop | Depot
) -> Iterator[str]:
    # A gap is a closing time and an opening time, like the two ends of the day.
    times = zip(
        [*old.gaps, (old.closes, old.opens)], [*new.gaps, (new.closes, new.opens)], strict=True
    )
    for (old_closes, old_opens), (closes, opens) in times:
        if opens < old_opens:
            was, now = against(instance.units, "time", old_opens, opens)
            yield f"open {name} at {now} instead of {was}"
        if closes > old_closes:
            now, was = against(instance.units, "time", closes, old_closes)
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
        ("limit on driving", "duration", old.max_driving, new.max_driving),
        ("limit on trips", "amount", old.trips or 0, new.trips or 0),
        ("longest work without a break", "duration", old.break_after, new.break_after),
    ]
    for name, quantity, low, high in limits:
        if high > low:
            now, was = against(units, quantity, high, low)
            yield f"raise the {name}{of_type} from {was} to {now}"
    yield from _break_changes(units, old, new, of_type)


def _break_changes(units: Units, old: VehicleType, new: VehicleType, of_type: str) -> Iterator[str]:
    lengths = [(f"the break{of_type}", old.break_time, new.break_time)]
    for number, (a, b) in enumerate(zip(old.breaks, new.breaks, strict=True), 1):
        name = ("the break" if len(old.breaks) == 1 else f"break {number}") + of_type
        lengths.append((name, a.duration, b.duration))
        if b.windows[-1][1] > a.windows[-1][1]:
            now, was = against(units, "time", b.windows[-1][1], a.windows[-1][1])
            yield f"let {name} start as late as {now} instead of {was}"
    for name, long, short in lengths:
        if short < long:
            was, now = against(units, "duration", long, short)
            yield f"shorten {name} from {was} to {now}"
