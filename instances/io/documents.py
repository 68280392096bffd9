"""JSON and TOML from a user's file, within the limits, and their values by type."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from routelab.instances.errors import InputError, blaming
from routelab.instances.io.files import PathLike, decode, read_bytes
from routelab.instances.limits import MAX_NESTING, MAX_TOML_BYTES

Kinds = tuple[type, ...]
NUMBER: Kinds = (int, float)
SIMPLE: Kinds = (bool, int, float, str)
_NOUNS: dict[Kinds, str] = {
    (str,): "text in quotes",
    (int,): "a whole number",
    (bool,): "true or false",
    (dict,): "a table",
    (list,): "a list",
    NUMBER: "a number",
    SIMPLE: "a number, true, false or text",
}
_TOO_DEEP = f"is nested too deeply, over the limit of {MAX_NESTING} levels"
_MOST_LISTS, _BYTES_FOR_A_LIST = 3_000_000, 16
MOST_BITS = 1000  # of a whole number, so that it can become a float
# tomllib takes quadratic time and memory over the parts of a key such as a.b.c.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?<![^\n{{,\[])[ \t]*+(?:{_KEY_PART}){{{MAX_NESTING}}}")


def parse_json(text: str | bytes) -> Any:
    """Return what a JSON text holds."""
    _check_crowding(text)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg.lower().removesuffix(' at')})"
        raise InputError(f"{cause}, in column {error.colno}", line=error.lineno) from None
    except UnicodeDecodeError:
        raise InputError("this is not valid JSON (it is not Unicode)") from None
    except ValueError:
        raise InputError("this JSON has too long a number") from None
    except RecursionError:
        raise InputError(f"this JSON {_TOO_DEEP}") from None
    for depth, _ in enumerate(_levels(document), 1):
        if depth > MAX_NESTING:
            raise InputError(f"this JSON {_TOO_DEEP}")
    return document


def _check_crowding(text: str | bytes) -> None:
    """Refuse a flood of lists: an empty one is 3 bytes in the file, but 70 in memory."""
    if isinstance(text, str):
        count = text.count("[") + text.count("{")
    else:
        count = text.count(b"[") + text.count(b"{")
    if count > (most := max(_MOST_LISTS, len(text) // _BYTES_FOR_A_LIST)):
        raise InputError(f"this JSON is over the limit of {most:,} lists and objects for its size")


def read_toml(path: PathLike, most: int = MAX_TOML_BYTES) -> dict[str, Any]:
    """Return the table of a TOML file of at most so many bytes."""
    data = read_bytes(path, most)
    with blaming(path):
        if _DEEP_KEY.search(text := decode(data)):
            raise InputError(f"this TOML {_TOO_DEEP}")
        try:
            table = tomllib.loads(text)
        except ValueError as error:
            raise InputError(f"this is not TOML: {error}") from None
        except RecursionError:
            raise InputError(f"this TOML {_TOO_DEEP}") from None
        for depth, level in enumerate(_levels(table), 1):
            if depth > MAX_NESTING:
                raise InputError(f"this TOML {_TOO_DEEP}")
            if any(_too_long(each) for values in level for each in values):
                raise InputError("this TOML has too long a number")
    return table


def _levels(document: Any) -> Iterator[list[Any]]:
    """Yield the contents of the lists and tables at each depth."""
    level: list[Any] = [[document]]
    while level := [
        each.values() if type(each) is dict else each
        for values in level
        if not {dict, list}.isdisjoint(map(type, values))
        for each in values
        if type(each) in (dict, list)
    ]:
        yield level


def _too_long(given: object) -> bool:
    return isinstance(given, int) and given.bit_length() > MOST_BITS


def value_of(table: Mapping[str, Any], key: str, kinds: Kinds) -> Any:
    """Return a value of one of some types, or None if the key is absent."""
    if key in table and (type(given := table[key]) not in kinds or _too_long(given)):
        raise InputError(f"{key} must be {_NOUNS[kinds]}, not {str(given)[:40]!r}")
    return table.get(key)


def needed(table: Mapping[str, Any], key: str, kinds: Kinds) -> Any:
    """Return a value of one of some types, which must be there."""
    if key not in table:
        raise InputError(f"{key!r} is missing")
    return value_of(table, key, kinds)


def values_of(table: Mapping[str, Any], key: str, kinds: Kinds) -> list[Any]:
    """Return the values of a key that may be absent, or have one, or a list of several."""
    given = table.get(key, [])
    if given == [] and key in table:
        raise InputError(f"{key} is an empty list")
    return [value_of({key: v}, key, kinds) for v in (given if isinstance(given, list) else [given])]


def without_surrogates(text: str) -> str:
    """Replace lone surrogates, which JSON allows but UTF-8 cannot encode, with "?"."""
    return text if text.isascii() else text.encode(errors="replace").decode()


@contextmanager
def within(part: str) -> Iterator[None]:
    """Say in an InputError which part of a document it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{part}: {error.without_hint}", hint=error.hint) from None
