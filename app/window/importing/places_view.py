"""A small plot of the places: drag to pan, wheel to zoom, click to pick."""

from math import ceil, floor, log10

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from routelab.app.window.importing.preview import Places
from routelab.app.window.importing.whereabouts import degrees
from routelab.instances.io.tables import Marker
from routelab.widgets.common.strokes import draw_dots, pen
from routelab.widgets.common.text import round_step, tooltip
from routelab.widgets.common.theme import Theme
from routelab.widgets.map.geometry import Camera, nodes_near, spacing
from routelab.widgets.tables.table import paint_empty

NOWHERE = Places.of((), geographic=True)
_ZOOM_RANGE = (0.02, 1e5)  # times the scale that fits
_LEAST_SPAN = 0.005  # degrees; one place alone is shown with a few streets' worth around it


class PlacesView(QWidget):
    """While it is `picking`, a click gives a place. Otherwise it gives the marker there."""

    place_picked = Signal(str)
    """As "LAT, LON", or "X, Y" in the plane."""
    marker_picked = Signal(object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.places, self.picking = NOWHERE, False
        self._theme = theme
        self._own_camera: Camera | None = None
        self._marked: tuple[str, int] | None = None
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setMouseTracking(True)
        self.setMinimumHeight(theme.px(110))
        self.setAccessibleName("Map of the places")

    @property
    def camera(self) -> Camera:
        """It shows every place until the user moves it."""
        return self._own_camera or self._fitting()

    def set_places(self, places: Places) -> None:
        if places.caption != self.places.caption:
            self._own_camera = None
        self.places = places
        self.update()

    def set_picking(self, picking: bool) -> None:
        self.picking = picking
        self.setCursor(Qt.CursorShape.CrossCursor if picking else Qt.CursorShape.ArrowCursor)
        self.update()

    def mark(self, kind: str, row: int) -> None:
        """Draw a ring around the place of a row."""
        self._marked = kind, row
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surface))
            if self.places.markers:
                self._paint_grid(painter, self.camera)
                self._paint_places(painter, self.camera)
            else:
                paint_empty(painter, self.rect(), "No places to show", theme)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(QColor(theme.link if self.picking else theme.border))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if old := self._own_camera:
            self._own_camera = Camera(old.x, old.y, old.scale, self.width(), self.height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = self.camera.scale / self._fitting().scale
        wanted = float(np.clip(zoom * 1.25 ** (event.angleDelta().y() / 120), *_ZOOM_RANGE))
        at = event.position()
        self._own_camera = self.camera.zoomed(wanted / zoom, at.x(), at.y())
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragged = event.position(), False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._own_camera = None
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            marker = self._marker_at(event.position())
            row = f"Row {marker.row}" if marker and marker.row else ""
            text = tooltip(marker.label, row) if marker else ""
            QToolTip.showText(event.globalPosition().toPoint(), text, self)
        elif (shift := event.position() - self._pressed).manhattanLength() > 4 or self._dragged:
            self._pressed, self._dragged = event.position(), True
            self._own_camera = self.camera.moved(shift.x(), shift.y())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is None or self._dragged or not self.places.markers:
            return
        if self.picking:
            self.place_picked.emit(self._place_at(pressed))
        elif marker := self._marker_at(pressed):
            self.marker_picked.emit(marker)

    def _fitting(self) -> Camera:
        points = self.places.points if self.places.markers else np.zeros((1, 2))
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        around = np.vstack([points, middle - _LEAST_SPAN / 2, middle + _LEAST_SPAN / 2])
        return Camera.fitting(around, self.width(), self.height(), self._theme.px(20))

    def _marker_at(self, at: QPointF) -> Marker | None:
        pixels = self.camera.pixels(self.places.points)
        near = nodes_near(pixels, at.x(), at.y(), self._theme.px(7))
        return self.places.markers[near[0]] if near else None

    def _place_at(self, at: QPointF) -> str:
        there = self.camera.moved(self.width() / 2 - at.x(), self.height() / 2 - at.y())
        x, y = there.x / self.places.x_scale, there.y
        if self.places.geographic:
            return f"{min(max(y, -90), 90):.5f}, {(x + 180) % 360 - 180:.5f}"
        decimals = max(1, ceil(log10(there.scale)))
        return f"{x:.{decimals}f}, {y:.{decimals}f}"

    def _paint_grid(self, painter: QPainter, camera: Camera) -> None:
        theme, width, height = self._theme, self.width(), self.height()
        painter.setFont(theme.font(0.8))
        labels = []
        for sides, middle, scale, length in (
            ("EW", camera.x / self.places.x_scale, camera.scale * self.places.x_scale, width),
            ("NS", camera.y, -camera.scale, height),
        ):
            reach = length / 2 / abs(scale)
            step = round_step(theme.px(70 if sides == "EW" else 45) / abs(scale))
            decimals = max(0, -floor(log10(step) + 1e-9))
            for k in range(ceil((middle - reach) / step), floor((middle + reach) / step) + 1):
                at = round(length / 2 + (k * step - middle) * scale)
                text = f"{k * step:.{decimals}f}"
                if self.places.geographic:
                    text = degrees(k * step, sides, decimals)
                painter.setPen(QColor(theme.grid))
                painter.drawLine(*((at, 0, at, height) if sides == "EW" else (0, at, width, at)))
                if sides == "EW" and at + painter.fontMetrics().horizontalAdvance(text) < width - 4:
                    labels.append((at + 3, height - 4, text))
                elif sides == "NS" and theme.px(14) < at < height - theme.px(14):
                    labels.append((4, at - 3, text))
        painter.setPen(QColor(theme.muted))
        for x, y, text in labels:
            painter.drawText(x, y, text)

    def _paint_places(self, painter: QPainter, camera: Camera) -> None:
        theme, places = self._theme, self.places
        pixels = camera.pixels(places.points)
        seen = camera.sees(pixels)
        stops = pixels[seen & ~places.is_depot]
        size = min(max(2, spacing(stops) * 0.3), theme.px(6))
        if size < 3:  # in a crowd, one dot for each pixel is enough
            stops = np.unique(stops.round() @ np.array([1, 1j])).view(np.float64).reshape(-1, 2)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, size >= 3)
        draw_dots(painter, stops, pen(theme.route(0), size, rounded=size >= 3))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(theme.surface, 1.5))
        painter.setBrush(QColor(theme.text))
        side = theme.px(11)
        for x, y in pixels[seen & places.is_depot][:500].tolist():
            painter.drawRect(QRectF(x - side / 2, y - side / 2, side, side))
        if self._marked in places.index:
            painter.setPen(pen(theme.text, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(*pixels[places.index[self._marked]]), side - 2, side - 2)
