"""Write the shown run as a GIF, behind a bar with Cancel."""

from concurrent.futures import CancelledError
from pathlib import Path

from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton

from routelab.app.window.common.tasks import Task
from routelab.app.window.document.document import Document
from routelab.app.window.document.files import Files
from routelab.app.window.review.animation import Film
from routelab.instances.errors import InputError
from routelab.widgets.common.controls import column, label, row
from routelab.widgets.map.view import MapView


class GifExport(QDialog):
    """It takes the run's frames and the map's looks as they are now, so the window stays usable."""

    def __init__(self, document: Document, view: MapView, files: Files, path: str) -> None:
        super().__init__(view.window())
        picture = view.picture
        assert document.shown is not None
        assert picture is not None
        frames, best = list(document.shown.frames.kept), document.showing_best
        dots = view.logicalDpiX()
        self._files = files
        self._what = f"run {document.shown.trace.number} to {Path(path).name}"
        self.bar = QProgressBar(textVisible=False)
        self.cancel = QPushButton("Cancel", autoDefault=False)
        self.bar.setMinimumWidth(picture.theme.px(280))
        self.setWindowTitle("Export")
        note = label(f"Exporting {self._what}", wrap=True)
        self.setLayout(column(note, row(self.bar, self.cancel, spacing=10), margin=14, spacing=8))

        def write(task: Task) -> None:
            def tell(share: float) -> None:
                if task.cancelled():
                    raise CancelledError
                task.progressed.emit(share)

            if Path(path).suffix.lower() != ".gif":
                raise InputError("the name must end in .gif", path)
            Film(picture, frames, best, dots, tell).write(path)

        self._task: Task | None = document.tasks.call(write, self._done, self._fail, self._progress)
        self.cancel.clicked.connect(self.reject)
        self.finished.connect(self._let_go)

    def _progress(self, share: float) -> None:
        self.bar.setValue(round(share * self.bar.maximum()))

    def _done(self, _: None) -> None:
        self._task = None
        self.accept()
        self._files.written.emit(f"Exported {self._what}")

    def _fail(self, message: str) -> None:
        self._task = None
        self.reject()
        self._files.failed.emit(message)

    def _let_go(self) -> None:
        if self._task:
            self._task.cancel()
        self.deleteLater()
