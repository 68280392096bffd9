"""The scenario's own vehicles in the place of an instance's: vans, and couriers on foot."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from routelab.instances.errors import InputError
from routelab.instances.model import Instance, VehicleType
from routelab.instances.roads.vehicle import road_vehicle
from routelab.instances.streets import Watch

FOOT = "foot"
"""The couriers' profile."""
# With a count of 0, it takes no stop away from the vans for getting nearer to its door.
_COURIER = VehicleType(name="Courier", profile=FOOT, count=0)
_PLAIN_VAN: dict[str, Any] = {
    name: getattr(VehicleType(), name)
    for name in ("profile", "roads", "weight", "height", "width", "length")
} | {"count": None, "capacity": (), "numbers": (), "echoes": ()}
_ROUTED: WeakKeyDictionary[Instance, Instance] = WeakKeyDictionary()


def with_vehicles(instance: Instance) -> Instance:
    """Return the instance in which every vehicle is a plain van, but for a last one on foot.

    Each keeps the legs that such a vehicle has already. The fleet's other rules stay, to be asked
    about.
    """
    travel, first = instance.travel, _first_by_profile(instance)
    riding = [kind for kind in instance.fleet if kind is not first.get(FOOT)] or [VehicleType()]
    van = travel.of(first["van"].legs) if "van" in first else travel
    foot = travel.of(first[FOOT].legs) if FOOT in first else van
    courier = replace(_COURIER, roads="footways") if foot is not van and foot.streets else _COURIER
    profiles = {} if foot is van else {courier.legs: replace(foot, profiles={}, map=None)}
    return replace(
        instance,
        fleet=(*(replace(kind, **_PLAIN_VAN) for kind in riding), courier),
        travel=replace(van, profiles=profiles, costs=travel.costs, map=travel.map),
    )


def with_legs(instance: Instance, watch: Watch) -> Instance:
    """Put the vans and the couriers on their own roads of the map that an instance is on."""
    staffed = replace(instance.fleet[-1], roads="") == _COURIER
    if instance.travel.map is None or (staffed and any(kind.roads for kind in instance.fleet)):
        return instance
    from routelab.instances.roads.offline import routed_again  # it brings scipy

    if again := _ROUTED.get(instance) or routed_again(with_vehicles(instance), watch):
        return _ROUTED.setdefault(instance, again)
    if "van" not in _first_by_profile(instance):
        raise InputError("vans need roads of their own; choose the map again under Travel")
    return instance


def _first_by_profile(instance: Instance) -> dict[str, VehicleType]:
    seen = ((road_vehicle(instance, kind), kind) for kind in reversed(instance.fleet))
    return {vehicle.profile: kind for vehicle, kind in seen if vehicle}
