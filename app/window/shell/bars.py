"""The menus and the toolbar, built from the table of actions."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from routelab.app.window.common.action import Action
from routelab.app.window.shell.actions import ACTIONS, EXPORT_MENU, MENUS, TOOLBAR
from routelab.widgets.common.text import tooltip
from routelab.widgets.common.theme import Theme

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow


class Bars(QObject):
    """`actions` has Qt's action for each id."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.actions = {action.id: self._make(action) for action in ACTIONS}
        self.recent, self.export = QMenu("Open &recent", window), QMenu("&Export", window)
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        self._fill(self.export, EXPORT_MENU)
        for title, words in MENUS.items():
            self._fill(window.menuBar().addMenu(title), words)
        self.toolbar = QToolBar(movable=False)
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toolbar.toggleViewAction().setVisible(False)
        self._fill(self.toolbar, TOOLBAR)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.toolbar.addWidget(gap)
        self.toolbar.addAction(self.actions["large-type"])
        self.actions["continue"].setIconText("Continue")  # so that large type fits 1366 pixels
        self.button(self.actions["run"]).setObjectName("run")
        export = self.button(self.export.menuAction())
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        export.setToolTip("Save the plan as a table, as sheets for the drivers, or for other tools")
        window.addToolBar(self.toolbar)

    def button(self, action: QAction) -> QToolButton:
        """Return an action's button on the toolbar."""
        button = self.toolbar.widgetForAction(action)
        assert isinstance(button, QToolButton)
        return button

    def allows(self, name: str) -> bool:
        """Return whether an action's rules allow it now."""
        return self._allows(next(action for action in ACTIONS if action.id == name))

    def refresh(self) -> None:
        """Enable and tick each action by its rules."""
        for action in ACTIONS:
            self.actions[action.id].setEnabled(self._allows(action))
            if action.retitle:
                self.actions[action.id].setText(action.retitle(self._window))
            if action.checked:
                self.actions[action.id].setChecked(bool(action.checked(self._window)))

    def set_theme(self, theme: Theme) -> None:
        self.toolbar.setIconSize(QSize(theme.px(22), theme.px(18)))
        style, tight = Qt.ToolButtonStyle, self._window.appearance.tight
        worded = style.ToolButtonIconOnly if tight else style.ToolButtonTextBesideIcon
        self.button(self.actions["large-type"]).setToolButtonStyle(worded)
        icons = {self.actions[action.id]: action.icon for action in ACTIONS if action.icon}
        for action, name in (icons | {self.export.menuAction(): "export"}).items():
            action.setIcon(theme.icon(name, "white" if name == "run" else None, 22 / 18))
            action.setIconVisibleInMenu(False)

    def _make(self, action: Action) -> QAction:
        made = QAction(action.title, self, checkable=action.checked is not None)
        made.setShortcuts(QKeySequence.listFromString(action.keys))
        keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        made.setToolTip(f"{action.help} ({keys})" if action.help and keys else action.help)
        made.triggered.connect(partial(self._do, action))
        return made

    def _do(self, action: Action, checked: bool = False) -> None:
        if (desk := self._window.panels.desk) and action.for_desk:
            action.for_desk[0](desk)
        else:
            action.do(self._window)
        self.refresh()

    def _allows(self, action: Action) -> bool:
        if (desk := self._window.panels.desk) and (action.for_plan or action.for_desk):
            return bool(action.for_desk and action.for_desk[1](desk))
        return bool(action.enabled(self._window))

    def _fill(self, bar: QMenu | QToolBar, words: str) -> None:
        submenus = {"Recent": self.recent.menuAction(), "Export": self.export.menuAction()}
        for word in words.split():
            if word == "|":
                bar.addSeparator()
            else:
                bar.addAction((self.actions | submenus)[word])

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.files.recent:
            entry = self.recent.addAction(Path(path).name.replace("&", "&&"))
            entry.setToolTip(tooltip(path))
            entry.triggered.connect(partial(self._open_recent, path))
        if self.recent.isEmpty():
            self.recent.addAction("Files that you open are listed here").setEnabled(False)

    def _open_recent(self, path: str, checked: bool = False) -> None:
        self._window.open(path)
