"""A table's cells for Qt, fetched only when they come into view."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal

from routelab.instances.io.tables import Fault, Table
from routelab.widgets.common.fields import Index
from routelab.widgets.common.text import tooltip

_ROOT = QModelIndex()
_DISPLAY, _EDIT = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.EditRole.value
_TOOLTIP = Qt.ItemDataRole.ToolTipRole.value
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_LONGEST_TIP = 600


class SheetModel(QAbstractTableModel):
    """An edit is not stored here: `edited` reports it, and `show` brings the new table."""

    edited = Signal(object)
    """The `Table` with other text in a cell."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table: Table | None = None
        self.faults: Mapping[int, Sequence[Fault]] = {}
        self._shape = (0, 0)

    def show(self, table: Table | None, faults: Mapping[int, Sequence[Fault]]) -> bool:
        """Take a table and its faults by row. Return False if it is the last one, edited."""
        new = _outline(table) != _outline(self.table)
        if new:
            self.beginResetModel()
        self.table, self.faults = table, faults
        self._shape = (len(table.sheet.rows), len(table.sheet.header)) if table else (0, 0)
        if new:
            self.endResetModel()
        return new

    def cause(self, number: int, column: str) -> str:
        """Return what is wrong with a cell, or nothing."""
        return "; ".join(f.cause for f in self.faults.get(number, ()) if f.column == column)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self._shape[0]

    def columnCount(self, parent: Index = _ROOT) -> int:
        return self._shape[1]

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if self.table is None or role not in (_DISPLAY, _EDIT, _TOOLTIP):
            return None
        number, cells = self.table.sheet.rows[index.row()]
        text = cells[index.column()]
        if role != _TOOLTIP:
            return text
        cause = self.cause(number, self.table.sheet.header[index.column()])
        return tooltip(text[:_LONGEST_TIP], cause) if cause or len(text) > 16 else None

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if (table := self.table) and value != self.data(index):
            number = table.sheet.rows[index.row()].number
            self.edited.emit(table.with_cell(number, table.sheet.header[index.column()], value))
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _TOOLTIP) and orientation == Qt.Orientation.Horizontal and self.table:
            name = self.table.sheet.header[section]
            return name if role == _DISPLAY else tooltip(name[:_LONGEST_TIP])
        return None


def _outline(table: Table | None) -> object:
    return table and (table.kind, table.sheet.label, table.sheet.header, len(table.sheet.rows))
