"""House numbers, such as 4f, 38 d, 4 bis, 12-14, 3;5 and 7/2/14."""

import re
from functools import lru_cache
from typing import NamedTuple

_LETTER = r"(?:bis|ter|quater|[a-z])(?![^\W\d]|['\u2019]|-\d{4})"
NUMBER = re.compile(
    rf"""(?<!\w)(?P<value>\d{{1,5}})(?!\d)
    (?:(?:\ ?/\ ?|[\ -])?(?P<letter>{_LETTER})(?:\ ?-\ ?(?P<to_letter>[a-z])\b)?)?
    (?:\ ?[-\u2013+&]\ ?(?P<to>\d{{1,4}})(?!\d)(?!(?<=\d{{4}})\ \w)[a-z]?\b)?
    (?P<inside>(?:\ ?/\ ?\d{{1,4}}[a-z]?\b)*)(?![^\W\d])""",
    re.IGNORECASE | re.VERBOSE,
)
_LONGEST_RANGE = 40


class Number(NamedTuple):
    """`names` are its spellings from the most exact: 7/2/14, 7/2, 7. It `covers` those of a range.

    A `letter` that a flat's number follows is a staircase, and no part of the house's number.
    """

    value: int
    letter: str
    names: tuple[str, ...]
    covers: tuple[str, ...]


@lru_cache(maxsize=2**14)
def read_number(text: str) -> Number | None:
    """Return the first number of a text."""
    found = NUMBER.search(text)
    if not found:
        return None
    value, letter = int(found["value"]), (found["letter"] or "").lower()
    name, covers = f"{value}{letter}", []
    if len(letter) == 1 and (last := (found["to_letter"] or "").lower()):
        covers = [f"{value}{chr(each)}" for each in range(ord(letter), ord(last[0]) + 1)][:26]
        name += f"-{last}"
    elif found["to"]:
        to, covers = int(found["to"]), [name]
        if -2 <= to - value <= _LONGEST_RANGE:  # else it is a floor or a flat, as in 120-3
            low, high = sorted((value, to))
            covers += map(str, range(low, high + 1, 1 if (high - low) % 2 else 2))
        name += f"-{to}"
    names = [name]
    for part in re.findall(r"\w+", found["inside"].lower())[:3]:
        names.insert(0, f"{names[0]}/{part}")
    if letter and re.match(r" ?\d{1,3}\b(?! \d\d\b)", text[found.end() :]):
        names.append(str(value))
    return Number(value, letter, tuple(names), tuple(dict.fromkeys(covers)))


@lru_cache(maxsize=2**14)
def read_numbers(text: str) -> tuple[Number, ...]:
    """Return the numbers of a map's house, which may list several. Floors are left out."""
    first, *others = re.split("[;,]", text)
    listed = [first, *(other for other in others if NUMBER.fullmatch(other.strip()))]
    return tuple(filter(None, map(read_number, listed)))
