"""Work the real window as a user does: through its buttons, keys and dialogs."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit

from routelab.app.window.common.question_dialog import QuestionDialog

PATIENCE = 30_000  # milliseconds


class Driver:
    def __init__(self, window, qtbot):
        self.window, self.qtbot = window, qtbot
        self.document, self.control, self.views = window.document, window.control, window.views

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        """Wait until nothing is loading and the tables show the plan that is on the map."""
        document = self.document
        self.until(lambda: document.opened and not document.busy)
        self.until(
            lambda: (
                not document.plan
                or not len(document.plan.tours)
                or (
                    document.figures
                    and document.figures.drawing is document.drawing
                    and document.figures.scene is document.scene
                )
            )
        )

    def enabled(self, action):
        return self.window.bars.actions[action].isEnabled()

    def press(self, name):
        """Click an action's button, or trigger it if it is in a menu only."""
        bars = self.window.bars
        action = bars.actions[name]
        assert action.isEnabled(), f"{name} is disabled"
        if action in bars.toolbar.actions():
            QTest.mouseClick(bars.button(action), Qt.MouseButton.LeftButton)
        else:
            action.trigger()

    def type_into(self, field, value):
        assert field.isEnabled()
        field.selectAll()
        QTest.keyClicks(field, str(value))
        QTest.keyClick(field, Qt.Key.Key_Return)

    def answer_dialog(self, path):
        (dialog,) = (d for d in self.window.findChildren(QFileDialog) if d.isVisible())
        name = dialog.findChild(QLineEdit, "fileNameEdit")
        name.setText(str(path))
        dialog.accept()

    def asked(self):
        """Wait for the dialog with a file's questions, and return it."""

        def shown():
            return [each for each in self.window.findChildren(QuestionDialog) if each.isVisible()]

        self.until(shown)
        (dialog,) = shown()
        return dialog

    def reply(self, *labels):
        """Choose an answer to each of a file's questions, and go on."""
        dialog = self.asked()
        for question, label in zip(dialog.questions.questions, labels, strict=True):
            (answer,) = (each for each in question.answers if label in each.label)
            dialog.questions.button(question, answer).click()
        QTest.mouseClick(dialog.go_on, Qt.MouseButton.LeftButton)

    def open(self, source):
        self.window.files.open(str(source))
        self.settle()

    def export(self, path):
        with self.qtbot.waitSignal(self.window.files.written, timeout=PATIENCE):
            self.press(f"export-{path.name.partition('.')[2]}")
            self.answer_dialog(path)

    @property
    def iterations(self):
        snapshot = self.control.entry and self.control.entry.snapshot
        return snapshot.iterations if snapshot else 0

    def search(self):
        """Start a run without a limit, and wait until it is searching."""
        self.views.method.limit.setCurrentText("until stopped")
        self.press("run")
        self.until(lambda: self.iterations)

    def pause(self):
        """Pause, and return the iterations at which the worker has come to rest."""
        self.press("pause")
        seen = None
        while seen is not self.control.entry.snapshot:
            seen = self.control.entry.snapshot
            self.qtbot.wait(200)
        return self.iterations

    def finish(self):
        self.until(lambda: self.control.state == "idle")
        self.settle()

    def solve(self, iterations=300):
        self.views.method.limit.setCurrentText("iterations")
        self.type_into(self.views.method.iterations, iterations)
        self.press("run")
        self.finish()

    def pixel_of(self, stop):
        x, y = self.views.map.picture.pixels[stop + self.document.scene.depots]
        return QPoint(round(x), round(y))

    def click(self, widget, point):
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=point)

    def click_row(self, view, row):
        view.scrollTo(view.model().index(row, 0))
        self.click(view.viewport(), view.visualRect(view.model().index(row, 0)).center())


def dialog_of(app):
    (dialog,) = (each for each in app.window.findChildren(QDialog) if each.isVisible())
    return dialog


def shown(app, kind):
    app.until(lambda: any(dialog.isVisible() for dialog in app.window.findChildren(kind)))
    return next(dialog for dialog in app.window.findChildren(kind) if dialog.isVisible())


def cells(table, title):
    """Return the text of a table's column, row by row."""
    model = table.model()
    titles = [model.headerData(c, Qt.Orientation.Horizontal) for c in range(model.columnCount())]
    return [model.index(row, titles.index(title)).data() for row in range(model.rowCount())]


def solomon_file(path, rows, vehicles=5, capacity=30, name="tiny"):
    """Write an instance whose rows are (x, y, demand), with a depot at the origin."""
    lines = [name, "", "VEHICLE", "NUMBER CAPACITY", f"{vehicles} {capacity}", "", "CUSTOMER"]
    lines.append("CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME")
    for number, (x, y, demand) in enumerate([(0, 0, 0), *rows]):
        lines.append(f"{number} {x} {y} {demand} 0 1000 {5 if number else 0}")
    path.write_text("\n".join(lines) + "\n")
    return path
