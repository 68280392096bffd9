"""Where a number is among the sites of a street: at a house, between two, or somewhere along it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import dist
from typing import NamedTuple

import numpy as np

from routelab.instances.addresses.directory import Interpolation
from routelab.instances.addresses.numbers import Number, read_numbers
from routelab.instances.addresses.sites import Ids, Sites
from routelab.instances.model.parts import FoundAs
from routelab.instances.travel import Floats

ONE_HOUSE = 200.0
"""Metres within which things with one address are one house, such as a mall and its shops."""
_NEIGHBOURS, _MOST_NUMBERS_BETWEEN = 150.0, 20  # metres, and numbers, between two known houses
_MOST_PLACES = 30


class Spot(NamedTuple):
    """A `point` in metres, with the `site` that tells its town, and the `number` to show.

    For a street, `length` is how far apart its ends are, or 0 if the map has only its houses.
    """

    point: Floats
    site: int
    found_as: FoundAs
    number: str = ""
    length: float = 0.0


class Houses:
    """Some sites of streets of one name. `lines` has the interpolations by their first house."""

    def __init__(self, sites: Sites, rows: Ids, lines: Mapping[int, list[Interpolation]]) -> None:
        self._sites, self.rows, self._lines = sites, rows, lines
        houses = rows[rows < sites.houses]
        self._named: dict[str, list[int]] = defaultdict(list)
        self._covered: dict[str, list[int]] = defaultdict(list)
        self._valued: dict[int, list[int]] = defaultdict(list)
        self._houses: list[int] = houses.tolist()
        texts = sites.directory.texts
        for house, text in zip(self._houses, sites.directory.number[houses].tolist(), strict=True):
            for number in read_numbers(texts[text]):
                self._named[number.names[0]].append(house)
                self._valued[number.value].append(house)
                for name in (*number.names[1:], *number.covers):
                    self._covered[name].append(house)

    def at(self, number: Number) -> list[Spot]:
        """Return the houses with a number, or else its places on the map's interpolation lines."""
        for name in (*number.names, *number.covers):
            named, covered = self._named.get(name, []), self._covered.get(name, [])
            if named or covered:
                # A range elsewhere that has the number is as good a guess as the number itself.
                spots = self._merged(named, "house")
                return spots + [
                    other
                    for other in self._merged(covered, "house")
                    if all(dist(other.point, spot.point) > ONE_HOUSE for spot in spots)
                ]
        lines = [line for house in self._houses for line in self._lines.get(house, ())]
        return [spot for line in lines if (spot := self._along(line, number))]

    def beside(self, number: Number, *, in_order: bool) -> list[Spot]:
        """Return 4 or 4a for 4b. If numbers run `in_order`, two close neighbours will do too."""
        if same := self._named.get(str(number.value)) or self._valued.get(number.value):
            return self._merged(same, "between houses")
        side = [value for value in self._valued if (value - number.value) % 2 == 0]
        low = max((value for value in side if value < number.value), default=None)
        high = min((value for value in side if value > number.value), default=None)
        if not in_order or low is None or high is None or high - low > _MOST_NUMBERS_BETWEEN:
            return []
        ends = [spot for end in (low, high) for spot in self._merged(self._valued[end], "house")]
        if len(ends) > 2 or dist(ends[0].point, ends[1].point) > _NEIGHBOURS:
            return []
        point = ends[0].point + (ends[1].point - ends[0].point) * (number.value - low) / (
            high - low
        )
        return [Spot(point, ends[0].site, "between houses", number.names[0])]

    @cached_property
    def streets(self) -> list[Spot]:
        """The middle of each stretch of street, the largest first."""
        sites, stretches = self._sites, self._sites.stretch[self.rows]
        found, counts = np.unique(stretches, return_counts=True)
        spots = []
        for stretch in found[np.argsort(-counts, kind="stable")][:_MOST_PLACES]:
            rows = self.rows[stretches == stretch]
            points, lines = sites.points[rows], rows >= sites.houses
            away = np.hypot(*(points - (points.min(axis=0) + points.max(axis=0)) / 2).T)
            middle = np.argmin(away + 1e9 * ~lines)
            length = 2 * float((np.hypot(*(points - points[middle]).T) + sites.radius[rows]).max())
            length = length if lines.any() else 0
            spots.append(Spot(points[middle], int(rows[middle]), "street", length=length))
        return spots

    def _merged(self, houses: Sequence[int], found_as: FoundAs) -> list[Spot]:
        """Return a spot for each group of houses that are one: that of the house in its middle."""
        sites, groups = self._sites, list[list[int]]()
        for house in houses:
            if len(groups) == _MOST_PLACES:
                break
            for group in groups:
                towns = {int(sites.town[each]) for each in (house, group[0])} & sites.place_names
                apart = dist(sites.points[house], sites.points[group[0]])
                if apart <= (ONE_HOUSE if len(towns) < 2 else 30):
                    group.append(house)
                    break
            else:
                groups.append([house])
        spots = []
        for group in sorted(groups, key=len, reverse=True):
            house = group[0]
            if len(group) > 2:
                points = sites.points[group]
                house = group[np.argmin(np.hypot(*(points - points.mean(axis=0)).T))]
            spots.append(Spot(sites.points[house], house, found_as, self._text(house)))
        return spots

    def _text(self, house: int) -> str:
        directory = self._sites.directory
        return directory.texts[int(directory.number[house])]

    def _along(self, line: Interpolation, number: Number) -> Spot | None:
        ends = [
            each for end in (line.first, line.last) for each in read_numbers(self._text(end))[:1]
        ]
        if len(ends) < 2 or not len(line.points):
            return None
        if line.step == "alphabetic":
            if {end.value for end in ends} != {number.value}:
                return None
            first, last, at = (ord(each.letter[:1] or "`") for each in (*ends, number))
            step = 1
        else:
            first, last, at = ends[0].value, ends[1].value, number.value
            step = int(line.step) if line.step.isdecimal() else 1 + (line.step in ("odd", "even"))
        if not min(first, last) < at < max(first, last) or (at - first) % max(step, 1):
            return None
        points = line.points * self._sites.scale
        metres = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
        far = metres[-1] * (at - first) / (last - first)
        point = np.array([np.interp(far, metres, axis) for axis in points.T])
        return Spot(point, line.first, "between houses", number.names[0])
