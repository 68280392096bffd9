"""What the user is told about columns that take no part in the plan."""

from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.guessing import shipment_columns
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.columns.vocabulary import SURE, matches
from routelab.instances.io.tables.rows.selection import exported
from routelab.instances.io.tables.sheets.sheet import Sheet
from routelab.instances.wording import listed, quoted


def unused_notes(table: Table, choices: Choices) -> list[str]:
    """Return the notes that list the unused columns."""
    carried = [name for name in table.unused if exported(table, choices, name)]
    hidden = [name for name in table.unused if name not in carried]
    use = "carried to exports but not planned with" if table.kind == "stops" else "not used"
    groups = {f"Columns {use}": carried, "Hidden columns, not used (--hidden-columns)": hidden}
    return [f"{what}: {listed(map(quoted, its), 40)}." for what, its in groups.items() if its]


def lists_vehicles(sheet: Sheet) -> bool:
    """Whether a sheet of any name gives each of its rows a capacity."""
    return any(
        (match.tier, match.role) == (SURE, "capacity") and all(sheet.column(column))
        for column in sheet.header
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
