"""What has changed for each driver, and the sheets to print again."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.tasks import Task, Tasks
from routelab.app.window.replanning.vehicles import RouteMark
from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.instances.replanning.changes import DriverChange, changes
from routelab.instances.wording import listed
from routelab.widgets.common.controls import (
    STRETCH,
    FormArea,
    button,
    column,
    label,
    paragraph,
    row,
)
from routelab.widgets.common.route_names import with_crew
from routelab.widgets.common.scene import Drawing
from routelab.widgets.common.text import count, moment

_MOST_RULES = 3


class ChangesDialog(WorkDialog):
    """Compares the plan of a `drawing` with an `earlier` one. `ticks` are by a route's number."""

    print_wanted = Signal(object)
    """The numbers of some routes."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        earlier: tuple[Instance, Tours],
        day: Instance,
        drawing: Drawing,
    ) -> None:
        super().__init__(parent, "What changed for the drivers", tasks)
        self._day, self._drawing = day, drawing
        self._colours = dict(zip(drawing.numbers, drawing.colours.tolist(), strict=True))
        self.ticks: dict[int, QCheckBox] = {}
        self.heading, self._area = label("Comparing the plans...", "title"), FormArea()
        self.print = button("Print", self._print, default=True)
        buttons = row(STRETCH, self.cancel, self.print, spacing=8)
        parts = self.heading, self.note, self._area, buttons
        self.set_content(column(*parts, margin=14, spacing=10, grow=self._area), 760, 620)

        def work(task: Task) -> tuple[list[DriverChange], Evaluation]:
            plan = drawing.tours.plan()
            return changes((earlier[0], earlier[1].plan()), (day, plan)), evaluate(day, plan)

        self._slot.call(work, lambda found: self._show(*found), self._fail)
        self._refresh()

    def _show(self, drivers: list[DriverChange], evaluation: Evaluation) -> None:
        day, blocks = self._day, []
        with_sheets = {*self._colours, *(stop.usual_route for stop in day.stops)}
        for change in sorted(drivers, key=lambda change: not change.changed):
            colour = self._colours.get(change.route)
            tick = self.ticks[change.route] = QCheckBox("Print")
            tick.setAccessibleName(f"Print the sheet of {change.title}")
            tick.setEnabled(change.route in with_sheets)
            tick.setChecked(change.changed and tick.isEnabled())
            tick.toggled.connect(self._refresh)
            name = label(", ".join(filter(None, (change.vehicle, change.driver))) or change.title)
            name.setStyleSheet("font-weight: bold")
            name.setWordWrap(True)
            mark = RouteMark(change.route, colour, self.theme)
            role = "" if change.changed else "note"
            words = paragraph("\n".join(change.sentences), role, selectable=True)
            words.setIndent(self.theme.px(30))
            blocks.append(column(row(mark, name, tick, spacing=8, grow=name), words, spacing=3))
        self._area.set_form(column(*blocks, STRETCH, margin=4, spacing=14))
        changed, time = sum(c.changed for c in drivers), moment(day.now or 0.0, day.units)
        whom = f"{changed or 'none'} of {count(len(drivers), 'driver')}"
        self.heading.setText(f"Replanned at {time}: changes for {whom}")
        stops = (day.stops[left.stop] for left in evaluation.wanted)
        troubles = [with_crew(day, self._drawing, r) for r in evaluation.violations[:_MOST_RULES]]
        if left := [stop.name or stop.id for stop in stops if not stop.status]:
            troubles.append(f"No route serves {count(len(left), 'stop')}: {listed(left)}.")
        fine = "Every stop that is still to be served has a route, and no rule is broken."
        self._end("\n".join(troubles) or fine, "bad" if troubles else "good")

    def _ticked(self) -> list[int]:
        return sorted(number for number, tick in self.ticks.items() if tick.isChecked())

    def _refresh(self) -> None:
        self.cancel.setText("Close")
        self.print.setEnabled(bool(ticked := self._ticked()))
        self.print.setText(f"&Print {count(len(ticked), 'sheet')}" if ticked else "&Print")

    def _print(self) -> None:
        self.accept()
        self.print_wanted.emit(self._ticked())
