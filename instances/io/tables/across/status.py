"""Orders that a list marks as done or cancelled are not planned."""

from collections import defaultdict

from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.words import folded
from routelab.instances.io.tables.columns.rule_names import switches_off
from routelab.instances.io.tables.columns.today_names import status_of
from routelab.instances.io.tables.rows.depots import marked_rows, ordinary_rows
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.sheets.sheet import rows_named
from routelab.instances.wording import listed, quoted

_MOST_QUESTIONS = 6
_LABELS = {"keep": "still to be served", "skip": "not to be planned"}


def drop_closed_orders(reader: Reader) -> None:
    """Leave out the rows that are done or cancelled, and ask about any other word than open."""
    if not reader.columns("status"):
        return
    homes = {*marked_rows(reader, reader.rows)}
    orders = [row for row in ordinary_rows(reader)[0] if row not in homes]
    gone: set[int] = set()
    for column in reader.columns("status"):
        rows: defaultdict[str, list[int]] = defaultdict(list)
        for row in (row for row in orders if row.number not in gone):
            rows[reader.at(row, column)].append(row.number)
        for why, cells in _closed(reader, column, rows).items():
            numbers = sorted(number for cell in cells for number in rows[cell])
            reader.note(f"Not planned, as {quoted(column)} says {why}: {rows_named(numbers)}.")
            gone.update(numbers)
    if orders and len(gone) == len(orders) and not reader.questions:
        cause = f"no order is open by its {quoted(reader.column('status'))}"
        raise InputError(cause, reader.table.sheet.label, hint="--column status= plans them all")
    reader.rows = [row for row in reader.rows if row.number not in gone]


def _closed(reader: Reader, column: str, rows: dict[str, list[int]]) -> dict[str, list[str]]:
    """Return the cells that close an order, by what they say. `rows` has each cell's rows."""
    closed: defaultdict[str, list[str]] = defaultdict(list)
    unclear: defaultdict[str, list[str]] = defaultdict(list)
    inactive = reader.choices.answers.get("inactive")
    for cell in rows:
        status = status_of(column, cell)
        if inactive in _LABELS and switches_off(column, cell):
            status = "open" if inactive == "keep" else "cancelled"
        if not status:
            unclear["-".join(["status", *folded(cell).split()])].append(cell)
        elif status != "open":
            closed[status].append(cell)
    asked = {**unclear}
    if len(unclear) > _MOST_QUESTIONS:
        asked = {"status": [cell for cells in unclear.values() for cell in cells]}
    for key, cells in asked.items():
        words, numbers = listed(map(quoted, cells)), sorted(n for c in cells for n in rows[c])
        text = f"{quoted(column)} says {words} in {rows_named(numbers)}."
        if reader.settle(key, text, _LABELS) == "skip":
            closed[words] = cells
    return closed
