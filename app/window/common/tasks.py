"""Slow work off the window's thread, with the result delivered back on it."""

import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, Signal

from routelab.instances.errors import InputError, of_system

T = TypeVar("T")
_STACK = 16 << 20  # bytes; LLVM overruns the half megabyte that some systems give a thread
_REPORT_SECONDS = 0.1


def message(error: BaseException) -> str:
    """Return what to tell the user. A fault of ours also leaves its traceback on standard error."""
    if isinstance(error, InputError):
        return error.without_hint
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    if isinstance(error, OSError) and error.filename:
        return str(of_system(error))
    traceback.print_exception(error)
    return f"Routelab met an unexpected error ({type(error).__name__}: {error})."


class Task(QThread):
    """A thread that runs `work` once. After `cancel`, it reports nothing more."""

    progressed = Signal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.result: Any = None
        self.error: str | None = None
        self._cancelled = threading.Event()
        self.activity = ""
        """What the work last told `watch` that it was doing."""
        self._report_due = 0.0
        self.setStackSize(_STACK)

    def work(self) -> Any:
        """Do the work, on the task's own thread."""
        raise NotImplementedError

    def cancel(self) -> None:
        """Ask the work to end early. Work that does not ask `cancelled` runs to its end."""
        self._cancelled.set()

    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def watch(self, doing: str, share: float) -> None:
        """Serve as the work's `Watch`: end it if it is cancelled, and else report its progress."""
        if self.cancelled():
            raise CancelledError
        if doing != self.activity or time.monotonic() >= self._report_due:
            self.activity, self._report_due = doing, time.monotonic() + _REPORT_SECONDS
            self.progressed.emit(share)

    def run(self) -> None:
        try:
            self.result = self.work()
        except BaseException as error:  # PySide would end the program at a SystemExit
            self.error = "" if self.cancelled() else message(error)


class _Call(Task):
    def __init__(
        self, parent: QObject, function: Callable[[Task], Any], progress: Callable[..., None] | None
    ) -> None:
        super().__init__(parent)
        self._function = function
        if progress:
            self.progressed.connect(progress)

    def work(self) -> Any:
        return self._function(self)


class Tasks(QObject):
    """Owns every thread of a window, so that none is running when the window goes."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: dict[Task, tuple[Callable[[Any], object], Callable[[str], None]]] = {}
        self._closed = False

    @property
    def idle(self) -> bool:
        """Whether every result has been delivered."""
        return not self._running

    def call(
        self,
        function: Callable[[Task], T],
        done: Callable[[T], object],
        failed: Callable[[str], None],
        progress: Callable[[float], None] | None = None,
    ) -> None:
        """Run a function on a new thread. `progress` must be a method of a QObject."""
        self.start(_Call(self, function, progress), done, failed)

    def start(
        self, task: Task, done: Callable[[Any], object], failed: Callable[[str], None]
    ) -> None:
        """Start a task. Unless it is cancelled, `done` gets its result or `failed` a message."""
        if not self._closed:
            self._running[task] = done, failed
            task.finished.connect(self._deliver)
            task.start()

    def close(self) -> None:
        """Cancel every task, wait for it, and start no more."""
        self._closed = True
        for task in self._running:
            task.cancel()
        for task in self._running:
            task.wait()
        self._running.clear()

    def _deliver(self) -> None:
        task = self.sender()
        if not isinstance(task, Task) or task not in self._running:
            return
        done, failed = self._running.pop(task)
        task.wait()
        task.deleteLater()
        if task.cancelled():
            return
        if task.error is None:
            done(task.result)
        else:
            failed(task.error)


class TaskSlot:
    """Runs one task at a time: a new one cancels the one before."""

    def __init__(self, tasks: Tasks) -> None:
        self.task: Task | None = None
        """The task that has neither delivered its result nor been cancelled."""
        self._tasks = tasks

    @property
    def busy(self) -> bool:
        return self.task is not None

    def call(
        self,
        function: Callable[[Task], T],
        done: Callable[[T], object],
        failed: Callable[[str], None],
        progress: Callable[[float], None] | None = None,
    ) -> None:
        """As `Tasks.call`. The slot is free again by the time that `done` or `failed` is called."""
        self.start(_Call(self._tasks, function, progress), done, failed)

    def start(
        self, task: Task, done: Callable[[Any], object], failed: Callable[[str], None]
    ) -> None:
        self.cancel()
        self.task = task
        self._tasks.start(task, partial(self._deliver, done), partial(self._deliver, failed))

    def cancel(self) -> None:
        if self.task:
            self.task.cancel()
        self.task = None

    def _deliver(self, take: Callable[[Any], object], result: object) -> None:
        self.task = None
        take(result)
