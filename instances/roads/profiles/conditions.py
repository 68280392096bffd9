"""Conditional tags, such as `no @ (Mo-Fr 06:00-10:00 AND weight>7.5)`, for one vehicle's hours.

A set of minutes is an integer, whose bit k stands for minute k of those hours.
"""

import operator
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from math import ceil, inf

from routelab.instances.model.units import DAY
from routelab.instances.roads.atlas import Tags
from routelab.instances.roads.profiles.measures import kilograms, metres
from routelab.instances.roads.vehicle import RoadVehicle

PURPOSES = ("destination", "delivery", "customers", "loading")
"""The reasons for driving somewhere that a vehicle has near a stop."""

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARE["="] = operator.eq
_CLAUSE = re.compile(r"([^@]*)@((?:\([^()]*\)?|[^;(])*(?:;[^@;()]*(?=;|$))*);?")
_SEASONS = {"winter": "Nov-Apr", "summer": "May-Oct"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = re.compile(rf"\b(?:mo|tu|we|th|fr|sa|su|{'|'.join(_MONTHS)})\b")
_MINUTE = timedelta(minutes=1)
_LONGEST = 31 * DAY


def sizes(vehicle: RoadVehicle) -> dict[str, float]:
    """Return a vehicle's metres and kilograms, by the names that follow `max` in a tag's key."""
    weight = vehicle.weight
    return {
        "height": vehicle.height,
        "width": vehicle.width,
        "length": vehicle.length,
        **dict.fromkeys(("weight", "weightrating", "gcweight", "gcweightrating"), weight),
        # The rear of a laden vehicle bears about two thirds, up to what the law allows in Europe.
        "axleload": min(weight * 2 / 3, 11_500),
        "bogieweight": min(weight * 2 / 3, 19_000),
    }


def amount(size: str, text: str) -> float:
    """Return a tag's value in the unit that `sizes` has for that size."""
    return metres(text) if size in ("height", "width", "length") else kilograms(text)


class Conditions:
    """Reads tags for a vehicle near a place. Without a day, each of the next seven may be it."""

    def __init__(self, vehicle: RoadVehicle, place: tuple[float, float]) -> None:
        self.vehicle, self.sizes, self._place = vehicle, sizes(vehicle), place
        start, end = vehicle.hours
        self._minutes = max(1, ceil(min(DAY if end == inf else end - start, _LONGEST) / 60))
        first = datetime.combine(vehicle.day or date.today(), time())
        first += timedelta(seconds=min(max(start, 0), 366 * DAY))
        self._starts = [first + timedelta(days) for days in range(1 if vehicle.day else 7)]
        self._always = (1 << self._minutes * len(self._starts)) - 1
        self._known: dict[str, int | None] = {}

    def values(self, tags: Tags, keys: Iterable[str], *, local: bool = False) -> set[str]:
        """Return each value that holds at some time, with "" for none. The first key decides.

        `local` is for a vehicle that has a stop there.
        """
        found, left = set(), self._always
        for key in keys:
            if text := tags.get(f"{key}:conditional"):
                for value, condition in reversed(_CLAUSE.findall(text[:1_000])):
                    minutes = self._when(condition, local)
                    if minutes is None or minutes & left:
                        found.add(value.strip())
                        left &= ~(minutes or 0)
                if not left:
                    return found
            if tags.get(key, "unknown") not in ("", "unknown"):
                return found | {tags[key]}
        return found | {""}

    def is_open(self, tags: Tags, *, throughout: bool) -> bool:
        """Whether the `opening_hours`, if any, cover all of the vehicle's hours, or else some."""
        text = tags.get("opening_hours", "")[:1_000]
        if not re.search(r"\d|off|closed|sun", text) or (minutes := self._during(text)) is None:
            return True
        return minutes == self._always if throughout else minutes > 0

    def _when(self, condition: str, local: bool) -> int | None:
        """Return the minutes in which a condition holds, or None if they cannot be told."""
        parts = re.split(r"\band\b|&", re.sub("[()]", "", condition))
        each = [self._part(part.strip(), local) for part in parts]
        minutes = self._always
        for part in each:
            minutes &= self._always if part is None else part
        return None if minutes and None in each else minutes

    def _part(self, text: str, local: bool) -> int | None:
        if compared := re.fullmatch(r"(?:max)?([a-z_:]+) *([<>]=?|=) *(.*)", text):
            size, sign, bound = compared.groups()
            known = size in self.sizes
            return self._always * (known and _COMPARE[sign](self.sizes[size], amount(size, bound)))
        words = set(re.split(r"[;, ]+", text))
        if words & set(PURPOSES):
            return self._always * local
        if "hgv" in words:
            return self._always * (self.vehicle.profile == "truck")
        if text not in self._known:
            self._known[text] = self._during(text)
        return self._known[text]

    def _during(self, text: str) -> int | None:
        from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]

        longitude, latitude = self._place
        if text in _SEASONS:
            text = _SEASONS["winter" if (text == "winter") == (latitude > 0) else "summer"]
        # To find the country and the time zone takes 100 MB, so only holidays and the sun get them.
        placed = re.search(r"\bph\b|sunrise|sunset|dawn|dusk", text)
        try:
            hours = OpeningHours(_regular(text), coords=(latitude, longitude) if placed else None)
        except ParserError:  # either times in a spelling of their own, or snow, floods and the like
            return None if re.search(r"\d|day|night", text) else 0
        if re.search(r'\bsh\b(?! off)|"', text):  # school holidays and remarks have no calendar
            return None
        minutes = 0
        for number, start in enumerate(self._starts):
            for *ends, state, _ in hours.intervals(start, start + self._minutes * _MINUTE):
                if state != State.CLOSED:
                    first, last = (
                        (end.replace(tzinfo=None) - start) // _MINUTE if end else self._minutes
                        for end in ends
                    )
                    minutes |= (1 << max(last - first, 0)) - 1 << first + number * self._minutes
        return minutes & self._always


def _regular(text: str) -> str:
    """Return times in the syntax of `opening_hours`, given them as mappers often write them."""
    text = re.sub(
        r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", lambda m: f"{m[1]} {_MONTHS[int(m[2]) - 1]} {m[3]}", text
    )
    text = re.sub(r"\b(\d\d?)\.(\d\d)\b(?!\.)", r"\1:\2", text)
    text = re.sub(r"^((?:[a-z]{2}[-, ]+)*)(\d\d?) *- *(\d\d?) *h?$", r"\1\2:00-\3:00", text)
    text = re.sub(r"(?<=:\d\d) *; *(?=\d\d?:)", ",", text)  # a second span is meant to add to it
    return re.sub(r"\b[ps]h\b", lambda m: m[0].upper(), re.sub(_NAME, lambda m: m[0].title(), text))
