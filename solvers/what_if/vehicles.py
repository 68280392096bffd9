"""A vehicle fewer and a vehicle more. Every vehicle type keeps its index."""

from collections import Counter
from dataclasses import replace
from itertools import count

import numpy as np

from routelab.instances.diagnosis.too_large import suiting
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.under_way import before_its_day
from routelab.instances.plan import Plan

UNLIMITED = "The fleet has as many vehicles as it needs."


def why_needed(instance: Instance, kind: int) -> str:
    """Return why a type cannot do with a vehicle fewer, or nothing if it can."""
    vehicle = instance.fleet[kind]
    if vehicle.count is None:
        return UNLIMITED
    if vehicle.past:
        return "It has begun its route."
    if vehicle.out_of_service or not vehicle.count:
        return "It is not in service."
    if sum(1 if v.count is None else v.count for v in instance.fleet) == 1:
        return "It is the only vehicle."
    if sum(lock.vehicle_type == kind for lock in instance.locks) >= vehicle.count:
        return "Stops are locked or pinned to it."
    return ""


def why_no_more(instance: Instance, kind: int) -> str:
    """Return why another vehicle of a type would be of no use, or nothing."""
    vehicle = instance.fleet[kind]
    if vehicle.count is None:
        return UNLIMITED
    return "Its shift is over." if (instance.now or 0.0) > vehicle.shift_end else ""


def least_needed(instance: Instance, plan: Plan, kinds: list[int]) -> int:
    """Return the type that has an idle vehicle, or else the shortest route.

    A vehicle that alone can serve some stop comes last.
    """
    able = suiting(instance, _plannable(instance))
    alone = able[able.sum(axis=1) == 1].any(axis=0)

    def need(kind: int) -> tuple[bool, int]:
        vehicles = instance.fleet[kind].count or 0
        sizes = [len(route.visits) for route in plan.routes if route.vehicle_type == kind]
        return bool(alone[kind]) and vehicles == 1, min(sizes) if len(sizes) >= vehicles else 0

    return min(kinds, key=need)


def most_wanted(instance: Instance, plan: Plan, kinds: list[int]) -> int:
    """Return the type that suits most unserved stops; of equals, the cheapest, then the busiest."""
    visits = [(route.vehicle_type, stop) for route in plan.routes for stop in route.stops]
    unserved = np.setdiff1d(_plannable(instance), [stop for _, stop in visits])
    one_each = tuple(map(_spare, instance.fleet))
    fresh = replace(instance, fleet=one_each, every_vehicle=False)
    suits, work = suiting(fresh, unserved).sum(axis=0), Counter(kind for kind, _ in visits)
    return min(kinds, key=lambda k: (-suits[k], instance.fleet[k].fixed_cost, -work[k]))


def with_one_fewer(instance: Instance, kind: int) -> Instance:
    """Return the instance with a vehicle of a type taken away. The type stays, even with none."""
    vehicle = instance.fleet[kind]
    left = (vehicle.count or 0) - 1
    return _with_type(instance, kind, replace(vehicle, count=left, echoes=vehicle.echoes[:left]))


def with_one_more(instance: Instance, kind: int) -> Instance:
    """Return the instance with one more vehicle like those of a type.

    Beside a vehicle that has its own name, driver or route, the new one is a type of its own.
    """
    vehicle, fleet = instance.fleet[kind], instance.fleet
    is_named = vehicle.count == 1 and len(fleet) > 1
    if not (is_named or vehicle.driver or vehicle.route or vehicle.out_of_service):
        return _with_type(instance, kind, replace(vehicle, count=(vehicle.count or 0) + 1))
    stem, taken = f"Extra {vehicle.name or 'vehicle'}", {each.name for each in fleet}
    names = (stem if k == 1 else f"{stem} ({k})" for k in count(1))
    is_timed = any(stop.service_by_type or stop.setup_by_type for stop in instance.stops)
    extra = replace(
        _spare(vehicle),
        name=next(name for name in names if name not in taken),
        category=vehicle.category or vehicle.name * is_timed,
    )
    return instance.with_fleet((*fleet, extra))


def _spare(vehicle: VehicleType) -> VehicleType:
    """Return one vehicle of the same build and shift, with nothing of the other's driver or day."""
    return replace(before_its_day(vehicle), count=1, driver="", numbers=(), echoes=())


def _with_type(instance: Instance, kind: int, vehicle: VehicleType) -> Instance:
    return instance.with_fleet((*instance.fleet[:kind], vehicle, *instance.fleet[kind + 1 :]))


def _plannable(instance: Instance) -> np.ndarray:
    return np.flatnonzero([not (stop.excluded or stop.status) for stop in instance.stops])
