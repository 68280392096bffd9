"""A table of results, whose rows may stand for runs."""

from functools import partial
from math import inf

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent

from routelab.solvers.experiments.analysis.tabular import Summary, shown
from routelab.widgets.common.text import tooltip
from routelab.widgets.tables.table import Column, Table


class SummaryTable(Table):
    """The chosen row stays chosen as others come in above it."""

    run_picked = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__("", fit_up_to=340)
        self.summary = Summary(name, "", (), ())
        self.setAccessibleName(name)
        self.clicked.connect(self._open)

    def present(self, summary: Summary) -> None:
        before, self.summary, cells = self.summary, summary, summary.naming
        if self.chosen is not None:
            name = before.rows[self.chosen][:cells]
            self.chosen = next((k for k, r in enumerate(summary.rows) if r[:cells] == name), None)
        self.fill(
            [self._column(k) for k in range(len(summary.header))], len(summary.rows), self._tip
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._open()
        else:
            super().keyPressEvent(event)

    def _column(self, at: int) -> Column:
        rows, title, words = self.summary.rows, self.summary.header[at], self.summary.worded[at]
        order = partial(self._order, at)
        return Column(title, lambda item: shown(rows[item][at]), order, 40, numeric=not words)

    def _order(self, at: int) -> list[str] | list[float]:
        cells = [row[at] for row in self.summary.rows]
        if self.summary.worded[at]:
            return [str(cell).casefold() for cell in cells]
        return [inf if cell is None else float(cell) for cell in cells]

    def _tip(self, item: int) -> str:
        words = [cell for cell in self.summary.rows[item] if isinstance(cell, str)]
        if self.summary.best:
            words.append(f"Click to open the plan of seed {self.summary.best[item].seed}")
        return tooltip(*words)

    def _open(self) -> None:
        if self.summary.best and self.chosen is not None:
            self.run_picked.emit(self.summary.best[self.chosen])
