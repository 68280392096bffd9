"""From the streets of a map to those of one vehicle."""

from dataclasses import replace

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.roads import turns
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.map_files import tags as _tags
from routelab.instances.roads.network import Network, assemble
from routelab.instances.roads.vehicle import RoadVehicle
from routelab.instances.streets import Watch, unwatched


def network_for(atlas: Atlas, vehicle: RoadVehicle, watch: Watch = unwatched) -> Network:
    """Return the streets that a vehicle may use."""
    usable = np.array([_tags.road(tags.items()) is not None for tags in atlas.tag_sets])
    if not usable[atlas.way_tags].any():
        raise InputError(f"the map has no road that a {vehicle.profile} may use")
    atlas = atlas.only(usable[atlas.way_tags])
    used, road_of = np.unique(atlas.way_tags, return_inverse=True)
    roads = [road for k in used if (road := _tags.road(atlas.tag_sets[k].items()))]
    barred = np.array([_tags.blocks(tags) for tags in atlas.tag_sets])[atlas.node_tags]
    # Each edge that meets a barrier ends at a junction of its own.
    ends = np.where(barred[atlas.tails], -1 - np.arange(len(atlas.tails)), atlas.tails)
    network = assemble(atlas.points, np.diff(atlas.bounds), ends, roads, road_of)
    rules = [
        rule._replace(only=kind == "only")
        for tags, rule in atlas.restrictions
        if (kind := _tags.restriction(tags))
    ]
    bans, unclear = turns.bans(network, atlas.ways, atlas.nodes[atlas.tails], rules, watch)
    named = replace(network, names=atlas.names, name_of=atlas.name_of, towns=atlas.towns)
    return replace(named, bans=bans, unclear=unclear)
