"""The two questions about unsaved work. Neither blocks the event loop."""

from collections.abc import Callable, Mapping
from datetime import datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from routelab.instances.io.formats import names_project

Answer = Callable[[], object]
_ROLES = QMessageBox.ButtonRole


def ask_to_save(window: QWidget, name: str, save: Answer, discard: Answer) -> None:
    answers = {"&Save": save, "&Don't save": discard, "Cancel": lambda: None}
    more = "A project keeps the stops, the roads, the settings and every run."
    if not names_project(name):
        more += " It is a new file: what you opened stays as it is."
    _ask(window, f"Save your work on {name}?", more, answers)


def ask_to_recover(
    window: QWidget, name: str, when: datetime, recover: Answer, discard: Answer, later: Answer
) -> None:
    answers = {"&Recover": recover, "&Discard": discard, "Later": later}
    more = f"Routelab ended before it was saved. The copy is from {when:%Y-%m-%d, %H:%M}."
    _ask(window, f"Recover your work on {name}?", more, answers)


def _ask(window: QWidget, question: str, more: str, answers: Mapping[str, Answer]) -> None:
    """The answers are yes, no, and the one that closing the box gives."""
    box = QMessageBox(window)
    box.setWindowTitle("Unsaved work")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setInformativeText(more)
    roles = (_ROLES.AcceptRole, _ROLES.DestructiveRole, _ROLES.RejectRole)
    yes, no, neither = map(box.addButton, answers, roles)
    box.setDefaultButton(yes)
    box.setEscapeButton(neither)

    def answer() -> None:
        clicked = box.clickedButton()
        box.finished.disconnect(answer)  # quitting rejects every dialog, this one too
        box.deleteLater()
        [*answers.values()][0 if clicked is yes else 1 if clicked is no else 2]()

    box.finished.connect(answer)
    box.open()
