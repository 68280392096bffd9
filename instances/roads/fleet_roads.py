"""The roads of each vehicle type of a fleet."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from math import inf

import numpy as np

from routelab.instances.model import Instance, VehicleType
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.profiles.networks import network_for, timed_rules
from routelab.instances.roads.profiles.speeds import speeds_for
from routelab.instances.roads.routing.access import Access, Snapped
from routelab.instances.roads.routing.router import Router, digest
from routelab.instances.roads.vehicle import RoadVehicle, road_vehicle
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats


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
    routers: dict[bytes, Router] = {}
    alike: dict[object, Router] = {}

    @cache
    def router_for(vehicle: RoadVehicle) -> Router:
        build = replace(vehicle, hours=(0.0, inf)), timed_rules(atlas, vehicle)
        if build not in alike:
            network = network_for(atlas, vehicle, watch, speeds)
            if (name := digest(network)) not in routers:
                routers[name] = Router.prepare(network, speeds_for(speeds), watch)
            alike[build] = routers[name]
        return alike[build]

    every: list[Roads] = []

    def roads_for(vehicle: RoadVehicle, home: int) -> Roads:
        router = router_for(vehicle)
        for roads in every:
            if roads.router is router and not roads.snapped.cut_off[home]:
                return roads
        access = Access.from_depot(router, places[home], watch)
        every.append(Roads(vehicle, router, access, access.snap(places, watch)))
        return every[-1]

    for k, kind in enumerate(instance.fleet):
        if kind.profile not in instance.travel.profiles:
            roads_for(vehicle_on_map(instance, kind), kind.start).types.append(k)
    return every or [roads_for(RoadVehicle(), 0)]


def stands_for(larger: RoadVehicle, smaller: RoadVehicle) -> bool:
    """Return whether the roads of one vehicle would do for another, where their legs agree."""
    sizes = ("weight", "height", "width", "length")
    same = larger.profile == smaller.profile or (larger.has_motor and smaller.has_motor)
    return same and all(getattr(larger, size) >= getattr(smaller, size) for size in sizes)
