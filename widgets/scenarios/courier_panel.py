"""The independent and the cooperative plan side by side."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.outcome import MODELS, Comparison, Result
from routelab.widgets.common.controls import (
    STRETCH,
    Line,
    Switch,
    column,
    grid,
    label,
    paragraph,
    set_role,
)
from routelab.widgets.common.text import DASH, count, number
from routelab.widgets.panels.notes import Notes

_ROWS: dict[str, Callable[[Result], str]] = {
    "Cost a month": lambda its: number(its.figures.cost, 0),
    "Bound": lambda its: DASH if its.bound is None else number(its.bound, 0),
    "Gap": lambda its: DASH if its.gap is None else f"{100 * its.gap:.2f} %",
    "Proven": lambda its: "optimal" if its.optimal else "no",
    "Vans": lambda its: number(its.figures.vans),
    "Couriers": lambda its: number(its.figures.couriers),
    "Hand-overs": lambda its: number(its.figures.count("hand-over")),
    "Rides back": lambda its: number(its.figures.count("ride")),
}


class CourierPanel(QWidget):
    """`cells` has the label of each figure, by its row's title and its model."""

    def __init__(self) -> None:
        super().__init__()
        self.saving, self.notes = Line("figure", shrink=True), Notes()
        self.change, self.remark = paragraph(role="note"), paragraph(role="note")
        tips = (
            "Show the plan in which each works alone",
            "Show the plan with hand-overs and rides",
        )
        self.switch = Switch(dict(zip(map(str.title, MODELS), tips, strict=True)))
        self.switch.buttons["Cooperative"].setChecked(True)
        self.cells = {(title, model): label() for title in _ROWS for model in MODELS}
        head = [label(), *(label(model.title(), "heading") for model in MODELS)]
        lines = ([label(t, "note"), *(self.cells[t, model] for model in MODELS)] for t in _ROWS)
        table = grid([head, *lines], spacing=6, figures=True)
        table.setContentsMargins(0, 10, 0, 10)
        top = label("COOPERATION SAVES A MONTH", "heading"), self.saving, self.change
        rest = self.switch, table, self.remark, self.notes
        self.setLayout(column(*top, *rest, STRETCH, margin=12, spacing=6))

    @property
    def model(self) -> str:
        """The model whose plan is to be shown."""
        return self.switch.word.lower()

    def show_case(self, case: Case) -> None:
        self.notes.show_input(case.instance)
        self.saving.setText(DASH)
        self.change.setText("Press Run to plan with and without hand-overs and rides.")
        self.remark.setText("")
        for cell in self.cells.values():
            cell.setText(DASH)
            set_role(cell, "")

    def show_outcome(self, outcome: Comparison) -> None:
        for (title, model), cell in self.cells.items():
            result = outcome.results[model]
            cell.setText(_ROWS[title](result))
            set_role(cell, "good" if title == "Proven" and result.optimal else "")
        if outcome.proven:
            self.saving.setText(f"{number(outcome.saving, 0)}  ({outcome.saving_percent:.1f} %)")
            self.change.setText(_change(outcome))
        else:
            self.saving.setText("Not proven")
            self.change.setText(outcome.doubt(lambda amount: number(amount, 0)))
        self.remark.setText(_remark(outcome))


def _change(outcome: Comparison) -> str:
    alone, together = outcome.independent.figures, outcome.cooperative.figures
    changes = {"van": together.vans - alone.vans, "courier": together.couriers - alone.couriers}
    words = [
        f"{count(abs(by), who)} {'more' if by > 0 else 'fewer'}"
        for who, by in changes.items()
        if by
    ]
    return ", ".join(words) or "The same staff"


def _remark(outcome: Comparison) -> str:
    results, trips = outcome.results.values(), count(outcome.trips, "possible trip")
    if outcome.doing:
        return f"{outcome.doing}\N{HORIZONTAL ELLIPSIS}"
    if outcome.proven:
        return f"Both are the cheapest that {trips} allow. That took {outcome.seconds:.1f} s."
    if not all(result.complete for result in results):
        return (
            "Not proven: there are too many groups to list them all, so only some were "
            "tried. Shorter windows or fewer customers make fewer."
        )
    return "Not proven: the run ended first. More seconds may settle it."
