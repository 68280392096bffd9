"""The lengths of time, and the costs for each hour, in a table's rows, in seconds."""

import re
from math import inf

from routelab.instances.io.sense import amounts, hours
from routelab.instances.io.tables.cells.numbers import is_number
from routelab.instances.io.tables.cells.times import (
    Moment,
    parse_duration,
    with_unit,
)
from routelab.instances.io.tables.cells.words import UNLIMITED, folded
from routelab.instances.io.tables.columns.roles import LONG_DURATIONS, SECONDS, SHORT_DURATIONS
from routelab.instances.io.tables.columns.vocabulary import unit_in
from routelab.instances.io.tables.rows.timing import TimeReader
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.wording import figure, quoted


class DurationReader:
    """Reads the lengths of time in one table. Off the clock, numbers stay as they are."""

    def __init__(self, timer: TimeReader) -> None:
        self.timer, self.reader = timer, timer.reader
        self._units: dict[str, str] = {}
        self._short: dict[str, bool] = {}

    def read(self, row: Row, role: str, column: str = "") -> float | None:
        """Return a length of time. `column` is for a role that several columns have."""
        column = column or self.reader.column(role)
        if not column:
            return None
        if role in LONG_DURATIONS and folded(self.reader.at(row, column)) in UNLIMITED:
            return inf
        if not self.timer.calendar.clock or is_number(self.reader.at(row, column)):
            value = self.reader.amount(row, column)
            if not value or not self.timer.calendar.clock:
                return value
            return (
                with_unit(Moment(min(value, 9999)), "days").value
                if (unit := self._duration_unit(role, column)) == "days"
                else value * SECONDS[unit]
            )
        if column not in self._short:
            self._short[column] = role in SHORT_DURATIONS and self._is_short(role, column)
        return self.reader.parsed(
            row, column, lambda text: parse_duration(_typed(text), short=self._short[column])
        )

    def limit(self, row: Row, role: str, *, zero: float = inf) -> float:
        """Return a length of time that is endless if the cell is empty. `zero` is what 0 means."""
        length = self.read(row, role)
        return inf if length is None else length or zero

    def hourly(self, row: Row, role: str) -> float | None:
        """Return a cost for each unit of time, from one for each hour unless another is stated."""
        column = self.reader.column(role)

        def parse(text: str) -> float:
            value, unit = self.reader.quantity(text, column)
            if value < 0:
                raise ValueError("is negative")
            if unit and unit not in SECONDS:
                raise ValueError("is not a cost for each hour")
            named = unit_in(column) if unit_in(column) in SECONDS else "h"
            return value / SECONDS[unit or named] if self.timer.calendar.clock else value

        return self.reader.parsed(row, column, parse)

    def _duration_unit(self, role: str, column: str) -> str:
        if column not in self._units:
            reader = self.reader
            values = [value for value, _ in reader.quantities(column)] or [1.0]
            if stated := self.timer.stated_unit(role, column):
                units = [stated]
            elif role in SHORT_DURATIONS:
                units = amounts.service_units(values, times_in_seconds=self.timer.in_seconds)
            elif role == "max_ride":
                units = amounts.ride_units(values)
            else:
                units = amounts.route_duration_units(values)
            text = f"{quoted(column)} has numbers such as {figure(max(values))} without a unit."
            self._units[column] = reader.unit(role, units, text)
        return self._units[column]

    def _is_short(self, role: str, column: str) -> bool:
        """Whether times such as 10:00 are minutes and seconds."""
        reader, stated = self.reader, self.timer.stated_unit(role, column)
        cells = [
            cell for cell in reader.filled(column) if re.fullmatch(r"\d{1,4}:\d\d", _typed(cell))
        ]
        if not cells or re.search(r"\bh+ mm\b", folded(column)):
            return False
        leading = {cell: int(cell.partition(":")[0]) for cell in cells}
        if not any(leading.values()) and stated == "min":
            return False
        unit = "s" if re.search(r"\bm+ ss\b", folded(column)) else stated
        longest = max(leading, key=leading.__getitem__)
        text = f"{quoted(longest)} in {quoted(column)} may start with hours or with minutes."
        return reader.unit(role, hours.service_clocks([*leading.values()], unit), text) != "h"


def _typed(cell: str) -> str:
    """Undo what a spreadsheet makes of a duration such as 10:00, which it takes for hours."""
    return re.sub(r"^([5-9]|[1-5]\d)(:\d\d):00$", r"\1\2", cell)
