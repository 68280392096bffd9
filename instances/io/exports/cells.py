"""Numbers and times as the cells of a table or the properties of a feature."""

from datetime import datetime, time, timedelta
from math import isfinite

from routelab.instances.model.units import DAY, MOST_DAYS, Units

Value = str | int | float | None
Row = dict[str, Value]
MOMENTS = frozenset(
    {"arrival", "start", "leave", "opens", "closes", "release", "departure", "finish"}
)
"""The names of the figures that are points in time."""


def plain(value: float, decimals: int = 6) -> int | float | None:
    """Return a number without the noise of floating point, or None for an infinite one."""
    if not isfinite(value):
        return None
    value = round(float(value), decimals)
    return int(value) if value.is_integer() else value


def stamp(units: Units, seconds: float) -> datetime | None:
    """Return the date and time of a moment, if the day is known."""
    if units.day is None or seconds > MOST_DAYS * DAY:
        return None
    return datetime.combine(units.day, time()) + timedelta(seconds=round(seconds))


def clock_text(units: Units, seconds: float, separator: str) -> str:
    """Return "2026-03-17 09:05:00", or "9:05:00" and "1:30:00 +1" where the day is not known."""
    moment = stamp(units, seconds)
    return moment.isoformat(separator) if moment else units.time(seconds, seconds=True)
