"""A planner's own tables as an instance.

`read_stops` does it in one call, and the import dialog in steps: `open_tables`, then `build`.
"""

from routelab.instances.io.tables.across.strays import SWAP_ROWS
from routelab.instances.io.tables.building import build, read_stops
from routelab.instances.io.tables.choices import DEFAULT_DETOUR, DEFAULT_SPEED, Choices
from routelab.instances.io.tables.columns.roles import ROLES, Kind
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.looking_up import Remembering
from routelab.instances.io.tables.opening import (
    SUFFIXES,
    Tables,
    is_table,
    open_table,
    open_tables,
    paste_tables,
)
from routelab.instances.io.tables.outcome import BadRows, Fault, Lookup, Marker, Outcome
from routelab.instances.io.tables.rows.depots import file_order
from routelab.instances.io.tables.sheets.sheet import Sheet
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
    "Lookup",
    "Marker",
    "Outcome",
    "Remembering",
    "Sheet",
    "Table",
    "Tables",
    "build",
    "file_order",
    "is_table",
    "open_table",
    "open_tables",
    "paste_tables",
    "read_stops",
    "write_template",
]
