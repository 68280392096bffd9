"""The questions that keep a file from being read."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from routelab.app.window.common.dialog import Dialog
from routelab.instances.questions import Answer, Question
from routelab.widgets.common.controls import STRETCH, FormArea, button, column, label, row
from routelab.widgets.common.question_list import QuestionList
from routelab.widgets.common.text import count, shortened

_WIDTH, _MOST_HEIGHT = 520, 380


class QuestionDialog(Dialog):
    """Asks the questions about the file `name`. Once all are answered, `take` gets the answers."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        questions: Sequence[Question],
        take: Callable[[tuple[Answer, ...]], object],
        cancelled: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(parent, "Questions about a file")
        theme, self._take = self.theme, take
        self.questions = QuestionList(theme)
        self.questions.ask(questions)
        self.go_on = button("Continue", self.accept, default=True)
        buttons = row(STRETCH, self.cancel, self.go_on, spacing=8)
        self.go_on.setEnabled(False)
        title = f"{count(len(questions), 'question')} about {shortened(name, 40)}"
        area = FormArea(column(self.questions, STRETCH))
        self.setLayout(column(label(title, "title"), area, buttons, margin=14, spacing=10))
        self.ensurePolished()  # the type size decides how the questions wrap
        height = min(self.questions.heightForWidth(theme.px(_WIDTH)), theme.px(_MOST_HEIGHT))
        self.resize(theme.px(_WIDTH + 28), height + theme.px(110))
        self.questions.answered.connect(self._allow)
        self.accepted.connect(self._announce)
        self.rejected.connect(cancelled)

    def _allow(self) -> None:
        self.go_on.setEnabled(self.questions.complete)

    def _announce(self) -> None:
        self._take(self.questions.answers)
