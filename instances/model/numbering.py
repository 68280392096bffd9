"""Which number, and so which colour, each route of a plan has."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from operator import attrgetter

from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route

_BUILD = attrgetter(
    "name", "driver", "capacity", "start", "shift_end", "skills", "fixed_cost", "distance_cost"
)
"""What tells vehicle types apart, and stays as it is through a day."""


def route_numbers(instance: Instance, types: Iterable[int]) -> list[int]:
    """Return the number of each route, given its vehicle type.

    A vehicle with a `route` keeps that number. The others count on from the highest, or from 1.
    """
    free = count(1 + max(vehicle.route for vehicle in instance.fleet))
    return [instance.fleet[kind].route or next(free) for kind in types]


def original_types(instance: Instance) -> list[int]:
    """Return for each vehicle type the one that `with_numbered_routes` took it from, or itself."""
    first: dict[object, int] = {}
    alike = [first.setdefault(_BUILD(vehicle), k) for k, vehicle in enumerate(instance.fleet)]
    return [alike[k] if vehicle.route else k for k, vehicle in enumerate(instance.fleet)]


def route_number(instance: Instance, plan: Plan, index: int) -> int:
    """Return the number of one route of a plan."""
    return route_numbers(instance, (route.vehicle_type for route in plan.routes))[index]


def with_numbered_routes(instance: Instance, plan: Plan) -> tuple[Instance, Plan]:
    """Return both with each route's vehicle as a type of its own, which keeps the route's number.

    That number is the `usual_route` of the route's stops. The types keep their indexes.
    """
    numbers = route_numbers(instance, [route.vehicle_type for route in plan.routes])
    fleet, usual, own = list(instance.fleet), dict[int, int](), list[Route]()
    type_of: dict[str, int] = {}
    for route, number in zip(plan.routes, numbers, strict=True):
        if not route.visits:
            continue
        kind, vehicle = route.vehicle_type, fleet[route.vehicle_type]
        one = replace(vehicle, count=1, route=number, numbers=(), echoes=vehicle.echoes[:1])
        if vehicle.count == 1 and vehicle.route in (0, number):
            fleet[kind] = one
        else:
            left = None if vehicle.count is None else max(0, vehicle.count - 1)
            fleet[kind] = replace(vehicle, count=left, numbers=(), echoes=vehicle.echoes[1:])
            kind, fleet = len(fleet), [*fleet, replace(one, past=None)]
        own.append(Route(route.visits, kind))
        usual |= dict.fromkeys(route.stops, number)
        type_of |= {instance.stops[stop].id: kind for stop in route.stops}
    stops = (replace(stop, usual_route=usual.get(k, 0)) for k, stop in enumerate(instance.stops))
    locks = (
        replace(lock, vehicle_type=type_of.get(lock.stops[0], lock.vehicle_type))
        for lock in instance.locks
    )
    numbered = replace(instance, fleet=tuple(fleet), stops=tuple(stops), locks=tuple(locks))
    return numbered, replace(plan, routes=tuple(own))
