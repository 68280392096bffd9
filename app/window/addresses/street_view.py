"""A small map for dialogs: drag to pan, wheel to zoom, double-click to see it all again."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.instances.cartography.street_map import StreetMap
from routelab.instances.mercator import unproject
from routelab.instances.model import Place
from routelab.instances.streets import OSM_CREDIT
from routelab.instances.travel import Floats
from routelab.widgets.common.theme import Theme
from routelab.widgets.map.geometry import Camera
from routelab.widgets.map.ground import Backdrop, Ground
from routelab.widgets.map.lettering import Lettering, paint_scale

_ZOOM_RANGE = (1e-3, 1e5)  # times the scale that fits
_LEAST_SPAN = 0.005  # degrees; one place alone is shown with a few streets' worth around it
_DECIMALS = 5  # of a degree: about a metre


@dataclass(frozen=True, eq=False)
class _Land:
    street_map: StreetMap | None
    places: Floats


class StreetView(QWidget):
    """A subclass paints its own marks, and takes the clicks. Streets are painted by a task."""

    def __init__(self, theme: Theme, tasks: Tasks) -> None:
        super().__init__()
        self.backdrop: Backdrop | None = None
        self.lettering: Lettering | None = None
        self._theme, self._slot = theme, TaskSlot(tasks)
        self._land, self._frame = _Land(None, np.zeros((0, 2))), np.zeros((0, 2))
        self._own_camera: Camera | None = None
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setMouseTracking(True)
        self.setMinimumHeight(theme.px(110))

    @property
    def camera(self) -> Camera:
        """It shows the whole frame until the user moves it."""
        return self._own_camera or self._fitting()

    @property
    def blank(self) -> bool:
        """Whether there is nothing to show or to click on."""
        return not len(self._frame)

    def show_land(self, streets: StreetMap | None, frame: Floats, marks: Floats) -> None:
        """Take the streets, the points to fit, and those that names must not hide."""
        if streets is not self._land.street_map:
            self.backdrop = self.lettering = None
            self._slot.cancel()
        if streets is not self._land.street_map or not np.array_equal(marks, self._land.places):
            self._land = _Land(streets, marks)
        self._frame = frame
        self.update()

    def fit(self) -> None:
        self._own_camera = None
        self.update()

    def stop(self) -> None:
        """Cancel the painting of streets, and begin none."""
        self.show_land(None, self._frame, self._land.places)

    def place_at(self, at: QPointF) -> Place:
        """Return the longitude and latitude at a pixel."""
        ((x, y),) = unproject(np.array(self.camera.place(at.x(), at.y()))).tolist()
        return round((x + 180) % 360 - 180, _DECIMALS), round(y, _DECIMALS)

    def paintEvent(self, event: QPaintEvent) -> None:
        camera = self.camera
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._theme.surface))
            if self._land.street_map:
                self._paint_streets(painter, camera)
            self._paint_marks(painter, camera)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            if self._land.street_map:
                self._paint_foot(painter, camera)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(QColor(self._theme.link if self._awaits_click() else self._theme.border))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if old := self._own_camera:
            self._own_camera = replace(old, width=self.width(), height=self.height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        """Zoom about a pixel, or else about the middle."""
        at, zoom = at or QPointF(self.rect().center()), self.camera.scale / self._fitting().scale
        wanted = float(np.clip(zoom * factor, *_ZOOM_RANGE))
        self._own_camera = self.camera.zoomed(wanted / zoom, at.x(), at.y())
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragged = event.position(), False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            QToolTip.showText(event.globalPosition().toPoint(), self._tip(event.position()), self)
        elif (shift := event.position() - self._pressed).manhattanLength() > 4 or self._dragged:
            self._pressed, self._dragged = event.position(), True
            self._own_camera = self.camera.moved(shift.x(), shift.y())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is not None and not self._dragged and not self.blank:
            self._click(pressed)

    def _paint_marks(self, painter: QPainter, camera: Camera) -> None:
        raise NotImplementedError

    def _tip(self, at: QPointF) -> str:
        raise NotImplementedError

    def _click(self, at: QPointF) -> None:
        raise NotImplementedError

    def _awaits_click(self) -> bool:
        return False

    def _fitting(self) -> Camera:
        points = np.zeros((1, 2)) if self.blank else self._frame
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        around = np.vstack([points, middle - _LEAST_SPAN / 2, middle + _LEAST_SPAN / 2])
        margin = max(self._theme.px(20), min(self.width(), self.height()) / 9)
        return Camera.fitting(around, self.width(), self.height(), margin)

    def _paint_streets(self, painter: QPainter, camera: Camera) -> None:
        ground, ratio = Ground(self._land, None, camera, self._theme), self.devicePixelRatioF()

        def work(task: Task) -> tuple[Backdrop, Lettering]:
            new, no_routes = ground.backdrop(ratio), np.zeros((0, 4))
            names = Lettering.of(new.sight, ground.scene.places, no_routes, camera, ground.theme)
            return new, names.with_images(ratio)

        if self.backdrop and self.lettering:
            self.backdrop.paint(painter, camera)
            self.lettering.paint(painter, camera)
        if not self._slot.busy and (self.backdrop is None or self.backdrop.ground != ground):
            self._slot.call(work, self._take, lambda _: self.stop())

    def _take(self, painted: tuple[Backdrop, Lettering]) -> None:
        self.backdrop, self.lettering = painted
        self.update()

    def _paint_foot(self, painter: QPainter, camera: Camera) -> None:
        theme, view = self._theme, QRectF(self.rect())
        paint_scale(painter, camera.metres, view, theme)
        painter.setFont(theme.font(0.7))
        painter.setPen(QColor(theme.muted))
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(view.adjusted(0, 0, -4, -2), corner, OSM_CREDIT)
