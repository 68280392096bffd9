"""What the window shows while stops are dragged: places to drop them, and what a drop would do."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from routelab.widgets.common.controls import column, label, row, set_role
from routelab.widgets.common.theme import Theme

_GAP = 18


class DragNote(QFrame):
    """A card beside the pointer: where the stops would go, the figures, and the rules."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setObjectName("drag-note")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.where, self.figures, self.rules = label(), label(), label()
        self.setLayout(column(self.where, self.figures, self.rules, margin=8, spacing=3))
        self.hide()

    def set_theme(self, theme: Theme) -> None:
        frame = f"background: {theme.surface}; border: 1px solid {theme.handle}; border-radius: 6px"
        self.setStyleSheet(f"#drag-note {{ {frame} }}")
        self.figures.setStyleSheet("font-weight: bold")

    def tell(self, where: str, figures: str = "", rules: str = "", role: str = "note") -> None:
        for line, text in ((self.where, where), (self.figures, figures), (self.rules, rules)):
            line.setText(text)
            line.setVisible(bool(text))
        set_role(self.rules, role)
        self.adjustSize()

    def follow(self, pointer: QPoint) -> None:
        """Stay beside a point of the window, on the side that has room."""
        room, x, y = self.window().size(), pointer.x() + _GAP, pointer.y() + _GAP
        if y + self.height() > room.height():
            y = pointer.y() - _GAP - self.height()
        self.move(max(0, min(x, room.width() - self.width() - 4)), max(0, y))
        self.show()
        self.raise_()


class DropZones(QFrame):
    """A row of boxes just above the map, where they hide no stop."""

    def __init__(self, view: QWidget, titles: Sequence[str], theme: Theme) -> None:
        super().__init__(view.window())
        self.setObjectName("zones")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.boxes: list[QLabel] = [label(title, wrap=True) for title in titles]
        self.setLayout(row(*self.boxes, margin=5, spacing=6))
        for box in self.boxes:
            box.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setStyleSheet(
            f"#zones {{ background: {theme.panel} }}"
            f" QLabel {{ background: {theme.surface}; border: 1px dashed {theme.muted};"
            " border-radius: 6px; padding: 7px 10px }"
            f' QLabel[role="lit"] {{ background: {theme.selected};'
            f" border: 1px solid {theme.link} }}"
        )
        corner, height = view.mapTo(view.window(), QPoint()), self.heightForWidth(view.width())
        self.setGeometry(corner.x(), max(0, corner.y() - height), view.width(), height)
        self.show()
        self.raise_()

    def light(self, point: QPoint) -> int | None:
        """Light the box at a point of the window, and return its index."""
        found = None
        for index, box in enumerate(self.boxes):
            under = box.geometry().contains(point - self.pos())
            if under != (box.property("role") == "lit"):
                set_role(box, "lit" if under else "")
            found = index if under else found
        return found
