"""The preview table's headers: a role and a unit over each column, and a tick beside each row."""

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from routelab.app.window.importing.sheet_model import SheetModel
from routelab.instances.io.tables import ROLES
from routelab.widgets.common.controls import discard, set_role
from routelab.widgets.common.fields import Choice, Option
from routelab.widgets.common.text import tooltip
from routelab.widgets.common.theme import Theme

_LINE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
AUTOMATIC = "Automatic unit"


class ColumnHeader(QHeaderView):
    """A column's two lists are made when it first comes into view."""

    edited = Signal(object)
    """The `Table` with another role or unit."""

    def __init__(self, parent: QWidget, model: SheetModel, theme: Theme) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.lists: dict[int, tuple[Choice, Choice]] = {}
        self._sheet, self._theme = model, theme
        self.setMinimumSectionSize(theme.px(60))
        self.sectionResized.connect(self.arrange)

    def sizeHint(self) -> QSize:
        return QSize(0, self._theme.px(82))

    def refresh(self) -> None:
        """Show the table's roles and units."""
        for section in list(self.lists):
            if section < self._sheet.columnCount():
                self._fill(section)
            else:
                discard(*self.lists.pop(section))
        self.arrange()
        self.viewport().update()

    def arrange(self) -> None:
        """Put the lists over their columns."""
        px, count = self._theme.px, min(self.count(), self._sheet.columnCount())
        first, last = self.logicalIndexAt(0), self.logicalIndexAt(self.width())
        # One more on either side, so that Tab can reach it.
        for section in range(max(0, first - 1), count if last < 0 else min(count, last + 2)):
            if section not in self.lists:
                self._make(section)
        for section, pair in self.lists.items():
            left, width = self.sectionViewportPosition(section), self.sectionSize(section)
            for line, each in enumerate(pair):
                each.setGeometry(left + 3, px(25 + 27 * line), width - 6, px(25))

    def paintSection(self, painter: QPainter, rect: QRect, logicalIndex: int) -> None:
        theme, table = self._theme, self._sheet.table
        if table is None:
            return
        name = table.sheet.header[logicalIndex]
        painter.fillRect(rect, QColor(theme.panel))
        painter.setPen(QColor(theme.border))
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        painter.setFont(theme.font(bold=True))
        painter.setPen(QColor(theme.text if name in table.roles else theme.muted))
        line = QRect(rect.left() + 6, rect.top(), rect.width() - 10, theme.px(25))
        text = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, line.width())
        painter.drawText(line, _LINE, text)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.arrange()

    def _make(self, section: int) -> None:
        role, unit = self.lists[section] = Choice(), Choice()
        for each in (role, unit):
            each.setParent(self.viewport())
            each.setCursor(Qt.CursorShape.ArrowCursor)
            each.activated.connect(self._choose)
        role.show()
        self._fill(section)

    def _fill(self, section: int) -> None:
        if (table := self._sheet.table) is None:
            return
        role, unit = self.lists[section]
        name, known = table.sheet.header[section], ROLES[table.kind]
        its = table.roles.get(name, "")
        units = known[its].units if its else {}
        _offer(role, {"": "Not used"} | {key: each.label for key, each in known.items()}, its)
        chosen = table.units.get(table.unit_key(name), "")
        _offer(unit, {"": AUTOMATIC, **units}, chosen)
        set_role(role, "used" if its else "note")
        set_role(unit, "" if chosen else "note")
        unit.setVisible(bool(units))
        role.setAccessibleName(f"Role of {name}")
        unit.setAccessibleName(f"Unit of {name}")

    def _choose(self) -> None:
        if (table := self._sheet.table) is None:
            return
        for section, (role, unit) in list(self.lists.items()):
            name = table.sheet.header[section]
            if self.sender() is role:
                self.edited.emit(table.with_role(name, role.currentData()))
            elif self.sender() is unit:
                self.edited.emit(table.with_unit(table.unit_key(name), unit.currentData()))


class RowHeader(QHeaderView):
    """Each row's number in the file, and a tick while it is taken."""

    def __init__(self, parent: QWidget, model: SheetModel, theme: Theme) -> None:
        super().__init__(Qt.Orientation.Vertical, parent)
        self._sheet, self._theme, self._tick = model, theme, theme.icon("controls/tick")
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setMinimumSectionSize(1)
        self.setDefaultSectionSize(theme.px(23))
        self.setToolTip(tooltip("Untick a row to leave it out"))

    def sizeHint(self) -> QSize:
        table = self._sheet.table
        digits = len(str(table.sheet.rows[-1].number)) if table and table.sheet.rows else 1
        return QSize(self._theme.px(32 + 7 * digits), 0)

    def paintSection(self, painter: QPainter, rect: QRect, logicalIndex: int) -> None:
        theme, table = self._theme, self._sheet.table
        if table is None:
            return
        number, side = table.sheet.rows[logicalIndex].number, theme.px(13)
        taken, bad = number not in table.left_out, number in self._sheet.faults
        painter.fillRect(rect, QColor(theme.alarm if bad and taken else theme.panel))
        box = QRect(rect.left() + theme.px(7), rect.center().y() - side // 2 + 1, side, side)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(theme.faint))
        painter.setBrush(QColor(theme.faint if taken else theme.surface))
        painter.drawRoundedRect(box, 3, 3)
        if taken:
            self._tick.paint(painter, box)
        painter.setFont(theme.font(0.9, bold=bad and taken))
        painter.setPen(QColor(theme.bad if bad and taken else theme.muted))
        flags = _LINE | Qt.AlignmentFlag.AlignRight
        painter.drawText(rect.adjusted(0, 0, -5, 0), flags, str(number))


def _offer(choice: Choice, labels: dict[str, str], chosen: str) -> None:
    """Leave a list alone if it has these entries already, for it may be open."""
    if [choice.itemText(k) for k in range(choice.count())] != list(labels.values()):
        choice.offer(Option(value, text) for value, text in labels.items())
    if not choice.view().isVisible():
        choice.choose(chosen)
