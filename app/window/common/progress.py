"""A box with a bar and Cancel, for slow work that has no dialog of its own."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QProgressDialog, QWidget

from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.instances.streets import Watch
from routelab.widgets.common.controls import discard

T = TypeVar("T")
PATIENCE_MS = 700
_STEPS = 1000


class Progress(QObject):
    """Runs one piece of work, and goes with it. The window stays usable meanwhile.

    The box appears if the work reports to its `Watch` and takes a while.
    """

    def __init__(self, window: QWidget, tasks: Tasks, title: str) -> None:
        super().__init__(window)
        self._window, self._slot, self._title = window, TaskSlot(tasks), title
        self._box: QProgressDialog | None = None
        self._given_up = False
        self._cancelled: Callable[[], object] = lambda: None

    def run(
        self,
        work: Callable[[Watch], T],
        done: Callable[[T], object],
        failed: Callable[[str], object],
        cancelled: Callable[[], object],
        *,
        outlasts_window: bool = False,
    ) -> None:
        """Call one of the three at the end. Work that `outlasts_window` ends only by Cancel."""

        def call(task: Task) -> T:
            def watch(doing: str, share: float) -> None:
                if self._given_up or not (outlasts_window and task.cancelled()):
                    task.watch(doing, share)

            return work(watch)

        def succeed(result: T) -> None:
            self._end()
            done(result)

        def fail(message: str) -> None:
            self._end()
            failed(message)

        self._cancelled = cancelled
        self._slot.call(call, succeed, fail, self._report)

    def cancel(self) -> None:
        """End the work, unless it is over."""
        if self._slot.busy:
            self._given_up = True
            self._slot.cancel()
            self._end()
            self._cancelled()

    def _report(self, share: float) -> None:
        if not (task := self._slot.task):
            return
        if self._box is None:
            self._box = QProgressDialog("", "Cancel", 0, _STEPS, self._window)
            self._box.setWindowTitle(self._title)
            self._box.setAutoReset(False)
            self._box.setMinimumDuration(PATIENCE_MS)
            self._box.setValue(0)
            self._box.canceled.connect(self.cancel)
        self._box.setLabelText(task.activity)
        self._box.setValue(round(share * _STEPS))

    def _end(self) -> None:
        if self._box:
            discard(self._box)
        self.deleteLater()
