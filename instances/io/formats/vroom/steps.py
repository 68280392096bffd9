"""One route as the `steps` of VROOM's reply."""

from collections.abc import Iterator
from math import floor, inf
from typing import Any

import numpy as np

from routelab.instances.evaluation import Pause, RouteFigures
from routelab.instances.evaluation.rules import allowed
from routelab.instances.io.formats.vroom.names import as_json, task_of
from routelab.instances.io.formats.vroom.plain import FIRST_JOB, IN_METRES
from routelab.instances.io.formats.vroom.times import midnight_of
from routelab.instances.model import Echo, Instance
from routelab.instances.model.requests import requests

Json = dict[str, Any]


def number(value: float) -> int | float:
    """Return an amount without needless decimals."""
    value = round(float(value), 6)
    return int(value) if value.is_integer() else value


def where(instance: Instance, node: int) -> Json:
    """Return the `location` and the `location_index` of a node, as far as it has them."""
    first = len(instance.depots)
    site = instance.depots[node] if node < first else instance.stops[node - first]
    echo = site.echo or Echo(row=None if instance.geographic else node)
    place = site.place if instance.geographic and site.place else echo.place
    found = {"location": place and list(place), "location_index": echo.row}
    return {key: value for key, value in found.items() if value is not None}


def task(instance: Instance, index: int) -> Json:
    """Return what names a stop, in a route or among the unassigned."""
    stop = instance.stops[index]
    kind, name = task_of(stop)
    named = {"type": kind, "id": as_json(name)} | ({"description": stop.name} if stop.name else {})
    return named | where(instance, len(instance.depots) + index)


def nodes_of(instance: Instance, route: RouteFigures) -> list[int]:
    """Return a route's nodes. Without a start or an end, its first or last stop stands for it."""
    vehicle, nodes = instance.fleet[route.vehicle_type], route.stops + len(instance.depots)
    is_free = vehicle.open_start or instance.depots[vehicle.start].id == FIRST_JOB
    start = nodes[0] if is_free else vehicle.start
    end = nodes[-1] if vehicle.end is None else vehicle.end
    return [int(node) for node in (start, *nodes, end)]


def has_lengths(instance: Instance) -> bool:
    """Whether there are distances to report. A request may give only times."""
    is_request = any(depot.echo for depot in instance.depots)
    return instance.units.metres or IN_METRES in instance.travel.profiles or not is_request


class Steps:
    """Follows a vehicle along its route. It drives as soon as it can, and then waits.

    Times on a clock are cut to whole seconds as VROOM cuts them, and still add up.
    """

    def __init__(self, instance: Instance, route: RouteFigures, echo: Echo) -> None:
        self._instance, self._route, self._echo = instance, route, echo
        self._vehicle = instance.fleet[route.vehicle_type]
        self._time, self._midnight = route.departure, midnight_of(instance.units)
        self._duration = self._distance = 0.0
        self._breaks = 0

    def __iter__(self) -> Iterator[Json]:
        instance, route, vehicle = self._instance, self._route, self._vehicle
        nodes, travel = nodes_of(instance, route), instance.travel.of(vehicle.legs)
        lengths = travel.of(IN_METRES).distance(nodes[:-1], nodes[1:])
        times = travel.duration(nodes[:-1], nodes[1:]) / vehicle.speed_factor
        legs = np.where(times < inf, [lengths, times], 0.0).T.tolist()
        load: Any = route.start_load
        yield {"type": "start"} | where(instance, nodes[0]) | self._step(0, self._time, 0, load)
        for at, (length, driving) in enumerate(legs):
            is_end, reached = at == len(route.stops), self._distance + length
            pace = length / driving if driving else 0.0
            for pause in (pause for pause in route.pauses if pause.before == at):
                part = max(0.0, pause.start - self._time)
                if not instance.rush:
                    driving -= (part := min(part, driving))
                elif pause.planned:  # in rush hours it is taken before the leg
                    part = 0.0
                self._distance = min(reached, self._distance + part * pace)
                yield self._break(pause, part)
            if instance.rush:
                driving = (route.finish if is_end else route.arrival[at]) - self._time
            self._distance = reached
            if is_end:
                end = self._step(driving, route.finish, 0, load)
                yield {"type": "end"} | where(instance, nodes[-1]) | end
            else:
                load = route.load[at]
                yield self._task(at, driving)

    def _task(self, at: int, driving: float) -> Json:
        route, index = self._route, int(self._route.stops[at])
        stop, start = self._instance.stops[index], route.start[at]
        lasting, service = route.leave[at] - start, stop.times_for(self._vehicle)[1]
        setup = lasting - service + min(service, stop.echo.setup if stop.echo else 0.0)
        step = task(self._instance, index)
        step |= self._step(driving, start, lasting, route.load[at], setup)
        step["job"] = step["id"]
        step["violations"] += self._delay(start, stop.closes)
        if not stop.skills <= self._vehicle.skills:
            step["violations"].append({"cause": "skills"})
        others = route.stops[at:] if stop.job_end == "pickup" else route.stops[:at]
        if stop.job and requests(self._instance).partner[index] not in others:
            step["violations"].append({"cause": "precedence"})
        if self._vehicle.max_stops is not None and at >= self._vehicle.max_stops:
            step["violations"].append({"cause": "max_tasks"})
        return step

    def _break(self, pause: Pause, driving: float) -> Json:
        ids, planned = self._echo.breaks, pause.planned
        name = ids[self._breaks] if self._breaks < len(ids) else ""
        self._breaks += 1
        step: Json = {"type": "break", "id": as_json(name) if name else self._breaks}
        step |= {"description": planned.name} if planned and planned.name else {}
        step |= self._step(driving, pause.start, pause.leave - pause.start, pause.load)
        if planned:
            step["violations"] += self._delay(pause.start, planned.windows[-1][1])
            if _exceeds(pause.load, planned.max_load):
                step["violations"].append({"cause": "max_load"})
        return step

    def _step(
        self, driving: float, start: float, lasting: float, load: Any, setup: float = 0.0
    ) -> Json:
        """Drive, wait until `start`, and stay for `lasting`, of which `setup` is a part."""
        times = self._time, min(self._time + driving, start), start, start + setup, start + lasting
        left, arrival, began, ready, done = map(self._cut, times)
        self._time, self._duration = start + lasting, self._duration + arrival - left
        step: Json = {
            "setup": number(ready - began),
            "service": number(done - ready),
            "waiting_time": number(began - arrival),
            "arrival": number(self._midnight + arrival),
            "duration": number(self._duration),
        }
        if self._instance.loads:
            step["load"] = list(map(number, load))
        if has_lengths(self._instance):
            is_whole = self._instance.units.clock
            step["distance"] = round(self._distance) if is_whole else number(self._distance)
        overloaded = _exceeds(load, self._route.capacity)
        return step | {"violations": [{"cause": "load"}] if overloaded else []}

    def _delay(self, start: float, closes: float) -> list[Json]:
        if start <= allowed(closes):
            return []
        return [{"cause": "delay", "duration": number(self._cut(start) - self._cut(closes))}]

    def _cut(self, time: float) -> float:
        return floor(time + 1e-6) if self._instance.units.clock else float(time)


def _exceeds(load: Any, limits: tuple[float, ...]) -> bool:
    return any(amount > allowed(limit) for amount, limit in zip(load, limits, strict=False))
