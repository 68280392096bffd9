"""The candidates for one address, numbered on a map."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from routelab.app.window.addresses.source import Region
from routelab.app.window.addresses.street_view import StreetView
from routelab.app.window.common.tasks import Tasks
from routelab.instances.addresses.matches import Candidate
from routelab.instances.mercator import project
from routelab.instances.model import Place
from routelab.widgets.common.address_words import EXACTNESS
from routelab.widgets.common.strokes import draw_dots, draw_lines, pen
from routelab.widgets.common.text import tooltip
from routelab.widgets.common.theme import Theme
from routelab.widgets.map.geometry import Camera, nodes_near

_RADIUS = 10  # pixels, of a numbered disc
_TOWN_REACH = 0.012  # degrees around a town's middle, in which the user will look for the house


class CandidateMap(StreetView):
    """It zooms to the candidates. The `others` are the places of the rest of the list."""

    candidate_picked = Signal(int)
    place_picked = Signal(object)

    def __init__(self, theme: Theme, tasks: Tasks, others: Sequence[Place]) -> None:
        super().__init__(theme, tasks)
        self.candidates: Sequence[Candidate] = ()
        self._others = project(np.array(others))
        self._points = self._placed = np.zeros((0, 2))
        self._marked = -1
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("Map of the candidates")

    def show_candidates(
        self, region: Region | None, candidates: Sequence[Candidate], placed: Place | None
    ) -> None:
        """Number some candidates, and ring the place that the address has now."""
        self.candidates, self._marked = candidates, -1
        self._points = project(np.array([each.place for each in candidates]))
        self._placed = project(np.array(placed or ()))
        towns = self._points[[each.found_as == "town" for each in candidates]].reshape(-1, 2)
        marks = np.vstack([self._points, self._placed])
        frame = np.vstack([marks, towns - _TOWN_REACH, towns + _TOWN_REACH])
        if not len(frame):
            frame = project(region.extent) if region and len(self._others) < 2 else self._others
        self.show_land(region.streets if region else None, frame, marks)
        self.fit()

    def mark(self, candidate: int) -> None:
        """Draw one candidate larger than the others."""
        self._marked = candidate
        self.update()

    def discs(self) -> list[QPointF]:
        """Return where the numbers are drawn. One that would hide another steps aside."""
        size, found = 2 * self._theme.px(_RADIUS) + 1, np.zeros((0, 2))
        for pixel in self.camera.pixels(self._points):
            while (np.hypot(*(found - pixel).T) < size).any():
                pixel += size * np.array([0.8, -0.7])
            found = np.vstack([found, pixel])
        return [QPointF(x, y) for x, y in found.tolist()]

    def _candidate_at(self, at: QPointF) -> int | None:
        pixels = np.array([disc.toTuple() for disc in self.discs()]).reshape(-1, 2)
        near = nodes_near(pixels, at.x(), at.y(), self._theme.px(_RADIUS + 2))
        return near[0] if near else None

    def _tip(self, at: QPointF) -> str:
        if (k := self._candidate_at(at)) is None:
            return ""
        return tooltip(self.candidates[k].label, EXACTNESS[self.candidates[k].found_as])

    def _click(self, at: QPointF) -> None:
        if (k := self._candidate_at(at)) is None:
            self.place_picked.emit(self.place_at(at))
        else:
            self.candidate_picked.emit(k)

    def _paint_marks(self, painter: QPainter, camera: Camera) -> None:
        theme, others, discs = self._theme, camera.pixels(self._others), self.discs()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        draw_dots(painter, others[camera.sees(others)], pen(theme.muted, theme.px(4), rounded=True))
        ends = np.array([disc.toTuple() for disc in discs]).reshape(-1, 2)
        draw_lines(painter, np.hstack([camera.pixels(self._points), ends]), pen(theme.accent, 1.5))
        painter.setFont(theme.font(bold=True))
        for k, disc in enumerate(discs):
            radius = theme.px(_RADIUS + 2 * (k == self._marked))
            painter.setPen(pen(theme.text if k == self._marked else theme.surface, 1.5))
            painter.setBrush(QColor(theme.accent))
            painter.drawEllipse(disc, radius, radius)
            painter.setPen(QColor("white"))
            box = QRectF(disc.x() - radius, disc.y() - radius, 2 * radius, 2 * radius)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(k + 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        placed = camera.pixels(self._placed)
        if not any(np.array_equal(point, self._placed.ravel()) for point in self._points):
            draw_dots(painter, placed, pen(theme.good, theme.px(7), rounded=True))
        painter.setPen(pen(theme.good, 2.5))
        for x, y in placed.tolist():
            painter.drawEllipse(QPointF(x, y), theme.px(_RADIUS + 6), theme.px(_RADIUS + 6))
