"""A map's XML, packed or not, read piece by piece."""

import bz2
import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from routelab.instances.errors import InputError
from routelab.instances.streets import Watch, unwatched

READING = "Reading the map"
_PIECE = 65_536  # characters


def root(data: bytes) -> str:
    """Return the name of the outermost element, or nothing if this does not begin as XML."""
    try:
        return next((name(element) for _, element in _events(data, unwatched, 2_048)), "")
    except InputError:
        return ""


def children(data: bytes, parent: str, watch: Watch) -> Iterator[tuple[Element, Element]]:
    """Yield each child of the root or of an element named `parent`, after what holds it.

    A child is complete when it is yielded, and is then forgotten.
    """
    above: list[Element] = []
    for event, element in _events(data, watch, _PIECE):
        if event == "start":
            above.append(element)
            continue
        above.pop()
        if len(above) == 1 or (len(above) == 2 and name(above[1]) == parent):
            yield above[-1], element
            above[-1].remove(element)


def name(element: Element) -> str:
    """Return an element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def _events(data: bytes, watch: Watch, size: int) -> Iterator[tuple[str, Element]]:
    parser: Any = XMLPullParser(("start", "end"))
    try:
        for number, (text, share) in enumerate(_pieces(data, size)):
            watch(READING, share)
            parser.feed(text if number else text.lstrip())
            yield from parser.read_events()
        parser.close()
        yield from parser.read_events()
    except ParseError as error:
        cause = str(error).partition(":")[0]
        raise InputError(
            f"the map is damaged or cut short: {cause}", line=error.position[0]
        ) from None


def _pieces(data: bytes, size: int) -> Iterator[tuple[str, float]]:
    raw = io.BytesIO(data)
    stream: Any = raw
    if data.startswith((b"\x1f\x8b", b"BZh")):
        stream = bz2.BZ2File(raw) if data.startswith(b"BZh") else gzip.GzipFile(fileobj=raw)
    try:
        piece = stream.read(size)
        # Only names could be in a legacy code page, and none is used.
        wide = piece.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        decoder = codecs.getincrementaldecoder("utf-16" if wide else "utf-8-sig")("replace")
        while piece:
            yield decoder.decode(piece), raw.tell() / len(data)
            piece = stream.read(size)
    except (OSError, EOFError, zlib.error):
        raise InputError("the archive is damaged or cut short") from None
