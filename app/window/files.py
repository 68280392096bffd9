"""Files in and out: the dialogs, the recent files and the exports."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog

from routelab.app.window.document import Document
from routelab.app.window.opening import SAMPLE
from routelab.app.window.pictures import PICTURE_SUFFIXES, write_picture
from routelab.app.window.tasks import Tasks
from routelab.instances import formats
from routelab.instances.errors import InputError
from routelab.widgets.map_view import MapView
from routelab.widgets.text import DOT, count, number

EXPORTS = {
    "csv": "Table of visits",
    "geojson": "Routes and stops",
    "sol": "Route file",
    "png": "Picture of the map",
    "svg": "Drawing of the map",
}
_MOST_RECENT = 8


class Files(QObject):
    """No dialog blocks the event loop, so a run goes on behind it."""

    written = Signal(str)
    failed = Signal(str)

    def __init__(
        self, tasks: Tasks, document: Document, view: MapView, settings: QSettings
    ) -> None:
        super().__init__(tasks)
        self._tasks, self._document, self._map, self._settings = tasks, document, view, settings
        document.replaced.connect(self._remember)

    @property
    def recent(self) -> list[str]:
        """The files opened last, the latest first."""
        stored = self._settings.value("recent")
        paths = stored if isinstance(stored, list) else [stored]
        return [path for path in paths if path and isinstance(path, str)]

    def open(self, source: str) -> None:
        """Open an instance, or a `.sol` file as a plan for the open one."""
        if Path(source).suffix.lower() == ".sol" and self._document.opened:
            self._document.open_plan(source)
        else:
            self._document.open(source)

    def ask_instance(self) -> None:
        self._dialog("Open an instance", "All files (*)", "folder", self.open).open()

    def ask_plan(self) -> None:
        kinds = "Route files (*.sol);;All files (*)"
        self._dialog("Open a plan", kinds, "folder", self._document.open_plan).open()

    def ask_export(self, suffix: str) -> None:
        kinds = f"{EXPORTS[suffix]} (*.{suffix})"
        dialog = self._dialog("Export", kinds, "export-folder", self.export)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setFileMode(QFileDialog.FileMode.AnyFile)
        dialog.setDefaultSuffix(suffix)
        if opened := self._document.opened:
            dialog.selectFile(f"{Path(opened.name).stem}-plan.{suffix}")
        dialog.open()

    def export(self, path: str) -> None:
        """Write the shown run's best plan, or the map as it looks, by the path's extension."""
        document, picture = self._document, self._map.picture
        instance, entry = document.scene.instance, document.shown
        suffix, suffixes = Path(path).suffix.lower(), (*formats.PLAN_SUFFIXES, *PICTURE_SUFFIXES)
        write: Callable[[], None]
        if suffix not in suffixes:
            self.failed.emit(str(InputError(f"the name must end in {', '.join(suffixes)}", path)))
            return
        if suffix in PICTURE_SUFFIXES and picture:
            what = "the map"
            write = partial(write_picture, path, picture, self._caption(), self._map.logicalDpiX())
        elif entry:
            what, tours = f"the best plan of run {entry.trace.number}", entry.best.tours
            write = lambda: formats.write_plan(path, instance, tours.plan())  # noqa: E731
        else:
            self.failed.emit("There is no plan to export yet. Press Run first.")
            return
        news = f"Exported {what} to {Path(path).name}"
        self._tasks.call(lambda task: write(), lambda _: self.written.emit(news), self.failed.emit)

    def _caption(self) -> str:
        scene, plan = self._document.scene, self._document.plan
        parts = [scene.instance.name, count(len(scene.instance.stops), "stop")]
        if plan:
            vehicles, distance, cost, unserved = plan.totals
            parts += [count(vehicles, "vehicle"), f"distance {number(distance)}"]
            parts += [f"cost {number(cost)}"] if scene.has_costs else []
            parts += [f"{unserved:,} unserved"] if unserved else []
        return DOT.join(parts)

    def _dialog(
        self, title: str, kinds: str, memory: str, chosen: Callable[[str], None]
    ) -> QFileDialog:
        def accept(path: str) -> None:
            self._settings.setValue(memory, str(Path(path).parent))
            chosen(path)

        folder = str(self._settings.value(memory, ""))
        dialog = QFileDialog(self._map.window(), title, folder, kinds)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(accept)
        dialog.finished.connect(dialog.deleteLater)
        return dialog

    def _remember(self) -> None:
        opened = self._document.opened
        if opened and not opened.source.startswith(SAMPLE):
            path = str(Path(opened.source).absolute())
            others = [other for other in self.recent if other != path]
            self._settings.setValue("recent", [path, *others][:_MOST_RECENT])
