"""A button for each what-if question, and under it the vehicle that it means or why it is off."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from routelab.instances.io.exports.text import one_line
from routelab.instances.io.exports.vehicles import vehicle_names
from routelab.instances.model import Instance
from routelab.solvers.what_if.questions import OF_A_VEHICLE, TITLES, Question
from routelab.widgets.common.controls import STRETCH, FormArea, button, column, label
from routelab.widgets.common.fields import Choice, Option
from routelab.widgets.common.theme import Theme

_SENSIBLE = Option(None, "The sensible one")


class WhatIfQuestions(FormArea):
    """`buttons` and `vehicles` are by a question's key."""

    asked = Signal(object)
    """A list of `Question`."""

    def __init__(self, instance: Instance) -> None:
        super().__init__()
        self._instance = instance
        self.buttons = {
            key: button(Question(key).title(instance), partial(self._ask, key)) for key in TITLES
        }
        self.vehicles = {key: Choice([_SENSIBLE, *self._options(key)]) for key in OF_A_VEHICLE}
        self.reasons = {key: label(role="small", wrap=True) for key in TITLES}
        self.all = button("Ask all", partial(self._ask, *TITLES), "Answer every question above")
        groups = []
        for key in TITLES:
            parts: list[QWidget] = [self.buttons[key], self.reasons[key]]
            if choice := self.vehicles.get(key):
                choice.setAccessibleName(f"{TITLES[key]}: which")
                choice.setHidden(len(instance.fleet) == 1)
                parts.append(choice)
            self.reasons[key].hide()
            groups.append(column(*parts, spacing=3))
        heading = label("WHAT IF", "heading")
        self.set_form(column(heading, *groups, self.all, STRETCH, margin=8, spacing=10))

    def set_theme(self, theme: Theme) -> None:
        self.setFixedWidth(theme.px(190))

    def settle(self, usual: Mapping[str, Question], refusals: Mapping[str, str]) -> None:
        """Name the vehicles that the user has left open, and turn off what does not apply."""
        for key, choice in self.vehicles.items():
            chosen = choice.currentData() or str(usual[key].vehicle)
            choice.offer(self._options(key))
            choice.choose(chosen)
            choice.setHidden(choice.isHidden() or bool(refusals[key]))
        for key, reason in refusals.items():
            self.buttons[key].setEnabled(not reason)
            self.reasons[key].setText(reason)
            self.reasons[key].setVisible(bool(reason))

    def _options(self, key: str) -> list[Option]:
        instance, why_not = self._instance, OF_A_VEHICLE[key]
        return [
            Option(str(kind), one_line(name), name, why_not(instance, kind)[:-1].lower() or None)
            for kind, name in enumerate(vehicle_names(instance))
        ]

    def _ask(self, *keys: str) -> None:
        def question(key: str) -> Question:
            kind = self.vehicles[key].currentData() if key in self.vehicles else None
            return Question(key, None if kind is None else int(kind))

        self.asked.emit([question(key) for key in keys if self.buttons[key].isEnabled()])
