"""Writing on the map: route numbers and stop ids where they hide nothing, counts and the credit."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, qGray

from routelab.instances.travel import Floats
from routelab.widgets.common.strokes import pen
from routelab.widgets.common.theme import Theme

_TRIES = 8


class Labels:
    """Paints labels first come, first served. One that finds no room is left out.

    Where it has the choice, a label keeps off `names`, which are points along the map's own.
    """

    def __init__(
        self,
        painter: QPainter,
        theme: Theme,
        dots: Floats,
        diameter: float,
        taken: Iterable[QRectF],
        names: Floats,
    ) -> None:
        self._painter, self._theme = painter, theme
        self._dots, self._radius = dots, diameter / 2
        self._names, self.taken = names, list(taken)

    def pile(self, stops: int, colour: QColor, centre: Floats) -> None:
        """Put the number of stops at one place on their marker."""
        painter, theme = self._painter, self._theme
        half = np.array([max(1, len(str(stops)) * 0.6), 1]) * theme.px(7)
        box = QRectF(*(centre - half).tolist(), *(2 * half).tolist())
        if any(map(box.intersects, self.taken)):
            return
        self.taken.append(box)
        painter.setFont(theme.font(0.75, bold=True))
        painter.setPen(pen(theme.surface, 1))
        painter.setBrush(colour)
        painter.drawRoundedRect(box, half[1], half[1])
        painter.setPen(QColor("black" if qGray(colour.rgb()) > 140 else "white"))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(stops))

    def badge(self, text: str, colour: QColor, home: Floats, stops: Floats) -> None:
        """Put a route's number just beyond one of the stops that lie farthest from its depot."""
        painter, theme = self._painter, self._theme
        half = np.array([max(1, len(text) * 0.45), 1]) * theme.px(9)
        away = stops - home
        reach = np.maximum(np.hypot(*away.T), 1)
        farthest = np.argsort(-reach)[:_TRIES]
        outward = away[farthest] / reach[farthest, None]
        outward /= np.maximum(np.abs(outward).max(axis=1, keepdims=True), 0.1)
        if box := self._place(stops[farthest] + outward * (half + self._radius + 1), half):
            painter.setFont(theme.font(0.85, bold=True))
            painter.setPen(pen(colour, 1.5))
            painter.setBrush(QColor(theme.surface))
            painter.drawRoundedRect(box, half[1], half[1])
            painter.setPen(QColor(theme.text))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def name(self, text: str, stop: Floats, *, strong: bool = False, veiled: bool = False) -> None:
        """Put a stop's id, or its `strong` quantities, at one of its corners.

        What lies under it may be `veiled`, since several lanes would make it illegible.
        """
        painter = self._painter
        painter.setFont(self._theme.font(0.85, bold=strong))
        metrics = QFontMetricsF(painter.font())
        half = np.array([metrics.horizontalAdvance(text) + 2, metrics.capHeight() + 3]) / 2
        corners = np.array([(1, -1), (-1, -1), (1, 1), (-1, 1)])
        if box := self._place(stop + corners * (half + self._radius + 0.5 + 1.5 * strong), half):
            if strong or veiled:
                ground = QColor(self._theme.surface)
                ground.setAlphaF(1.0 if strong else 0.8)
                painter.fillRect(box, ground)
            painter.setPen(QColor(self._theme.text if strong else self._theme.muted))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)

    def _place(self, centres: Floats, half: Floats) -> QRectF | None:
        gaps = np.abs(self._names - centres[:, None]) - half
        on_a_name = np.any(gaps.max(axis=2) < self._theme.px(8), axis=1)
        for centre in centres[np.argsort(on_a_name, kind="stable")]:
            box = QRectF(*(centre - half).tolist(), *(2 * half).tolist())
            hides = (np.abs(self._dots - centre) < half + self._radius).all(axis=1).any()
            if not hides and not any(map(box.intersects, self.taken)):
                self.taken.append(box)
                return box
        return None


def paint_credit(painter: QPainter, text: str, view: QRectF, theme: Theme) -> float:
    """Write a credit in full at the bottom right of a view, and return the height that it takes."""
    if not text:
        return 0.0
    painter.setFont(theme.font(0.85))
    flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
    room = view.adjusted(5, 0, -5, -2)
    box = painter.boundingRect(room, flags, text).adjusted(-5, -2, 5, 2)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.fillRect(box, QColor(theme.panel))
    painter.setPen(QColor(theme.muted))
    painter.drawText(room, flags, text)
    return box.height()
