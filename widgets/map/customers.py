"""The customers' names on the map."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from routelab.instances.cartography.room import Room
from routelab.instances.cartography.stop_names import place_stop_names
from routelab.instances.travel import Floats
from routelab.widgets.common.scene import Ints, Scene
from routelab.widgets.common.text import shortened
from routelab.widgets.common.theme import Theme, blend
from routelab.widgets.map.legend import FOOT

MOST_NAMES = 300
_LONGEST = 40  # letters
_CELL = 3  # pixels
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip


class Customers(NamedTuple):
    """The stops of a map that is the size of `view`. `pixels` has a row for each node.

    Stops are dots of this `radius`, and the `piles` have a larger marker.
    """

    scene: Scene
    theme: Theme
    view: QRectF
    pixels: Floats
    radius: float
    piles: Sequence[Ints]

    def paint_selected(self, painter: QPainter, stop: int) -> QRectF:
        """Paint the name of the selected stop above its ring, whatever that hides."""
        theme, text = self.theme, self._name(stop)
        painter.setFont(theme.font(0.9, bold=True))
        metrics, (x, y) = QFontMetricsF(painter.font()), self.pixels[stop + self.scene.depots]
        width, height = metrics.horizontalAdvance(text) + theme.px(8), metrics.height()
        left, top = max(0, min(x - width / 2, self.view.width() - width)), y - theme.px(14) - height
        box = QRectF(left, top if top > 0 else y + theme.px(14), width, height)
        painter.fillRect(box, QColor(theme.text))
        painter.setPen(QColor(theme.surface))
        painter.drawText(box, _CENTRED, text)
        return box

    def paint(
        self, painter: QPainter, stops: Ints, lines: Floats, taken: Sequence[QRectF]
    ) -> list[QRectF]:
        """Paint the names that have room, clear of `lines` if they can, and return their boxes."""
        theme, depots, names = self.theme, self.scene.depots, self._names(stops)
        painter.setFont(theme.font(0.85))
        metrics, texts = QFontMetricsF(painter.font()), list(names.values())
        widths = np.array([metrics.horizontalAdvance(text) + 3 for text in texts])
        piled = np.isin(list(names), np.concatenate([[], *self.piles]))
        beyond = np.where(piled, theme.px(10), self.radius) + _CELL + 0.5
        room, height = self._room(stops, lines, taken), metrics.ascent()
        placed = place_stop_names(room, self.pixels[depots:][list(names)], beyond, widths, height)
        veil, boxes = QColor(theme.surface), []
        veil.setAlphaF(0.8)
        painter.setPen(blend(theme.text, theme.muted, 0.8))
        for k, (x, y) in placed.items():
            boxes.append(QRectF(x - widths[k] / 2, y - height / 2, widths[k], height))
            painter.fillRect(boxes[-1], veil)
            painter.drawText(boxes[-1], _CENTRED, texts[k])
        return boxes

    def _name(self, index: int) -> str:
        stop = self.scene.instance.stops[index]
        return shortened(stop.name or stop.id, _LONGEST)

    def _names(self, stops: Ints) -> dict[int, str]:
        """Return the stops' names. Of those that share a place, the first speaks for all."""
        pile_of = {stop: pile for pile in map(np.ndarray.tolist, self.piles) for stop in pile}
        names, done = {}, set[int]()
        for stop in (stop for stop in stops.tolist() if stop not in done):
            done.update(together := pile_of.get(stop, [stop]))
            others = any(self._name(other) != self._name(stop) for other in together)
            names[stop] = self._name(stop) + " and others" * others
        return names

    def _room(self, stops: Ints, lines: Floats, taken: Sequence[QRectF]) -> Room:
        px, depots = self.theme.px, self.scene.depots
        room = Room(self.view.width(), self.view.height() - px(FOOT), _CELL)
        for markers, half in ((stops + depots, self.radius), (np.arange(depots), px(8))):
            room.take_boxes(np.hstack([self.pixels[markers] - half, self.pixels[markers] + half]))
        room.take_boxes(np.reshape([box.getCoords() for box in taken], (-1, 4)))
        room.ink(lines, 1.0)
        return room
