"""Write the shown run as a GIF, behind a bar with Cancel."""

from functools import partial
from pathlib import Path

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.tasks import Task
from routelab.app.window.document.document import Document
from routelab.app.window.document.files import Files
from routelab.app.window.review.animation import Animation
from routelab.instances.errors import InputError
from routelab.widgets.common.controls import column, label, row
from routelab.widgets.map.view import MapView


class GifExport(WorkDialog):
    """Writes a copy of the run's frames in the background, so the window stays usable."""

    def __init__(self, document: Document, view: MapView, files: Files, path: str) -> None:
        super().__init__(view, "Export", document.tasks)
        picture = view.picture
        assert document.shown is not None
        assert picture is not None
        frames, best = list(document.shown.frames.kept), document.showing_best
        dots = view.logicalDpiX()
        self._files = files
        self._what = f"run {document.shown.trace.number} to {Path(path).name}"
        self.bar.setMinimumWidth(picture.theme.px(280))
        note = label(f"Exporting {self._what}", wrap=True)
        self.setLayout(column(note, row(self.bar, self.cancel, spacing=10), margin=14, spacing=8))

        def write(task: Task) -> None:
            if Path(path).suffix.lower() != ".gif":
                raise InputError("the name must end in .gif", path)
            Animation(picture, frames, best, dots, partial(task.watch, "")).write(path)

        self._slot.call(write, self._done, self._fail, self.bar.show_share)

    def _done(self, _: None) -> None:
        self.accept()
        self._files.written.emit(f"Exported {self._what}")

    def _fail(self, message: str) -> None:
        self.reject()
        self._files.failed.emit(message)
