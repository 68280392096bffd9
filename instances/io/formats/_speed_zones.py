"""The JSON of Lera-Romero, Miranda-Bront and Soulignac (2020), with speeds by time of day.

It holds the instances of Dabia et al. (2013), which cost the duration of their routes. The depot is
two vertices, one to leave and one to return to. A file of solutions lists the routes of several
instances, each under its name.
"""

import re
from collections.abc import Mapping
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.documents import (
    NUMBER,
    needed,
    parse_json,
    value_of,
    within,
    without_surrogates,
)
from routelab.instances.io.formats.text import unknown_rules
from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import Depot, Instance, RushHours, Stop, VehicleType
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.questions import UnmetRule
from routelab.instances.travel import Floats, Travel
from routelab.instances.wording import listed, quoted

_INSTANCE = re.compile(rb'"(?:speed_zones|cluster_speeds)"\s*+:')
_OBJECT = re.compile(rb"(?:\xef\xbb\xbf)?\s*+\{")
_SOLUTIONS = [
    re.compile(sign)
    for sign in (r"\A\s*+(?:\[\s*+)?\{", r'"routes"\s*+:\s*+\[', r'"path"\s*+:\s*+\[\s*+\d++\s*+,')
]
_KEYS = {
    *("instance_name", "dataset_name", "digraph", "start_depot", "end_depot", "distances"),
    *("capacity", "vehicle_count", "demands", "service_times", "time_windows", "horizon"),
    *("speed_zones", "speed_zone_count", "clusters", "cluster_speeds", "cluster_count"),
}


def is_instance(data: bytes) -> bool:
    """Whether a file has this layout. It takes the whole file, since matrices may come first."""
    return bool(_OBJECT.match(data) and _INSTANCE.search(data))


def is_plan(head: str) -> bool:
    """Whether a file that begins so has solutions."""
    return all(sign.search(head) for sign in _SOLUTIONS)


def read(text: str, name: str) -> tuple[Instance, list[UnmetRule]]:
    """Return an instance, and the rules that it leaves out."""
    document = parse_json(text)
    size = len(needed(document, "distances", (list,)))
    graph = value_of(document, "digraph", (dict,)) or {}
    start, end = (_vertex(document, key, size) for key in ("start_depot", "end_depot"))
    horizon = _numbers(document, "horizon", (2,), (0.0, inf))
    windows = _numbers(document, "time_windows", (size, 2), horizon).tolist()
    demands = _numbers(document, "demands", (size,), 0.0).tolist()
    service = _numbers(document, "service_times", (size,), 0.0).tolist()
    places: list[Any] = [None] * size
    if "coordinates" in graph:
        places = [(x, y) for x, y in _numbers(graph, "coordinates", (size, 2)).tolist()]
    if any(demands[depot] or service[depot] for depot in (start, end)):
        raise InputError("a depot can have no demand or service time")

    def site(vertex: int) -> dict[str, Any]:
        """Return the fields that depots and stops share."""
        opens, closes = windows[vertex]
        return {"id": str(vertex), "place": places[vertex], "opens": opens, "closes": closes}

    is_one_depot = (places[start], windows[start]) == (places[end], windows[end])
    depots = [start] if is_one_depot else [start, end]
    stops = [vertex for vertex in range(size) if vertex not in (start, end)]
    legs = np.ix_(depots + stops, [*depots[:-1], end, *stops])
    allowed = _numbers(graph, "arcs", (size, size), 1.0) != 0
    distances = np.where(allowed, _numbers(document, "distances", (size, size)), inf)[legs]
    classes = np.where(allowed, _numbers(document, "clusters", (size, size)), 0)[legs]
    np.fill_diagonal(distances, 0)
    np.fill_diagonal(classes, 0)
    if (classes % 1).any():
        raise InputError("clusters must be whole numbers")
    capacity = value_of(document, "capacity", NUMBER)
    vehicle = VehicleType(
        count=value_of(document, "vehicle_count", (int,)),
        capacity=() if capacity is None else (float(capacity),),
        end=len(depots) - 1,
        shift_start=float(horizon[0]),
        shift_end=float(horizon[1]),
        distance_cost=0.0,
        time_cost=1.0,
    )
    instance = Instance(
        name=without_surrogates(value_of(document, "instance_name", (str,)) or name),
        depots=tuple(Depot(**site(vertex)) for vertex in depots),
        stops=tuple(Stop(**site(v), delivery=(demands[v],), service=service[v]) for v in stops),
        fleet=(vehicle,),
        travel=Travel(distances=distances, leg_classes=classes),
        loads=("demand",),
        rush=_rush_hours(document),
    )
    unknown = (quoted(without_surrogates(key)) for key in document if key not in _KEYS)
    return instance, unknown_rules(unknown)


def read_plan(text: str, instance: Instance) -> Plan:
    """Read the only solution of a file, or else the cheapest that has the instance's name."""
    document = parse_json(text)
    solutions = document if isinstance(document, list) else [document]
    if not all(isinstance(solution, dict) for solution in solutions):
        raise InputError("each solution must be an object with its routes")
    if len(solutions) > 1:
        names = [str(solution.get("instance_name")) for solution in solutions]
        if instance.name not in names:
            others = without_surrogates(listed(dict.fromkeys(names)))
            raise InputError(f"there is no solution for {instance.name}, only for {others}")
        solutions = [s for s, name in zip(solutions, names, strict=True) if name == instance.name]
    plans = [_plan(solution, instance) for solution in solutions]
    return min(plans, key=lambda plan: inf if plan.stated_cost is None else plan.stated_cost)


def _plan(solution: Mapping[str, Any], instance: Instance) -> Plan:
    index = {stop.id: k for k, stop in enumerate(instance.stops)}
    routes = []
    for number, route in enumerate(needed(solution, "routes", (list,)), 1):
        with within(f"route {number}"):
            path = needed(route if isinstance(route, dict) else {}, "path", (list,))
            ids = [str(vertex) for vertex in path]
            if len(ids) < 2 or ids[0] in index or ids[-1] in index:
                raise InputError("its path must begin and end at the depot")
            if strays := [vertex for vertex in ids[1:-1] if vertex not in index]:
                raise InputError(f"vertex {quoted(strays[0])} is not a stop of {instance.name}")
        if visits := tuple(Visit(index[vertex]) for vertex in ids[1:-1]):
            routes.append(Route(visits))
    cost = value_of(solution, "value", NUMBER)
    if cost is not None and not 0 <= cost <= MAX_NUMBER:
        raise InputError(f"value is {cost}; it must be a number from 0 to {MAX_NUMBER:g}")
    return Plan(tuple(routes), (), None if cost is None else float(cost))


def _vertex(document: Mapping[str, Any], key: str, size: int) -> int:
    if not 0 <= (vertex := needed(document, key, (int,))) < size:
        raise InputError(f"{key} is {vertex}, but the vertices count from 0 to {size - 1}")
    return int(vertex)


def _numbers(
    document: Mapping[str, Any], key: str, shape: tuple[int, ...], default: Any = None
) -> Floats:
    """Return a key's array. One without a `default` must be there."""
    if key not in document and default is not None:
        return np.broadcast_to(np.asarray(default, np.float64), shape)
    given = needed(document, key, (list,))
    try:
        numbers = np.array(given, np.float64)
    except (ValueError, TypeError, OverflowError):
        numbers = np.array(np.nan)
    if numbers.shape != shape or not np.isfinite(numbers).all():
        raise InputError(f"{key} must be {' rows of '.join(map(str, shape))} numbers")
    return numbers


def _rush_hours(document: Mapping[str, Any]) -> RushHours:
    periods = len(needed(document, "speed_zones", (list,)))
    zones = _numbers(document, "speed_zones", (periods, 2)).tolist()
    if any(earlier[1] != later[0] for earlier, later in pairwise(zones)):
        raise InputError("each of the speed_zones must begin when the one before it ends")
    profiles = len(needed(document, "cluster_speeds", (list,)))
    speeds = _numbers(document, "cluster_speeds", (profiles, periods)).tolist()
    return RushHours(times=tuple(begin for begin, _ in zones[1:]), speeds=tuple(map(tuple, speeds)))
