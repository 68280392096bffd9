"""A map's XML, packed or not, read piece by piece."""

import bz2
import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any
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
    if next(_pieces(data, 2_048), ("", 0))[0].lstrip()[:1] not in ("", "<"):
        return ""
    start = _events(islice(_pieces(data, 2_048), 32), unwatched)
    return next((name(element) for _, element in start), "")


def children(data: bytes, parent: str, watch: Watch) -> Iterator[tuple[Element, Element]]:
    """Yield each child of the root or of an element named `parent`, after what holds it.

    A child is complete when it is yielded, and is then forgotten.
    """
    above: list[Element] = []
    parts = 0
    for event, element in _events(_pieces(data, _PIECE), watch):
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


def _pieces(data: bytes, size: int) -> Iterator[tuple[str, float]]:
    raw = io.BytesIO(data)
    stream: Any = raw
    if data.startswith(_PACKED):
        stream = bz2.BZ2File(raw) if data.startswith(b"BZh") else gzip.GzipFile(fileobj=raw)
    try:
        piece = stream.read(size)
        # The first piece decides. A wrong guess could only garble names, and none is used.
        decoder = codecs.getincrementaldecoder(detect_encoding(piece) or "ascii")("replace")
        while piece:
            check_unpacked(stream.tell(), raw.tell())
            yield decoder.decode(piece), raw.tell() / len(data)
            piece = stream.read(size)
    except (OSError, EOFError, zlib.error):
        raise InputError("the archive is damaged or cut short") from None
