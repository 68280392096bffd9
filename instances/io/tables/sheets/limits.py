"""How large a table may be. Each check comes before the work that it saves."""

from typing import NamedTuple

from routelab.instances.errors import InputError
from routelab.instances.limits import (
    MAX_DEPOTS,
    MAX_FILE_BYTES,
    MAX_LIST_BYTES,
    MAX_MATRIX_NODES,
    MAX_STOPS,
)

_SHEET_ROWS = 1_048_576  # which a spreadsheet may save, though they are empty
_SPARE = 100  # rows or columns, for titles, labels and totals


class Limits(NamedTuple):
    """`rows` counts only those that hold something. `cells` is the rows times the columns."""

    what: str
    size: int
    rows: int
    columns: int
    cells: int

    def check(
        self, *, size: int = 0, lines: int = 0, rows: int = 0, columns: int = 0, cells: int = 0
    ) -> None:
        """Refuse a table that has at least so many bytes, lines, rows, columns and cells."""
        for found, most, unit in (
            (size / 2**20, self.size >> 20, "MB"),
            (rows, self.rows, "rows"),
            (lines, max(self.rows, _SHEET_ROWS), "lines"),
            (columns, self.columns, "columns"),
            (max(cells, rows * columns), self.cells, "cells"),
        ):
            if found > most:
                raise InputError(f"this is over the limit of {most:,} {unit} for {self.what}")


LIST = Limits(
    f"a list of up to {MAX_STOPS:,} stops",
    size=MAX_LIST_BYTES,
    rows=MAX_STOPS + MAX_DEPOTS + _SPARE,
    columns=1_000,
    cells=5_000_000,
)
PLAN = LIST._replace(what="a plan", rows=4 * MAX_STOPS, cells=10_000_000)
MATRIX = Limits(
    f"a matrix of up to {MAX_MATRIX_NODES:,} places",
    size=MAX_FILE_BYTES,
    rows=5_000_000,  # each a leg
    columns=MAX_MATRIX_NODES + _SPARE,
    cells=40_000_000,
)
