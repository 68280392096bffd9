"""Choose the names that a map shows, and find a place for each.

A name is one straight line of text, so that any script keeps its shapes. A street's name stands
beside a stretch that is straight enough, where it hides neither the street nor a route on it.
"""

import re
from collections.abc import Callable
from math import atan2, ceil, degrees
from typing import NamedTuple

import numpy as np

from routelab.instances.cartography.pieces import NO_PIECES, Ints, lengths_of
from routelab.instances.cartography.room import Room
from routelab.instances.cartography.street_map import Sight
from routelab.instances.travel import Floats

Measure = Callable[[str, float, bool], float]
"""Gives the width of a text at a size, bold or not. It is infinite if it cannot be shown."""

# Lengths are in ems of a street's name. The tables go by rank.
_TOWN_SIZES = (1.0, 1.1, 1.25, 1.45)
_TOWNS_UP_TO = (250.0, 1500.0, 8000.0, np.inf)  # metres to the em
_STREETS_UP_TO = (50.0, 90.0, 150.0)
_LINE = 1.2  # the height of a line of text
_AREA_A_NAME = 80.0
_REPEAT = 40.0  # the least distance between two places with one name
_MOST_BEND = 0.45  # how far a street may stray from the straight line along its name
_LEAST_STREET, _LEAST_ON_ROUTE = 0.8, 0.45  # the share of its name that a street must be long
_MOST_TRIED, _MOST_SPOTS = 250, 40  # names of a kind, and spots along one line
_ROUTE_INK = 8.0  # times a street's
_MOST_INK = 1.2  # under the name of a street that no route needs
_TOWN_RADII = (0.0, 400.0, 1500.0, 4000.0)  # metres: a name may move so far from a town's middle
_LEAST_MOVE, _MOST_MOVE = 1.5, 7.0  # but in any case within these lines of its text
_AROUND = np.exp(2j * np.pi * np.arange(12) / 12)
_UNPRINTABLE = re.compile("[\\s\x00-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]+")


class Name(NamedTuple):
    """Text around (x, y), turned clockwise by at most 90 degrees either way."""

    text: str
    x: float
    y: float
    angle: float
    width: float
    size: float
    bold: bool
    town: bool


class Driven(NamedTuple):
    """The pieces of road that a map's routes drive, and the points on them where they stop.

    `drawn` are those pieces as they appear, in their lanes.
    """

    pieces: Floats = NO_PIECES
    stops: Floats = np.empty((0, 2))
    drawn: Floats = NO_PIECES


_NOTHING_DRIVEN = Driven()


def place_names(
    sight: Sight, size: float, measure: Measure, boxes: Floats, driven: Driven = _NOTHING_DRIVEN
) -> list[Name]:
    """Return names that keep clear of each other, and of `boxes` of (left, top, right, bottom).

    Towns and villages come first, then the streets that are `driven`, then the parts of towns, then
    other streets by rank and length. `size` is that of a street's name.
    """
    if not sight.towns.names and len(sight.names) == 1:
        return []
    lettering = _Lettering(sight, size, measure)
    lettering.room.take_boxes(boxes)
    lettering.room.ink(sight.pieces, 1.0)
    lettering.room.ink(driven.drawn, _ROUTE_INK)
    for rank in (3, 2, 1):
        lettering.towns(rank)
    for name, near in _on_route(sight, driven)[:_MOST_TRIED]:
        lettering.street(name, near)
    lettering.towns(0)
    lettering.other_streets()
    return lettering.placed


class _Lettering:
    """Places names first come, first served. One that finds no room is left out."""

    def __init__(self, sight: Sight, size: float, measure: Measure) -> None:
        frame = sight.frame
        self.room, self.placed = Room(frame.width, frame.height, size / 4), list[Name]()
        self._sight, self._em, self._measure = sight, size, measure
        self._metres, self._middle = frame.metres * size, np.array([frame.width, frame.height]) / 2
        self._most = frame.width * frame.height / size**2 / _AREA_A_NAME
        self._lengths = np.bincount(sight.name_of, lengths_of(sight.pieces), len(sight.names))

    def towns(self, rank: int) -> None:
        """Name the towns of a rank, each as near to its place as there is room."""
        towns, size, bold = self._sight.towns, self._em * _TOWN_SIZES[rank], rank > 0
        own = np.flatnonzero((towns.rank == rank) & (self._metres <= _TOWNS_UP_TO[rank]))
        reach = np.clip(_TOWN_RADII[rank] / self._metres, _LEAST_MOVE, _MOST_MOVE)
        rings = np.linspace(reach, 0, ceil(reach), endpoint=False)[:, None] * _AROUND
        steps = np.column_stack([np.append(0, rings.imag), np.append(0, -rings.real)])
        # The order is the same wherever the view is, and favours no part of it.
        for town in sorted(own.tolist(), key=towns.names.__getitem__)[:_MOST_TRIED]:
            if len(self.placed) >= self._most:
                return
            text = _printable(towns.names[town])
            width = self._measure(text, size, bold)
            if text and width < self._sight.frame.width:
                middles = towns.places[town] + steps * (size + width / 20, size)
                spots = np.hstack([middles, np.tile([1.0, 0.0], (len(steps), 1))])
                name = Name(text, 0, 0, 0, width, size, bold, town=True)
                self._place(name, spots, 0.25 * np.hypot(*steps.T), margin=1.5 * size)

    def other_streets(self) -> None:
        """Name the streets that the scale allows, while the map is not full."""
        sight, ranks = self._sight, np.full(len(self._sight.names), -1)
        np.maximum.at(ranks, sight.name_of, sight.rank)
        allowed = self._metres <= np.take(_STREETS_UP_TO, ranks, mode="clip")
        order = np.lexsort((-self._lengths, -ranks))
        order = order[(allowed & (self._lengths > 2 * self._em))[order]]
        for name in order[:_MOST_TRIED].tolist():
            if len(self.placed) < self._most:
                self.street(name)

    def street(self, number: int, near: Floats | None = None) -> None:
        """Name a street: `near` some points, or else towards the middle of the view."""
        text, em = _printable(self._sight.names[number]), self._em
        width = self._measure(text, em, False)
        least = width * (_LEAST_STREET if near is None else _LEAST_ON_ROUTE)
        if not text or self._lengths[number] < least or width > self._sight.frame.width:
            return
        pieces = self._sight.pieces[self._sight.name_of == number]
        spots, costs = _beside(pieces, width, least, em)
        if near is None:
            costs += 0.2 * _distances(spots, self._middle[None]) / np.hypot(*self._middle)
        else:
            costs += 0.05 * _distances(spots, near) / em
        name = Name(text, 0, 0, 0, width, em, bold=False, town=False)
        while self._place(name, spots, costs, 0.4 * em, _MOST_INK if near is None else np.inf):
            pass

    def _place(
        self, name: Name, spots: Floats, costs: Floats, margin: float, most_ink: float = np.inf
    ) -> bool:
        """Put a name at the best of some spots that is free and far from its namesakes."""
        if namesakes := [(other.x, other.y) for other in self.placed if other.text == name.text]:
            far = _distances(spots, np.array(namesakes)) > _REPEAT * self._em
            spots, costs = spots[far], costs[far]
        if not len(spots):
            return False
        height = _LINE * name.size
        ink = self.room.costs(spots, name.width + 0.3 * name.size, height)
        costs = np.where(ink > most_ink, np.inf, costs + ink)
        if np.isinf(costs.min()):
            return False
        spot = spots[costs.argmin()]
        self.room.take(spot, name.width + 3 * margin, height + 2 * margin)
        x, y, cos, sin = spot.tolist()
        self.placed.append(name._replace(x=x, y=y, angle=degrees(atan2(sin, cos))))
        return True


def _beside(pieces: Floats, width: float, least: float, em: float) -> tuple[Floats, Floats]:
    """Return spots for a name on both sides of a street's straight stretches, and their costs."""
    import shapely

    spots, costs = [np.empty((0, 4))], [np.empty(0)]
    lines = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(pieces.reshape(-1, 2, 2)))
    )
    for line in lines[shapely.length(lines) >= least]:
        points = shapely.get_coordinates(line)
        along = np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())
        span = min(width, along[-1])
        starts = np.linspace(
            0, along[-1] - span, min(int((along[-1] - span) / em) + 1, _MOST_SPOTS)
        )
        marks = starts[:, None] + np.linspace(0, span, 9)
        stretch = np.interp(marks, along, points[:, 0] + 1j * points[:, 1])
        chord = stretch[:, -1] - stretch[:, 0]
        way = np.exp(1j * np.angle(np.where(chord.real < 0, -chord, chord)))
        middle = (stretch[:, 0] + stretch[:, -1]) / 2
        below = ((stretch - middle[:, None]) / way[:, None]).imag
        bend = np.ptp(below, axis=1) / em
        fit = (bend < 2 * _MOST_BEND) & (np.abs(chord) > 0.85 * span)
        for gap, dislike in ((0.9, 0.0), (1.3, 0.15), (1.9, 0.5)):  # the wider leave room for lanes
            above, under = below.min(axis=1) - gap * em, below.max(axis=1) + gap * em
            for aside, extra in ((above, dislike), (under, dislike + 0.05)):
                at = middle + 1j * way * aside
                spots.append(np.column_stack([at.real, at.imag, way.real, way.imag])[fit])
                costs.append(0.4 * bend[fit] + extra)
    return np.concatenate(spots), np.concatenate(costs)


def _on_route(sight: Sight, driven: Driven) -> list[tuple[int, Floats]]:
    """Return the names of the streets with stops, then of those driven farthest, and where."""
    import shapely

    named = np.flatnonzero(sight.name_of)
    if not len(named) or not len(driven.pieces):
        return []
    pieces, name_of = sight.pieces[named], sight.name_of[named]
    middles = (pieces[:, :2] + pieces[:, 2:]) / 2
    streets = shapely.STRtree(shapely.linestrings(pieces.reshape(-1, 2, 2)))
    stop, street = streets.query_nearest(shapely.points(driven.stops), 0.1, all_matches=False)
    found = _by_name(name_of[street], driven.stops[stop], np.ones(len(stop)))
    route = shapely.STRtree(shapely.linestrings(driven.pieces.reshape(-1, 2, 2)))
    on = np.unique(route.query(shapely.points(middles), "dwithin", 0.02)[0])
    passed = _by_name(name_of[on], middles[on], lengths_of(pieces[on]))
    return [*found.items(), *(each for each in passed.items() if each[0] not in found)]


def _by_name(name_of: Ints, points: Floats, weights: Floats) -> dict[int, Floats]:
    """Return the points of each name, the weightiest name first."""
    totals = np.bincount(name_of, weights)
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    return {name: points[name_of == name] for name in order[:_MOST_TRIED].tolist()}


def _distances(spots: Floats, points: Floats) -> Floats:
    """Return how far each spot is from the nearest of some points."""
    gaps = spots[:, None, :2] - points
    return np.asarray(np.hypot(gaps[..., 0], gaps[..., 1]).min(axis=1))


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text).strip()
