"""Changes to sites' files, made in the background and in the order in which they were asked for."""

from collections.abc import Callable
from threading import Event
from typing import TypeVar

from routelab.app.window.common.tasks import Tasks

T = TypeVar("T")


class Store:
    """Closing the window waits for each change."""

    def __init__(self, tasks: Tasks) -> None:
        self._tasks, self._last = tasks, Event()
        self._last.set()

    @property
    def busy(self) -> bool:
        return not self._last.is_set()

    def change(
        self, work: Callable[[], T], done: Callable[[T], object], failed: Callable[[str], None]
    ) -> None:
        before, self._last = self._last, Event()
        ended = self._last

        def in_turn(task: object) -> T:
            before.wait()
            try:
                return work()
            finally:
                ended.set()

        self._tasks.call(in_turn, done, failed)

    def after_changes(self) -> Callable[[], object]:
        """Return a function that waits, on another thread, for the changes asked for so far."""
        return self._last.wait
