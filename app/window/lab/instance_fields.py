"""The fields for the instances of an experiment or a tuning, and for how they are read."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from routelab.app.window.lab.draft import Draft, Section
from routelab.app.window.lab.inputs import Entry, Pairs, Sources, Tick, form, written
from routelab.instances.questions import Answer
from routelab.solvers.experiments import reading
from routelab.widgets.common.controls import Fold, column, holder, paragraph, slim_button
from routelab.widgets.common.text import count, shortened

_MOST_LINES = 6


class InstanceFields(QObject):
    """They change a draft's `instances`, `read` and `read_for` in place.

    `list` has the instances with the answers for single files, and `fold` has the table `read`.
    """

    edited = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.draft = Draft(Section(), [], Path.cwd(), "")
        self.sources = Sources()
        self.reading = {key: _field(key) for key in reading.OPTIONS}
        names = {key.replace("_", " ").capitalize(): field for key, field in self.reading.items()}
        self.fold = Fold("How every file is read", form(names))
        self.own = paragraph(role="small")
        help = "Their questions are then asked again"
        self.forget = slim_button("Forget these", self._forget, help)
        self.list = holder(column(self.sources, self.own, self.forget, spacing=6))
        self._unlisted: dict[str, Any] = {}
        """The entries of `read_for` whose line is gone, which may be only while it is retyped."""
        self.sources.edited.connect(self._edit_sources)
        for key, field in self.reading.items():
            field.edited.connect(partial(self._edit_reading, key))
        self.edited.connect(self._sum_up)
        self._sum_up()

    def show_draft(self, draft: Draft) -> None:
        self.draft, values, self._unlisted = draft, draft.top.values, {}
        self.sources.base = draft.base
        self.sources.show_value(values.get("instances"))
        for key, value in (dict.fromkeys(self.reading) | self._checked("read")).items():
            self.reading[key].show_value(value)
        self.fold.button.setChecked(bool(values.get("read")))
        self._sum_up()

    def answer(self, source: str, answers: Iterable[Answer]) -> None:
        """Keep the answers to one file's questions."""
        self.read_with(self.sources.line_for(source), *map(reading.of_answer, answers))

    def read_with(self, name: str, *options: reading.Reading) -> None:
        """Add to the options of one line of the instances."""
        table = self._own_readings
        own = reading.merged(reading.checked(table.pop(name, {})), *options)
        self.draft.top.put("read_for", table | {name: own})  # the last entry wins
        self.edited.emit()

    @property
    def _own_readings(self) -> dict[str, Any]:
        return dict(self.draft.top.values.get("read_for", {}))

    def _checked(self, key: str) -> dict[str, Any]:
        return reading.checked(self.draft.top.values.get(key, {}))

    def _edit_sources(self, lines: list[str] | None) -> None:
        """A file's own options leave the draft with the line that names it, and return with it."""
        before = reading.as_list(self.draft.top.values.get("instances"))
        table = self._own_readings | self._unlisted
        now, gone = lines or [], {*before, *self._unlisted}
        self._unlisted = {name: table.pop(name) for name in [*table] if name in gone - {*now}}
        self.draft.top.put("instances", lines)
        self.draft.top.put("read_for", table or None)
        self.edited.emit()

    def _edit_reading(self, key: str, value: Any) -> None:
        self.draft.top.put_within("read", key, value)
        self.edited.emit()

    def _forget(self) -> None:
        self.draft.top.put("read_for", None)
        self.edited.emit()

    def _sum_up(self) -> None:
        shared = self.draft.top.values.get("read", {})
        self.fold.sum_up(count(len(shared), "option") if shared else "", "changed")
        lines = [_in_words(name, own) for name, own in self._own_readings.items()]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = [f"And {len(lines) - _MOST_LINES + 1:,} more."]
        self.own.setText("\n".join(lines))
        for part in (self.own, self.forget):
            part.setVisible(bool(lines))


def _field(key: str) -> Entry | Tick:
    shape, kinds = reading.OPTIONS[key]
    help = f"The option {key} of routelab.read, and its flag of routelab solve"
    if kinds == (bool,):
        return Tick(help)
    if shape == "table":
        return Pairs(help, numbers=kinds != (str,))
    return Entry("", help, words=(shape, kinds) == ("one", (str,)))


def _in_words(name: str, own: dict[str, Any]) -> str:
    options = (
        f"{key} {Pairs.written(value) if isinstance(value, dict) else written(value)}"
        for key, value in own.items()
    )
    return shortened(f"{Path(name).name} is read with {', '.join(options)}", 160)
