"""A sortable table whose cells are computed only when they come into view."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from heapq import nlargest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QModelIndex,
    QPoint,
    QRect,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from routelab.widgets.common.fields import Index
from routelab.widgets.common.scene import Ints, Mask
from routelab.widgets.common.theme import LIGHT, Theme
from routelab.widgets.tables.ordering import sorted_by

Tip = Callable[[int], str]
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT_LINE, _RIGHT_LINE = (int(side | Qt.TextFlag.TextSingleLine) for side in (_LEFT, _RIGHT))
_DISPLAY, _TOOLTIP = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.ToolTipRole.value
_ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole.value
_WRAPPED = int(Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap)
_SIGNS = 36  # pixels for a swatch and a padlock before a name
_ROOT = QModelIndex()
_PADDING = 5
_MEASURED = 100  # rows, from the first to the last, whose text sets a column's least width


@dataclass(frozen=True)
class Column:
    """Its callables take the index of an item, whichever row the item is sorted to.

    `order` gives every item's sort key. `decorate` paints part of a cell and returns the room that
    is left for the text. Columns share the table's width in proportion to `width`, which is also
    the least that each gets unless the table is in a side panel. There, words are cut first.

    `whole` has the texts that are never cut. Where a side panel lacks the room for them in its
    first column, they stand above the row's other cells.
    """

    title: str
    text: Callable[[int], str]
    order: Callable[[], ArrayLike] | None = None
    width: int = 70
    numeric: bool = True
    decorate: Callable[[QPainter, QRect, int], QRect] | None = None
    whole: Sequence[str] = ()

    @classmethod
    def of(
        cls, title: str, values: Sequence[Any], width: int = 70, show: Callable[[Any], str] = str
    ) -> "Column":
        """Return a column of figures, or of words, that is sorted by the values themselves."""
        numeric = not (values and isinstance(values[0], str))
        return cls(title, lambda item: show(values[item]), lambda: values, width, numeric)


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.items = np.arange(0)
        self.tip: Callable[[int], str] = lambda item: ""

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.columns[index.column()].text(int(self.items[index.row()]))
        return self.tip(int(self.items[index.row()])) if role == _TOOLTIP else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _ALIGNMENT) and orientation == Qt.Orientation.Horizontal:
            column = self.columns[section]
            return column.title if role == _DISPLAY else _RIGHT if column.numeric else _LEFT
        return None


class _Cells(QStyledItemDelegate):
    """Paints with one call into Python for a cell, where Qt's own delegate makes seven."""

    def __init__(self, table: "Table", model: _Model) -> None:
        super().__init__(table)
        self._table, self._model = table, model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        column, item = self._model.columns[index.column()], int(self._model.items[index.row()])
        theme, cell = self._table.theme, option.rect
        if item == self._table.chosen or item in self._table.marked:
            painter.fillRect(cell, QColor(theme.selected))
        if above := cell.height() - theme.px(23) if self._table.stacked else 0:
            self._paint_above(painter, cell, item)
            if not index.column():
                return
        cell = _decorated(painter, cell.adjusted(_PADDING, above, -_PADDING, 0), column, item)
        metrics = painter.fontMetrics()
        text = metrics.elidedText(column.text(item), Qt.TextElideMode.ElideRight, cell.width())
        painter.setPen(QColor(theme.text))
        painter.drawText(cell, _RIGHT_LINE if column.numeric else _LEFT_LINE, text)

    def _paint_above(self, painter: QPainter, cell: QRect, item: int) -> None:
        """Paint a cell's part of the first column, which runs across the row."""
        table, first = self._table, self._model.columns[0]
        line = QRect(_PADDING, cell.top(), table.viewport().width() - _PADDING, table.theme.px(23))
        painter.save()
        painter.setClipRect(cell)
        line = _decorated(painter, line, first, item)
        line.setTop(line.top() + (line.height() - painter.fontMetrics().height()) // 2)
        line.setBottom(cell.bottom())
        painter.setPen(QColor(table.theme.text))
        painter.drawText(line, _WRAPPED, first.text(item))
        painter.restore()


def _decorated(painter: QPainter, cell: QRect, column: Column, item: int) -> QRect:
    if column.decorate:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        cell = column.decorate(painter, cell, item)
        painter.restore()
    return cell


class Table(QTableView):
    """It keeps its sorting and its scroll position when its rows are replaced.

    With `fit_up_to`, a column widens to its heading, and to its cells up to that many pixels.
    """

    item_picked = Signal(int)

    def __init__(self, empty: str, role: str = "", fit_up_to: int = 0) -> None:
        super().__init__()
        self.theme = LIGHT
        self.chosen: int | None = None
        self.marked: frozenset[int] = frozenset()
        self.empty, self.stacked = empty, False
        self.usual_order: Sequence[int] | None = None
        """The order of the items until a heading is clicked, if it is not their own."""
        self._model = _Model(self)
        self._filling, self._side, self._fit_up_to = False, role == "side", fit_up_to
        self._least: list[int] = []
        self._size = 0
        self.listed: Mask | None = None
        """Which items have a row, if not all."""
        self.setModel(self._model)
        self.setItemDelegate(_Cells(self, self._model))
        self.setProperty("role", role)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(1)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._sort)
        self.clicked.connect(self._pick)  # also on the row that is selected already

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self._measure(anew=True)

    def fill(self, columns: Sequence[Column], items: int, tip: Tip = lambda item: "") -> None:
        """Replace the contents."""
        model, alike = self._model, _titles(columns) == _titles(self._model.columns)
        anew, model.tip, self._size = not alike or items != self._size, tip, items
        self._least = [] if anew else self._least
        self._show(columns, reset=anew)
        self._measure(anew=anew)

    @property
    def items(self) -> Ints:
        """The item in each row."""
        return self._model.items

    def row_of(self, item: int | None) -> int | None:
        """Return the row of an item, if it is listed."""
        rows = np.flatnonzero(self.items == (-1 if item is None else item))
        return int(rows[0]) if len(rows) else None

    def choose(self, item: int | None, *, reveal: bool = False) -> None:
        """Mark an item without a signal, and scroll to it if asked."""
        self.chosen, self._filling = None if item is None or item >= self._size else item, True
        if (row := self.row_of(item)) is not None:
            index = self._model.index(row, max(0, self.columnAt(0)))
            self.setAutoScroll(False)
            self.setCurrentIndex(index)
            self.setAutoScroll(True)
            if reveal:
                self._reveal(index)
        else:
            self.clearSelection()
        self._filling = False
        self.viewport().update()

    def mark(self, items: Sequence[int]) -> None:
        """Shade some items as the chosen one is."""
        self.marked = frozenset(items)
        self.viewport().update()

    def item_at(self, point: QPoint) -> int | None:
        """Return the item at a point of the viewport."""
        row = self.rowAt(point.y())
        return None if row < 0 else int(self._model.items[row])

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._filling and not selected.isEmpty():
            self._pick(selected.indexes()[0])

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not len(self._model.items):
            with QPainter(self.viewport()) as painter:
                paint_empty(painter, self.viewport().rect(), self.empty, self.theme)

    def sizeHint(self) -> QSize:
        """A table that has a least height asks for no more, so its panel need not scroll for it."""
        usual = super().sizeHint()
        return QSize(usual.width(), self.minimumHeight() or usual.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.chosen is not None:  # a hidden table does not know its height
            self.doItemsLayout()
            self.choose(self.chosen, reveal=True)

    def _reveal(self, index: QModelIndex) -> None:
        self.scrollTo(index)

    def _pick(self, index: QModelIndex) -> None:
        self.chosen = int(self._model.items[index.row()])
        self.item_picked.emit(self.chosen)

    def _sort(self) -> None:
        self._show(self._model.columns, reset=False)

    def _show(self, columns: Sequence[Column], *, reset: bool) -> None:
        """List the items that pass the filter, in the order that the headings say."""
        header, model = self.horizontalHeader(), self._model
        items = (
            np.arange(self._size) if self.usual_order is None else np.array(self.usual_order, int)
        )
        if 0 <= (section := header.sortIndicatorSection()) < len(columns):
            order = columns[section].order
            backwards = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            items = sorted_by(order() if order else range(self._size), backwards=backwards)
        if self.listed is not None:
            items = items[self.listed[items]]
        if reset or len(items) != len(model.items):
            scrolled, self._filling = self.verticalScrollBar().value(), True
            model.beginResetModel()
            model.columns, model.items = columns, items
            model.endResetModel()
            self._filling = False
            self.verticalScrollBar().setValue(scrolled)
            self._share_width()
        model.columns, model.items = columns, items
        if self._side and self._least and columns[0].whole:  # other names need other room
            self._share_width()
        self.choose(self.chosen)

    def _measure(self, *, anew: bool) -> None:
        """Find each column's least width. While the rows stay it only grows, so nothing jitters."""
        least = [self._least_width(column) for column in self._model.columns]
        if anew or (least := list(map(max, least, self._least))) != self._least:
            self._least = least
            self._share_width()

    def _least_width(self, column: Column) -> int:
        theme, px = self.theme, self.theme.px
        if not (self._side or self._fit_up_to):
            return px(column.width)
        if not self._side:
            cells = min(self._widest_cell(column), px(self._fit_up_to))
            cells = max(cells, text_width(theme.font(), column.whole))
        else:
            cells = self._widest_cell(column) if column.numeric else px(24)
        cells += px(20) if column.decorate else 0
        heading = QFontMetrics(theme.font(0.9)).size(0, column.title).width()
        return max(max(heading, cells) + 2 * _PADDING + 1, 0 if self._side else px(column.width))

    def _widest_cell(self, column: Column) -> int:
        rows = self._size
        items = np.linspace(0, rows - 1, min(rows, _MEASURED)).round().astype(int).tolist()
        if self._side and rows and column.order:  # the largest figure must never be cut
            items.append(int(np.argmax(column.order())))
        return text_width(self.theme.font(), map(column.text, items))

    def _fit_rows(self) -> None:
        """Give each row the height of one line, and that of any name above it."""
        px, box = self.theme.px, QFontMetrics(self.theme.font()).boundingRect
        if self.verticalHeader().defaultSectionSize() != px(23):
            self.verticalHeader().setDefaultSectionSize(px(23))
        line = QRect(0, 0, self.viewport().width() - px(_SIGNS) - 2 * _PADDING, 0)
        named = self._side and any(column.whole for column in self._model.columns)
        for row, item in enumerate(self.items.tolist() if named else ()):
            name = box(line, _WRAPPED, self._model.columns[0].text(item))
            self.setRowHeight(row, px(26) + name.height() if self.stacked else px(23))

    def _share_width(self) -> None:
        """Columns whose share is too small get their least, and the others share the rest."""
        columns, least, room = self._model.columns, list(self._least), self.viewport().width()
        weights = [column.width for column in columns] if self._side else least
        weight, self.stacked, px = sum(weights), False, self.theme.px
        if self._side and least and (names := columns[0].whole):
            wanted = text_width(self.theme.font(), names) + px(_SIGNS) + 2 * _PADDING
            bar = self.verticalScrollBar().sizeHint().width()  # which taller rows might bring on
            self.stacked = wanted + sum(least[1:]) > self.width() - bar
            least[0] = least[0] if self.stacked else max(least[0], wanted)
        self._fit_rows()
        for at in sorted(range(len(least)), key=lambda at: -least[at] / weights[at]):
            width = max(least[at], room * weights[at] // weight)
            self.setColumnWidth(at, width)
            room, weight = room - width, weight - weights[at]


def text_width(font: QFont, texts: Iterable[str]) -> int:
    """Return the pixels that a column needs for these texts. Only the longest are measured."""
    return max(map(QFontMetrics(font).horizontalAdvance, _longest(texts)), default=0)


def _longest(texts: Iterable[str]) -> list[str]:
    """Return those with the most bytes too, since the letters of East Asia are twice as wide."""
    texts = set(texts)
    return nlargest(12, texts, len) + nlargest(4, texts, lambda t: len(t.encode(errors="replace")))


def paint_empty(painter: QPainter, area: QRect, text: str, theme: Theme) -> None:
    """Write what a view is waiting for into its middle."""
    painter.setFont(theme.font())
    painter.setPen(QColor(theme.muted))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(area.adjusted(20, 0, -20, 0), flags, text)


def paint_swatch(painter: QPainter, cell: QRect, colour: QColor) -> QRect:
    """Paint a dot at the left of a cell, and return the rest of the cell."""
    size = round(cell.height() * 0.42)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawEllipse(cell.left(), cell.top() + (cell.height() - size) // 2, size, size)
    return cell.adjusted(size + 5, 0, 0, 0)


def _titles(columns: Sequence[Column]) -> list[tuple[str, int]]:
    return [(column.title, column.width) for column in columns]
