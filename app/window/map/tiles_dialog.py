"""The dialog that asks where the tiles come from."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from routelab.app.window.common.dialog import Dialog
from routelab.app.window.map.tiles import Source
from routelab.app.window.map.tiles_server import address_fault
from routelab.widgets.common.controls import STRETCH, button, column, label, row

_ABOUT = (
    "{z}, {x} and {y} stand for a tile's zoom, column and row. The server learns which area you "
    "look at, and nothing else about your stops. Keep to its terms of use."
)


class TileDialog(Dialog):
    """It accepts only an address that can work, and only with a credit."""

    chosen = Signal(object)
    """The `Source`."""

    def __init__(self, parent: QWidget, source: Source) -> None:
        super().__init__(parent, "Tile server")
        self.url, self.credit = QLineEdit(), QLineEdit()
        self.fault = label(role="bad", wrap=True)
        self.standard = button("Use OpenStreetMap", lambda: self._fill(Source.standard()))
        self.ok = button("OK", self._confirm, default=True)
        buttons = row(self.standard, STRETCH, self.cancel, self.ok, spacing=8)
        layout = column(margin=14, spacing=8)
        for field, name in ((self.url, "Address"), (self.credit, "Credit, as shown on the map")):
            layout.addLayout(column(label(name), field, spacing=3))
            field.setAccessibleName(name)
            field.textChanged.connect(self._check)
        layout.addLayout(column(label(_ABOUT, "note", wrap=True), self.fault, buttons, spacing=8))
        self.setLayout(layout)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 80)
        self._fill(source)

    @property
    def _source(self) -> Source:
        return Source(self.url.text().strip(), self.credit.text().strip())

    def _fill(self, source: Source) -> None:
        self.url.setText(source.url)
        self.credit.setText(source.credit)

    def _check(self) -> None:
        url, credit = self._source
        fault = address_fault(url) or (
            "" if credit else "Give the credit that the server asks for."
        )
        self.fault.setText(fault)
        self.ok.setEnabled(not fault)

    def _confirm(self) -> None:
        self.chosen.emit(self._source)
        self.accept()
