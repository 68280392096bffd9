"""What the charts with a row for each vehicle or person share: the time axis and scrolling."""

from collections.abc import Iterable
from typing import Generic, TypeVar

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from routelab.widgets.charts.legend import Key, Legend
from routelab.widgets.common.controls import column
from routelab.widgets.common.theme import LIGHT, Theme
from routelab.widgets.tables.table import paint_empty


class GanttChart(QAbstractScrollArea):
    """A subclass counts and paints the rows. `_span` is the first and the last time on the axis.

    `row_height` and `axis_height` are in the unit of `Theme.px`. Without rows it shows `empty`.
    """

    def __init__(self, name: str, empty: str, row_height: int, axis_height: int) -> None:
        super().__init__()
        self._theme, self._empty, self._span = LIGHT, empty, (0.0, 1.0)
        self._row_height, self._axis_height = row_height, axis_height
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.viewport().setMouseTracking(True)
        self.setAccessibleName(name)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, area, top = self._theme, self.viewport().rect(), self._theme.px(self._axis_height)
        with QPainter(self.viewport()) as painter:
            painter.fillRect(area, QColor(theme.surface))
            if not self._rows():
                paint_empty(painter, area, self._empty, theme)
                return
            self._paint_ground(painter, top)
            painter.setFont(theme.font(0.9))
            for x, text in self._ticks():
                painter.setPen(QColor(theme.grid))
                painter.drawLine(int(x), top, int(x), area.height())
                painter.setPen(QColor(theme.muted))
                painter.drawText(QRectF(x - 60, 0, 120, top), Qt.AlignmentFlag.AlignCenter, text)
            rows = range(self.verticalScrollBar().value(), self._rows())
            for row, y in zip(rows, range(top, area.height(), self._pitch()), strict=False):
                self._paint_row(painter, row, y)
            self._paint_over(painter, top)

    def keys(self, theme: Theme) -> dict[str, QPen]:
        """Return the entries of its legend."""
        raise NotImplementedError

    def _rows(self) -> int:
        raise NotImplementedError

    def _ticks(self) -> Iterable[tuple[float, str]]:
        """Return the pixel and the text of each time on the axis."""
        raise NotImplementedError

    def _paint_row(self, painter: QPainter, row: int, top: int) -> None:
        raise NotImplementedError

    def _paint_ground(self, painter: QPainter, top: int) -> None:
        """Paint what lies under all rows."""

    def _paint_over(self, painter: QPainter, top: int) -> None:
        """Paint what lies over all rows."""

    def _pitch(self) -> int:
        return self._theme.px(self._row_height)

    def _row_at(self, at: QPointF) -> int | None:
        line = int(at.y() - self._theme.px(self._axis_height)) // self._pitch()
        row = self.verticalScrollBar().value() + line
        return row if line >= 0 and row < self._rows() else None

    def _arrange(self) -> None:
        room = self.viewport().height() - self._theme.px(self._axis_height)
        page = max(1, room // self._pitch())
        self.verticalScrollBar().setPageStep(page)
        self.verticalScrollBar().setRange(0, max(0, self._rows() - page))
        self.viewport().update()


Chart = TypeVar("Chart", bound=GanttChart)


class ChartWithLegend(QWidget, Generic[Chart]):
    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.chart, self._legend = chart, Legend()
        self.setLayout(column(column(self._legend, margin=3), chart))
        self._theme = LIGHT

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.show_keys()

    def show_keys(self) -> None:
        """Bring the legend up to date."""
        theme = self._theme
        self._legend.show_keys([Key(*key) for key in self.chart.keys(theme).items()], theme)
