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
from routelab.instances.wording import counted
from routelab.widgets.common.controls import Do, discard
from routelab.widgets.common.flags import without_flags

_PATIENCE = 1500  # milliseconds before the progress is shown
_LATE_SHARE = 0.25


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


def _may_join(new: Instance, day: Instance) -> bool:
    """Whether a list has further orders of an open day: by its date, or else by being short."""
    if new.depots != day.depots or {s.id for s in new.stops} & {s.id for s in day.stops}:
        return False
    if new.units.day and day.units.day:
        return new.units.day == day.units.day
    return len(new.stops) <= _LATE_SHARE * len(day.stops)


class DayOpener(QObject):
    """Reads in the background. What is open stays until the new day is there."""

    read = Signal(object, object)
    """The `Instance` that is about to be shown, and the `Site` that it was read at."""
    given_up = Signal()
    late_orders = Signal(str)
    """The path of a list whose orders are to join the open day."""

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
            self._adopt_or_add(day, site, outcome)
        elif site is None:
            self._ask_what_now(day, f"The site {site_name(path)} cannot be read.", outcome, {})
        elif isinstance(outcome, loading.MissingMap):
            again = lambda roads: self.open(day._replace(roads=roads), path)  # noqa: E731
            choose = partial(self._planner.ask_map, again, "Choose the site's map")
            ways = {"Choose the &map\N{HORIZONTAL ELLIPSIS}": choose}
            self._ask_what_now(day, f"The map of {site_name(path)} is missing.", outcome, ways)
        else:
            self.preview(day, site)

    def _adopt_or_add(self, day: Day, site: Site, instance: Instance) -> None:
        """Orders that come late must not take the place of the plan that the drivers have."""
        document, adopt = self._document, partial(self._adopt, day, site, instance)
        is_alone = day == Day(day.source)
        if is_alone and len(document.tours) and _may_join(instance, document.scene.instance):
            orders, name = counted(len(instance.stops), "order"), document.scene.instance.name
            answers: dict[str, Do] = {
                "&Add and replan": partial(self.late_orders.emit, day.source),
                "Open as a &new day": adopt,
                "Cancel": self.given_up.emit,
            }
            more = f"{Path(day.source).name} has only orders that the plan does not have."
            ask(self._parent, f"Add {orders} to the plan of {name}?", answers, more, default=0)
        else:
            adopt()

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
