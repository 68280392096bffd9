"""How the values in a dialog's fields are written and read."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from routelab.app.window.common.typed import Ambiguous, typed_number
from routelab.instances.io.tables.cells.times import parse_duration, parse_time
from routelab.instances.model.units import Units
from routelab.instances.model.windows import Window
from routelab.widgets.common.text import shortened

HOUR = 3600.0
_AND = re.compile(r";|,\s")
_TO = re.compile(r"[-\N{EN DASH}]|\bto\b")


class Format(NamedTuple):
    """How a value is written and read. `read` raises ValueError with the end of a sentence."""

    show: Callable[[Any], str]
    read: Callable[[str], Any]


class Timing(NamedTuple):
    """The formats of a point in time, of a duration, and of one that is usually some minutes."""

    time: Format
    duration: Format
    minutes: Format

    @classmethod
    def of(cls, units: Units) -> "Timing":
        if not units.clock:
            return cls(NUMBER, NUMBER, NUMBER)
        duration = Format(units.duration, parse_duration)
        return cls(Format(units.time, _clock_time), duration, duration._replace(read=_minutes))


def _number(text: str) -> float:
    try:
        return typed_number(text)
    except Ambiguous as error:
        raise ValueError(f"can be read in two ways; {error}") from None
    except ValueError:
        raise ValueError("is not a number, such as 12.5") from None


def scaled(factor: float) -> Format:
    """Return the format of a number that is kept as `factor` times what is written."""
    return Format(lambda value: f"{value / factor:.12g}", lambda text: _number(text) * factor)


def _whole(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10):
        raise ValueError("is not a whole number from 0, of at most nine digits")
    return int(text)


def _clock_time(text: str) -> float:
    """A bare number is an hour of the day."""
    if text.isdecimal() and len(text) < 3 and int(text) <= 24:
        return int(text) * HOUR
    if (moment := parse_time(text)).bare or moment.day or moment.offset is not None:
        raise ValueError("is not a time, such as 8:00")
    return moment.value


def _minutes(text: str) -> float:
    """A bare number is in minutes."""
    return parse_duration(f"{text} min" if text.isdecimal() else text)


def _items(text: str, between: re.Pattern[str] = _AND) -> list[str]:
    return [item.strip() for item in between.split(text) if item.strip()]


TEXT, WHOLE = Format(str, str), Format(str, _whole)
NUMBER = scaled(1)
NAMES = Format(
    lambda names: ", ".join(sorted(names)), lambda text: frozenset(_items(text, re.compile(",")))
)


def one_of(names: Sequence[str], values: Sequence[Any], noun: str) -> Format:
    """Return the format of some values that have names."""

    def read(text: str) -> Any:
        alike = [name for name in names if name.casefold() == text.casefold()]
        if not alike:
            raise ValueError(f"is no {noun}; use {shortened(', '.join(names), 80)}")
        return values[names.index(text if text in alike else alike[0])]

    return Format(lambda value: names[values.index(value)], read)


YES_OR_NO = one_of(("yes", "no"), (True, False), "answer")


def several(each: Format) -> Format:
    """Return the format of a tuple, with semicolons between its values."""

    def read(text: str) -> tuple[Any, ...]:
        try:
            return (each.read(text),)
        except ValueError:
            if len(items := _items(text)) < 2:
                raise
        return tuple(dict.fromkeys(_part(each, item) for item in items))

    return Format(lambda values: "; ".join(map(each.show, values)), read)


def span(time: Format) -> Format:
    """Return the format of a window. Without an end, it never closes."""

    def read(text: str) -> Window:
        if len(ends := _TO.split(text)) != 2:
            raise ValueError(
                f"is no span of time, such as {'10-20' if time is NUMBER else '12:00-14:00'}"
            )
        first, last = (
            _part(time, end.strip()) if end.strip() else usual
            for end, usual in zip(ends, (0.0, inf), strict=True)
        )
        if last <= first:
            raise ValueError("does not end after it begins")
        return first, last

    return Format(lambda ends: "-".join(time.show(end) if end < inf else "" for end in ends), read)


def spans(time: Format) -> Format:
    """Return the format of windows, which are put in order."""
    listed = several(span(time))

    def read(text: str) -> tuple[Window, ...]:
        windows = sorted(listed.read(text))
        if any(later[0] < earlier[1] for earlier, later in pairwise(windows)):
            raise ValueError("has spans that overlap")
        return tuple(windows)

    return listed._replace(read=read)


def assigned(key: Format, value: Format, example: str) -> Format:
    """Return the format of a mapping, as in "Van = 5 min; Truck = 10 min"."""

    def read(text: str) -> dict[Any, Any]:
        pairs = [item.rpartition("=") for item in _items(text, re.compile(";"))]
        if not all(sign for _, sign, _ in pairs):
            raise ValueError(f"is not written like {example}")
        found = {_part(key, left.strip()): _part(value, right.strip()) for left, _, right in pairs}
        if len(found) < len(pairs):
            raise ValueError("names something twice")
        return found

    def show(values: Mapping[Any, Any]) -> str:
        return "; ".join(f"{key.show(k)} = {value.show(v)}" for k, v in values.items())

    return Format(show, read)


def rush_hours_in(text: str) -> list[str]:
    """Return each of the rush hours in a field. A comma after a factor parts them too."""
    return _items(re.sub(r"(=\s*[\d.,]*\d\s*%?),\s", r"\1;", text), re.compile(";"))


def _part(format: Format, text: str) -> Any:
    try:
        return format.read(text)
    except ValueError as error:
        raise ValueError(f"has {shortened(text, 30)!r}, which {error}") from None
