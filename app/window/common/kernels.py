"""Get the compiled kernels ready while the window is already in use."""

import threading
from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.garbage import lasting_objects
from routelab.app.window.common.tasks import Task, Tasks
from routelab.solvers.jit import compilation


class Kernels(QObject):
    """Compiles and loads the main kernels in the background.

    `ready` is set once a run can begin. `share` is the progress of a compilation, if there is one.
    """

    changed = Signal()
    failed = Signal(str)

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.ready = threading.Event()
        self.share: float | None = None
        self._tasks, self._begun = tasks, False

    def prepare(self) -> None:
        """Begin, unless that has happened."""
        if not self._begun:
            self._begun = True
            self._tasks.call(_compile_and_load, self._done, self._fail, self._progress)

    def _progress(self, share: float) -> None:
        if share != self.share:
            self.share = share
            self.changed.emit()

    def _done(self, _: None) -> None:
        self.share = None
        self.ready.set()
        self.changed.emit()
        if trouble := compilation.trouble():
            self.failed.emit(f"{trouble}.")

    def _fail(self, message: str) -> None:
        self._done(None)
        self.failed.emit(f"The solvers could not be compiled. {message}")


class SolverTask(Task):
    """A task that needs compiled kernels. Unlike `cancel`, `stop` still delivers its result."""

    def __init__(self, kernels: Kernels) -> None:
        super().__init__(kernels)
        self.stopped, self._main_ready = False, kernels.ready
        kernels.prepare()

    def stop(self) -> None:
        """Ask the work to end where it stands. Any thread may."""
        self.stopped = True

    def should_end(self) -> bool:
        return self.stopped or self.cancelled()

    def load_kernels(self, groups: Iterable[str]) -> bool:
        """Wait for the main group, and compile and load the others. Return False if stopped."""
        for group in groups:
            while group == compilation.MAIN and not self._main_ready.wait(0.02):
                if self.should_end():
                    return False
            if group != compilation.MAIN:
                if not compilation.compile_in_child(self.progressed.emit, self.should_end, group):
                    return False
                compilation.load(group)
        return True


def _compile_and_load(task: Task) -> None:
    if compilation.compile_in_child(task.progressed.emit, task.cancelled) and not task.cancelled():
        with lasting_objects():
            compilation.load()
