"""Columns of service or set-up times that are named after a vehicle, as "Service Truck" is."""

import re
from collections.abc import Collection
from dataclasses import replace

from routelab.instances.io.tables.across.allowed import NAMING, names_of, vehicles_called
from routelab.instances.io.tables.cells.words import folded, is_blank
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.columns.vocabulary import matches
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.model import Stop, VehicleType
from routelab.instances.wording import quoted

_ROLES = {"service": "service_by_type", "setup": "setup_by_type"}
_MOST_WORDS = 8


def with_typed_columns(stops: Table, fleet: Table) -> Table:
    """Return the stop list with a role for each such column that the user has not given one."""
    cells = (c for role in NAMING for name in fleet.columns(role) for c in fleet.sheet.column(name))
    names = {folded(cell) for cell in cells if not is_blank(cell)}
    names |= {name.rstrip("0123456789 ") for name in names}
    found: dict[str, str] = {}
    for column in stops.sheet.header:
        if column not in stops.chosen and (name := _vehicle_in(column, names)):
            rest = re.sub(
                rf"\b({name}|for|by|with|fur|mit|pour|para|con|com)\b", "", folded(column)
            )
            roles = [_ROLES[its.role] for its in matches(rest, "stops") if its.role in _ROLES]
            found |= dict.fromkeys([column] if roles else [], "".join(roles[:1]))
    if not found:
        return stops
    new = {**stops.roles, **found}
    doubts = []
    for doubt in stops.doubts:
        left = tuple(column for column in doubt.columns if column not in found)
        new |= dict.fromkeys(left[:1] if doubt.role in _ROLES else (), doubt.role)
        doubts += [doubt._replace(columns=left)] * (len(left) > 1 or left == doubt.columns)
    for role in _ROLES.keys() - new.values():  # a typed column may have outranked the plain one
        free = (name for name in stops.unused if name not in new and name not in stops.chosen)
        plain = [name for name in free if [m.role for m in matches(name, "stops")][:1] == [role]]
        new |= dict.fromkeys(plain[:1], role)
    return replace(stops, roles=new, doubts=tuple(doubts))


def with_times_by_type(
    stops: dict[int, Stop], fleet: dict[int, VehicleType], main: Source, table: Reader | None
) -> None:
    """Give the stops the times in such columns. Both are given by the row's number."""
    reader = main.reader
    columns = [(role, column) for role in _ROLES.values() for column in reader.columns(role)]
    names = names_of(table, fleet) if table and columns else {}
    known = {text for its in names.values() for text in its}
    known |= {name.rstrip("0123456789 ") for name in known}
    users = {column: vehicles_called(_vehicle_in(column, known), names) for _, column in columns}
    # A column for "Van 2" wins over one for "Van".
    for role, column in sorted(columns, key=lambda its: -len(users[its[1]])):
        if not users[column]:
            remark = reader.table.giving("remark", column, label="Only a remark")
            rule = "a time for a vehicle that the fleet does not have"
            reader.cannot_honour("allowed-vehicles", rule, f"column {quoted(column)}", remark)
        at_pickups = role == "setup_by_type" or not reader.column("pickup_service")
        for number in users[column]:
            fleet[number] = replace(fleet[number], category=fleet[number].name)
        for row in (row for row in reader.rows if row.number in stops):
            if (time := main.durations.read(row, role, column)) is None:
                continue
            for key in {row.number, -row.number * at_pickups} & stops.keys():
                times = {fleet[number].name: time for number in users[column]}
                stops[key] = replace(stops[key], **{role: getattr(stops[key], role) | times})


def _vehicle_in(column: str, names: Collection[str]) -> str:
    """Return the longest of the names that stands among a column's words, or ""."""
    words = folded(column[:80]).split()[:_MOST_WORDS]
    runs = (" ".join(words[a:b]) for b in range(len(words) + 1) for a in range(b))
    return max((run for run in runs if run in names and not run.isdecimal()), key=len, default="")
