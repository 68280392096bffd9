"""From the streets of a map to those of one vehicle."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from types import MappingProxyType

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.roads import turns
from routelab.instances.roads.atlas import Atlas, Tags
from routelab.instances.roads.network import Ints, Network
from routelab.instances.roads.profiles import speeds as _speeds
from routelab.instances.roads.profiles.access import SIDES, Access, Right
from routelab.instances.roads.profiles.classes import CLASSES, is_stoppable, road_class
from routelab.instances.roads.profiles.conditions import Conditions
from routelab.instances.roads.profiles.driving_side import keeps_left
from routelab.instances.roads.profiles.keys import ACCESS_KEYS, SPEED_KEYS
from routelab.instances.roads.vehicle import RoadVehicle
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Floats, great_circle

_READING = "Choosing the vehicle's roads"
_NAMES = {"foot": "walker"}


def network_for(
    atlas: Atlas,
    vehicle: RoadVehicle,
    watch: Watch = unwatched,
    speeds: Mapping[str, float] = MappingProxyType({}),
) -> Network:
    """Return the streets that a vehicle may use, given the user's `speeds` for some classes.

    Vehicles that have the same rights and speeds on every street get equal networks.
    """
    conditions = Conditions(vehicle, _middle(atlas))
    access = Access(conditions)
    rights_of = _by_side(access.along, ACCESS_KEYS)
    usable = _each(atlas, atlas.way_tags, lambda tags: any(rights_of(tags)), watch) > 0
    if not usable.any():
        who = _NAMES.get(vehicle.profile, vehicle.profile)
        raise InputError(f"the map has no road that a {who} may use")
    atlas = atlas.only(usable)

    speeds_of = _by_side(
        lambda tags, side: _speeds.speed(tags, side, conditions, speeds), SPEED_KEYS
    )
    rights = _each(atlas, atlas.way_tags, rights_of, watch, np.int8).ravel()
    limits = _each(atlas, atlas.way_tags, speeds_of, watch).ravel() * (rights > Right.CLOSED)
    kinds = _each(atlas, atlas.way_tags, lambda t: CLASSES.index(road_class(t)), watch, np.int64)
    stoppable = _each(atlas, atlas.way_tags, is_stoppable, watch) > 0
    barred = (_each(atlas, atlas.node_tags, access.passes, watch) == 0)[atlas.tails]
    network = Network(
        points=atlas.points,
        bounds=atlas.bounds,
        kinds=kinds,
        tails=_parted(atlas.tails, np.flatnonzero(barred)),
        limits=limits,
        local=rights == Right.LOCAL,
        delays=_delays(atlas, kinds, vehicle, watch) * ~barred.reshape(-1, 2)[:, ::-1].ravel(),
        turning=_speeds.turning(vehicle, keeps_left(*_middle(atlas))),
        stoppable=stoppable | ~stoppable.any(),
        names=atlas.names,
        name_of=atlas.name_of,
        towns=atlas.towns,
    )
    _time_ferries(atlas, network)
    binding = cache(lambda pairs: sorted(access.restrictions(_tidy(dict(pairs)))))
    rules = [
        rule._replace(only=only)
        for tags, rule in atlas.restrictions
        for only in binding(tuple(tags.items()))
    ]
    bans, unclear = turns.bans(network, atlas.ways, atlas.nodes[atlas.tails], rules, watch)
    return replace(network, bans=bans, unclear=unclear)


def timed_rules(atlas: Atlas, vehicle: RoadVehicle) -> tuple[object, ...]:
    """Return what a map's timed tags come to in a vehicle's hours, without making its network."""
    conditions, found = Conditions(vehicle, _middle(atlas)), list[object]()
    for tags in (*atlas.tag_sets, *(tags for tags, _ in atlas.restrictions)):
        for key in (key for key in tags if key.endswith((":conditional", "opening_hours"))):
            tidy, keys = _tidy(tags), [key.removesuffix(":conditional")]
            for flag in (False, True):
                found.append(conditions.is_open(tidy, throughout=flag))
                found.append(frozenset(conditions.values(tidy, keys, local=flag)))
    return tuple(found)


def _middle(atlas: Atlas) -> tuple[float, float]:
    longitude, latitude = np.median(atlas.points[:: len(atlas.points) // 1_000 + 1], axis=0)
    return float(longitude), float(latitude)


def _each(
    atlas: Atlas, sets: Ints, read: Callable[[Tags], object], watch: Watch, dtype: type = float
) -> np.ndarray:
    """Return what `read` makes of each of some sets of tags, reading each set only once."""
    occurs, found = np.bincount(sets) > 0, []
    for done, number in enumerate(np.flatnonzero(occurs).tolist()):
        if done % 512 == 0:
            watch(_READING, number / len(occurs))
        found.append(read(_tidy(atlas.tag_sets[number])))
    return np.array(found, dtype).take((np.cumsum(occurs) - 1)[sets], axis=0)


def _tidy(tags: Tags) -> Tags:
    return {key: value.strip().lower() for key, value in tags.items()}


def _by_side(
    read: Callable[[Tags, str], float], prefixes: tuple[str, ...]
) -> Callable[[Tags], list[float]]:
    """Return a reader of both directions that remembers its answers by the keys that matter."""
    both = cache(lambda pairs: [read(dict(pairs), side) for side in SIDES])
    return lambda tags: both(tuple(tag for tag in tags.items() if tag[0].startswith(prefixes)))


def _parted(tails: Ints, barred: Ints) -> Ints:
    """Give each edge that meets a barrier a junction of its own there."""
    tails = tails.copy()
    others = np.delete(barred, np.unique(tails[barred], return_index=True)[1])
    tails[others] = tails.max() + 1 + np.arange(len(others))
    return tails


def _delays(atlas: Atlas, kinds: Ints, vehicle: RoadVehicle, watch: Watch) -> Floats:
    """Return the seconds lost at the node that each arc reaches."""

    def read(tags: Tags) -> list[float]:
        minor = tags.get("highway") == "give_way" or tags.get("stop") == "minor"
        return [*(_speeds.delay(tags, side, vehicle) for side in SIDES), minor]

    heads = atlas.tails.reshape(-1, 2)[:, ::-1].ravel()
    arcs = np.flatnonzero(atlas.node_tags[heads])
    delays = np.zeros(len(heads))
    if len(arcs):
        found = _each(atlas, atlas.node_tags[heads[arcs]], read, watch)
        # A sign on the junction itself does not hold up the road of the highest class.
        ranks, best, worst = kinds[arcs >> 1], *np.zeros((2, len(atlas.nodes)), np.int64)
        best += len(CLASSES)
        np.minimum.at(best, heads[arcs], ranks)
        np.maximum.at(worst, heads[arcs], ranks)
        major = (ranks == best[heads[arcs]]) & (ranks < worst[heads[arcs]])
        major &= np.bincount(heads)[heads[arcs]] > 2
        delays[arcs] = found[np.arange(len(arcs)), arcs & 1] * ~(major & (found[:, 2] > 0))
    return delays


def _time_ferries(atlas: Atlas, network: Network) -> None:
    """Set the speed of each ferry so that its whole way takes the crossing and the wait."""
    edges = np.flatnonzero(network.kinds == CLASSES.index("ferry"))
    for parts in np.split(edges, np.flatnonzero(np.diff(atlas.ways[edges])) + 1):
        if len(parts):
            lines = (atlas.points[atlas.bounds[edge] : atlas.bounds[edge + 1]] for edge in parts)
            metres = max(sum(great_circle(line[:-1], line[1:]).sum() for line in lines), 1.0)
            tags = _tidy(atlas.tag_sets[atlas.way_tags[parts[0]]])
            limits = network.limits.reshape(-1, 2)
            limits[parts] = (limits[parts] > 0) * 3.6 * metres / _speeds.crossing(tags, metres)
