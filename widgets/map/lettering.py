"""The names of towns and streets, and the scale bar, as Qt paints them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, cos, radians, sin

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPainterPath

from routelab.instances.cartography.names import Driven, Name, place_names
from routelab.instances.cartography.scale import scale_bar
from routelab.instances.cartography.street_map import Sight
from routelab.instances.travel import Floats
from routelab.widgets.common.strokes import draw_lines, pen
from routelab.widgets.common.theme import Theme, blend
from routelab.widgets.map.geometry import Camera
from routelab.widgets.map.legend import FOOT

_SIZE, _HALO = 11, 3.0  # pixels: a street's name, and the pen around its letters
_CLEAR = 7  # pixels around a stop or a depot
_SPINE = np.linspace(-0.5, 0.5, 17)  # the points along a name that stand for it


@dataclass(frozen=True, eq=False)
class Lettering:
    """Names as they were laid out for a camera. With an image of each, they are quick to paint."""

    names: Sequence[Name]
    camera: Camera
    theme: Theme
    images: Sequence[QImage] = ()

    @classmethod
    def of(
        cls, sight: Sight | None, places: Floats, routes: Floats, camera: Camera, theme: Theme
    ) -> "Lettering":
        """Lay names out around some places, and beside the lines of `routes`. That is slow."""
        if sight is None:
            return cls((), camera, theme)
        pixels, clear = camera.pixels(places), theme.px(_CLEAR)
        pixels = pixels[camera.sees(pixels)]
        foot = (0, camera.height - theme.px(FOOT), camera.width, camera.height)
        boxes = np.vstack([np.hstack([pixels - clear, pixels + clear]), foot])
        names = place_names(sight, theme.px(_SIZE), _width, boxes, Driven(drawn=routes))
        return cls(names, camera, theme)

    def with_images(self, pixel_ratio: float) -> "Lettering":
        """Paint each name into an image. Any thread may."""
        return replace(self, images=[self._image(name, pixel_ratio) for name in self.names])

    def spines(self, camera: Camera) -> Floats:
        """Return points along each name, as a camera sees them, in an array of three axes."""
        middles = camera.pixels(self._places)
        return np.asarray(middles[:, None] + _SPINE[:, None] * self._spans[:, None])

    def paint(self, painter: QPainter, camera: Camera, taken: Sequence[QRectF] = ()) -> None:
        """Paint the names that are clear of what is `taken`. They move with the camera."""
        if not self.names or not 0.9 < camera.scale / self.camera.scale < 4:
            return  # they would run into each other, or stray from their streets
        spines, boxes = self.spines(camera), np.array([box.getCoords() for box in taken])
        hidden = np.zeros(len(spines), np.bool_)
        if len(boxes):
            x, y = spines[..., :1], spines[..., 1:]
            reach = np.array([name.size / 2 for name in self.names])[:, None, None]
            across = (x > boxes[:, 0] - reach) & (x < boxes[:, 2] + reach)
            hidden = (across & (y > boxes[:, 1] - reach) & (y < boxes[:, 3] + reach)).any((1, 2))
        for k in np.flatnonzero(~hidden).tolist():
            middle = QPointF(*spines[k, len(_SPINE) // 2])
            if self.images:
                size = self.images[k].deviceIndependentSize()
                corner = middle - QPointF(size.width(), size.height()) / 2
                painter.drawImage(corner.toPoint(), self.images[k])
            else:
                self._write(painter, self.names[k], middle)

    @cached_property
    def _places(self) -> Floats:
        return np.array([self.camera.place(name.x, name.y) for name in self.names]).reshape(-1, 2)

    @cached_property
    def _spans(self) -> Floats:
        return np.array([_span(name) for name in self.names]).reshape(-1, 2)

    def _image(self, name: Name, pixel_ratio: float) -> QImage:
        width, height = (2 * ceil(abs(side) / 2 + name.size) for side in _span(name))
        size = ceil(width * pixel_ratio), ceil(height * pixel_ratio)
        image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
        image.setDevicePixelRatio(pixel_ratio)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            self._write(painter, name, QPointF(width, height) / 2)
        return image

    def _write(self, painter: QPainter, name: Name, middle: QPointF) -> None:
        theme, font = self.theme, _font(name.size, name.bold)
        font.setItalic(name.town and not name.bold)
        start = QPointF(-name.width / 2, 0.35 * name.size)
        outline, halo = QPainterPath(), pen(theme.surface, _HALO, rounded=True)
        outline.addText(start, font, name.text)
        halo.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(middle)
        painter.rotate(name.angle)
        painter.strokePath(outline, halo)
        painter.setFont(font)
        painter.setPen(blend(theme.text, theme.muted, 0.5 if name.bold else 0.0))
        painter.drawText(start, name.text)
        painter.restore()


def paint_scale(painter: QPainter, metres_per_pixel: float, view: QRectF, theme: Theme) -> QRectF:
    """Paint a scale bar at the bottom left of a view, and return the room that it takes."""
    length, words = scale_bar(metres_per_pixel, min(theme.px(100), max(view.width() / 4, 1)))
    painter.setFont(theme.font(0.85))
    metrics = QFontMetricsF(painter.font())
    height, left = metrics.height() + 4, view.left() + 7.5
    width = length + metrics.horizontalAdvance(words) + 18
    box = QRectF(view.left(), view.bottom() - height, width, height)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.fillRect(box, QColor(theme.panel))
    right, low = left + length, round(box.center().y()) + 3.5
    bar = [(left, low - 6, left, low), (left, low, right, low), (right, low, right, low - 6)]
    draw_lines(painter, np.array(bar), pen(theme.muted, 1, rounded=True))
    painter.drawText(box.adjusted(length + 13, 0, 5, 0), Qt.AlignmentFlag.AlignVCenter, words)
    return box


def _font(size: float, bold: bool) -> QFont:
    font = QFont()
    font.setPixelSize(round(size))
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # or the halo would not fit
    return font


def _width(text: str, size: float, bold: bool) -> float:
    return QFontMetricsF(_font(size, bold)).horizontalAdvance(text)


def _span(name: Name) -> tuple[float, float]:
    return name.width * cos(radians(name.angle)), name.width * sin(radians(name.angle))
