"""The dialog that asks where the tiles come from."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QPushButton, QWidget

from routelab.app.window.map.tiles import Source
from routelab.app.window.map.tiles_server import address_fault
from routelab.widgets.common.controls import STRETCH, column, label, row

_ABOUT = (
    "{z}, {x} and {y} stand for a tile's zoom, column and row. The server learns which area you "
    "look at, and nothing else about your stops. Keep to its terms of use."
)


class TileDialog(QDialog):
    """It accepts only an address that can work, and only with a credit."""

    chosen = Signal(object)
    """The `Source`."""

    def __init__(self, parent: QWidget, source: Source) -> None:
        super().__init__(parent)
        self.setWindowTitle("Tile server")
        self.url, self.credit = QLineEdit(), QLineEdit()
        self.fault = label(role="bad", wrap=True)
        self.standard = QPushButton("Use OpenStreetMap", autoDefault=False)
        cancel, self.ok = QPushButton("Cancel", autoDefault=False), QPushButton("OK", default=True)
        buttons = row(self.standard, STRETCH, cancel, self.ok, spacing=8)
        layout = column(margin=14, spacing=8)
        for field, name in ((self.url, "Address"), (self.credit, "Credit, as shown on the map")):
            layout.addLayout(column(label(name), field, spacing=3))
            field.setAccessibleName(name)
            field.textChanged.connect(self._check)
        layout.addLayout(column(label(_ABOUT, "note", wrap=True), self.fault, buttons, spacing=8))
        self.setLayout(layout)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 80)
        self.standard.clicked.connect(self._reset)
        cancel.clicked.connect(self.reject)
        self.ok.clicked.connect(self._confirm)
        self.finished.connect(self.deleteLater)
        self._fill(source)

    @property
    def _source(self) -> Source:
        return Source(self.url.text().strip(), self.credit.text().strip())

    def _fill(self, source: Source) -> None:
        self.url.setText(source.url)
        self.credit.setText(source.credit)

    def _reset(self) -> None:
        self._fill(Source.standard())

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
