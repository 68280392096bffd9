"""Paint the ground under the map in the background, so that a frame only copies an image."""

from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.tasks import Task, Tasks
from routelab.widgets.map.ground import Backdrop
from routelab.widgets.map.view import MapView


class Backdrops(QObject):
    """Paints one view at a time. Of those asked for meanwhile, only the last is painted."""

    failed = Signal(str)

    def __init__(self, tasks: Tasks, view: MapView) -> None:
        super().__init__(tasks)
        self._tasks, self._view = tasks, view
        self._task: Task | None = None
        view.ground_changed.connect(self._next)

    def close(self) -> None:
        """Drop the work in hand, and go."""
        self._view.ground_changed.disconnect(self._next)
        if self._task:
            self._task.cancel()
        self.deleteLater()

    def _next(self) -> None:
        view = self._view
        if self._task or view.picture is None:
            return
        ground, ratio = view.picture.ground, view.devicePixelRatioF()
        if not ground.bare and (view.backdrop is None or view.backdrop.ground != ground):
            work = lambda task: ground.backdrop(ratio)  # noqa: E731
            self._task = self._tasks.call(work, self._done, self._fail)

    def _done(self, backdrop: Backdrop) -> None:
        self._task = None
        self._view.set_backdrop(backdrop)
        self._next()

    def _fail(self, message: str) -> None:
        self._task = None
        self.failed.emit(message)
