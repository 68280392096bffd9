"""Small changes that keep most of a file's structure: of words, lines, JSON, arrays or zips."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf, nan
from random import Random
from tokenize import TokenError
from typing import Any

import numpy as np

_NUMBERS = [
    *("0", "1", "2", "3", "-1", "-0", "0.5", "1e-320", "1e-9", "1e9", "1e15", "1e18", "1e308"),
    *("1e999", "nan", "inf", "-inf", "4294967296", "9223372036854775808", "9" * 400, "1,5", "1_0"),
    *("0e99999999999999999999", "\N{ARABIC-INDIC DIGIT THREE}", "\N{SUPERSCRIPT TWO}", "25:61"),
]
_WORDS = ["", "x", "é ü", '"', "'", "[", "]", "{}", "[]", "true", "null", "=", ":", ",", ";", "\t"]
_WORDS += ["\n", "\0", "\x1c", "\N{LINE SEPARATOR}", "../x", "y" * 3000]
_VALUES: list[Any] = [None, True, False, 0, 1, 2, -1, 0.5, 1e-320, 1e15, 1e308, 2**63, 10**400]
_VALUES += [nan, inf, "", "x", "nan", "inf", "-inf", "\ud800", "\0", "y" * 3000, [], {}, [[]], [0]]
_NUMBER = re.compile(rb"-?\d+(?:\.\d+)?")
_WORD = re.compile(rb"[\w.\x80-\xff-]+")


def mutated(data: bytes, random: Random, words: Sequence[str] = ()) -> bytes:
    """Return the data with one change."""
    if random.random() < 0.9:
        if data.startswith(b"PK") and (members := unzipped(data)):
            return _in_zip(members, random, words)
        if data.startswith(b"\x93NUMPY"):
            with suppress(ValueError, EOFError, SyntaxError, TokenError, TypeError, MemoryError):
                return _in_array(np.load(io.BytesIO(data)), random)
        if data.lstrip()[:1] in (b"{", b"["):
            with suppress(ValueError, RecursionError):
                return _in_json(json.loads(data), random, words)
    return random.choice((_number, _number, _word, _word, _lines, _bytes))(data, random, words)


def zipped(members: dict[str, bytes]) -> bytes:
    """Return a zip archive that is the same at any time."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def unzipped(data: bytes) -> dict[str, bytes]:
    """Return the members of a zip archive, or none if it is broken."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return {name: archive.read(name) for name in archive.namelist() if name}
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError):
        return {}


def _in_zip(members: dict[str, bytes], random: Random, words: Sequence[str]) -> bytes:
    [name] = random.choices(list(members), [len(each) + 1 for each in members.values()])
    if random.random() < 0.05:
        del members[name]
    else:
        members[name] = mutated(members[name], random, words)
    return zipped(members)


def _in_json(document: Any, random: Random, words: Sequence[str]) -> bytes:
    root = [document]
    slots = list(_slots(root))
    (owner, key), (other, other_key) = random.choice(slots), random.choice(slots)
    value, choice = owner[key], random.randrange(8)
    if choice == 0 and owner is not root:
        del owner[key]
    elif choice == 1:
        owner[key] = json.loads(json.dumps(other[other_key]))
    elif choice == 2 and isinstance(value, list) and value:
        value.append(random.choice(value))
    elif choice == 3 and isinstance(owner, dict) and words:
        owner[random.choice(words)] = random.choice([value, random.choice(_VALUES)])
    elif choice == 4 and isinstance(value, int | float):
        owner[key] = random.choice([value + 1, value - 1, -value, value * 1000])
    else:
        owner[key] = random.choice(_VALUES)
    return json.dumps(root[0]).encode()


def _in_array(array: Any, random: Random) -> bytes:
    if array.size and array.ndim and random.random() < 0.8:
        floats = [nan, inf, -inf, 1e-320, 1e300, 0.5] if array.dtype.kind == "f" else []
        array.flat[random.randrange(array.size)] = random.choice([0, 1, 3, -1, 100, *floats])
    else:
        row = array.ravel()
        array = random.choice([row, row[:0], row[1:], row[:, None], np.atleast_1d(array)[1:]])
    np.save(out := io.BytesIO(), array)
    return out.getvalue()


def _slots(owner: Any) -> Iterator[tuple[Any, Any]]:
    for key, value in owner.items() if isinstance(owner, dict) else enumerate(owner):
        yield owner, key
        if isinstance(value, dict | list):
            yield from _slots(value)


def _number(data: bytes, random: Random, words: Sequence[str]) -> bytes:
    return _replaced(data, _NUMBER, random.choice(_NUMBERS).encode(), random)


def _word(data: bytes, random: Random, words: Sequence[str]) -> bytes:
    own = [word.encode() for word in words]
    pool = random.choice([[word.encode() for word in _WORDS], _WORD.findall(data), own])
    return _replaced(data, _WORD, random.choice(pool or [b""]), random)


def _replaced(data: bytes, pattern: re.Pattern[bytes], new: bytes, random: Random) -> bytes:
    start, end = random.choice([each.span() for each in pattern.finditer(data)] or [(0, 0)])
    return data[:start] + new + data[end:]


def _lines(data: bytes, random: Random, words: Sequence[str]) -> bytes:
    lines = data.split(b"\n")
    at, other = random.randrange(len(lines)), random.randrange(len(lines))
    match random.randrange(4):
        case 0:
            del lines[at : at + random.choice((1, 1, 2, 4))]
        case 1:
            lines.insert(other, lines[at])
        case 2:
            lines[at], lines[other] = lines[other], lines[at]
        case _:
            lines.insert(at, random.choice(words or _WORDS).encode())
    return b"\n".join(lines)


def _bytes(data: bytes, random: Random, words: Sequence[str]) -> bytes:
    at = random.randrange(len(data) + 1)
    if random.random() < 0.3:
        return data[:at]
    return data[:at] + random.randbytes(random.randrange(3)) + data[at + random.randrange(3) :]
