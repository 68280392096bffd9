"""Maps of a plan as plain shapes, which the PDF and the HTML page both draw."""

from collections.abc import Iterator
from math import cos, floor, log10, radians
from typing import NamedTuple, Self

import numpy as np
import shapely

from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports.courses import credit, joined, leg_paths, on_earth, route_nodes
from routelab.instances.io.exports.printed.markers import Markers, arrowheads
from routelab.instances.io.exports.printed.shapes import (
    ALARM,
    INK,
    MUTED,
    PAPER,
    Box,
    Label,
    Shape,
    Strokes,
    route_colour,
)
from routelab.instances.io.exports.rows import driven
from routelab.instances.io.exports.text import one_line
from routelab.instances.layout import frame, is_derived, placeless, places
from routelab.instances.model import Instance
from routelab.instances.travel import EARTH_RADIUS, Floats

MOST_MARKERS = 40
"""A route with more calls is shown part by part."""
_GROUND = "#f7f8fa"
_STREETS = (("#d3d8df", 0.7), ("#c3c9d2", 1.3), ("#b3bac5", 2.0))  # colour and width, by rank
_MARGIN = 24.0
_FINEST = 0.25  # points: finer bends are not drawn
_LEAST_SPAN = 300.0  # metres
_STREETS_A_MAP = 30_000
_STREETS_A_FILE = 300_000
_MOST_BADGES = 60


class _View(NamedTuple):
    """The place `middle` is at the middle of a map, with `scale` points for each unit."""

    middle: Floats
    scale: float
    width: float
    height: float

    @classmethod
    def fitting(cls, points: Floats, width: float, height: float, least: float) -> Self:
        low, high = points.min(axis=0), points.max(axis=0)
        room = np.array([width, height]) - 2 * _MARGIN
        units = float((np.maximum(high - low, least) / room).max())
        return cls((low + high) / 2, 1 / (units or 1), width, height)

    def points(self, where: Floats) -> Floats:
        return (where - self.middle) * (self.scale, -self.scale) + (self.width / 2, self.height / 2)

    def bounds(self) -> tuple[float, ...]:
        half = np.array([self.width, self.height]) / 2 / self.scale
        return (*(self.middle - half).tolist(), *(self.middle + half).tolist())

    def lines(self, geometries: object) -> list[Floats]:
        """Return what the map shows of some lines."""
        simple = shapely.simplify(geometries, _FINEST / self.scale, preserve_topology=False)
        parts = shapely.get_parts(shapely.clip_by_rect(simple, *self.bounds()))
        where, part = shapely.get_coordinates(parts, return_index=True)
        return np.split(self.points(where), np.flatnonzero(np.diff(part)) + 1) if len(part) else []


class PlanMaps:
    """The maps of one plan. North is up, and places on earth are projected to metres."""

    def __init__(self, instance: Instance, evaluation: Evaluation) -> None:
        self._instance, self._earth = instance, on_earth(instance)
        given, first = places(instance), len(instance.depots)
        self._origin = np.array([given[0, 0], np.median(given[:, 1])])
        self._places = self._flat(given)
        self._nodes = {k: route_nodes(instance, route) for k, route in driven(evaluation).items()}
        self._paths = {
            number: [self._flat(path) for path in paths]
            for number, paths in leg_paths(instance, evaluation).items()
        }
        left = {left.stop for left in evaluation.unserved} - set(placeless(instance))
        declined = left & {each.stop for each in evaluation.declined}
        self._left = [first + stop for stop in sorted(left - declined)]
        self._declined = [first + stop for stop in sorted(declined)]
        self._frame = frame(instance, self._places, lambda: left)
        self._streets = None
        if (streets := instance.travel.streets) and (lines := streets.lines) and len(lines.rank):
            street = np.repeat(np.arange(len(lines.rank)), np.diff(lines.bounds))
            geometries = shapely.linestrings(self._flat(lines.points), indices=street)
            self._streets = shapely.STRtree(geometries), lines.rank

    def overview(self, width: float, height: float) -> list[Shape]:
        """Return the map of all routes, each with its number, and of the unserved stops."""
        paths = [path for own in self._paths.values() for path in own]
        view = self._view([self._frame, *paths], width, height)
        shapes, markers = list(self._ground(view, _STREETS_A_MAP)), Markers(width, height)
        points, first = view.points(self._places), len(self._instance.depots)
        thin = min(1.0, max(0.35, (150 / len(points)) ** 0.5))
        for x, y in points[:first].tolist():
            markers.add(x, y, "D", INK, square=True)
        for x, y in points[self._left].tolist():
            markers.add(x, y, "!", ALARM, square=True)
        for x, y in points[self._declined].tolist():
            markers.dot(x, y, _paled(INK), 4.6 * thin)
        for number, nodes in self._nodes.items():
            colour = route_colour(number)
            shapes.append(Strokes(self._course(view, self._paths[number]), colour, 1.6 * thin))
            stops = points[[node for node in nodes if node >= first]]
            for x, y in stops.tolist():
                markers.dot(x, y, colour, 4.6 * thin)
            if len(self._nodes) <= _MOST_BADGES:
                x, y = stops[np.hypot(*(stops - points[nodes[0]]).T).argmax()].tolist()
                markers.add(x, y, str(number), colour)
        return [*shapes, *markers.shapes, *self._legend(view)]

    def route(
        self, number: int, width: float, height: float, part: slice = slice(None)
    ) -> list[Shape]:
        """Return the map of a route, or of a `part` of its `route_nodes`."""
        nodes, paths, colour = self._nodes[number], self._paths[number], route_colour(number)
        calls = range(len(nodes))[part]
        own = paths[max(calls.start - 1, 0) : calls.stop - 1]
        view = self._view([self._places[nodes[part]], *own], width, height)
        shapes = list(self._ground(view, min(_STREETS_A_MAP, _STREETS_A_FILE // len(self._nodes))))
        if len(own) < len(paths):
            shapes.append(Strokes(self._course(view, paths), _paled(colour), 1.2))
        heads = [head for path in own for head in arrowheads(view.points(path), 3.6)]
        shapes += [Strokes(self._course(view, own), colour, 1.9), Strokes(heads, colour, 1.4)]

        points, markers = view.points(self._places[nodes]), Markers(width, height)
        depots = {nodes[at]: at for at in calls if nodes[at] < len(self._instance.depots)}
        for at in depots.values():
            markers.add(points[at, 0], points[at, 1], "D", INK, square=True)
        walks, visits = [], np.cumsum(np.array(nodes) >= len(self._instance.depots))
        for at in calls:
            if nodes[at] not in depots:
                markers.add(points[at, 0], points[at, 1], str(visits[at]), colour)
            if paths and len(kerb := paths[at - 1][-1:] if at else paths[0][:1]):
                walks.append(np.vstack([view.points(kerb), points[at]]))
        walks = [walk for walk in walks if np.hypot(*(walk[1] - walk[0])) > 5]
        return [*shapes, Strokes(walks, colour, 0.6), *markers.shapes, *self._legend(view)]

    def _flat(self, where: Floats) -> Floats:
        if not self._earth:
            return where
        degrees = (where - self._origin + 180) % 360 - 180
        squeeze = max(cos(radians(self._origin[1])), 0.01)
        return np.asarray(np.radians(degrees) * EARTH_RADIUS * (squeeze, 1))

    def _view(self, shown: list[Floats], width: float, height: float) -> _View:
        return _View.fitting(np.concatenate(shown), width, height, _LEAST_SPAN * self._earth)

    def _course(self, view: _View, paths: list[Floats]) -> list[Floats]:
        lines = joined(paths)
        return view.lines([shapely.linestrings(line) for line in lines]) if lines else []

    def _ground(self, view: _View, most: int) -> Iterator[Shape]:
        """Yield the background and the streets. Where they are too many, the smallest go."""
        yield Box(view.width / 2, view.height / 2, view.width, view.height, 0, _GROUND)
        if self._streets is None:
            return
        tree, ranks = self._streets
        seen = np.sort(tree.query(shapely.box(*view.bounds())))
        least = 0
        while least < ranks[seen].max(initial=0) and (ranks[seen] >= least).sum() > most:
            least += 1
        for rank, (colour, width) in list(enumerate(_STREETS))[least:]:
            if len(own := seen[ranks[seen] == rank]):
                merged = shapely.line_merge(shapely.multilinestrings(tree.geometries[own]))
                yield Strokes(view.lines([merged]), colour, width)

    def _legend(self, view: _View) -> Iterator[Shape]:
        """Yield the scale, and the credit or what kind of map this is."""
        note, foot = one_line(credit(self._instance)), view.height - 4
        if is_derived(self._instance):
            note = "Laid out from the distances: these are not real places"
        if note:
            width = 3.7 * len(note) + 8
            yield Box(view.width - width / 2, foot - 2, width, 12, 0, PAPER)
            yield Label(view.width - 4, foot, note, 6.5, MUTED, 1)
        if self._earth:
            most = 70 / view.scale
            power = 10 ** floor(log10(most))
            metres = max(step * power for step in (1, 2, 5) if step * power <= most)
            end = 8 + metres * view.scale
            bar = np.array([(8, foot - 4), (8, foot - 1), (end, foot - 1), (end, foot - 4)])
            yield Box((end + 32) / 2, foot - 2, end + 32, 12, 0, PAPER)
            yield Strokes([bar], MUTED, 0.7)
            text = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"
            yield Label(end + 4, foot, text, 6.5, MUTED)


def _paled(colour: str) -> str:
    return "#" + bytes((part + 2 * 255) // 3 for part in bytes.fromhex(colour[1:])).hex()
