"""What the dialogs that work in the background share."""

from PySide6.QtWidgets import QDialog, QLabel, QWidget

from routelab.app.window.common.tasks import Task
from routelab.widgets.common.controls import Line, set_role


class WorkDialog(QDialog):
    """A dialog with a status line, `note`, and one task at most, which is cancelled on closing."""

    note: Line | QLabel

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._task: Task | None = None
        self.finished.connect(self._dispose)

    @property
    def busy(self) -> bool:
        """Whether its work is going on."""
        return self._task is not None

    def _tell(self, note: str, role: str = "note") -> None:
        self.note.setText(note)
        set_role(self.note, role)

    def _stop_work(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None

    def _dispose(self) -> None:
        self._stop_work()
        self.deleteLater()
