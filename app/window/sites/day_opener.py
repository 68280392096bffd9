"""Opens a day's list at a site, and shows a dialog only if the user has something to decide."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from routelab.app.window.common.message_box import ask
from routelab.app.window.common.tasks import Task
from routelab.app.window.document.document import Document
from routelab.app.window.planning.planner import Planner
from routelab.app.window.sites.store import Store
from routelab.instances.errors import InputError
from routelab.instances.io import loading
from routelab.instances.io.tables import Choices
from routelab.instances.model import Instance
from routelab.instances.sites import file
from routelab.instances.sites.site import Site, site_name
from routelab.widgets.common.controls import Do, discard
from routelab.widgets.common.flags import without_flags

_PATIENCE = 1500  # milliseconds before the progress is shown


class Day(NamedTuple):
    """A stop list in the file `source`, or `pasted`, and the files that came with it."""

    source: str
    pasted: str | None = None
    fleet: str = ""
    roads: str = ""


class _Cancelled(Exception):
    pass


class _Read(NamedTuple):
    site: Site | None
    outcome: Instance | InputError


class DayOpener(QObject):
    """Reads in the background. What is open stays until the new day is there."""

    read = Signal(object, object)
    """The `Instance` that is about to be shown, and the `Site` that it was read at."""
    given_up = Signal()

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        planner: Planner,
        store: Store,
        settings: QSettings,
    ) -> None:
        super().__init__(parent)
        self._parent, self._document, self._planner = parent, document, planner
        self._store, self._settings = store, settings
        self._progress: QProgressDialog | None = None
        document.busy_changed.connect(self._hide_progress)

    def open(self, day: Day, path: str) -> None:
        """Open a list at the site in a file."""
        changes_made, name = self._store.after_changes(), Path(day.source).name
        given = loading.Additions(
            site=path, choices=Choices(fleet=day.fleet), roads=day.roads or None
        )
        cancelled: list[bool] = []

        def work(task: Task) -> _Read | None:
            def watch(doing: str, share: float) -> None:
                task.watch(doing, share)
                if cancelled:
                    raise _Cancelled

            changes_made()
            site = None
            try:
                site = file.read_site(path)
                instance = loading.load(day.source, given, watch, pasted=day.pasted)
            except InputError as error:
                return _Read(site, error)
            except _Cancelled:
                return None
            return _Read(site, replace(instance, notes=tuple(map(without_flags, instance.notes))))

        def take(read: _Read | None) -> None:
            self._hide_progress()
            if read is None or cancelled:
                self.given_up.emit()
            else:
                self._take(day, path, *read)

        doing = f"Opening {name.removeprefix('sample:')} at {site_name(path)}"
        self._document.await_task(doing, work, take, self._report)
        self._progress = QProgressDialog("Reading the orders", "Cancel", 0, 0, self._parent)
        self._progress.setWindowModality(Qt.WindowModality.WindowModal)
        self._progress.setMinimumDuration(_PATIENCE)
        self._progress.canceled.connect(lambda: cancelled.append(True))
        self._progress.setValue(0)

    def preview(self, day: Day, site: Site | None) -> None:
        """Show the import dialog, which begins with what the site says."""

        def adopt(instance: Instance) -> None:
            if site:
                self.read.emit(instance, site)
            self._document.adopt(day.source, instance)

        self._planner.preview(
            day.source,
            adopt,
            self.given_up.emit,
            partial(self.preview, day, None),
            text=day.pasted,
            site=site,
            fleet=day.fleet,
            roads=day.roads,
        )

    def _take(self, day: Day, path: str, site: Site | None, outcome: Instance | InputError) -> None:
        if isinstance(outcome, Instance):
            assert site
            self._adopt(day, site, outcome)
        elif site is None:
            self._ask_what_now(day, f"The site {site_name(path)} cannot be read.", outcome, {})
        elif isinstance(outcome, loading.MissingMap):
            again = lambda roads: self.open(day._replace(roads=roads), path)  # noqa: E731
            choose = partial(self._planner.ask_map, again, "Choose the site's map")
            ways = {"Choose the &map\N{HORIZONTAL ELLIPSIS}": choose}
            self._ask_what_now(day, f"The map of {site_name(path)} is missing.", outcome, ways)
        else:
            self.preview(day, site)

    def _adopt(self, day: Day, site: Site, instance: Instance) -> None:
        from routelab.app.window.addresses.source import remember_map

        if instance.travel.map:  # which is where the review of addresses looks for it
            remember_map(self._settings, day.roads or site.legs.roads)
        self.read.emit(instance, site)
        if all(stop.place for stop in instance.stops):
            self._document.adopt(day.source, instance)
        else:
            self._document.adopt(day.source, instance, then=self._planner.ask_addresses)

    def _ask_what_now(self, day: Day, text: str, error: InputError, ways: Mapping[str, Do]) -> None:
        others = {"Read the list &without the site": partial(self.preview, day, None)}
        answers: dict[str, Do] = {**ways, **others, "Cancel": self.given_up.emit}
        ask(self._parent, text, answers, error.without_hint, default=0 if ways else -1)

    def _report(self, share: float) -> None:
        if self._progress and isinstance(task := self.sender(), Task):
            self._progress.setLabelText(task.activity)

    def _hide_progress(self) -> None:
        progress, self._progress = self._progress, None
        if progress:
            progress.reset()
            discard(progress)
