"""The thread that solves a scenario."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal

from routelab.app.window.common.kernels import Kernels, SolverTask
from routelab.solvers.scenarios.scenario import Job

Work = Callable[[Job[Any, Any]], Any]
_FRAME_SECONDS = 0.1
_REST_PER_FRAME = 8  # times what it took to make a frame, so that watching costs little


class ScenarioWorker(SolverTask):
    """It loads the `groups` of kernels, and then does `work` with a job of these `settings`.

    Its result is None if it was stopped before it could begin.
    """

    advanced = Signal(float, object)
    """The share that is done, and the outcome so far. None is sent until the last is `drawn`."""

    def __init__(
        self, kernels: Kernels, groups: tuple[str, ...], work: Work, **settings: Any
    ) -> None:
        super().__init__(kernels)
        self._groups, self._work, self._settings = groups, work, settings
        self._drawn, self._due = True, 0.0

    def drawn(self) -> None:
        """Allow the next frame."""
        self._drawn = True

    def work(self) -> Any:
        if not self.load_kernels(self._groups):
            return None
        return self._work(Job(stopped=self.should_end, listener=self._listen, **self._settings))

    def _listen(self, share: float, outcome: Callable[[], object]) -> None:
        if self._drawn and (began := time.perf_counter()) >= self._due:
            self._drawn = False
            self.advanced.emit(share, outcome())
            self._due = began + max(_FRAME_SECONDS, _REST_PER_FRAME * (time.perf_counter() - began))
