"""What the window's dialogs share: a status line, Cancel, and work in the background."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLabel, QLayout, QWidget

from routelab.app.window.common.tasks import Tasks, TaskSlot
from routelab.widgets.common.controls import Line, ProgressBar, button, paragraph, set_role
from routelab.widgets.common.theme import apply_theme, theme_of
from routelab.widgets.common.windows import open_at


class Dialog(QDialog):
    """It is deleted when it closes. A subclass lays out `cancel`, and `note` if it has news."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.theme = theme_of(parent)
        self.note: Line | QLabel = paragraph(selectable=True)
        self.note.hide()
        self.cancel = button("Cancel", self._cancel)
        self.finished.connect(self._dispose, Qt.ConnectionType.SingleShotConnection)

    def set_content(self, layout: QLayout, width: int, height: int = 0) -> None:
        """Take the layout, and a size in the unit of `Theme.px`. The height may be left to it."""
        self.setLayout(layout)
        apply_theme(self, self.theme)
        open_at(self, self.theme.px(width), self.theme.px(height) or self.sizeHint().height())

    def _tell(self, note: str, role: str = "note") -> None:
        self.note.setText(note)
        self.note.setVisible(bool(note))
        set_role(self.note, role)

    def _cancel(self) -> None:
        self.reject()

    def _dispose(self) -> None:
        self.deleteLater()


class WorkDialog(Dialog):
    """A dialog with one task at most, which is cancelled on closing."""

    def __init__(self, parent: QWidget, title: str, tasks: Tasks) -> None:
        super().__init__(parent, title)
        self._tasks, self._slot, self.bar = tasks, TaskSlot(tasks), ProgressBar()

    @property
    def busy(self) -> bool:
        """Whether its work is going on."""
        return self._slot.busy

    def cancel_note(self) -> str:
        """Return what to say when Cancel stops only the task. With "", it closes the dialog."""
        return ""

    def _refresh(self) -> None:
        """Bring the buttons and the bar up to date with the work."""
        self.bar.setVisible(self.busy)
        self.cancel.setText("Cancel" if self.busy and self.cancel_note() else "Close")

    def _progress(self, share: float) -> None:
        if (task := self._slot.task) and self.sender() is task:
            self.bar.show_share(share)
            self._tell(f"{task.activity}\N{HORIZONTAL ELLIPSIS}")

    def _end(self, note: str, role: str = "note") -> None:
        self._tell(note, role)
        self._refresh()

    def _fail(self, message: str) -> None:
        self._end(message, "bad")

    def _cancel(self) -> None:
        if self.busy and self.cancel_note():
            self._slot.cancel()
            self._end(self.cancel_note())
        else:
            self.reject()

    def _dispose(self) -> None:
        self._slot.cancel()
        super()._dispose()
