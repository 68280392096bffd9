"""The map that a dialog works on, and the server that may look addresses up in its place."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QSettings, Signal

from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.instances.cartography.street_map import StreetMap
from routelab.instances.errors import InputError
from routelab.instances.io.tables import Remembering
from routelab.instances.model import Instance, Place
from routelab.instances.streets import Watch
from routelab.instances.travel import Floats

_MAPS, _MOST_MAPS = "maps", 8
_MARGIN = 0.01  # degrees beyond a map's outermost streets that still count as on it


@dataclass(frozen=True, eq=False)
class Region:
    """A prepared map. `extent` has its south-west and north-east corners."""

    path: str
    streets: StreetMap
    extent: Floats

    @classmethod
    def of(cls, path: str, watch: Watch) -> "Region":
        """Open a map. The first time, that may take minutes."""
        from routelab.instances.roads.prepared import open_map  # it brings osmium

        prepared = open_map(path, watch)
        return cls(path, StreetMap([prepared.lines(watch)]), prepared.extent(watch))

    @property
    def name(self) -> str:
        return Path(self.path).name

    def holds(self, place: Place) -> bool:
        low, high = self.extent
        return bool(np.all((low - _MARGIN <= place) & (place <= high + _MARGIN)))


def recent_maps(settings: QSettings) -> list[str]:
    """Return the paths of the maps that were used, the latest first."""
    stored = settings.value(_MAPS)
    paths = stored if isinstance(stored, list) else [stored]
    return [path for path in paths if path and isinstance(path, str)]


def remember_map(settings: QSettings, path: str) -> None:
    paths = dict.fromkeys([str(Path(path).absolute()), *recent_maps(settings)])
    settings.setValue(_MAPS, list(paths)[:_MOST_MAPS])


def map_under(instance: Instance, settings: QSettings) -> str:
    """Return the path of the map whose roads an instance is on, if it is among the recent ones."""
    name = instance.travel.map.name if instance.travel.map else None
    return next((path for path in recent_maps(settings) if Path(path).name == name), "")


class Source(QObject):
    """Prepares a map in the background. `finder` asks the `server` if there is one, or the map.

    While there is work, `activity` says what it is, and `share` how much of it is done.
    """

    changed = Signal()
    """The map or the server is another."""
    progressed = Signal()
    rested = Signal()
    """Some work has ended."""
    failed = Signal(str)

    def __init__(self, parent: QObject, tasks: Tasks, settings: QSettings) -> None:
        super().__init__(parent)
        self.region: Region | None = None
        self.finder: Remembering | None = None
        self.server, self.settings = "", settings
        self.activity, self.share = "", 0.0
        self._slot = TaskSlot(tasks)

    @property
    def busy(self) -> bool:
        """Whether a map is being prepared."""
        return self._slot.busy

    def open(self, path: str) -> None:
        """Use a map once it is prepared."""
        self._start(lambda task: Region.of(path, task.watch))

    def try_last(self, covers: Callable[[Region, Watch], bool]) -> None:
        """Use the last map if it is still there and `covers` the list."""

        def work(task: Task) -> Region | None:
            try:
                region = Region.of(paths[0], task.watch)
            except InputError:
                return None
            return region if covers(region, task.watch) else None

        if paths := recent_maps(self.settings):
            self._start(work)

    def use(self, region: Region | None, server: str) -> None:
        if server != self.server or not server:
            source = server or (region and region.path)
            self.finder = Remembering(source) if source else None
        self.region, self.server = region, server
        self.changed.emit()
        self.rest()

    def cancel(self) -> None:
        """Stop preparing a map, or else do without what is taking so long to find addresses."""
        if self.busy:
            self._slot.cancel()
            self.rest()
        else:
            self.use(self.region if self.server else None, "")

    def close(self) -> None:
        self._slot.cancel()
        self.blockSignals(True)

    def report(self, share: float) -> None:
        """Show the progress of a task that prepares the map or uses the finder."""
        if isinstance(task := self.sender(), Task) and not task.cancelled():
            self.activity, self.share = task.activity, share
            self.progressed.emit()

    def rest(self) -> None:
        """Say that a task which reported its progress has ended."""
        if not self.busy:
            self.activity = ""
        self.progressed.emit()
        self.rested.emit()

    def _start(self, work: Callable[[Task], Region | None]) -> None:
        self._slot.call(work, self._take, self._fail, self.report)
        self.activity, self.share = "Opening the map", 0.0
        self.progressed.emit()

    def _take(self, region: Region | None) -> None:
        if region:
            remember_map(self.settings, region.path)
            self.use(region, self.server)
        else:
            self.rest()

    def _fail(self, message: str) -> None:
        self.failed.emit(message)
        self.rest()
