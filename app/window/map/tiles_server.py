"""A tile server, used as OpenStreetMap's tile policy asks: by name, and through a cache on disk.

Qt's `QNetworkDiskCache` stores the tiles. They are fetched with requests, so that proxies and
certificates follow the same rules as for the library and for OSRM.
"""

import hashlib
import re
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from PySide6.QtCore import QByteArray, QDateTime, QUrl
from PySide6.QtGui import QImage

from routelab.instances.errors import InputError
from routelab.instances.io.cache import cache_root
from routelab.instances.io.web import request_options
from routelab.widgets.map.tiling import Tile

if TYPE_CHECKING:
    from requests import Session

_WEEK = 7 * 86_400.0
_TIMEOUTS = (4.0, 6.0)  # seconds to connect, and to wait for more data
_MOST_BYTES = 4 << 20
_CACHE_BYTES = 256 << 20  # beyond that, the oldest tiles are deleted
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


class NoSuchTile(InputError):
    """The server works, but lacks this tile."""


def address_fault(url: str) -> str:
    """Return what is wrong with a pattern for tiles' addresses, or nothing."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return "This is not a web address."
    if parts.scheme not in ("http", "https") or not parts.hostname:
        return "The address must begin with https:// or http:// and a server's name."
    if lacking := [field for field in ("{z}", "{x}", "{y}") if field not in url]:
        return f"The address lacks {' and '.join(lacking)}."
    if unknown := re.search(r"\{(?![zxysr]\})[^}]*\}", url):
        return f"Replace {unknown[0]} in the address with its value."
    return ""


class TileServer:
    """Fetches tiles, on one background thread at a time. `url` must have no `address_fault`."""

    def __init__(self, url: str) -> None:
        from PySide6.QtNetwork import QNetworkDiskCache

        self._url = url.replace("{s}", "a").replace("{r}", "")
        self._host = urlsplit(self._url).netloc.rpartition("@")[2]  # the rest may hold a key
        self._session: Session | None = None
        self._cache = QNetworkDiskCache()
        self._cache.setMaximumCacheSize(_CACHE_BYTES)
        self._cache.setCacheDirectory(str(cache_root() / "tiles"))

    def kept(self, tile: Tile) -> QImage | None:
        """Return a tile from the disk, however old it is."""
        file = self._cache.data(self._key(tile))
        image = QImage.fromData(file.readAll()) if file else QImage()
        return None if image.isNull() else image

    def fetch(self, tile: Tile) -> QImage:
        """Return a tile, from the disk until it expires. Raise InputError if it cannot be had."""
        kept, about = self.kept(tile), self._cache.metaData(self._key(tile))
        if kept and time.time() < about.expirationDate().toSecsSinceEpoch():
            return kept
        known = {
            name.toStdString().lower(): value.toStdString() for name, value in about.rawHeaders()
        }
        asks = {ask: known[name] for name, ask in _CONDITIONS.items() if kept and name in known}
        status, headers, data = self._request(tile, asks)
        about.setUrl(self._key(tile))
        about.setExpirationDate(QDateTime.fromSecsSinceEpoch(int(time.time() + _lifetime(headers))))
        if kept and status == 304:
            self._cache.updateMetaData(about)
            return kept
        if status != 200:
            kind = NoSuchTile if status in (204, 404) else InputError
            raise kind(f"{self._host} answered with HTTP {status}.")
        if (image := QImage.fromData(data)).isNull():
            raise InputError(f"what {self._host} sent is not a picture.")
        names = (name for name in _CONDITIONS if name in headers)
        # Qt takes an entry without any header for a damaged one.
        stored = {"Content-Length": str(len(data))} | {name: headers[name] for name in names}
        about.setRawHeaders(
            [(QByteArray(k.encode()), QByteArray(v.encode())) for k, v in stored.items()]
        )
        about.setSaveToDisk("no-store" not in headers.get("Cache-Control", "").lower())
        if file := self._cache.prepare(about):  # the map works without a cache
            file.write(data)
            self._cache.insert(file)
        return image

    def _address(self, tile: Tile) -> str:
        numbers = dict(zip("zxy", tile, strict=True))
        return re.sub(r"\{([zxy])\}", lambda field: str(numbers[field[1]]), self._url)

    def _request(self, tile: Tile, asks: dict[str, str]) -> tuple[int, Mapping[str, str], bytes]:
        import requests

        if self._session is None:
            self._session = requests.Session()
            self._session.trust_env = False  # or a redirect would get a password from .netrc
            agent = f"Routelab/{version('routelab')} (a desktop workbench for vehicle routing)"
            self._session.headers["User-Agent"] = agent
        try:
            address, data = self._address(tile), b""
            options = {"headers": asks, "timeout": _TIMEOUTS, **request_options(address)}
            with self._session.get(address, stream=True, **options) as reply:
                for chunk in reply.iter_content(1 << 16):
                    if len(data := data + chunk) > _MOST_BYTES:
                        raise InputError(f"what {self._host} sent is too large for a tile.")
                return reply.status_code, reply.headers, data
        except requests.exceptions.SSLError as error:
            raise InputError(f"no secure connection to {self._host} could be made.") from error
        except requests.RequestException as error:
            cause = f"{self._host} does not answer, so this computer may be offline."
            raise InputError(cause) from error

    def _key(self, tile: Tile) -> QUrl:
        """The cache writes its keys to disk, and an address may hold a password."""
        return QUrl(f"tile:{hashlib.sha256(self._address(tile).encode()).hexdigest()}")


def _lifetime(headers: Mapping[str, str]) -> float:
    """Return the seconds for which a reply is good: as it says, or else a week."""
    control = headers.get("Cache-Control", "").lower()
    if "no-cache" in control:
        return 0.0
    if most := re.search(r"\bmax-age=(\d+)", control):
        age = headers.get("Age", "")
        return float(most[1]) - (float(age) if age.isdecimal() else 0.0)
    try:
        return parsedate_to_datetime(headers["Expires"]).timestamp() - time.time()
    except (KeyError, ValueError):
        return _WEEK
