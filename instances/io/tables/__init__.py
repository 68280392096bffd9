"""A planner's own tables as an instance.

`read_stops` does it all in one call. The import dialog takes the steps one by one:

    tables = open_tables(path)                  # or paste_tables(text); reads, and guesses roles
    stops = tables.stops.with_role("Kisten", "delivery").with_unit("service", "s")
    outcome = build(replace(tables, stops=stops), Choices(depot="43.74,7.42", capacity=(60,)))

`Outcome` has the instance, or else what keeps it from being made, and all that a preview shows.
Every class is immutable. Reading and building take about a second for 10,000 rows.

Nodes are the depots and then the stops, each in file order. Where a depot's row stood among the
stops, `file_order(instance)` gives the order of the rows, which a bare matrix may follow.
"""

from routelab.instances.io.tables.across.strays import SWAP_ROWS
from routelab.instances.io.tables.building import build, read_stops
from routelab.instances.io.tables.choices import DEFAULT_DETOUR, DEFAULT_SPEED, Choices
from routelab.instances.io.tables.columns.roles import ROLES, Kind, Role
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.opening import (
    SUFFIXES,
    Tables,
    is_table,
    open_table,
    open_tables,
    paste_table,
    paste_tables,
)
from routelab.instances.io.tables.outcome import BadRows, Fault, Marker, Outcome
from routelab.instances.io.tables.rows.depots import file_order
from routelab.instances.io.tables.sheets.sheet import Row, Sheet
from routelab.instances.io.tables.template import write_template

__all__ = [
    "DEFAULT_DETOUR",
    "DEFAULT_SPEED",
    "ROLES",
    "SUFFIXES",
    "SWAP_ROWS",
    "BadRows",
    "Choices",
    "Fault",
    "Kind",
    "Marker",
    "Outcome",
    "Role",
    "Row",
    "Sheet",
    "Table",
    "Tables",
    "build",
    "file_order",
    "is_table",
    "open_table",
    "open_tables",
    "paste_table",
    "paste_tables",
    "read_stops",
    "write_template",
]
