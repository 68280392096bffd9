"""The hours of a table's rows, in seconds after the first day's midnight."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from routelab.instances.io.sense import hours
from routelab.instances.io.tables.cells import readable
from routelab.instances.io.tables.cells.dates import Day, parse_day
from routelab.instances.io.tables.cells.numbers import is_number, parse_number
from routelab.instances.io.tables.cells.times import (
    Moment,
    Window,
    parse_duration,
    parse_time,
    parse_windows,
    with_unit,
)
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.io.tables.columns.roles import (
    BREAK_HOURS,
    DURATIONS,
    HOURS,
    LATER_HOURS,
    PICKUP_HOURS,
    SECONDS,
)
from routelab.instances.io.tables.columns.vocabulary import matches, unit_in
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model.units import DAY
from routelab.instances.wording import figure, quoted

_FIRSTS, _ENDS, _SPANS = zip(HOURS, LATER_HOURS, BREAK_HOURS, PICKUP_HOURS, strict=True)
_STARTS, _WINDOWS = (*_FIRSTS, "release"), (*_SPANS, "closed")
_HOURS = (*HOURS, *_STARTS[1:], *_ENDS[1:], *_WINDOWS[1:])


@dataclass(frozen=True)
class Calendar:
    """What all tables share: whether times are on the `clock`, the first `day`, and the zone.

    `nights` is whether any time is late in the evening, so that work may go on past midnight.
    """

    clock: bool
    day: date | None = None
    offset: float | None = None
    nights: bool = False

    def seconds(self, moment: Moment) -> float:
        """Return the time since the first day's midnight."""
        days = (moment.day - self.day).days if moment.day and self.day else 0
        shift = 0.0 if moment.offset is None else (self.offset or 0) - moment.offset
        return days * DAY + moment.value + shift


def share_calendar(timers: Sequence["TimeReader"], *, clock: bool) -> Calendar:
    """Give the timers one calendar. Without `clock`, bare numbers alone stay as they are."""
    calendar = Calendar(clock or any(timer.wants_clock() for timer in timers))
    if calendar.clock:
        moments = [m for timer in timers for m in timer.readable_moments()]
        offsets = [moment.offset for moment in moments if moment.offset is not None]
        dates = {day for timer in timers for day in timer.days() if isinstance(day, date)}
        days = sorted(dates | {moment.day for moment in moments if moment.day})
        nights = any(timer.opens_after(20 * hours.HOUR) for timer in timers)
        calendar = Calendar(
            True, days[0] if days else None, offsets[0] if offsets else None, nights
        )
        if days and (early := min(map(calendar.seconds, moments), default=0)) < 0:
            calendar = replace(
                calendar, day=date.fromordinal(days[0].toordinal() + int(early // DAY))
            )
        if offsets:
            zone = f"{offsets[0] / 3600:+g}" if offsets[0] else ""
            timers[0].reader.note(f"Times are shown in UTC{zone}, as the first stamp has it.")
        for timer in timers:
            timer.check_date_order(matters=len(days) > 1)
    for timer in timers:
        timer.calendar = calendar
    return calendar


class TimeReader:
    """Reads the times of one table.

    `dated` gathers the rows whose hours say their day, and `dated_releases` those whose release
    time does.
    """

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.calendar = Calendar(True)
        self.dated: set[int] = set()
        self.dated_releases: set[int] = set()

    def wants_clock(self) -> bool:
        """Whether anything in the table, or chosen for it, has a unit of time."""
        reader = self.reader
        roles = [role for role in (*_HOURS, *DURATIONS) if reader.column(role)]
        durations = self._cells(DURATIONS)
        return (
            any(self.stated_unit(role) for role in roles)
            or any(not moment.bare for moment in self._moments)
            or bool(readable(parse_duration, [cell for cell in durations if not is_number(cell)]))
        )

    def readable_moments(self) -> list[Moment]:
        """Return the table's different times, but for those that will be faults."""
        return readable(self.on_clock, self._moments)

    def on_clock(self, moment: Moment) -> Moment:
        """Give a bare number the unit of the table's times."""
        return with_unit(moment, self._unit) if moment.bare and self.calendar.clock else moment

    @property
    def in_seconds(self) -> bool:
        """Whether the table's hours are bare numbers of seconds."""
        return any(moment.bare for moment in self._moments) and self._unit == "s"

    def opens_after(self, seconds: float) -> bool:
        """Whether a window of the table starts at that time of day or later."""
        with suppress(ValueError):
            firsts = (self.on_clock(first) for first, _ in self._written if first)
            return any(seconds <= first.value < DAY for first in firsts)
        return False

    def days(self) -> set[Day]:
        """Return the different days in the column of dates, but for those that will be faults."""
        cells = self.reader.filled(self.reader.column("date"))
        return set(readable(parse_day, cells, self.date_order))

    def day(self, row: Row, *, stamps: bool = False) -> Day | None:
        """Return the day in a row's column of dates, or with `stamps` else that of its hours."""
        column = self.reader.column("date")
        day = self.reader.parsed(row, column, lambda text: parse_day(text, self.date_order))
        if day is None and stamps:
            windows = self.windows_in(row, *map(self.reader.column, HOURS))
            return next((m.day for window in windows for m in window if m and m.day), None)
        return day

    def windows_in(self, row: Row, opens: str, closes: str, both: str) -> list[Window]:
        """Return the windows as a row has them in the columns of a start, an end, and both."""
        first, last = (self.reader.parsed(row, column, self._time) for column in (opens, closes))
        windows = self.reader.parsed(row, both, self._windows) or [(None, None)]
        return [(first or start, last or end) for start, end in windows]

    def release(self, row: Row, opens: float) -> float:
        """Return when a row's goods are ready. Beside dated hours, that is on the day it opens."""
        if not (moment := self.reader.parsed(row, self.reader.column("release"), self._time)):
            return 0.0
        seconds = max(self.calendar.seconds(moment), 0.0)
        if moment.day or (self.calendar.clock and seconds >= DAY):
            self.dated_releases.add(row.number)
        elif self.calendar.clock and row.number in self.dated:
            self.dated_releases.add(row.number)
            seconds += opens // DAY * DAY
        return seconds

    def _time(self, text: str) -> Moment:
        return self.on_clock(parse_time(text, self.date_order, self.reader.decimal))

    def _windows(self, text: str) -> list[Window]:
        if self._are_mangled and any(
            m and m.whole_day for m in parse_windows(text, self.date_order)[0]
        ):
            raise ValueError("is a date; a spreadsheet may have made it of a window such as 8-12")
        return [
            (first and self.on_clock(first), last and self.on_clock(last))
            for first, last in parse_windows(text, self.date_order, self.reader.decimal)
        ]

    @cached_property
    def _are_mangled(self) -> bool:
        """Whether whole days among the windows stand beside undated times, or months apart."""
        moments = self._moments
        days = [moment.day for moment in moments if moment.whole_day and moment.day]
        undated = any(not moment.day for moment in moments)
        return bool(days) and (undated or (max(days) - min(days)).days > 27)

    def stated_unit(self, role: str, column: str = "") -> str:
        """Return the unit of time that the user chose for a role, or that its header names."""
        column = column or self.reader.column(role)
        named = unit_in(column)
        if role in _HOURS and not re.search(r"[(\[]|_s$|sec|minut", column):
            # "Opening hours" and "TW min" name no unit: their last word is needed for the role.
            stem = matches(folded(column).rpartition(" ")[0], self.reader.table.kind)
            named = named if named == "min" and stem and stem[0].role == role else ""
        return self.reader.table.units.get(role) or (named if named in SECONDS else "")

    def _cells(self, roles: Sequence[str]) -> list[str]:
        return self.reader.filled(*(its for role in roles for its in self.reader.columns(role)))

    @cached_property
    def _written(self) -> list[Window]:
        """The table's different times, as they are written. Those in a column have one end only."""
        options = self.date_order, self.reader.decimal
        opens, closes, windows = map(self._cells, (_STARTS, _ENDS, _WINDOWS))
        return [
            *((moment, None) for moment in readable(parse_time, opens, *options)),
            *((None, moment) for moment in readable(parse_time, closes, *options)),
            *(window for each in readable(parse_windows, windows, *options) for window in each),
        ]

    @property
    def _moments(self) -> list[Moment]:
        return [moment for window in self._written for moment in window if moment]

    @cached_property
    def _date_orders(self) -> tuple[list[str], str]:
        """Whether the day or the month may come first, and a cell that leaves it open."""
        cells = self._cells((*_HOURS, "date"))
        found = [
            m for cell in cells if (m := re.search(r"(?<![-/\d:])(\d\d?)[-/](\d\d?)[-/]\d\d", cell))
        ]
        if any(int(match[1]) > 12 for match in found) or all(m[1] == m[2] for m in found):
            return ["dmy"], ""
        if any(int(match[2]) > 12 for match in found):
            return ["mdy"], ""
        american = any(re.search(r"\d\s*[ap]m", cell.lower()) for cell in cells)
        return ["mdy", "dmy"] if american else ["dmy", "mdy"], found[0].string

    @property
    def date_order(self) -> str:
        """`dmy` or `mdy`, for dates such as 01/02/2027."""
        return self.reader.table.units.get("dates") or self._date_orders[0][0]

    def check_date_order(self, *, matters: bool) -> None:
        """Ask which comes first, if that `matters`. With one day alone, the plan is the same."""
        orders, cell = self._date_orders
        if matters:
            self.reader.unit(
                "dates", orders, f"{quoted(cell)} may have the day or the month first."
            )
        elif cell and "dates" not in self.reader.table.units:
            first = self.reader.table.unit_labels("dates")[orders[0]]
            self.reader.note(f"{quoted(cell)} is read with {first} (--unit dates={orders[1]}).")

    @cached_property
    def _unit(self) -> str:
        """The unit of the bare numbers in the table's hours."""
        reader = self.reader
        if chosen := next(filter(None, map(reader.table.units.get, _HOURS)), ""):
            return chosen
        bare = [moment for moment in self._moments if moment.bare]
        units = hours.time_units([m.value for m in bare] or [0], padded=any(m.padded for m in bare))
        if stated := next(filter(None, map(self.stated_unit, _HOURS)), ""):
            units = ["h.mm", "h"] if (stated, units) == ("h", ["h.mm"]) else [stated]
        role = next((role for role in _HOURS if reader.column(role)), "opens")
        cells = filter(is_number, self._cells(_HOURS))
        latest = max(
            cells, key=parse_number, default=figure(max((m.value for m in bare), default=0))
        )
        return reader.unit(role, units, f"Times such as {latest[:40]} have no unit.")
