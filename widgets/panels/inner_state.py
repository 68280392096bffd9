"""What a method says of itself: its temperature, its penalties, its active neighbourhood."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from routelab.widgets.common.controls import Line, column, grid, label
from routelab.widgets.common.text import brief, tooltip

_MOST_ROWS = 10


class InnerState(QWidget):
    """A row for each value, which keeps its place as the value changes. Hidden without any."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = [(Line("note"), Line()) for _ in range(_MOST_ROWS)]
        heading = label("INNER STATE", "heading")
        self.setLayout(layout := column(heading, grid(self.rows, (3, 2), spacing=3), spacing=3))
        layout.setContentsMargins(12, 8, 12, 10)
        self.hide()

    def show_state(self, state: Mapping[str, float | str]) -> None:
        items = list(state.items())
        for line, cells in enumerate(self.rows):
            texts = (items[line][0], brief(items[line][1])) if line < len(items) else ("", "")
            for cell, text in zip(cells, texts, strict=True):
                cell.setText(text)
                cell.setToolTip(tooltip(texts[1], heading=texts[0]))
                cell.setVisible(line < len(items))
        self.setVisible(bool(items))
