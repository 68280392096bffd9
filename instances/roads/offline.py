"""Distances and times along the streets of a map file, with no server."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

import numpy as np

from routelab.instances.errors import blaming
from routelab.instances.io.files import PathLike
from routelab.instances.model import Instance
from routelab.instances.roads import cache, snapping
from routelab.instances.roads._graph import Graph
from routelab.instances.roads._nearest import Nearest
from routelab.instances.roads._router import Router
from routelab.instances.roads._streets import MapStreets
from routelab.instances.roads.map_files.reading import SUFFIXES, is_road_file
from routelab.instances.roads.network import Ints, Network
from routelab.instances.roads.new_legs import on_legs
from routelab.instances.roads.prepared import open_map
from routelab.instances.roads.profiles.networks import network_for
from routelab.instances.roads.profiles.speeds import speeds_for
from routelab.instances.roads.snapping import FAR
from routelab.instances.roads.vehicle import RoadVehicle
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Floats, Travel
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
        graph = Graph(network_for(atlas, RoadVehicle(), watch, speeds), by_class, watch)
    nearest = Nearest(graph.network, graph.usable)
    marks, gaps = nearest.find(places, watch)
    instance = snapping.exclude_far(
        instance, gaps, far, lambda others: nearest.find(others, watch)[1]
    )

    spot_of = np.full(instance.travel.size, -1)
    spots, spot_of[np.array(nodes)[gaps <= far]] = np.unique(
        marks[gaps <= far], return_inverse=True
    )
    router = Router(graph, spots, watch)
    name = cache.key(atlas.key.encode(), np.array(by_class).tobytes(), spots.tobytes())
    if not (kept := cache.load(name)):
        cache.store(name, kept := {"weights": router.weights(watch)})
    distances, durations = _matrices(router, kept["weights"], spot_of)
    travel = Travel(
        distances=distances,
        durations=durations,
        source=f"Roads of {Path(path).name}",
        streets=MapStreets(router, spot_of, durations, by_class),
    )
    watch("Finding the fastest paths", 1.0)
    notes = instance.notes + _notes(instance, graph.network)
    units = replace(instance.units, clock=True, metres=True)
    return on_legs(instance, travel, units, notes)


def _matrices(router: Router, weights: Floats, spot_of: Ints) -> tuple[Floats, Floats]:
    """Return the metres and seconds between nodes. A node without a spot has forbidden legs."""
    distances, durations = (np.full((len(spot_of), len(spot_of)), np.inf) for _ in range(2))
    nodes = np.flatnonzero(spot_of >= 0)
    for node in nodes:
        row = weights[spot_of[node], spot_of[nodes]]
        distances[node, nodes], durations[node, nodes] = router.figures(row)
    np.fill_diagonal(distances, 0.0)
    np.fill_diagonal(durations, 0.0)
    return distances, durations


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
