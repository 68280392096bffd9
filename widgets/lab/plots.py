"""Box plots, lines over time and heat maps of an experiment's runs."""

from collections.abc import Sequence
from math import log10
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem, QGridLayout

from routelab.instances.wording import figure
from routelab.solvers.experiments.analysis.charts import (
    MOST_LINES,
    Box,
    HeatMap,
    Line,
    caption,
    ticks,
)
from routelab.widgets.charts import legend
from routelab.widgets.common.controls import label, row
from routelab.widgets.common.fields import Choice, Option
from routelab.widgets.common.strokes import plot_pen
from routelab.widgets.common.theme import blend
from routelab.widgets.lab.canvas import Canvas, name_ticks, padded

_MOST_FIGURES = 144  # cells of a heat map that have room for their number
_FEW_DOTS = 1_500  # beyond, they fade so that the boxes show
_SMOOTH = 300  # points of a line; beyond, antialiasing takes too long


class BoxPlot(Canvas):
    """A row for each method, with each of its runs as a dot."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.boxes: Sequence[Box] = ()
        self.box.invertY()
        self.plot.showGrid(x=True, alpha=1.0)

    def present(self, boxes: Sequence[Box]) -> None:
        self.boxes, self.keys = boxes, [key for box in boxes for key in box.keys]
        rows = np.repeat(np.arange(len(boxes)), [len(box.keys) for box in boxes])
        # A dot's height within its row goes by its key, so that it stays as others come in.
        heights = rows + (np.array([hash(key) % 101 for key in self.keys]) - 50) / 220
        self.spots = np.column_stack([np.concatenate([box.values for box in boxes]), heights])
        self.draw()

    def describe(self, spot: int) -> str:
        return _reading(self.boxes[0].measure, self.spots[spot, 0])

    def draw(self) -> None:
        if not self.boxes:
            return
        theme, names = self.theme, [box.method for box in self.boxes]
        marks, rows = np.array([box.marks for box in self.boxes]), np.arange(len(names))[:, None]
        # Pairs of ends: the two whiskers, then the four sides of the box.
        across = marks[:, [0, 1, 3, 4, 1, 3, 1, 3, 1, 1, 3, 3]]
        up = rows + 0.3 * np.array([0, 0, 0, 0, -1, -1, 1, 1, -1, 1, -1, 1])
        medians = marks[:, [2, 2]].ravel(), (rows + np.array([-0.3, 0.3])).ravel()
        dots = QColor(theme.route(0))
        many = len(self.keys) > _FEW_DOTS
        dots.setAlpha(70 if many else 170)
        size = theme.px(4 if many else 6)
        items = [
            pg.ScatterPlotItem(pos=self.spots, size=size, pen=None, brush=dots, antialias=True),
            pg.PlotCurveItem(
                across.ravel(), up.ravel(), connect="pairs", pen=plot_pen(theme.muted, 1)
            ),
            pg.PlotCurveItem(*medians, connect="pairs", pen=plot_pen(theme.text, 3)),
        ]
        self.name_axes(self.boxes[0].measure, "")
        _name_rows(self, names)
        spare = 0.5 + max(0, 4 - len(names)) / 2
        ends = self.spots[:, 0].min(), self.spots[:, 0].max()
        self.put(items, padded(ends), (-spare, len(names) - 1 + spare))


class LinePlot(Canvas):
    """Lines over a logarithmic axis of seconds, above their legend."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.lines: Sequence[Line] = ()
        self._legends = [legend.Legend() for _ in range(MOST_LINES)]
        self.parts.addLayout(grid := QGridLayout())
        for k, each in enumerate(self._legends):
            grid.addWidget(each, k // 2, k % 2)
        self.plot.showGrid(x=True, y=True, alpha=1.0)
        self.bottom.tickValues = _log_ticks
        self.bottom.tickStrings = lambda values, *_: [figure(10**value, 6) for value in values]

    def present(self, lines: Sequence[Line]) -> None:
        self.lines, self.keys = lines, [key for line in lines for key in line.keys]
        steps = [_points(line)[2::2][: len(line.keys)] for line in lines]
        self.spots = np.concatenate(steps)
        self.draw()

    def describe(self, spot: int) -> str:
        return f"At the target after {10 ** self.spots[spot, 0]:.3g} s"

    def draw(self) -> None:
        if not self.lines:
            return
        items, theme = [], self.theme
        for k, each in enumerate(self._legends):
            each.setVisible(k < len(self.lines))
        for k, line in enumerate(self.lines):
            style = Qt.PenStyle.DashLine if k > 3 else Qt.PenStyle.SolidLine
            pen = plot_pen(theme.route(k), 2, style=style)
            self._legends[k].show_keys([legend.Key(caption(line.method), pen)], theme)
            items += _line_items(line, pen)
        self.name_axes("Seconds", self.lines[0].measure)
        series = [s for n in self.lines for s in (n.values, n.low, n.high) if s is not None]
        across = [log10(end) for line in self.lines for end in line.seconds[[0, -1]]]
        up = [end for each in series for end in (each.min(), each.max())]
        self.put(items, padded(across), padded(up if self.lines[0].low is not None else [0, 100]))


class HeatPlot(Canvas):
    """The mean by two parameters. A cell stands for its best run."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.maps: Sequence[HeatMap] = ()
        self.family = Choice()
        self.family.setAccessibleName("Grid")
        self.parts.insertLayout(0, head := row(label("Grid of"), self.family, margin=6, spacing=8))
        head.setStretch(1, 2)
        head.addStretch(1)
        self.box.invertY()
        self.family.currentIndexChanged.connect(self.refit)

    def present(self, maps: Sequence[HeatMap]) -> None:
        before, self.maps = [_title(heat) for heat in self.maps], maps
        if (titles := [_title(heat) for heat in maps]) != before:
            chosen = self.family.currentData()
            self.family.offer(Option(title, title) for title in titles)
            self.family.choose(chosen)
        self.draw()

    def describe(self, spot: int) -> str:
        across, down = self.spots[spot].astype(int)
        heat = self.maps[self.family.currentIndex()]
        return f"Mean {_reading(heat.measure, heat.values[down, across]).lower()}"

    def spot_at(self, place: QPointF) -> int | None:
        inside = (abs(self.spots - (place.x(), place.y())) <= 0.5).all(axis=1)
        return int(inside.argmax()) if inside.any() else None

    def draw(self) -> None:
        if not self.maps:
            return
        heat, theme = self.maps[self.family.currentIndex()], self.theme
        self.keys, self.spots = list(heat.best.values()), np.array(list(heat.best), float)[:, ::-1]
        low, high = float(np.nanmin(heat.values)), float(np.nanmax(heat.values))
        colours, figures = np.zeros((*heat.values.shape, 4), np.uint8), []
        for at in heat.best:
            strength = round(0.1 + 0.9 * float(high - heat.values[at]) / (high - low or 1), 2)
            tint = blend(theme.accent, theme.surface, strength)
            colours[at] = tint.red(), tint.green(), tint.blue(), 255
            if heat.values.size <= _MOST_FIGURES:
                ink = "white" if strength > 0.65 else theme.text
                figures.append(
                    text := pg.TextItem(f"{heat.values[at]:z.2f}", ink, anchor=(0.5, 0.5))
                )
                text.setFont(theme.font(bold=bool(heat.values[at] == low)))
                text.setPos(at[1], at[0])
        image = pg.ImageItem(colours, axisOrder="row-major", levels=(0, 255))
        image.setRect(QRectF(-0.5, -0.5, len(heat.columns), len(heat.rows)))
        self.name_axes(heat.across, heat.down)
        _name_rows(self, heat.rows, theme.px(24))
        name_ticks(self.bottom, heat.columns, theme.px(44))
        self.put([image, *figures], (-0.5, len(heat.columns) - 0.5), (-0.5, len(heat.rows) - 0.5))


def _reading(measure: str, value: float) -> str:
    """Return "Excess 1.20 %" for the measure "Excess, %"."""
    name, _, unit = measure.partition(", ")
    return f"{name} {value:z,.2f} {unit.replace(',', '')}".strip()


def _title(heat: HeatMap) -> str:
    return f"{caption(heat.family)}: {heat.across} and {heat.down}"


def _name_rows(canvas: Canvas, names: Sequence[object], room: int = 0) -> None:
    metrics = QFontMetrics(canvas.theme.font(0.9))
    name_ticks(canvas.left, names, metrics.height())
    widest = max(metrics.horizontalAdvance(caption(str(name))) for name in names)
    canvas.left.setWidth(widest + 14 + room)


def _points(line: Line) -> Any:
    return np.column_stack([np.log10(line.seconds), line.values])


def _line_items(line: Line, pen: QPen) -> list[Any]:
    points, colour = _points(line), pen.color()
    curve = pg.PlotCurveItem(*points.T, pen=pen, antialias=len(points) < _SMOOTH)
    dots = points[2::2] if line.keys else points[-1:]
    size = 6 if len(points) < _SMOOTH else 3
    items = [curve, pg.ScatterPlotItem(pos=dots, size=size, pen=None, brush=colour, antialias=True)]
    if line.low is not None and line.high is not None:
        edge = zip([*points[:, 0], *points[::-1, 0]], [*line.low, *line.high[::-1]], strict=True)
        items.append(band := QGraphicsPolygonItem(QPolygonF([QPointF(*at) for at in edge])))
        band.setPen(Qt.PenStyle.NoPen)
        band.setBrush(colour)
        band.setOpacity(0.13)
        band.setZValue(-1)
    return items


def _log_ticks(low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
    low, high = (10.0 ** min(max(end, -6), 9) for end in (low, high))
    return [(1.0, [log10(tick) for tick in ticks(low, high, log=True)])]
