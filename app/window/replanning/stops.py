"""The stops in the Replan dialog: which are taken as done, and the planner's corrections."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import inf

from PySide6.QtCore import QRect, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLineEdit, QWidget

from routelab.app.window.replanning.outlook import Outlook
from routelab.instances.replanning.news import Mark
from routelab.widgets.common import day_words, details
from routelab.widgets.common.controls import button, column, label, row
from routelab.widgets.common.route_names import crew
from routelab.widgets.common.scene import Figures
from routelab.widgets.common.text import moment
from routelab.widgets.tables.stop_filter import StopTexts
from routelab.widgets.tables.table import Column, Table, paint_swatch

_BUTTONS: dict[Mark, tuple[str, str]] = {
    "done": ("&Done", "It has been served, and so have those before it on its route"),
    "failed": ("&Failed", "The driver was there in vain, and keeps the goods"),
    "open": ("&Not yet", "The driver has not served it, nor any after it that you do not mark"),
}


class StopMarks(QWidget):
    """Lists the stops of a plan, route by route. `marks` are by a stop's index."""

    edited = Signal()

    def __init__(self, figures: Figures, marks: Mapping[int, Mark]) -> None:
        super().__init__()
        self.marks, self._figures = dict(marks), figures
        self._day = instance = figures.scene.instance
        self._starts = [inf] * len(instance.stops)
        self._vehicles = [""] * len(instance.stops)
        crews: list[list[str]] = [[]] * len(instance.stops)
        for route, number in zip(figures.evaluation.routes, figures.drawing.numbers, strict=True):
            names = crew(instance, route.vehicle_type)
            name = next(iter(names), "")
            for stop, start in zip(route.stops.tolist(), route.start.tolist(), strict=True):
                self._starts[stop], self._vehicles[stop] = start, f"{number}  {name}"
                crews[stop] = names
        self._texts = StopTexts(instance.stops, crews)
        order = [*figures.drawing.tours.stops.tolist(), *range(len(instance.stops))]
        self._order = self._listed = list(dict.fromkeys(order))
        self.search = QLineEdit(placeholderText="Find a stop, customer, vehicle or driver")
        self.search.setAccessibleName("Find a stop")
        self.search.setClearButtonEnabled(True)
        self.table, self.tally = Table("No stop matches.", "framed", 170), label(role="note")
        self.table.setAccessibleName("Stops")
        self.buttons = {
            mark: button(text, partial(self._toggle, mark), f"{help}. Press again to take it back.")
            for mark, (text, help) in _BUTTONS.items()
        }
        for each in self.buttons.values():
            each.setCheckable(True)
        foot = row(self.tally, *self.buttons.values(), spacing=6, grow=self.tally)
        self.setLayout(column(self.search, self.table, foot, spacing=6, grow=self.table))
        self.search.textChanged.connect(self._find)
        self.table.item_picked.connect(self._show_mark)
        self._fill(next(iter(marks), None))

    @property
    def chosen(self) -> int | None:
        """The stop whose row is selected."""
        return None if self.table.chosen is None else self._listed[self.table.chosen]

    def show_outlook(self, outlook: Outlook) -> None:
        self._day = outlook.day
        status = [stop.status for stop in outlook.day.stops]
        done, failed = status.count("done"), status.count("failed")
        self.tally.setText(f"{done:,} done, {failed:,} failed, {status.count(''):,} to go")
        self.table.viewport().update()

    def _find(self, text: str) -> None:
        matches = self._texts.matching(text)
        self._listed = [stop for stop in self._order if matches[stop]]
        self._fill(self._listed[0] if text.strip() and self._listed else None)

    def _fill(self, chosen: int | None) -> None:
        figures, listed = self._figures, self._listed
        instance, drawing = figures.scene.instance, figures.drawing

        def swatch(painter: QPainter, cell: QRect, item: int) -> QRect:
            if (route := drawing.route_of[listed[item]]) < 0:
                return cell
            return paint_swatch(painter, cell, self.table.theme.route(int(drawing.colours[route])))

        def status(item: int) -> str:
            word = day_words.status(self._day, listed[item])
            if (mark := self.marks.get(listed[item])) is None:
                return word
            return f"{_BUTTONS[mark][0].removeprefix('&')} (marked)"

        def time(start: float) -> str:
            return moment(start, instance.units) if start < inf else ""

        stops, vehicles = [instance.stops[k] for k in listed], [self._vehicles[k] for k in listed]
        columns = [
            replace(Column.of("Route", vehicles, 70), decorate=swatch, whole=[*set(vehicles)]),
            Column("Status", status, lambda: list(map(status, range(len(listed)))), 112, False),
            Column.of("Planned", [self._starts[k] for k in listed], 50, time),
            Column.of("Stop", [stop.id for stop in stops], 50),
        ]
        if any(stop.name for stop in instance.stops):
            columns.insert(1, Column.of("Name", [stop.name for stop in stops], 110))
        self.table.fill(
            columns, len(listed), lambda item: details.of_stop(instance, listed[item], figures)
        )
        self.table.choose(None if chosen is None else listed.index(chosen), reveal=True)
        self._show_mark()

    def _toggle(self, mark: Mark, checked: bool = False) -> None:
        if (stop := self.chosen) is not None:
            if self.marks.pop(stop, None) != mark:
                self.marks[stop] = mark
            self.table.viewport().update()
            self._show_mark()
            self.edited.emit()

    def _show_mark(self) -> None:
        stop = self.chosen
        for mark, each in self.buttons.items():
            each.setEnabled(stop is not None)
            each.setChecked(stop is not None and self.marks.get(stop) == mark)
