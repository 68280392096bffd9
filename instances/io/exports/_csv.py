"""A plan as a table with a row for each visit and for each unserved stop."""

import csv
import io
from collections.abc import Iterable, Iterator

from routelab.instances.evaluation import Evaluation
from routelab.instances.io.exports._table import Column, stop_table
from routelab.instances.io.exports.cells import Value, clock_text
from routelab.instances.io.exports.text import escape_formula
from routelab.instances.model import Instance
from routelab.instances.model.units import Units
from routelab.instances.plan import Plan


def render(instance: Instance, plan: Plan, evaluation: Evaluation) -> bytes:
    """Return a CSV file."""
    return of_table(stop_table(instance, evaluation), instance.units)


def of_table(table: list[Column], units: Units) -> bytes:
    """Return the CSV file of some columns."""
    return encoded(zip(*(_cells(column, units) for column in table), strict=True))


def encoded(rows: Iterable[Iterable[Value]]) -> bytes:
    """Return a CSV file of cells whose formulas are escaped already."""
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    text = out.getvalue()
    # Excel takes a file without a byte-order mark for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cells(column: Column, units: Units) -> Iterator[Value]:
    yield escape_formula(column.name)
    for cell in column.cells:
        if isinstance(cell, str):
            yield escape_formula(cell)
        else:
            yield clock_text(units, cell, " ") if column.clock and cell is not None else cell
