"""The legs of a VROOM request: its profiles' matrices, straight lines, or the user's own legs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.formats.other_legs import TIED, OtherLegs
from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.io.formats.vroom.matrices import Matrices, Spot
from routelab.instances.io.matrices.straight import NOTE, straight_lines
from routelab.instances.io.tables.choices import DEFAULT_DETOUR, DEFAULT_SPEED, Choices
from routelab.instances.model import Instance
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.roads.new_legs import off_the_map
from routelab.instances.travel import Floats, Travel

_HAIR = 1e-7  # of the longest leg: too short to matter, but not rounded away by a search


def own_travel(matrices: Mapping[str, Floats], spots: Sequence[Spot], choices: Choices) -> Travel:
    """Return the request's matrices, or else straight lines at the chosen speed and detour."""
    if matrices:
        return _of_matrices(matrices)
    speed = DEFAULT_SPEED if choices.speed is None else choices.speed
    if not speed > 0:
        raise InputError(f"the speed must be above 0, not {speed:g}")
    detour = DEFAULT_DETOUR if choices.detour is None else choices.detour
    return straight_lines(np.array([spot.place for spot in spots]), speed, detour)


def _of_matrices(matrices: Mapping[str, Floats]) -> Travel:
    return Travel(
        distances=matrices.get("distances", matrices["durations"]),
        durations=matrices["durations"],
        source="The request's matrices",
    )


def for_a_map(bare: Instance, vehicles: Sequence[Fields], matrices: Matrices) -> Instance:
    """Return the instance with the profiles by which a map chooses each vehicle's roads."""
    pairs = zip(bare.fleet, map(matrices.on_a_map, vehicles), strict=True)
    bare = replace(bare, fleet=tuple(replace(kind, profile=name) for kind, name in pairs))
    return reduce(off_the_map, matrices.others, bare)


def with_other_legs(bare: Instance, other: OtherLegs) -> Instance:
    """Return the instance on the user's legs. Added distances leave the request's times."""
    instance = other.apply(replace(bare, units=replace(bare.units, metres=True)))
    if instance.travel.durations is not None or bare.travel.durations is None:
        return instance
    source = f"{bare.travel.source}, with other distances"
    return replace(
        instance,
        travel=replace(instance.travel, durations=bare.travel.durations, source=source),
        notes=tuple(note for note in instance.notes if "no matrix of times" not in note),
    )


def with_profiles(
    instance: Instance,
    matrices: Matrices,
    spots: Sequence[Spot],
    costs: Floats | None,
    *,
    priced: bool,
) -> Instance:
    """Return the instance with the `costs` of its main legs, and the legs of the other profiles.

    A profile without distances has the main ones. Unless `priced`, its costs are left out.
    """
    main = _with_costs(instance.travel, costs)
    profiles = {name: _with_costs(legs, costs) for name, legs in main.profiles.items()}
    for name in matrices.others:
        own = matrices.between(spots, name)
        if instance.units.metres and instance.travel.distances is not None:
            own.setdefault("distances", instance.travel.distances)
        profiles[name] = _with_costs(_of_matrices(own), own.get("costs") if priced else None)
    if Rule.SETUP_TIMES in rules_of(instance):
        main = _kept_apart(main, spots)
        profiles = {name: _kept_apart(legs, spots) for name, legs in profiles.items()}
    return replace(instance, travel=replace(main, profiles=profiles))


def remark_on(instance: Instance, remarks: Remarks, *, has_metres: bool) -> None:
    """Note what the distances are, and the request's matrices that other legs would replace."""
    if not has_metres and not any(note.startswith(NOTE) for note in remarks.notes()):
        remarks.add(f"{NOTE}There are no distances, so those shown are driving seconds")
    if any(vehicle.profile in instance.travel.profiles for vehicle in instance.fleet):
        remarks.add(TIED, "profile")
    if instance.travel.costs is not None:
        remarks.add(TIED, "costs")


def _with_costs(travel: Travel, costs: Floats | None) -> Travel:
    """A leg whose cost is null is forbidden."""
    if costs is None:
        return travel
    if (closed := np.isinf(costs)).any() and travel.durations is not None:
        travel = replace(travel, durations=np.where(closed, inf, travel.durations))
    return replace(travel, costs=np.where(closed, 0.0, costs))


def _kept_apart(travel: Travel, spots: Sequence[Spot]) -> Travel:
    """Give each leg between two locations a length, as VROOM spends a set-up after any such leg."""
    if travel.distances is None:
        return travel
    numbers = {spot.location: number for number, spot in enumerate(spots)}
    at = np.array([numbers[spot.location] for spot in spots])
    touching = (travel.distances == 0) & (at[:, None] != at)
    longest = travel.distances.max(initial=1.0, where=np.isfinite(travel.distances))
    return replace(travel, distances=np.where(touching, _HAIR * longest, travel.distances))
