"""The text of one cell as a value: a number, a time, a day or a place.

A new way of writing such a value belongs here.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

_T = TypeVar("_T")


def attempt(parse: Callable[..., _T], cell: object, *options: Any) -> _T | None:
    """Return what a parser makes of a cell, or None if it raises ValueError."""
    try:
        return parse(cell, *options)
    except ValueError:
        return None


def readable(parse: Callable[..., _T], cells: Iterable[object], *options: Any) -> list[_T]:
    """Return the values of those cells that a parser can read."""
    return [value for cell in cells if (value := attempt(parse, cell, *options)) is not None]
