"""The blocks of a PBF file, checked before osmium gets them.

osmium reports no progress, sets no limit on unpacking, and reads past the end of a tag that holds a
zero byte. A block is the size of its heading, a heading with the body's size, and a body that may
be packed.
"""

import zlib
from collections.abc import Iterator

import cramjam
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from routelab.instances.errors import InputError
from routelab.instances.roads.map_files.xml import DAMAGED, check_unpacked

_BATCH = 2**18  # bytes that osmium gets at once; it holds the GIL while it skips
_LONGEST_HEADING, _LARGEST_BLOCK = 2**16, 2**25  # as the format has them
_BODY_SIZE = 3  # the field of a heading
_PLAIN, _UNPACKED_SIZE, _ZLIB, _LZ4 = 1, 2, 3, 6  # the fields of a body
_TEXTS = 1  # the field of a block's content


def batches(data: bytes) -> Iterator[tuple[bytes, float]]:
    """Yield small PBF files, each the header and a few blocks, with the share that went before."""
    start = end = header = unpacked = 0
    while end < len(data):
        body, end = _block(data, end)
        size = body.get(_UNPACKED_SIZE)
        size = size if isinstance(size, int) else 0
        check_unpacked(unpacked := unpacked + size, end)
        if not header:
            start = header = end
            continue
        _check_texts(_content(body, size))
        if end - start >= _BATCH or end == len(data):
            yield data[:header] + data[start:end], start / len(data)
            start = end


def _block(data: bytes, at: int) -> tuple[dict[int, int | bytes], int]:
    """Return the fields of a block's body, and where it ends."""
    heading = int.from_bytes(data[at : at + 4], "big")
    body = at + 4 + min(heading, _LONGEST_HEADING)
    size = _once_each(data[at + 4 : body]).get(_BODY_SIZE)
    if not (isinstance(size, int) and size <= min(_LARGEST_BLOCK, len(data) - body)):
        raise InputError(DAMAGED)
    return _once_each(data[body : body + size]), body + size


def _once_each(data: bytes) -> dict[int, int | bytes]:
    """Refuse a repeated field, of which osmium might take the copy that was not checked."""
    if len(found := dict(fields := _fields(data))) < len(fields):
        raise InputError(DAMAGED)
    return found


def _content(body: dict[int, int | bytes], size: int) -> bytes:
    """Unpack a body. With two contents, osmium might take the one that was not checked."""
    match [(field, each) for field, each in body.items() if field != _UNPACKED_SIZE]:
        case [(field, bytes(content))]:
            pass
        case _:
            raise InputError(DAMAGED)
    if field == _PLAIN:
        return content
    if field not in (_ZLIB, _LZ4):
        raise InputError("the map is packed by a method other than zlib or LZ4")
    try:
        if field == _LZ4:
            room = bytearray(min(size, _LARGEST_BLOCK))
            return bytes(room[: cramjam.lz4.decompress_block_into(content, room, len(room))])
        return zlib.decompressobj().decompress(content, min(size, _LARGEST_BLOCK) + 1)
    except (zlib.error, cramjam.DecompressionError):
        raise InputError(DAMAGED) from None


def _check_texts(content: bytes) -> None:
    """osmium ends each text with a zero, and crashes on a tag that holds one of its own."""
    for field, table in _fields(content):
        # The first text is empty, and its length is a zero.
        if field == _TEXTS and isinstance(table, bytes) and b"\0" in table.removeprefix(b"\n\0"):
            texts = (text for _, text in _fields(table) if isinstance(text, bytes))
            if any(b"\0" in text for text in texts):
                raise InputError(f"{DAMAGED}: a tag holds a zero byte")


def _fields(data: bytes) -> list[tuple[int, int | bytes]]:
    """Return the number and the value of each field of a protocol buffer."""
    try:
        return [
            (field.field_number, field.data) for field in UnknownFieldSet(Empty.FromString(data))
        ]
    except DecodeError:
        raise InputError(DAMAGED) from None
