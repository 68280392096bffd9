"""The hours and durations of a table's rows, in seconds after the first day's midnight."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import inf
from statistics import median_low

from routelab.instances._wording import figure, quoted
from routelab.instances.tables.numbers import is_number, parse_number
from routelab.instances.tables.reader import Reader
from routelab.instances.tables.roles import SECONDS
from routelab.instances.tables.sheet import Row
from routelab.instances.tables.times import (
    Moment,
    Window,
    parse_duration,
    parse_time,
    parse_windows,
    with_unit,
)
from routelab.instances.tables.vocabulary import unit_in
from routelab.instances.tables.words import UNLIMITED, folded
from routelab.instances.units import DAY

_HOURS = ("opens", "closes", "window")
_DURATIONS = ("service", "max_duration")


@dataclass(frozen=True)
class Calendar:
    """What all tables share: whether times are on the `clock`, the first `day`, and the zone."""

    clock: bool
    day: date | None = None
    offset: float | None = None

    def seconds(self, moment: Moment) -> float:
        """Return the time since the first day's midnight."""
        days = (moment.day - self.day).days if moment.day and self.day else 0
        shift = 0.0 if moment.offset is None else (self.offset or 0) - moment.offset
        return days * DAY + moment.value + shift


def share_calendar(timers: Sequence["Timer"], *, clock: bool) -> Calendar:
    """Give the timers one calendar. Without `clock`, bare numbers alone stay as they are."""
    calendar = Calendar(clock or any(timer.wants_clock() for timer in timers))
    if calendar.clock:
        moments = [m for timer in timers for m in timer.readable_moments()]
        offsets = [moment.offset for moment in moments if moment.offset is not None]
        days = sorted({moment.day for moment in moments if moment.day})
        calendar = Calendar(True, days[0] if days else None, offsets[0] if offsets else None)
        if days and (early := min(map(calendar.seconds, moments))) < 0:
            first = date.fromordinal(days[0].toordinal() + int(early // DAY))
            calendar = Calendar(True, first, calendar.offset)
        if offsets:
            hours = f"{offsets[0] / 3600:+g}" if offsets[0] else ""
            timers[0].reader.note(f"Times are shown in UTC{hours}, as the first stamp has it.")
        if len(days) > 1:
            timers[0].reader.note(
                f"The times run from {days[0]} to {days[-1]}. They make one plan, in which a route "
                f"may last for days, and a time without a date is on {calendar.day}."
            )
    for timer in timers:
        timer.calendar = calendar
    return calendar


class Timer:
    """Reads the times of one table."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.calendar = Calendar(True)
        self._units: dict[str, str] = {}

    def wants_clock(self) -> bool:
        """Whether anything in the table, or chosen for it, has a unit of time."""
        reader = self.reader
        roles = [role for role in (*_HOURS, *_DURATIONS) if reader.column(role)]
        durations = reader.filled(*map(reader.column, _DURATIONS))
        return (
            any(self._stated(role) for role in roles)
            or any(not moment.bare for moment in self._moments)
            or any(not is_number(cell) and _duration(cell) is not None for cell in durations)
        )

    def readable_moments(self) -> list[Moment]:
        """Return the table's different times, but for those that will be faults."""
        readable = []
        for moment in self._moments:
            with suppress(ValueError):
                readable.append(self.on_clock(moment))
        return readable

    def on_clock(self, moment: Moment) -> Moment:
        """Give a bare number the unit of the table's times."""
        return with_unit(moment, self._unit) if moment.bare and self.calendar.clock else moment

    def hours(self, row: Row) -> tuple[float, float]:
        """Return when a row opens and closes."""
        reader = self.reader
        first, last = (reader.parsed(row, reader.column(r), self._time) for r in _HOURS[:2])
        blamed = reader.column("closes")
        if windows := reader.parsed(row, reader.column("window"), self._windows):
            if len(windows) > 1:
                reader.remark(row, "A second time window cannot be honoured yet; the first is kept")
            blamed = blamed if last else reader.column("window")
            first, last = first or windows[0][0], last or windows[0][1]
        if first and last and first.day and not last.day:
            last = last._replace(day=first.day, offset=first.offset)
            dated = False
        else:
            dated = bool(last and last.day)
        opens = max(self.calendar.seconds(first), 0.0) if first else 0.0
        closes = self.calendar.seconds(last) + DAY * last.whole_day if last else inf
        if self.calendar.clock and not dated:
            if closes == 0 == opens and last:
                reader.remark(row, "From 0:00 to 0:00 is read as the whole day")
                closes = DAY
            elif closes < opens <= closes + DAY:
                if closes % DAY:
                    reader.remark(row, "A window that closes before it opens runs past midnight")
                closes += DAY
        if closes < opens:
            reader.fault(row, blamed, "ends before the window starts")
            return 0.0, inf
        return opens, closes

    def duration(self, row: Row, role: str) -> float | None:
        """Return a length of time."""
        column = self.reader.column(role)
        if role == "max_duration" and folded(self.reader.at(row, column)) in UNLIMITED:
            return inf
        if not self.calendar.clock or is_number(self.reader.at(row, column)):
            value = self.reader.amount(row, column)
            if not value or not self.calendar.clock:
                return value
            return (
                with_unit(Moment(min(value, 9999)), "days").value
                if (unit := self._duration_unit(role)) == "days"
                else value * SECONDS[unit]
            )
        short = role == "service" and self._is_short
        return self.reader.parsed(row, column, lambda text: parse_duration(text, short=short))

    def _time(self, text: str) -> Moment:
        return self.on_clock(parse_time(text, self._dates, self.reader.decimal))

    def _windows(self, text: str) -> list[Window]:
        return [
            (first and self.on_clock(first), last and self.on_clock(last))
            for first, last in parse_windows(text, self._dates, self.reader.decimal)
        ]

    def _stated(self, role: str) -> str:
        named = unit_in(self.reader.column(role))
        # "Opening hours" and "TW min" name no unit.
        plain = role in _HOURS and not re.search(r"[(\[]|_s$|sec|minut", self.reader.column(role))
        return self.reader.table.units.get(role) or (
            named if named in SECONDS and not plain else ""
        )

    @cached_property
    def _moments(self) -> list[Moment]:
        reader, moments = self.reader, []
        for cell in reader.filled(reader.column("opens"), reader.column("closes")):
            with suppress(ValueError):
                moments.append(parse_time(cell, self._dates, reader.decimal))
        for cell in reader.filled(reader.column("window")):
            with suppress(ValueError):
                moments.extend(filter(None, parse_windows(cell, self._dates, reader.decimal)[0]))
        return moments

    @cached_property
    def _dates(self) -> str:
        cells = self.reader.filled(*map(self.reader.column, _HOURS))
        found = [m for cell in cells if (m := re.match(r"(\d\d?)[-/](\d\d?)[-/]\d\d", cell))]
        if chosen := self.reader.table.units.get("dates"):
            return chosen
        if any(int(match[1]) > 12 for match in found) or all(m[1] == m[2] for m in found):
            return "dmy"
        if any(int(match[2]) > 12 for match in found):
            return "mdy"
        american = any(re.search(r"\d\s*[ap]m", cell.lower()) for cell in cells)
        text = f"{quoted(found[0].string)} may have the day or the month first."
        return self.reader.ask("dates", text, "mdy" if american else "dmy")

    @cached_property
    def _unit(self) -> str:
        chosen = [self.reader.table.units.get(role) for role in _HOURS]
        if stated := next(filter(None, [*chosen, *map(self._stated, _HOURS)]), ""):
            return stated
        values = [moment.value for moment in self._moments if moment.bare]
        assumed, *others = _time_units(values)
        if not others:
            return assumed
        role = next(role for role in _HOURS if self.reader.column(role))
        cells = filter(is_number, self.reader.filled(*map(self.reader.column, _HOURS)))
        latest = max(cells, key=parse_number, default=figure(max(values)))
        return self.reader.ask(role, f"Times such as {latest[:40]} have no unit.", assumed)

    def _duration_unit(self, role: str) -> str:
        if role not in self._units:
            column = self.reader.column(role)
            cells = filter(is_number, self.reader.filled(column))
            usual = median_low(filter(None, (parse_number(c, self.reader.decimal) for c in cells)))
            if role == "service":
                assumed = "days" if usual < 0.05 else "min" if usual <= 120 else "s"
            else:
                assumed = "days" if usual < 1 else "h" if usual <= 24 else "min"
                assumed = "s" if usual > 1440 else assumed
            text = f"{quoted(column)} has numbers such as {usual:g} without a unit."
            self._units[role] = self._stated(role) or self.reader.ask(role, text, assumed)
        return self._units[role]

    @cached_property
    def _is_short(self) -> bool:
        """Whether service times such as 10:00 are minutes and seconds."""
        column = self.reader.column("service")
        cells = [cell for cell in self.reader.filled(column) if re.fullmatch(r"\d+:\d\d", cell)]
        if not (long := [cell for cell in cells if (_duration(cell) or 0) >= 3 * 3600]):
            return False
        text = f"{quoted(long[0])} in {quoted(column)} may start with hours or with minutes."
        return (self._stated("service") or self.reader.ask("service", text, "min", ["h"])) != "h"


def _duration(cell: str) -> float | None:
    try:
        return parse_duration(cell)
    except ValueError:
        return None


def _time_units(values: Sequence[float]) -> list[str]:
    """Return the units that bare times may have, the likeliest first."""
    most, usual = max(values), median_low(values)
    whole = all(value.is_integer() for value in values)
    if most == 0 or (usual <= 1 and most < 2 and not whole):
        return ["days"]
    if usual > 1e8:
        return ["unix"]
    if 30_000 < usual < 80_000 and not whole:
        return ["days"]
    if most <= 48:
        cents = {round(value * 100) % 100 for value in values}
        if cents <= {0, 25, 50, 75} or max(cents) > 59:
            return ["h"]
        return ["h.mm", "h"]
    if most <= 2400 and whole and all(value % 100 < 60 for value in values):
        quarters = all(value % 100 % 15 == 0 for value in values)
        return ["hhmm", "min"] if quarters or most > 1440 else ["min", "hhmm"]
    return ["min", "s"] if most <= 2880 else ["s", "min"]
