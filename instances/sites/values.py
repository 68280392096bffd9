"""How a site's file spells values, in a planner's units, and tables of them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from difflib import get_close_matches
from math import inf
from typing import Any, NamedTuple

from routelab.instances.errors import InputError
from routelab.instances.io.documents import NUMBER, Kinds, value_of, within
from routelab.instances.io.tables.cells.places import parse_pair
from routelab.instances.model import Place
from routelab.instances.model.windows import Window
from routelab.instances.wording import quoted

_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")


def _same(value: Any) -> Any:
    return value


class Spelling(NamedTuple):
    """The `kinds` of TOML value that it takes, and the ways from one and to one."""

    kinds: Kinds
    read: Callable[[Any], Any] = _same
    write: Callable[[Any], Any] = _same


Keys = Mapping[str, tuple[str, Spelling]]
"""For each key of a table, the field that it stands for and its spelling."""


def named_alike(**spellings: Spelling) -> Keys:
    """Return keys that are called as their fields are."""
    return {name: (name, spelling) for name, spelling in spellings.items()}


def read_table(table: Mapping[str, Any], keys: Keys) -> dict[str, Any]:
    """Return the fields that a table gives. A mistyped key would drop a rule, so it is refused."""
    values = {}
    for key in table:
        if key not in keys:
            close = get_close_matches(key[:80], keys, n=1)
            advice = f"did you mean {close[0]}?" if close else f"use {', '.join(keys)}"
            raise InputError(f"there is no key {quoted(key)}; {advice}")
        name, spelling = keys[key]
        given = value_of(table, key, spelling.kinds)
        with within(key):
            values[name] = spelling.read(given)
    return values


def written_table(record: Any, keys: Keys) -> dict[str, Any]:
    """Return a dataclass as a table, without the fields that have their default."""
    usual = {
        its.name: its.default if its.default_factory is MISSING else its.default_factory()
        for its in fields(record)
    }
    values = ((key, name, getattr(record, name), its) for key, (name, its) in keys.items())
    return {key: its.write(value) for key, name, value, its in values if value != usual[name]}


def number(unit: float = 1.0, per: float = 1.0) -> Spelling:
    """Return the spelling of an amount of which 1 is `unit / per` in the model."""

    def read(given: float) -> float:
        if not given >= 0:
            raise InputError(f"{given} is not a number of 0 or more")
        return given * unit / per

    def write(value: float) -> float:
        rounded = float(f"{value * per / unit:.12g}")
        return int(rounded) if rounded.is_integer() else rounded

    return Spelling(NUMBER, read, write)


def one_of(*words: str) -> Spelling:
    """Return the spelling of a choice."""

    def read(given: str) -> str:
        if given not in words:
            raise InputError(f"{quoted(given)} is none of {', '.join(filter(None, words))}")
        return given

    return Spelling((str,), read)


def several(item: Spelling, collection: Any = tuple) -> Spelling:
    """Return the spelling of a list."""
    in_order: Any = sorted if collection is frozenset else list
    return Spelling(
        (list,),
        lambda given: collection(
            item.read(value_of({"each": its}, "each", item.kinds)) for its in given
        ),
        lambda values: in_order(map(item.write, values)),
    )


def by_name(item: Spelling) -> Spelling:
    """Return the spelling of a table whose keys are the user's."""
    return Spelling(
        (dict,),
        lambda given: {key: item.read(value_of(given, key, item.kinds)) for key in given},
        lambda values: {key: item.write(value) for key, value in values.items()},
    )


def record(kind: Any, keys: Keys, *needed: str) -> Spelling:
    """Return the spelling of a dataclass."""

    def read(table: Mapping[str, Any]) -> Any:
        values = read_table(table, keys)
        if lacking := next((key for key in needed if key not in table), ""):
            raise InputError(f"{lacking!r} is missing")
        return kind(**values)

    return Spelling((dict,), read, lambda value: written_table(value, keys))


def _seconds(text: str) -> float:
    if not (match := _CLOCK.fullmatch(text.strip())):
        raise InputError(f"{quoted(text)} is no time such as 6:30")
    return int(match[1]) * 3600.0 + int(match[2]) * 60 + int(match[3] or 0)


def _time(seconds: float) -> str:
    minutes, rest = divmod(round(max(seconds, 0.0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def _window(text: str) -> Window:
    first, dash, last = text.partition("-")
    window = _seconds(first), _seconds(last) if last.strip() else inf
    if not dash or window[1] < window[0]:
        raise InputError(f"{quoted(text)} is no span such as 12:00-14:00, or 22:00-30:00")
    return window


def _place(text: str) -> Place:
    pair = parse_pair(text)
    if not pair or abs(pair.first) > 90 or abs(pair.second) > 180:
        raise InputError(f"{quoted(text)} is no latitude and longitude, such as 49.98, 11.50")
    return pair.second, pair.first


TEXT, SWITCH, AMOUNT = Spelling((str,)), Spelling((bool,)), number()
LIMIT = Spelling(
    NUMBER,
    lambda given: None if given == inf else value_of({"it": given}, "it", (int,)),
    lambda count: inf if count is None else count,
)
"""A whole number, or `inf` for no limit."""
TIME = Spelling((str,), _seconds, _time)
WINDOW = Spelling((str,), _window, lambda w: f"{_time(w[0])}-{_time(w[1]) if w[1] < inf else ''}")
PLACE = Spelling((str,), _place, lambda place: f"{place[1]:.7f}, {place[0]:.7f}")
