"""What a VRPLIB file calls its nodes and vehicles: numbers that count them, or any other words."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

_WHOLE = re.compile(r"\+?(\d{1,18})(?:\.0*)?")


def id_of(word: str) -> str:
    """Return an id in one spelling, so that "07" and "7.0" are both "7"."""
    return str(int(match[1])) if (match := _WHOLE.fullmatch(word)) else word


@dataclass(frozen=True)
class Ids:
    """Ids in their order. `extent` says which there are, for messages."""

    noun: str
    extent: str
    _ids: range | dict[str, None]

    @classmethod
    def counting(cls, noun: str, first: int, count: int) -> Self:
        """Return consecutive numbers. They take no room, however many a file claims."""
        extent = f"{noun}s count from {first} to {first + count - 1}"
        return cls(noun, extent, range(first, first + count))

    @classmethod
    def listed(cls, noun: str, ids: Iterable[str], section: str) -> Self:
        """Return the ids that a section lists."""
        return cls(noun, f"{section} has no such {noun}", dict.fromkeys(ids))

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[str]:
        return map(str, self._ids)

    def __contains__(self, key: str) -> bool:
        if isinstance(self._ids, range):
            return bool(_WHOLE.fullmatch(key)) and int(key) in self._ids
        return key in self._ids
