"""The map as a picture. The same code paints the screen, PNG and SVG, on any thread."""

from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from routelab.instances.travel import Floats
from routelab.widgets.map_geometry import Camera, Legs, arrowheads, spacing
from routelab.widgets.map_labels import Labels
from routelab.widgets.scene import Drawing, Ints, Scene, Selection
from routelab.widgets.strokes import draw_dots, draw_lines, pen
from routelab.widgets.theme import ROUTE_COLOURS, Theme

Mask = NDArray[np.bool_]
_MOST_ARROWS = 160
_MOST_LABELS = 70
_MOST_BADGES = 32
_MOST_SPOKES = 1200  # more legs than this at the depots would hide everything else
_MOST_CROSSES = 400
_MOST_SMOOTH_MOVING, _MOST_SMOOTH = 450, 2500  # stops in view; beyond that, lines are hairlines


@dataclass(frozen=True, kw_only=True, eq=False)
class MapPicture:
    """One state of the map.

    While it is `moving`, numbers are left out and a crowded map has hairlines. `flag_unserved` is
    false until a plan is complete, since a stop that is yet to be placed is no fault.
    """

    scene: Scene
    drawing: Drawing
    camera: Camera
    theme: Theme
    selection: Selection
    flag_unserved: bool
    moving: bool = False

    @cached_property
    def pixels(self) -> Floats:
        """Where each node appears."""
        return self.camera.pixels(self.scene.places)

    @cached_property
    def legs(self) -> Legs:
        """The legs of the plan."""
        return Legs.of(self.scene, self.drawing.tours)

    @cached_property
    def lines(self) -> Floats:
        """Where each leg appears."""
        return self.legs.lines(self.pixels)

    @cached_property
    def _seen(self) -> Ints:
        return np.flatnonzero(self.camera.sees(self.pixels[self.scene.depots :]))

    @cached_property
    def _dot(self) -> float:
        """The diameter of a stop, which shrinks as the view fills up."""
        room = spacing(self.pixels[self._seen + self.scene.depots])
        return min(max(1.5, room * 0.25 + 0.5), 8) * sqrt(self.theme.scale)

    def paint(self, painter: QPainter) -> None:
        """Paint it with its top left corner at the origin."""
        painter.fillRect(0, 0, self.camera.width, self.camera.height, QColor(self.theme.surface))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        chosen = self.drawing.selected(self.selection)
        self._routes(painter, chosen)
        self._idle_stops(painter)
        if chosen is not None:
            self._chosen_route(painter, chosen)
        if not self.moving:
            self._labels(painter, chosen)
        self._depots(painter)
        if self.selection.stop is not None:
            painter.setPen(pen(self.theme.text, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            centre = QPointF(*self.pixels[self.selection.stop + self.scene.depots])
            painter.drawEllipse(centre, self._dot / 2 + 6, self._dot / 2 + 6)

    def _routes(self, painter: QPainter, chosen: int | None) -> None:
        legs, lines, theme, depots = self.legs, self.lines, self.theme, self.scene.depots
        x1, y1, x2, y2 = lines.T
        shown = (np.maximum(x1, x2) >= 0) & (np.minimum(x1, x2) <= self.camera.width)
        shown &= (np.maximum(y1, y2) >= 0) & (np.minimum(y1, y2) <= self.camera.height)
        spokes = (legs.origins < depots) | (legs.targets < depots)
        routes = len(self.drawing.tours)
        strength = 1.0 if chosen is None else 0.33
        spoke_strength = strength * (0.7 if routes <= 12 else 0.45 if routes <= 40 else 0.28)
        thick = len(self._seen) <= (_MOST_SMOOTH_MOVING if self.moving else _MOST_SMOOTH)
        # A width of 0 is Qt's hairline.
        width = max(1.3, self._dot * 0.27) if thick else 0
        colours = self.drawing.colours[legs.routes]
        arrows = self._with_arrows(shown & ~spokes | (legs.origins < depots) & (routes <= 40))
        heads = arrowheads(lines[arrows], self._dot * 0.55 + 2.4)
        lines = np.vstack([lines[shown], heads])
        colours = np.concatenate([colours[shown], colours[arrows], colours[arrows]])
        spokes = np.concatenate([spokes[shown], spokes[arrows], spokes[arrows]])
        if np.count_nonzero(spokes) <= _MOST_SPOKES:
            spoke_width = width * 0.7 if routes <= 40 else 0
            for colour in range(ROUTE_COLOURS):
                stroke = pen(theme.route(colour, spoke_strength), spoke_width)
                draw_lines(painter, lines[spokes & (colours == colour)], stroke)
        served = self._seen[self.drawing.route_of[self._seen] >= 0]
        dots, dot_colours = self.pixels[served + depots], self.drawing.route_of[served]
        dot_colours = self.drawing.colours[dot_colours]
        for colour in range(ROUTE_COLOURS):
            stroke = pen(theme.route(colour, strength), width)
            draw_lines(painter, lines[~spokes & (colours == colour)], stroke)
        for colour in range(ROUTE_COLOURS):
            self._dots(painter, dots[dot_colours == colour], theme.route(colour, strength))

    def _with_arrows(self, wanted: Mask) -> Ints:
        """Return the legs that get an arrow: the longest of each route, then the longest of all."""
        lines = self.lines
        lengths = np.hypot(*(lines[:, 2:] - lines[:, :2]).T)
        wanted = wanted & self.camera.sees((lines[:, 2:] + lines[:, :2]) / 2)
        found = np.flatnonzero(wanted & (lengths > 12 + 2 * self._dot))
        if len(found) <= _MOST_ARROWS:
            return found
        found = found[np.argsort(-lengths[found])]
        leading = np.zeros(len(found), np.bool_)
        leading[np.unique(self.legs.routes[found], return_index=True)[1]] = True
        return np.concatenate([found[leading], found[~leading]])[:_MOST_ARROWS]

    def _dots(self, painter: QPainter, points: Floats, colour: QColor, grown: float = 0) -> None:
        size = self._dot + grown
        # Squares take a fifth of the time, and small ones pass for discs.
        square = size < (5 if self.moving and len(self._seen) > _MOST_SMOOTH_MOVING else 2.6)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not square)
        draw_dots(painter, points, pen(colour, int(size) if square else size, rounded=not square))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _idle_stops(self, painter: QPainter) -> None:
        points = self.pixels[self._seen[self.drawing.route_of[self._seen] < 0] + self.scene.depots]
        if not self.flag_unserved or len(points) > _MOST_CROSSES:
            colour = self.theme.bad if self.flag_unserved else self.theme.muted
            self._dots(painter, points, QColor(colour))
        elif len(points):
            arm = self._dot * 0.35 + 1.5
            bars = [np.tile(points, 2) + np.array([-arm, -up, arm, up]) for up in (arm, -arm)]
            draw_lines(painter, np.vstack(bars), pen(self.theme.bad, 1.8))

    def _chosen_route(self, painter: QPainter, route: int) -> None:
        own, tours = self.legs.routes == route, self.drawing.tours
        colour = self.theme.route(int(self.drawing.colours[route]))
        stops = tours.stops[tours.bounds[route] : tours.bounds[route + 1]]
        width = max(2.0, self._dot * 0.34) if len(stops) <= _MOST_SMOOTH_MOVING else 0
        heads = arrowheads(self.lines[self._with_arrows(own)], self._dot * 0.55 + 4)
        draw_lines(painter, np.vstack([self.lines[own], heads]), pen(colour, width))
        self._dots(painter, self.pixels[stops + self.scene.depots], colour, 1.5 if width else 0)

    def _depots(self, painter: QPainter) -> None:
        half = self.theme.px(7)
        painter.setPen(pen(self.theme.surface, 2))
        painter.setBrush(QColor(self.theme.text))
        for x, y in self.pixels[: self.scene.depots].tolist():
            painter.drawRoundedRect(QRectF(x - half, y - half, 2 * half, 2 * half), 3, 3)

    def _labels(self, painter: QPainter, chosen: int | None) -> None:
        scene, tours = self.scene, self.drawing.tours
        labels = Labels(painter, self.theme, self.pixels[self._seen + scene.depots], self._dot)
        few = range(len(tours) if len(tours) <= _MOST_BADGES else 0)
        for route in few if chosen is None else [chosen]:
            home = self.pixels[scene.instance.fleet[tours.types[route]].start]
            nodes = tours.stops[tours.bounds[route] : tours.bounds[route + 1]] + scene.depots
            colour = self.theme.route(int(self.drawing.colours[route]))
            labels.badge(str(route + 1), colour, home, self.pixels[nodes])
        stops = self._seen
        if len(stops) > _MOST_LABELS:
            stops = stops[self.drawing.route_of[stops] == chosen]
        for stop in stops.tolist() if len(stops) <= _MOST_LABELS else ():
            labels.name(scene.instance.stops[stop].id[:16], self.pixels[stop + scene.depots])
