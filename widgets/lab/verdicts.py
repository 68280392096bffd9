"""Results in sentences: the tests, and advice that can be run."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from routelab.instances.io.exports.text import one_line
from routelab.solvers.experiments.analysis.multistart import Advice
from routelab.solvers.experiments.analysis.tabular import Summary
from routelab.widgets.common.controls import button, column, paragraph, row
from routelab.widgets.common.theme import Theme
from routelab.widgets.lab.summary_table import SummaryTable


class AdviceByInstance(NamedTuple):
    """Advice for each instance that has a row in `table`, or why there is none for it."""

    table: Summary
    advice: Mapping[str, Advice | str]
    overall: str = ""


class Sentences(QPlainTextEdit):
    """Paragraphs of plain text, which stay where they are scrolled to."""

    def __init__(self, name: str) -> None:
        super().__init__(readOnly=True)
        self.setAccessibleName(name)
        self.setStyleSheet("QPlainTextEdit { border: none; }")

    def set_theme(self, theme: Theme) -> None:
        self.document().setDocumentMargin(theme.px(12))

    def present(self, sentences: Sequence[str]) -> None:
        if (text := "\n\n".join(map(one_line, sentences))) != self.toPlainText():
            scrolled = self.verticalScrollBar().value()
            self.setPlainText(text)
            self.verticalScrollBar().setValue(scrolled)


class AdviceView(QWidget):
    """The advice for the chosen instance, above a row for each."""

    advice_wanted = Signal(str, object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.overall, self.sentence = (paragraph(selectable=True) for _ in range(2))
        help = "Make these runs with new seeds, and show the best plan"
        self.button, self.table = button("Run this advice", self._want, help), SummaryTable(name)
        self._advice: Mapping[str, Advice | str] = {}
        line = row(self.sentence, self.button, spacing=16, grow=self.sentence)
        words = column(self.overall, line, margin=12, spacing=10)
        self.setLayout(column(words, self.table, grow=self.table))
        self.table.item_picked.connect(self._tell)

    def present(self, found: AdviceByInstance) -> None:
        self._advice = found.advice
        self.overall.setText(found.overall)
        self.overall.setVisible(bool(found.overall))
        self.table.present(found.table)
        self.table.choose(self.table.chosen or 0)
        self._tell()

    @property
    def _instance(self) -> str:
        return str(self.table.summary.rows[self.table.chosen or 0][0])

    def _tell(self) -> None:
        advice = self._advice[self._instance]
        self.sentence.setText(one_line(advice if isinstance(advice, str) else advice.sentence))
        self.button.setEnabled(isinstance(advice, Advice))

    def _want(self) -> None:
        self.advice_wanted.emit(self._instance, self._advice[self._instance])
