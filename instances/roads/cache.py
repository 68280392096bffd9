"""Arrays kept on disk between runs. Whatever goes wrong here only costs the time to redo them.

A file is the checksum and the size of its heading, the heading as JSON, and the arrays' bytes.
"""

import hashlib
import json
import mmap
import os
import struct
import time
import zlib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.cache import cache_root
from routelab.instances.io.files import write_atomically

MOST_BYTES = 8 * 2**30
MOST_DAYS = 90
"""How long a file stays that is not used."""
LARGE = 32 * 2**20
"""A larger file is mapped into memory, and is checked only if it was written to since."""
_START = struct.Struct("<II")
_ALIGNMENT = 64

Arrays = dict[str, Any]


def key(*parts: bytes) -> str:
    """Return a cache key that changes with the content and with this package's source."""
    digest = hashlib.sha256(_code())
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:32]


def load(name: str) -> Arrays | None:
    """Return the arrays that were stored under a name, if they are whole.

    Writing to them does not change the file.
    """
    path = _path(name)
    try:
        with path.open("rb") as file:
            facts = os.fstat(file.fileno())
            large = facts.st_size > LARGE
            data = memoryview(
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
                if large
                else np.fromfile(file, np.uint8).data
            )
        check, size = _START.unpack_from(data)
        text, body = data[_START.size : _START.size + size], data[_START.size + size :]
        if zlib.crc32(text) != check or (heading := json.loads(bytes(text)))["name"] != name:
            return None
        trusted = large and facts.st_mtime == heading["written"]
        if len(body) != heading["size"] or not (trusted or zlib.crc32(body) == heading["check"]):
            return None
        arrays = {
            label: np.ndarray(shape, kind, body, offset)
            for label, kind, shape, offset in heading["arrays"]
        }
    except (OSError, ValueError, struct.error):
        return None
    with suppress(OSError):
        os.utime(path, (time.time(), heading["written"]))
    return arrays


def store(name: str, arrays: Mapping[str, Any]) -> None:
    """Keep arrays, and delete the longest unused files that no longer fit."""
    if sum(np.asarray(array).nbytes for array in arrays.values()) > MOST_BYTES:
        return
    pieces: list[Any] = []
    listed, size, check = [], 0, 0
    for label, value in arrays.items():
        array = np.asarray(value, order="C")
        listed.append((label, array.dtype.str, array.shape, size))
        for piece in (array.reshape(-1).view(np.uint8).data, bytes(-array.nbytes % _ALIGNMENT)):
            pieces.append(piece)
            size, check = size + len(piece), zlib.crc32(piece, check)
    written = int(time.time()) // 2 * 2 - 2  # before any later write, also on FAT's coarse clock
    heading = {"name": name, "written": written, "size": size, "check": check, "arrays": listed}
    text = json.dumps(heading).encode()
    text += b" " * (-(_START.size + len(text)) % _ALIGNMENT)
    with suppress(OSError, InputError):
        (path := _path(name)).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, _START.pack(zlib.crc32(text), len(text)), text, *pieces)
        os.utime(path, (time.time(), written))
        _make_room(path.parent)


def release(array: Any) -> None:
    """Give back the memory of the file that an array is mapped from, if it is and the system can.

    Its pages are read again when they are next used, so nothing may have been written to them.
    """
    while isinstance(array, np.ndarray | memoryview):
        array = array.base if isinstance(array, np.ndarray) else array.obj
    if isinstance(array, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        array.madvise(mmap.MADV_DONTNEED)


def _path(name: str) -> Path:
    return cache_root() / "roads" / f"{name}.arrays"


def _make_room(folder: Path) -> None:
    ours = (path for path in folder.iterdir() if path.suffix in (".arrays", ".npz", ".part"))
    total, oldest = 0, time.time() - MOST_DAYS * 86_400
    for facts, path in sorted(((p.stat(), p) for p in ours), key=lambda one: -one[0].st_atime_ns):
        total += facts.st_size
        if total > MOST_BYTES or facts.st_atime < oldest:
            with suppress(OSError):  # Windows keeps a file that is mapped
                path.unlink()


@cache
def _code() -> bytes:
    return b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
