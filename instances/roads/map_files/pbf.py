"""The blocks of a PBF file, checked before osmium gets them.

osmium reports no progress, sets no limit on unpacking, and reads past the end of a tag that holds a
zero byte. A block is the size of its heading, a heading with the body's size, and a body that may
be packed.
"""

import os
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import cramjam
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from routelab.instances.errors import InputError
from routelab.instances.roads.map_files.xml import DAMAGED, READING, check_unpacked
from routelab.instances.streets import Watch

_BATCH = 2**18  # bytes that osmium gets at once; it holds the GIL while it skips
_LONGEST_HEADING, _LARGEST_BLOCK = 2**16, 2**25  # as the format has them
_BODY_SIZE = 3  # the field of a heading
_PLAIN, _UNPACKED_SIZE, _ZLIB, _LZ4 = 1, 2, 3, 6  # the fields of a body
_TEXTS, _GROUP = 1, 2  # the fields of a block's content
_SORTS = {1: "NODE", 2: "NODE", 3: "WAY", 4: "RELATION"}  # by the field of a group


class Blocks:
    """Checks a file, and notes where it has nodes, ways and relations."""

    def __init__(self, file: BinaryIO, watch: Watch) -> None:
        self._file, self._header = file, b""
        self._blocks: dict[str, list[tuple[int, int, int]]] = {s: [] for s in _SORTS.values()}
        whole, unpacked = file.seek(0, os.SEEK_END), 0
        file.seek(0)
        while (start := file.tell()) < whole:
            watch(READING, start / whole)
            block, body = _block(file)
            size = body.get(_UNPACKED_SIZE)
            size = size if isinstance(size, int) else 0
            check_unpacked(unpacked := unpacked + size, file.tell())
            if not start:
                self._header = block
                continue
            content = _fields(_content(body, size))
            _check_texts(content)
            groups = (group for at, group in content if at == _GROUP and isinstance(group, bytes))
            for sort in {_SORTS.get(field) for group in groups for field in _numbers(group)}:
                if sort:
                    self._blocks[sort].append((start, len(block), zlib.crc32(block)))

    def batches(self, sort: str) -> Iterator[tuple[bytes, float]]:
        """Yield small PBF files that hold all of one sort, with the share that went before."""
        blocks, batch, first = self._blocks[sort], self._header, 0
        for done, (start, size, check) in enumerate(blocks, 1):
            self._file.seek(start)
            if zlib.crc32(block := self._file.read(size)) != check:
                raise InputError("the file has changed while it was read")
            batch += block
            if len(batch) >= _BATCH or done == len(blocks):
                yield batch, first / len(blocks)
                batch, first = self._header, done


def _block(file: BinaryIO) -> tuple[bytes, dict[int, int | bytes]]:
    """Return the next block, and the fields of its body."""
    start = file.read(4)
    heading = file.read(min(int.from_bytes(start, "big"), _LONGEST_HEADING))
    size = _once_each(heading).get(_BODY_SIZE)
    if not isinstance(size, int) or size > _LARGEST_BLOCK or len(body := file.read(size)) < size:
        raise InputError(DAMAGED)
    return start + heading + body, _once_each(body)


def _numbers(group: bytes) -> set[int]:
    return {field for field, _ in _fields(group)}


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


def _check_texts(content: list[tuple[int, int | bytes]]) -> None:
    """osmium ends each text with a zero, and crashes on a tag that holds one of its own."""
    for field, table in content:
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
