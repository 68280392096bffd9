"""What the exports say about each route and stop, as plain values under shared names."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from math import inf, isfinite

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.io.exports.text import one_line
from routelab.instances.model import Instance
from routelab.instances.model.orders import part_in_words, part_of
from routelab.instances.model.units import DAY, MOST_DAYS, Units

Value = str | int | float | None
Row = dict[str, Value]
MOMENTS = frozenset({"arrival", "start", "leave", "opens", "closes", "departure", "finish"})
"""The names of the figures that are points in time."""
PART = "split_part"
"""The column that marks a visit which handles part of an order. It is there with `split` only."""
_TIMES = ("arrival", "wait", "start", "leave")


def plain(value: float, decimals: int = 6) -> int | float | None:
    """Return a number without the noise of floating point, or None for an infinite one."""
    if not isfinite(value):
        return None
    value = round(float(value), decimals)
    return int(value) if value.is_integer() else value


def stamp(units: Units, seconds: float) -> datetime | None:
    """Return the date and time of a moment, if the day is known."""
    if units.day is None or seconds > MOST_DAYS * DAY:
        return None
    return datetime.combine(units.day, time()) + timedelta(seconds=round(seconds))


def clock_text(units: Units, seconds: float, separator: str) -> str:
    """Return "2026-03-17 09:05:00", or "9:05:00" and "1:30:00 +1" where the day is not known."""
    moment = stamp(units, seconds)
    return moment.isoformat(separator) if moment else units.time(seconds, seconds=True)


def vehicle_names(instance: Instance) -> list[str]:
    """Return a name for each vehicle type. They all differ, so that a table can be read back."""
    names = [v.name if one_line(v.name) else f"type {k}" for k, v in enumerate(instance.fleet, 1)]
    uses = Counter(one_line(name).casefold() for name in names)
    return [
        name if uses[one_line(name).casefold()] == 1 else f"{name} (type {k})"
        for k, name in enumerate(names, 1)
    ]


def driven(evaluation: Evaluation) -> dict[int, RouteFigures]:
    """Return the routes that are not empty, by their numbers in the plan."""
    return {k: route for k, route in enumerate(evaluation.routes, 1) if len(route.stops)}


def route_rows(instance: Instance, evaluation: Evaluation) -> dict[int, Row]:
    """Return the figures of each route that is not empty, by its number."""
    vehicles, rows = vehicle_names(instance), {}
    for number, route in driven(evaluation).items():
        row: Row = {"route": number, "vehicle": vehicles[route.vehicle_type]}
        row["stops"] = len(route.stops)
        for name in ("distance", "duration", "cost", "departure", "finish"):
            row[name] = plain(getattr(route, name))
        rows[number] = row | _per_load(instance, "peak_load", route.peak_load)
    return rows


def blank_stop_row(instance: Instance) -> Row:
    """Return every column of `stop_rows`, in order."""
    row: Row = dict.fromkeys(("route", "vehicle", "sequence", "stop", "name", *_TIMES))
    row |= dict.fromkeys(("opens", "closes", "service", "leg_distance"))
    for name in ("delivery", "pickup", "load"):
        row |= dict.fromkeys(_per_load(instance, name, ()))
    return row | dict.fromkeys([PART] * instance.split) | {"unserved_reason": None}


def stop_rows(instance: Instance, evaluation: Evaluation) -> Iterator[tuple[int, Row]]:
    """Yield a stop's index and a row: for each visit, then for each unserved stop."""
    blank, vehicles = blank_stop_row(instance), vehicle_names(instance)
    for number, route in driven(evaluation).items():
        for at, stop in enumerate(route.stops.tolist()):
            row = blank | _order(instance, stop, float(route.share[at]))
            row |= _per_load(instance, "load", (*route.load[at],))
            row |= {"route": number, "vehicle": vehicles[route.vehicle_type], "sequence": at + 1}
            row |= {name: plain(getattr(route, name)[at]) for name in _TIMES}
            yield stop, row | {"leg_distance": plain(route.leg[at])}
    for left in evaluation.unserved:
        yield left.stop, blank | _order(instance, left.stop) | {"unserved_reason": left.reason}


def _order(instance: Instance, index: int, share: float = 1.0) -> Row:
    stop = instance.stops[index]
    any_time = instance.units.clock and (stop.opens, stop.closes) == (0, inf)
    return {
        "stop": stop.id,
        "name": stop.name,
        "opens": None if any_time else plain(stop.opens),
        "closes": plain(stop.closes),
        "service": plain(stop.service),
        **_per_load(instance, "delivery", part_of(stop.delivery, share)),
        **_per_load(instance, "pickup", part_of(stop.pickup, share)),
        **({} if share == 1 else {PART: part_in_words(stop, share)}),
    }


def size_column(instance: Instance, index: int) -> str:
    """Return the column that has the `order_size` of a stop, or of its part."""
    stop = instance.stops[index]
    delivery = _per_load(instance, "delivery", stop.delivery)
    pickup = _per_load(instance, "pickup", stop.pickup)
    larger = (
        max(pair, key=lambda item: item[1] or 0)
        for pair in zip(delivery.items(), pickup.items(), strict=True)
    )
    return next((name for name, amount in larger if amount), "")


def _per_load(instance: Instance, name: str, amounts: tuple[float, ...]) -> Row:
    loads = instance.loads
    names = [name] if len(loads) == 1 else [f"{name}_{load}" for load in loads]
    return dict(zip(names, map(plain, amounts or (0.0,) * len(loads)), strict=True))
