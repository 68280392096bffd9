"""The Lab's questions. No dialog blocks the event loop, so work goes on behind it."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget


def confirm(parent: QWidget, question: str, verb: str, do: Callable[[], object]) -> None:
    """Call `do` if the user presses the button `verb`."""
    choose(parent, question, {verb: do})


def choose(
    parent: QWidget,
    question: str,
    ways: Mapping[str, Callable[[], object]],
    cancelled: Callable[[], object] = lambda: None,
) -> None:
    """Offer a button for each of the `ways`, and call the one that is pressed."""
    cancel = QMessageBox.StandardButton.Cancel
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Lab", question, cancel, parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(verb, QMessageBox.ButtonRole.AcceptRole) for verb in ways]
    for each, do in zip(buttons, ways.values(), strict=True):
        each.clicked.connect(lambda _=False, do=do: do())
    box.setDefaultButton(cancel)
    box.finished.connect(lambda: box.clickedButton() in buttons or cancelled())
    box.finished.connect(box.deleteLater)
    box.open()
