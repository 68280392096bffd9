"""Matrices that hold only for some vehicles, such as the bikes of a fleet."""

from collections.abc import Collection
from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.files import PathLike
from routelab.instances.io.matrices.applying import with_measures
from routelab.instances.io.matrices.order import live_nodes
from routelab.instances.io.matrices.scales import NO_MATRIX
from routelab.instances.io.matrices.straight import NOTE
from routelab.instances.io.tables import Choices
from routelab.instances.io.tables.across.allowed import vehicles_called
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.model import Instance
from routelab.instances.travel import Travel
from routelab.instances.wording import listed, quoted


def with_profile(
    instance: Instance,
    name: str,
    distances: PathLike | None,
    durations: PathLike | None,
    choices: Choices,
) -> Instance:
    """Return the instance in which the vehicles of a profile, or else of a name, drive these legs.

    A measure that the files lack is taken from the instance's own matrix, if it has one.
    """
    instance, name = with_drivers_of(instance, name)
    usual = instance.travel
    bare = replace(instance, travel=replace(usual, profiles={}))
    own, measures = with_measures(bare, distances, durations, choices)
    if own.units != instance.units:
        raise InputError(
            f"the legs of {quoted(name)} and those of the other vehicles are not in the same "
            "units; give the unit of each",
            distances or durations,
            hint="--unit distances=UNIT --unit durations=UNIT",
        )
    legs = own.travel
    notes = [note.removeprefix(NOTE) for note in own.notes if note.startswith(NOTE)]
    for measure, field in (("distance", "distances"), ("time", "durations")):
        if measure not in measures and (shared := getattr(usual, field)) is not None:
            legs = replace(legs, **{field: shared})
            notes = [note for note in notes if not note.startswith(NO_MATRIX)]
            notes.append(f"Its {measure}s are those of the other vehicles.")
    legs = _closed(legs, np.flatnonzero(live_nodes(instance) & ~live_nodes(own)).tolist())
    start = f"Profile {name}: "
    kept = (note for note in instance.notes if not note.startswith(start))
    return replace(
        instance,
        fleet=tuple(replace(k, roads="") if k.profile == name else k for k in instance.fleet),
        travel=replace(usual, profiles={**usual.profiles, name: legs}),
        notes=(*kept, *(start + note for note in notes)),
    )


def with_drivers_of(instance: Instance, name: str) -> tuple[Instance, str]:
    """Return the instance in which some vehicles have a profile, and how they spell its name."""
    fleet = instance.fleet
    if own := [kind.profile for kind in fleet if folded(kind.profile) == folded(name) != ""]:
        return instance, own[0]
    # A vehicle of one day among several is called "Van, Monday".
    names = {at: {folded(k.name), folded(k.name.rpartition(", ")[0])} for at, k in enumerate(fleet)}
    if not (folded(name) and (drivers := vehicles_called(name, names))):
        known = listed(dict.fromkeys(quoted(kind.profile or kind.name) for kind in fleet))
        raise InputError(f"no vehicle has the profile or the name {quoted(name)}: {known}")
    kinds = (
        replace(kind, profile=name) if at in drivers else kind for at, kind in enumerate(fleet)
    )
    return replace(instance, fleet=tuple(kinds)), name


def _closed(legs: Travel, nodes: Collection[int]) -> Travel:
    """Forbid the legs of the stops that this matrix leaves out. Others may still serve them."""
    field = "distances" if legs.durations is None else "durations"
    matrix = np.array(getattr(legs, field))
    matrix[[*nodes]] = matrix[:, [*nodes]] = inf
    return replace(legs, **{field: matrix})  # type: ignore[arg-type]
