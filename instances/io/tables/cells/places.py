"""Coordinates as people write them. A function raises ValueError with the cause."""

import re
from typing import NamedTuple

from routelab.instances.io.tables.cells.numbers import LONGEST_CELL, parse_number

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO])?\s*([+-])?{_PART}\s*(?:[°º]\s*(?:{_PART}\s*['\u2032\u2019]\s*"
    rf"(?:{_PART}\s*(?:[\"\u2033\u201d]|'')?)?)?)?\s*([NSEWO])?",
    re.IGNORECASE,
)
_POINT = re.compile(r"(?:SRID=4326;)?POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.IGNORECASE)
_BETWEEN = (r"\s*[;/|]\s*", r"\s*,\s+", r"\s+", r",")


class Pair(NamedTuple):
    """Two coordinates. If `ordered`, the text itself says that the latitude is the first."""

    first: float
    second: float
    ordered: bool = False


def parse_angle(text: str) -> float:
    """Return degrees from 43.73, 43,73, 43.73° N or 43°43'48"N."""
    if len(text) > LONGEST_CELL:
        raise ValueError("is not a coordinate")
    if text.count(".") + text.count(",") > 1 and re.fullmatch(r"[-+\d.,]+", text):
        raise ValueError("has more than one separator, as if a spreadsheet took it for thousands")
    try:
        return parse_number(text)
    except ValueError:
        match = _ANGLE.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match or (match[1] and match[6]):
        raise ValueError("is not a coordinate")
    degrees, minutes, seconds = (parse_number(part or "0") for part in match.group(3, 4, 5))
    if minutes >= 60 or seconds > 60:
        raise ValueError("has more than 60 minutes or seconds")
    side = (match[1] or match[6] or "").upper()
    if side == "O":
        raise ValueError("has an O, which is east in German and west in French; write E or W")
    value = degrees + minutes / 60 + seconds / 3600
    return -value if match[2] == "-" or side in ("S", "W") else value


def parse_pair(text: str) -> Pair | None:
    """Return the two coordinates in a cell, or None if it holds anything else."""
    if len(text) > 120:
        return None
    if point := _POINT.fullmatch(text.strip()):
        return _pair(point[2], point[1], ordered=True)
    text = text.strip().strip("()[]").strip()
    if re.fullmatch(r"-?\d+,\d+,-?\d+,\d+", text):
        parts = text.split(",")
        return _pair(".".join(parts[:2]), ".".join(parts[2:]))
    for between in _BETWEEN:
        for gap in re.finditer(between, text):
            first, second = text[: gap.start()], text[gap.end() :]
            sides = [re.sub("[^NSEW]", "", half.upper()) for half in (first, second)]
            if sides[0] in ("E", "W") and sides[1] in ("N", "S"):
                first, second = second, first
            if pair := _pair(first, second, ordered=all(sides)):
                return pair
    return None


def _pair(first: str, second: str, *, ordered: bool = False) -> Pair | None:
    try:
        return Pair(parse_angle(first), parse_angle(second), ordered)
    except ValueError:
        return None


def looks_like_degrees(text: str) -> bool:
    """Whether a cell is an angle with the precision of a street address."""
    return bool(re.fullmatch(r"[-+\u2212]?(1[0-7]\d|\d?\d)([.,]\d{3,}|°.*)", text))
