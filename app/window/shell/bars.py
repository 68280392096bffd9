"""The menus and the toolbar: where each action appears, by its id."""

from collections.abc import Callable, Mapping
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
    " | open-site save-site save-site-as close-site"
    " | load-recipe reload-recipe | Export sheet-layout print | quit",
    "&Edit": "undo redo | find | lasso Move new-route off-plan reload"
    " | place-stops add-stop change-stop delete-stops"
    " | add-depot change-depot delete-depot | vehicle-types",
    "&Plan": "travel addresses plan-settings remedies what-if"
    " | replan driver-changes mark-done mark-failed mark-open"
    " | lock pin clear-locks | saving compare compare-energy",
    "&Solve": "run pause step stop continue | back forward branch"
    " | inside step-move step-improvement play | clear-runs | race lab",
    "&View": "planning method | best by-load overlay"
    " | zoom-in zoom-out fit deselect | tiles tile-server"
    f" | convergence schedule stops itinerary | plan {' '.join(TITLES)}"
    " | system light dark | large-type",
    "&Teach": f"{' '.join(lessons())} | next-page last-page end-lesson | present",
    "&Help": "first-steps sample-day help",
}
EXPORT_MENU = " ".join(f"export-{suffix}" for suffix in (*EXPORTS, "gif")).replace(
    "export-png", "| export-png"
)
# An action on the toolbar has the icon that is named like it.
# With a star it loses its words where room is tight. "~" is a gap.
TOOLBAR = "open library* travel | run pause step stop continue | print* Export lab ~ large-type*"
PLANNING_TOOLBAR = (
    "open travel* | Limit run stop continue* | replan driver-changes* what-if*"
    " | print Export* ~ method*"
)
STOP_MENU = (
    "change-stop Move new-route off-plan reload pin lock delete-stops"
    " | mark-done mark-failed mark-open"
)


class Bars(QObject):
    """The menu bar and the toolbar. `actions` has Qt's action for each id."""

    recent_chosen = Signal(str)

    def __init__(
        self, window: QMainWindow, table: ActionTable, files: Files, limit: QWidget
    ) -> None:
        super().__init__(window)
        self._window, self._files = window, files
        self.actions = table.by_id
        self.recent, self.export = QMenu("Open &recent", window), QMenu("&Export", window)
        self.move_to = QMenu("Move to a &route", window)
        self.move_to.setStyleSheet("QMenu { menu-scrollable: 1 }")
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        self._fill(self.export, EXPORT_MENU)
        for title, words in MENUS.items():
            self._fill(window.menuBar().addMenu(title), words)
        self.limit = limit
        self._toolbars = [self._toolbar(words) for words in (TOOLBAR, PLANNING_TOOLBAR)]
        self.toolbar = self._toolbars[0]
        self.show_layout(planning=False)
        self.actions["continue"].setIconText("Continue")  # so that large type fits 1366 pixels
        self.actions["replan"].setIconText("Replan")
        self.actions["driver-changes"].setIconText("Changes")
        help = "Save the plan as a table, as sheets for the drivers, or for other tools"
        self.export.menuAction().setToolTip(help)

    def show_layout(self, planning: bool) -> None:
        """Show the toolbar of the planning layout, or the other."""
        self._toolbars[not planning].hide()
        self.toolbar = self._toolbars[planning]
        self.toolbar.show()

    def button(self, action: QAction) -> QToolButton:
        """Return an action's button on the toolbar."""
        return _button(self.toolbar, action)

    def show_stop_menu(self, at: QPoint) -> None:
        """Offer the commands for the chosen stops at a point of the screen."""
        menu = QMenu(self._window)
        self._fill(menu, STOP_MENU)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(at)

    def list_routes(self, targets: Mapping[str, Callable[[], None]]) -> None:
        """Fill the menu that moves the chosen stops, with what each of its entries does."""
        self.move_to.clear()
        for name, move in targets.items():
            self.move_to.addAction(name.replace("&", "&&"), move)
        if not targets:
            self.move_to.addAction("Choose some stops of a plan first").setEnabled(False)

    def set_theme(self, theme: Theme, *, tight: bool) -> None:
        style = Qt.ToolButtonStyle
        worded = style.ToolButtonIconOnly if tight else style.ToolButtonTextBesideIcon
        for bar, words in zip(self._toolbars, (TOOLBAR, PLANNING_TOOLBAR), strict=True):
            bar.setIconSize(QSize(theme.px(22), theme.px(18)))
            for word in set(words.split()) - {"|", "~", "Limit"}:
                name = word.lower().removesuffix("*")
                action = self.actions.get(name, self.export.menuAction())
                action.setIcon(theme.icon(name, "white" if name == "run" else None, 22 / 18))
                action.setIconVisibleInMenu(False)
                if word.endswith("*"):
                    _button(bar, action).setToolButtonStyle(worded)

    def _toolbar(self, words: str) -> QToolBar:
        bar = QToolBar(movable=False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        for word in words.replace("*", "").split():
            if word == "~":
                bar.addWidget(gap := QWidget())
                gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
            elif word == "Limit":
                bar.addWidget(self.limit)
            else:
                self._fill(bar, word)
        _button(bar, self.actions["run"]).setObjectName("run")
        at_once = QToolButton.ToolButtonPopupMode.InstantPopup
        _button(bar, self.export.menuAction()).setPopupMode(at_once)
        self._window.addToolBar(bar)
        return bar

    def _fill(self, bar: QMenu | QToolBar, words: str) -> None:
        menus = {"Recent": self.recent, "Export": self.export, "Move": self.move_to}
        submenus = {word: menu.menuAction() for word, menu in menus.items()}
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


def _button(bar: QToolBar, action: QAction) -> QToolButton:
    button = bar.widgetForAction(action)
    assert isinstance(button, QToolButton)
    return button
