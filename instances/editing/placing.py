"""Give an instance's stops the places of their addresses, or those that the user chose."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from routelab.instances.addresses.matches import Address, Candidate, Geocoder
from routelab.instances.editing.changes import with_moved_stops
from routelab.instances.io.tables.across.pairs import HALF_A_JOB, without_halves
from routelab.instances.io.tables.looking_up import ITS_ADDRESS, PLACE_NOTES, why_unplaced
from routelab.instances.io.tables.rows.source import NO_PLACE
from routelab.instances.model import Depot, Instance, Place, Stop
from routelab.instances.roads.snapping import without_roads
from routelab.instances.streets import Watch, unwatched

_Node = TypeVar("_Node", bound=Stop | Depot)


def moved_by_hand(node: _Node, place: Place | None) -> _Node:
    """Return a stop or a depot at a place that no longer follows from its address."""
    by_hand = node.address or node.found_as
    return replace(node, place=place, found_as="by hand" if by_hand else "")


def looked_up(instance: Instance, geocoder: Geocoder, watch: Watch = unwatched) -> Instance:
    """Place the stops that have only an address, or else give them the doubt as their reason.

    The legs stay as they are, so the instance must get new ones.
    """
    asked = {k: s for k, s in enumerate(instance.stops) if s.address and not s.place}
    if not (asked and instance.geographic):
        return instance
    matches = geocoder.find([Address(stop.address) for stop in asked.values()], watch)
    found = dict(zip(asked, matches, strict=True))
    stops = _placed(instance, {k: its.certain for k, its in found.items() if its.certain})
    for k, stop in asked.items():
        if not stops[k].place and _lacks_only_a_place(stop):
            stops[k] = replace(stop, excluded=why_unplaced(stop.address, found[k]))
    return replace(instance, stops=tuple(stops.values()), notes=_other_notes(instance))


def with_places(
    instance: Instance, places: Mapping[int, Candidate], watch: Watch = unwatched
) -> Instance:
    """Return the instance with some stops at new places, and their legs. Its plans stay plans."""
    moved = {k: s for k, s in _placed(instance, places).items() if s != instance.stops[k]}
    placed = with_moved_stops(instance, moved, watch)
    return replace(placed, notes=_other_notes(placed))


def _other_notes(instance: Instance) -> tuple[str, ...]:
    return tuple(note for note in instance.notes if not note.startswith(PLACE_NOTES))


def _placed(instance: Instance, places: Mapping[int, Candidate]) -> dict[int, Stop]:
    """A job is served once both of its ends have a place. Other reasons to leave out hold."""
    stops, off_roads = dict(enumerate(instance.stops)), without_roads(instance).stops
    jobs = {stops[k].job for k in places}
    for k, (_, place, found_as) in places.items():
        excluded = "" if _lacks_only_a_place(off_roads[k]) else stops[k].excluded
        stops[k] = replace(stops[k], place=place, found_as=found_as, excluded=excluded)
    ends = {
        k: replace(stop, excluded="") if stop.excluded == HALF_A_JOB else stop
        for k, stop in stops.items()
        if stop.job and stop.job in jobs
    }
    return stops | without_halves(ends)


def _lacks_only_a_place(stop: Stop) -> bool:
    return not stop.excluded or stop.excluded.startswith((NO_PLACE, ITS_ADDRESS))
