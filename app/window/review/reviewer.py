"""The commands that look at runs. A dialog's module is imported on first use."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from routelab.app.window.review.rewind import Rewind

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow


class Reviewer(QObject):
    """`rewind` has the slider and the branches."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self.rewind = Rewind(window)

    @property
    def can_race(self) -> bool:
        """Whether an instance is open and nothing else is solving it."""
        window, document = self._window, self._document
        busy = document.busy or window.recipes.busy or window.control.state != "idle"
        return bool(document.opened and not busy)

    @property
    def can_compare(self) -> bool:
        """Whether there are two runs, or an earlier moment of one."""
        document = self._document
        two = document.runs[1:] or (document.shown and document.shown.past)
        return bool(two and not document.busy)

    def ask_race(self, searches: Sequence[str] = ()) -> None:
        """Set up a race, of the given searches if there are any."""
        from routelab.app.window.review.race_dialog import RaceDialog

        RaceDialog(self._window, searches).open()

    def ask_comparison(self) -> None:
        from routelab.app.window.review.compare_dialog import CompareDialog

        CompareDialog(self._window).open()

    def ask_gif(self) -> None:
        """Ask where to write the shown run as an animation."""
        if (opened := self._document.opened) and (shown := self._document.shown):
            stem = f"{Path(opened.name).stem}-run-{shown.trace.number}"
            self._window.files.ask_export("gif", stem, self._export_gif)

    def _export_gif(self, path: str) -> None:
        from routelab.app.window.review.gif_export import GifExport

        if self.rewind.frames:
            GifExport(self._window, path).show()
