"""Work on a thread of its own that goes from checkpoint to checkpoint, only when it is asked to.

HiGHS keeps its thread until it is done, so it cannot yield. It can wait in a callback, though. Then
a paused run computes nothing, and what a run has found depends only on its count of checkpoints.
"""

import threading
from collections.abc import Callable, Generator

from routelab.solvers.running import leftovers

_PACE = 0.01  # seconds between two yields
_GRACE = 0.05  # seconds that closing waits for the thread


class ClosedError(Exception):
    """Nobody wants the result any more."""


class Lockstep:
    """One thread, and the turns that it takes with the caller of `steps`."""

    def __init__(self) -> None:
        self._go, self._halted = threading.Semaphore(0), threading.Semaphore(0)
        self._closed = self._ended = False
        self._error: Exception | None = None

    def checkpoint(self) -> None:
        """On the thread: wait for the next turn, or raise ClosedError."""
        self._halted.release()
        while not self._closed and not self._go.acquire(timeout=0.1):
            if not threading.main_thread().is_alive():  # a paused run must not block the exit
                self._closed = True
        if self._closed:
            raise ClosedError

    def steps(self, work: Callable[[], None]) -> Generator[bool, None, None]:
        """Yield True while the work stands at a checkpoint or its end, and False in between."""
        thread = threading.Thread(target=self._run, args=(work,), name="HiGHS")
        thread.start()
        try:
            while True:
                while not self._halted.acquire(timeout=_PACE):
                    yield False
                if self._error:
                    raise self._error
                yield True
                if self._ended:
                    return
                self._go.release()
        finally:
            self._closed = True
            self._go.release()
            leftovers.abandon(thread, _GRACE)

    def _run(self, work: Callable[[], None]) -> None:
        try:
            work()
        except ClosedError:
            pass
        except Exception as error:
            self._error = error
        self._ended = True
        self._halted.release()
