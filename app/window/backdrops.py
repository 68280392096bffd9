"""Paint the ground under the map in the background, so that a frame only copies an image."""

from PySide6.QtCore import QObject, Signal

from routelab.app.window.tasks import Tasks
from routelab.widgets.map_ground import Backdrop
from routelab.widgets.map_view import MapView


class Backdrops(QObject):
    """Of the views that pass while it is busy, only the last is painted."""

    failed = Signal(str)

    def __init__(self, tasks: Tasks, view: MapView) -> None:
        super().__init__(tasks)
        self._tasks, self._view = tasks, view
        self._busy = False
        view.ground_changed.connect(self._next)

    def _next(self) -> None:
        view = self._view
        if self._busy or view.picture is None:
            return
        ground, ratio = view.picture.ground, view.devicePixelRatioF()
        if not ground.bare and (view.backdrop is None or view.backdrop.ground != ground):
            self._busy = True
            self._tasks.call(lambda task: ground.backdrop(ratio), self._done, self._fail)

    def _done(self, backdrop: Backdrop) -> None:
        self._busy = False
        self._view.set_backdrop(backdrop)
        self._next()

    def _fail(self, message: str) -> None:
        self._busy = False
        self.failed.emit(message)
