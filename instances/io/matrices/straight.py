"""Straight lines, and the way back to them from matrices and roads."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from routelab.instances.errors import InputError
from routelab.instances.io.tables.choices import DEFAULT_DETOUR, DEFAULT_SPEED
from routelab.instances.layout import places
from routelab.instances.model import Instance
from routelab.instances.roads.new_legs import on_legs
from routelab.instances.roads.snapping import without_roads
from routelab.instances.travel import Travel
from routelab.instances.wording import figure

KMH = 3.6
"""The km/h in one metre a second."""
NOTE = "Matrix: "
"""How each note about matrices begins, so that it can be removed when the legs change."""
NO_LEGS = "No legs in the matrix: "
"""Likewise, for the reason that a stop is excluded."""
STRAIGHT = "Planned on straight lines, not on roads: times and distances are rough."


def straight_lines(
    points: ArrayLike, speed: float = DEFAULT_SPEED, detour: float = DEFAULT_DETOUR
) -> Travel:
    """Return legs in metres and seconds between (longitude, latitude) points, at `speed` km/h."""
    return Travel(
        metric="sphere",
        points=np.asarray(points, np.float64),
        speed=speed / KMH,
        detour=detour,
        source=f"Straight lines, {figure(speed)} km/h, detour {figure(detour)}",
    )


def is_straight(travel: Travel) -> bool:
    """Whether legs are straight lines, even if a reader has made a matrix of them."""
    return travel.source.startswith("Straight lines")


def on_straight_lines(instance: Instance) -> bool:
    """Whether some vehicle goes between places on earth in straight lines, as none can."""
    legs = (instance.travel.of(kind.legs) for kind in instance.fleet)
    return instance.geographic and any(map(is_straight, legs))


def left_out(instance: Instance, nodes: Collection[int], reason: str) -> Instance:
    """Return the instance with the stops at some nodes excluded, until it gets other legs."""
    stops = (
        replace(stop, excluded=NO_LEGS + reason) if node in nodes else stop
        for node, stop in enumerate(instance.stops, len(instance.depots))
    )
    return replace(instance, stops=tuple(stops))


def has_places(instance: Instance) -> bool:
    """Whether each depot, and each stop that can be served, has coordinates."""
    stops = (stop.place or stop.excluded for stop in instance.stops)
    return all(depot.place for depot in instance.depots) and all(stops)


def with_straight_lines(instance: Instance, speed: float, detour: float) -> Instance:
    """Return the instance on straight lines. `speed` is km/h, or in the plane its own units."""
    instance = without_travel_notes(instance)
    if not has_places(instance):
        raise InputError("straight lines need coordinates for every depot and stop")
    if instance.geographic:
        travel = straight_lines(places(instance), speed, detour)
        return on_legs(
            instance, travel, replace(instance.units, clock=True, metres=True), instance.notes
        )
    travel = Travel(
        metric="euclidean",
        points=places(instance),
        rounding=instance.travel.rounding,
        speed=speed,
        detour=detour,
        source=f"Straight lines, speed {figure(speed, 4)}, detour {figure(detour)}",
        leg_classes=instance.travel.leg_classes,
    )
    metres = instance.units.metres and instance.travel.metric != "matrix"
    return on_legs(instance, travel, replace(instance.units, metres=metres), instance.notes)


def without_travel_notes(instance: Instance) -> Instance:
    """Undo the notes and exclusions that matrices and roads caused. The legs stay as they are."""
    notes = tuple(note for note in instance.notes if not note.startswith(NOTE))
    stops = (
        replace(s, excluded="") if s.excluded.startswith(NO_LEGS) else s for s in instance.stops
    )
    return without_roads(replace(instance, stops=tuple(stops), notes=notes))
