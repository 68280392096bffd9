"""What no change by hand may touch in a day that is under way."""

from collections.abc import Sequence
from dataclasses import replace

from routelab.instances.errors import InputError
from routelab.instances.model import Instance, Stop, VehicleType
from routelab.instances.model.under_way import before_its_day, past_of, whereabouts
from routelab.instances.plan import Plan


def why_not_driven(instance: Instance, plan: Plan) -> str:
    """Return how a plan departs from what the vehicles have done, or nothing if it does not."""
    for kind, vehicle in enumerate(instance.fleet):
        if vehicle.past:
            routes = [route for route in plan.routes if route.visits and route.vehicle_type == kind]
            if not (routes and all(past_of(instance, route) for route in routes)):
                last = vehicle.past.stops[-1]
                return f"route {vehicle.route} is under way, and can change only after stop {last}"
    return ""


def check_stop(instance: Instance, index: int, old: Stop, new: Stop) -> None:
    """Raise InputError if a change to a stop is too late for its visit, or for its goods."""
    if instance.now is None:
        return
    where = whereabouts(instance)
    facts = ("id", "place", "delivery", "pickup", "excluded")
    if index in where.served_by and any(getattr(old, f) != getattr(new, f) for f in facts):
        route = instance.fleet[where.served_by[index]].route
        raise InputError(
            f"route {route} has been to stop {old.id} or is on its way, "
            "so its id, place and goods must stay"
        )
    loaded = old.delivery or (0.0,) * len(new.delivery)
    if index in where.carrier and any(b > a for a, b in zip(loaded, new.delivery, strict=False)):
        route = instance.fleet[where.carrier[index]].route
        raise InputError(f"route {route} has loaded its goods, so add the rest as a new order")


def check_types(
    instance: Instance, fleet: Sequence[VehicleType], origins: Sequence[int | None]
) -> None:
    """Raise InputError if a vehicle that has left is to be deleted, or to start elsewhere."""
    now = dict(zip(origins, fleet, strict=True))
    for kind, old in enumerate(instance.fleet):
        if old.past and (new := now.get(kind)) is None:
            raise InputError(
                f"route {old.route} is under way, so its vehicle must stay; "
                "take it out of service under Replan"
            )
        if old.past and new and (new.start, new.open_start) != (old.start, old.open_start):
            raise InputError(f"route {old.route} is under way, so its start must stay")


def with_goods_renamed(instance: Instance, names: dict[str, str]) -> tuple[VehicleType, ...]:
    """Return the fleet with new ids for the stops of the goods on board. An empty id is none."""

    def renamed(vehicle: VehicleType) -> VehicleType:
        if not (past := vehicle.past):
            return vehicle
        on_board = filter(None, (names.get(name, name) for name in past.on_board))
        return replace(vehicle, past=replace(past, on_board=tuple(on_board)))

    return instance.fleet if instance.now is None else tuple(map(renamed, instance.fleet))


def another_like(vehicle: VehicleType) -> VehicleType:
    """Return a new type like a vehicle's, without its name, its route and its day so far."""
    return replace(before_its_day(vehicle), name="")
