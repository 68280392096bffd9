"""The shown run's overlay: its legs and stops on the map, and its plots in a tab under it."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, QTimer, Signal

from routelab.app.window.document.runs import RunEntry
from routelab.solvers.explain.overlay import Overlay
from routelab.widgets.charts.temperature_log import TemperatureLog
from routelab.widgets.map.overlay_layer import overlay_layer

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow
    from routelab.widgets.charts.overlay_plot import OverlayPlot

_PLOT_MS = 200
_NO_RUN = "Run or step a method to see its own state here and on the map."
_ON_THE_MAP = "This method's state is on the map. It has no temperature or population to plot."
_NOTHING = "The method has nothing of its own to show at this point. Try tabu, gls or annealing."


class Overlays(QObject):
    """While it is off, a run makes only one overlay, at its end, and there is no tab."""

    plotted_changed = Signal()

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.on = False
        self.plot: OverlayPlot | None = None
        self._window = window
        self._logs: WeakKeyDictionary[RunEntry, TemperatureLog] = WeakKeyDictionary()
        self._drawn: Overlay | None = None
        self.plotted = False
        """Whether the tab has had something to plot since it was turned on."""
        self.comes_forward = True
        """Whether the tab is then turned to."""
        self._plot_due = QTimer(self, singleShot=True, interval=_PLOT_MS)
        self._plot_due.timeout.connect(self._show_plot)
        window.control.advanced.connect(self._note)
        window.document.plan_changed.connect(self._show)
        window.appearance.changed.connect(self._apply_theme)
        window.views.tabs.currentChanged.connect(self._show_plot)

    def show(self, on: bool) -> None:
        """Turn the overlay on or off."""
        tabs = self._window.views.tabs
        self.on, self.plotted = on, False
        self._window.control.ask_for_overlays(on)
        if on and self.plot is None:
            from routelab.widgets.charts.overlay_plot import OverlayPlot

            self.plot = OverlayPlot()
            self._apply_theme()
            tabs.addTab(self.plot, "Overlay")
        if self.plot:
            if not on and tabs.currentWidget() is self.plot:
                tabs.setCurrentIndex(0)
            tabs.setTabVisible(tabs.indexOf(self.plot), on)
        self._show()
        self.plotted_changed.emit()

    @property
    def shown(self) -> Overlay | None:
        """The overlay of the run that is on the map. An earlier moment of it has none."""
        entry = self._window.document.shown
        present = entry.snapshot if self.on and entry and not entry.past else None
        return present.overlay if present else None

    def _note(self) -> None:
        entry = self._window.control.entry
        if entry and entry.snapshot and (overlay := entry.snapshot.overlay):
            self._logs.setdefault(entry, TemperatureLog()).add(
                entry.snapshot.iterations, overlay.acceptance
            )

    def _show(self) -> None:
        if (overlay := self.shown) is not self._drawn:
            self._drawn, window = overlay, self._window
            entry = window.document.shown
            ended = bool(entry and entry.snapshot and entry.snapshot.phase == "finished")
            layer = overlay_layer(window.document.scene, overlay, ended=ended) if overlay else None
            window.views.set_layer("overlay", layer)
        if self.on and not self._plot_due.isActive():
            self._plot_due.start()

    def _show_plot(self) -> None:
        if not (self.on and self.plot):
            return
        entry, overlay, tabs = self._window.document.shown, self.shown, self._window.views.tabs
        log = self._logs.get(entry, TemperatureLog()) if entry else TemperatureLog()
        crowd = overlay.crowd if overlay else None
        if (log.readings or crowd) and not self.plotted:
            self.plotted = True
            if self.comes_forward:
                tabs.setCurrentWidget(self.plot)
            self.plotted_changed.emit()
        if tabs.currentWidget() is self.plot:
            hint = _ON_THE_MAP if overlay and (overlay.legs or overlay.stops) else _NOTHING
            self.plot.show_state(log, crowd, hint if overlay else _NO_RUN)

    def _apply_theme(self) -> None:
        if self.plot:
            self.plot.set_theme(self._window.appearance.theme)
            self._show()
