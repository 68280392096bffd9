"""What the user is told about unused columns, and about a table that is no stop list."""

from collections.abc import Container

from routelab.instances.errors import InputError
from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.columns.vocabulary import SURE, matches
from routelab.instances.io.tables.looking_up import MAP_HINT
from routelab.instances.io.tables.outcome import NoGeocoder
from routelab.instances.io.tables.rows.selection import exported
from routelab.instances.io.tables.sheets.sheet import Sheet
from routelab.instances.wording import listed, quoted

_CARRIED = "Columns carried to exports and available to drivers' sheets, with no effect on routes"


def unused_notes(table: Table, choices: Choices, read: Container[str]) -> list[str]:
    """Return the notes that list the columns without a role, but for those that were `read`."""
    unused = [name for name in table.unused if name not in read]
    carried = [name for name in unused if exported(table, choices, name)]
    hidden = [name for name in unused if name not in carried]
    what = _CARRIED if table.kind == "stops" else "Columns not used"
    groups = {what: carried, "Hidden columns, not used (--hidden-columns)": hidden}
    return [f"{what}: {listed(map(quoted, its), 40)}." for what, its in groups.items() if its]


def lists_vehicles(sheet: Sheet) -> bool:
    """Whether a sheet of any name gives each of its rows a capacity."""
    return any(
        (match.tier, match.role) == (SURE, "capacity") and all(sheet.column(column))
        for column in sheet.header
        for match in matches(column, "fleet")
    )


def refuse_a_fleet(table: Table) -> None:
    """Raise InputError if what was opened as a stop list is a table of vehicles."""
    if lists_vehicles(table.sheet):
        cause = "this looks like a table of vehicles; open a stop list, and give this as its fleet"
        raise InputError(cause, table.sheet.label, hint="--fleet FILE")


def no_places(table: Table) -> InputError:
    """Return the error for a table that has no columns of coordinates or addresses."""
    header = table.sheet.header
    cause = (
        f"no columns hold coordinates or addresses among {listed(map(quoted, header), 30)}; "
        "choose those columns, or give a matrix"
    )
    prefix = "" if table.kind == "stops" else f"{table.kind}."
    hint = f"--column {prefix}lat=NAME --column {prefix}lon=NAME, or --column {prefix}address=NAME"
    return InputError(cause, table.sheet.label, hint=hint)


def no_geocoder(table: Table) -> NoGeocoder:
    """Return the error for a stop list that has only addresses, if there is no map."""
    cause = "the stops have addresses but no coordinates; give an OpenStreetMap file of the region"
    return NoGeocoder(f"{cause} to look them up in", table.sheet.label, hint=MAP_HINT)
