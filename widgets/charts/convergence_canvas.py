"""The two plots of the convergence view, side by side."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal

from routelab.widgets.charts.axes import ZOOM_HINT
from routelab.widgets.charts.convergence_panel import PanelRow, curve_pen, dashes
from routelab.widgets.charts.legend import Key
from routelab.widgets.charts.trace import Trace
from routelab.widgets.common.scene import Scene
from routelab.widgets.common.theme import Theme


class ConvergenceCanvas(PanelRow):
    """Cost to the left, and vehicles to the right."""

    double_clicked = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__("cost", "vehicles", zoomable=True)
        self.cost, self.vehicles = self.panels.values()
        self.setToolTip(ZOOM_HINT)
        self.ci.layout.setColumnStretchFactor(0, 5)
        self.ci.layout.setColumnStretchFactor(1, 2)
        self.scene().sigMouseClicked.connect(self._clicked)
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        super().set_theme(theme)

    def follow(self) -> None:
        """Let the ranges follow the curves again, after the user has moved them."""
        self.cost.follows = self.vehicles.follows = True

    def draw(
        self, scene: Scene, traces: Sequence[Trace], shown: Trace | None, x: str, *, named: bool
    ) -> list[Key]:
        """Bring the curves up to date, and return their legend."""
        theme, target = self._theme, scene.target
        if scene.has_costs or not scene.instance.units.metres:
            self.cost.set_title(scene.cost_name.capitalize())
        else:
            self.cost.set_title("Distance, km", unit=1000)
        self.vehicles.set_title("Vehicles")
        self.cost.draw(traces, shown, x, target and target.cost)
        self.vehicles.draw(traces, shown, x, target and target.vehicles)
        keys = []
        if shown and shown in traces:
            under = any(each.current_cost < each.best_cost for each in shown.samples)
            words = {"best": "Best", "current": "Current, may break rules" if under else "Current"}
            keys += [Key(word, curve_pen(theme, shown, kind)) for kind, word in words.items()]
        if shown and shown in traces and shown.bounded:
            each = " per vehicle" if scene.instance.objective == "product" else ""
            keys.append(Key(f"Lower bound{each}", curve_pen(theme, shown, "bound")))
        if target:
            keys.append(Key("Best known", dashes(theme.text)))
        name = "{0.number}. {0.name}" if named else "{0.title}"
        keys += [
            Key(name.format(trace), curve_pen(theme, trace, "earlier"))
            for trace in traces[:: 1 if named else -1]
            if trace is not shown
        ]
        return keys

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.double_clicked.emit()
