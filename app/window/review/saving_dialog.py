"""The shown plan beside today's routes, and the start of a search from those."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.document.document import Document
from routelab.instances.baseline import words
from routelab.instances.baseline.saving import Saving, saving_of
from routelab.instances.model.working_day import has_costs
from routelab.solvers.running.settings import MAX_MOVE_COST
from routelab.widgets.common.controls import STRETCH, button, column, label, row, text_list
from routelab.widgets.common.fields import Number
from routelab.widgets.tables.table import Column, Table

_ARROW = " \N{RIGHTWARDS ARROW} "


class SavingDialog(WorkDialog):
    """While today's routes are on the map, it compares them with the latest other run."""

    search_wanted = Signal(float)
    """The price of giving an order to another driver."""

    def __init__(self, parent: QWidget, document: Document, price: float) -> None:
        super().__init__(parent, "What does it save?", document.tasks)
        self._instance = instance = document.scene.instance
        run = document.runs[-1] if document.shown is document.today else document.shown
        assert run is not None
        self._is_alone = run is document.today
        self._name = f"Run {run.trace.number}"
        self.saving: Saving | None = None
        self.totals, self.vehicles = Table("", fit_up_to=300), Table("", fit_up_to=420)
        self.moved = Table("Every order stays with its driver.", fit_up_to=300)
        self.problems = text_list("Rules that today's routes break")
        self.problems.setWordWrap(True)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.vehicles, "By vehicle")
        self.tabs.addTab(self.problems, "Rules broken today")
        self.tabs.addTab(self.moved, "Orders with another driver")
        self.tabs.setTabVisible(2, not self._is_alone)
        for table, name in ((self.totals, "Totals"), (self.vehicles, "Vehicles")):
            table.setAccessibleName(name)
        self.moved.setAccessibleName("Orders with another driver")

        unit = "in money" if has_costs(instance) else "in km" if instance.units.metres else ""
        caption = f"Price of moving an order to another driver{f', {unit}' * bool(unit)}"
        self.price = Number(0, MAX_MOVE_COST, price, whole=False)
        self.price.setAccessibleName(caption)
        self.price.setToolTip(
            "An order changes its driver only if that saves more than this, or if it must.\n"
            "The price steers the search, and is in no cost that is shown or exported."
        )
        self.price.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.price.setFixedWidth(self.theme.px(110))
        help = "Start the chosen search from today's routes"
        self.improve = button("Improve today's routes", self._improve, help, default=True)
        self.cancel.setText("Close")
        foot = row(label(caption), self.price, self.improve, STRETCH, self.cancel, spacing=8)
        parts = self.totals, self.note, self.tabs, foot
        self.set_content(column(*parts, margin=12, spacing=8, grow=self.tabs), 860, 540)
        self.totals.setMaximumWidth(self.theme.px(280 if self._is_alone else 600))
        self.totals.setFixedHeight(self.theme.px(23) * (len(words.measures(instance)) + 2) + 10)
        plan = (document.tours if run is document.shown else run.best.tours).plan()
        self._slot.call(lambda task: saving_of(instance, plan), self._show, self._fail)

    def _improve(self) -> None:
        self.price.interpretText()
        self.accept()
        self.search_wanted.emit(self.price.value())

    def _show(self, saving: Saving) -> None:
        self.saving, instance = saving, self._instance
        rows = words.total_rows(instance, saving)
        titles = ("", "Today's routes", self._name, "Difference")[: 2 if self._is_alone else 4]
        self.totals.fill([_column(t, rows, at, at > 0) for at, t in enumerate(titles)], len(rows))
        advice = ["Press Run, or improve today's routes, to see what a plan saves."]
        self._tell(" ".join([*advice * self._is_alone, *saving.notes]))

        def both(measure: words.Measure) -> Callable[[int], str]:
            def text(at: int) -> str:
                sides = (saving.shares[at].today, saving.shares[at].plan)[: 2 - self._is_alone]
                return _ARROW.join(measure.show(measure.of(side)) for side in sides)

            return text

        names = [*map(words.called, saving.shares)]
        figures = (
            Column(its.title, both(its), width=60)
            for its in reversed(words.measures(instance))
            if its.field != "vehicles"
        )
        self.vehicles.fill([Column.of("Vehicle and driver", names, 150), *figures], len(names))
        self.problems.addItems([*saving.problems] or ["Today's routes break no rule."])
        stops = (instance.stops[move.stop] for move in saving.moved)
        moves = [
            (stop.id, stop.name, names[move.old], names[move.new])
            for stop, move in zip(stops, saving.moved, strict=True)
        ]
        titles = ("Order", "Customer", "Today", self._name)
        self.moved.fill([_column(t, moves, at, False) for at, t in enumerate(titles)], len(moves))
        for at, number in ((1, len(saving.problems)), (2, len(moves))):
            self.tabs.setTabText(at, f"{self.tabs.tabText(at)} ({number:,})")


def _column(title: str, rows: Sequence[Sequence[str]], at: int, is_figure: bool) -> Column:
    cells = [cells[at] for cells in rows]
    return Column(title, cells.__getitem__, None if is_figure else lambda: cells, 100, is_figure)
