"""A plan as VROOM's reply: a summary, the unassigned tasks, and the routes with their steps."""

import json
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import isclose

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.evaluation.rules import allowed, hours
from routelab.instances.evaluation.violations import breaches
from routelab.instances.io.exports.courses import credit, paths_of
from routelab.instances.io.formats.vroom import steps
from routelab.instances.io.formats.vroom.names import Vehicles, as_json
from routelab.instances.io.formats.vroom.steps import Json, number
from routelab.instances.io.matrices.straight import is_straight
from routelab.instances.model import Echo, Instance
from routelab.instances.model.arrays import columns
from routelab.instances.plan import Plan
from routelab.instances.travel import Floats

SUFFIX = ".vroom.json"
_NO_RELOADS = "VROOM's reply has no step for a reload; write .csv or .xlsx instead"
_SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority")
_HOLDING_DRIVING = ("the limit on distance", "the limit on duration")
_CAUSES = {
    "a time window": "delay",
    "the shift": "delay",
    "the depot's hours": "delay",
    "the capacity": "load",
    "a skill": "skills",
    "a pair": "precedence",
    "the limit on stops": "max_tasks",
    "the limit on driving": "max_travel_time",
    "the limit on distance": "max_distance",
}
"""VROOM's names for the rules of the evaluation. Those that it lacks keep their own."""


def check(instance: Instance) -> None:
    """Raise InputError if an instance's plans have no place in a reply."""
    if instance.split:
        raise InputError("VROOM's reply has no split deliveries; write .csv or .xlsx instead")
    if any(vehicle.trips != 1 for vehicle in instance.fleet):
        raise InputError(_NO_RELOADS)


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return the reply. Its routes are in the order of the fleet."""
    check(instance)
    if any(route.trips > 1 for route in plan.routes):
        raise InputError(_NO_RELOADS)
    vehicles = Vehicles(instance)
    free = [vehicles.of_type(kind) for kind in range(len(instance.fleet))]
    driven = sorted((r for r in evaluation.routes if len(r.stops)), key=lambda r: r.vehicle_type)
    routes = [_route(instance, route, next(free[route.vehicle_type])) for route in driven]
    visited = {stop for route in driven for stop in route.stops.tolist()}  # also in vain
    unassigned = [left.stop for left in evaluation.unserved if left.stop not in visited]
    summary: Json = {"routes": len(routes), "unassigned": len(unassigned)}
    for key in (*_SUMS, *["distance"] * steps.has_lengths(instance)):
        summary[key] = number(sum(route[key] for route in routes))
    summary["cost"] = number(summary["cost"] + _figure(instance, evaluation.forgone))
    summary |= _amounts(instance, [stop for route in driven for stop in route.stops.tolist()])
    summary["violations"] = _merged(each for route in routes for each in route["violations"])
    reply = {
        "code": 0,
        "summary": summary,
        "unassigned": [steps.task(instance, stop) for stop in unassigned],
        "routes": routes,
    }
    remarks = {"let_go": list(instance.let_go), "attribution": credit(instance)}
    reply |= {key: remark for key, remark in remarks.items() if remark}
    return (json.dumps(reply, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _route(instance: Instance, route: RouteFigures, echo: Echo) -> Json:
    own, stops = list(steps.Steps(instance, route, echo)), route.stops.tolist()
    vehicle = instance.fleet[route.vehicle_type]
    if route.finish > allowed(closes := hours(instance, vehicle)[3]):
        late = route.finish - closes
        own[-1]["violations"].append({"cause": "delay", "duration": _figure(instance, late)})
    found: Json = {"vehicle": as_json(echo.id), "cost": _figure(instance, route.cost)}
    if description := echo.description if vehicle.echoes else vehicle.name:
        found["description"] = description
    found |= _amounts(instance, stops)
    for key in ("setup", "service", "waiting_time"):
        found[key] = number(sum(step[key] for step in own))
    found |= {key: own[-1][key] for key in ("duration", "distance") if key in own[-1]}
    if vehicle.echoes and is_straight(instance.travel) and isclose(route.cost, route.distance):
        found["cost"] = found["duration"]  # planned by the metres, which rank the plans alike
    found["priority"] = sum(instance.stops[stop].priority for stop in stops)
    violations = [each for step in own for each in step["violations"]]
    violations += [{"cause": cause} for cause in _causes(instance, route, echo)]
    found |= {"steps": own, "violations": _merged(violations)}
    if (travel := instance.travel.of(vehicle.legs)).streets:
        legs = [(a, b) for a, b in pairwise(steps.nodes_of(instance, route)) if a != b]
        found["geometry"] = _polyline(paths_of(instance, travel, legs))
    return found


def _figure(instance: Instance, value: float) -> int | float:
    """VROOM's figures are whole. Those of a benchmark, which has no units, keep their decimals."""
    return round(value) if instance.units.clock else number(value)


def _amounts(instance: Instance, stops: Sequence[int]) -> Json:
    if not instance.loads:
        return {}
    data, rows = columns(instance), np.array(stops, np.int64)
    delivery, pickup = ([*map(number, a[rows].sum(axis=0))] for a in (data.delivery, data.pickup))
    return {"delivery": delivery, "amount": delivery, "pickup": pickup}


def _causes(instance: Instance, route: RouteFigures, echo: Echo) -> list[str]:
    """A request's limit on driving may be held as one on the distance or the duration."""
    causes = []
    for limit, _ in breaches(instance, route):
        if echo.max_driving < np.inf and limit in _HOLDING_DRIVING:
            too_long = route.driving > allowed(echo.max_driving)
            causes.append("max_travel_time" if too_long else "max_distance")
        elif limit != "a break" or instance.fleet[route.vehicle_type].has_recurring_break:
            causes.append(_CAUSES.get(limit, limit))  # a planned break's step has its own
    return causes


def _merged(violations: Iterable[Json]) -> list[Json]:
    """Return one violation for each cause. The delays add up."""
    merged: dict[str, Json] = {}
    for violation in violations:
        own = merged.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            own["duration"] = number(own.get("duration", 0) + violation["duration"])
    return list(merged.values())


def _polyline(paths: Sequence[Floats]) -> str:
    """Return (longitude, latitude) points in Google's polyline encoding, to five decimals."""
    points = np.rint(np.vstack([np.zeros((1, 2)), *paths])[:, ::-1] * 1e5).astype(np.int64)
    moves, letters = np.diff(points, axis=0), []
    for move in moves[moves.any(axis=1)].ravel().tolist():
        bits = ~(move << 1) if move < 0 else move << 1
        while bits >= 32:
            letters.append(chr(bits % 32 + 95))
            bits //= 32
        letters.append(chr(bits + 63))
    return "".join(letters)
