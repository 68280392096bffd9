"""A map's XML, packed or not, read piece by piece."""

import bz2
import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from routelab.instances.errors import InputError
from routelab.instances.io.files import detect_encoding
from routelab.instances.streets import Watch, unwatched

READING = "Reading the map"
DAMAGED = "the map is damaged or cut short"
_PIECE = 65_536  # characters
_PACKED = (b"\x1f\x8b", b"BZh")
_PACKING = 100  # how many times its size a map may unpack to
_MOST_DEPTH = 32
_ENTITIES = "this XML defines entities, which no map does"
_MOST_PARTS = 100_000  # elements in one object; OpenStreetMap allows 32,000 members
_LONGEST_TEXT = 4 * 2**20  # characters from one tag to the next
_DECLARED = re.compile(
    rb"""\s*<\?xml[^>]*encoding=["']((iso|windows|cp|latin|koi|shift|euc|gb|big)[\w-]*)""", re.I
)
# Programs that write a Western code page often declare UTF-8 all the same.
_STRAY_BYTES = "routelab-cp1252"
codecs.register_error(_STRAY_BYTES, lambda error: _as_western(error))


def check_unpacked(unpacked: int, packed: int) -> None:
    """Refuse a decompression bomb."""
    if unpacked > 2**18 + _PACKING * packed:
        raise InputError(f"the map unpacks to over {_PACKING} times its size, which is the limit")


def root(data: bytes) -> str:
    """Return the name of the outermost element, or nothing if this does not begin as XML."""
    try:
        return _root(data)
    except InputError:
        return ""


def check_start(data: bytes) -> None:
    """Raise InputError with the cause if an archive or an XML text has no `root`."""
    if data.startswith((*_PACKED, b"<")):
        _root(data)


def _root(data: bytes) -> str:
    # A parser's error is in a cycle with its callers' frames, and keeps a large file in memory.
    if next(_pieces(io.BytesIO(data), 2_048), ("", 0))[0].lstrip()[:1] not in ("", "<"):
        return ""
    start = _events(islice(_pieces(io.BytesIO(data), 2_048), 32), unwatched)
    return next((name(element) for _, element in start), "")


def children(file: BinaryIO, parent: str, watch: Watch) -> Iterator[tuple[Element, Element]]:
    """Yield each child of the root or of an element named `parent`, after what holds it.

    A child is complete when it is yielded, and is then forgotten.
    """
    above: list[Element] = []
    parts = 0
    for event, element in _events(_pieces(file, _PIECE), watch):
        if event == "start":
            above.append(element)
            if len(above) > _MOST_DEPTH:
                raise InputError(f"the map is nested deeper than the limit of {_MOST_DEPTH} levels")
            if (parts := parts + 1) > _MOST_PARTS:
                raise InputError(f"an object of the map is over the limit of {_MOST_PARTS:,} parts")
            continue
        above.pop()
        if len(above) == 1 or (len(above) == 2 and name(above[1]) == parent):
            yield above[-1], element
            above[-1].remove(element)
            parts = 0


def name(element: Element) -> str:
    """Return an element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def _events(pieces: Iterator[tuple[str, float]], watch: Watch) -> Iterator[tuple[str, Element]]:
    parser: Any = XMLPullParser(("start", "end"))
    prolog: str | None = ""
    silent = 0
    try:
        for number, (text, share) in enumerate(pieces):
            watch(READING, share)
            if prolog is not None and "<!ENTITY" in (prolog := prolog[-8:] + text):
                raise InputError(_ENTITIES)
            if (silent := silent + len(text)) > _LONGEST_TEXT:
                raise InputError(f"a text in the map is over the limit of {_LONGEST_TEXT >> 20} MB")
            parser.feed(text if number else text.lstrip())
            for event in parser.read_events():
                prolog, silent = None, 0
                yield event
        parser.close()
        yield from parser.read_events()
    except ParseError as error:
        cause = str(error).partition(":")[0]
        raise InputError(f"{DAMAGED}: {cause}", line=error.position[0]) from None


def _pieces(raw: BinaryIO, size: int) -> Iterator[tuple[str, float]]:
    whole = raw.seek(0, os.SEEK_END)
    raw.seek(0)
    start = raw.read(3)
    raw.seek(0)
    stream: Any = raw
    if start.startswith(_PACKED):
        stream = bz2.BZ2File(raw) if start == b"BZh" else gzip.GzipFile(fileobj=raw, mode="rb")
    try:
        piece = stream.read(size)
        decoder = _decoder(piece)
        while piece:
            check_unpacked(stream.tell(), raw.tell())
            yield decoder.decode(piece), min(raw.tell() / whole, 1.0)
            piece = stream.read(size)
    except (OSError, EOFError, zlib.error):
        raise InputError("the archive is damaged or cut short") from None


def _decoder(start: bytes) -> codecs.IncrementalDecoder:
    """Go by the declaration. The first names may come too late in a map to guess from them."""
    if declared := _DECLARED.match(start):
        with suppress(LookupError):
            return codecs.getincrementaldecoder(declared[1].decode())("replace")
    if b"\0" in start[:8] and (wide := detect_encoding(start)).startswith("utf"):
        return codecs.getincrementaldecoder(wide)("replace")
    return codecs.getincrementaldecoder("utf-8-sig")(_STRAY_BYTES)


def _as_western(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end
