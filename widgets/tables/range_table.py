"""A table in which Shift, Ctrl and Ctrl+A choose several rows."""

import numpy as np
from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent

from routelab.widgets.tables.table import Table

_SHIFT, _CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
RANGE_KEYS = _SHIFT | _CTRL


class RangeTable(Table):
    """It asks for items rather than rows, so a choice holds while the rows are sorted anew.

    Whoever takes `grouped` answers with `mark`.
    """

    grouped = Signal(list)

    def __init__(self, empty: str, fit_up_to: int) -> None:
        super().__init__(empty, fit_up_to=fit_up_to)
        self._ends: tuple[int, int] | None = None
        """The items at which the latest range begins and ends."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        held, item = event.modifiers() & RANGE_KEYS, self.item_at(event.position().toPoint())
        if event.button() != Qt.MouseButton.LeftButton:
            return  # the commands of a right click are for the whole group
        if not held:
            super().mousePressEvent(event)
        elif item is not None and held & _SHIFT:
            self._extend(item, keep=bool(held & _CTRL))
        elif item is not None:
            self._ask(self._group() ^ {item}, item, item)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.modifiers() & RANGE_KEYS:
            self.mousePressEvent(event)
        else:
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not event.modifiers() & RANGE_KEYS:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not event.modifiers() & RANGE_KEYS:
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        items, key, page = self.items, Qt.Key, self.verticalScrollBar().pageStep()
        steps = {key.Key_Down: 1, key.Key_PageDown: page, key.Key_End: len(items)}
        steps |= {key.Key_Up: -1, key.Key_PageUp: -page, key.Key_Home: -len(items)}
        if not len(items):
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            self._ask(set(items.tolist()), int(items[0]), int(items[-1]))
        elif event.modifiers() & _SHIFT and (step := steps.get(key(event.key()))):
            ends = self._range_ends()
            row = int(np.clip(((ends and self.row_of(ends[1])) or 0) + step, 0, len(items) - 1))
            self._extend(int(items[row]), keep=False)
            self.scrollTo(self.model().index(row, max(0, self.columnAt(0))))
        else:
            super().keyPressEvent(event)

    def _group(self) -> set[int]:
        return {*self.marked} if self.chosen is None else {self.chosen}

    def _range_ends(self) -> tuple[int, int] | None:
        if self.chosen is not None:
            return self.chosen, self.chosen
        return self._ends if self.marked else None

    def _extend(self, item: int, *, keep: bool) -> None:
        ends = self._range_ends()
        first = ends[0] if ends and self.row_of(ends[0]) is not None else item
        low, high = sorted(self.row_of(each) or 0 for each in (first, item))
        between = set(self.items[low : high + 1].tolist())
        self._ask(between | self._group() if keep else between, first, item)

    def _ask(self, group: set[int], first: int, last: int) -> None:
        self._ends = first, last
        self.grouped.emit(sorted(group))
        self.setAutoScroll(False)
        index = self.model().index(self.row_of(last) or 0, 0)
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.setAutoScroll(True)
