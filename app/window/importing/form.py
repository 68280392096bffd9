"""The questions beside the table: the depot, the fleet, and travel."""

import re
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QLineEdit, QPushButton, QSizePolicy, QWidget

from routelab.app.window.importing.draft import SIDE_TABLES, Draft
from routelab.instances.io.tables import DEFAULT_DETOUR, DEFAULT_SPEED, Kind
from routelab.widgets.common.controls import (
    STRETCH,
    Line,
    column,
    discard,
    grid,
    label,
    row,
    set_role,
    slim_button,
    timer,
)
from routelab.widgets.common.text import count, tooltip

OPEN_TABLE, REMOVE_TABLE = "From a table\N{HORIZONTAL ELLIPSIS}", "Remove the table"
_STRAIGHT = "TRAVEL IN STRAIGHT LINES"
_PAUSE = 400  # milliseconds without a key, after which typing counts
_NUMBER = re.compile(r"[0-9]{1,15}(?:[.,][0-9]*)?|[.,][0-9]+")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class _Figure(QLineEdit):
    """A number above zero, or nothing. Its placeholder says what nothing means."""

    def __init__(self, title: str, tip: str, *, whole: bool = False) -> None:
        super().__init__()
        self.title, self._whole = Line(), whole
        self.title.setText(title)
        self.setAccessibleName(title)
        self.setToolTip(tooltip(tip))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    @property
    def value(self) -> float | None:
        text = self.text().strip()
        return None if not text or self.complaint else float(text.replace(",", "."))

    @property
    def complaint(self) -> str:
        text, title = self.text().strip(), self.title.text()
        if not text:
            return ""
        if not _NUMBER.fullmatch(text) or not (value := float(text.replace(",", "."))):
            return f"{title}: type a number above zero, or nothing."
        if _GROUPED.fullmatch(text):
            return f"{title}: {text} can be read in two ways. Type {value * 1000:.0f} or {text}0."
        return f"{title}: type a whole number." if self._whole and value % 1 else ""

    def show_value(self, value: float | None) -> None:
        text = "" if value is None else f"{value:.15g}"
        self.setText(f"{text}0" if _GROUPED.fullmatch(text) else text)


class Form(QWidget):
    """What is typed reaches the draft after a short pause, or at once on `commit`."""

    table_wanted = Signal(str)
    """The kind of table that the user wants to open."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._pause = timer(self, self.commit, _PAUSE)
        self.depot = QLineEdit()
        self.depot.setAccessibleName("Depot")
        self.depot.setToolTip(tooltip("Its address or coordinates, or the id or the name of a row"))
        self.pick = slim_button("Pick on the map")
        self.pick.setCheckable(True)
        self.tables = {kind: slim_button(OPEN_TABLE, self._open_or_remove) for kind in SIDE_TABLES}
        self.vehicles = _Figure("Vehicles", "How many vehicles there are", whole=True)
        self.trips = _Figure(
            "Trips", "How often a vehicle may set out, reloading in between", whole=True
        )
        self.backhauls = QCheckBox("Pickups come after the deliveries")
        self.rush, self._rush_title = QLineEdit(placeholderText="such as 7:00-9:00=0.6"), Line()
        self._rush_title.setText("Rush hours")
        self.rush.setAccessibleName("Rush hours")
        self.rush.setToolTip(tooltip("From when to when, and the factor on the speed"))
        self.rush.setSizePolicy(self.trips.sizePolicy())
        self.capacities: dict[str, _Figure] = {}
        self.speed = _Figure("Speed, km/h", "The average speed of driving")
        self.detour = _Figure(
            "Detour factor", "How many times longer a road is than a straight line"
        )
        self.merge, self.matrix = QCheckBox(), QCheckBox("A matrix will follow instead")
        self.matrix.setToolTip(
            tooltip("With a matrix of distances or times, no coordinates are needed")
        )
        self.merge.setToolTip(tooltip("Make one visit of the orders at one place"))
        self._no_loads = label(
            "A capacity needs a column of deliveries or pickups.", "small", wrap=True
        )
        self._fleet = grid([(each.title, each) for each in (self.vehicles, self.trips)], (1, 1))
        self._travel = label(_STRAIGHT, "heading")
        self._lay_out()
        for field in (self.depot, self.vehicles, self.trips, self.speed, self.detour, self.rush):
            self._listen(field)
        for box in (self.merge, self.backhauls, self.matrix):
            box.clicked.connect(self.commit)
        draft.replaced.connect(self._fill)

    @property
    def complaint(self) -> str:
        """What is wrong with the first field that cannot be read."""
        return next(filter(None, (field.complaint for field in self._figures())), "")

    @property
    def typing(self) -> bool:
        """Whether a field holds text that the draft has not seen."""
        return self._pause.isActive()

    def set_depot(self, text: str) -> None:
        self.depot.setText(text)
        self.pick.setChecked(False)
        self.commit()

    def commit(self) -> None:
        """Hand the fields to the draft."""
        self._pause.stop()
        answers, vehicles = self._draft.answers, self.vehicles.value
        limits = {**answers.capacity, **{load: f.value for load, f in self.capacities.items()}}
        typed: dict[str, Any] = {
            "depot": self.depot.text().strip(),
            "capacity": {load: limit for load, limit in limits.items() if limit},
            "vehicles": vehicles and int(vehicles),
            "trips": (trips := self.trips.value) and int(trips),
            "backhauls": self.backhauls.isChecked(),
            "rush": self.rush.text().strip(),
            "speed": self.speed.value,
            "detour": self.detour.value,
            "merge": self.merge.isChecked(),
            "matrix_follows": self.matrix.isChecked(),
        }
        if any(getattr(answers, name) != value for name, value in typed.items()):
            self._draft.answer(**typed)
        else:
            self._draft.changed.emit()

    def refresh(self) -> None:
        """Follow the draft, but leave what is typed."""
        draft = self._draft
        self.setEnabled(bool(draft.tables))
        for kind, button in self.tables.items():
            button.setText(REMOVE_TABLE if kind in draft.tables else OPEN_TABLE)
        for field in self._figures():
            set_role(field, "wrong" if field.complaint else "")
        if draft.preview is None:
            return
        outcome, has_fleet = draft.preview.outcome, "fleet" in draft.tables
        self._ask_capacities(outcome.loads)
        self._no_loads.setVisible(not outcome.loads)
        self.vehicles.setPlaceholderText("as in the table" if has_fleet else "as many as needed")
        self.trips.setPlaceholderText("as in the table" if has_fleet else "1")
        if instance := outcome.instance:
            self.backhauls.setVisible(any(stop.is_backhaul for stop in instance.stops))
        for field in self.capacities.values():
            field.setPlaceholderText("as in the table" if has_fleet else "no limit")
        globe = outcome.geographic
        metres = globe or bool(outcome.instance and outcome.instance.units.clock)
        self.speed.title.setText("Speed, km/h" if metres else "Speed")
        self.speed.setPlaceholderText(f"{DEFAULT_SPEED if metres else 1:g}")
        self.detour.setPlaceholderText(f"{DEFAULT_DETOUR if globe else 1:g}")
        self.depot.setPlaceholderText(self._depot_hint())
        self.pick.setEnabled(bool(outcome.markers or draft.source.region))
        self._travel.setText("TRAVEL ON THE MAP'S ROADS" if draft.on_map else _STRAIGHT)
        for part in (self.speed, self.speed.title, self.detour, self.detour.title):
            part.setVisible(not draft.on_map)
        self.merge.setText(f"Merge orders at one place: {count(outcome.mergeable, 'stop')} fewer")
        self.merge.setVisible(bool(outcome.mergeable) or self.merge.isChecked())

    def _depot_hint(self) -> str:
        preview = self._draft.preview
        assert preview is not None
        places = preview.places
        depots = [places.markers[k] for k in places.is_depot.nonzero()[0][:2]]
        if depots and preview.tables.stops.site and not any(depot.row for depot in depots):
            return "As at the site"
        if len(depots) > 1:
            return f"{count(int(places.is_depot.sum()), 'depot')}, from the table"
        if depots and depots[0].row:
            return f"Row {depots[0].row} of the {depots[0].kind}: {depots[0].label[:60]}"
        if self._draft.source.finder and places.geographic:
            return "Its address, coordinates, or a row's name"
        return (
            "Latitude, longitude, or a row's name" if places.geographic else "X, Y, or a row's name"
        )

    def _figures(self) -> list[_Figure]:
        straight = [] if self._draft.on_map else [self.speed, self.detour]
        return [self.vehicles, self.trips, *self.capacities.values(), *straight]

    def _listen(self, field: QLineEdit) -> None:
        field.textEdited.connect(self._typing)
        field.returnPressed.connect(self.commit)

    def _typing(self) -> None:
        self._pause.start()
        self._draft.changed.emit()

    def _fill(self) -> None:
        answers = self._draft.answers
        self.depot.setText(answers.depot)
        self.vehicles.show_value(answers.vehicles)
        self.trips.show_value(answers.trips)
        self.backhauls.setChecked(answers.backhauls)
        self.rush.setText(answers.rush)
        self.speed.show_value(answers.speed)
        self.detour.show_value(answers.detour)
        self.merge.setChecked(answers.merge)
        self.matrix.setChecked(answers.matrix_follows)
        for load, field in self.capacities.items():
            field.show_value(answers.capacity.get(load))

    def _ask_capacities(self, loads: tuple[str, ...]) -> None:
        if tuple(self.capacities) == loads:
            return
        for field in self.capacities.values():
            for part in (field, field.title):
                self._fleet.removeWidget(part)
                discard(part)
        self.capacities, before = {}, self.trips
        for line, load in enumerate(loads, 2):
            field = self.capacities[load] = _Figure(f"Capacity, {load}", f"{load} in one vehicle")
            field.show_value(self._draft.answers.capacity.get(load))
            self._listen(field)
            self._fleet.addWidget(field.title, line, 0)
            self._fleet.addWidget(field, line, 1)
            self.setTabOrder(before, field)
            before = field

    def _open_or_remove(self) -> None:
        kind: Kind = next(kind for kind, button in self.tables.items() if button is self.sender())
        self.commit()
        if kind in self._draft.tables:
            self._draft.detach(kind)
        else:
            self.table_wanted.emit(kind)

    def _lay_out(self) -> None:
        speeds = [(field.title, field) for field in (self.speed, self.detour)]
        travel = grid([*speeds, (self._rush_title, self.rush)], (1, 1))
        depot = column(_heading("DEPOT", self.pick, self.tables["depots"]), self.depot, spacing=4)
        heading = _heading("FLEET", self.tables["fleet"])
        fleet = column(heading, self._fleet, self._no_loads, self.backhauls, spacing=4)
        lines = column(self._travel, travel, self.matrix, spacing=6)
        self.setLayout(column(self.merge, depot, fleet, lines, spacing=10))
        self.merge.hide()
        self.backhauls.hide()
        self._no_loads.hide()


def _heading(title: str, *buttons: QPushButton) -> QBoxLayout:
    return row(label(title, "heading"), STRETCH, *buttons, spacing=4)
