"""The preview of a table, in which roles, units and cells are corrected."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from routelab.app.window.importing.sheet_headers import AUTOMATIC, ColumnHeader, RowHeader
from routelab.app.window.importing.sheet_model import SheetModel
from routelab.instances.io.tables import ROLES, Fault, Table
from routelab.widgets.common.fields import Index
from routelab.widgets.common.theme import Theme
from routelab.widgets.tables.table import paint_empty, text_width

_LINE = int(Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine)
_SAMPLE = 30  # rows that decide a column's width
_LONGEST = 200  # letters that are painted of a cell


class _Cells(QStyledItemDelegate):
    """Unused columns are pale, rows that are left out are struck through, and faults are framed."""

    def __init__(self, parent: QTableView, model: SheetModel, theme: Theme) -> None:
        super().__init__(parent)
        self._model, self._theme = model, theme

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if (table := self._model.table) is None:
            return
        theme, cell, at = self._theme, option.rect, index.column()
        (number, cells), column = table.sheet.rows[index.row()], table.sheet.header[at]
        taken = number not in table.left_out
        colour = theme.text if taken and column in table.roles else theme.muted
        bad = taken and self._model.cause(number, column)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(cell, QColor(theme.selected))
        elif bad:
            painter.fillRect(cell, QColor(theme.alarm))
        painter.setPen(QColor(theme.bad if bad else colour))
        if bad:
            painter.drawRect(cell.adjusted(0, 0, -1, -1))
        if not taken:
            painter.drawLine(
                cell.left(), cell.center().y() + 1, cell.right(), cell.center().y() + 1
            )
        cell = cell.adjusted(6, 0, -4, 0)
        text = cells[at][:_LONGEST].replace("\n", " ")
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, cell.width())
        painter.drawText(cell, _LINE, text)


class SheetView(QTableView):
    """The table's cells. The view keeps its scroll position while they are edited."""

    edited = Signal(object)
    """The `Table` as the user wants it."""
    row_picked = Signal(str, int)
    """A table's kind, and the number of a row in it."""
    depot_picked = Signal(str)
    """The id or the name of a row among the stops."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.empty, self._theme = "", theme
        self._sheet = SheetModel(self)
        self.columns = ColumnHeader(self, self._sheet, theme)
        self.setHorizontalHeader(self.columns)
        self.setVerticalHeader(RowHeader(self, self._sheet, theme))
        self.setModel(self._sheet)
        self.setItemDelegate(_Cells(self, self._sheet, theme))
        self.setObjectName("sheet")
        self.setProperty("role", "framed")
        self.setAccessibleName("Preview of the table")
        self.setShowGrid(False)
        self.setCornerButtonEnabled(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.setMinimumHeight(theme.px(160))
        self.verticalHeader().setSectionsClickable(True)
        self.verticalHeader().sectionClicked.connect(self._toggle)
        self.verticalHeader().sectionDoubleClicked.connect(self._toggle)
        self.customContextMenuRequested.connect(self._show_menu)
        self.columns.edited.connect(self.edited)
        self._sheet.edited.connect(self.edited)

    def show_table(self, table: Table | None, faults: Mapping[int, Sequence[Fault]]) -> None:
        if table is self._sheet.table and faults == self._sheet.faults:
            return
        if new := self._sheet.show(table, faults):
            self.scrollToTop()
            self.horizontalScrollBar().setValue(0)
        if table:
            self._fit_columns(table, anew=new)
        self.columns.setVisible(table is not None)
        self.columns.refresh()
        self.verticalHeader().viewport().update()
        self.viewport().update()

    def reveal(self, number: int, column: str = "") -> None:
        """Go to a row of the file, and to one of its cells."""
        if table := self._sheet.table:
            row = bisect_left(table.sheet.rows, number, key=lambda row: row.number)
            header = table.sheet.header
            index = self._sheet.index(row, header.index(column) if column in header else 0)
            self.setCurrentIndex(index)
            self.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if (table := self._sheet.table) and current.isValid():
            self.row_picked.emit(table.kind, table.sheet.rows[current.row()].number)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if dx:
            self.columns.arrange()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self._toggle(self.currentIndex().row())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._sheet.table is None:
            with QPainter(self.viewport()) as painter:
                paint_empty(painter, self.viewport().rect(), self.empty, self._theme)

    def _toggle(self, row: int) -> None:
        if table := self._sheet.table:
            number = table.sheet.rows[row].number
            self.edited.emit(table.with_row(number, left_out=number not in table.left_out))

    def _show_menu(self, at: QPoint) -> None:
        table, row = self._sheet.table, self.rowAt(at.y())
        if table is None or row < 0:
            return
        (number, cells), menu = table.sheet.rows[row], QMenu(self)
        verb = "Take in" if number in table.left_out else "Leave out"
        menu.addAction(f"{verb} row {number}").triggered.connect(lambda: self._toggle(row))
        naming = [*table.columns("id"), *table.columns("name")] if table.kind == "stops" else []
        if name := next(filter(None, (cells[table.sheet.header.index(c)] for c in naming)), ""):
            action = menu.addAction(f"Make row {number} the depot")
            action.triggered.connect(lambda: self.depot_picked.emit(name))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.viewport().mapToGlobal(at))

    def _fit_columns(self, table: Table, *, anew: bool) -> None:
        """Fit each column of a new table to its cells, and widen it for its role and its unit."""
        theme, font = self._theme, self._theme.font()
        for at, name in enumerate(table.sheet.header):
            width = self.columnWidth(at)
            if anew:
                cells = text_width(font, (row.cells[at][:40] for row in table.sheet.rows[:_SAMPLE]))
                heading = round(text_width(font, [name]) * 1.15)  # it is bold
                width = min(max(heading, cells) + 14, theme.px(170))
            key, lists = table.roles.get(name, ""), ["Not used"]
            if role := ROLES[table.kind].get(key):
                unit = role.units.get(table.units.get(key, ""), AUTOMATIC) if role.units else ""
                lists = [role.label, unit]
            self.setColumnWidth(at, max(width, text_width(font, lists) + 44))
