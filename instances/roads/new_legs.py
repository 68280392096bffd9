"""Puts an instance on other legs, whether of roads, of matrices or of straight lines."""

from dataclasses import replace
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.instances.model.units import Units
from routelab.instances.travel import Travel
from routelab.instances.wording import quoted


def on_legs(instance: Instance, travel: Travel, units: Units, notes: tuple[str, ...]) -> Instance:
    """Return the instance on these legs. Profiles keep theirs, and each leg its cost and class."""
    instance = without_own_roads(instance)
    old = instance.travel
    for kind in (kind for kind in instance.fleet if kind.profile in old.profiles):
        counts_lengths = kind.distance_cost or kind.max_distance < inf
        if units.clock != instance.units.clock or (counts_lengths and units != instance.units):
            raise InputError(f"the profile {quoted(kind.profile)} has its legs in other units")
    travel = replace(travel, profiles=old.profiles, costs=old.costs, leg_classes=old.leg_classes)
    return replace(instance, travel=travel, units=units, notes=notes)


def off_the_map(instance: Instance, profile: str) -> Instance:
    """Return the instance with stand-ins for a profile's matrices, so that a map passes it over."""
    travel = instance.travel
    profiles = {**travel.profiles, profile: replace(travel, profiles={})}
    return replace(instance, travel=replace(travel, profiles=profiles))


def without_own_roads(instance: Instance) -> Instance:
    """Return the instance without the legs that a map gave to some of its vehicle types."""
    travel = instance.travel
    if not travel.map or not travel.profiles:
        return instance
    given = {name: legs for name, legs in travel.profiles.items() if legs.streets is None}
    fleet = tuple(replace(kind, roads="") for kind in instance.fleet)
    return replace(instance, fleet=fleet, travel=replace(travel, profiles=given))
