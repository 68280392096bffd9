"""Distances and times along the streets of a map file, with no server."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from types import MappingProxyType

import numpy as np

from routelab.instances.errors import InputError, blaming
from routelab.instances.io.files import PathLike, read_bytes
from routelab.instances.model import Instance
from routelab.instances.roads import _cache, snapping
from routelab.instances.roads._graph import Graph
from routelab.instances.roads._nearest import Nearest
from routelab.instances.roads._router import Router
from routelab.instances.roads._streets import MapStreets
from routelab.instances.roads.map_files import graphml, osm, xml
from routelab.instances.roads.network import Ints, Network
from routelab.instances.roads.new_legs import on_legs
from routelab.instances.roads.snapping import FAR
from routelab.instances.roads.speeds import complete
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Floats, Travel
from routelab.instances.wording import counted

SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml", ".graphml.gz")
_XML_READERS = {"osm": osm.read_xml, "graphml": graphml.read}


def is_road_file(path: PathLike, data: bytes) -> bool:
    """Whether a file is a map, by its first bytes or else by its name."""
    named = Path(path).name.lower().endswith(SUFFIXES)
    return osm.is_pbf(data) or xml.root(data) in _XML_READERS or named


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
    by_class = complete(speeds)
    watch(xml.READING, 0.0)
    data = read_bytes(path)
    name = _cache.key(data)
    with blaming(path):
        graph = Graph(_network(data, name, watch), by_class, watch)
    del data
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
    name = _cache.key(name.encode(), np.array(by_class).tobytes(), spots.tobytes())
    if not (kept := _cache.load(name)):
        _cache.store(name, kept := {"weights": router.weights(watch)})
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


def _network(data: bytes, name: str, watch: Watch) -> Network:
    if kept := _cache.load(name):
        unclear = int(kept.pop("unclear"))
        return Network(**kept, unclear=unclear)
    read = osm.read_pbf if osm.is_pbf(data) else _XML_READERS.get(xml.root(data))
    if read is None:
        xml.check_start(data)
        cause = "this is not an OpenStreetMap file (.osm.pbf, .osm, .osm.gz) or GraphML from OSMnx"
        raise InputError(cause if data else "the file is empty")
    network = read(data, watch)
    _cache.store(name, {part.name: getattr(network, part.name) for part in fields(network)[:8]})
    return network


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
