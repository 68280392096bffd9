"""Paint the ground under the map in the background, so that a frame only copies an image."""

from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.tasks import Tasks, TaskSlot
from routelab.widgets.map.ground import Backdrop
from routelab.widgets.map.view import MapView


class Backdrops(QObject):
    """Paints one view at a time. Of those asked for meanwhile, only the last is painted.

    Names are laid out once the camera rests, so that they do not jump about while it moves.
    """

    failed = Signal(str)

    def __init__(self, tasks: Tasks, view: MapView) -> None:
        super().__init__(tasks)
        self._slot, self._view = TaskSlot(tasks), view
        view.ground_changed.connect(self._next)

    def close(self) -> None:
        """Cancel its work, and delete it."""
        self._view.ground_changed.disconnect(self._next)
        self._slot.cancel()
        self.deleteLater()

    def _next(self) -> None:
        view = self._view
        if self._slot.busy or view.picture is None:
            return
        ground, ratio = view.picture.ground, view.devicePixelRatioF()
        last, named = view.backdrop, not view.panning
        if ground.bare or (last and last.ground == ground and (last.lettering or not named)):
            return
        self._slot.call(lambda _: ground.backdrop(ratio, named=named), self._done, self.failed.emit)

    def _done(self, backdrop: Backdrop) -> None:
        self._view.set_backdrop(backdrop)
        self._next()
