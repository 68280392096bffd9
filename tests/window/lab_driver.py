"""Work the Lab as a user does."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from window_driver import Driver

STUDY = """\
instances = ["sample:clustered", "sample:town-12"]
seeds = 2
iterations = 20

[[method]]
search = "ruin-recreate"
"""


class LabDriver(Driver):
    def __init__(self, app):
        super().__init__(app.window, app.qtbot)
        app.press("lab")
        self.main, self.lab = app, app.window.lab
        self.window = self.lab  # where dialogs are looked for
        self.set_up, self.form = self.lab.set_up, self.lab.set_up.form
        self.analysis = self.lab.outcome.analysis
        for worker_fields in (self.set_up.worker_fields, self.lab.tuner.worker_fields):
            worker_fields.workers.setValue(1)

    def push(self, button):
        assert button.isEnabled()
        assert button.isVisible()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    def fill(self, field, text):
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, str(text))

    def says(self, words):
        self.until(lambda: words in self.set_up.summary.text())

    def open_study(self, path, text=STUDY):
        path.write_text(text)
        self.push(self.set_up.opener)
        self.answer_dialog(path)

    def questions(self):
        return [box for box in self.lab.findChildren(QMessageBox) if box.isVisible()]

    def answer(self, word):
        self.until(self.questions)
        (box,) = self.questions()
        self.push(next(button for button in box.buttons() if word in button.text()))

    def rest(self):
        intakes = self.set_up.intake, self.lab.tuner.intake
        self.until(lambda: not self.lab.job.name and not any(each.busy for each in intakes))
