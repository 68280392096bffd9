"""The service times and longest durations in a table's rows, in seconds."""

import re
from functools import cached_property
from math import inf

from routelab.instances.io.sense import amounts, hours
from routelab.instances.io.tables.cells.numbers import is_number
from routelab.instances.io.tables.cells.times import (
    Moment,
    parse_duration,
    with_unit,
)
from routelab.instances.io.tables.cells.words import UNLIMITED, folded
from routelab.instances.io.tables.columns.roles import SECONDS
from routelab.instances.io.tables.rows.timing import TimeReader
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.wording import figure, quoted


class DurationReader:
    """Reads the lengths of time in one table. Off the clock, numbers stay as they are."""

    def __init__(self, timer: TimeReader) -> None:
        self.timer, self.reader = timer, timer.reader
        self._units: dict[str, str] = {}

    def read(self, row: Row, role: str) -> float | None:
        """Return a length of time."""
        column = self.reader.column(role)
        if role == "max_duration" and folded(self.reader.at(row, column)) in UNLIMITED:
            return inf
        if not self.timer.calendar.clock or is_number(self.reader.at(row, column)):
            value = self.reader.amount(row, column)
            if not value or not self.timer.calendar.clock:
                return value
            return (
                with_unit(Moment(min(value, 9999)), "days").value
                if (unit := self._duration_unit(role)) == "days"
                else value * SECONDS[unit]
            )
        short = role == "service" and self._is_short
        return self.reader.parsed(
            row, column, lambda text: parse_duration(_typed(text), short=short)
        )

    def _duration_unit(self, role: str) -> str:
        if role not in self._units:
            reader, column = self.reader, self.reader.column(role)
            values = [value for value, _ in reader.quantities(column)] or [1.0]
            if stated := self.timer.stated_unit(role):
                units = [stated]
            elif role == "service":
                units = amounts.service_units(values, times_in_seconds=self.timer.in_seconds)
            else:
                units = amounts.route_duration_units(values)
            text = f"{quoted(column)} has numbers such as {figure(max(values))} without a unit."
            self._units[role] = reader.unit(role, units, text)
        return self._units[role]

    @cached_property
    def _is_short(self) -> bool:
        """Whether service times such as 10:00 are minutes and seconds."""
        reader, column = self.reader, self.reader.column("service")
        cells = [
            cell for cell in reader.filled(column) if re.fullmatch(r"\d{1,4}:\d\d", _typed(cell))
        ]
        if not cells or re.search(r"\bh+ mm\b", folded(column)):
            return False
        leading = {cell: int(cell.partition(":")[0]) for cell in cells}
        if not any(leading.values()) and self.timer.stated_unit("service") == "min":
            return False
        unit = "s" if re.search(r"\bm+ ss\b", folded(column)) else self.timer.stated_unit("service")
        longest = max(leading, key=leading.__getitem__)
        text = f"{quoted(longest)} in {quoted(column)} may start with hours or with minutes."
        return reader.unit("service", hours.service_clocks([*leading.values()], unit), text) != "h"


def _typed(cell: str) -> str:
    """Undo what a spreadsheet makes of a duration such as 10:00, which it takes for hours."""
    return re.sub(r"^([5-9]|[1-5]\d)(:\d\d):00$", r"\1\2", cell)
