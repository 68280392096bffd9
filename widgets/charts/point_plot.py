"""A plot of points to click on, which fits its data until the user zooms."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QWidget

from routelab.instances.travel import Floats
from routelab.widgets.charts.axes import ZOOM_HINT, make_plain, theme_axes
from routelab.widgets.common.controls import column
from routelab.widgets.common.theme import LIGHT, Theme


class PointPlot(QWidget):
    """`spots` has a row for each point. A click takes the nearest within `reach` pixels."""

    picked = Signal(int)
    reach, hint = 9, ZOOM_HINT

    def __init__(self, name: str) -> None:
        super().__init__()
        self.theme, self.follows = LIGHT, True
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
        """Draw its data, with `put`."""
        raise NotImplementedError

    def tip(self, spot: int) -> str:
        """Return a point's tooltip."""
        raise NotImplementedError

    def refit(self) -> None:
        """Drop the user's zoom."""
        self.follows = True
        self.draw()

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

    def position(self, spot: int) -> QPointF:
        """Return where a point is on `view`."""
        return QPointF(self.box.mapViewToScene(QPointF(*self.spots[spot])))

    def spot_at(self, place: QPointF) -> int | None:
        """Return the point at a place in the plot's own units."""
        pixels = (self.spots - (place.x(), place.y())) / self.box.viewPixelSize()
        gaps = np.hypot(*pixels.T)
        return int(gaps.argmin()) if len(gaps) and gaps.min() <= self.reach else None

    def _under(self, place: QPointF) -> int | None:
        inside = self.box.sceneBoundingRect().contains(place)
        return self.spot_at(self.box.mapSceneToView(place)) if inside else None

    def _stop_following(self) -> None:
        self.follows = False

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.refit()
        elif (spot := self._under(event.scenePos())) is not None:
            self.picked.emit(spot)

    def _hovered(self, place: QPointF) -> None:
        spot = self._under(place)
        self.view.setToolTip(self.hint if spot is None else self.tip(spot))
