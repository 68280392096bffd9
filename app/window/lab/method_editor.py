"""The form of one `[[method]]`."""

from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.lab.draft import Section
from routelab.app.window.lab.inputs import Entry, Pick, form, method_options, written
from routelab.instances.errors import InputError
from routelab.solvers import presets, registry
from routelab.solvers.experiments.reading import as_list
from routelab.solvers.method import PRESETS, Method
from routelab.solvers.parameters import Parameter, Value
from routelab.solvers.presets import flat
from routelab.widgets.common.controls import Fold, column, discard, holder, label
from routelab.widgets.common.fields import Option

_OWN_LIMIT = "A limit of its own replaces both limits of the experiment."
_GRID = "Empty is the preset's value. Several values, such as 3, 10, 30, make a grid."


class MethodEditor(QWidget):
    """`fields` has the method's own keys, and `parameters` those of its table `set`."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._section = Section()
        self._set_aside: dict[str, Any] = {}
        self.picks = {key: Pick() for key in ("constructor", "search", "preset")}
        self.entries = {"name": Entry("that of the search", words=True)}
        self.entries |= {
            key: Entry("the experiment's", _OWN_LIMIT) for key in ("seconds", "iterations")
        }
        self.fields: dict[str, Entry | Pick] = {
            "name": self.entries["name"],
            **self.picks,
            **self.entries,
        }
        self.parameters: dict[str, Entry] = {}
        self._sheet = QWidget()
        top = form({key.capitalize(): field for key, field in self.fields.items()})
        self._layout = column(top, self._sheet, spacing=12)
        self.setLayout(self._layout)
        for key, field in self.fields.items():
            field.edited.connect(partial(self._edit, key))

    def show_method(self, section: Section) -> None:
        self._section, self._set_aside = section, {}
        for key, entry in self.entries.items():
            entry.show_value(section.values.get(key))
        self.show_choices()
        self._lay_out()

    def show_choices(self) -> None:
        """List the methods, and the presets that are saved by now."""
        values = self._section.values
        automatic = Option(None, "automatic", note="Whichever default suits the instance")
        searches = [*method_options("search"), Option("none", "none", note="Keep the first plan")]
        options = {
            "constructor": [automatic, *method_options("constructor")],
            "search": searches if "search" in values else [Option(None, "the preset's"), *searches],
            "preset": [Option(name, name) for name in (*PRESETS, *presets.names())],
        }
        for key, pick in self.picks.items():
            pick.show_value(values.get(key), options[key])

    def _edit(self, key: str, value: Any) -> None:
        section = self._section
        section.put(key, value)
        if key in self.picks:
            if key == "preset" and isinstance(value, str) and value not in PRESETS:
                with suppress(InputError):  # the check reports it
                    saved = presets.load(value)
                    section.put("search", saved.search)
                    section.put("constructor", saved.constructor)
                self.show_choices()
            self._set_unused_aside()
            self._lay_out()
        self.edited.emit()

    def _edit_parameter(self, key: str, value: Any) -> None:
        self._section.put_within("set", key, value)
        self.edited.emit()

    def _set_unused_aside(self) -> None:
        """Put aside the values that the methods now chosen lack, until they are chosen again."""
        methods = [method for method, _ in self._methods()]
        if "constructor" not in self._section.values:
            methods += [registry.find("constructor", name) for name in ("savings", "insertion")]
        given = self._set_aside | flat(self._section.values.get("set", {}))
        fit = [k for k in given if any(_means(k, m, p) for m in methods for p in m.parameters)]
        self._set_aside = {key: value for key, value in given.items() if key not in fit}
        self._section.put("set", {key: given[key] for key in fit} or None)

    def _methods(self) -> list[tuple[Method, dict[str, Value]]]:
        """Return the search and the constructor with their values. Of a list, the first counts."""
        first = {
            key: next(iter(as_list(self._section.values.get(key))), None) for key in self.picks
        }
        try:
            chosen = presets.settings(first.pop("preset") or "tuned", **first, parameters={})
            methods = [registry.find("search", chosen.search)] if chosen.search else []
            methods += [registry.find("constructor", c) for c in as_list(chosen.constructor)]
        except InputError:
            if not first["search"] or first["search"] == "none":
                return []
            method = registry.find("search", first["search"])
            return [(method, method.preset("tuned"))]
        saved = chosen.parameters
        return [
            (m, {k: saved.get(f"{m.name}.{k}", v) for k, v in m.preset(chosen.preset).items()})
            for m in methods
        ]

    def _lay_out(self) -> None:
        given, methods = flat(self._section.values.get("set", {})), self._methods()
        names = [p.name for method, _ in methods for p in method.parameters]
        self.parameters, parts = {}, list[QWidget]([label(_GRID, "small", wrap=True)])

        def entry(key: str, hint: str = "", help: str = "") -> Entry:
            made = self.parameters[key] = Entry(hint, help)
            made.show_value(given.get(key))
            made.edited.connect(partial(self._edit_parameter, key))
            return made

        def line(method: Method, parameter: Parameter, preset: Value) -> tuple[str, Entry]:
            name, free = parameter.name, (k for k in given if k not in self.parameters)
            new = name if names.count(name) == 1 else f"{method.name}.{name}"
            key = next((k for k in free if _means(k, method, parameter)), new)
            return parameter.label, entry(key, written(preset).removesuffix(".0"), _help(parameter))

        for method, preset in methods:
            parts += (
                [label(method.title.upper(), "heading", wrap=True)] if method.parameters else []
            )
            for group, parameters in groupby(method.parameters, lambda each: each.group):
                lines = [line(method, each, preset[each.name]) for each in parameters]
                part = form(lines)
                if group:
                    part = Fold(group, part)
                    part.button.setChecked(any(field.text() for _, field in lines))
                parts.append(part)
        if others := [key for key in given if key not in self.parameters]:
            parts += [label("OTHER PARAMETERS", "heading"), form({k: entry(k) for k in others})]
        discard(self._sheet)
        self._sheet = holder(column(*parts, spacing=6))
        self._layout.addWidget(self._sheet)


def _means(key: str, method: Method, parameter: Parameter) -> bool:
    return key.removeprefix(f"{method.name}.").replace("-", "_") == parameter.name


def _help(parameter: Parameter) -> str:
    span = f"From {parameter.low:g} to {parameter.high:g}."
    takes = {
        "bool": "true or false.",
        "choice": f"One of {', '.join(parameter.choices)}.",
        "text": "",
    }
    return f"{parameter.help}\n{takes.get(parameter.kind, span)}\nIn the file: {parameter.name}"
