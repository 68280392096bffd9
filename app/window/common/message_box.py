"""Questions with a button for each answer. None blocks the event loop, so work goes on behind."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from routelab.widgets.common.controls import Do

_ROLES = QMessageBox.ButtonRole


def ask(
    parent: QWidget, question: str, answers: Mapping[str, Do], more: str = "", default: int = -1
) -> None:
    """Call the answer whose button is pressed. Closing the box gives the last one."""
    box = QMessageBox(parent.window(), text=question, informativeText=more)
    box.setWindowTitle("Routelab")
    box.setTextFormat(Qt.TextFormat.PlainText)
    roles = [_ROLES.AcceptRole, *[_ROLES.DestructiveRole] * (len(answers) - 2), _ROLES.RejectRole]
    buttons = list(map(box.addButton, answers, roles))
    box.setDefaultButton(buttons[default])
    box.setEscapeButton(buttons[-1])

    def answer() -> None:
        pressed = (at for at, each in enumerate(buttons) if each is box.clickedButton())
        box.finished.disconnect(answer)  # quitting rejects every dialog, this one too
        box.deleteLater()
        [*answers.values()][next(pressed, -1)]()

    box.finished.connect(answer)
    box.open()


def confirm(parent: QWidget, question: str, verb: str, do: Do) -> None:
    """Call `do` if the user presses the button `verb`."""
    ask(parent, question, {verb: do, "Cancel": lambda: None})
