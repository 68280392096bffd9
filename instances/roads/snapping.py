"""Excludes or notes the depots and stops that are far from a road, on a map or a server."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import dist
from typing import TypeVar

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.limits import MAX_MATRIX_NODES
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.model.units import Units
from routelab.instances.travel import Floats
from routelab.instances.wording import counted, depot_called

FAR = 1_000.0
"""Metres from the nearest road beyond which a stop is left out, unless the user says otherwise."""
NOTED = 100.0
"""Metres from the nearest road beyond which a stop is listed in the notes."""
NOTE = "Roads: "
"""How each note about roads begins, so that it can be removed when the roads change."""
ONE_PROFILE = "vehicles' own sizes and roads, as a server has one profile for all"
"""The rule that is let go on a server's roads, and is taken back with them."""

_OFF_ROAD = "Not on a road: "  # likewise, for the reason that a stop is excluded
_CUT_OFF = "Cut off: "
_Node = TypeVar("_Node", Depot, Stop)
_length = Units(metres=True).length


class SwappedCoordinates(InputError):
    """Most stops are off the map, and would be on it with latitude and longitude swapped."""


def swapped(instance: Instance) -> Instance:
    """Return the instance with latitude and longitude swapped.

    A depot that is already among the swapped stops, having been given apart from them, stays.
    """
    instance = without_roads(instance)
    stops = tuple(_turned(stop) for stop in instance.stops)
    depots = tuple(_turned(depot) for depot in instance.depots)
    if places := [stop.place for stop in stops if stop.place]:
        middle = np.median(places, axis=0).tolist()
        depots = tuple(
            old
            if old.place and 10 * dist(old.place, middle) < dist(old.place[::-1], middle)
            else new
            for old, new in zip(instance.depots, depots, strict=True)
        )
    travel = instance.travel
    if travel.points is not None and travel.metric == "sphere":
        places_now = [depot.place for depot in depots] + [stop.place for stop in stops]
        points = np.array([place or places_now[0] or (0, 0) for place in places_now], np.float64)
        travel = replace(travel, points=points)
    return replace(instance, depots=depots, stops=stops, travel=travel)


def without_roads(instance: Instance) -> Instance:
    """Undo the notes and exclusions that roads caused. The legs stay as they are."""
    stops = (
        replace(s, excluded="") if s.excluded.startswith((_OFF_ROAD, _CUT_OFF)) else s
        for s in instance.stops
    )
    notes = (note for note in instance.notes if not note.startswith(NOTE))
    let_go = tuple(rule for rule in instance.let_go if not rule.startswith(ONE_PROFILE))
    return replace(instance, stops=tuple(stops), notes=tuple(notes), let_go=let_go)


def nodes_to_snap(instance: Instance, far: float) -> tuple[list[int], Floats]:
    """Return the nodes that need a road within `far` metres, depots first, and their places."""
    if not far > 0:
        raise InputError(f"the limit on the distance to a road is {far}; it must be above 0")
    if not instance.geographic:
        raise InputError(
            "roads need stops with latitude and longitude, and this instance has "
            + ("no places" if instance.depots[0].place is None else "x and y on a plane")
        )
    if (size := instance.travel.size) > MAX_MATRIX_NODES:
        raise InputError(f"roads take at most {MAX_MATRIX_NODES:,} depots and stops, not {size:,}")
    for depot in instance.depots:
        if depot.place is None:
            raise InputError(f"{depot_called(_called(depot))} has no latitude and longitude")
    places = [depot.place for depot in instance.depots]
    places += [None if stop.excluded else stop.place for stop in instance.stops]
    nodes = [node for node, place in enumerate(places) if place is not None]
    return nodes, np.array([places[node] for node in nodes], np.float64)


def exclude_far(
    instance: Instance, gaps: Floats, far: float, measure: Callable[[Floats], Floats]
) -> Instance:
    """Exclude and note stops, given the metres from each `nodes_to_snap` node to its road.

    `measure` gives the same for other places. It is asked about those that are too far, swapped.
    """
    nodes, places = nodes_to_snap(instance, far)
    depots, beyond = len(instance.depots), gaps > far
    fits_swapped = beyond & (np.abs(places[:, 0]) <= 90)
    if fits_swapped.any():
        fits_swapped[fits_swapped] = measure(places[fits_swapped, ::-1]) <= far
    mended, on_map = int(fits_swapped[depots:].sum()), int((~beyond[depots:]).sum())
    if mended > on_map:
        raise SwappedCoordinates(
            f"latitude and longitude seem to be swapped: "
            f"of {counted(len(nodes) - depots, 'stop')}, "
            f"the map holds {on_map:,} as given and {mended:,} swapped"
        )
    hints = np.where(fits_swapped, "; its latitude and longitude seem to be swapped", "")
    stops = (
        stop
        if stop.place or stop.excluded
        else replace(stop, excluded=f"{_OFF_ROAD}it has no place.")
        for stop in instance.stops
    )
    return without_far(replace(instance, stops=tuple(stops)), nodes, gaps, far, hints.tolist())


def without_far(
    instance: Instance, nodes: Sequence[int], gaps: Floats, far: float, hints: Sequence[str] = ()
) -> Instance:
    """Exclude and note stops, given the metres to a road from some nodes, which the depots lead.

    `hints` has words to add to the reason of each.
    """
    depots, beyond, hints = len(instance.depots), gaps > far, hints or [""] * len(nodes)
    for k, depot in enumerate(instance.depots):
        if beyond[k]:
            none_near = len(nodes) > depots and beyond[depots:].all()
            elsewhere = "; no stop is on this map either" if none_near else ""
            raise InputError(
                f"{depot_called(_called(depot))} is {_length(gaps[k])} from the nearest road, "
                f"over the limit of {_length(far)}{hints[k] or elsewhere}"
            )
    stops = list(instance.stops)
    for k in np.flatnonzero(beyond).tolist():
        reason = (
            f"the nearest is {_length(gaps[k])} away, over the limit of {_length(far)}{hints[k]}."
        )
        stops[nodes[k] - depots] = replace(stops[nodes[k] - depots], excluded=_OFF_ROAD + reason)
    names = [depot_called(_called(depot)) for depot in instance.depots]
    names += [_called(stops[node - depots]) for node in nodes[depots:]]
    notes = (
        *_listing(f"left out, as over {_length(far)} from a road", names, gaps, beyond),
        *_listing(
            f"over {_length(NOTED)} from a road, and served from its nearest point",
            names,
            gaps,
            ~beyond & (gaps > NOTED),
        ),
    )
    return replace(instance, stops=tuple(stops), notes=instance.notes + notes)


def exclude_unreached(instance: Instance, nodes: Sequence[int], cause: str) -> Instance:
    """Exclude the stops at some nodes, which are by a road. A depot among them is an error."""
    stops, depots = list(instance.stops), len(instance.depots)
    for node in nodes:
        if node < depots:
            raise InputError(f"{depot_called(_called(instance.depots[node]))} is cut off: {cause}")
        stops[node - depots] = replace(stops[node - depots], excluded=f"{_CUT_OFF}{cause}.")
    return replace(instance, stops=tuple(stops))


def _listing(what: str, names: Sequence[str], gaps: Floats, chosen: np.ndarray) -> list[str]:
    worst_first = sorted(np.flatnonzero(chosen).tolist(), key=lambda k: -gaps[k])
    entries = ", ".join(f"{names[k]} ({_length(gaps[k])})" for k in worst_first)
    return [f"{NOTE}{counted(len(worst_first), 'place')} {what}: {entries}."] if entries else []


def _called(node: Depot | Stop) -> str:
    return f"{node.id} {node.name}" if node.name not in ("", node.id) else node.id


def _turned(node: _Node) -> _Node:
    """A place whose longitude could be no latitude was never swapped."""
    if node.place is None or abs(node.place[0]) > 90:
        return node
    return replace(node, place=(node.place[1], node.place[0]))
