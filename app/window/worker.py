"""The thread that moves a run on, and obeys the window between two batches."""

import threading
import time
from queue import SimpleQueue
from typing import Literal

from PySide6.QtCore import QObject, Signal

from routelab.app.window.kernels import await_kernels
from routelab.app.window.tasks import Task
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Tours
from routelab.solvers.run import Change, Run
from routelab.solvers.settings import Settings
from routelab.widgets.scene import same_tours

Command = Literal["resume", "pause", "step", "stop"] | Change
FRAME_SECONDS = 1 / 30
_QUIET_START = 0.2  # seconds; a construction that ends sooner is shown only when it is whole


class Worker(Task):
    """It starts paused. Only `send`, `drawn` and `cancel` may be called from other threads."""

    advanced = Signal(object)
    """A `Snapshot`: 30 a second at most, and none until the last is drawn."""
    applied = Signal(object, float, object)
    """A `Change`, with the seconds and the iterations at which it took effect."""

    def __init__(
        self,
        parent: QObject,
        instance: Instance,
        settings: Settings,
        start: Tours | None,
        kernels: threading.Event,
    ) -> None:
        super().__init__(parent)
        self._instance, self._settings, self._start = instance, settings, start
        self._kernels = kernels
        self._commands: SimpleQueue[Command] = SimpleQueue()
        self._stopping = False
        self._drawn = True
        self.overlays = False
        """Whether each snapshot has an overlay, not just the last. Any thread may set it."""

    def send(self, command: Command) -> None:
        """Queue a command. It is obeyed when the present batch ends."""
        self._stopping |= command == "stop"
        self._commands.put(command)

    def drawn(self) -> None:
        """Allow the next snapshot."""
        self._drawn = True

    def cancel(self) -> None:
        super().cancel()
        self.send("stop")

    def work(self) -> None:
        start: Plan | None = None if self._start is None else self._start.plan()
        run = Run(self._instance, self._settings, start)
        if not await_kernels(self, run.kernels, self._kernels, lambda: self._stopping):
            return
        try:
            self._drive(run)
        finally:
            run.stop()
            self._publish(run)

    def _drive(self, run: Run) -> None:
        running, due = False, 0.0
        while run.phase != "finished" and not self._stopping:
            if running and self._commands.empty():
                phase = run.phase
                run.advance()
                now = time.perf_counter()
                if run.phase == "searching" != phase:
                    self._publish(run)  # the first plan, where every curve begins
                elif self._drawn and now >= due and _worth_showing(run):
                    due = max(due + FRAME_SECONDS, now)
                    self._publish(run)
                continue
            command = self._commands.get()
            if isinstance(command, Change):
                run.change(*command)
                self.applied.emit(command, run.seconds, run.iterations)
                continue
            running = command == "resume"
            if command == "step":
                self._step(run)
            if command in ("pause", "step"):
                self._publish(run)

    def _step(self, run: Run) -> None:
        """Advance until an iteration has passed or the plan has changed."""
        before = run.snapshot()
        while not self._stopping and run.advance(single=True):
            if run.iterations > before.iterations:
                return
            if not same_tours(run.snapshot().current, before.current):
                return

    def _publish(self, run: Run) -> None:
        self._drawn = False
        self.advanced.emit(run.snapshot(overlay=self.overlays or run.phase == "finished"))


def _worth_showing(run: Run) -> bool:
    return run.phase == "searching" or run.seconds > _QUIET_START
