"""The address of a stop or a depot in its dialog: how exact its place is, and finding another."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSettings, Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.addresses.cases import Case, by_hand, typed_place
from routelab.app.window.addresses.dialog import ReviewDialog, places_of
from routelab.app.window.addresses.source import Region, Source, map_under
from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.app.window.editing.fields import ADDRESS
from routelab.app.window.editing.forms import Form
from routelab.instances.addresses.matches import Address, Candidate, Match
from routelab.instances.editing.placing import moved_by_hand
from routelab.instances.io.tables import Remembering
from routelab.instances.model import Depot, Instance, Stop
from routelab.instances.wording import figure
from routelab.widgets.common.address_words import EXACTNESS, exactness
from routelab.widgets.common.controls import Line, row, slim_button
from routelab.widgets.common.text import title

_NOT_LOOKED_UP = "Not looked up: choose a map under Travel"


class AddressField(QWidget):
    """The line under the address in a `Form`. What is found goes into the fields of the place."""

    failed = Signal(str)

    def __init__(
        self,
        form: Form[Stop | Depot],
        old: Stop | Depot,
        instance: Instance,
        tasks: Tasks,
        settings: QSettings,
    ) -> None:
        super().__init__()
        self._old, self._instance, self._tasks = old, instance, tasks
        self._map, self._slot = map_under(instance, settings), TaskSlot(tasks)
        self._source = Source(self, tasks, settings)
        self._address, self._settled = form.lines[ADDRESS], old.address
        self._axes = form.lines["Longitude"], form.lines["Latitude"]
        self._found: Candidate | None = None
        self.words = Line("note")
        self.words.setText(f"Place: {exactness(old)}" if old.address or old.found_as else "")
        self.find_button = slim_button(
            "Find on the map\N{HORIZONTAL ELLIPSIS}", lambda: self._look_up(None)
        )
        self.setLayout(row(self.words, self.find_button, spacing=6, grow=self.words))
        form.add_below(ADDRESS, self)
        self.find_button.setVisible(bool(self._map))
        self._address.editingFinished.connect(self._take_pair)
        if not self._map:
            self._address.textEdited.connect(lambda: self.words.setText(_NOT_LOOKED_UP))
        for axis in self._axes:
            axis.textEdited.connect(self._type_place)

    def looks_up(self, then: Callable[[], object]) -> bool:
        """Look a retyped address up, if there is one. Unless it is in doubt, `then` is called."""
        self._take_pair()
        text, typed = self._address.text().strip(), any(axis.isModified() for axis in self._axes)
        if wanted := bool(self._map and text and text != self._settled and not typed):
            self._look_up(then)
        return wanted

    def marked(self, value: Stop | Depot) -> Stop | Depot:
        """Return what the form says, with how its place was found."""
        if self._found:
            return replace(value, place=self._found.place, found_as=self._found.found_as)
        same = (value.place, value.address) == (self._old.place, self._old.address)
        keeps = same or (value.place == self._old.place and not value.found_as)
        return value if keeps or not value.place else moved_by_hand(value, value.place)

    def stop(self) -> None:
        """Cancel its work."""
        self._slot.cancel()

    def _take_pair(self) -> None:
        if place := typed_place(self._address.text()):
            self._address.setText(self._settled)
            self._put(by_hand(place))

    def _type_place(self) -> None:
        self._found = None
        self.words.setText(f"Place: {EXACTNESS['by hand']}" if self._address.text() else "")

    def _put(self, found: Candidate) -> None:
        self._found, self._settled = found, self._address.text().strip()
        for axis, degrees in zip(self._axes, found.place, strict=True):
            axis.setText(figure(degrees, 7))
        self.words.setText(f"Place: {EXACTNESS[found.found_as]}")

    def _look_up(self, then: Callable[[], object] | None) -> None:
        self._take_pair()
        path, text, words = self._map, self._address.text().strip(), self.words.text()

        def work(task: Task) -> tuple[Region, Match]:
            region, asked = Region.of(path, task.watch), [Address(text)] if text else []
            return region, (*Remembering(path).find(asked, task.watch), Match())[0]

        def done(result: tuple[Region, Match]) -> None:
            region, match = result
            self.words.setText(words)
            if then and match.certain:
                self._put(match.certain)
                then()
            else:
                self._source.use(region, "")
                self._review(text, match)

        def failed(message: str) -> None:
            self.words.setText(words)
            self.failed.emit(message)

        self._slot.call(work, done, failed)
        self.words.setText("Looking it up\N{HORIZONTAL ELLIPSIS}")

    def _review(self, text: str, match: Match) -> None:
        def take() -> None:
            pick = dialog.review.picks[0]
            self._put(pick if pick in (match.certain, *now) else by_hand(pick.place))
            dialog.accept()

        old = self._old
        now = [Candidate("Where it is now", old.place, old.found_as)] if old.place else []
        offered = match._replace(candidates=(*match.candidates, *now))
        dialog = ReviewDialog(self, self._tasks, self._source, places_of(self._instance), {})
        dialog.review.picks_changed.connect(take)
        dialog.show_one(Case((0,), old.name or title(old), text, offered, None))
        dialog.open()
