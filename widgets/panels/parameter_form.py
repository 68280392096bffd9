"""A form generated from a method's declared parameters."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QLabel, QLineEdit, QSizePolicy, QWidget

from routelab.solvers.neighbourhood.exchanges import MOVES
from routelab.solvers.neighbourhood.params import SET_UPS
from routelab.solvers.parameters import Parameter, Tunable, Value
from routelab.widgets.common.controls import Fold, Line, captioned, column, paragraph, set_role
from routelab.widgets.common.fields import Choice, Number, Option
from routelab.widgets.common.text import tooltip

Field = QCheckBox | Choice | Number | QLineEdit


class ParameterForm(QWidget):
    """One field for each parameter. A label is tinted while its value differs from the preset."""

    changed = Signal(str, object, str)
    """The key `method.name`, the new value and the parameter's label."""

    def __init__(self, method: Tunable, preset: str) -> None:
        super().__init__()
        self.method = method
        self.fields: dict[str, Field] = {}
        self._labels: dict[str, QLabel] = {}
        self._preset: dict[str, Value] = {}
        self._values: dict[str, Value] = {}
        self.folds: dict[str, Fold] = {}
        heading = Line("heading")
        heading.setText(method.title.upper())
        heading.setToolTip(tooltip(method.summary, method.paper, heading=method.title))
        layout = column(heading, spacing=4)
        layout.setContentsMargins(0, 12, 0, 0)
        for group, parameters in groupby(method.parameters, lambda parameter: parameter.group):
            part = self._part([*parameters])
            if group:
                part = self.folds[group] = Fold(group, part)
            layout.addWidget(part)
        about = paragraph(f"{method.summary} {method.paper}".strip(), "small")
        layout.addWidget(about)
        self.setLayout(layout)
        self.reset(preset)

    def changes(self) -> dict[str, Value]:
        """Return the values that differ from the preset, by key."""
        differing = (name for name, value in self._values.items() if value != self._preset[name])
        return {f"{self.method.name}.{name}": self._values[name] for name in differing}

    def reset(self, preset: str) -> None:
        """Put a preset's values into the fields, without a signal."""
        self._preset = self.method.preset(preset)
        self._values = dict(self._preset)
        for name, value in self._values.items():
            self._show(name, value)
        self._sum_up()

    def put(self, name: str, value: Value) -> None:
        """Change one value, without a signal."""
        self._values[name] = value
        self._show(name, value)
        self._sum_up()

    def _show(self, name: str, value: Value) -> None:
        set_role(self._labels[name], "" if value == self._preset[name] else "changed")
        with QSignalBlocker(field := self.fields[name]):
            if isinstance(field, QCheckBox):
                field.setChecked(bool(value))
            elif isinstance(field, Choice):
                field.choose(str(value))
            elif isinstance(field, QLineEdit):
                field.setText(str(value))
            else:
                field.setValue(float(value))

    def _part(self, parameters: Sequence[Parameter]) -> QWidget:
        for parameter in parameters:
            field = self.fields[parameter.name] = self._field(parameter)
            field.setToolTip(_help(self.method, parameter))
            self._labels[parameter.name] = paragraph(parameter.label)
        return captioned(((self._labels[p.name], self.fields[p.name]) for p in parameters), (8, 6))

    def _sum_up(self) -> None:
        """Say what each group hides, and grey out the switches that a set-up overrides."""
        set_up = self._values.get("set_up") if self.folds else None
        overridden = MOVES if set_up in SET_UPS else ()
        for group, fold in self.folds.items():
            names = [each.name for each in self.method.parameters if each.group == group]
            for name in names:
                self.fields[name].setEnabled(name not in overridden)
                self._labels[name].setEnabled(name not in overridden)
            on = sum(self._values[name] is True for name in names if name in (*MOVES, "stringing"))
            changed = sum(self._values[name] != self._preset[name] for name in names)
            words = [str(set_up) if overridden else f"{on} on"] if "set_up" in names else []
            words += [f"{changed} changed"] if changed else []
            fold.sum_up(", ".join(words), "changed" if changed else "note")

    def _field(self, parameter: Parameter) -> Field:
        edited = partial(self._edited, parameter)
        if parameter.kind == "bool":
            box = QCheckBox()
            box.toggled.connect(edited)
            return box
        if parameter.kind == "choice":
            choice = Choice(Option(word, word) for word in parameter.choices)
            choice.currentTextChanged.connect(edited)
            return choice
        if parameter.kind == "text":
            line = QLineEdit()
            line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            line.editingFinished.connect(lambda: edited(line.text()))
            return line
        number = Number(parameter.low, parameter.high, whole=parameter.kind == "int")
        number.valueChanged.connect(edited)
        return number

    def _edited(self, parameter: Parameter, given: object) -> None:
        name, value = parameter.name, parameter.parse(given)
        if value == self._values[name]:
            return
        self._values[name] = value
        set_role(self._labels[name], "" if value == self._preset[name] else "changed")
        self._sum_up()
        self.changed.emit(f"{self.method.name}.{name}", value, parameter.label)


def _help(method: Tunable, parameter: Parameter) -> str:
    numeric = parameter.kind in ("int", "float")
    span = f"From {parameter.low:g} to {parameter.high:g}. " if numeric else ""
    paper = method.preset("paper")[parameter.name]
    return tooltip(
        parameter.help,
        f"{span}Default: {paper}."
        if paper == parameter.default
        else f"{span}Tuned: {parameter.default}. Paper: {paper}.",
        f"On the command line: --set {parameter.name}=VALUE",
        heading=parameter.label,
    )
