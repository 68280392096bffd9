"""The dialog that chooses the columns and the parts of the drivers' sheets."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QWidget

from routelab.app.window.common.dialog import Dialog
from routelab.instances.io.exports.sheets.columns import own_columns, shown_columns, usual_columns
from routelab.instances.model import Instance, SheetLayout
from routelab.widgets.common.controls import STRETCH, button, column, label, row, text_list

_PARTS = {
    "map": "A &map of the route",
    "loading_lists": "A &loading list for each trip",
    "signatures": "Room for a &signature at each stop",
    "qr_codes": "&QR codes that open the next stops in a phone's navigation",
    "figures": "Each stop's &wait, load on board, distance and coordinates",
}
_ALWAYS = "Names, addresses, times, amounts and goods such as “chilled” are always shown."
_COLUMNS = "Also show these columns of your list. Drag one to change the order."
_TICKED, _UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class LayoutDialog(Dialog):
    """A chosen column that today's list lacks stays on offer, for the days that have it."""

    def __init__(
        self, parent: QWidget, instance: Instance, chosen: Callable[[SheetLayout], None]
    ) -> None:
        super().__init__(parent, "Drivers' sheets")
        self._usual, shown = tuple(usual_columns(instance)), shown_columns(instance)
        self._was_usual = instance.sheet.columns is None
        names = dict.fromkeys([*shown, *own_columns(instance)])
        self.columns = text_list("Columns to show", names)
        self.columns.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        for at, name in enumerate(names):
            self.columns.item(at).setCheckState(_TICKED if name in shown else _UNTICKED)
        self.parts = {part: QCheckBox(words) for part, words in _PARTS.items()}
        for part, box in self.parts.items():
            box.setChecked(getattr(instance.sheet, part))
        self.confirm = button("OK", self.accept, default=True)
        self.accepted.connect(lambda: chosen(self._layout()))
        about = label(_COLUMNS if names else "Your list has no other columns.", wrap=True)
        buttons = row(STRETCH, self.cancel, self.confirm, spacing=8)
        parts = label(_ALWAYS, "note", wrap=True), about, self.columns, *self.parts.values()
        self.set_content(column(*parts, buttons, margin=16, spacing=8), 480)
        self.columns.setVisible(bool(names))

    def _layout(self) -> SheetLayout:
        """Columns that were left alone stay the usual ones, whatever tomorrow's list has."""
        items = map(self.columns.item, range(self.columns.count()))
        ticked = tuple(item.text() for item in items if item.checkState() == _TICKED)
        columns = None if self._was_usual and ticked == self._usual else ticked
        return SheetLayout(columns=columns, **{k: box.isChecked() for k, box in self.parts.items()})
