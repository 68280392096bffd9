"""The streets and towns that a view shows, out of those of all the vehicles' profiles."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from routelab.instances.cartography.pieces import (
    NO_PIECES,
    Ints,
    Mask,
    clipped,
    fingerprints,
    lengths_of,
    pieces_of,
)
from routelab.instances.model import Instance
from routelab.instances.roads.network import spread
from routelab.instances.streets import Lines, Towns
from routelab.instances.travel import Floats

PATH = -1
"""The rank of a small street that not every vehicle may use, such as a cycle path."""
_MOST_INK = 0.35  # the share of a view that streets may cover before the smallest are left out
_IN_USE: WeakValueDictionary[tuple[int, ...], "StreetMap"] = WeakValueDictionary()


class Frame(NamedTuple):
    """A view of the earth from the (longitude, latitude) `low` to `high`.

    `project` says where rows of those appear, and one unit of the view is so many `metres`.
    """

    low: Floats
    high: Floats
    project: Callable[[Floats], Floats]
    width: float
    height: float
    metres: float


class Sight(NamedTuple):
    """What a frame shows. Piece k is of a street called `names[name_of[k]]`, and name 0 is empty.

    The towns' places are in the view's unit, too.
    """

    frame: Frame
    pieces: Floats
    rank: Ints
    name_of: Ints
    names: list[str]
    towns: Towns


class StreetMap:
    """Any thread may look at it. The first look at a large map is slow."""

    def __init__(self, networks: Sequence[Lines]) -> None:
        self._networks = networks

    @staticmethod
    def of(instance: Instance) -> "StreetMap | None":
        """Return the streets that the fleet drives on. The edits of an instance share them."""
        travel = instance.travel
        used = [travel.of(vehicle.legs).streets for vehicle in instance.fleet]
        every = (streets.lines for streets in (used if any(used) else [travel.streets]) if streets)
        networks = {id(lines): lines for lines in every if lines and len(lines.rank)}
        if not networks:
            return None
        return _IN_USE.setdefault(tuple(networks), StreetMap(list(networks.values())))

    @cached_property
    def _boxes(self) -> list[list[tuple[Ints, Floats]]]:
        """For each network and rank: its streets, and their west, south, east and north as rows."""
        found = []
        for lines in self._networks:
            ends = (np.minimum, np.maximum)
            sides = [
                end.reduceat(axis, lines.bounds[:-1]) for end in ends for axis in lines.points.T
            ]
            ranks = (np.flatnonzero(lines.rank == rank) for rank in range(3))
            found.append([(own, np.array([side[own] for side in sides])) for own in ranks])
        return found

    def sight(self, frame: Frame, most: int) -> Sight:
        """Return what is in view. The smallest streets go where they are over `most`, or crowd."""
        names = {"": 0}
        layers = [(NO_PIECES, np.zeros(0, np.int64), np.zeros(0, np.int64))]
        room = _MOST_INK * frame.width * frame.height
        for rank in (2, 1, 0):
            seen = [own[_meet(frame, boxes)] for own, boxes in (each[rank] for each in self._boxes)]
            most -= max(map(len, seen))
            may_go = any(len(layer[0]) for layer in layers)
            if most < 0 and may_go:
                break
            pieces, ranks, name_of = self._layer(frame, rank, seen, names)
            room -= lengths_of(pieces[ranks != PATH]).sum()
            if room < 0 and may_go:
                break
            layers.append((pieces, ranks, name_of))
        pieces, ranks, name_of = map(np.concatenate, zip(*layers, strict=True))
        return Sight(frame, pieces, ranks, name_of, list(names), self._towns(frame))

    def _layer(
        self, frame: Frame, rank: int, seen: list[Ints], names: dict[str, int]
    ) -> tuple[Floats, Ints, Ints]:
        """Return the pieces of one rank, each once, with their ranks and names."""
        parts = zip(*self._pieces(frame, seen, names), strict=True)
        pieces, name_of = map(np.concatenate, parts)
        ranks = np.full(len(pieces), rank)
        if len(seen) > 1:
            middles = fingerprints(*(pieces[:, :2] + pieces[:, 2:]).T)
            _, once, users = np.unique(middles, return_index=True, return_counts=True)
            ranks[once[(users < len(seen)) & (rank == 0)]] = PATH
            once.sort()
            pieces, ranks, name_of = pieces[once], ranks[once], name_of[once]
        pieces, shown = clipped(pieces, frame.width, frame.height)
        return pieces, ranks[shown], name_of[shown]

    def _pieces(
        self, frame: Frame, seen: list[Ints], names: dict[str, int]
    ) -> Iterator[tuple[Floats, Ints]]:
        """Yield the pieces of some streets of each network, with their numbers in `names`."""
        for lines, streets in zip(self._networks, seen, strict=True):
            firsts = lines.bounds[streets]
            street, step = spread(lines.bounds[streets + 1] - firsts)
            pieces, ends = pieces_of(frame.project(lines.points[firsts[street] + step]), street)
            name_of = np.zeros(len(streets), np.int64)
            if lines.name_of is not None and lines.names:
                own, which = np.unique(lines.name_of[streets], return_inverse=True)
                numbers = [names.setdefault(lines.names[k], len(names)) for k in own.tolist()]
                name_of = np.array(numbers, np.int64)[which]
            yield pieces, name_of[street[ends]]

    def _towns(self, frame: Frame) -> Towns:
        towns = max((lines.towns for lines in self._networks), key=lambda each: len(each.names))
        seen = np.flatnonzero(_meet(frame, np.tile(towns.places, 2).T))
        names = tuple(towns.names[k] for k in seen.tolist())
        return Towns(names=names, places=frame.project(towns.places[seen]), rank=towns.rank[seen])


def _meet(frame: Frame, boxes: Floats) -> Mask:
    """Return which boxes reach into a frame, which may lie across the antimeridian."""
    west, south, east, north = boxes
    (left, bottom), (right, top) = frame.low, frame.high
    across = (east >= left) & (west <= right)
    if left < -180 or right > 180:
        across |= (east >= left + 360) | (west <= right - 360)
    return np.asarray(across & (north >= bottom) & (south <= top))
