"""Distances and times along the streets of a map file, with no server."""

from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from types import MappingProxyType

import numpy as np

from routelab.instances.errors import InputError, blaming
from routelab.instances.io.files import PathLike
from routelab.instances.model import Instance
from routelab.instances.model.units import Units
from routelab.instances.roads import snapping
from routelab.instances.roads.fleet_roads import (
    Roads,
    roads_of,
    stands_for,
    vehicle_on_map,
)
from routelab.instances.roads.network import Flags, Ints
from routelab.instances.roads.new_legs import on_legs, without_own_roads
from routelab.instances.roads.prepared import PreparedMap, open_map, reopen
from routelab.instances.roads.profiles.networks import timed_rules
from routelab.instances.roads.profiles.speeds import speeds_for
from routelab.instances.roads.reach import reach_of
from routelab.instances.roads.routing.access import CUT_OFF
from routelab.instances.roads.routing.streets import travel_on
from routelab.instances.roads.snapping import FAR
from routelab.instances.streets import MapChoice, Watch, unwatched
from routelab.instances.travel import Travel
from routelab.instances.wording import counted, depot_called, listed

_TOO_LARGE = f"no vehicle of the fleet may drive within {snapping.NOTED:g} m of it, as a van could"
_ABILITIES = attrgetter(
    *("legs", "start", "end", "capacity", "skills", "shift_start", "shift_end"),
    *("max_duration", "max_distance", "speed_factor", "count", "trips", "max_stops"),
)


def with_roads(
    instance: Instance,
    path: PathLike,
    *,
    speeds: Mapping[str, float] = MappingProxyType({}),
    far: float = FAR,
    watch: Watch = unwatched,
) -> Instance:
    """Return the instance with the metres and seconds of each vehicle's fastest drives on a map.

    `speeds` replaces some of `DEFAULT_SPEEDS`. Stops over `far` metres from a road are excluded.
    What earlier roads excluded and noted is taken back.
    """
    snapping.nodes_to_snap(instance, far)  # these two refuse bad input before a map is read
    speeds_for(speeds)
    found = open_map(path, watch)
    choice = MapChoice(name=Path(path).name, key=found.key, speeds=dict(speeds), far=far)
    return _on_map(instance, found, choice, watch)


def routed_again(instance: Instance, watch: Watch = unwatched) -> Instance | None:
    """Return the instance with all its legs found anew, or None if its map is not at hand."""
    choice = instance.travel.map
    found = choice and reopen(choice.name, choice.key)
    return _on_map(instance, found, choice, watch) if choice and found else None


def fitted(old: Instance, new: Instance, watch: Watch = unwatched) -> Instance:
    """Return an instance whose fleet was changed, with each vehicle on roads that admit it."""
    if new.travel.streets is None or new.travel.streets.lines is None:
        return new
    before, after = ({(k.legs, vehicle_on_map(each, k)) for k in each.fleet} for each in (old, new))
    if after <= before and not _may_share_anew(old, new):
        return new
    if again := routed_again(new, watch):
        return again
    builds = [{(legs, replace(v, hours=(0, 0))) for legs, v in each} for each in (before, after)]
    if builds[1] <= builds[0]:
        return new
    raise InputError(
        "a vehicle of another profile or size needs roads of its own, and the map is not at hand; "
        "choose it again under Travel first"
    )


def meets_other_closures(old: Instance, new: Instance) -> bool:
    """Whether a vehicle's new hours change what the map's timed rules come to, if it is at hand."""
    pairs = zip(old.fleet, new.fleet, strict=False)
    vehicles = {(vehicle_on_map(old, a), vehicle_on_map(new, b)) for a, b in pairs}
    changed, choice = [pair for pair in vehicles if pair[0] != pair[1]], new.travel.map
    if not (changed and choice and (found := reopen(choice.name, choice.key))):
        return False
    atlas = found.atlas(snapping.nodes_to_snap(snapping.without_roads(new), choice.far)[1])
    return any(timed_rules(atlas, a) != timed_rules(atlas, b) for a, b in changed)


def _may_share_anew(old: Instance, new: Instance) -> bool:
    """Whether stops that only some vehicles get near may now fall to others. A day begun stays."""

    def abilities(instance: Instance) -> set[object]:
        return {_ABILITIES(kind) for kind in instance.fleet if kind.count != 0}

    is_mixed = any(legs.streets for legs in new.travel.profiles.values())
    return is_mixed and new.now is None and abilities(old) != abilities(new)


def _on_map(instance: Instance, found: PreparedMap, choice: MapChoice, watch: Watch) -> Instance:
    instance, far = without_own_roads(snapping.without_roads(instance)), choice.far
    listed_nodes, places = snapping.nodes_to_snap(instance, far)
    nodes, atlas = np.array(listed_nodes), found.atlas(places, watch)
    with blaming(found.path):
        every = roads_of(instance, atlas, places, choice.speeds, watch)
    snapped = [roads.snapped for roads in every]
    unreached = np.isinf([roads.gaps(far) for roads in every]).all(axis=0)
    served, gaps = reach_of(instance, atlas, every, nodes, far, watch)
    closed = np.isinf(gaps) & ~unreached
    to_any = np.min([np.where(s.cut_off, s.own_gaps, s.gaps) for s in snapped], axis=0)
    gaps[unreached] = to_any[unreached]

    measure = every[0].access.gaps
    instance = snapping.exclude_far(
        instance, np.where(closed, 0.0, gaps), far, lambda others: measure(others, watch)
    )
    instance = snapping.exclude_unreached(
        instance, nodes[unreached & (gaps <= far)].tolist(), CUT_OFF
    )
    instance = snapping.exclude_unreached(instance, nodes[closed].tolist(), _TOO_LARGE)
    for roads, own in zip(every, served, strict=True):
        _check_depots(instance, roads, own)

    usual, *others = _shared(instance, every, served, nodes, watch)
    fleet, source, profiles = list(instance.fleet), f"Roads of {choice.name}", {}
    for types, legs in others:
        name = f"roads of type {types[0] + 1}"
        profiles[name] = replace(legs, source=source)
        fleet = [replace(kind, roads=name) if k in types else kind for k, kind in enumerate(fleet)]
    watch("Finding the fastest paths", 1.0)
    notes = (
        *instance.notes,
        *_notes(instance, every),
        *_left_to_others(instance, every, served, nodes),
    )
    units = replace(instance.units, clock=True, metres=True)
    instance = on_legs(instance, replace(usual[1], source=source, map=choice), units, notes)
    travel = instance.travel
    shared = {"costs": travel.costs, "leg_classes": travel.leg_classes}
    profiles = {name: replace(legs, **shared) for name, legs in profiles.items()}  # type: ignore[arg-type]
    travel = replace(travel, profiles={**travel.profiles, **profiles}) if profiles else travel
    return replace(instance, fleet=tuple(fleet), travel=travel)


def _shared(
    instance: Instance, every: list[Roads], served: Flags, nodes: Ints, watch: Watch
) -> list[tuple[list[int], Travel]]:
    """Return the types that have the same legs, and those legs. The first reach the most nodes."""
    groups: list[tuple[Roads, list[int], Travel, int]] = []
    largest_first = sorted(
        zip(every, served, strict=True), key=lambda p: (-p[0].vehicle.weight, -p[0].vehicle.height)
    )
    for roads, own in largest_first:
        marks = np.full(instance.travel.size, np.nan)
        marks[nodes[own]] = roads.snapped.marks[own]
        legs = travel_on(roads.router, marks, watch)
        alike = (
            g for g in groups if stands_for(g[0].vehicle, roads.vehicle) and _agree(g[2], legs)
        )
        if group := next(alike, None):
            group[1].extend(roads.types)
        else:
            groups.append((roads, [*roads.types], legs, int(own.sum())))
    groups.sort(key=lambda group: (-group[3], -len(group[1])))
    return [(sorted(types), legs) for _, types, legs, _ in groups]


def _agree(a: Travel, b: Travel) -> bool:
    """Whether two tables differ by no more than the routers' rounding."""
    pairs = (a.distances, b.distances), (a.durations, b.durations)
    return all(x is not None and y is not None and np.allclose(x, y, 1e-4, 0.05) for x, y in pairs)


def _check_depots(instance: Instance, roads: Roads, served: Flags) -> None:
    for kind in (instance.fleet[k] for k in roads.types):
        for depot in (kind.start, kind.end, *kind.reloads_at) if kind.count != 0 else ():
            if depot is not None and not served[depot]:
                gap = Units(metres=True).length(roads.snapped.gaps[depot])
                raise InputError(
                    f"{depot_called(instance.depots[depot].id)} is {gap} from the nearest road "
                    f"that {kind.name or 'its vehicle'} can use"
                )


def _left_to_others(
    instance: Instance, every: list[Roads], served: Flags, nodes: Ints
) -> list[str]:
    depots, by_any, notes = len(instance.depots), np.any(served, axis=0), []
    for roads, own in zip(every, served, strict=True):
        if stops := [instance.stops[n - depots].id for n in nodes[by_any & ~own] if n >= depots]:
            names = listed([instance.fleet[k].name or f"type {k + 1}" for k in roads.types], 6)
            left = f"{counted(len(stops), 'stop')} that other vehicles can: {listed(stops, 12)}"
            notes.append(f"{snapping.NOTE}{names} cannot get near {left}.")
    return notes


def _notes(instance: Instance, every: list[Roads]) -> tuple[str, ...]:
    notes = []
    if unclear := max(roads.router.network.unclear for roads in every):
        notes.append(
            f"{counted(unclear, 'turn restriction')} of the map cannot be honoured: "
            "the streets do not meet as described, or the only way on is closed or off the map."
        )
    timed = any(stop.opens or stop.service or stop.closes < np.inf for stop in instance.stops)
    if timed and not instance.units.clock:
        notes.append("the instance's times have no unit, and are taken as seconds.")
    return tuple(snapping.NOTE + note for note in notes)
