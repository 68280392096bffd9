"""The form of a whole experiment: what its runs share, and its methods."""

import re
from copy import deepcopy
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from routelab.app.window.lab.draft import Draft, Section
from routelab.app.window.lab.inputs import Entry, Pick, Tick, form, scrolling, written
from routelab.app.window.lab.instance_fields import InstanceFields
from routelab.app.window.lab.method_editor import MethodEditor
from routelab.instances.model import OBJECTIVES
from routelab.instances.travel import ROUNDINGS
from routelab.solvers.presets import flat
from routelab.solvers.registry import DEFAULT_SEARCH
from routelab.widgets.common.controls import button, column, holder, label, row, set_role, text_list
from routelab.widgets.common.fields import Option

_RULES = {"objective": OBJECTIVES, "rounding": ROUNDINGS}
_LIMIT = "A run ends at whichever limit comes first. Several values make a grid."
_SEEDS = "A count, such as 30, or the seeds themselves, such as 4, 8, 15."
_PLACE = re.compile(r"method (\d+)(?: \(['\"].*?['\"]\))?: |(read): ")


class DesignForm(QSplitter):
    """The fields of an experiment. They change the `draft` in place, one key at a time."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__(handleWidth=1, childrenCollapsible=False)
        self.draft = Draft(Section(), [], Path(), "")
        self.instances = InstanceFields(self)
        self.sources, self.reading = self.instances.sources, self.instances.reading
        self.editor, self.methods = MethodEditor(), text_list("Methods")
        self.entries = {"title": Entry("the file's name", words=True), "seeds": Entry("1", _SEEDS)}
        self.entries |= {key: Entry("no limit", _LIMIT) for key in ("seconds", "iterations")}
        self.entries["smallest_part"] = Entry("any", "Of a split order. It implies Split.")
        self.rules = {key: Pick() for key in _RULES}
        self.split = Tick("Let several vehicles share a stop's order.", "Split")
        self.add = button("Add", lambda: self._add(Section({"search": DEFAULT_SEARCH})))
        self.copy = button("Copy", lambda: self._add(deepcopy(self._chosen)))
        self.remove = button("Remove", self._remove)
        self._faulty, self._cause = -1, ""
        self._lay_out()
        shared: dict[str, Entry | Pick | Tick] = {**self.entries, **self.rules, "split": self.split}
        for key, field in shared.items():
            field.edited.connect(partial(self._edit, key))
        self.instances.edited.connect(self.edited)
        self.methods.currentRowChanged.connect(self._show_method)
        self.editor.edited.connect(self.edited)
        self.edited.connect(self._name_methods)

    def show_draft(self, draft: Draft) -> None:
        same, self.draft, values = draft.file == self.draft.file, draft, draft.top.values
        self.instances.show_draft(draft)
        for key, entry in self.entries.items():
            entry.show_value(values.get(key))
        for key, words in _RULES.items():
            options = [Option(None, "each instance's own"), *(Option(w, w) for w in words)]
            self.rules[key].show_value(values.get(key), options)
        self.split.show_value(values.get("split"))
        self._list_methods(self.methods.currentRow() if same and draft.file else 0)

    def mark(self, mistake: str) -> None:
        """Tint the field that a message of the check is about, or none for an empty one."""
        place = _PLACE.match(mistake)
        self._faulty = int(place[1]) - 1 if place and place[1] else -1
        self._cause = mistake[place.end() :] if place else mistake
        self._name_methods()
        shared = {**self.entries, **self.rules, "instances": self.sources.text}
        if self._faulty < 0:
            self._tint(self.reading if place else shared)
        else:
            self._tint_method()

    @property
    def _chosen(self) -> Section:
        return self.draft.methods[self.methods.currentRow()]

    def _lay_out(self) -> None:
        shared: dict[str, QWidget] = {**self.entries, **self.rules, "deliveries": self.split}
        shared["smallest part"] = shared.pop("smallest_part")
        left = scrolling(
            label("INSTANCES", "heading"),
            self.instances.list,
            label("EVERY RUN", "heading"),
            form({key.capitalize(): field for key, field in shared.items()}),
            self.instances.fold,
            growing=self.instances.list,
        )
        self.methods.setWordWrap(True)
        self.methods.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        buttons = row(self.add, self.copy, self.remove, spacing=6)
        heading = label("METHODS", "heading")
        middle = holder(column(heading, self.methods, buttons, margin=12, spacing=6))
        for part in (left, middle, scrolling(label("THE CHOSEN METHOD", "heading"), self.editor)):
            self.addWidget(part)
        self.setSizes([360, 300, 440])

    def _edit(self, key: str, value: Any) -> None:
        self.draft.top.put(key, value)
        self.edited.emit()

    def _add(self, section: Section) -> None:
        taken, name = [_name(each) for each in self.draft.methods], _name(section)
        if name in taken:
            names = (f"{name.rstrip('0123456789').strip()} {k}" for k in count(2))
            section.put("name", next(each for each in names if each not in taken))
        self.draft.methods.append(section)
        self._list_methods(len(taken))
        self.edited.emit()

    def _remove(self) -> None:
        self.draft.methods.remove(self._chosen)
        self._list_methods(self.methods.currentRow())
        self.edited.emit()

    def _list_methods(self, chosen: int) -> None:
        self._faulty = -1
        with QSignalBlocker(self.methods):
            self.methods.clear()
            self.methods.addItems([""] * len(self.draft.methods))
            self.methods.setCurrentRow(min(chosen, self.methods.count() - 1))
        self.remove.setEnabled(self.methods.count() > 1)
        self._name_methods()
        self._show_method()

    def _name_methods(self) -> None:
        for position, section in enumerate(self.draft.methods):
            values = section.values
            facts = {k: v for k, v in values.items() if k not in ("name", "set")}
            if "name" not in values:
                facts.pop("search", None)
            facts |= flat(values.get("set", {}))
            mistake = " (has a mistake)" if position == self._faulty else ""
            title = f"{position + 1}. {_name(section)}{mistake}"
            lines = (f"    {key} = {written(value)}" for key, value in facts.items())
            self.methods.item(position).setText("\n".join([title, *lines]))

    def _show_method(self) -> None:
        self._tint({})
        self.editor.show_method(self._chosen)
        self._tint_method()

    def _tint_method(self) -> None:
        here = self._faulty == self.methods.currentRow()
        self._tint({**self.editor.parameters, **self.editor.fields} if here else {})

    def _tint(self, fields: dict[str, Any]) -> None:
        """Mark the field whose key comes first in the error message."""
        for field in self.findChildren(QWidget):
            if field.property("role") == "wrong":
                set_role(field, "")
        named = {key.rpartition(".")[2].replace("-", "_"): field for key, field in fields.items()}
        if word := next((w for w in re.findall(r"\w+", self._cause) if w in named), None):
            set_role(named[word], "wrong")


def _name(section: Section) -> str:
    values = section.values
    search = None if values.get("search") == "none" else values.get("search", DEFAULT_SEARCH)
    return written(values.get("name") or search or values.get("constructor", "constructor"))
