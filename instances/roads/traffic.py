"""On a map, rush hours hold up vans and trucks, but not bikes and walkers."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from routelab.instances.model import Instance, VehicleType
from routelab.instances.roads.vehicle import known_profile
from routelab.instances.travel import Travel


def passes_jams(instance: Instance, vehicle: VehicleType) -> bool:
    """Whether a vehicle keeps its speed in rush hours."""
    on_map = instance.travel.map and vehicle.profile not in instance.travel.profiles
    return bool(on_map) and _has_no_motor(vehicle.profile)


def with_free_lanes(instance: Instance) -> Instance:
    """Return the same as a class of legs that is never slowed, which is how a search knows it."""
    rush, travel = instance.rush, instance.travel
    if not rush or not (
        free := {travel.of(k.legs) for k in instance.fleet if passes_jams(instance, k)}
    ):
        return instance
    classes = np.full((travel.size,) * 2, float(len(rush.speeds)))

    def classed(legs: Travel) -> Travel:
        return replace(legs, leg_classes=classes) if legs in free else legs

    profiles = {name: classed(legs) for name, legs in travel.profiles.items()}
    rush = replace(rush, speeds=(*rush.speeds, (1.0,) * len(rush.speeds[0])))
    return replace(instance, rush=rush, travel=replace(classed(travel), profiles=profiles))


@lru_cache
def _has_no_motor(profile: str) -> bool:
    return (known_profile(profile) or ("van",))[0] in ("bike", "foot")
