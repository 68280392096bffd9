"""Form fields. The wheel scrolls past a field until it has the focus."""

from collections.abc import Iterable
from math import floor, log10
from typing import NamedTuple

from PySide6.QtCore import QLocale, QModelIndex, QPersistentModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtGui import (
    QPainter,
    QPaintEvent,
    QPalette,
    QStandardItem,
    QStandardItemModel,
    QValidator,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionComboBox,
    QStyleOptionViewItem,
    QStylePainter,
)

from routelab.widgets.common.text import DASH, tooltip

Index = QModelIndex | QPersistentModelIndex
_NOTE = Qt.ItemDataRole.AccessibleDescriptionRole


class Option(NamedTuple):
    """An entry of a list. One with a `refusal` is greyed out and says why."""

    value: str | None
    text: str
    help: str = ""
    refusal: str | None = None
    note: str = ""
    """A few words beside it in the open list."""


class _Noted(QStyledItemDelegate):
    """Draws the notes in a second column, which begins at `indent`."""

    indent = 0

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        size = super().sizeHint(option, index)
        if note := index.data(_NOTE):
            size.setWidth(self.indent + option.fontMetrics.horizontalAdvance(note))
        return size

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if note := index.data(_NOTE):
            painter.save()
            painter.setPen(option.palette.color(QPalette.ColorRole.Text))
            painter.setOpacity(0.65)
            place = option.rect.adjusted(self.indent, 0, 0, 0)
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, note)
            painter.restore()


class Choice(QComboBox):
    """A list to choose from."""

    def __init__(self, options: Iterable[Option] = ()) -> None:
        super().__init__()
        self._items = QStandardItemModel(self)
        self.setModel(self._items)
        self._delegate = _Noted(self)
        self.setItemDelegate(self._delegate)
        self.setMaxVisibleItems(24)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.offer(options)

    def offer(self, options: Iterable[Option]) -> None:
        """Replace the entries, without a signal."""
        self.blockSignals(True)
        self._items.clear()
        for value, text, help, refusal, note in options:
            item = QStandardItem(f"{text} {DASH} {refusal}" if refusal else text)
            item.setData(value, Qt.ItemDataRole.UserRole)
            item.setData("" if refusal else note[:60], _NOTE)
            item.setToolTip(tooltip(*help.splitlines()) if help else "")
            item.setEnabled(refusal is None)
            self._items.appendRow(item)
        self.setCurrentIndex(0)
        self.blockSignals(False)

    def choose(self, value: str | None) -> bool:
        """Select a value without a signal. Return False if it is absent or greyed out."""
        for index in range(self.count()):
            if self.itemData(index) == value and self._items.item(index).isEnabled():
                with QSignalBlocker(self):
                    self.setCurrentIndex(index)
                return True
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt would cut a long choice in the middle of a letter, with no sign that there is more."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        whole, part = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(whole, option, part, self).width()
        metrics = self.fontMetrics()
        option.currentText = metrics.elidedText(
            self.currentText(), Qt.TextElideMode.ElideRight, room
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(whole, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        noted = (self.itemText(k) for k in range(self.count()) if self.itemData(k, _NOTE))
        self._delegate.indent = 28 + max(
            map(self.fontMetrics().horizontalAdvance, noted), default=0
        )
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 16)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Number(QDoubleSpinBox):
    """A number of any magnitude, shown without padding zeros and reported once it is typed out.

    A number outside the range is moved to the nearer end, where the user sees it.
    """

    def __init__(self, low: float, high: float, value: float = 0, *, whole: bool) -> None:
        super().__init__()
        self._whole = whole
        self.setLocale(QLocale.c())
        self.setDecimals(0 if whole else 12)
        self.setRange(low, high)
        self.setValue(value)
        self.setKeyboardTracking(False)
        self.lineEdit().setAcceptDrops(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def textFromValue(self, value: float) -> str:
        return f"{value:.0f}" if self._whole else f"{value:.10g}"

    def valueFromText(self, text: str) -> float:
        try:
            value = float(text if self._whole else text.replace(",", "."))
        except ValueError:
            return self.value()
        return min(max(value, self.minimum()), self.maximum())

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        allowed = set("0123456789-" if self._whole else "0123456789-+.,e")
        state = QValidator.State.Acceptable if set(text) <= allowed else QValidator.State.Invalid
        return state, text, position

    def stepBy(self, steps: int) -> None:
        """Step in the second significant digit of the value, or of 1 less it if near 1."""
        size = abs(self.value()) or min(1.0, self.maximum() - self.minimum())
        if self.maximum() <= 1 and 0.9 < size < 1:
            size = 1 - size
        step = 10.0 ** (floor(log10(size or 1) + 1e-9) - 1)
        self.setSingleStep(max(step, 1) if self._whole else step)
        super().stepBy(steps)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()
