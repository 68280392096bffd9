"""What planners change first: the vehicles, when they leave, balance, backhauls and rush hours."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QScrollArea, QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.tasks import Task, Tasks
from routelab.app.window.common.typed import Ambiguous, typed_number
from routelab.app.window.planning.rush_field import RushField
from routelab.instances.diagnosis import explain
from routelab.instances.editing.changes import on_fitting_roads
from routelab.instances.errors import InputError
from routelab.instances.io.rush_hours import with_rush_hours
from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import Instance, VehicleType
from routelab.instances.plan import Plan
from routelab.widgets.common.controls import (
    STRETCH,
    button,
    column,
    form_layout,
    grid,
    holder,
    label,
    row,
    scroll_area,
)
from routelab.widgets.common.fields import Choice, Option
from routelab.widgets.common.text import of_load

_LEAVE = (
    Option("late", "Late", "Vehicles wait at the depot instead of at the first stops."),
    Option(
        "early",
        "Early",
        "Vehicles leave when their shift starts, which keeps time in hand. Waiting counts as work.",
    ),
)
_BALANCE = (
    Option("off", "Off", "The cheapest plan wins, however uneven its routes are."),
    Option(
        "stops",
        "By stops",
        "The next run shares the stops evenly among these vehicles, and says what that costs.",
    ),
    Option(
        "duration",
        "By duration",
        "The next run shares the hours evenly among these vehicles, and says what that costs.",
    ),
)
_BACKHAULS = (
    Option("mixed", "Mixed with deliveries", "A pickup may come anywhere in a route."),
    Option("last", "After all deliveries", "Stops that only have pickups end their trip."),
    Option(
        "after-deliveries",
        "After all deliveries, and never alone",
        "Stops that only have pickups end their trip, and no trip consists of them.",
    ),
)
_ROWS_IN_VIEW = 6


class PlanSettingsDialog(WorkDialog):
    """Edits vehicle counts, capacities and the rules of all routes. An empty field is no limit."""

    changed = Signal(object, object)
    """The new `Instance`, and the `Plan` if there was one, whatever rules it now breaks."""

    def __init__(
        self, parent: QWidget, tasks: Tasks, instance: Instance, plan: Plan | None
    ) -> None:
        super().__init__(parent, "Vehicles and balance", tasks)
        self._instance, self._plan = instance, plan
        self.leave, self.balance = Choice(_LEAVE), Choice(_BALANCE)
        self.leave.choose(instance.leave)
        self.balance.choose(instance.balance)
        self.backhauls, self.rush = Choice(_BACKHAULS), RushField(instance)
        self.backhauls.choose(instance.backhauls)
        self.fields = [_fields(instance, vehicle) for vehicle in instance.fleet]
        """For each vehicle type, its number and then its capacity in each load."""
        self._hints: list[tuple[Choice, Sequence[Option], QLabel]] = []
        form = form_layout()
        choices: list[tuple[str, Choice, Sequence[Option]]] = [
            ("&Leave", self.leave, _LEAVE),
            ("&Balance", self.balance, _BALANCE),
        ]
        if instance.backhauls != "mixed" or any(stop.is_backhaul for stop in instance.stops):
            choices.append(("&Pickups", self.backhauls, _BACKHAULS))
        for name, choice, options in choices:
            self._hints.append((choice, options, label(role="small", wrap=True)))
            form.addRow(name, choice)
            form.addRow("", self._hints[-1][2])
            choice.currentIndexChanged.connect(self._show_hints)
        form.addRow("&Rush hours", self.rush)
        form.addRow("", label(self.rush.help, "small", wrap=True))
        self.apply = button("Apply", self._apply, default=True)
        buttons = row(STRETCH, self.cancel, self.apply, spacing=8)
        fleet = self._fleet()
        routes = label("ROUTES", "heading"), form, STRETCH, self.note, buttons
        layout = column(label("VEHICLES", "heading"), fleet, *routes, margin=14, spacing=8)
        self._show_hints()
        self.set_content(layout, max(600, 290 + 130 * len(instance.loads)))
        self.fields[0][0].setFocus()

    def _fleet(self) -> QScrollArea:
        instance, theme = self._instance, self.theme
        titles = ["How many", *(of_load("Capacity", name) for name in instance.loads)]
        lines: list[Sequence[QWidget]] = [[label(title, "small") for title in ("", *titles)]]
        for vehicle_type, fields in enumerate(self.fields):
            name = label(_name(instance, vehicle_type))
            name.setMaximumWidth(theme.px(180))
            lines.append([name, *fields])
            for field, title in zip(fields, titles, strict=True):
                field.setAccessibleName(f"{name.text()}: {title}")
                field.setMinimumWidth(theme.px(100))
        table = grid(lines, [0] + [1] * len(titles), spacing=6)
        table.setContentsMargins(0, 0, 4, 0)
        area = scroll_area(holder(column(table, STRETCH), "form"))
        area.setFixedHeight(theme.px(34 + 31 * min(len(self.fields), _ROWS_IN_VIEW)))
        return area

    def _show_hints(self) -> None:
        for choice, options, hint in self._hints:
            hint.setText(options[choice.currentIndex()].help)

    def _apply(self) -> None:
        try:
            fleet = tuple(map(self._vehicle, range(len(self.fields))))
        except InputError as error:
            self._fail(str(error))
            return
        instance = self._instance
        chosen = {"leave": self.leave, "balance": self.balance, "backhauls": self.backhauls}
        rules = {
            name: choice.currentData()
            for name, choice in chosen.items()
            if choice.currentData() != getattr(instance, name)
        }
        rush = self.rush.retyped
        if fleet == instance.fleet and not rules and rush is None:
            self.accept()
            return
        self.apply.setEnabled(False)
        work = partial(_changed, instance, self._plan, fleet, rules, rush)
        self._slot.call(work, self._announce, self._fail)

    def _vehicle(self, vehicle_type: int) -> VehicleType:
        """Return a vehicle type as its fields have it, or raise InputError."""
        instance, (number, *loads) = self._instance, self.fields[vehicle_type]
        vehicle, name = instance.fleet[vehicle_type], _name(instance, vehicle_type)
        count = _read(number, f"{name}: the number of vehicles", whole=True)
        capacity = tuple(
            _read(field, f"{name}: {of_load('the capacity', load)}")
            for field, load in zip(loads, instance.loads, strict=True)
        )
        if not vehicle.capacity and min(capacity, default=inf) == inf:
            capacity = ()
        return replace(vehicle, count=None if count == inf else int(count), capacity=capacity)

    def _announce(self, changed: tuple[Instance, Plan | None]) -> None:
        self.changed.emit(*changed)
        self.accept()

    def _refresh(self) -> None:
        self.apply.setEnabled(not self.busy)


def _name(instance: Instance, vehicle_type: int) -> str:
    unnamed = "Vehicles" if len(instance.fleet) == 1 else f"Type {vehicle_type + 1}"
    return instance.fleet[vehicle_type].name or unnamed


def _fields(instance: Instance, vehicle: VehicleType) -> list[QLineEdit]:
    count = "" if vehicle.count is None else str(vehicle.count)
    fields = [QLineEdit(count, placeholderText="as needed")]
    for capacity in vehicle.capacity or (inf,) * len(instance.loads):
        text = "" if capacity == inf else repr(float(capacity)).removesuffix(".0")
        fields.append(QLineEdit(text, placeholderText="no limit"))
    return fields


def _read(field: QLineEdit, what: str, *, whole: bool = False) -> float:
    """Return a field's number, which is infinite if it is empty."""
    text, cause = field.text().strip(), ""
    try:
        value = typed_number(text) if text else inf
        if text and not (0 <= value <= MAX_NUMBER and (value.is_integer() or not whole)):
            raise ValueError(text)
    except Ambiguous as error:
        cause = str(error)
    except ValueError:
        cause = f"use a {'whole ' if whole else ''}number from 0, or leave it empty"
    if cause:
        field.setFocus()
        field.selectAll()
        raise InputError(f"{what} is {text!r}; {cause}.")
    return value


def _changed(
    instance: Instance,
    plan: Plan | None,
    fleet: tuple[VehicleType, ...],
    rules: dict[str, Any],
    rush: list[str] | None,
    task: Task,
) -> tuple[Instance, Plan | None]:
    if fleet != instance.fleet:
        instance = on_fitting_roads(instance, instance.with_fleet(fleet), task.watch)
    instance = instance.with_rules(**rules)
    if rush is not None:
        instance = with_rush_hours(instance, rush) if rush else replace(instance, rush=None)
    return instance, plan and explain(instance, plan)
