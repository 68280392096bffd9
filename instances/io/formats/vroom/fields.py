"""The objects of a VROOM request, read field by field. Each error names its object and key."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from routelab.instances.errors import InputError
from routelab.instances.io.documents import without_surrogates
from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import Place
from routelab.instances.questions import UnmetRule
from routelab.instances.wording import listed, quoted

Window = tuple[float, float]


class Remarks:
    """Notes and unmet rules. Each is listed once, with the jobs or vehicles that it concerns."""

    def __init__(self) -> None:
        self._concerned: dict[str, list[str]] = defaultdict(list)
        self._unmet: dict[tuple[str, str], list[str]] = defaultdict(list)

    def unmet(self, key: str, rule: str, label: str) -> None:
        self._unmet[key, rule].append(label)

    def rules(self) -> list[UnmetRule]:
        return [
            UnmetRule(key, rule, listed(dict.fromkeys(labels)))
            for (key, rule), labels in self._unmet.items()
        ]

    def add(self, sentence: str, *labels: str) -> None:
        self._concerned[sentence].extend(labels)

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{sentence} ({listed(dict.fromkeys(labels))})." if labels else f"{sentence}."
            for sentence, labels in self._concerned.items()
        )


class Fields:
    """One JSON object. It knows which of its keys nobody has asked for."""

    def __init__(self, value: Any, label: str) -> None:
        if not isinstance(value, dict):
            raise InputError(f"{label} is {_shown(value)}; it must be an object")
        self.label = label
        self._value: dict[str, Any] = value
        self._asked: set[str] = set()
        self._parts: list[Fields] = []

    def get(self, key: str) -> Any:
        """Return a value as it is, or None."""
        self._asked.add(key)
        return self._value.get(key)

    def error(self, key: str, expected: str) -> InputError:
        found = f"is {_shown(self._value[key])}" if key in self._value else "is missing"
        return InputError(f"{self.label}: {key} {found}; it must be {expected}")

    def part(self, key: str) -> "Fields":
        """Return an inner object, which is empty if it is absent."""
        value = self.get(key)
        self._parts.append(Fields({} if value is None else value, f"{key} of {self.label}"))
        return self._parts[-1]

    def each(self, key: str, noun: str, *, named: bool = False) -> list["Fields"]:
        """Return the objects of a list, each labelled by its id or else by its position.

        With `named`, their labels name this object too.
        """
        owner = f" of {self.label}" if named else ""
        parts = [Fields(v, f"{noun} number {k}{owner}") for k, v in enumerate(self._list(key), 1)]
        for part in parts:
            if part.get("id") is not None:
                part.label = f"{noun} {part.id}{owner}"
        self._parts += parts
        return parts

    @property
    def id(self) -> str:
        return self.name("id")

    def name(self, key: str) -> str:
        """Return an id as text."""
        if type(value := self.get(key)) is float and value.is_integer():
            value = int(value)
        if type(value) not in (int, str):
            raise self.error(key, "a whole number")
        return without_surrogates(str(value))

    def text(self, key: str) -> str:
        value = self.get(key)
        return "" if value is None else without_surrogates(str(value))

    def number(self, key: str, default: float = 0.0) -> float:
        if (value := self.get(key)) is None:
            return default
        if not _is_amount(value):
            raise self.error(key, f"a number from 0 to {MAX_NUMBER:g}")
        return float(value)

    def whole(self, key: str) -> int | None:
        if (value := self.get(key)) is not None and not (_is_amount(value) and value % 1 == 0):
            raise self.error(key, "a whole number from 0")
        return None if value is None else int(value)

    def amounts(self, key: str) -> tuple[float, ...]:
        if not all(map(_is_amount, values := self._list(key))):
            raise self.error(key, f"a list of numbers from 0 to {MAX_NUMBER:g}")
        return tuple(map(float, values))

    def by_type(self, key: str) -> dict[str, float]:
        """Return the numbers of an object that has one for each type of vehicle."""
        part = self.part(key)
        return {kind: part.number(kind) for kind in part._value}

    def skills(self) -> frozenset[str]:
        return frozenset(without_surrogates(str(skill)) for skill in self._list("skills"))

    def place(self, key: str) -> Place | None:
        if (value := self.get(key)) is None:
            return None
        if not (_is_pair(value) and abs(value[0]) <= 180 and abs(value[1]) <= 90):
            raise self.error(key, "[longitude, latitude]")
        return float(value[0]), float(value[1])

    def windows(self, key: str) -> list[Window]:
        """Return `time_windows`, or `time_window` as a list of one."""
        single = key == "time_window"
        pairs = [self.get(key)] if single and self.get(key) is not None else self._list(key)
        if not all(_is_pair(p) and _is_amount(p[0]) and p[0] <= p[1] for p in pairs):
            form = "[start, end]" if single else "a list of [start, end]"
            raise self.error(key, f"{form} in seconds, with the start first")
        return [(float(first), float(min(last, MAX_NUMBER))) for first, last in pairs]

    def ignore_the_rest(self) -> None:
        """Keep this object's other keys from counting as unused."""
        self._asked.update(self._value)

    def unused(self) -> Iterable[tuple[str, str]]:
        """Yield each key that was never asked for, here or further in, with its object's label."""
        filled = (key for key, value in self._value.items() if value not in (None, [], {}))
        yield from ((key, self.label) for key in filled if key not in self._asked)
        for part in self._parts:
            yield from part.unused()

    def _list(self, key: str) -> list[Any]:
        if (value := self.get(key)) is not None and not isinstance(value, list):
            raise self.error(key, "a list")
        return value or []


def _is_amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= MAX_NUMBER


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and set(map(type, value)) <= {int, float}


def _shown(value: Any) -> str:
    return quoted(value if isinstance(value, str) else json.dumps(value))
