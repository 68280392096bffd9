"""Gives columns their roles: by name where the content agrees, and then by content alone."""

import re
from collections.abc import Callable, Sequence

from routelab.instances._wording import listed, quoted
from routelab.instances.tables.names import NOT_LOADS
from routelab.instances.tables.numbers import is_number, parse_number, without_unit
from routelab.instances.tables.outcome import Question
from routelab.instances.tables.places import looks_like_degrees, parse_angle, parse_pair
from routelab.instances.tables.roles import PLACE_ROLES, ROLES, Kind
from routelab.instances.tables.sheet import Sheet
from routelab.instances.tables.times import Moment, parse_duration, parse_time, parse_windows
from routelab.instances.tables.vocabulary import CONTAINS, SURE, matches, row_kind
from routelab.instances.tables.words import NO, YES, folded, is_blank, phrases

_SAMPLE = 60
_PLACES = phrases("lat, latitude, lon, lng, longitude, waypoint, location, coordinates, address")
_ENDS = (phrases("pickup, origin, from"), phrases("delivery, dropoff, drop, destination, to"))


def guess_roles(sheet: Sheet, kind: Kind) -> tuple[dict[str, str], tuple[Question, ...]]:
    """Return each used column's role, and the questions that the guess leaves open."""
    guess = _Guess(sheet, kind)
    guess.by_name()
    if kind == "stops" and shipment_columns(sheet.header):
        guess.drop(*PLACE_ROLES)
    elif not guess.has(*PLACE_ROLES):
        guess.places_by_content()
    if kind != "fleet":
        guess.others_by_content()
    return guess.roles, tuple(guess.doubts)


def shipment_columns(header: Sequence[str]) -> list[str]:
    """Return the columns of places if each row has both a pickup's and a delivery's."""
    words = {name: set(folded(name).split()) for name in header}
    ends = [
        [name for name in header if words[name] & end and words[name] & _PLACES] for end in _ENDS
    ]
    located = any(not words[name] & {"address"} for name in ends[0])
    return [*ends[0], *ends[1]] if located and ends[1] else []


class _Guess:
    def __init__(self, sheet: Sheet, kind: Kind) -> None:
        self.sheet, self.kind = sheet, kind
        self.roles: dict[str, str] = {}
        self.doubts: list[Question] = []
        self.cells = {
            name: [cell for cell in sheet.column(name) if not is_blank(cell)]
            for name in sheet.header
            if name not in sheet.beyond
        }

    def has(self, *roles: str) -> bool:
        return any(role in roles for role in self.roles.values())

    def drop(self, *roles: str) -> None:
        self.roles = {name: role for name, role in self.roles.items() if role not in roles}
        self.doubts = [doubt for doubt in self.doubts if doubt.key not in roles]

    def free(self, test: Callable[[str], object], share: float = 0.8) -> list[str]:
        """Return the columns without a role whose cells pass a test."""
        names = [name for name in self.cells if name not in self.roles and self.cells[name]]
        return [name for name in names if self._share(name, test) >= share]

    def by_name(self) -> None:
        found = sorted(
            (match, at, name)
            for at, name in enumerate(self.cells)
            for match in (matches(name, self.kind) if self.sheet.headed else ())
            if match.tier == SURE or self._fits(name, match.role, match.tier)
        )
        rivals: dict[str, list[str]] = {}
        # An empty column yields to a filled one, and a name or an id is what nothing else claims.
        found.sort(key=lambda its: (not self.cells[its[2]], its[0].tier, its[0].role in _ANY_TEXT))
        for match, _, name in found:
            if name not in self.roles:
                rivals.setdefault(match.role, []).append(name)
                if ROLES[self.kind][match.role].repeatable or not self.has(match.role):
                    self.roles[name] = match.role
        for role, (first, *others) in rivals.items():
            others = [
                name
                for name in dict.fromkeys(others)
                if name not in self.roles and self.cells[name] not in ([], self.cells[first])
            ]
            if others and role not in (*_ANY_TEXT, "kind"):
                text = f"{listed(map(quoted, [first, *others]))} could each be {self._label(role)}."
                self._ask(role, text, [first, *others])
        self._keep_one_way()

    def _keep_one_way(self) -> None:
        """Keep one way to give the place, and one to give the hours."""
        for whole, parts in (("place", ("lat", "lon")), ("place", ("x", "y"))):
            if all(map(self.has, parts)):
                self.drop(*({whole, "lat", "lon", "x", "y"} - {*parts}))
        if self.has("place"):
            self.drop("lat", "lon", "x", "y")

    def places_by_content(self) -> None:
        if pairs := self.free(_is_place, 0.5):
            self._take(pairs[0], "place", "holds coordinates", pairs)
        elif len(angles := self.free(looks_like_degrees, 0.6)) > 1:
            lat, lon = angles[:2]
            if self._share(lat, lambda cell: abs(parse_angle(cell)) > 90):
                lat, lon = lon, lat
            self.roles |= {lat: "lat", lon: "lon"}
            text = f"{quoted(lat)} and {quoted(lon)} hold degrees, but which is the latitude?"
            self._ask("lat", text, [lat, lon])

    def others_by_content(self) -> None:
        if not self.has("opens", "closes", "window"):
            clocks = self.free(lambda cell: ":" in cell and parse_time(cell))
            if windows := self.free(_is_window):
                self._take(windows[0], "window", "holds time windows", windows)
            elif len(clocks) == 2:
                self._take(clocks[0], "opens", "holds times", clocks[:1])
                self._take(clocks[1], "closes", "holds times", clocks[1:])
        texts = self.free(lambda cell: not is_number(cell))
        if not self.has("kind"):
            marks = [name for name in texts if self._marks_rows(name)]
            self.roles |= dict.fromkeys(marks[:1], "kind")
        if self.sheet.headed and self.has("id", "name"):
            return
        first = self.sheet.header[0]
        distinct = len(set(self.cells[first])) == len(self.sheet.rows)
        counts = self.cells[first] == sorted(self.cells[first], key=lambda cell: (len(cell), cell))
        if first in self.free(lambda cell: re.fullmatch(r"\S*\d", cell)) and distinct and counts:
            self.roles[first] = "id"
        self.roles |= dict.fromkeys([name for name in texts if name not in self.roles][:1], "name")
        if not self.sheet.headed and self.kind == "stops" and (amounts := self.free(is_number)):
            self._take(amounts[0], "delivery", "holds numbers", amounts)

    def _marks_rows(self, name: str) -> bool:
        kinds = [row_kind(cell) for cell in self.cells[name]]
        others = {cell for cell in self.cells[name] if not row_kind(cell)}
        some = 0 < kinds.count("depot") < len(self.sheet.rows)
        return some and len(others) <= len(self.sheet.rows) / 4

    def _take(self, name: str, role: str, why: str, options: list[str]) -> None:
        self.roles[name] = role
        self._ask(role, f"{quoted(name)} {why}. Is it {self._label(role)}?", [*options, ""])

    def _label(self, role: str) -> str:
        return f"the column for {ROLES[self.kind][role].label.lower()!r}"

    def _ask(self, role: str, text: str, names: list[str]) -> None:
        options = {name: quoted(name) if name else "no column" for name in names}
        self.doubts.append(
            Question(
                kind=self.kind,
                key=role,
                text=text,
                options=options,
                assumed=names[0],
                of_column=True,
            )
        )

    def _share(self, name: str, test: Callable[[str], object]) -> float:
        cells = self.cells[name]
        sample = cells[:: max(len(cells) // _SAMPLE, 1)]
        return sum(_passes(test, cell) for cell in sample) / len(sample) if sample else 1.0

    def _fits(self, name: str, role: str, tier: int) -> bool:
        cells, words = self.cells[name], set(folded(name).split())
        if role == "kind":
            if "depot" in words and all(folded(cell) in YES | NO for cell in cells):
                return bool(cells)
            everywhere = len(cells) > len(self.sheet.rows) / 2 and self.kind == "stops"
            kinds = set(map(row_kind, set(cells)))
            return bool(kinds - {""}) and not ("depot" in words and everywhere and len(kinds) == 1)
        if role in _ANY_TEXT:
            return bool(cells) and (role == "id" or self._share(name, is_number) < 0.5)
        if tier == CONTAINS:
            if not cells or (role in ("delivery", "pickup", "capacity") and words & NOT_LOADS):
                return False
            if role == "delivery" and any(m.role == "pickup" for m in matches(name, self.kind)):
                return False
            if role in ("opens", "closes"):
                return self._share(name, lambda cell: not _time(cell).bare) >= 0.5
        if role in ("depot", "end"):
            return self._share(name, lambda cell: ":" not in cell) > 0.5
        return self._share(name, _TESTS.get(role, _is_amount)) >= 0.5


def _passes(test: Callable[[str], object], cell: str) -> bool:
    try:
        return bool(test(cell))
    except ValueError:
        return False


def _time(cell: str) -> Moment:
    """A date alone is too weak a sign of a time window."""
    moment = parse_time(cell, "mdy" if re.match(r"\d\d?/(1[3-9]|[23]\d)/", cell) else "dmy")
    if moment.whole_day:
        raise ValueError("is a date")
    return moment


def _is_amount(cell: str) -> bool:
    return is_number(without_unit(cell)[0])


def _is_place(cell: str) -> bool:
    return bool(parse_pair(cell)) and len(re.findall(r"\d[.,]\d{3}|°", cell)) > 1


def _is_window(cell: str) -> bool:
    return bool(re.search(r"\d(:\d\d|\s*[ap]m|h)", cell.lower()) and all(parse_windows(cell)[0]))


def _is_duration(cell: str) -> bool:
    return is_number(cell) or parse_duration(cell) >= 0


_ANY_TEXT = ("id", "name")
_TESTS: dict[str, Callable[[str], object]] = {
    "lat": lambda cell: looks_like_degrees(cell) or not parse_number(cell).is_integer(),
    "lon": lambda cell: looks_like_degrees(cell) or not parse_number(cell).is_integer(),
    "place": lambda cell: parse_pair(cell) and not is_number(cell),
    "opens": _time,
    "closes": _time,
    "window": parse_windows,
    "service": _is_duration,
    "max_duration": _is_duration,
    "skills": bool,
    "priority": lambda cell: is_number(cell) or folded(cell) in YES | NO,
}
