"""The vehicles in the Replan dialog: where each is, and whether it is late or out of service."""

from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import QRect, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QLabel, QLineEdit, QWidget

from routelab.app.window.common.formats import Format, Timing
from routelab.app.window.replanning.outlook import Outlook
from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.widgets.common.controls import (
    STRETCH,
    FormArea,
    column,
    grid,
    label,
    paragraph,
    set_role,
)
from routelab.widgets.common.route_names import crew
from routelab.widgets.common.text import shortened
from routelab.widgets.common.theme import Theme
from routelab.widgets.tables.table import paint_swatch


class VehicleRow(NamedTuple):
    name: str
    where: QLabel
    late: QLineEdit
    out: QCheckBox


class VehicleList(FormArea):
    """`rows` are by vehicle type, of an instance with numbered routes. So are the `colours`."""

    edited = Signal()

    def __init__(self, instance: Instance, colours: Mapping[int, int], theme: Theme) -> None:
        super().__init__()
        self._instance, self._format = instance, Timing.of(instance.units).minutes
        self.rows: dict[int, VehicleRow] = {}
        titles = "", "Vehicle and driver", "Where it is", "Late by", "Out of service"
        lines: list[list[QWidget]] = [[label(title, "small") for title in titles]]
        fleet = instance.fleet
        for kind in sorted(range(len(fleet)), key=lambda k: (not fleet[k].route, fleet[k].route)):
            if fleet[kind].count != 0:
                own = self.rows[kind] = self._row(kind, theme)
                mark = RouteMark(fleet[kind].route, colours.get(kind), theme)
                lines.append([mark, paragraph(own.name), own.where, own.late, own.out])
        table = grid(lines, (0, 4, 5, 0, 0), spacing=6)
        table.setHorizontalSpacing(10)
        self.set_form(column(table, STRETCH))

    def delays(self) -> dict[int, float]:
        """Return the delays that were typed, or raise InputError."""
        return {
            kind: typed(row.late, self._format, f"The delay of {row.name}")
            for kind, row in self.rows.items()
            if row.late.text().strip()
        }

    def switched(self, *, out: bool) -> frozenset[int]:
        """Return the vehicles that go out of service, or those that come back."""
        fleet = self._instance.fleet
        return frozenset(
            k
            for k, row in self.rows.items()
            if row.out.isChecked() == out != fleet[k].out_of_service
        )

    def show_outlook(self, outlook: Outlook) -> None:
        for kind, row in self.rows.items():
            row.where.setText(outlook.where[kind])

    def _row(self, kind: int, theme: Theme) -> VehicleRow:
        vehicle = self._instance.fleet[kind]
        name = ", ".join(crew(self._instance, kind))
        if vehicle.route or vehicle.count == 1:
            name = name or (f"Route {vehicle.route}" if vehicle.route else "A spare vehicle")
        else:
            name = f"{name} (all that are spare)" if name else "Spare vehicles"
        late = QLineEdit(placeholderText="min" if self._instance.units.clock else "")
        late.setFixedWidth(theme.px(62))
        late.setAccessibleName(f"{name}: late by")
        late.setToolTip("For how long it is held up, from this time on")
        late.textChanged.connect(self.edited)
        late.textChanged.connect(lambda: set_role(late, ""))
        out = QCheckBox()
        out.setChecked(vehicle.out_of_service)
        out.setAccessibleName(f"{name}: out of service")
        out.setToolTip("It makes no further stop, and its goods go back to the depot")
        out.toggled.connect(self.edited)
        return VehicleRow(name, paragraph(role="note"), late, out)


class RouteMark(QLabel):
    """A route's number after a dot of its colour. A vehicle may have neither."""

    def __init__(self, number: int, colour: int | None, theme: Theme) -> None:
        super().__init__(str(number or ""), indent=theme.px(15))
        self._ink = None if colour is None else theme.route(colour)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._ink:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                line = QRect(0, 0, self.width(), round(1.5 * self.indent()))
                line.moveCenter(self.rect().center())
                paint_swatch(painter, line, self._ink)


def typed(field: QLineEdit, format: Format, what: str) -> float:
    """Return the time in a field, or mark the field and raise InputError."""
    try:
        value = float(format.read(text := field.text().strip()))
    except ValueError as error:
        set_role(field, "wrong")
        raise InputError(f"{what}: {shortened(text, 40)!r} {error}") from None
    set_role(field, "")
    return value
