"""Buttons and questions. No dialog blocks the event loop, so work goes on behind it."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QPushButton, QWidget

_EXPERIMENTS = "Experiments (*.toml)"


def button(text: str, do: Callable[[], object] | None = None, help: str = "") -> QPushButton:
    """Return a button that calls `do`."""
    made = QPushButton(text)
    made.setToolTip(help)
    if do:
        made.clicked.connect(lambda: do())
    return made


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


def ask_files(parent: QWidget, title: str, chosen: Callable[[list[str]], None]) -> None:
    dialog = _dialog(parent, title, Path(), QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(chosen)
    dialog.open()


def ask_folder(parent: QWidget, title: str, start: Path, chosen: Callable[[str], None]) -> None:
    dialog = _dialog(parent, title, start, QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.fileSelected.connect(chosen)
    dialog.open()


def ask_experiment(parent: QWidget, start: Path, chosen: Callable[[str], None]) -> None:
    dialog = _dialog(parent, "Open an experiment", start, QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters([_EXPERIMENTS, "All files (*)"])
    dialog.fileSelected.connect(chosen)
    dialog.open()


def ask_where_to_save(parent: QWidget, file: Path, chosen: Callable[[str], None]) -> None:
    dialog = _dialog(parent, "Save the experiment", file.parent, QFileDialog.FileMode.AnyFile)
    dialog.setNameFilter(_EXPERIMENTS)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("toml")
    dialog.selectFile(file.name)
    dialog.fileSelected.connect(chosen)
    dialog.open()


def _dialog(parent: QWidget, title: str, start: Path, mode: QFileDialog.FileMode) -> QFileDialog:
    dialog = QFileDialog(parent.window(), title, str(start) if start != Path() else "")
    dialog.setFileMode(mode)
    dialog.finished.connect(dialog.deleteLater)
    return dialog
