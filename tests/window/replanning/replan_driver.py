"""Work the Replan dialog with real mouse and key events."""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from window_driver import shown

from routelab.app.window.replanning.changes_dialog import ChangesDialog
from routelab.app.window.replanning.dialog import ReplanDialog
from routelab.solvers.jit import compilation
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def click(button):
    assert button.isVisible() and button.isEnabled()
    QTest.mouseClick(button, LEFT, pos=QPoint(7, button.height() // 2))


def drop(widget, *paths):
    data, copy = QMimeData(), Qt.DropAction.CopyAction
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    QApplication.sendEvent(
        widget, entering := QDragEnterEvent(QPointF(9, 9), copy, data, LEFT, PLAIN)
    )
    assert entering.isAccepted()
    QApplication.sendEvent(widget, QDropEvent(QPointF(9, 9), copy, data, LEFT, PLAIN))


def plan(app, iterations):
    for group in Run(app.document.scene.instance, Settings()).kernels:
        compilation.compile_in_child(group=group)  # it may take longer than the driver waits
    app.solve(iterations)


class ReplanDriver:
    """Opens the dialog with an action, and types the time."""

    def __init__(self, app, time, action="replan"):
        app.press(action)
        self.app, self.dialog = app, shown(app, ReplanDialog)
        QTest.keyClicks(self.dialog.time, time)  # over what is there, which is selected

    def settle(self):
        self.app.until(lambda: self.dialog.up_to_date)

    def vehicle(self, name):
        return next(row for row in self.dialog.vehicles.rows.values() if row.name.startswith(name))

    def mark(self, words, mark):
        self.dialog.stops.search.selectAll()
        QTest.keyClicks(self.dialog.stops.search, words)
        click(self.dialog.stops.buttons[mark])

    def confirm(self):
        """Press Replan, and return the dialog with the changes once the search has ended."""
        self.app.until(lambda: not self.dialog.busy)
        click(self.dialog.go)
        changes = shown(self.app, ChangesDialog)
        self.app.until(lambda: not changes.busy)
        self.app.settle()
        return changes
