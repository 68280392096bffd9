"""The optional background of tiles: the user's choices, and the fetching of those in view."""

import os
import time
from typing import NamedTuple

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QImage

from routelab.app.window.common.tasks import Tasks, TaskSlot
from routelab.app.window.map.tiles_server import NoSuchTile, TileServer, address_fault
from routelab.instances.errors import InputError
from routelab.widgets.common.controls import timer
from routelab.widgets.map.ground import Tiles, tiles_in_view
from routelab.widgets.map.tiling import Tile
from routelab.widgets.map.view import MapView

_SETTLE_MS = 200  # the views that a drag or a zoom passes through are not fetched
_PAUSE = 60.0  # seconds for which a server that has failed is left alone
_MOST_IN_MEMORY = 400


class Source(NamedTuple):
    """The pattern of the tiles' addresses, and the credit that the map must show."""

    url: str
    credit: str

    @classmethod
    def standard(cls) -> "Source":
        """Return OpenStreetMap's own tiles, or their mirror at `ROUTELAB_TILE_URL`."""
        url = os.environ.get("ROUTELAB_TILE_URL", "")
        url = "https://tile.openstreetmap.org/{z}/{x}/{y}.png" if address_fault(url) else url
        return cls(url, "\N{COPYRIGHT SIGN} OpenStreetMap contributors")


class _Fetched(NamedTuple):
    tile: Tile
    image: QImage | None
    trouble: InputError | None = None


class TileLayer(QObject):
    """It asks for one tile at a time, only while it is `on` and only for what the map shows."""

    failed = Signal(str)
    """Emitted only once, until the tiles are turned on again or their source changes."""

    def __init__(self, tasks: Tasks, view: MapView, settings: QSettings) -> None:
        super().__init__(tasks)
        self._slot, self._view, self._settings = TaskSlot(tasks), view, settings
        self.on = str(settings.value("tiles")).lower() == "true"
        stored = Source(*(str(settings.value(f"tile-{key}", "")) for key in Source._fields))
        usable = stored.credit and not address_fault(stored.url)
        self.source = stored if usable else Source.standard()
        self._settled = timer(self, self._next, _SETTLE_MS)
        self._start_afresh()
        view.camera_changed.connect(self._look)

    def show(self, on: bool) -> None:
        """Turn the tiles on or off, and remember it."""
        self.on = on
        self._settings.setValue("tiles", on)
        self._start_afresh()

    def choose(self, source: Source) -> None:
        """Take the tiles from elsewhere, and remember it."""
        self.source = source
        for key, value in source._asdict().items():
            self._settings.setValue(f"tile-{key}", value)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._slot.cancel()
        self._server: TileServer | None = None  # made on first use, which opens the cache
        self._images: dict[Tile, QImage] = {}
        self._tried: set[Tile] = set()  # since the server last failed or was given another chance
        self._paused_until, self._complained = 0.0, False
        self._publish()
        self._look()

    @property
    def _wanted(self) -> bool:
        picture = self._view.picture
        return self.on and picture is not None and picture.scene.on_earth

    def _publish(self) -> None:
        tiles = Tiles(dict(self._images), self.source.credit) if self._wanted else None
        self._view.set_tiles(tiles)

    def _look(self) -> None:
        if not self._wanted:
            return
        if self._view.picture and self._view.picture.tiles is None:
            self._publish()
        if 0 < self._paused_until < time.monotonic():
            self._paused_until, self._tried = 0.0, set()
        self._settled.start()

    def _next(self) -> None:
        picture = self._view.picture
        if picture is None or not self._wanted or self._slot.busy or self._settled.isActive():
            return
        seen = tiles_in_view(picture.camera)
        if len(self._images) > _MOST_IN_MEMORY + len(seen):
            self._images = {tile: self._images[tile] for tile in seen if tile in self._images}
        if lacking := [t for t in seen if t not in self._images and t not in self._tried]:
            self._server = self._server or TileServer(self.source.url)
            wanted = self._server, lacking[0], bool(self._paused_until)
            self._slot.call(lambda task: _fetch(*wanted), self._done, self._complain)

    def _done(self, fetched: _Fetched) -> None:
        if fetched.image is None:
            self._tried.add(fetched.tile)
        else:
            self._images[fetched.tile] = fetched.image
            self._publish()
        if fetched.trouble:
            if not isinstance(fetched.trouble, NoSuchTile):
                self._paused_until = time.monotonic() + _PAUSE
            self._complain(str(fetched.trouble))
        self._next()

    def _complain(self, cause: str) -> None:
        if not self._complained:
            self._complained = True
            self.failed.emit(f"The background map could not be fetched: {cause}")


def _fetch(server: TileServer, tile: Tile, paused: bool) -> _Fetched:
    try:
        return _Fetched(tile, server.kept(tile) if paused else server.fetch(tile))
    except InputError as trouble:
        return _Fetched(tile, server.kept(tile), trouble)
