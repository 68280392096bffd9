"""Where the rows of a table lie, and whether that is believable."""

import re
from collections.abc import Sequence
from contextlib import suppress
from math import cos, hypot, radians
from statistics import median

from routelab.instances._wording import listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.model import Place
from routelab.instances.tables.numbers import LONGEST_CELL
from routelab.instances.tables.outcome import Marker
from routelab.instances.tables.places import looks_like_degrees, parse_angle, parse_pair
from routelab.instances.tables.reader import Reader
from routelab.instances.tables.sheet import Row
from routelab.instances.tables.words import folded

_KM_PER_DEGREE = 111.2
_NOT_FINITE = re.compile(r"(?:point|nan|inf(?:inity)?|[\W\d])++", re.IGNORECASE)
_NOT_FOUND = re.compile(r"#n/a|#nv|\?+|not found|unknown|missing|tbd", re.IGNORECASE)


def has_places(reader: Reader) -> bool:
    """Whether a table has columns for the place. Half of a pair is an error."""
    for pair in (("lat", "lon"), ("x", "y")):
        for given, missing in (pair, pair[::-1]):
            if reader.column(given) and not reader.column(missing):
                cause = (
                    f"{quoted(reader.column(given))} is {given}, but no column is {missing} "
                    f"(--column {missing}=NAME): {listed(map(quoted, reader.table.unused), 30)}"
                )
                raise InputError(cause.removesuffix(": "), reader.table.sheet.label)
    return any(reader.column(role) for role in ("lat", "x", "place"))


def are_degrees(reader: Reader) -> bool:
    """Whether a table's places are on the globe. X and Y may be, as a GIS writes them."""
    if not reader.column("x"):
        return True
    if chosen := reader.table.units.get("x"):
        return chosen == "degrees"
    xs, ys = (_angles(reader.filled(reader.column(role))) for role in ("x", "y"))
    cells = reader.filled(reader.column("x"), reader.column("y"))
    if not xs or not ys or sum(map(looks_like_degrees, cells)) < 0.7 * len(cells):
        return False
    if max(map(abs, ys)) > 90:
        return False
    close = max(max(xs) - min(xs), max(ys) - min(ys)) < 5 and max(map(abs, xs + ys)) > 5
    text = f"{quoted(reader.column('x'))} and {quoted(reader.column('y'))} may be degrees."
    return reader.ask("x", text, "degrees" if close else "plane", ("degrees", "plane")) == "degrees"


def _angles(cells: Sequence[str]) -> list[float]:
    angles = []
    for cell in cells:
        with suppress(ValueError):
            angles.append(parse_angle(cell))
    return angles


class Locator:
    """Reads places as (x, y) or (longitude, latitude). `swap` exchanges the two."""

    def __init__(self, reader: Reader, *, geographic: bool, swap: bool = False) -> None:
        self.reader, self.geographic, self.swap = reader, geographic, swap
        self._axes = [reader.column(a) or reader.column(b) for a, b in (("lon", "x"), ("lat", "y"))]
        self._both = "" if all(self._axes) else reader.column("place")
        self._latitude_first = self._order() == "lat,lon" if self._both else False
        self.column = self._both or self._axes[1]

    def place(self, row: Row) -> Place | None:
        """Return None for a row without coordinates, and for one with a fault in them."""
        reader = self.reader
        if self._both:
            place = reader.parsed(row, self._both, self._pair)
        else:
            x, y = (self._coordinate(row, column) for column in self._axes)
            place = None if x is None or y is None else (x, y)
        if place is None:
            return None
        place, axes = (place[::-1], self._axes[::-1]) if self.swap else (place, self._axes)
        if not self.geographic:
            return place
        if abs(place[0]) > 180:
            reader.fault(row, self._both or axes[0], "has a longitude outside -180 to 180")
        if abs(place[1]) > 90:
            hint = "; it may be swapped with the longitude (--swap)" * (
                abs(place[0]) <= 90 and abs(place[1]) <= 180
            )
            reader.fault(row, self._both or axes[1], f"has a latitude outside -90 to 90{hint}")
        # A geocoder that finds nothing answers 0, 0.
        return place if abs(place[0]) <= 180 and abs(place[1]) <= 90 and any(place) else None

    def lacking(self, row: Row) -> str:
        """Return the column to blame for a row that has no place."""
        x, y = self._axes
        return self._both or (x if _angles([self.reader.at(row, y)]) else y)

    def _coordinate(self, row: Row, column: str) -> float | None:
        if _NOT_FOUND.fullmatch(self.reader.at(row, column)):
            return None
        if self.geographic:
            return self.reader.parsed(row, column, parse_angle)
        return self.reader.parsed(row, column, lambda text: self.reader.number(text, column))

    def _pair(self, text: str) -> Place | None:
        if pair := parse_pair(text):
            turned = pair.ordered or self._latitude_first
            return (pair.second, pair.first) if turned else (pair.first, pair.second)
        worded = re.search(r"[^\W\d]{3}.* |, .*[^\W\d]{3}", text[:LONGEST_CELL])
        if _NOT_FOUND.fullmatch(text) or (worded and not _NOT_FINITE.fullmatch(text)):
            return None  # an address
        raise ValueError("is not a latitude and a longitude, such as 43.73, 7.42")

    def _order(self) -> str:
        if chosen := self.reader.table.units.get("place"):
            return chosen
        if named := re.search(r"lat.*(lon|lng)|(lon|lng).*lat", folded(self._both[:LONGEST_CELL])):
            return "lat,lon" if named[1] else "lon,lat"
        pairs = [parse_pair(cell) for cell in self.reader.filled(self._both)[:200]]
        open_pairs = [pair for pair in pairs if pair and not pair.ordered]
        if not open_pairs or median(abs(pair.second) for pair in open_pairs) > 90:
            return "lat,lon"
        if median(abs(pair.first) for pair in open_pairs) > 90:
            return "lon,lat"
        return self.reader.ask("place", f"Which comes first in {quoted(self._both)}?", "lat,lon")


def centre(places: Sequence[Place]) -> Place:
    """Return a middle that a few stray places do not move."""
    return median(x for x, _ in places), median(y for _, y in places)


def kilometres(a: Place, b: Place) -> float:
    """Return roughly how far apart two places on the globe are."""
    across = (a[0] - b[0] + 180) % 360 - 180
    return _KM_PER_DEGREE * hypot(across * cos(radians((a[1] + b[1]) / 2)), a[1] - b[1])


def strays(markers: Sequence[Marker]) -> list[str]:
    """Return notes on the places that lie far from the stops, as swapped coordinates do."""
    stops = [marker.place for marker in markers if not marker.is_depot]
    if not stops:
        return []
    middle = centre(stops)
    far = max(100.0, 20 * median(kilometres(place, middle) for place in stops))
    swapped: list[str] = []
    lost: list[str] = []
    advice = "Correct them in their rows."
    for marker in markers:
        if (gap := kilometres(marker.place, middle)) > far:
            label = f"{'depot ' * marker.is_depot}{quoted(marker.label)} ({gap:,.0f} km)"
            near = kilometres(marker.place[::-1], middle) < min(far, gap / 5)
            (swapped if near else lost).append(label)
            if near and marker.kind != "stops":  # swapping turns all rows of the stop list
                advice = "If the stop list has them the wrong way round, swap them (--swap)."
    notes = [f"Far from the stops: {listed(lost)}."] if lost else []
    if swapped:
        notes.append(
            "Far from the stops, but near with latitude and longitude exchanged: "
            f"{listed(swapped)}. {advice}"
        )
    return notes
