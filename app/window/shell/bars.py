"""The menus and the toolbar: where each action appears, by its id."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from routelab.app.window.common.action import ActionTable
from routelab.app.window.document.files import EXPORTS, Files
from routelab.app.window.teaching.lessons import lessons
from routelab.solvers.scenarios import TITLES
from routelab.widgets.common.text import tooltip
from routelab.widgets.common.theme import Theme

# "|" is a separator, and a name with a capital letter is a submenu.
MENUS = {
    "&File": "new-map generate | open Recent paste library open-plan | save save-as recover"
    " | load-recipe reload-recipe | Export sheet-layout print | quit",
    "&Edit": "undo redo | lasso new-route off-plan reload"
    " | place-stops add-stop change-stop delete-stops"
    " | add-depot change-depot delete-depot | vehicle-types",
    "&Plan": "travel addresses plan-settings remedies"
    " | replan driver-changes mark-done mark-failed mark-open"
    " | lock pin clear-locks | compare compare-energy",
    "&Solve": "run pause step stop continue | back forward branch"
    " | inside step-move step-improvement play | clear-runs | race lab",
    "&View": "best by-load overlay | zoom-in zoom-out fit deselect | tiles tile-server"
    f" | convergence schedule stops itinerary | plan {' '.join(TITLES)}"
    " | system light dark | large-type",
    "&Teach": f"{' '.join(lessons())} | next-page last-page end-lesson | present",
    "&Help": "first-steps help",
}
EXPORT_MENU = " ".join(f"export-{suffix}" for suffix in (*EXPORTS, "gif")).replace(
    "export-png", "| export-png"
)
# An action on the toolbar has the icon that is named like it.
TOOLBAR = "open library travel | run pause step stop continue | print Export lab"
STOP_MENU = (
    "change-stop new-route off-plan reload pin lock delete-stops | mark-done mark-failed mark-open"
)


class Bars(QObject):
    """The menu bar and the toolbar. `actions` has Qt's action for each id."""

    recent_chosen = Signal(str)

    def __init__(self, window: QMainWindow, table: ActionTable, files: Files) -> None:
        super().__init__(window)
        self._window, self._files = window, files
        self.actions = table.by_id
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
        self.actions["replan"].setIconText("Replan")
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

    def show_stop_menu(self, at: QPoint) -> None:
        """Offer the commands for the chosen stops at a point of the screen."""
        menu = QMenu(self._window)
        self._fill(menu, STOP_MENU)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(at)

    def set_theme(self, theme: Theme, *, tight: bool) -> None:
        self.toolbar.setIconSize(QSize(theme.px(22), theme.px(18)))
        style = Qt.ToolButtonStyle
        worded = style.ToolButtonIconOnly if tight else style.ToolButtonTextBesideIcon
        for name in ("library", "print", "large-type"):
            self.button(self.actions[name]).setToolButtonStyle(worded)
        for name in {*TOOLBAR.lower().split(), "large-type"} - {"|"}:
            action = self.actions.get(name, self.export.menuAction())
            action.setIcon(theme.icon(name, "white" if name == "run" else None, 22 / 18))
            action.setIconVisibleInMenu(False)

    def _fill(self, bar: QMenu | QToolBar, words: str) -> None:
        submenus = {"Recent": self.recent.menuAction(), "Export": self.export.menuAction()}
        for word in words.split():
            if word == "|":
                bar.addSeparator()
            else:
                bar.addAction((self.actions | submenus)[word])

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._files.recent:
            entry = self.recent.addAction(Path(path).name.replace("&", "&&"))
            entry.setToolTip(tooltip(path))
            entry.triggered.connect(partial(self._open_recent, path))
        if self.recent.isEmpty():
            self.recent.addAction("Files that you open are listed here").setEnabled(False)

    def _open_recent(self, path: str, checked: bool = False) -> None:
        self.recent_chosen.emit(path)
