"""A command of the window, and the table that keeps a `QAction` for each."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence


@dataclass(frozen=True)
class Action:
    """`enabled`, `checked` and `retitle` are called again whenever the window's state changes."""

    id: str
    title: str
    do: Callable[[], object]
    keys: str = ""
    help: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], object] | None = None
    retitle: Callable[[], str] | None = None


def toggle(
    id: str, title: str, is_on: Callable[[], bool], turn: Callable[[bool], object], **more: Any
) -> Action:
    """Return an action with a tick, which turns something on or off."""
    return Action(id, title, lambda: turn(not is_on()), checked=is_on, **more)


class Override(NamedTuple):
    """What an action does, and when it may, in place of what it declares."""

    do: Callable[[], object]
    enabled: Callable[[], object] = lambda: True


DISABLED = Override(lambda: None, lambda: False)


class ActionTable(QObject):
    """Keeps a `QAction` for each `Action`. `overrides` returns those in force, by id."""

    def __init__(self, parent: QObject, overrides: Callable[[], Mapping[str, Override]]) -> None:
        super().__init__(parent)
        self.declared: dict[str, Action] = {}
        self.by_id: dict[str, QAction] = {}
        self._overrides = overrides

    def add(self, actions: Iterable[Action]) -> None:
        for action in actions:
            made = QAction(action.title, self, checkable=action.checked is not None)
            made.setShortcuts(QKeySequence.listFromString(action.keys))
            keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            made.setToolTip(f"{action.help} ({keys})" if action.help and keys else action.help)
            made.triggered.connect(partial(self._do, action))
            self.declared[action.id], self.by_id[action.id] = action, made

    def refresh(self) -> None:
        """Enable, tick and name each action by its rules."""
        overrides = self._overrides()
        for name, action in self.declared.items():
            self.by_id[name].setEnabled(bool(overrides.get(name, action).enabled()))
            if action.retitle:
                self.by_id[name].setText(action.retitle())
            if action.checked:
                self.by_id[name].setChecked(bool(action.checked()))

    def _do(self, action: Action, checked: bool = False) -> None:
        self._overrides().get(action.id, action).do()
        self.refresh()
