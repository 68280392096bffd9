"""Legs on roads for one more place, and the streets of an instance whose nodes change."""

from collections import defaultdict
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.model import Place
from routelab.instances.model.units import Units
from routelab.instances.roads.kept import KeptStreets, KnownLegs
from routelab.instances.roads.network import Ints
from routelab.instances.roads.osrm.server import TableService
from routelab.instances.roads.osrm.streets import ServerStreets
from routelab.instances.roads.routing.access import CUT_OFF, Access
from routelab.instances.roads.routing.streets import MapStreets
from routelab.instances.roads.snapping import FAR, NOTED
from routelab.instances.streets import Streets, Watch
from routelab.instances.travel import Floats, Travel


class _Matrices(NamedTuple):
    distances: Floats
    durations: Floats


def can_route(streets: Streets | None) -> bool:
    """Whether some streets can give the legs of a new place."""
    if isinstance(streets, KeptStreets):
        return streets.map is not None
    return isinstance(streets, MapStreets | ServerStreets)


def among(streets: Streets, nodes: Ints, durations: Floats) -> Streets | None:
    """Return the streets under some of the nodes, whose matrix is `durations`."""
    if isinstance(streets, MapStreets):
        return MapStreets(streets.router, streets.marks[nodes], durations, streets.partial)
    if isinstance(streets, ServerStreets):
        return ServerStreets(streets.client, streets.so_far()[0][nodes], np.isfinite(durations))
    if isinstance(streets, KeptStreets) and (roads := streets.map):
        roads = replace(roads, spot_of=roads.spot_of[nodes], durations=durations)
        return replace(streets, map=roads)
    if isinstance(streets, KeptStreets) and (known := streets.known):
        new = defaultdict(list)
        for k, node in enumerate(nodes.tolist()):
            new[node].append(k)
        legs = known.legs.tolist()
        paths = {leg: known.path(a, b) for a, b in legs for leg in product(new[a], new[b])}
        return replace(streets, known=KnownLegs.of(known.places[nodes], paths))
    return None


def rerouted(travel: Travel, node: int, place: Place, watch: Watch) -> Travel:
    """Return the legs with a node at a new place, or with one more. All other legs stay."""
    assert travel.distances is not None
    assert travel.durations is not None
    streets, more = travel.streets, int(node == travel.size)
    legs = _Matrices(*(np.pad(m, (0, more)) for m in (travel.distances, travel.durations)))
    for matrix in legs:
        matrix[node] = matrix[:, node] = np.inf
    if isinstance(streets, KeptStreets) and streets.map:
        streets = streets.map.streets
    if isinstance(streets, MapStreets):
        streets = _on_map(streets, legs, node, place, watch)
    else:
        assert isinstance(streets, ServerStreets)
        # A stop that was left out has no leg but the one to itself, and perhaps no place.
        reached = np.union1d(np.flatnonzero(np.isfinite(travel.durations).sum(axis=0) > 1), 0)
        streets = _on_server(streets, legs, reached, node, place, watch)
    return replace(travel, distances=legs.distances, durations=legs.durations, streets=streets)


def _on_map(old: MapStreets, legs: _Matrices, node: int, place: Place, watch: Watch) -> Streets:
    router, others = old.router, old.marks[~np.isnan(old.marks)]
    access = (
        Access.from_mark(router, others[0]) if len(others) else Access.from_depot(router, place)
    )
    snapped = access.snap(np.array([place]), watch)
    if old.partial and snapped.gaps[0] > NOTED:
        raise InputError(
            "the project holds only the roads round its stops, and none at that place; "
            "choose the map again"
        )
    if snapped.cut_off[0]:
        raise InputError(f"that place cannot be reached: {CUT_OFF}")
    _check_near(float(snapped.gaps[0]))
    marks = np.resize(old.marks, len(legs[0]))
    marks[node] = snapped.marks[0]
    there = router.matrices(snapped.marks, marks, watch)
    back = router.matrices(marks, snapped.marks, watch)
    for matrix, row, column in zip(legs, there, back, strict=True):
        matrix[node], matrix[:, node] = row[0], column[:, 0]
    return MapStreets(router, marks, legs.durations, old.partial)


def _on_server(
    old: ServerStreets, legs: _Matrices, reached: Ints, node: int, place: Place, watch: Watch
) -> Streets:
    tables, points = TableService(old.client, watch), np.resize(old.so_far()[0], (len(legs[0]), 2))
    _check_near(float(tables.gaps(np.array([place]))[0]))
    points[node] = place
    near = np.append(np.setdiff1d(reached, node), node)
    for matrix, asked in zip(legs, tables.matrices(points[near], only_last=True), strict=True):
        matrix[node, near], matrix[near, node] = asked[-1], asked[:, -1]
    allowed = np.isfinite(legs.distances) & np.isfinite(legs.durations)
    return ServerStreets(old.client, points, allowed)


def _check_near(gap: float) -> None:
    if gap > FAR:
        length = Units(metres=True).length
        raise InputError(
            f"that place is {length(gap)} from the nearest road, over the limit of {length(FAR)}"
        )
