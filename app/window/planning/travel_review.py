"""The review of new legs: the notes on them, and the stops that are far from any road."""

import re
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from routelab.instances.editing.placing import moved_by_hand
from routelab.instances.errors import InputError
from routelab.instances.io.matrices.straight import without_travel_notes
from routelab.instances.io.tables.cells.places import parse_angle
from routelab.instances.model import Instance, Place
from routelab.instances.roads.snapping import without_roads
from routelab.instances.wording import figure, quoted
from routelab.widgets.common.controls import button, column, label, row
from routelab.widgets.common.text import count, title, tooltip

STOP, GAP, LATITUDE, LONGITUDE, KEEP = range(5)
_TITLES = ("Stop", "To the nearest road", "Latitude", "Longitude", "Keep")
_ABOUT = (
    "They are left out. Double-click a coordinate to correct it, or tick Keep to serve the stop "
    "from the nearest road."
)


def capitalised(message: str) -> str:
    """Begin with a capital, unless the message begins with a file's name, whose case matters."""
    return message[:1].upper() + message[1:] if message.partition(" ")[0].isalpha() else message


def far_stops(instance: Instance) -> list[int]:
    """Return the stops that are left out for their distance to a road."""
    pairs = zip(instance.stops, without_roads(instance).stops, strict=True)
    return [k for k, (stop, plain) in enumerate(pairs) if stop.place and stop != plain]


class Review(QWidget):
    """Shows `result`. The user's decisions are read with `kept` and `corrected`."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.far: list[int] = []
        self._result: Instance | None = None
        self.heading, self._about = label(role="title", wrap=True), label(_ABOUT, "note", wrap=True)
        self.table = QTableWidget(0, len(_TITLES))
        self.table.setProperty("role", "framed")
        self.table.setHorizontalHeaderLabels(_TITLES)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.verticalHeader().hide()
        header = self.table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0" * 12))
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(STOP, QHeaderView.ResizeMode.Stretch)
        self.table.itemChanged.connect(self.edited)
        self.keep_all = button("Keep all", self._keep_all)
        self.notes = QPlainTextEdit(readOnly=True)
        advice = row(self._about, self.keep_all, spacing=12, grow=self._about)
        parts = self.heading, advice, self.table, self.notes
        self.setLayout(column(*parts, spacing=10, grow=(0, 0, 3, 1)))

    def show_result(self, result: Instance) -> bool:
        """Fill the page. Return whether there is anything to tell."""
        plain, ticked = without_travel_notes(result), set(self.kept())
        self._result = result
        self.far = far_stops(result)
        notes = [note for note in result.notes if note not in plain.notes]
        # The table says more than the note that lists the same stops.
        notes = [note for note in notes if not (self.far and " left out, as over " in note)]
        notes = [note.partition(": ")[2] for note in notes]
        self.notes.setPlainText("\n\n".join(map(capitalised, notes)))
        self.notes.setVisible(bool(notes))
        far = f"{count(len(self.far), 'stop')} far from a road"
        self.heading.setText(far if self.far else result.travel.source)
        for part in (self._about, self.keep_all, self.table):
            part.setVisible(bool(self.far))
        self.table.blockSignals(True)
        self.table.setRowCount(len(self.far))
        for line, k in enumerate(self.far):
            self._fill(line, k, k in ticked)
        self.table.blockSignals(False)
        return bool(self.far or notes)

    def forget(self) -> None:
        self.far = []
        self.table.setRowCount(0)

    def kept(self) -> list[int]:
        """Return the far stops that are to be served all the same."""
        ticked = Qt.CheckState.Checked
        return [
            k for line, k in enumerate(self.far) if self._item(line, KEEP).checkState() == ticked
        ]

    @property
    def has_corrections(self) -> bool:
        cells = (
            self._item(line, c) for line in range(len(self.far)) for c in (LATITUDE, LONGITUDE)
        )
        return any(cell.text() != cell.data(Qt.ItemDataRole.UserRole) for cell in cells)

    def corrected(self, instance: Instance) -> Instance:
        """Return the instance with the places that are typed. Raise InputError for a bad one."""
        stops = list(instance.stops)
        for line, k in enumerate(self.far):
            assert self._result
            stop = self._result.stops[k]  # which may have been looked up only now
            old = stop.place
            assert old
            place: Place = (
                self._degrees(line, LONGITUDE, old[0]),
                self._degrees(line, LATITUDE, old[1]),
            )
            if place != old:
                stops[k] = moved_by_hand(stop, place)
        return replace(instance, stops=tuple(stops))

    def _degrees(self, line: int, section: int, old: float) -> float:
        cell, most = self._item(line, section), 90 if section == LATITUDE else 180
        if cell.text() == cell.data(Qt.ItemDataRole.UserRole):
            return old
        try:
            if abs(value := parse_angle(cell.text())) <= most:
                return value
        except ValueError:
            pass
        self.table.setCurrentItem(cell)
        raise InputError(
            f"{self._item(line, STOP).text()}: {quoted(cell.text())} is no "
            f"{_TITLES[section].lower()} from -{most} to {most}"
        )

    def _fill(self, line: int, k: int, ticked: bool) -> None:
        assert self._result
        stop = self._result.stops[k]
        assert stop.place
        gap = re.search(r"nearest is (.+?) away", stop.excluded)
        hint = ", swapped?" if "swapped" in stop.excluded else ""
        texts = (
            title(stop),
            gap[1] + hint if gap else "",
            *(figure(v, 6) for v in stop.place[::-1]),
            "",
        )
        for section, text in enumerate(texts):
            cell = QTableWidgetItem(text)
            cell.setData(Qt.ItemDataRole.UserRole, text)
            cell.setToolTip(tooltip(stop.excluded, heading=title(stop)))
            if section not in (LATITUDE, LONGITUDE):
                cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable)
            if section == KEEP:
                cell.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.table.setItem(line, section, cell)

    def _keep_all(self) -> None:
        for line in range(len(self.far)):
            self._item(line, KEEP).setCheckState(Qt.CheckState.Checked)

    def _item(self, line: int, section: int) -> QTableWidgetItem:
        item = self.table.item(line, section)
        assert item
        return item
