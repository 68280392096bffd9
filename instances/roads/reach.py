"""Which vehicles serve a stop that some get nearer to than others."""

from collections.abc import Iterator
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances.diagnosis.bounds import tests
from routelab.instances.diagnosis.trips import Trips, ends
from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.fleet_roads import Roads
from routelab.instances.roads.network import Flags, Ints
from routelab.instances.roads.profiles.networks import network_for
from routelab.instances.roads.routing.access import gaps_to
from routelab.instances.roads.snapping import NOTED
from routelab.instances.roads.vehicle import RoadVehicle
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

_TO_CARRY = 50.0
"""Metres that goods may be carried farther than from another vehicle, or twice that from a bike."""


class Reach(NamedTuple):
    """`served` has a row for each `Roads`, and a column for each node.

    `gaps` has the metres to the nearest road of the vehicles that will come, or else infinity.
    """

    served: Flags
    gaps: Floats


def reach_of(
    instance: Instance,
    atlas: Atlas | None,
    every: list[Roads],
    nodes: Ints,
    far: float,
    watch: Watch,
) -> Reach:
    """Give each stop to the vehicles that get near its door, of those that could serve it.

    What those have no room for is open to the next nearest too. With the `atlas`, trucks are
    also kept from the stops that a van would get much nearer to.
    """
    depots, gaps = len(instance.depots), np.array([roads.gaps(far) for roads in every])
    contested = gaps.max(axis=0) > gaps.min(axis=0) + _TO_CARRY
    contested[:depots] = False
    able = gaps < inf
    for row, roads in zip(able, every, strict=True):
        row[contested] &= _could_serve(instance, roads, nodes, nodes[contested] - depots, watch)
    able[:, ~able.any(axis=0)] = True
    handicap = np.array([[0.0 if roads.vehicle.has_motor else _TO_CARRY] for roads in every])
    nearest = np.where(able, gaps + handicap, inf).min(axis=0)
    served = (gaps < inf) & (gaps <= nearest + _TO_CARRY)
    trucks = np.array([roads.vehicle.profile == "truck" for roads in every])
    is_too_far = trucks[:, None] & (gaps > nearest + NOTED)
    others = np.where(able & ~served & ~is_too_far, gaps, inf)
    for column in _beyond_room(instance, every, nodes, served & able, others.min(axis=0)):
        served[:, column] |= others[:, column] <= others[:, column].min() + _TO_CARRY
    served[:, :depots] = gaps[:, :depots] < inf

    doubtful = (nearest > NOTED) & (nearest < inf) & ~able[~trucks].any(axis=0)
    doubtful[:depots] = False
    if atlas and doubtful.any():
        own = [roads for roads, is_truck in zip(every, trucks, strict=True) if is_truck]
        doubtful[doubtful] = _only_for_vans(instance, atlas, own, nodes, doubtful, watch)
        served[np.ix_(trucks, doubtful)] = False
    coming = np.where((served & able).any(axis=0), served & able, served)
    return Reach(served, np.where(coming, gaps, inf).min(axis=0))


def _beyond_room(
    instance: Instance, every: list[Roads], nodes: Ints, claims: Flags, otherwise: Floats
) -> Iterator[int]:
    """Yield the columns of the stops for which the nearest vehicles have no room or time left.

    Those keep the stops from which goods would `otherwise` be carried farthest.
    """
    if np.isinf(otherwise).all():
        return
    depots, rooms = len(instance.depots), [_rooms(instance, roads) for roads in every]
    columns = np.flatnonzero(~claims.all(axis=0) & (nodes >= depots))
    nothing = (0.0,) * len(instance.loads)
    for column in columns[np.argsort(-otherwise[columns], kind="stable")].tolist():
        stop = instance.stops[nodes[column] - depots]
        loads = np.maximum(stop.delivery or nothing, stop.pickup or nothing)
        needs = np.array([*loads, 1.0, stop.service])
        own = (room for row in np.flatnonzero(claims[:, column]) for room in rooms[row])
        if (room := next((room for room in own if (needs <= room).all()), None)) is not None:
            room -= needs
        elif otherwise[column] < inf:
            yield column


def _rooms(instance: Instance, roads: Roads) -> list[Floats]:
    """Return for each vehicle the most that it could do in a day: loads, stops and service."""
    rooms = []
    for kind in (instance.fleet[k] for k in roads.types):
        capacity = kind.capacity or (inf,) * len(instance.loads)
        loads = (room and room * (kind.trips or inf) for room in capacity)
        time = min(kind.shift_end - kind.shift_start, kind.max_duration)
        room = np.array([*loads, inf if kind.max_stops is None else kind.max_stops, time])
        count = min(len(instance.stops), inf if kind.count is None else kind.count)
        rooms += [room.copy() for _ in range(0 if kind.out_of_service else int(count))]
    return rooms


def _could_serve(instance: Instance, roads: Roads, nodes: Ints, stops: Ints, watch: Watch) -> Flags:
    """Return which stops one of the vehicles has the room, the skills and the time for, alone."""
    marks = np.full(instance.travel.size, np.nan)
    marks[nodes] = roads.snapped.marks
    first, last = (marks[end + len(instance.depots)] for end in ends(instance, stops))

    @cache
    def legs(depot: int, back: bool) -> Floats:
        pair = (last, marks[[depot]]) if back else (marks[[depot]], first)
        return np.reshape(roads.router.matrices(*pair, watch), (2, -1))

    could = np.zeros(len(stops), bool)
    for kind in (instance.fleet[k] for k in roads.types if len(stops)):
        if kind.count != 0:
            trips = np.zeros((2, 3, len(stops)))
            trips[:, 0] = 0.0 if kind.open_start else legs(kind.start, False)
            trips[:, 2] = 0.0 if kind.end is None else legs(kind.end, True)
            alone = Trips(trips[0], trips[1] / kind.speed_factor)
            found = tests(instance, kind, stops, alone, loads=not instance.split)
            could |= np.all([test.excess <= 0 for test in found], axis=0)
    return could


def _only_for_vans(
    instance: Instance, atlas: Atlas, trucks: list[Roads], nodes: Ints, chosen: Flags, watch: Watch
) -> Flags:
    """Return which chosen stops lie far down a street that admits a van, but none of the trucks."""
    places = np.array([instance.stops[k].place for k in nodes[chosen] - len(instance.depots)])
    van = RoadVehicle(hours=trucks[0].vehicle.hours, day=trucks[0].vehicle.day)
    own = np.min([roads.snapped.own_gaps for roads in trucks], axis=0)[chosen]
    try:
        return np.asarray(own > gaps_to(network_for(atlas, van, watch), places, watch) + NOTED)
    except InputError:  # the map has only roads for trucks
        return np.zeros(len(places), bool)
