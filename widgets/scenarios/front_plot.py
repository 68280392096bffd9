"""The peak plans as points: similarity against the longest route, a line for each fleet size."""

from collections.abc import Sequence
from itertools import groupby
from math import log10
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from routelab.instances.model.units import Units
from routelab.solvers.scenarios.two_period.judging import Judged
from routelab.solvers.scenarios.two_period.outcome import duration
from routelab.widgets.charts.axes import make_plain, theme_axes
from routelab.widgets.common.controls import label
from routelab.widgets.common.strokes import plot_pen
from routelab.widgets.common.text import count, round_step, time_step, tooltip
from routelab.widgets.common.theme import LIGHT, Theme

_REACH = 16  # pixels from a point within which a click takes it
_STEPS = {Qt.Key.Key_Left: 1, Qt.Key.Key_Right: -1, Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}


class FrontPlot(QWidget):
    """The longest route has a logarithmic axis, because it falls as one over the vehicles."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.canvas, self.waiting = pg.PlotWidget(), label(role="note", wrap=True)
        self.waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.waiting)
        self._pages.addWidget(self.canvas)
        self._theme, self._units, self._follows = LIGHT, Units(), True
        self._plans: Sequence[Judged] = ()
        self._points, self._chosen = np.zeros((0, 2)), 0
        self._items: list[Any] = []
        self._ring = pg.ScatterPlotItem(size=16, brush=None)
        self._ring.setZValue(10)
        self._plot = plot = self.canvas.getPlotItem()
        plot.addItem(self._ring)
        make_plain(plot)
        plot.setContentsMargins(4, 4, 14, 2)
        plot.showGrid(x=True, y=True, alpha=1.0)
        plot.getAxis("left").tickStrings = _percentages
        plot.getAxis("bottom").tickValues = self._ticks
        plot.getAxis("bottom").tickStrings = self._durations
        plot.getViewBox().sigRangeChangedManually.connect(self._stop_following)
        self.canvas.setAcceptDrops(False)
        self.canvas.setAntialiasing(True)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.scene().sigMouseClicked.connect(self._clicked)
        self.canvas.scene().sigMouseMoved.connect(self._hovered)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Peak plans by longest route and similarity")

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.canvas.setBackground(theme.surface)
        theme_axes(self._plot, theme)
        self._plot.setLabel("left", "Similarity", color=theme.muted)
        self._plot.setLabel("bottom", "Longest route (the numbers are vehicles)", color=theme.muted)
        self._ring.setPen(plot_pen(theme.text, 2))
        self._draw()

    def show_front(self, plans: Sequence[Judged], units: Units) -> None:
        """Plot plans that are in order of vehicles and longest route."""
        self._plans, self._units = plans, units
        self._follows = self._follows or not plans
        points = [(log10(max(plan.longest, 1e-9)), plan.similarity) for plan in plans]
        self._points = np.array(points).reshape(-1, 2)
        self._pages.setCurrentIndex(int(bool(plans)))
        self._draw()

    def choose(self, index: int) -> None:
        """Ring a plan, without a signal."""
        self._chosen = index
        self._ring.setData(pos=self._points[index : index + 1])

    def position(self, index: int) -> QPointF:
        """Return where a plan is on the canvas."""
        return QPointF(self._plot.getViewBox().mapViewToScene(QPointF(*self._points[index])))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._plans and (step := _STEPS.get(Qt.Key(event.key()))):
            self.picked.emit(min(max(self._chosen + step, 0), len(self._plans) - 1))
        else:
            super().keyPressEvent(event)

    def _draw(self) -> None:
        for item in self._items:
            self._plot.removeItem(item)
        self._items, theme, plans = [], self._theme, self._plans
        if not plans:
            return
        (left, low), (right, high) = self._points.min(axis=0), self._points.max(axis=0)
        named: list[Any] = []
        room = 0.025 * (right - left), 0.12 * (high - low)
        for vehicles, group in groupby(range(len(plans)), lambda k: plans[k].vehicles):
            points, colour = self._points[list(group)], theme.route(vehicles - 1)
            self._items.append(pg.PlotCurveItem(*points.T, pen=plot_pen(colour, 1), antialias=True))
            self._items.append(pg.ScatterPlotItem(pos=points, size=7, pen=None, brush=colour))
            if all((abs(points[0] - other) > room).any() for other in named):
                named.append(points[0])
                self._items.append(name := pg.TextItem(str(vehicles), colour, anchor=(0.5, -0.1)))
                name.setFont(theme.font(0.9, bold=True))
                name.setPos(*points[0])
        for item in self._items:
            self._plot.addItem(item)
        if self._follows:
            wide, tall = max(0.04 * (right - left), 0.005), max(high - low, 0.1)
            across, up = (left - wide, right + wide), (low - 0.24 * tall, high + 0.08 * tall)
            self._plot.setRange(xRange=across, yRange=up, padding=0)

    def _ticks(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        marks = 10 ** np.linspace(low, high, max(3, int(pixels / 75))).clip(-9, 15)
        rough = marks * (marks[1] / marks[0] - 1) / 6
        steps = [time_step(r, self._units) if r > 60 else round_step(r) for r in rough]
        values = {round(mark / step) * step for mark, step in zip(marks, steps, strict=True)}
        return [(1.0, [x for x in sorted(log10(v) for v in values if v > 0) if low <= x <= high])]

    def _durations(self, values: Sequence[float], *_: object) -> list[str]:
        return [duration(10**value, self._units) for value in values]

    def _near(self, place: QPointF) -> int | None:
        gaps = [(self.position(k) - place).manhattanLength() for k in range(len(self._plans))]
        return int(np.argmin(gaps)) if gaps and min(gaps) <= _REACH else None

    def _stop_following(self) -> None:
        self._follows = False

    def _clicked(self, event: Any) -> None:
        self.setFocus()
        if event.double():
            self._follows = True
            self._draw()
        elif (index := self._near(event.scenePos())) is not None:
            self.picked.emit(index)

    def _hovered(self, place: QPointF) -> None:
        words = "Click a plan. Wheel to zoom, drag to pan, double-click to see everything"
        if (index := self._near(place)) is not None:
            plan = self._plans[index]
            longest = f"Longest route {duration(plan.longest, self._units)}"
            similar = f"Similarity {plan.similarity:.0%}"
            words = tooltip(longest, similar, heading=count(plan.vehicles, "vehicle"))
        self.canvas.setToolTip(words)


def _percentages(values: Sequence[float], *_: object) -> list[str]:
    return [f"{100 * value:.3g}%" if 0 <= value < 1.0001 else "" for value in values]
