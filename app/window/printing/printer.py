"""Print: the drivers' sheets as a PDF in the system's viewer, which has the printer's dialog."""

import tempfile
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.action import Action
from routelab.app.window.common.progress import Progress
from routelab.app.window.document.document import Document
from routelab.app.window.document.files import plan_writer
from routelab.instances.model import Instance, SheetLayout
from routelab.instances.streets import Watch

_NO_VIEWER = (
    "No program on this computer opens PDF files. "
    "Install one, or save the sheets with Export and print them elsewhere."
)


class Printer(QObject):
    """The files lie in a folder that only this user can read, and go when the window closes.

    `show` hands a file to the viewer, and returns whether there is one.
    """

    news = Signal(str)
    failed = Signal(str)
    printed = Signal(str)
    """The path of a PDF file that the viewer was given."""

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(document)
        self._window = window
        self.show: Callable[[QUrl], bool] = QDesktopServices.openUrl
        self._document = document
        self._progress: Progress | None = None
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def actions(self) -> Iterator[Action]:
        help = "Open a sheet for each driver, ready to print"
        yield Action(
            "print", "Prin&t", self.print_routes, "Ctrl+P", help, lambda: self._document.has_plan
        )
        yield Action(
            "sheet-layout",
            "Drivers' s&heets...",
            self._ask_for_plan,
            help="Choose the columns and the parts of the drivers' sheets",
            enabled=lambda: self._document.opened and not self._document.busy,
        )

    def ask_layout(self, instance: Instance, chosen: Callable[[SheetLayout], None]) -> None:
        """Ask what an instance's sheets are to show."""
        from routelab.app.window.printing.layout_dialog import LayoutDialog  # it brings the exports

        LayoutDialog(self._window, instance, chosen).open()

    def print_routes(self, routes: Collection[int] | None = None) -> None:
        """Print the shown run's best plan: all of its sheets, or the routes with these numbers."""
        if entry := self._document.shown:
            self.print_file(plan_writer(self._document.scene.instance, entry, routes))

    def print_file(self, write: Callable[[str, Watch], str]) -> None:
        """Print the PDF that `write` makes in the background. It returns a warning, or ""."""

        def work(watch: Watch) -> tuple[str, str]:
            self._folder = self._folder or tempfile.TemporaryDirectory(
                prefix="routelab-", ignore_cleanup_errors=True
            )
            # A viewer may still hold the last file open, or show it again for the same name.
            path = str(Path(tempfile.mkdtemp(dir=self._folder.name), "sheets.pdf"))
            return path, write(path, watch)

        if self._progress:  # a second click must not bring a second copy
            self._progress.cancel()
        self.news.emit("Making the sheets...")
        self._progress = Progress(self._window, self._document.tasks, "Print")
        cancelled = partial(self.news.emit, "Cancelled. Nothing is printed")
        self._progress.run(work, lambda made: self._open(*made), self._fail, cancelled)

    def close(self) -> None:
        """Delete the files. No task may be running."""
        if self._folder:
            self._folder.cleanup()

    def _ask_for_plan(self) -> None:
        document = self._document

        def take(layout: SheetLayout) -> None:
            if layout != document.scene.instance.sheet:
                document.revise("change the sheets", document.scene.instance.with_sheet(layout))

        self.ask_layout(document.scene.instance, take)

    def _open(self, path: str, warning: str) -> None:
        if not self.show(QUrl.fromLocalFile(path)):
            self._fail(_NO_VIEWER)
            return
        self.news.emit("The sheets are open in the PDF viewer")
        self.printed.emit(path)
        if warning:
            self.failed.emit(warning)

    def _fail(self, message: str) -> None:
        self.news.emit("")
        self.failed.emit(message)
