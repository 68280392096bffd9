"""Questions about a file, each with its answers to choose from."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QButtonGroup, QLabel, QRadioButton, QWidget

from routelab.instances.questions import Answer, Question
from routelab.widgets.common.controls import column, discard, paragraph, row
from routelab.widgets.common.theme import Theme

_BUTTON_STYLE = """
QRadioButton::indicator {{
    width: {size}px; height: {size}px; border-radius: {radius}px;
    border: 1px solid {theme.muted}; background: {theme.surface};
}}
QRadioButton::indicator:checked {{
    background: qradialgradient(cx: 0.5, cy: 0.5, fx: 0.5, fy: 0.5, radius: 0.5,
        stop: 0.55 {theme.link}, stop: 0.65 {theme.surface});
}}
QRadioButton::indicator:checked, QRadioButton::indicator:focus {{ border-color: {theme.link}; }}
"""


class QuestionList(QWidget):
    """No answer is chosen at first. A choice can be changed for another, but not taken back.

    Its height follows from its width, so a long list belongs in a scroll area.
    """

    answered = Signal(object)
    """The `Answer` that was just chosen."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._blocks: dict[Question, _QuestionBlock] = {}
        self._layout = column(spacing=theme.px(10))
        self.setLayout(self._layout)
        radius = theme.px(7)
        self.setStyleSheet(_BUTTON_STYLE.format(theme=theme, radius=radius, size=2 * radius - 2))

    @property
    def questions(self) -> tuple[Question, ...]:
        """The questions that are shown."""
        return tuple(self._blocks)

    @property
    def answers(self) -> tuple[Answer, ...]:
        """The chosen answers, in the order of their questions."""
        return tuple(block.answer for block in self._blocks.values() if block.answer)

    @property
    def complete(self) -> bool:
        """Whether every question has an answer."""
        return len(self.answers) == len(self._blocks)

    def button(self, question: Question, answer: Answer) -> QRadioButton:
        """Return the button that chooses an answer."""
        return self._blocks[question].buttons[question.answers.index(answer)]

    def ask(self, questions: Sequence[Question]) -> None:
        """Show these questions only. Those that are shown already keep their answers."""
        old, self._blocks = self._blocks, {}
        for block in old.values():
            self._layout.removeWidget(block)
        for question in dict.fromkeys(questions):
            block = old.pop(question) if question in old else self._new_block(question)
            self._blocks[question] = block
            self._layout.addWidget(block)
        discard(*old.values())

    def _new_block(self, question: Question) -> "_QuestionBlock":
        block = _QuestionBlock(question)
        block.answered.connect(self.answered)
        return block


class _QuestionBlock(QWidget):
    answered = Signal(object)

    def __init__(self, question: Question) -> None:
        super().__init__()
        self.answer: Answer | None = None
        self.buttons = [QRadioButton() for _ in question.answers]
        self._question, self._group = question, QButtonGroup(self)
        text = paragraph(question.text, selectable=True)
        self.setLayout(layout := column(text, spacing=4))
        for index, answer in enumerate(question.answers):
            button = self.buttons[index]
            button.setAccessibleName(answer.label)
            button.setAccessibleDescription(question.text)
            self._group.addButton(button, index)
            line = row(button, _ButtonLabel(answer.label, button), spacing=2, grow=(0, 1))
            line.setAlignment(button, Qt.AlignmentFlag.AlignTop)
            line.setContentsMargins(8, 0, 0, 0)
            layout.addLayout(line)
        self._group.idToggled.connect(self._take)

    def _take(self, index: int, chosen: bool) -> None:
        if chosen:
            self.answer = self._question.answers[index]
            self.answered.emit(self.answer)


class _ButtonLabel(QLabel):
    """The words of a radio button, whose own text would not wrap."""

    def __init__(self, text: str, button: QRadioButton) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._button = button
        self.setMinimumWidth(1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._button.setFocus()
            self._button.click()
