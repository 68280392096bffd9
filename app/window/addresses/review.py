"""The review list: addresses on the left, and the candidates of the current one on a map."""

from collections.abc import Callable, Hashable, Sequence
from typing import cast

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QListWidgetItem, QWidget

from routelab.app.window.addresses.candidate_map import CandidateMap
from routelab.app.window.addresses.cases import Case, Picks, by_hand, typed_place
from routelab.app.window.addresses.source import Source
from routelab.app.window.common.tasks import Tasks, TaskSlot
from routelab.instances.addresses.matches import Address, Candidate, Match
from routelab.instances.model import Place
from routelab.widgets.common.address_words import EXACTNESS
from routelab.widgets.common.controls import (
    STRETCH,
    Line,
    Switch,
    column,
    holder,
    paragraph,
    row,
    set_role,
    slim_button,
    text_list,
)
from routelab.widgets.common.text import DOT, shortened, tooltip
from routelab.widgets.common.theme import Theme
from routelab.widgets.tables.table import Column, Table

OPEN, ROUGH, ALL = "To place", "Approximate", "All"
_SHOWS: dict[str, tuple[str, Callable[[Case], bool]]] = {
    OPEN: ("Addresses that fit several places, only a town, or nothing", lambda c: not c.placed),
    ROUGH: ("Addresses placed on their street, or between two houses", lambda c: c.is_rough),
    ALL: ("Every address that was looked up", lambda _: True),
}
_Key = Qt.Key
_ZOOMS = {"+": 1.5, "=": 1.5, "-": 1 / 1.5}


class AddressReview(QWidget):
    """A choice goes into `picks`, and the next address that has none comes up.

    Outside the field, 1 to 9 choose, Ctrl+V pastes, Delete and Ctrl+Z take back, and + and - zoom.
    """

    picks_changed = Signal()

    def __init__(
        self, theme: Theme, tasks: Tasks, source: Source, others: Sequence[Place], picks: Picks
    ) -> None:
        super().__init__()
        self.picks: dict[Hashable, Candidate] = dict(picks)
        self.cases: Sequence[Case] = ()
        self.listed: list[Case] = []
        self._source, self._search = source, TaskSlot(tasks)
        self._history: list[tuple[Case, Candidate | None]] = []
        self.shows = Switch({word: help for word, (help, _) in _SHOWS.items()})
        self.table = Table("There is no such address.", "framed")
        self.table.setAccessibleName("Addresses")
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.heading, self.advice = Line("title"), paragraph()
        self.map, self.candidates = CandidateMap(theme, tasks, others), text_list("Candidates")
        self.candidates.setFixedHeight(theme.px(106))
        self.candidates.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.field = QLineEdit(placeholderText="Paste 49.98, 11.50, or type another address")
        self.field.setAccessibleName("Coordinates or another address")
        self.take_back = slim_button("Take back", self._take_back, "Undo this choice (Delete)")
        self.skip = slim_button("Skip", self._next, "Leave it as it is, and go on to the next")
        self.left = column(row(self.shows, STRETCH), self.table, spacing=6)
        self._beside = left = holder(self.left)
        below = row(self.field, self.take_back, self.skip, spacing=6)
        parts = self.heading, self.advice, self.map, self.candidates, below
        self.setLayout(
            row(left, column(*parts, spacing=6, grow=self.map), spacing=14, grow=(9, 10))
        )
        self.shows.chosen.connect(self._list)
        self.table.item_picked.connect(self._show)
        self.map.candidate_picked.connect(self._choose)
        self.map.place_picked.connect(self._put)
        self.candidates.currentRowChanged.connect(self.map.mark)
        self.candidates.itemClicked.connect(self._choose_item)
        self.field.returnPressed.connect(lambda: self._take_text(self.field.text()))
        for part in (self.table, self.candidates, self.map):
            part.installEventFilter(self)
        self.map.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._show()

    @property
    def case(self) -> Case | None:
        """The address in view."""
        return None if self.table.chosen is None else self.listed[self.table.chosen]

    @property
    def touched(self) -> bool:
        """Whether the user has made a choice."""
        return bool(self._history and self.picks)

    def set_cases(self, cases: Sequence[Case]) -> None:
        """List the addresses, beginning with the kind that most needs a look."""
        self.cases = cases
        counts = {word: sum(map(fits, cases)) for word, (_, fits) in _SHOWS.items()}
        for word, button in self.shows.buttons.items():
            button.setText(f"{word} ({counts[word]:,})")
        self.shows.buttons[next(filter(counts.get, counts), OPEN)].setChecked(True)
        self._list()

    def hide_list(self) -> None:
        for part in (self._beside, self.take_back, self.skip):
            part.hide()
        self._listen()

    def _listen(self) -> None:
        """Take the focus out of the field, so that the next key chooses."""
        (self.candidates if self._beside.isHidden() else self.table).setFocus()

    def stop(self) -> None:
        """Cancel its work."""
        self._search.cancel()
        self.map.stop()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return event.type() == QEvent.Type.KeyPress and self._press(watched, cast(QKeyEvent, event))

    def _press(self, widget: QObject, key: QKeyEvent) -> bool:
        if key.matches(QKeySequence.StandardKey.Paste):
            self.field.setText(shortened(QGuiApplication.clipboard().text(), 300))
            self._take_text(self.field.text())
        elif key.matches(QKeySequence.StandardKey.Undo):
            self._undo()
        elif key.key() in (_Key.Key_Delete, _Key.Key_Backspace):
            self._take_back()
        elif key.key() in (_Key.Key_Return, _Key.Key_Enter) and widget is self.candidates:
            self._choose(self.candidates.currentRow())
        elif key.text() in [*"123456789"]:
            self._choose(int(key.text()) - 1)
        elif key.text() in _ZOOMS:
            self.map.zoom(_ZOOMS[key.text()])
        else:
            return False
        return True

    def _list(self) -> None:
        listed = self.listed = list(filter(_SHOWS[self.shows.word][1], self.cases))

        def state(k: int) -> str:
            return "\N{CHECK MARK} " * (listed[k].keys[0] in self.picks) + listed[k].state(
                self.picks
            )

        columns = [
            Column("Stop", lambda k: listed[k].who, lambda: [c.who for c in listed], 100, False),
            Column.of("Address", [case.address for case in listed] or [""], 160),
            Column("Found", state, lambda: list(map(state, range(len(listed)))), 140, False),
        ]
        tip = lambda k: tooltip(listed[k].address, state(k), heading=listed[k].who)  # noqa: E731
        self.table.fill(columns, len(listed), tip)
        self._go_to(next((k for k, c in enumerate(listed) if c.keys[0] not in self.picks), 0))

    def _go_to(self, item: int) -> None:
        self.table.choose(item, reveal=True)
        self._show()

    def _show(self) -> None:
        self._search.cancel()
        self.field.clear()
        case = self.case
        for part in (self.field, self.skip, self.candidates):
            part.setEnabled(bool(case))
        self.take_back.setEnabled(bool(case and case.keys[0] in self.picks))
        self.heading.setText(f"{case.who}: {case.address or 'no address'}" if case else "")
        if case is None:
            self._offer((), "")
        elif case.place(self.picks):
            self._offer(case.match.candidates, f"{case.state(self.picks)}. Click to move it.")
        else:
            self._offer(case.match.candidates, _advice(case.match.doubt, case.match))

    def _offer(self, candidates: Sequence[Candidate], advice: str) -> None:
        placed = self.case and self.case.place(self.picks)
        self.candidates.clear()
        self.map.show_candidates(self._source.region, candidates, placed.place if placed else None)
        for number, each in enumerate(candidates, 1):
            self.candidates.addItem(f"{number}   {each.label}{DOT}{EXACTNESS[each.found_as]}")
        self._advise(advice, "note" if placed else "")

    def _advise(self, advice: str, role: str = "bad") -> None:
        self.advice.setText(shortened(advice[:1].upper() + advice[1:], 300))
        set_role(self.advice, role)

    def _choose_item(self, item: QListWidgetItem) -> None:
        self._choose(self.candidates.row(item))

    def _choose(self, candidate: int) -> None:
        if 0 <= candidate < len(self.map.candidates):
            self._pick(self.map.candidates[candidate])

    def _put(self, place: Place) -> None:
        if (region := self._source.region) and not region.holds(place):
            hint = " The latitude comes first." * region.holds(place[::-1])
            self._advise(f"{by_hand(place).label} is not on {region.name}.{hint}")
        else:
            self._pick(by_hand(place))

    def _take_text(self, text: str) -> None:
        def show(matches: list[Match]) -> None:
            (match,) = matches
            self._offer(match.candidates, _advice(match.doubt or "found", match))
            self._listen()

        if place := typed_place(text):
            self._put(place)
        elif not text.strip() or self.case is None:
            return
        elif finder := self._source.finder:
            self._advise("Looking it up\N{HORIZONTAL ELLIPSIS}", "note")
            self._search.call(lambda t: finder.find([Address(text)], t.watch), show, self._advise)
        else:
            self._advise("That is no latitude and longitude. To look addresses up, choose a map.")

    def _pick(self, candidate: Candidate) -> None:
        if case := self.case:
            self._history.append((case, self.picks.get(case.keys[0])))
            self._set(case, candidate)
            self._next()

    def _take_back(self) -> None:
        if (case := self.case) and case.keys[0] in self.picks:
            self._history.append((case, self.picks[case.keys[0]]))
            self._set(case, None)
            self._show()

    def _undo(self) -> None:
        if self._history:
            case, before = self._history.pop()
            self._set(case, before)
            self._go_to(self.listed.index(case) if case in self.listed else self.table.chosen or 0)

    def _set(self, case: Case, candidate: Candidate | None) -> None:
        for key in case.keys:
            if candidate:
                self.picks[key] = candidate
            else:
                self.picks.pop(key, None)
        self._listen()
        self.picks_changed.emit()

    def _next(self) -> None:
        """Go to the next address without a choice. After the last, stay and show the choice."""
        now, size = self.table.chosen or 0, len(self.listed)
        later = ((now + step) % size for step in range(1, size))
        self._go_to(next((k for k in later if self.listed[k].keys[0] not in self.picks), now))


def _advice(doubt: str, match: Match) -> str:
    how = "Click a number or press its key, or click" if match.candidates else "Click"
    return f"{doubt}. " * bool(doubt) + f"{how} the right place on the map."
