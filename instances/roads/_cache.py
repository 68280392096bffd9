"""Arrays kept on disk between runs. Whatever goes wrong here only costs the time to redo them."""

import hashlib
import io
import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.cache import cache_root
from routelab.instances.io.files import write_atomically

MOST_BYTES = 512 * 2**20


def key(*parts: bytes) -> str:
    """Return a cache key that changes with the content and with this package's source."""
    digest = hashlib.sha256(_code())
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:32]


def load(name: str) -> dict[str, Any] | None:
    """Return the arrays that were stored under a name, if they are whole."""
    path = cache_root() / "roads" / f"{name}.npz"
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        check = str(arrays.pop("check"))
    except Exception:  # a damaged archive can raise anything
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays if check == _check(name, arrays) else None


def store(name: str, arrays: Mapping[str, Any]) -> None:
    """Keep arrays, and delete the longest unused files that no longer fit."""
    if sum(np.asarray(array).nbytes for array in arrays.values()) > MOST_BYTES:
        return
    archive, folder = io.BytesIO(), cache_root() / "roads"
    np.savez(archive, check=_check(name, arrays), **arrays)
    with suppress(OSError, InputError):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / f"{name}.npz", archive.getvalue())
        files = [
            (path.stat(), path) for path in folder.iterdir() if path.suffix in (".npz", ".part")
        ]
        total = 0
        for facts, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
            total += facts.st_size
            if total > MOST_BYTES:
                path.unlink()


def _check(name: str, arrays: Mapping[str, Any]) -> str:
    digest = hashlib.sha256(name.encode())
    for label in sorted(arrays):
        array = np.asarray(arrays[label])
        digest.update(f"{label} {array.dtype} {array.shape}".encode())
        digest.update(array.ravel().data)
    return digest.hexdigest()


@cache
def _code() -> bytes:
    return b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
