"""Paint the ground under the map in the background, so that a frame only copies an image."""

from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.tasks import Tasks, TaskSlot
from routelab.widgets.common.scene import Drawing
from routelab.widgets.map.course import Paths
from routelab.widgets.map.ground import Backdrop
from routelab.widgets.map.lettering import Lettering
from routelab.widgets.map.picture import MapPicture
from routelab.widgets.map.view import MapView


class Backdrops(QObject):
    """Paints one view at a time. Of those asked for meanwhile, only the last is painted.

    Names follow when the camera rests, and move aside for a plan that has come to rest.
    """

    failed = Signal(str)

    def __init__(self, tasks: Tasks, view: MapView) -> None:
        super().__init__(tasks)
        self._slot, self._view = TaskSlot(tasks), view
        self._lettered: tuple[Backdrop, Drawing, Paths] | None = None
        view.ground_changed.connect(self._next)

    def close(self) -> None:
        """Cancel its work, and delete it."""
        self._view.ground_changed.disconnect(self._next)
        self._slot.cancel()
        self.deleteLater()

    def _next(self) -> None:
        view, fail = self._view, self.failed.emit
        if self._slot.busy or (picture := view.picture) is None:
            return
        ground, backdrop, ratio = picture.ground, view.backdrop, view.devicePixelRatioF()
        if ground.bare:
            self._lettered = None
        elif backdrop is None or backdrop.ground != ground:
            self._slot.call(lambda task: ground.backdrop(ratio), self._painted, fail)
        elif not view.panning and self._needs_names(picture, backdrop):
            self._lettered, sight = (backdrop, picture.drawing, picture.paths), backdrop.sight
            self._slot.call(
                lambda task: picture.lettering(sight).with_images(ratio), self._named, fail
            )

    def _needs_names(self, picture: MapPicture, backdrop: Backdrop) -> bool:
        if self._lettered is None or self._lettered[0] is not backdrop:
            return True
        changed = self._lettered[1:] != (picture.drawing, picture.paths)
        return changed and not picture.moving and not picture.paths.missing(picture.legs)

    def _painted(self, backdrop: Backdrop) -> None:
        self._view.set_backdrop(backdrop)
        self._next()

    def _named(self, lettering: Lettering) -> None:
        self._view.set_lettering(lettering)
        self._next()
