"""The scenario's own vehicles in the place of an instance's: vans, and couriers on foot."""

from dataclasses import replace
from typing import Any

from routelab.instances.model import Instance, VehicleType
from routelab.instances.roads.vehicle import road_vehicle

FOOT = "foot"
"""The couriers' profile."""


def with_vehicles(instance: Instance) -> Instance:
    """Return the instance in which every vehicle is a plain van, but for a last one on foot.

    Each keeps the legs that such a vehicle has already. The fleet's other rules stay, to be asked
    about.
    """
    travel, first = instance.travel, dict[str, VehicleType]()
    for kind in instance.fleet:
        if vehicle := road_vehicle(instance, kind):
            first.setdefault(vehicle.profile, kind)
    riding = [kind for kind in instance.fleet if kind is not first.get(FOOT)] or [VehicleType()]
    sizes: dict[str, Any] = dict.fromkeys(("weight", "height", "width", "length"))
    vans = (replace(kind, profile="", roads="", numbers=(), **sizes) for kind in riding)
    foot = travel.profiles.get(first[FOOT].legs) if FOOT in first else None
    van = travel.of(first["van"].legs) if "van" in first else travel
    travel = replace(van, profiles={FOOT: foot} if foot else {}, costs=travel.costs)
    return replace(
        instance, fleet=(*vans, VehicleType(name="Courier", profile=FOOT)), travel=travel
    )
