"""The line at the foot of the window: the instance, the run's state and its speed."""

from collections import deque

from PySide6.QtWidgets import QStatusBar

from routelab.app.window.common.kernels import Kernels
from routelab.app.window.document.document import Document
from routelab.app.window.running.control import Control
from routelab.app.window.scenarios.tabs import ScenarioTabs
from routelab.solvers.running.records import Snapshot
from routelab.widgets.common.controls import Line, ProgressBar, holder, label, row, timer
from routelab.widgets.common.text import DOT, brief, count

_PHASES = {"preparing": "Preparing", "constructing": "Constructing", "searching": "Searching"}


class StatusBar(QStatusBar):
    """Updated at most five times a second during a run, so that it stays readable."""

    def __init__(
        self, document: Document, control: Control, kernels: Kernels, scenarios: ScenarioTabs
    ) -> None:
        super().__init__(sizeGripEnabled=False)
        self._document, self._control, self._kernels = document, control, kernels
        self._scenarios = scenarios
        self.line, self.waiting_for = Line("note"), label(role="note")
        self.bar = ProgressBar()
        self.bar.setFixedWidth(140)
        self._news = ""
        self._recent: deque[Snapshot] = deque(maxlen=6)
        content = holder(row(self.line, self.waiting_for, self.bar, spacing=10, grow=self.line))
        content.setContentsMargins(10, 2, 10, 2)
        self.addPermanentWidget(content, 1)
        self._due = timer(self, self._refresh, 200)
        control.advanced.connect(self._refresh_soon)
        for signal in (control.changed, document.busy_changed):
            signal.connect(self._start_afresh)
        kernels.changed.connect(self._refresh)
        scenarios.changed.connect(self._refresh_soon)

    def tell(self, news: str) -> None:
        """Show a piece of news until the state changes."""
        self._news = news
        self._refresh()

    def _start_afresh(self) -> None:
        self._recent.clear()
        self.tell("")

    def _refresh_soon(self) -> None:
        if not self._due.isActive():
            self._due.start()

    def _refresh(self) -> None:
        document, control = self._document, self._control
        snapshot = control.entry.snapshot if control.entry else None
        parts = []
        if document.opened:
            instance = document.scene.instance
            parts += [instance.name, count(len(instance.stops), "stop")]
        parts.append(self._state())
        if snapshot:
            parts.append(f"{snapshot.seconds:.1f} s")
            if snapshot.iterations:
                parts.append(count(snapshot.iterations, "iteration"))
                parts.append(f"{brief(self._speed(snapshot))} a second")
        scenario = self._scenarios.shown
        self.line.setText(scenario.status if scenario else DOT.join(parts))

        waiting, share = self._news, None
        if self._kernels.share is not None:
            waiting, share = "Compiling the solvers, this once", self._kernels.share
        elif scenario:
            share = scenario.share
        elif control.state != "idle" and not snapshot and control.compiled is not None:
            waiting, share = "Compiling this method, this once", control.compiled
        elif control.state != "idle" and snapshot:
            share = snapshot.progress
        self.waiting_for.setText(waiting)
        self.bar.setVisible(share is not None)
        self.bar.show_share(share or None)

    def _state(self) -> str:
        control = self._control
        if self._document.busy or control.state == "idle":
            return self._document.busy or control.ending or "Ready"
        if control.state != "stopping" and not self._kernels.ready.is_set():
            return "Waiting for the solvers"
        return _PHASES[control.phase] if control.state == "running" else control.state.capitalize()

    def _speed(self, now: Snapshot) -> float:
        """Return the iterations a second: lately while running, or else over the whole run."""
        self._recent.append(now)
        then = self._recent[0]
        if self._control.state == "running" and now.seconds > then.seconds:
            return (now.iterations - then.iterations) / (now.seconds - then.seconds)
        return now.iterations / max(now.seconds, 1e-9)
