"""What the user is told about columns that take no part in the plan."""

from routelab.instances._wording import listed, quoted
from routelab.instances.tables.guessing import shipment_columns
from routelab.instances.tables.reader import Reader
from routelab.instances.tables.roles import ROLES
from routelab.instances.tables.table import Table
from routelab.instances.tables.vocabulary import LIKELY, SURE, matches, misspelt, unhonoured
from routelab.instances.tables.words import NO, folded

_UNREMARKABLE = ("id", "name", "kind", "place")
_OF_STOPS = ("depot", "capacity", "max_duration", "max_distance")


def unused_note(table: Table) -> list[str]:
    """Return the note that lists the unused columns, if there are any."""
    use = "carried to exports but not planned with" if table.kind == "stops" else "not used"
    return [f"Columns {use}: {listed(map(quoted, table.unused), 40)}."] if table.unused else []


def column_warnings(reader: Reader) -> list[str]:
    """Return notes on unused columns that state a constraint, or were probably meant to count."""
    table, notes = reader.table, []
    prefix = "" if table.kind == "stops" else f"{table.kind}."
    constraints: dict[str, list[str]] = {}
    for column in table.unused:
        if not (cells := [cell for cell in reader.filled(column) if folded(cell) not in NO]):
            continue
        named = [m.role for m in matches(column, table.kind) if m.tier <= LIKELY]
        role = named[0] if named else misspelt(column, table.kind)
        if what := unhonoured(column) or _misplaced(table, column):
            constraints.setdefault(what, []).append(quoted(column))
        elif role and role not in _UNREMARKABLE and not reader.column(role):
            notes.append(
                f"{quoted(column)}, with cells such as {quoted(cells[0])}, is not read as "
                f"{ROLES[table.kind][role].label.lower()!r}. If it should be: "
                f"--column {prefix}{role}={column}"
            )
    if table.kind == "stops" and (ends := shipment_columns(table.sheet.header)):
        constraints["carrying goods from one stop to another"] = list(map(quoted, ends))
    return notes + [
        f"{what.capitalize()} cannot be honoured yet, so the plan ignores {listed(columns)}."
        for what, columns in constraints.items()
    ]


def _misplaced(table: Table, column: str) -> str:
    roles = [match.role for match in matches(column, "fleet") if match.tier == SURE]
    if table.kind == "fleet" or not roles or roles[0] not in _OF_STOPS:
        return ""
    if roles[0] == "depot":
        return "a depot for each stop" if table.kind == "stops" else ""
    return "limits outside the fleet's table"


def looks_like_fleet(table: Table) -> bool:
    """Whether a table that was opened as a stop list gives each row a capacity."""
    return any(
        match.role == "capacity" and match.tier == SURE and all(table.sheet.column(column))
        for column in table.unused
        for match in matches(column, "fleet")
    )


def why_no_places(table: Table) -> str:
    """Return the cause for a table that has no columns of coordinates."""
    if ends := shipment_columns(table.sheet.header):
        return (
            f"each row is a shipment from one place to another ({listed(map(quoted, ends))}), "
            "which cannot be planned yet; to visit one end alone, choose its place with --column"
        )
    prefix = "" if table.kind == "stops" else f"{table.kind}."
    return (
        f"no columns hold coordinates among {listed(map(quoted, table.sheet.header), 30)}; name "
        f"them with --column {prefix}lat=NAME --column {prefix}lon=NAME, or give a matrix. "
        "Addresses are not looked up"
    )
