"""The key to a chart, in one line."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from routelab.widgets.common.theme import LIGHT, Theme


class Key(NamedTuple):
    """A sample stroke and what it stands for."""

    text: str
    pen: QPen


class Legend(QWidget):
    """A line of sample strokes with their names. Those that do not fit are left out."""

    def __init__(self) -> None:
        super().__init__()
        self._keys: Sequence[Key] = ()
        self._theme = LIGHT
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_keys(self, keys: Sequence[Key], theme: Theme) -> None:
        if (keys, theme) != (self._keys, self._theme):
            self._keys, self._theme = keys, theme
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(0, self._theme.px(20))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, left, middle = self._theme, 10, self.height() // 2
        with QPainter(self) as painter:
            painter.setFont(theme.font(0.9))
            for text, pen in self._keys:
                start = left + theme.px(18) + 6
                end = start + painter.fontMetrics().horizontalAdvance(text)
                if end > self.width():
                    break
                painter.setPen(pen)
                painter.drawLine(QLineF(left, middle, start - 6, middle))
                painter.setPen(QColor(theme.muted))
                flags = Qt.AlignmentFlag.AlignVCenter
                painter.drawText(start, 0, end - start + 2, self.height(), flags, text)
                left = end + theme.px(16)
