"""The schedule chart: when each vehicle drives, waits and serves, and each stop's window."""

from collections.abc import Iterable
from math import ceil, floor

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QShowEvent
from PySide6.QtWidgets import QToolTip

from routelab.instances.evaluation import RouteFigures
from routelab.instances.travel import Floats
from routelab.widgets.charts.gantt import GanttChart
from routelab.widgets.common import details
from routelab.widgets.common.scene import Figures, Selection
from routelab.widgets.common.strokes import draw_lines, pen
from routelab.widgets.common.text import moment, time_step
from routelab.widgets.common.theme import Theme, blend

_MIDDLE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_CUT_START = Qt.TextElideMode.ElideLeft
_LANES = 3


class ScheduleChart(GanttChart):
    """A row for each route. The selected route unfolds into a further row for each visit."""

    picked = Signal(object)

    def __init__(self) -> None:
        empty = "Press Run to see when each vehicle drives, waits and serves."
        super().__init__("Schedule", empty, row_height=22, axis_height=18)
        self._figures: Figures | None = None
        self._selection = Selection()
        self._open, self._visits = 0, 0

    def keys(self, theme: Theme) -> dict[str, QPen]:
        keys = dict(zip(("Driving", "Waiting", "Service"), _pens(theme, 0), strict=True))
        keys["Window"] = pen(theme.handle, 2)
        return keys | {"Click a route to unfold its stops": QPen(Qt.PenStyle.NoPen)}

    def set_figures(self, figures: Figures | None) -> None:
        self._figures = figures if figures and figures.evaluation.routes else None
        if self._figures:
            routes = self._figures.evaluation.routes
            first, last = min(r.departure for r in routes), max(r.finish for r in routes)
            step = time_step((last - first) / 8, self._figures.scene.instance.units) / 2
            self._span = (floor(first / step) * step, (floor(last / step) + 1) * step)
        self._arrange()

    def set_selection(self, selection: Selection) -> None:
        self._selection = selection
        self._arrange()
        self._reveal()

    def showEvent(self, event: QShowEvent) -> None:
        self._reveal()  # only now is the height known

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        text, (route, stop) = "", self._find(event.position())
        if self._figures and stop is not None:
            text = details.of_stop(self._figures.scene.instance, stop, self._figures)
        elif self._figures and route is not None:
            text = details.of_route(self._figures, route)
        QToolTip.showText(event.globalPosition().toPoint(), text, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        route, stop = self._find(event.position())
        if self._figures and route is not None and stop in self._figures.drawing.parts:
            self.picked.emit(Selection(stop, int(self._figures.drawing.keys[route])))
        elif stop is not None:
            self.picked.emit(Selection(stop=stop))
        elif self._figures and route is not None and not (self._visits and route == self._open):
            self.picked.emit(Selection(route=int(self._figures.drawing.keys[route])))
        else:
            self.picked.emit(Selection())

    def _arrange(self) -> None:
        chosen = self._figures.drawing.selected(self._selection) if self._figures else None
        self._open, self._visits = chosen or 0, 0
        if self._figures and chosen is not None:
            self._visits = len(self._figures.evaluation.routes[chosen].stops)
        super()._arrange()

    def _reveal(self) -> None:
        if self._figures and self._visits:
            bar, row = self.verticalScrollBar(), self._open
            if (stop := self._selection.stop) is not None:
                stops = self._figures.evaluation.routes[self._open].stops
                row += 1 + int((stops == stop).argmax())
            if not bar.value() <= row < bar.value() + bar.pageStep() - 1:
                bar.setValue(max(self._open, row - bar.pageStep() // 2))

    def _rows(self) -> int:
        return len(self._figures.evaluation.routes) + self._visits if self._figures else 0

    def _content(self, row: int) -> tuple[int, int | None]:
        """Return a row's route, and its visit if it is an unfolded one."""
        if self._open < row <= self._open + self._visits:
            return self._open, row - self._open - 1
        return row - self._visits * (row > self._open), None

    def _x(self, times: Floats) -> Floats:
        left, (first, last) = self._theme.px(84), self._span
        share = np.clip((times - first) / (last - first), 0, 1)
        return left + share * (self.viewport().width() - left - self._theme.px(22))

    def _find(self, at: QPointF) -> tuple[int | None, int | None]:
        """Return the route and the stop at a pixel."""
        if self._figures is None or (row := self._row_at(at)) is None:
            return None, None
        index, visit = self._content(row)
        route = self._figures.evaluation.routes[index]
        if visit is None:
            hit = (self._x(route.start) - 2 <= at.x()) & (at.x() <= self._x(route.leave) + 2)
            visit = int(hit.argmax()) if hit.any() else None
        return index, None if visit is None else int(route.stops[visit])

    def _ticks(self) -> Iterable[tuple[float, str]]:
        assert self._figures is not None
        (first, last), units = self._span, self._figures.scene.instance.units
        step = time_step((last - first) / 8, units)
        times = np.arange(ceil(first / step), floor(last / step) + 1, dtype=float) * step
        return zip(self._x(times).tolist(), (moment(t, units) for t in times.tolist()), strict=True)

    def _paint_row(self, painter: QPainter, row: int, top: int) -> None:
        figures, (index, visit) = self._figures, self._content(row)
        assert figures is not None
        theme, pitch, route = self._theme, self._pitch(), figures.evaluation.routes[index]
        part = slice(None) if visit is None else slice(visit, visit + 1)
        stops = [figures.scene.instance.stops[stop] for stop in route.stops[part].tolist()]
        if visit is None:
            name, chosen = f"Route {index + 1}", bool(self._visits) and index == self._open
        else:
            name, chosen = stops[0].id, route.stops[visit] == self._selection.stop
        if chosen:
            painter.fillRect(0, top, self.viewport().width(), pitch, QColor(theme.selected))
        painter.setPen(QColor(theme.text if visit is None else theme.muted))
        box = QRectF(12, top, theme.px(84) - 14, pitch)
        if visit is not None:
            box.setLeft(box.left() + theme.px(10))
            # Order numbers differ at their ends.
            name = painter.fontMetrics().elidedText(name, _CUT_START, int(box.width()))
        painter.drawText(box, _MIDDLE, name)
        opens, closes = np.array([(stop.opens, stop.closes) for stop in stops]).T
        timed = (opens > 0) | (closes < np.inf)
        middle = top + (round(pitch * 0.38) if visit is None and timed.any() else pitch // 2)
        if visit is None:
            faint = blend(theme.handle, theme.surface, 0.7)
            lanes = top + round(pitch * 0.7) + 2.0 * (np.arange(len(stops)) % _LANES)
            self._bars(painter, opens[timed], closes[timed], lanes[timed], pen(faint, 1))
        else:
            band = pen(blend(theme.handle, theme.surface, 0.55), pitch - 6)
            self._bars(painter, opens[timed], closes[timed], middle, band)
        driving, waiting, service = _pens(theme, int(figures.drawing.colours[index]))
        self._bars(painter, *_drives(route, visit), middle, driving)
        waits = route.wait[part] > 0
        self._bars(painter, route.arrival[part][waits], route.start[part][waits], middle, waiting)
        self._bars(painter, route.start[part], route.leave[part], middle, service, gap=1)

    def _bars(
        self,
        painter: QPainter,
        starts: Floats,
        ends: Floats,
        y: Floats | float,
        stroke: QPen,
        gap: int = 0,
    ) -> None:
        left, right = self._x(starts).round(), self._x(ends).round()
        right = np.maximum(right - gap, left + 2 * gap)
        heights = np.broadcast_to(y, left.shape)
        draw_lines(painter, np.column_stack([left, heights, right, heights]), stroke)


def _drives(route: RouteFigures, visit: int | None) -> tuple[Floats, Floats]:
    part = slice(None) if visit is None else slice(visit, visit + 1)
    starts, ends = np.append(route.departure, route.leave), np.append(route.arrival, route.finish)
    return starts[part], ends[part]


def _pens(theme: Theme, colour: int) -> tuple[QPen, QPen, QPen]:
    """Return the pens for driving, waiting and service."""
    waiting = pen(theme.muted, 2)
    waiting.setDashPattern([1, 1])
    return pen(theme.route(colour, 0.5), 4), waiting, pen(theme.route(colour), theme.px(10))
