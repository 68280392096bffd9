"""The commands that look at runs. A dialog's module is imported on first use."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from routelab.app.window.review.rewind import Rewind

if TYPE_CHECKING:
    from routelab.app.window.main_window import MainWindow


class Reviewer(QObject):
    """`rewind` has the slider and the branches."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self.rewind = Rewind(window)

    def ask_gif(self) -> None:
        """Ask where to write the shown run as an animation."""
        if (opened := self._document.opened) and (shown := self._document.shown):
            stem = f"{Path(opened.name).stem}-run-{shown.trace.number}"
            self._window.files.ask_export("gif", stem, self._export_gif)

    def _export_gif(self, path: str) -> None:
        from routelab.app.window.review.gif_export import GifExport

        if self.rewind.frames:
            GifExport(self._window, path).show()
