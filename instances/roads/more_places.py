"""Legs for several new stops at once, on the streets that an instance holds."""

from dataclasses import replace

import numpy as np

from routelab.instances.model import Instance
from routelab.instances.roads import snapping
from routelab.instances.roads.fleet_roads import Roads, vehicle_on_map
from routelab.instances.roads.kept import KeptStreets
from routelab.instances.roads.network import Ints
from routelab.instances.roads.offline import routed_again
from routelab.instances.roads.prepared import reopen
from routelab.instances.roads.reach import reach_of
from routelab.instances.roads.routing.access import CUT_OFF, Access
from routelab.instances.roads.routing.streets import MapStreets
from routelab.instances.roads.vehicle import RoadVehicle
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats, Travel

_BEYOND = "the project holds only the roads round its earlier stops; choose the map again"


def with_legs_from(instance: Instance, first: int, watch: Watch) -> Instance:
    """Return the instance with legs for the nodes from `first` on. All other legs stay.

    A stop that no vehicle's streets reach is excluded. Where those are only a part of a map that is
    at hand, all legs are found again on the map.
    """
    travel, depots = instance.travel, len(instance.depots)
    whole = travel.map and reopen(travel.map.name, travel.map.key)
    is_part = whole and (whole.is_large() or _streets(travel).partial)
    if is_part and (again := routed_again(instance, watch)):
        return again
    far = travel.map.far if travel.map else snapping.FAR
    every_node, places = snapping.nodes_to_snap(instance, far)
    wanted = (np.array(every_node) < depots) | (np.array(every_node) >= first)
    nodes, places = np.array(every_node)[wanted], places[wanted]
    tables = {"": travel, **travel.profiles}
    every = [_roads(instance, legs, places, watch) for legs in tables.values()]
    served = reach_of(instance, None, every, nodes, far, watch).served

    gaps = np.min([roads.snapped.gaps for roads in every], axis=0)
    gaps[:depots] = 0.0
    beyond = (gaps > snapping.NOTED) & _streets(travel).partial
    cut_off = ~np.any(served, axis=0) & (gaps <= far) & ~beyond & (nodes >= first)
    instance = snapping.without_far(instance, nodes.tolist(), np.where(beyond, 0.0, gaps), far)
    instance = snapping.exclude_unreached(instance, nodes[beyond].tolist(), _BEYOND)
    instance = snapping.exclude_unreached(instance, nodes[cut_off].tolist(), CUT_OFF)

    for (name, legs), roads, own in zip([*tables.items()], every, served, strict=True):
        marks = np.where(own & ~beyond, roads.snapped.marks, np.nan)[depots:]
        tables[name] = _routed(legs, first, nodes[depots:], marks, watch)
    return replace(instance, travel=replace(tables.pop(""), profiles=tables))


def _streets(legs: Travel) -> MapStreets:
    streets = legs.streets
    if isinstance(streets, KeptStreets) and streets.map:
        return streets.map.streets
    assert isinstance(streets, MapStreets)
    return streets


def _roads(instance: Instance, legs: Travel, places: Floats, watch: Watch) -> Roads:
    streets, fleet = _streets(legs), instance.fleet
    access = Access.from_mark(streets.router, streets.marks[~np.isnan(streets.marks)][0])
    types = [k for k, kind in enumerate(fleet) if instance.travel.of(kind.legs) is legs]
    vehicle = vehicle_on_map(instance, fleet[types[0]]) if types else RoadVehicle()
    return Roads(vehicle, streets.router, access, access.snap(places, watch), types)


def _routed(legs: Travel, first: int, nodes: Ints, new: Floats, watch: Watch) -> Travel:
    """Return the legs with some nodes at `new` marks, and the others from `first` on at none."""
    assert legs.distances is not None
    assert legs.durations is not None
    old, matrices = _streets(legs), (legs.distances.copy(), legs.durations.copy())
    marks = old.marks.copy()
    marks[first:], marks[nodes] = np.nan, new
    there = old.router.matrices(marks[first:], marks, watch)
    back = old.router.matrices(marks, marks[first:], watch)
    for matrix, rows, columns in zip(matrices, there, back, strict=True):
        matrix[first:], matrix[:, first:] = rows, columns
        np.fill_diagonal(matrix, 0.0)
    streets = MapStreets(old.router, marks, matrices[1], old.partial)
    return replace(legs, distances=matrices[0], durations=matrices[1], streets=streets)
