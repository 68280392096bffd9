"""What the exports call the vehicles."""

from collections import Counter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from routelab.instances.io.exports.text import one_line
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Instance, Stop, VehicleType


class VehicleName(NamedTuple):
    """Where orders have several dates, a vehicle of the fleet is one type for each `day`."""

    name: str
    day: str = ""


_NAMES: WeakKeyDictionary[Instance, list[VehicleName]] = WeakKeyDictionary()


def vehicle_names(instance: Instance) -> list[str]:
    """Return a name for each vehicle type. They all differ, so that a table can be read back."""
    names = [v.name if one_line(v.name) else f"type {k}" for k, v in enumerate(instance.fleet, 1)]
    uses = Counter(one_line(name).casefold() for name in names)
    return [
        name if uses[one_line(name).casefold()] == 1 else f"{name} (type {k})"
        for k, name in enumerate(names, 1)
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
