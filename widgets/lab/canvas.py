"""What the plots of an experiment share: axes, the user's zoom, and runs to point at."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QWidget

from routelab.instances.travel import Floats
from routelab.solvers.experiments.analysis.charts import caption
from routelab.solvers.experiments.manifest import Key
from routelab.widgets.charts.axes import make_plain, theme_axes
from routelab.widgets.common.controls import column
from routelab.widgets.common.text import tooltip
from routelab.widgets.common.theme import LIGHT, Theme

_REACH = 9  # pixels from a dot within which a click takes it
_HINT = "Wheel to zoom, drag to pan, double-click to see everything"


class Canvas(QWidget):
    """A plot that fits its data until the user zooms. The run `keys[k]` is at `spots[k]`."""

    run_picked = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.theme, self.follows = LIGHT, True
        self.keys: Sequence[Key] = ()
        self.spots: Floats = np.zeros((0, 2))
        self.view = pg.PlotWidget(enableMenu=False)
        self.view.setAcceptDrops(False)
        self.plot = self.view.getPlotItem()
        self.box = self.plot.getViewBox()
        make_plain(self.plot)
        self.plot.setContentsMargins(6, 8, 16, 4)
        self.left, self.bottom = self.plot.getAxis("left"), self.plot.getAxis("bottom")
        self._items: list[Any] = []
        self.box.sigRangeChangedManually.connect(self._stop_following)
        self.view.scene().sigMouseClicked.connect(self._clicked)
        self.view.scene().sigMouseMoved.connect(self._hovered)
        self.parts = column(self.view)
        self.setLayout(self.parts)
        self.setAccessibleName(name)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.view.setBackground(theme.surface)
        theme_axes(self.plot, theme, 0.9)
        self.draw()

    def draw(self) -> None:
        """Draw what was last presented."""
        raise NotImplementedError

    def describe(self, spot: int) -> str:
        """Return what the place of a run says about it."""
        raise NotImplementedError

    def put(self, items: list[Any], across: Sequence[float], up: Sequence[float]) -> None:
        """Replace the drawing, and show these ranges unless the user has chosen others."""
        for item in self._items:
            self.box.removeItem(item)
        self._items = items
        for item in items:
            self.box.addItem(item, ignoreBounds=True)
        if self.follows:
            self.box.setRange(xRange=across, yRange=up, padding=0)

    def name_axes(self, across: str, up: str) -> None:
        for axis, title in ((self.bottom, across), (self.left, up)):
            axis.setLabel(escape(title), color=self.theme.muted)

    def position(self, key: Key) -> QPointF:
        """Return where a run is on `view`."""
        return QPointF(self.box.mapViewToScene(QPointF(*self.spots[self.keys.index(key)])))

    def spot_at(self, place: QPointF) -> int | None:
        """Return the run at a place in the plot's own units."""
        pixels = (self.spots - (place.x(), place.y())) / self.box.viewPixelSize()
        gaps = np.hypot(*pixels.T)
        return int(gaps.argmin()) if len(gaps) and gaps.min() <= _REACH else None

    def _under(self, place: QPointF) -> int | None:
        inside = self.box.sceneBoundingRect().contains(place)
        return self.spot_at(self.box.mapSceneToView(place)) if inside else None

    def _stop_following(self) -> None:
        self.follows = False

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.follows = True
            self.draw()
        elif (spot := self._under(event.scenePos())) is not None:
            self.run_picked.emit(self.keys[spot])

    def _hovered(self, place: QPointF) -> None:
        words = _HINT
        if (spot := self._under(place)) is not None:
            key = self.keys[spot]
            click = f"Click to open the plan of {key.instance}, seed {key.seed}"
            words = tooltip(self.describe(spot), click, heading=key.method)
        self.view.setToolTip(words)


def padded(values: Sequence[float]) -> tuple[float, float]:
    """Return a range with some room around the values."""
    low, high = min(values), max(values)
    room = (high - low) * 0.04 if high - low > 1e-5 else 0.5
    return low - room, high + room


def name_ticks(axis: Any, names: Sequence[object], pitch: int) -> None:
    """Put names at 0, 1, 2 and so on, as many of them as have `pitch` pixels each."""

    def values(low: float, high: float, pixels: float) -> list[tuple[float, list[int]]]:
        low, high = sorted((low, high))  # rows count downwards
        step = max(1, int(np.ceil((high - low) * pitch / max(pixels, 1))))
        return [(step, [k for k in range(0, len(names), step) if low <= k <= high])]

    axis.tickValues = values
    axis.tickStrings = lambda ticks, *_: [caption(str(names[int(k)])) for k in ticks]
    axis.picture = None
    axis.update()
