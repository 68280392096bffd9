"""A vehicle's working day in a fleet's row: its trips, breaks, overtime and speed."""

from dataclasses import replace
from math import inf

from routelab.instances.io.sense.hours import HOUR
from routelab.instances.io.tables.cells.numbers import is_number
from routelab.instances.io.tables.cells.words import NO, UNLIMITED, YES, folded, is_blank
from routelab.instances.io.tables.columns.roles import BREAK_HOURS
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.rows.windows import Span
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Break, VehicleType
from routelab.instances.model.rush import SLOWEST
from routelab.instances.model.units import DAY
from routelab.instances.wording import quoted

_DUE = ("break_after", "break_after_driving")
_FASTEST = 10  # a larger number is rather a speed, or a percentage
_LONGEST_ON_CLOCK = 10 * HOUR
_WHEN = {
    "work": "it is due after 6 hours of work",
    "driving": "it is due after 4.5 hours of driving",
    "once": "it is taken once, at any time",
}


def with_working_day(vehicle: VehicleType, source: Source, row: Row) -> VehicleType:
    """Return a vehicle type with the rules of its row that go beyond a shift and a capacity."""
    durations = source.durations
    reload_time = durations.read(row, "reload")
    vehicle = replace(
        vehicle,
        driver=_text(source, row, "driver"),
        profile=_text(source, row, "profile").casefold(),
        trips=_trips(source, row),
        reload_time=reload_time or 0.0,
        max_driving=durations.limit(row, "max_driving"),
        speed_factor=_speed_factor(source, row),
    )
    return _with_breaks(_with_overtime(vehicle, source, row), source, row)


def _text(source: Source, row: Row, role: str) -> str:
    return "" if is_blank(text := source.reader.text(row, role)) else text


def _trips(source: Source, row: Row) -> int | None:
    """Return the most trips. Without such a column, whatever can reload does so at will."""
    reader, column = source.reader, source.reader.column("trips")
    if not column:
        if reloads := any(_text(source, row, role) for role in ("reload", "reload_depots")):
            reader.remark(row, "It reloads as often as it needs, as no column limits its trips")
        return None if reloads else 1
    text = reader.at(row, column)
    if not is_number(text) and folded(text) in YES | NO | UNLIMITED:
        return 1 if folded(text) in NO else None
    if (count := reader.amount(row, column, whole=True)) is None:
        return 1
    count += "reloads" in folded(column).split()  # the first trip needs none
    if not count:
        reader.fault(row, column, "must be 1 or more; a count of 0 keeps a vehicle at home")
    return int(count) or 1


def _speed_factor(source: Source, row: Row) -> float:
    reader, column = source.reader, source.reader.column("speed_factor")

    def parse(text: str) -> float:
        factor = reader.number(text.rstrip("% "), column)
        factor /= 100 if "%" in text or ("%" in column and factor > _FASTEST) else 1
        if not SLOWEST <= factor <= _FASTEST:
            raise ValueError("is not a factor on the speed, such as 0.8 or 80%")
        return factor

    return reader.parsed(row, column, parse) or 1.0


def _stretch(source: Source, row: Row, role: str, *, zero: float = inf) -> float:
    """Return the length of time after which something happens. 17:00 is rather a time of day."""
    length, reader = source.durations.limit(row, role, zero=zero), source.reader
    if ":" in reader.text(row, role) and _LONGEST_ON_CLOCK < length < DAY:
        cause = "looks like a time of day; give the hours of work, such as 8 h"
        reader.fault(row, reader.column(role), cause)
    return length


def _with_overtime(vehicle: VehicleType, source: Source, row: Row) -> VehicleType:
    reader = source.reader
    after = _stretch(source, row, "overtime_after", zero=0.0)
    cost = source.durations.hourly(row, "overtime_cost")
    if cost and not _text(source, row, "overtime_after"):
        reader.fault(row, reader.column("overtime_cost"), "needs the hours after which it is paid")
    elif cost is None and after < inf:
        reader.fault(row, reader.column("overtime_after"), "needs a cost for each hour of overtime")
    return replace(vehicle, overtime_after=after, overtime_cost=cost or 0.0)


def _with_breaks(vehicle: VehicleType, source: Source, row: Row) -> VehicleType:
    reader = source.reader
    length = source.durations.read(row, "break")
    after, after_driving = (_stretch(source, row, role) for role in _DUE)
    windows = _break_windows(vehicle, source, row)
    if length == 0:
        return vehicle
    breaks = _planned(length, windows, source, row)
    if length is None and len(breaks) == 1:
        length = breaks[0].duration
    for role, due in zip(_DUE, (after, after_driving), strict=True):
        if due < inf and not (length and due > length):
            cause = "is no longer than the break itself" if length else "needs the break's length"
            reader.fault(row, reader.column(role), cause)
    if length and not breaks and after == after_driving == inf:
        column = f"column {quoted(reader.column('break'))}"
        unmet = "breaks", "a break of which nothing says when it is due", column
        labels = _WHEN if source.timer.calendar.clock else {"once": _WHEN["once"]}
        when = reader.complete("break", labels, unmet)
        after = 6.0 * HOUR if when == "work" else inf
        after_driving = 4.5 * HOUR if when == "driving" else inf
        breaks = (Break(duration=length, always=True),) if when == "once" else ()
    return replace(
        vehicle,
        breaks=breaks,
        break_time=length if length and min(after, after_driving) < inf else 0.0,
        break_after=after,
        break_after_driving=after_driving,
    )


def _break_windows(vehicle: VehicleType, source: Source, row: Row) -> list[Span]:
    """Return the windows on the shift's own day, or after its midnight."""
    reader, begins, windows = source.reader, vehicle.shift_start, []
    for opens, closes in source.windows.spans(row, BREAK_HOURS, after=begins % DAY):
        if closes == inf and not reader.column("break_closes") + reader.column("break_window"):
            closes = opens  # "Break at 12:00"
        days = -((closes - begins) // DAY) * DAY if closes < begins else 0.0
        if days and (opens + days >= vehicle.shift_end or not source.timer.calendar.clock):
            reader.fault(row, _window_column(source, row), "is over before the shift starts")
        windows.append((opens + days, closes + days))
    return sorted(windows)


def _window_column(source: Source, row: Row) -> str:
    return next(source.reader.column(role) for role in BREAK_HOURS if _text(source, row, role))


def _planned(
    length: float | None, windows: list[Span], source: Source, row: Row
) -> tuple[Break, ...]:
    """Return the breaks in windows. One that is as long as its window fills it."""
    reader = source.reader
    if length is None:
        if not all(0 < closes - opens < inf for opens, closes in windows):
            reader.fault(row, _window_column(source, row), "needs the break's length")
            return ()
        return tuple(
            Break(duration=end - start, windows=((start, start),)) for start, end in windows
        )
    starts = [(opens, opens if closes - opens == length else closes) for opens, closes in windows]
    if len(starts) > 1:
        text = f"{quoted(source.label(row))} has several windows for its break."
        labels = {"each": "there is a break in each", "one": "there is one break, in any of them"}
        if reader.settle("break-windows", text, labels) == "one":
            return (Break(duration=length, windows=tuple(starts)),)
    return tuple(Break(duration=length, windows=(window,)) for window in starts)
