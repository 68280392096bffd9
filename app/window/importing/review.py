"""What the user should check, under the table: bad rows, addresses, questions and notes."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from routelab.app.window.addresses.cases import tally
from routelab.app.window.importing.draft import Draft
from routelab.app.window.importing.wording import without_places
from routelab.instances.io.tables import SWAP_ROWS, Fault, Outcome
from routelab.instances.io.tables.looking_up import BY_ADDRESS, MAP_WOULD_PLACE
from routelab.widgets.common.controls import (
    FormArea,
    Line,
    column,
    discard,
    label,
    paragraph,
    row,
    set_role,
    slim_button,
)
from routelab.widgets.common.flags import without_flags
from routelab.widgets.common.question_list import QuestionList
from routelab.widgets.common.text import count, tooltip
from routelab.widgets.common.theme import Theme
from routelab.widgets.tables.table import Column, Table

_CARRIED = "for sheets and exports only"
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
        self.table.setAccessibleName("Bad rows")
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        help = "Exchange latitude and longitude in the rows that have them swapped"
        self.swap = slim_button("Swap their coordinates", lambda: draft.settle(SWAP_ROWS), help)
        self.fix = slim_button("Fix the cell", self._fix)
        self.leave = slim_button("Leave the row out", self._leave_one)
        self.leave_all = slim_button("Leave them all out", self._leave_all)
        buttons = self.swap, self.fix, self.leave, self.leave_all
        top = row(self.heading, *buttons, spacing=4, grow=self.heading)
        self.setLayout(column(top, self.table, spacing=4))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.table.item_picked.connect(self._pick)
        self.table.doubleClicked.connect(self.fix.click)
        self.hide()

    def refresh(self) -> None:
        preview = self._draft.preview
        faults = preview.outcome.faults if preview else ()
        # Sized before it is shown, or its first height would push the dialog off a low screen.
        self.table.setFixedHeight(self._theme.px(34 + 23 * min(len(faults), 4)))
        self.setVisible(bool(faults))
        self.swap.setVisible(any(fault.swapped and fault.kind == "stops" for fault in faults))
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


class AddressLine(QWidget):
    """Says how the addresses were found. It hides itself when the list needs none looked up."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self.words = paragraph()
        help = "See the addresses on the map, and choose where they are"
        self.review = slim_button("Review addresses\N{HORIZONTAL ELLIPSIS}", help=help)
        self.choose = slim_button("Choose a map\N{HORIZONTAL ELLIPSIS}")
        self.setLayout(row(self.words, self.choose, self.review, spacing=8, grow=self.words))
        self.hide()

    def refresh(self) -> None:
        draft = self._draft
        cases = draft.preview.cases if draft.preview else []
        self.setVisible(bool(cases))
        left = sum(not case.place(draft.picks) for case in cases)
        found = [tally(cases, draft.picks), f"{left:,} for you to place" if left else ""]
        addresses = f"{len(cases):,} address{'es' * (len(cases) != 1)}"
        if draft.source.finder or draft.picks:
            self.words.setText(f"{addresses}: {', '.join(filter(None, found))}.")
        else:
            self.words.setText(f"{addresses} without coordinates. A map would place them.")
        set_role(self.words, "bad" if left else "good")
        self.choose.setVisible(not draft.source.finder)
        self.review.setEnabled(not draft.busy)


class Notes(FormArea):
    """The open questions, and then what was let go, assumed or passed over."""

    def __init__(self, draft: Draft, theme: Theme) -> None:
        super().__init__()
        self.questions = QuestionList(theme)
        help = "Take back the answers, and the rules that were let go"
        self.again = slim_button("Ask again", draft.ask_again, help)
        self.lines: list[str] = []
        self._draft, self._theme = draft, theme
        self._asking, self._noting = label("QUESTIONS", "heading"), label("NOTES", "heading")
        self._paragraphs = column(spacing=4)
        heading = row(self._noting, self.again, spacing=8, grow=self._noting)
        layout = column(self._asking, self.questions, heading, self._paragraphs, spacing=4)
        layout.insertSpacing(2, 4)
        layout.addStretch()
        self.set_form(layout)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        self.questions.answered.connect(draft.settle)
        self.hide()

    def refresh(self) -> None:
        draft = self._draft
        outcome = draft.preview.outcome if draft.preview else Outcome()
        if not draft.busy:
            asked = self.questions.questions
            if self.questions.answers:  # a question that its answer did not settle starts afresh
                self.questions.ask(())
            self.questions.ask([without_places(its, draft.tables) for its in outcome.questions])
            if self.questions.questions != asked:
                self.verticalScrollBar().setValue(0)
        lines = [
            f"Answered: {answer.label}."
            for answer in draft.answers.settled
            if answer.flag != "let-go"
        ]
        said = (BY_ADDRESS, MAP_WOULD_PLACE)  # in the `AddressLine`
        if outcome.instance and not outcome.questions:
            lines += (f"Let go: {rule}." for rule in outcome.instance.let_go)
        lines += (
            f"Columns of the {kind} {_CARRIED if kind == 'stops' else 'not used'}: "
            f"{', '.join(names)}."
            for kind, names in outcome.unused.items()
            if names
        )
        lines += (without_flags(note) for note in outcome.warnings if not note.startswith(said))
        if len(lines) > _MOST_NOTES:
            lines[_MOST_NOTES:] = [f"And {len(lines) - _MOST_NOTES:,} more."]
        if lines != self.lines:
            self._fill(lines)
        for part in (self._asking, self.questions):
            part.setVisible(bool(self.questions.questions))
        self._noting.setVisible(bool(lines))
        self.again.setVisible(bool(draft.answers.settled))
        self.setVisible(bool(lines or self.questions.questions or draft.answers.settled))
        self.updateGeometry()

    def sizeHint(self) -> QSize:
        body = self.widget()
        needs = body.heightForWidth(self.width()) if body else 0
        return QSize(0, min(needs, self._theme.px(260 if self.questions.questions else 170)))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, min(self.sizeHint().height(), self._theme.px(50)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.updateGeometry()

    def _fill(self, lines: list[str]) -> None:
        self.lines = lines
        while (item := self._paragraphs.takeAt(0)) and (old := item.widget()):
            discard(old)
        for line in lines:
            self._paragraphs.addWidget(_paragraph(line))


def _paragraph(text: str) -> QWidget:
    if len(text) > _LONGEST_NOTE:
        text = text[:_LONGEST_NOTE] + "\N{HORIZONTAL ELLIPSIS}"
    return paragraph(text, selectable=True)
