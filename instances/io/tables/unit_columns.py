"""A column of units beside a column of amounts, as in `Weight, Unit` with `1.5, t`."""

import re
from dataclasses import replace

from routelab.instances.io.tables.cells.numbers import is_number
from routelab.instances.io.tables.cells.words import folded, is_blank
from routelab.instances.io.tables.columns.names import GOODS, UNITS
from routelab.instances.io.tables.columns.roles import LOAD_ROLES
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.sheets.sheet import Row

_NAME = re.compile(r"\b(units?|uom|um|me|\w*einheit|eh|unite|unidad|unidade|ud|measure)\b")
_SHORT = {"to": "t", "tn": "t", "ea": "pcs", "each": "pcs", "ctn": "cartons", "kar": "cartons"}
_AMOUNTS = (*LOAD_ROLES, "service", "max_duration", "max_distance")


def with_unit_columns(table: Table) -> Table:
    """Return the table with each such unit written into the cell that it belongs to."""
    for column in table.unused:
        if column in table.chosen or not _NAME.search(folded(column)):
            continue
        cells = [cell for cell in table.sheet.column(column) if not is_blank(cell)]
        units = [_unit(cell) for cell in cells]
        if 2 * sum(map(bool, units)) <= len(cells) or not (amounts := _amounts_of(table, column)):
            continue
        # A count of mixed packings says nothing, and does no harm beside a weight.
        loads = [name for name, role in table.roles.items() if role in LOAD_ROLES]
        if any(unit in GOODS for unit in units) and len(loads) > 1:
            continue
        at, source = map(table.sheet.header.index, (amounts, column))
        rows = tuple(_joined(row, at, source) for row in table.sheet.rows)
        roles = {**table.roles, column: "remark"}
        table = replace(table, sheet=replace(table.sheet, rows=rows), roles=roles)
    return table


def _unit(cell: str) -> str:
    word = folded(cell).replace(" ", "")
    return word if word in UNITS or word in GOODS else _SHORT.get(word, "")


def _amounts_of(table: Table, column: str) -> str:
    """Return the column that a column of units is named after, or else its neighbour."""
    header = table.sheet.header
    amounts = [name for name in header if table.roles.get(name) in _AMOUNTS]
    stem = _NAME.sub(lambda word: word[0].removesuffix("seinheit"), folded(column))
    named = [name for name in amounts if {*folded(name).split()} & {*stem.split()} - {"unit"}]
    at = header.index(column)
    beside = (*header[max(at - 1, 0) : at], *header[at + 1 : at + 2])
    return next((name for name in (*named, *beside) if name in amounts), "")


def _joined(row: Row, at: int, source: int) -> Row:
    amount, unit = row.cells[at], row.cells[source]
    if not is_number(amount) or is_blank(unit):
        return row
    return Row(
        row.number, (*row.cells[:at], f"{amount} {_unit(unit) or unit}", *row.cells[at + 1 :])
    )
