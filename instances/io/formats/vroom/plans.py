"""Plans in VROOM's JSON: the routes of a reply, and the `steps` of a request's vehicles."""

import re
from collections.abc import Iterator

from routelab.instances.errors import InputError
from routelab.instances.evaluation import evaluate
from routelab.instances.io.documents import parse_json
from routelab.instances.io.formats.vroom import tasks
from routelab.instances.io.formats.vroom.fields import Fields
from routelab.instances.io.formats.vroom.names import Vehicles, task_of
from routelab.instances.io.matrices.straight import is_straight
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route, Visit

_KEYS = re.compile(rb'"unassigned"\s*:\s*\['), re.compile(rb'"summary"\s*:\s*\{')
_OTHER_STEPS = ("start", "break", "end")


def is_reply(head: str, data: bytes) -> bool:
    """Whether a file is a reply that holds a plan. Only its `head` has been decoded."""
    is_object = head.lstrip().startswith("{") and '"FeatureCollection"' not in head
    return is_object and all(key.search(data) for key in _KEYS)


def read(text: str, instance: Instance) -> Plan:
    """Read the routes of a reply, or the steps of a request. The rules are not checked."""
    document = Fields(parse_json(text), "the file")
    is_request = document.get("routes") is None and document.get("vehicles") is not None
    noun, named_by = ("vehicle", "id") if is_request else ("route", "vehicle")
    stops = {task_of(stop): index for index, stop in enumerate(instance.stops)}
    vehicles, routes, precision = Vehicles(instance), [], 0.0
    for route in document.each(f"{noun}s", noun):
        if not (steps := list(_tasks(route))):
            continue
        if (kind := vehicles.type_of(name := route.name(named_by))) is None:
            raise InputError(f"{route.label}: vehicle {name} is not in {instance.name}")
        if unknown := next((task for task in steps if task not in stops), None):
            raise InputError(f"{route.label}: {' '.join(unknown)} is not in {instance.name}")
        routes.append(Route(tuple(Visit(stops[task]) for task in steps), kind))
        # VROOM prices the whole seconds that it reports, each leg's up to one off.
        rate = route.number("cost") / max(1.0, route.number("duration"))
        precision += (len(steps) + 1) * max(1.0, rate) if instance.units.clock else 1e-5
    if is_request and not routes:
        raise InputError("this VROOM request is not a plan: none of its vehicles has steps")
    summary = document.part("summary")
    # On straight lines, a cost that VROOM found on roads says nothing.
    is_guess = instance.geographic and is_straight(instance.travel)
    cost = None if is_guess or summary.get("cost") is None else summary.number("cost")
    return Plan(tuple(routes), (), cost, precision)


def stop_ids(vehicle: Fields) -> list[str]:
    """Return the ids of the stops in a vehicle's steps."""
    return [tasks.stop_id(*task) for task in _tasks(vehicle)]


def given_start(instance: Instance) -> Plan | None:
    """Return the plan in the steps of the instance's request, if it keeps the rules."""
    given = [(k, e.steps) for k, own in enumerate(instance.fleet) for e in own.echoes if e.steps]
    if not given:
        return None
    stops = {stop.id: index for index, stop in enumerate(instance.stops) if not stop.excluded}
    routes = (Route(tuple(Visit(stops[s]) for s in ids if s in stops), k) for k, ids in given)
    plan = Plan(tuple(route for route in routes if route.visits))
    return plan if plan.routes and evaluate(instance, plan).feasible else None


def _tasks(route: Fields) -> Iterator[tuple[str, str]]:
    """Yield the type and the id of each step that is a task."""
    for step in route.each("steps", "step", named=True):
        step.ignore_the_rest()
        if (kind := step.get("type")) in tasks.TYPES:
            # Early versions of VROOM give the id as `job`.
            yield kind, step.name("job" if step.get("id") is None and step.get("job") else "id")
        elif kind not in _OTHER_STEPS:
            raise step.error("type", f"one of {', '.join((*tasks.TYPES, *_OTHER_STEPS))}")
