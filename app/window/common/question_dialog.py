"""The questions that keep a file from being read."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from routelab.instances.questions import Question
from routelab.widgets.common.controls import STRETCH, FormArea, column, label, row
from routelab.widgets.common.question_list import QuestionList
from routelab.widgets.common.text import count, shortened
from routelab.widgets.common.theme import Theme

_WIDTH, _MOST_HEIGHT = 520, 380


class QuestionDialog(QDialog):
    """Asks the questions about the file `name`. It can be accepted once all are answered."""

    settled = Signal(object)
    """A tuple with an `Answer` for each question."""

    def __init__(
        self, parent: QWidget, theme: Theme, name: str, questions: Sequence[Question]
    ) -> None:
        super().__init__(parent)
        self.questions = QuestionList(theme)
        self.questions.ask(questions)
        self.go_on, cancel = QPushButton("Continue"), QPushButton("Cancel", autoDefault=False)
        buttons = row(STRETCH, cancel, self.go_on, spacing=8)
        self.go_on.setDefault(True)
        self.go_on.setEnabled(False)
        title = f"{count(len(questions), 'question')} about {shortened(name, 40)}"
        area = FormArea(column(self.questions, STRETCH))
        self.setLayout(column(label(title, "title"), area, buttons, margin=14, spacing=10))
        self.setWindowTitle("Questions about a file")
        self.ensurePolished()  # the type size decides how the questions wrap
        height = min(self.questions.heightForWidth(theme.px(_WIDTH)), theme.px(_MOST_HEIGHT))
        self.resize(theme.px(_WIDTH + 28), height + theme.px(110))
        self.questions.answered.connect(self._allow)
        self.go_on.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        self.accepted.connect(self._announce)
        self.finished.connect(self.deleteLater)

    def _allow(self) -> None:
        self.go_on.setEnabled(self.questions.complete)

    def _announce(self) -> None:
        self.settled.emit(self.questions.answers)
