"""The public benchmark sets: what there is, the best known values, and downloads."""

import hashlib
import logging
import os
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

from routelab.instances.errors import InputError
from routelab.instances.io.cache import cache_root
from routelab.instances.io.web import request_options
from routelab.instances.library import published
from routelab.instances.library.published import BestKnown, Entry
from routelab.instances.limits import MAX_FILE_BYTES
from routelab.instances.model import Instance

__all__ = [
    "BestKnown",
    "Cancelled",
    "Entry",
    "Offline",
    "best_known",
    "cached_path",
    "catalogue",
    "download",
    "select",
    "set_names",
]

_BASE_URL = "https://raw.githubusercontent.com"
_TIMEOUTS = (5.0, 10.0)  # seconds to connect, and to wait for more data
_CHUNK = 8192


class Offline(InputError):
    """The server cannot be reached."""


class Cancelled(Exception):
    """The user cancelled a download."""


def catalogue() -> tuple[Entry, ...]:
    """Return every instance that can be downloaded, set after set."""
    return published.load().entries


def set_names() -> tuple[str, ...]:
    """Return the names of the sets."""
    return tuple(dict.fromkeys(entry.set_name for entry in catalogue()))


def select(names: Iterable[str]) -> tuple[Entry, ...]:
    """Return the entries for names of sets and instances, in any letter case, each once."""
    chosen = []
    for name in [names] if isinstance(names, str) else names:
        found = [e for e in catalogue() if name.lower() in (e.set_name.lower(), e.name.lower())]
        if not found:
            sets = ", ".join(set_names())
            raise InputError(f"the library has no set or instance {name!r}; its sets are {sets}")
        chosen += found
    return tuple(dict.fromkeys(chosen))


def best_known(instance: Instance) -> BestKnown | None:
    """Return the record for an unchanged published instance, under its rounding and objective."""
    key = instance._published, instance.travel.rounding, instance.objective
    return None if instance.split else published.load().records.get(key)


def cached_path(entry: Entry) -> Path | None:
    """Return where an entry's file is, if it has been downloaded and is intact."""
    path = _cache_file(entry)
    try:
        return path if hashlib.sha256(path.read_bytes()).hexdigest() == entry.sha256 else None
    except OSError:
        return None


def download(
    entry: Entry,
    progress: Callable[[int, int], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Path:
    """Return the path of an entry's file, fetching it first unless it is in the cache.

    `progress` gets the bytes so far and in all, which is 0 where the server does not tell.
    A download that fails or is cancelled leaves nothing behind.
    """
    if path := cached_path(entry):
        return path
    import pooch  # type: ignore[import-untyped,unused-ignore]
    import requests  # type: ignore[import-untyped,unused-ignore]

    base = (os.environ.get("ROUTELAB_LIBRARY_URL") or _BASE_URL).rstrip("/")
    url = f"{base}/{entry.repository}/{entry.commit}/{entry.path}"
    target, meter = _cache_file(entry), _Meter(progress, cancelled)
    meter.check()
    pooch.get_logger().setLevel(logging.WARNING)
    failed = f"{entry.name} could not be downloaded"
    try:
        options = {"chunk_size": _CHUNK, "timeout": _TIMEOUTS, **request_options(url)}
        fetch = pooch.HTTPDownloader(progressbar=meter, **options)
        pooch.retrieve(url, f"sha256:{entry.sha256}", target.name, target.parent, downloader=fetch)
    except requests.exceptions.SSLError as error:
        raise InputError(f"{failed}: no secure connection to {_host(url)} could be made") from error
    except (requests.ConnectionError, requests.Timeout) as error:
        meter.check()
        raise Offline(
            f"{failed}: {_host(url)} does not answer, so this computer seems to be offline. "
            "Samples and files that were downloaded before still open."
        ) from error
    except requests.HTTPError as error:
        answer = "an error" if error.response is None else f"HTTP {error.response.status_code}"
        raise InputError(f"{failed}: {_host(url)} answered with {answer}") from error
    except requests.RequestException as error:
        bad_address = isinstance(error, ValueError)
        cause = f"{base!r} is not a web address" if bad_address else "the transfer broke off"
        raise InputError(f"{failed}: {cause}") from error
    except OSError as error:
        cause = error.strerror or "permission denied"
        raise InputError(f"{failed}: {target.parent} cannot be written ({cause})") from error
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{failed}: what arrived has the wrong checksum") from error
    return target


def _host(url: str) -> str:
    return urlsplit(url).netloc.rpartition("@")[2]


def _cache_file(entry: Entry) -> Path:
    return cache_root() / "library" / entry.set_name / PurePosixPath(entry.path).name


class _Meter:
    """What pooch takes for a progress bar. At the end it resets the bar and fills it again."""

    def __init__(
        self, progress: Callable[[int, int], None] | None, cancelled: Callable[[], bool] | None
    ) -> None:
        self.total = 0
        self._done = 0
        self._complete = False
        self._progress, self._cancelled = progress, cancelled

    def check(self) -> None:
        if self._cancelled is not None and self._cancelled():
            raise Cancelled("the download was cancelled")

    def update(self, count: int) -> None:
        if self._complete:
            return
        self.check()
        self._done += count
        if self._done > MAX_FILE_BYTES:
            raise InputError(f"the download is over the limit of {MAX_FILE_BYTES >> 20} MB")
        if self._progress is not None:
            self._progress(min(self._done, self.total or self._done), self.total)

    def reset(self) -> None:
        self._complete = True

    def close(self) -> None:
        pass
