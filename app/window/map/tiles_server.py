"""A tile server, used as OpenStreetMap's tile policy asks: by name, and through a cache on disk."""

import hashlib
import json
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlsplit

from PySide6.QtGui import QImage

from routelab.instances.errors import InputError
from routelab.instances.io.cache import cache_root
from routelab.instances.io.files import write_atomically
from routelab.instances.io.web import request_options
from routelab.widgets.map.projection import Tile

if TYPE_CHECKING:
    from requests import Session

_WEEK = 7 * 86_400.0
_TIMEOUTS = (4.0, 6.0)  # seconds to connect, and to wait for more data
_MOST_BYTES = 4 << 20
_UNUSED = 8 * _WEEK  # after which a file is deleted


class NoSuchTile(InputError):
    """The server works, but lacks this tile."""


class _Kept(NamedTuple):
    """A tile on disk. `conditions` are the headers that ask whether it has changed."""

    expires: float
    conditions: dict[str, str]
    data: bytes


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
    """`url` has no `address_fault`. It is slow, and for one thread at a time."""

    def __init__(self, url: str) -> None:
        self._url = url.replace("{s}", "a").replace("{r}", "")
        self._host = urlsplit(self._url).netloc.rpartition("@")[2]  # the rest may hold a key
        self._folder = cache_root() / "tiles"
        self._session: Session | None = None

    def kept(self, tile: Tile) -> QImage | None:
        """Return a tile from the disk, however old it is."""
        kept = self._read(tile)
        return QImage.fromData(kept.data) if kept else None

    def fetch(self, tile: Tile) -> QImage:
        """Return a tile, from the disk until it expires. Raise InputError if it cannot be had."""
        kept = self._read(tile)
        if kept and time.time() < kept.expires:
            return QImage.fromData(kept.data)
        status, headers, data = self._request(tile, kept.conditions if kept else {})
        conditions = {}
        if kept and status == 304:
            data, conditions = kept.data, kept.conditions
        elif status != 200:
            kind = NoSuchTile if status in (204, 404) else InputError
            raise kind(f"{self._host} answered with HTTP {status}.")
        if (image := QImage.fromData(data)).isNull():
            raise InputError(f"what {self._host} sent is not a picture.")
        for given, asked in (("ETag", "If-None-Match"), ("Last-Modified", "If-Modified-Since")):
            conditions |= {asked: headers[given]} if given in headers else {}
        if "no-store" not in headers.get("Cache-Control", "").lower():
            self._write(tile, _Kept(time.time() + _lifetime(headers), conditions, data))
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
            self._sweep()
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

    def _file(self, tile: Tile) -> Path:
        return self._folder / f"{hashlib.sha256(self._address(tile).encode()).hexdigest()}.tile"

    def _read(self, tile: Tile) -> _Kept | None:
        try:
            head, _, data = self._file(tile).read_bytes().partition(b"\n")
            expires, conditions = json.loads(head)
            kept = _Kept(float(expires), dict(conditions), data)
        except (OSError, ValueError, TypeError):
            return None
        return None if QImage.fromData(data).isNull() else kept

    def _write(self, tile: Tile, kept: _Kept) -> None:
        with suppress(OSError, InputError):  # the map works without a cache
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._file(tile), json.dumps(kept[:2]).encode() + b"\n" + kept.data)

    def _sweep(self) -> None:
        with suppress(OSError):
            for file in self._folder.glob("*.tile"):
                if file.stat().st_mtime < time.time() - _UNUSED:
                    file.unlink()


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
