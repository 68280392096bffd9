"""The roads of each vehicle type of a fleet, and which stops it can serve from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.network import Flags, Ints
from routelab.instances.roads.profiles.networks import network_for, timed_rules
from routelab.instances.roads.profiles.speeds import speeds_for
from routelab.instances.roads.routing.access import Access, Snapped, gaps_to
from routelab.instances.roads.routing.router import Router, digest
from routelab.instances.roads.snapping import NOTED
from routelab.instances.roads.vehicle import RoadVehicle, road_vehicle
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

_TO_CARRY = 50.0
"""Metres that goods may be carried farther than from another vehicle, or twice that from a bike."""


@dataclass(eq=False)
class Roads:
    """The network that some vehicle `types` come to, and where it meets the places."""

    vehicle: RoadVehicle
    router: Router
    access: Access
    snapped: Snapped
    types: list[int] = field(default_factory=list)

    def gaps(self, far: float) -> Floats:
        """Return the metres from each place to its road, or infinity if that is of no use."""
        snapped = self.snapped
        return np.where(snapped.cut_off | (snapped.gaps > far), inf, snapped.gaps)


def vehicle_on_map(instance: Instance, kind: VehicleType) -> RoadVehicle:
    """Return a type as a map sees it. An unknown profile that was let go counts as a van."""
    known = road_vehicle(instance, kind) or road_vehicle(instance, replace(kind, profile=""))
    assert known is not None
    return known


def roads_of(
    instance: Instance, atlas: Atlas, places: Floats, speeds: Mapping[str, float], watch: Watch
) -> list[Roads]:
    """Return the different roads of a fleet, but for the types that have matrices of their own."""
    own = instance.travel.profiles
    types = [k for k, kind in enumerate(instance.fleet) if kind.profile not in own]
    vehicles = {k: vehicle_on_map(instance, instance.fleet[k]) for k in types}
    alike: dict[object, Roads] = {}
    found: dict[bytes, Roads] = {}
    of_vehicle: dict[RoadVehicle, Roads] = {}
    for vehicle in dict.fromkeys(vehicles.values() or [RoadVehicle()]):
        build = replace(vehicle, hours=(0.0, inf)), timed_rules(atlas, vehicle)
        if build not in alike:
            network = network_for(atlas, vehicle, watch, speeds)
            if (name := digest(network)) not in found:
                router = Router.prepare(network, speeds_for(speeds), watch)
                access = Access.from_depot(router, places[0], watch)
                found[name] = Roads(vehicle, router, access, access.snap(places, watch))
            alike[build] = found[name]
        of_vehicle[vehicle] = alike[build]
    for k, vehicle in vehicles.items():
        of_vehicle[vehicle].types.append(k)
    return list(found.values())


def served_by(instance: Instance, every: list[Roads], nodes: Ints, far: float) -> list[Flags]:
    """Return which of the nodes each of the roads serves.

    A stop goes to the vehicles that get near its door, of those that could take its order.
    """
    depots, gaps = len(instance.depots), [roads.gaps(far) for roads in every]
    stops, nearest = nodes[depots:] - depots, np.full(len(nodes), inf)
    for roads, own in zip(every, gaps, strict=True):
        able = np.zeros(len(nodes), bool)
        for kind in (instance.fleet[k] for k in roads.types):
            able[depots:] |= _can_take(instance, kind, stops)
        handicap = 0.0 if roads.vehicle.has_motor else _TO_CARRY
        nearest = np.minimum(nearest, np.where(able, own + handicap, inf))
    return [(own < inf) & (own <= nearest + _TO_CARRY) for own in gaps]


def closed_to_all(
    atlas: Atlas, every: list[Roads], places: Floats, gaps: Floats, watch: Watch
) -> Flags:
    """Return which places lie far down a street that admits a van, but none of these vehicles."""
    closed = gaps > NOTED
    if not closed.any() or not all(roads.vehicle.profile == "truck" for roads in every):
        return np.zeros(len(gaps), bool)
    van = RoadVehicle(hours=every[0].vehicle.hours, day=every[0].vehicle.day)
    own = np.min([roads.snapped.own_gaps for roads in every], axis=0)[closed]
    try:
        closed[closed] = (
            own > gaps_to(network_for(atlas, van, watch), places[closed], watch) + NOTED
        )
    except InputError:  # the map has only roads for trucks
        closed[:] = False
    return closed


def stands_for(larger: RoadVehicle, smaller: RoadVehicle) -> bool:
    """Return whether the roads of one vehicle would do for another, where their legs agree."""
    sizes = ("weight", "height", "width", "length")
    same = larger.profile == smaller.profile or (larger.has_motor and smaller.has_motor)
    return same and all(getattr(larger, size) >= getattr(smaller, size) for size in sizes)


def _can_take(instance: Instance, kind: VehicleType, stops: Ints) -> Flags:
    data, room = columns(instance), np.array(capacity_of(instance, kind))
    fits = (np.maximum(data.delivery[stops], data.pickup[stops]) <= room).all(axis=1)
    skilled = np.array([instance.stops[k].skills <= kind.skills for k in stops.tolist()], bool)
    return np.asarray((fits | instance.split) & skilled & (kind.count != 0))
