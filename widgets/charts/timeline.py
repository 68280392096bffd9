"""A slider over the frames of a run."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QSlider, QToolButton, QWidget

from routelab.widgets.common.controls import Line, row


class Timeline(QWidget):
    """The slider and the button that branches. It is never hidden for lack of frames."""

    moved = Signal(int)
    """The index of the frame that the user asks for."""

    def __init__(self) -> None:
        super().__init__()
        self.slider, self.moment = QSlider(Qt.Orientation.Horizontal), Line("note", shrink=True)
        self.slider.setAccessibleName("Moment of the run")
        self.slider.setToolTip("Go back through the shown run (Alt+Left, Alt+Right)")
        self.branch = QToolButton()
        self.branch.setText("Branch here")
        self.branch.setToolTip("Start the chosen search from the plan on the map (Ctrl+F5)")
        layout = row(self.slider, self.moment, self.branch, spacing=10, grow=(5, 2))
        layout.setContentsMargins(10, 0, 6, 0)
        self.setLayout(layout)
        self.slider.valueChanged.connect(self.moved)
        self.branch.setEnabled(False)
        self.show_position(0, 0, "")

    def show_position(self, position: int, frames: int, words: str) -> None:
        """Move the handle without a signal."""
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(0, frames - 1))
            self.slider.setPageStep(max(1, frames // 10))
            self.slider.setValue(position)
        self.slider.setEnabled(frames > 1)
        self.moment.setText(words)
