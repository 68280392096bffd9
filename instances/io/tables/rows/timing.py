"""The hours of a table's rows, in seconds after the first day's midnight."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import inf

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
from routelab.instances.io.tables.columns.roles import SECONDS
from routelab.instances.io.tables.columns.vocabulary import matches, unit_in
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.windows import Span, joined
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model.units import DAY
from routelab.instances.wording import figure, quoted

_HOURS = ("opens", "closes", "window")
_DURATIONS = ("service", "max_duration")
_READINGS = {
    "afternoon": "it ends that afternoon",
    "night": "it ends the next morning",
    "exchanged": "its two times are the wrong way round",
}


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

    `dated` gathers the rows whose hours say their day, and `several` the windows of each row that
    has more than one.
    """

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.calendar = Calendar(True)
        self.dated: set[int] = set()
        self.several: dict[int, list[Span]] = {}

    def wants_clock(self) -> bool:
        """Whether anything in the table, or chosen for it, has a unit of time."""
        reader = self.reader
        roles = [role for role in (*_HOURS, *_DURATIONS) if reader.column(role)]
        durations = reader.filled(*map(reader.column, _DURATIONS))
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
            return next((m.day for window in self._read(row) for m in window if m and m.day), None)
        return day

    def hours(self, row: Row) -> Span:
        """Return when a row opens and closes. Of several windows it is the first."""
        spans: list[Span] = []
        for first, last in self._read(row):
            if any(
                its and (its.day or (its is first and its.value >= DAY)) for its in (first, last)
            ):
                self.dated.add(row.number)
            span = self._span(row, first, last, follows=bool(spans))
            # After 8-12 comes 2-6.
            if spans and first and first.may_be_pm and span[1] <= min(spans[-1][0], hours.NOON):
                later = DAY if self.calendar.nights else hours.NOON
                span = span[0] + later, span[1] + later
            spans.append(span)
        if len(spans := joined(spans)) > 1:
            self.several[row.number] = spans
        return spans[0]

    def _read(self, row: Row) -> list[Window]:
        reader = self.reader
        first, last = (reader.parsed(row, reader.column(r), self._time) for r in _HOURS[:2])
        windows = reader.parsed(row, reader.column("window"), self._windows) or [(None, None)]
        return [(first or opens, last or closes) for opens, closes in windows]

    def _span(self, row: Row, first: Moment | None, last: Moment | None, *, follows: bool) -> Span:
        reader = self.reader
        dated = bool(last and last.day)
        if first and last and first.day and not last.day:
            last = last._replace(day=first.day, offset=first.offset)
        elif first and last and last.day and not first.day and first.value <= last.value:
            first = first._replace(day=last.day, offset=last.offset)
        opens = max(self.calendar.seconds(first), 0.0) if first else 0.0
        closes = self.calendar.seconds(last) + DAY * last.whole_day if last else inf
        if self.calendar.clock and last and not dated:
            if closes == 0 == opens:
                reader.remark(row, "From 0:00 to 0:00 is read as the whole day")
                closes = DAY
            elif first and closes < opens <= closes + DAY:
                opens, closes = self._read_reversed(row, opens, closes, last)
            elif not follows and self._is_afternoon(row, first, last):
                opens, closes = opens and opens + hours.NOON, closes + hours.NOON
        if closes < opens:
            blamed = "closes" if reader.text(row, "closes") else "window"
            reader.fault(row, reader.column(blamed), "ends before the window starts")
            return 0.0, inf
        return opens, closes

    def _read_reversed(self, row: Row, opens: float, closes: float, last: Moment) -> Span:
        """Return the window that is meant by one that closes before it opens."""
        readings = hours.reversed_window(
            opens % DAY,
            closes % DAY,
            may_be_pm=last.may_be_pm,
            padded=last.padded,
            clock_of_24=self._has_24_hours,
        )
        reading = readings[0] if readings else ""
        if len(readings) > 1:
            key = "closing" if reading == "afternoon" else "reversed"
            text = f"{self._quoted(row)} closes before it opens."
            reading = self.reader.settle(key, text, {its: _READINGS[its] for its in readings})
        if reading == "night" and closes % DAY:
            self.reader.remark(row, "A window that closes before it opens runs past midnight")
        later = {"afternoon": hours.NOON, "night": DAY}.get(reading, 0)
        return (closes, opens) if reading == "exchanged" else (opens, closes + later)

    def _is_afternoon(self, row: Row, first: Moment | None, last: Moment) -> bool:
        """Whether a stop's window such as 2-4 is after noon."""
        ends = [moment for moment in (first, last) if moment]
        if not (
            hours.in_small_hours(first and first.value, last.value)
            and all(moment.may_be_pm and not moment.padded for moment in ends)
            and self.reader.table.kind == "stops"
            and not (self.calendar.nights or self._opens_on_24_hours)
        ):
            return False
        labels = {"afternoon": "that is in the afternoon", "night": "that is at night"}
        text = f"{self._quoted(row)} has neither am nor pm."
        return self.reader.settle("small-hours", text, labels) == "afternoon"

    def _quoted(self, row: Row) -> str:
        text = "-".join(filter(None, (self.reader.text(row, role) for role in _HOURS)))
        return f"The window {quoted(text)} in row {row.number}"

    @cached_property
    def _has_24_hours(self) -> bool:
        return any(m.may_be_pm and m.value >= 13 * hours.HOUR for m in self.readable_moments())

    @cached_property
    def _opens_on_24_hours(self) -> bool:
        return self._has_24_hours and self.opens_after(13 * hours.HOUR)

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

    def stated_unit(self, role: str) -> str:
        """Return the unit of time that the user chose for a role, or that its header names."""
        column = self.reader.column(role)
        named = unit_in(column)
        if role in _HOURS and not re.search(r"[(\[]|_s$|sec|minut", column):
            # "Opening hours" and "TW min" name no unit: their last word is needed for the role.
            stem = matches(folded(column).rpartition(" ")[0], self.reader.table.kind)
            named = named if named == "min" and stem and stem[0].role == role else ""
        return self.reader.table.units.get(role) or (named if named in SECONDS else "")

    @cached_property
    def _written(self) -> list[Window]:
        """The table's different times, as they are written. Those in a column have one end only."""
        reader, options = self.reader, (self.date_order, self.reader.decimal)
        opens, closes, windows = (reader.filled(reader.column(role)) for role in _HOURS)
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
        cells = self.reader.filled(*map(self.reader.column, (*_HOURS, "date")))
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
        cells = filter(is_number, reader.filled(*map(reader.column, _HOURS)))
        latest = max(
            cells, key=parse_number, default=figure(max((m.value for m in bare), default=0))
        )
        return reader.unit(role, units, f"Times such as {latest[:40]} have no unit.")
