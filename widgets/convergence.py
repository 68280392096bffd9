"""Cost and vehicles over the course of the runs."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout, QWidget

from routelab.widgets.controls import Switch, column, label, row
from routelab.widgets.convergence_panel import Panel, curve_pen, dashes
from routelab.widgets.legend import Key, Legend
from routelab.widgets.scene import Scene
from routelab.widgets.theme import LIGHT, Theme
from routelab.widgets.trace import Trace

_INVITATION = "Press Run to watch cost and vehicles come down."


class Convergence(QWidget):
    """The shown run has its current and best plan plotted; other runs have their best.

    The legend calls runs by their numbers, and if they are `named` by their methods too.
    """

    def __init__(self, invitation: str = _INVITATION, *, named: bool = False) -> None:
        super().__init__()
        self._invitation, self._named = invitation, named
        self.axis = Switch(
            {"Seconds": "Plot against solving time", "Iterations": "Plot against iterations"}
        )
        self._legend = Legend()
        self._canvas = pg.GraphicsLayoutWidget()
        self._canvas.setAntialiasing(True)
        self._canvas.setAcceptDrops(False)
        self._canvas.setToolTip("Wheel to zoom, drag to pan, double-click to see everything")
        self._canvas.ci.setContentsMargins(4, 0, 14, 2)
        self.cost = Panel(self._canvas.addPlot(), "cost")
        self.vehicles = Panel(self._canvas.addPlot(), "vehicles")
        self._canvas.ci.layout.setColumnStretchFactor(0, 5)
        self._canvas.ci.layout.setColumnStretchFactor(1, 2)
        self._canvas.scene().sigMouseClicked.connect(self._clicked)
        self._empty = label(invitation, "note", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        full = QWidget()
        full.setLayout(column(row(self._legend, self.axis, margin=4), self._canvas))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self._empty)
        self._pages.addWidget(full)
        self._theme = LIGHT
        self._scene: Scene | None = None
        self._traces: list[Trace] = []
        self._shown: Trace | None = None
        self.axis.chosen.connect(self._refit)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._canvas.setBackground(theme.surface)
        for panel in (self.cost, self.vehicles):
            panel.set_theme(theme)
        self._draw()

    def show_runs(self, scene: Scene, traces: Sequence[Trace], shown: Trace | None) -> None:
        """Plot the shown run over the ticked ones."""
        rules = scene.instance.travel.rounding, scene.measure
        wanted = [t for t in traces if t.overlaid or t is shown]
        self._traces = [t for t in wanted if t.samples and (t.rounding, t.measure) == rules]
        if (scene, shown) != (self._scene, self._shown):
            self.cost.follows = self.vehicles.follows = True
        self._scene, self._shown = scene, shown
        building = shown is not None and not shown.samples
        waiting = "The curves begin with the first plan." if building else self._invitation
        self._empty.setText(waiting)
        self._draw()

    def _draw(self) -> None:
        self._pages.setCurrentIndex(1 if self._traces else 0)
        if self._scene is None:
            return
        theme, target, x = self._theme, self._scene.target, self.axis.word.lower()
        if self._scene.has_costs or not self._scene.instance.units.metres:
            self.cost.set_title(self._scene.cost_name.capitalize())
        else:
            self.cost.set_title("Distance, km", unit=1000)
        self.vehicles.set_title("Vehicles")
        self.cost.draw(self._traces, self._shown, x, target and target.cost)
        self.vehicles.draw(self._traces, self._shown, x, target and target.vehicles)
        keys = []
        if self._shown in self._traces:
            keys += [
                Key(word, curve_pen(theme, self._shown, word.lower()))
                for word in ("Best", "Current")
            ]
        if (shown := self._shown) and shown in self._traces and shown.bounded:
            each = " per vehicle" if self._scene.instance.objective == "product" else ""
            keys.append(Key(f"Lower bound{each}", curve_pen(theme, shown, "bound")))
        if target:
            keys.append(Key("Best known", dashes(theme.text)))
        name = "{0.number}. {0.name}" if self._named else "Run {0.number}"
        keys += [
            Key(name.format(trace), curve_pen(theme, trace, "earlier"))
            for trace in self._traces[:: 1 if self._named else -1]
            if trace is not self._shown
        ]
        self._legend.show_keys(keys, theme)

    def _refit(self) -> None:
        self.cost.follows = self.vehicles.follows = True
        self._draw()

    def _clicked(self, event: Any) -> None:
        if event.double():
            self._refit()
