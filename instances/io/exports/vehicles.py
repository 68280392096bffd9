"""What the exports call the vehicles."""

from collections import Counter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from routelab.instances.io.exports.text import one_line
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Instance, Stop, VehicleType
from routelab.instances.model.numbering import original_types


class VehicleName(NamedTuple):
    """Where orders have several dates, a vehicle of the fleet is one type for each `day`."""

    name: str
    day: str = ""


_NAMES: WeakKeyDictionary[Instance, list[VehicleName]] = WeakKeyDictionary()


def vehicle_names(instance: Instance) -> list[str]:
    """Return a name for each vehicle type. They differ, so that a table can be read back.

    A vehicle that keeps a route's number shares the name of the type that it was taken from.
    """
    fleet, origins = instance.fleet, original_types(instance)
    names = {k: fleet[k].name if one_line(fleet[k].name) else f"type {k + 1}" for k in origins}
    uses = Counter(one_line(name).casefold() for name in names.values())
    return [
        names[k] if uses[one_line(names[k]).casefold()] == 1 else f"{names[k]} (type {k + 1})"
        for k in origins
    ]


def names_in_fleet(instance: Instance) -> list[VehicleName]:
    """Return `vehicle_names`, each without the day that was added to it."""
    if instance not in _NAMES:
        _NAMES[instance] = list(map(_without_day, vehicle_names(instance), instance.fleet))
    return _NAMES[instance]


def allowed_vehicles(instance: Instance, stop: Stop) -> list[str]:
    """Return the vehicles to which a stop is restricted, or none if any may serve it."""
    if not (needed := {skill for skill in stop.skills if skill.startswith(VEHICLE_SKILL)}):
        return []
    pairs = zip(names_in_fleet(instance), instance.fleet, strict=True)
    return list(dict.fromkeys(own.name for own, vehicle in pairs if needed <= vehicle.skills))


def _without_day(name: str, vehicle: VehicleType) -> VehicleName:
    stem, _, day = name.rpartition(", ")
    is_dated = stem.strip() and f"{DAY_SKILL}{day}".lower() in vehicle.skills
    return VehicleName(stem, day) if is_dated else VehicleName(name)
