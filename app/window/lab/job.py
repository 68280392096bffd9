"""The Lab's long work, with its progress and Cancel."""

import threading
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.kernels import Kernels
from routelab.app.window.common.tasks import Task, Tasks
from routelab.instances.model.units import Units
from routelab.solvers.experiments.execution.runner import Listener, Progress, Stopped
from routelab.solvers.experiments.subjects import UnansweredSource
from routelab.widgets.common.controls import Line, ProgressBar, button, column, row

T = TypeVar("T")
_REST = 0.1  # seconds between two reports


class Job(QWidget):
    """One piece of work at a time, since two would spoil each other's timings.

    Cancel only asks the work to end, so what it has by then is still delivered.
    """

    changed = Signal()
    failed = Signal(str)
    _progressed = Signal(object)

    def __init__(self, tasks: Tasks, kernels: Kernels) -> None:
        super().__init__()
        self.name = ""
        """What is being done, or nothing."""
        self._tasks, self._kernels = tasks, kernels
        self._stop = threading.Event()
        self.words, self.bar = Line(), ProgressBar()
        self.cancel = button("Cancel", self.stop)
        self.setLayout(
            row(column(self.words, self.bar, spacing=4), self.cancel, margin=8, spacing=12)
        )
        self._progressed.connect(self._show)
        self.hide()

    def start(
        self,
        name: str,
        work: Callable[[Listener, Stopped], T | None],
        done: Callable[[T], None],
        ask: Callable[[UnansweredSource], None] | None = None,
        *,
        here: bool = True,
    ) -> None:
        """Begin. Work that solves `here` first waits for the main window's compilation.

        `done` gets the result if there is one, and `ask` the questions of a file that stop it.
        """
        due = 0.0

        def listen(progress: Progress) -> None:
            nonlocal due
            if monotonic() >= due:
                due = monotonic() + _REST
                self._progressed.emit(progress)

        def run(task: Task) -> T | UnansweredSource | None:
            def stopped() -> bool:
                return self._stop.is_set() or task.cancelled()

            while here and not self._kernels.ready.wait(0.05) and not stopped():
                listen(Progress("Compiling the solvers, this once", self._kernels.share or 0))
            try:
                return work(listen, stopped)
            except UnansweredSource as error:
                if ask is None:
                    raise
                return error

        def end(take: Callable[[Any], None], result: object) -> None:
            self.name = ""
            self.hide()
            if ask and isinstance(result, UnansweredSource):
                ask(result)
            elif result is not None:
                take(result)
            self.changed.emit()

        self.name = name
        self._stop.clear()
        self._show(Progress("Starting"))
        self.cancel.setEnabled(True)
        self.show()
        self._kernels.prepare()
        self._tasks.call(run, partial(end, done), partial(end, self.failed.emit))
        self.changed.emit()

    def stop(self) -> None:
        self._stop.set()
        self.cancel.setEnabled(False)
        self.words.setText(f"{self.name}: stopping")

    def _show(self, progress: Progress) -> None:
        if not self._stop.is_set():
            left = progress.seconds_left
            rest = "" if left is None else f", {lasting(left)} left"
            self.words.setText(f"{self.name}: {progress.doing}{rest}")
            self.bar.show_share(progress.share)


def lasting(seconds: float) -> str:
    """Return a length of time, of a second at least."""
    return Units(clock=True).duration(max(1, seconds))
