"""The thread that solves a scenario."""

import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.kernels import await_kernels
from routelab.app.window.common.tasks import Task
from routelab.solvers.scenarios.scenario import Job

_FRAME_SECONDS = 0.1
_REST_PER_FRAME = 8  # times what it took to make a frame, so that watching costs little


class ScenarioWorker(Task):
    """It loads the groups of `kernels`, and then does `work` with a job of these `settings`.

    Its result is None if it was stopped before it could begin.
    """

    advanced = Signal(float, object)
    """The share that is done, and the outcome so far. None is sent until the last is `drawn`."""

    def __init__(
        self,
        parent: QObject,
        work: Callable[[Job[Any, Any]], Any],
        kernels: tuple[str, ...],
        main_kernels: threading.Event,
        **settings: Any,
    ) -> None:
        super().__init__(parent)
        self._work, self._settings = work, settings
        self._kernels, self._main_kernels = kernels, main_kernels
        self._stopping, self._drawn, self._due = False, True, 0.0

    def stop(self) -> None:
        """Ask for the result so far."""
        self._stopping = True

    def drawn(self) -> None:
        """Allow the next frame."""
        self._drawn = True

    def work(self) -> Any:
        if not await_kernels(self, self._kernels, self._main_kernels, self._stopped):
            return None
        return self._work(Job(stopped=self._stopped, listener=self._listen, **self._settings))

    def _stopped(self) -> bool:
        return self._stopping or self.cancelled()

    def _listen(self, share: float, outcome: Callable[[], object]) -> None:
        if self._drawn and (began := time.perf_counter()) >= self._due:
            self._drawn = False
            self.advanced.emit(share, outcome())
            self._due = began + max(_FRAME_SECONDS, _REST_PER_FRAME * (time.perf_counter() - began))
