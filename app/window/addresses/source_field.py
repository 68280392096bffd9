"""Where the user chooses a map, follows its preparation, or names a server for addresses."""

from pathlib import Path

from PySide6.QtCore import QMimeData, QSettings, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from routelab.app.window.addresses.source import Source, recent_maps
from routelab.app.window.common.dialog import Dialog
from routelab.app.window.common.file_dialogs import ask_file
from routelab.instances.errors import InputError
from routelab.instances.io.web import split_url
from routelab.instances.roads.map_files.reading import SUFFIXES
from routelab.instances.roads.osrm.address import without_secrets
from routelab.widgets.common.controls import (
    STRETCH,
    Line,
    ProgressBar,
    button,
    column,
    label,
    paragraph,
    row,
    set_role,
    slim_button,
)

MAP_FILES = f"Road maps ({' '.join(f'*{suffix}' for suffix in SUFFIXES)})"
_MORE = "\N{HORIZONTAL ELLIPSIS}"
_ADVICE = "type that of your server, such as http://localhost:8080"
_SERVER = "addresses/server"


def dropped_map(data: QMimeData) -> str:
    """Return the path of a map among the files of a drag, or nothing."""
    paths = (url.toLocalFile() for url in data.urls() if url.isLocalFile())
    return next((path for path in paths if path.lower().endswith(SUFFIXES)), "")


class SourceField(QWidget):
    """Shows and changes a `Source`. `hint` stands in the place of a map's name."""

    def __init__(self, source: Source, hint: str) -> None:
        super().__init__()
        self._source, self._hint = source, hint
        self.choose = slim_button(f"Choose{_MORE}", self._ask_map, "An OpenStreetMap extract")
        self.remove = slim_button("Remove", lambda: source.use(None, source.server))
        help = "Look addresses up on a Nominatim or Photon server of your own"
        self.server = slim_button(f"Server{_MORE}", self._ask_server, help)
        self.name, self.sent = Line(), paragraph(role="changed")
        self.bar, self.cancel = ProgressBar(), slim_button("Cancel", source.cancel)
        self.bar.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 9))
        heading = row(label("MAP", "heading"), STRETCH, self.choose, self.remove, self.server)
        heading.setSpacing(4)
        state = row(self.name, self.bar, self.cancel, spacing=6, grow=self.name)
        state.addStrut(self.cancel.sizeHint().height())
        self.setLayout(column(heading, state, self.sent, spacing=2))
        source.progressed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        source = self._source
        working, name = bool(source.activity), source.region.name if source.region else self._hint
        self.name.setText(source.activity + _MORE if working else name)
        set_role(self.name, "" if source.region and not working else "note")
        self.bar.show_share(source.share or None)
        self.bar.setVisible(working)
        self.cancel.setVisible(working)
        self.remove.setVisible(bool(source.region))
        self.sent.setVisible(bool(source.server))
        if source.server:
            host = split_url(source.server, _ADVICE).netloc.rpartition("@")[2]
            self.sent.setText(f"Addresses are sent to {host}.")

    def _ask_map(self) -> None:
        last, *_ = (*recent_maps(self._source.settings), "")
        kinds = f"{MAP_FILES};;All files (*)"
        ask_file(self, "Choose a map", Path(last).parent, kinds, self._source.open)

    def _ask_server(self) -> None:
        source = self._source
        dialog = ServerDialog(self, source.settings, source.server)
        dialog.chosen.connect(lambda url: source.use(source.region, url))
        dialog.open()


class ServerDialog(Dialog):
    """It remembers the server's address without its login or key, and never turns it on itself."""

    chosen = Signal(str)
    """The URL, or nothing for no server."""

    def __init__(self, parent: QWidget, settings: QSettings, in_use: str) -> None:
        super().__init__(parent, "A server for addresses")
        self._settings = settings
        about = paragraph(
            "Look addresses up on a Nominatim or Photon server of your own, instead of in the map. "
            "The addresses of this list are sent to it, and nothing else about the customers."
        )
        self.url = QLineEdit(in_use or str(settings.value(_SERVER) or ""))
        self.url.setPlaceholderText("such as http://localhost:8080")
        self.url.setAccessibleName("Address of the server")
        self.none = button("Use no server", lambda: self._choose(""))
        self.send = button("Send the addresses there", self._send, default=True)
        buttons = row(self.none, STRETCH, self.cancel, self.send, spacing=8)
        whole = column(about, self.url, self.note, STRETCH, buttons, margin=14, spacing=8)
        self.set_content(whole, 460, 170)
        self.none.setVisible(bool(in_use))

    def _send(self) -> None:
        try:
            url = split_url(self.url.text(), _ADVICE).geturl()
        except InputError as error:
            self._tell(f"{str(error).capitalize()}.", "bad")
        else:
            self._settings.setValue(_SERVER, without_secrets(url))
            self._choose(url)

    def _choose(self, url: str) -> None:
        self.accept()
        self.chosen.emit(url)
