"""Distances and times along the streets of a map file, with no server."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

import numpy as np

from routelab.instances.errors import blaming
from routelab.instances.io.files import PathLike
from routelab.instances.model import Instance
from routelab.instances.roads import snapping
from routelab.instances.roads.map_files.reading import SUFFIXES, is_road_file
from routelab.instances.roads.network import Network
from routelab.instances.roads.new_legs import on_legs
from routelab.instances.roads.prepared import open_map
from routelab.instances.roads.profiles.networks import network_for
from routelab.instances.roads.profiles.speeds import speeds_for
from routelab.instances.roads.routing.access import CUT_OFF, Access
from routelab.instances.roads.routing.router import Router
from routelab.instances.roads.routing.streets import travel_on
from routelab.instances.roads.snapping import FAR
from routelab.instances.roads.vehicle import RoadVehicle
from routelab.instances.streets import Watch, unwatched
from routelab.instances.wording import counted

__all__ = ["SUFFIXES", "is_road_file", "with_roads"]


def with_roads(
    instance: Instance,
    path: PathLike,
    *,
    speeds: Mapping[str, float] = MappingProxyType({}),
    far: float = FAR,
    watch: Watch = unwatched,
) -> Instance:
    """Return the instance with the metres and seconds of the fastest drives on a map.

    `speeds` replaces some of `DEFAULT_SPEEDS`. Stops over `far` metres from a road are excluded.
    What earlier roads excluded and noted is taken back.
    """
    instance = snapping.without_roads(instance)
    nodes, places = snapping.nodes_to_snap(instance, far)
    by_class = speeds_for(speeds)
    atlas = open_map(path, watch).atlas(places, watch)
    with blaming(path):
        router = Router.prepare(network_for(atlas, RoadVehicle(), watch, speeds), by_class, watch)
        access = Access.from_depot(router, places[0], watch)
    snapped = access.snap(places, watch)
    gaps = np.where(snapped.cut_off, snapped.own_gaps, snapped.gaps)
    cut_off = np.array(nodes)[snapped.cut_off & (gaps <= far)].tolist()
    instance = snapping.exclude_far(instance, gaps, far, lambda others: access.gaps(others, watch))
    instance = snapping.exclude_unreached(instance, cut_off, CUT_OFF)

    marks = np.full(instance.travel.size, np.nan)
    marks[nodes] = np.where((gaps > far) | snapped.cut_off, np.nan, snapped.marks)
    travel = replace(travel_on(router, marks, watch), source=f"Roads of {Path(path).name}")
    watch("Finding the fastest paths", 1.0)
    notes = instance.notes + _notes(instance, router.network)
    units = replace(instance.units, clock=True, metres=True)
    return on_legs(instance, travel, units, notes)


def _notes(instance: Instance, network: Network) -> tuple[str, ...]:
    notes = []
    if network.unclear:
        notes.append(
            f"{counted(network.unclear, 'turn restriction')} of the map cannot be honoured: "
            "the streets do not meet as described, or the only way on is closed or off the map."
        )
    timed = any(stop.opens or stop.service or stop.closes < np.inf for stop in instance.stops)
    if timed and not instance.units.clock:
        notes.append("the instance's times have no unit, and are taken as seconds.")
    return tuple(snapping.NOTE + note for note in notes)
