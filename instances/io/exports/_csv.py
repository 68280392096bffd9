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
    columns = [_cells(column, instance.units) for column in stop_table(instance, evaluation)]
    return encoded(zip(*columns, strict=True))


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
