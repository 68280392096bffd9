"""Cells that carry their own unit: `1.5 km`, `12 min`, `1 hour 5 mins`, `1h05` or `0:12:30`."""

import re
from functools import lru_cache

from routelab.instances.io.matrices import words
from routelab.instances.io.matrices.matrix import LONG_CLOCK, OWN_UNIT, SHORT_CLOCK
from routelab.instances.io.tables.cells import numbers
from routelab.instances.model.units import DAY

Quantity = tuple[float, int, str]
"""Metres or seconds, the cell's form, and the unit that it is written in."""
_CLOCK = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_TERM = re.compile(r"(\d[\d.,' ]*?) ?([^\W\d_]+\.?|$) ?")
_NUMBER = re.compile(r"([\d.,]+) ?[^\W\d_]+\.?")
_RARE_UNITS = {
    **dict.fromkeys(("ft", "feet"), ("mi", 0.3048)),
    **dict.fromkeys(("yd", "yds", "yards"), ("mi", 0.9144)),
    **dict.fromkeys(("d", "day", "days"), ("h", DAY)),
}
"""Each with the usual unit of its system, and its metres or seconds."""
_NEXT_SMALLER = {"h": "min", "min": "s"}


def kind_of(unit: str) -> str:
    """Return `distance` or `time`."""
    return "time" if unit in words.FACTORS["time"] else "distance"


def number_in(cell: str) -> str:
    """Return "1,5 km" as "1,5", and any other cell as it is."""
    return match[1] if (match := _NUMBER.fullmatch(cell)) else cell


@lru_cache(maxsize=1 << 16)
def parse(cell: str, decimal: str) -> Quantity | None:
    """Return None for a cell that is no length or time with a unit."""
    if len(cell) > numbers.LONGEST_CELL or not cell[:1].isdecimal():
        return None
    cell = " ".join(cell.lower().split())
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (
            float((p or "0").replace(",", ".")) for p in clock.groups()
        )
        form = OWN_UNIT if clock[1] else LONG_CLOCK if clock[4] else SHORT_CLOCK
        return days * DAY + hours * 3600 + minutes * 60 + seconds, form, "s"
    terms = list(_TERM.finditer(cell))
    if "".join(term[0] for term in terms) != cell:
        return None
    total, units = 0.0, list[str]()
    in_time = any(words.unit_in(term[2], "time") for term in terms)
    for term in terms:
        # The m of `1h 5m` is minutes, and so is the nothing of `1h05`.
        name = "min" if in_time and term[2] == "m" else term[2].rstrip(".")
        unit, size = _unit(name or _NEXT_SMALLER.get(units[-1] if units else "", ""))
        if not unit or not numbers.is_number(term[1]):
            return None
        total += numbers.parse_number(term[1], decimal) * size
        units.append(unit)
    return (total, OWN_UNIT, units[-1]) if len(set(map(kind_of, units))) == 1 else None


def _unit(name: str) -> tuple[str, float]:
    for kind, factors in words.FACTORS.items():
        if unit := words.unit_in(name, kind):
            return unit, factors[unit]
    return _RARE_UNITS.get(name, ("", 0.0))
