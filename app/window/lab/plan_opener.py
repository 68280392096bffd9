"""Put a plan of the Lab on the main window's map."""

from dataclasses import fields
from typing import NamedTuple
from weakref import WeakSet

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.message_box import confirm
from routelab.app.window.common.tasks import TaskSlot
from routelab.app.window.document.document import Document
from routelab.app.window.document.opening import PASTED
from routelab.app.window.document.runs import RunEntry
from routelab.instances.model import Instance
from routelab.instances.model.working_day import objective_name
from routelab.instances.plan import Tours
from routelab.widgets.common.text import count


class Found(NamedTuple):
    """A plan with its instance, and what the list of runs is to say of it."""

    source: str
    instance: Instance
    tours: Tours
    name: str
    about: tuple[str, ...]


class PlanOpener(QObject):
    """Adds a plan to the open instance's runs, or opens its own. Asks before runs are lost."""

    shown = Signal()
    news = Signal(str)
    """A message for the main window's banner."""
    failed = Signal(str)

    def __init__(self, lab: QWidget, document: Document) -> None:
        super().__init__(lab)
        self._lab, self._document = lab, document
        self._ours: WeakSet[RunEntry] = WeakSet()
        self._slot = TaskSlot(document.tasks)

    def show(self, found: Found) -> None:
        opened = self._document.opened

        def decide(same: bool) -> None:
            if self._document.opened is opened:
                self._decide(found, same)
            else:
                self.show(found)

        self._slot.call(
            lambda task: bool(opened and alike(opened.scene.instance, found.instance)),
            decide,
            self.failed.emit,
        )

    def _decide(self, found: Found, same: bool) -> None:
        document = self._document
        own = [entry for entry in document.runs if entry not in self._ours]
        opened, wanted = document.opened, _rules(found.instance)
        if same and _rules(document.scene.instance) == wanted:
            self._add(found)
        elif same and (own or (opened and opened.source == PASTED)):
            self._add(found)
            news = f"This plan was made under {wanted}, but is shown under this window's rules."
            self.news.emit(news)
        elif opened and (own or opened.source == PASTED):
            lost = f" and discards its {count(len(own), 'run')}" if own else ""
            question = f"This plan is for another problem. Showing it closes {opened.name}{lost}."
            confirm(self._lab, question, "Show the plan", lambda: self._replace(found))
        else:
            self._replace(found)

    def _replace(self, found: Found) -> None:
        self._document.adopt(found.source, found.instance, then=lambda: self._add(found))

    def _add(self, found: Found) -> None:
        document = self._document
        if listed := [entry for entry in document.runs if entry.trace.about == found.about]:
            document.show_run(listed[0].trace.number)
        else:
            self._ours.add(document.add_run(found.name, found.about, found.tours))
        self.shown.emit()


def alike(one: Instance, other: Instance) -> bool:
    """Return whether two instances are one, apart from their names, objective and rounding."""
    parts = {each.name for each in fields(one)} - {"name", "notes", "objective", "travel"}
    legs = {each.name for each in fields(one.travel)} - {"rounding", "source", "streets"}
    return all(getattr(one, name) == getattr(other, name) for name in parts) and all(
        np.array_equal(getattr(one.travel, name), getattr(other.travel, name)) for name in legs
    )


def _rules(instance: Instance) -> str:
    return f"the objective {objective_name(instance)} and the rounding {instance.travel.rounding}"
