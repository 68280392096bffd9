"""The public benchmark sets: what there is, the best known values, and downloads.

A new set is listed in `catalogue.json`.
"""

import hashlib
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath

from routelab.instances.errors import InputError
from routelab.instances.io.cache import cache_root
from routelab.instances.io.files import write_atomically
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
    """Return the entries for names of sets and instances, in any letter case, each once.

    An instance's name that several sets have means the first set's, unless it is `set/name`.
    """
    chosen = []
    for name in [names] if isinstance(names, str) else names:
        wanted = name.lower()
        found = [e for e in catalogue() if wanted == e.set_name.lower()] or [
            e for e in catalogue() if wanted in (e.name.lower(), f"{e.set_name}/{e.name}".lower())
        ][:1]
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
    import requests  # type: ignore[import-untyped,unused-ignore]

    def check() -> None:
        if cancelled and cancelled():
            raise Cancelled("the download was cancelled")

    check()
    base = (os.environ.get("ROUTELAB_LIBRARY_URL") or _BASE_URL).rstrip("/")
    url = f"{base}/{entry.repository}/{entry.commit}/{entry.path}"
    host = re.sub(r"^\w+://([^/]*@)?([^/]*).*", r"\2", url)  # without any password
    target, data = _cache_file(entry), bytearray()
    failed = f"{entry.name} could not be downloaded"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with requests.get(url, stream=True, timeout=_TIMEOUTS, **request_options(url)) as response:
            response.raise_for_status()
            stated = response.headers.get("Content-Length", "")
            total = int(stated) if stated.isdecimal() else 0
            for piece in response.iter_content(_CHUNK):
                check()
                data += piece
                if len(data) > MAX_FILE_BYTES:
                    raise InputError(f"the download is over the limit of {MAX_FILE_BYTES >> 20} MB")
                if progress:
                    progress(min(len(data), total or len(data)), total)
    except requests.exceptions.SSLError as error:
        raise InputError(f"{failed}: no secure connection to {host} could be made") from error
    except (requests.ConnectionError, requests.Timeout) as error:
        check()
        raise Offline(
            f"{failed}: {host} does not answer, so this computer seems to be offline. "
            "Samples and files that were downloaded before still open."
        ) from error
    except requests.HTTPError as error:
        answer = "an error" if error.response is None else f"HTTP {error.response.status_code}"
        raise InputError(f"{failed}: {host} answered with {answer}") from error
    except requests.RequestException as error:
        bad_address = isinstance(error, ValueError)
        cause = f"{base!r} is not a web address" if bad_address else "the transfer broke off"
        raise InputError(f"{failed}: {cause}") from error
    except OSError as error:
        cause = error.strerror or "permission denied"
        raise InputError(f"{failed}: {target.parent} cannot be written ({cause})") from error
    if hashlib.sha256(data).hexdigest() != entry.sha256:
        raise InputError(f"{failed}: what arrived has the wrong checksum")
    write_atomically(target, bytes(data))
    return target


def _cache_file(entry: Entry) -> Path:
    return cache_root() / "library" / entry.set_name / PurePosixPath(entry.path).name
