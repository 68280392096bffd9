"""What the exports say about each route and stop, as plain values under shared names."""

from collections.abc import Iterator
from math import isfinite

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.model import Instance

Value = str | int | float | None
Row = dict[str, Value]
_TIMES = ("arrival", "wait", "start", "leave")


def plain(value: float, decimals: int = 6) -> int | float | None:
    """Return a number without the noise of floating point, or None for an infinite one."""
    if not isfinite(value):
        return None
    value = round(float(value), decimals)
    return int(value) if value.is_integer() else value


def route_row(instance: Instance, number: int, route: RouteFigures) -> Row:
    """Return the figures of a route."""
    row: Row = {"route": number, "vehicle": _vehicle(instance, route), "stops": len(route.stops)}
    for name in ("distance", "duration", "cost", "departure", "finish"):
        row[name] = plain(getattr(route, name))
    return row | _per_load(instance, "peak_load", route.peak_load)


def blank_stop_row(instance: Instance) -> Row:
    """Return every column of `stop_rows`, in order."""
    row: Row = dict.fromkeys(("route", "vehicle", "sequence", "stop", "name", *_TIMES))
    row |= dict.fromkeys(("opens", "closes", "service", "leg_distance"))
    for name in ("delivery", "pickup", "load"):
        row |= dict.fromkeys(_per_load(instance, name, ()))
    return row | {"unserved_reason": None}


def stop_rows(instance: Instance, evaluation: Evaluation) -> Iterator[tuple[int, Row]]:
    """Yield a stop's index and a row: for each visit, then for each unserved stop."""
    blank = blank_stop_row(instance)
    for number, route in enumerate(evaluation.routes, 1):
        for at, stop in enumerate(route.stops.tolist()):
            row = blank | _order(instance, stop) | _per_load(instance, "load", (*route.load[at],))
            row |= {"route": number, "vehicle": _vehicle(instance, route), "sequence": at + 1}
            row |= {name: plain(getattr(route, name)[at]) for name in _TIMES}
            yield stop, row | {"leg_distance": plain(route.leg[at])}
    for left in evaluation.unserved:
        yield left.stop, blank | _order(instance, left.stop) | {"unserved_reason": left.reason}


def _vehicle(instance: Instance, route: RouteFigures) -> str:
    return instance.fleet[route.vehicle_type].name or f"type {route.vehicle_type + 1}"


def _order(instance: Instance, index: int) -> Row:
    stop = instance.stops[index]
    return {
        "stop": stop.id,
        "name": stop.name,
        "opens": plain(stop.opens),
        "closes": plain(stop.closes),
        "service": plain(stop.service),
        **_per_load(instance, "delivery", stop.delivery),
        **_per_load(instance, "pickup", stop.pickup),
    }


def _per_load(instance: Instance, name: str, amounts: tuple[float, ...]) -> Row:
    loads = instance.loads
    names = [name] if len(loads) == 1 else [f"{name}_{load}" for load in loads]
    return dict(zip(names, map(plain, amounts or (0.0,) * len(loads)), strict=True))
