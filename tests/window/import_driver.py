"""Work the import dialog as a user does."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit
from window_driver import PATIENCE

from routelab.instances.mercator import project

LEFT = Qt.MouseButton.LeftButton


class ImportDriver:
    def __init__(self, dialog, qtbot):
        self.dialog, self.qtbot, self.instances = dialog, qtbot, []
        self.form, self.map, self.sheet = dialog.side.form, dialog.side.map, dialog.sheet
        dialog.imported.connect(self.instances.append)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        self.until(lambda: not self.dialog.draft.busy and not self.form.typing)

    @property
    def status(self):
        return self.dialog.status.text()

    def click(self, button):
        assert button.isVisible() and button.isEnabled()
        QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))
        self.settle()

    def type_into(self, field, text):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def select(self, choice, text):
        assert choice.isVisible() and choice.findText(text) >= 0
        choice.setCurrentText(text)
        choice.activated.emit(choice.currentIndex())
        self.settle()

    def answer(self, label):
        """Choose the answer with this label, of whichever open question has it."""
        asking = self.dialog.notes.questions
        pairs = ((question, answer) for question in asking.questions for answer in question.answers)
        self.click(asking.button(*next(pair for pair in pairs if pair[1].label == label)))

    def lists(self, column):
        """Return the lists of a column's role and unit."""
        at = self.sheet.model().table.sheet.header.index(column)
        self.sheet.scrollTo(self.sheet.model().index(0, at))
        return self.sheet.columns.lists[at]

    def tick(self, position):
        header = self.sheet.verticalHeader()
        at = QPoint(12, header.sectionViewportPosition(position) + 10)
        QTest.mouseClick(header.viewport(), LEFT, pos=at)
        self.settle()

    def click_map(self, *place):
        x, y = self.map.camera.pixels(project(place)[0] if self.map.places.geographic else place)
        QTest.mouseClick(self.map, LEFT, pos=QPoint(round(x), round(y)))
        self.settle()

    def give_file(self, button, path):
        self.click(button)
        (files,) = (d for d in self.dialog.findChildren(QFileDialog) if d.isVisible())
        files.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        files.accept()
        self.settle()

    def confirm(self):
        """Press Import, and return the instance."""
        assert self.dialog.confirm.isEnabled(), self.status
        QTest.mouseClick(self.dialog.confirm, LEFT)
        self.until(lambda: self.instances)
        (instance,) = self.instances
        return instance
