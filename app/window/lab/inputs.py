"""The Lab's fields. Each emits `edited` only for a change that the user has made."""

import csv
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QMenu, QPlainTextEdit, QSizePolicy, QWidget

from routelab.app.window.common.file_dialogs import ask_files
from routelab.app.window.document.opening import SAMPLE
from routelab.instances.library.samples import SAMPLES
from routelab.solvers.experiments.execution.workers import MOST_WORKERS
from routelab.solvers.experiments.reading import as_list
from routelab.solvers.experiments.subjects import named_from
from routelab.solvers.method import Role
from routelab.solvers.recipes.method import Recipe
from routelab.widgets.common.controls import (
    STRETCH,
    FormArea,
    button,
    captioned,
    column,
    paragraph,
    row,
)
from routelab.widgets.common.fields import Choice, Number, Option
from routelab.widgets.common.text import tooltip
from routelab.widgets.panels.method_help import in_order
from routelab.widgets.panels.method_panel import spare_cores

_AS_READ = "as read"


class Entry(QLineEdit):
    """One value, or several between commas. Empty is None. With `words`, it is all one text."""

    edited = Signal(object)

    def __init__(self, hint: str = "", help: str = "", *, words: bool = False) -> None:
        super().__init__(placeholderText=hint)
        self._words = words
        self.setToolTip(tooltip(*help.splitlines()) if help else "")
        self.textEdited.connect(self._announce)

    def show_value(self, value: Any) -> None:
        if self._words:
            self.setText(value or "")
        else:
            alone = isinstance(value, list) and len(value) == 1
            self.setText(f"{written(value)}," if alone else written(value))
        self.setCursorPosition(0)

    def _announce(self, text: str) -> None:
        self.edited.emit((text.strip() or None) if self._words else _parsed(text.strip()))


class Pairs(Entry):
    """A table of names and values, as `id=Order; delivery=Weight,Volume`."""

    def __init__(self, help: str, *, numbers: bool) -> None:
        super().__init__("name=value; name=value", help)
        self._numbers = numbers

    @staticmethod
    def written(table: Mapping[str, Any]) -> str:
        """Return a table as it is typed."""
        return written([f"{name}={value}" for name, value in table.items()], ";")

    def show_value(self, value: Any) -> None:
        self.setText(self.written(value or {}))
        self.setCursorPosition(0)

    def _announce(self, text: str) -> None:
        cells = next(csv.reader([text.replace("\n", " ")], delimiter=";", skipinitialspace=True))
        pairs = [cell.partition("=") for cell in cells if cell.strip()]
        parse = _value if self._numbers else str
        table = {name.strip(): parse(value.strip()) for name, _, value in pairs}
        # Text that is no table is passed on as it is, for the check to refuse.
        self.edited.emit((table or None) if all(equals for _, equals, _ in pairs) else text)


class Tick(QCheckBox):
    """A switch. Off is None."""

    edited = Signal(object)

    def __init__(self, help: str, text: str = "") -> None:
        super().__init__(text)
        self.setToolTip(help)
        self.clicked.connect(self._announce)

    def show_value(self, value: Any) -> None:
        self.setChecked(bool(value))

    def _announce(self) -> None:
        self.edited.emit(self.isChecked() or None)


class Pick(Choice):
    """A choice that can also show what only a file can say, such as a list of searches."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._read: Any = None
        self.currentIndexChanged.connect(self._announce)

    def show_value(self, value: Any, options: list[Option]) -> None:
        """None is the first option."""
        self.offer(options)
        if value is not None and not self.choose(value):
            self._read = value
            self.offer([*options, Option(_AS_READ, written(value))])
            self.choose(_AS_READ)

    def _announce(self) -> None:
        self.edited.emit(self._read if self.currentData() == _AS_READ else self.currentData())


class Sources(QWidget):
    """Instances, one to a line. A chosen file that lies under `base` is named from there."""

    edited = Signal(object)
    added = Signal(object)
    """The lines of the files that the user has chosen."""

    def __init__(self) -> None:
        super().__init__()
        self.base = Path.cwd()
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setPlaceholderText("One to a line: a file, a project, R1*.txt or sample:town")
        self.text.setAccessibleName("Instances")
        self.text.setMinimumHeight(72)
        self.text.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.files = button("Add files...", partial(ask_files, self, "Add instances", self._take))
        self.samples, menu = button("Add a sample"), QMenu(self)
        for sample in SAMPLES:
            menu.addAction(sample.title, partial(self.add, [SAMPLE + sample.name]))
        self.samples.setMenu(menu)
        help = "The main window's, with its columns' roles, roads, edits and rules as they are now"
        self.open_instance = button("Add the open instance", help=help)
        buttons = row(self.files, self.samples, spacing=6)
        self.setLayout(column(self.text, buttons, self.open_instance, spacing=6))
        self.text.textChanged.connect(lambda: self.edited.emit(self.lines or None))

    @property
    def lines(self) -> list[str]:
        return [line.strip() for line in self.text.toPlainText().splitlines() if line.strip()]

    def show_value(self, value: Any) -> None:
        with QSignalBlocker(self.text):
            self.text.setPlainText("\n".join(as_list(value)))

    def line_for(self, source: str) -> str:
        """Return the line that names a file."""
        return named_from(self.base, source)

    def add(self, lines: Iterable[str], in_place_of: str = "") -> None:
        kept = (line for line in self.lines if line != in_place_of)
        self.text.setPlainText("\n".join(dict.fromkeys([*kept, *lines])))

    def _take(self, names: list[str]) -> None:
        self.add(lines := [*map(self.line_for, names)])
        self.added.emit(lines)


class WorkerFields:
    """The fields that say where runs are made: by local `workers`, or by a Dask `scheduler`."""

    def __init__(self) -> None:
        self.workers = Number(1, MOST_WORKERS, spare_cores(), whole=True)
        self.workers.setToolTip("Processes on this machine. Each makes one run at a time.")
        help = "The address of a Dask scheduler, such as tcp://host:8786"
        self.scheduler = Entry("none: this machine", help, words=True)
        self.scheduler.textChanged.connect(
            lambda text: self.workers.setDisabled(bool(text.strip()))
        )

    def chosen(self) -> dict[str, Any]:
        """Return the arguments for the runner or the tuner."""
        self.workers.interpretText()
        address = self.scheduler.text().strip()
        return {
            "count": None if address else int(self.workers.value()),
            "scheduler": address or None,
        }


def written(value: Any, between: str = ",") -> str:
    """Return one value or a list as it is typed."""
    texts = (str(each).lower() if isinstance(each, bool) else str(each) for each in as_list(value))
    quoted = ('"' + t.replace('"', '""') + '"' if between in t else t for t in texts)
    return f"{between} ".join(quoted)


def method_options(role: Role) -> list[Option]:
    """Return a role's methods without the recipes, which a worker cannot load."""
    known = (method for method in in_order(role) if not isinstance(method, Recipe))
    return [Option(m.name, m.name, m.summary, note=m.title) for m in known]


def form(lines: Mapping[str, QWidget] | Iterable[tuple[str, QWidget]]) -> QWidget:
    """Return fields beside their names."""
    pairs = lines.items() if isinstance(lines, Mapping) else lines
    return captioned(((paragraph(name), field) for name, field in pairs), (2, 3))


def scrolling(*parts: QWidget, growing: QWidget | None = None) -> FormArea:
    """Return parts one below the other. Spare height goes to `growing`, or to the end."""
    end = [] if growing else [STRETCH]
    return FormArea(column(*parts, *end, margin=12, spacing=6, grow=growing))


def _parsed(text: str) -> Any:
    cells = next(csv.reader([" ".join(text.strip("[]").split())], skipinitialspace=True), [])
    values = [_value(cell.strip()) for cell in cells if cell.strip()]
    return (values or None) if len(cells) != 1 or not values or text[0] == "[" else values[0]


def _value(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)
