"""A map file that is read once, and afterwards comes from the cache."""

import hashlib
import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import Any, BinaryIO, TypeVar

import numpy as np

from routelab.instances.addresses.directory import Directory
from routelab.instances.errors import InputError, blaming
from routelab.instances.io.cache import cache_root
from routelab.instances.io.files import PathLike, is_larger, opened, read_bytes
from routelab.instances.limits import MAX_MAP_BYTES
from routelab.instances.roads import cache
from routelab.instances.roads.atlas import Atlas
from routelab.instances.roads.map_files import cropping, packing
from routelab.instances.roads.map_files.reading import START, read_map
from routelab.instances.roads.map_files.xml import READING
from routelab.instances.streets import Lines, Watch, unwatched
from routelab.instances.travel import Floats

MOST_JUNCTIONS = 2_500_000
"""A map with more is cropped to the surroundings of the stops."""
SMALL = 8 * 2**20
"""The content of a file up to this size is compared each time that it is opened."""
_SAVING = "Saving the prepared map"
_TOO_LARGE = "the map does not fit in this computer's memory; use an extract of a smaller region"
_Part = TypeVar("_Part")
_last: dict[tuple[str, str, Path], "PreparedMap"] = {}
_paths: dict[str, str] = {}  # here, and not in an instance, so that no project shows them


def open_map(path: PathLike, watch: Watch = unwatched) -> "PreparedMap":
    """Return a map. One that is not in the cache is read first, which may take minutes.

    The last map stays in memory, with the parts of it that were asked for.
    """
    global _last
    watch(READING, 0.0)
    data = None if is_larger(path, SMALL) else read_bytes(path)
    key = _key_of(path, watch) if data is None else cache.key(hashlib.sha256(data).digest())
    which = key, os.path.realpath(path), cache_root()
    found = _last.get(which) or PreparedMap(path, key, data)
    _last = {which: found}
    found.extent(watch)
    _paths[key] = str(Path(path).absolute())
    return found


def path_of(key: str) -> str:
    """Return where this process has last opened a map, or ""."""
    return _paths.get(key, "")


def reopen(name: str, key: str) -> "PreparedMap | None":
    """Return a map that was opened before, if it is still in memory or in the cache."""
    if found := next((last for last in _last.values() if last.key == key), None):
        return found
    if re.fullmatch("[0-9a-f]+", key) and all(
        cache.load(f"{key}-{p}") for p in ("summary", "atlas")
    ):
        return PreparedMap(name, key, b"")
    return None


def forget() -> None:
    """Let go of the map that is in memory."""
    _last.clear()


class PreparedMap:
    """The parts of a map, each loaded when it is first asked for. Any thread may use it.

    `key` changes with the file's content. A part that the cache has lost is read again.
    """

    def __init__(self, path: PathLike, key: str, data: bytes | None) -> None:
        self.path, self.key, self._data = path, key, data
        self._parts: dict[str, Any] = {}
        self._unsaved: dict[str, cache.Arrays] = {}
        self._crop: Atlas | None = None
        self._lock = Lock()

    def atlas(self, around: Floats | None = None, watch: Watch = unwatched) -> Atlas:
        """Return the streets. Of a very large map, only those that drives `around` places need."""
        summary = self._part("summary", dict, watch)
        if around is None or not self.is_large(watch):
            return self._part("atlas", packing.atlas, watch)
        box = cropping.box_around(np.asarray(around, float).reshape(-1, 2), summary["extent"])
        key = cache.key(self.key.encode(), repr(box).encode())
        if (crop := self._crop) is None or crop.key != key:
            if arrays := cache.load(key):
                crop = packing.atlas(arrays)
            else:
                watch("Cropping the map", 0.0)
                crop = replace(cropping.cropped(self.atlas(None, watch), box), key=key)
                watch("Cropping the map", 0.9)
                cache.store(key, packing.pack(crop))
            self._crop = crop
        return crop

    def is_large(self, watch: Watch = unwatched) -> bool:
        """Return whether its atlas is cropped to the surroundings of the places."""
        return bool(self._part("summary", dict, watch)["junctions"] > MOST_JUNCTIONS)

    def directory(self, watch: Watch = unwatched) -> Directory:
        """Return the addresses."""
        return self._part("directory", packing.directory, watch)

    def lines(self, watch: Watch = unwatched) -> Lines:
        """Return the streets and towns, for drawing."""
        return self._part("lines", packing.lines, watch)

    def extent(self, watch: Watch = unwatched) -> Floats:
        """Return the south-west and north-east corners of the streets, as (longitude, latitude)."""
        return np.array(self._part("summary", dict, watch)["extent"])

    def _part(self, name: str, unpack: Callable[[cache.Arrays], _Part], watch: Watch) -> _Part:
        if name not in self._parts:
            with self._alone(watch):
                if name not in self._parts:
                    arrays = self._unsaved.pop(name, None) or cache.load(f"{self.key}-{name}")
                    self._parts[name] = unpack(arrays or self._prepare(watch).pop(name))
        part: _Part = self._parts[name]
        return part

    @contextmanager
    def _alone(self, watch: Watch) -> Iterator[None]:
        """Wait for another thread that is reading the map, in a way that can be cancelled."""
        while not self._lock.acquire(timeout=0.1):
            watch(READING, 0.0)
        try:
            yield
        finally:
            self._lock.release()

    def _prepare(self, watch: Watch) -> dict[str, cache.Arrays]:
        """Read the file and store its parts. What the cache does not take stays in memory."""
        parts: dict[str, cache.Arrays] = {}

        def keep(name: str, arrays: cache.Arrays) -> None:
            watch(_SAVING, len(parts) / 4)
            cache.store(f"{self.key}-{name}", arrays)
            parts[name] = cache.load(f"{self.key}-{name}") or arrays  # mapped, if it is large

        with blaming(self.path), self._file(watch) as file:
            try:
                atlas, directory = read_map(file, watch)
            except MemoryError:
                raise InputError(_TOO_LARGE) from None
        keep("directory", packing.pack(directory))
        del directory
        keep("atlas", packing.pack(replace(atlas, key=self.key)))
        keep("lines", packing.pack(atlas.lines()))
        extent = np.array([[pick(axis) for axis in atlas.points.T] for pick in (np.min, np.max)])
        keep("summary", {"junctions": np.array(len(atlas.nodes)), "extent": extent})
        self._unsaved = parts
        return parts

    @contextmanager
    def _file(self, watch: Watch) -> Iterator[BinaryIO]:
        if self._data is not None:
            yield io.BytesIO(self._data)
            return
        with opened(self.path, MAX_MAP_BYTES) as file:
            before = _stamp(file)
            if same := _key_of(self.path, watch) == self.key:
                yield file
            if not same or _stamp(file) != before:
                raise InputError("the file has changed since it was opened; open it again")


def _key_of(path: PathLike, watch: Watch) -> str:
    """Return the key of a file's content, which is read only if the file's stamp is new."""
    with opened(path, MAX_MAP_BYTES) as file:
        if not (known := cache.load(stamp := _stamp(file))):
            digest, size = hashlib.sha256(), file.seek(0, os.SEEK_END)
            file.seek(0)
            while piece := file.read(START):
                watch("Checking the map", min(file.tell() / max(size, 1), 1.0))
                digest.update(piece)
            cache.store(stamp, known := {"digest": np.frombuffer(digest.digest(), np.uint8)})
    return cache.key(known["digest"].tobytes())


def _stamp(file: BinaryIO) -> str:
    """Return a key that changes when a file is written to or replaced."""
    facts = os.fstat(file.fileno())
    file.seek(0)
    start = file.read(START)
    file.seek(max(facts.st_size - START, 0))
    marks = facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino
    return cache.key(repr(marks).encode(), start, file.read(START))
