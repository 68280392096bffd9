"""What needs the user's eye, under the table: bad rows, questions and notes."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QScrollArea, QSizePolicy, QWidget

from routelab.app.window.importing.draft import Draft
from routelab.instances.tables import Fault, Question
from routelab.widgets.controls import Line, column, label, row
from routelab.widgets.fields import Choice, Option
from routelab.widgets.flags import without_flags
from routelab.widgets.table import Column, Table
from routelab.widgets.text import count, tooltip
from routelab.widgets.theme import Theme

_MOST_NOTES = 100
_LONGEST_NOTE = 2000


class BadRowList(QWidget):
    """Every fault of every table. It hides itself when there is none."""

    picked = Signal(object)
    """The `Fault` that the user looks at."""
    fix_wanted = Signal(object)

    def __init__(self, draft: Draft, theme: Theme) -> None:
        super().__init__()
        self._draft, self._theme = draft, theme
        self._faults: Sequence[Fault] = ()
        self.heading, self.table = Line("bad"), Table("", "framed")
        self.table.set_theme(theme)
        self.table.setAccessibleName("Bad rows")
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.fix, self.leave, self.leave_all = buttons = [
            QPushButton(text, autoDefault=False)
            for text in ("Fix the cell", "Leave the row out", "Leave them all out")
        ]
        for button in buttons:
            button.setObjectName("slim")
        top = row(self.heading, *buttons, spacing=4)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.table, spacing=4))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.table.item_picked.connect(self._pick)
        self.table.doubleClicked.connect(self.fix.click)
        self.fix.clicked.connect(self._fix)
        self.leave.clicked.connect(self._leave_one)
        self.leave_all.clicked.connect(self._leave_all)
        self.hide()

    def refresh(self) -> None:
        preview = self._draft.preview
        faults = preview.outcome.faults if preview else ()
        # Sized before it is shown, or its first height would push the dialog off a low screen.
        self.table.setFixedHeight(self._theme.px(30 + 23 * min(len(faults), 4)))
        self.setVisible(bool(faults))
        if preview is None or faults is self._faults:
            return
        self._faults = faults
        self.heading.setText(f"{count(preview.bad_rows, 'bad row')} to fix or to leave out")
        columns = [
            Column("Table", lambda k: faults[k].kind.capitalize(), width=50, numeric=False),
            Column("Row", lambda k: str(faults[k].row), width=40, numeric=False),
            Column("Column", lambda k: faults[k].column, width=95, numeric=False),
            Column("Value", lambda k: faults[k].value[:200] or "(empty)", width=95, numeric=False),
            Column("What is wrong", lambda k: without_flags(faults[k].cause), None, 240, False),
        ]
        chosen = min(self.table.chosen or 0, len(faults) - 1)
        self.table.fill(columns, len(faults), lambda k: tooltip(without_flags(str(faults[k]))))
        self.table.choose(chosen)

    def _pick(self, item: int) -> None:
        self.picked.emit(self._faults[item])

    def _fix(self) -> None:
        self.fix_wanted.emit(self._faults[self.table.chosen or 0])

    def _leave_one(self) -> None:
        fault = self._faults[self.table.chosen or 0]
        if table := self._draft.tables.get(fault.kind):
            self._draft.change(table.with_row(fault.row, left_out=True))

    def _leave_all(self) -> None:
        if preview := self._draft.preview:
            self._draft.change(
                *(
                    replace(table, left_out=table.left_out.union(preview.faults.get(kind, ())))
                    for kind, table in self._draft.tables.items()
                )
            )


class Notes(QScrollArea):
    """Questions, each with its answers, and then whatever was assumed or passed over."""

    def __init__(self, draft: Draft, theme: Theme) -> None:
        super().__init__()
        self.questions: dict[Choice, Question] = {}
        self.lines: list[str] = []
        self._draft, self._theme = draft, theme
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        self.hide()

    def refresh(self) -> None:
        questions: Sequence[Question] = ()
        lines = []
        if preview := self._draft.preview:
            questions, unused = preview.outcome.questions, preview.outcome.unused
            lines = [
                f"Columns of the {k} not used: {', '.join(unused[k])}." for k in unused if unused[k]
            ]
            lines += map(without_flags, preview.outcome.warnings)
        if len(lines) > _MOST_NOTES:
            lines[_MOST_NOTES:] = [f"And {len(lines) - _MOST_NOTES:,} more."]
        if lines != self.lines or list(questions) != list(self.questions.values()):
            self.lines = lines
            self._fill(questions)
        self.setVisible(bool(lines or questions))

    def sizeHint(self) -> QSize:
        body = self.widget()
        needs = body.heightForWidth(self.width()) if body else 0
        return QSize(0, min(needs, self._theme.px(170)))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, min(self.sizeHint().height(), self._theme.px(50)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.updateGeometry()

    def _fill(self, questions: Sequence[Question]) -> None:
        body, layout = QWidget(), column(spacing=4)
        self.questions = {}
        if questions:
            layout.addWidget(label("QUESTIONS", "heading"))
        for question in questions:
            answers = Choice(Option(*option) for option in question.options.items())
            answers.choose(question.assumed)
            answers.setAccessibleName(question.text)
            answers.setFixedWidth(self._theme.px(210))
            answers.activated.connect(self._answer)
            self.questions[answers] = question
            layout.addLayout(row(_paragraph(question.text, "changed"), answers, spacing=10))
        if self.lines:
            layout.addWidget(label("NOTES", "heading"))
        for line in self.lines:
            layout.addWidget(_paragraph(line, ""))
        layout.addStretch()
        body.setObjectName("form")
        body.setLayout(layout)
        if old := self.takeWidget():
            old.setParent(self)  # one of its lists may be sending the signal that led here
            old.deleteLater()
        self.setWidget(body)
        self.updateGeometry()

    def _answer(self) -> None:
        answers = self.sender()
        assert isinstance(answers, Choice)
        question = self.questions[answers]
        if table := self._draft.tables.get(question.kind):
            self._draft.change(table.with_answer(question, answers.currentData()))


def _paragraph(text: str, role: str) -> QWidget:
    if len(text) > _LONGEST_NOTE:
        text = text[:_LONGEST_NOTE] + "\N{HORIZONTAL ELLIPSIS}"
    made = label(text, role, wrap=True)
    made.setMinimumWidth(1)  # a long word must not widen the panel
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made
