"""The review of the open instance's addresses."""

from functools import partial
from typing import cast

from PySide6.QtCore import QSettings, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QWidget

from routelab.app.window.addresses.cases import Case, by_hand
from routelab.app.window.addresses.dialog import ReviewDialog, places_of
from routelab.app.window.addresses.source import Region, Source, map_under
from routelab.app.window.addresses.source_field import SourceField, dropped_map
from routelab.app.window.common.message_box import confirm
from routelab.app.window.common.tasks import Task, Tasks
from routelab.instances.addresses.matches import Address, Candidate, Match
from routelab.instances.editing.placing import with_places
from routelab.instances.model import Instance, Place
from routelab.instances.streets import Watch
from routelab.widgets.common.details import called


class InstanceReviewDialog(ReviewDialog):
    """Lists the stops that have no place, or got it from an address. Apply finds their legs.

    The stops before the one with the index `first` are left out.
    """

    changed = Signal(str, object)
    """The label for Undo, and the instance."""

    def __init__(
        self, parent: QWidget, tasks: Tasks, settings: QSettings, instance: Instance, first: int = 0
    ) -> None:
        self.source = source = Source(parent, tasks, settings)
        super().__init__(parent, tasks, source, places_of(instance), {})
        source.setParent(self)
        self._instance = instance
        stops = enumerate(instance.stops[first:], first)
        self._stops = {k: s for k, s in stops if s.found_as or not s.place}
        self.source_field = SourceField(source, "None. Choose or drop one to look addresses up.")
        self.review.left.addWidget(self.source_field)
        self.finish.setText("Apply")
        self.cancel.show()
        self.setAcceptDrops(True)
        source.changed.connect(self._look_up)
        source.failed.connect(self._fail)
        self._take({})
        if path := map_under(instance, settings):
            source.open(path)
        else:
            source.try_last(partial(_holds, instance.depots[0].place))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_map(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        self.source.open(dropped_map(event.mimeData()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Esc is too easily pressed to throw a long row of choices away."""
        if event.matches(QKeySequence.StandardKey.Cancel) and self.review.touched:
            confirm(self, "Close without the places that you chose?", "Discard them", self.reject)
        else:
            super().keyPressEvent(event)

    def cancel_note(self) -> str:
        return "Cancelled. Nothing has changed."

    def _look_up(self) -> None:
        finder = self.source.finder
        asked = {k: Address(stop.address) for k, stop in self._stops.items() if stop.address}

        def work(task: Task) -> dict[int, Match]:
            found = finder.find([*asked.values()], task.watch) if finder else []
            return dict(zip(asked, found, strict=False))

        self._slot.call(work, self._take, self._fail, self._progress)
        self._end("Looking the addresses up\N{HORIZONTAL ELLIPSIS}")

    def _take(self, matches: dict[int, Match]) -> None:
        cases = []
        for k, stop in self._stops.items():
            match = matches.get(k, Match(doubt="" if stop.address else "has no address"))
            placed = Candidate(stop.address, stop.place, stop.found_as) if stop.place else None
            cases.append(Case((k,), stop.name or stop.id, stop.address, match, placed))
            if match.certain and not placed:
                self.review.picks.setdefault(k, match.certain)
        self.show_cases(cases)
        self._refresh()

    def _finish(self) -> None:
        instance, chosen = self._instance, self.review.picks
        picks = {
            cast(int, key): pick if pick == case.match.certain else by_hand(pick.place)
            for case in self.review.cases
            for key in case.keys
            if (pick := chosen.get(key))
        }

        def done(placed: Instance) -> None:
            self.accept()
            self.changed.emit(f"place {called(instance, [*picks])}", placed)

        if picks:
            work = partial(with_places, instance, picks)
            self._slot.call(lambda task: work(task.watch), done, self._fail, self._progress)
            self._end("Finding the legs\N{HORIZONTAL ELLIPSIS}")
        else:
            self.accept()

    def _refresh(self) -> None:
        super()._refresh()
        self.cancel.setText("Cancel")
        self.finish.setEnabled(not self.busy)
        self.review.setEnabled(not self.busy)
        self.review.table.setFocus()

    def _dispose(self) -> None:
        self.source.close()
        super()._dispose()


def _holds(depot: Place | None, region: Region, watch: Watch) -> bool:
    return bool(depot and region.holds(depot))
