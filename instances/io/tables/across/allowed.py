"""Stops that only some vehicles may serve. Each set of vehicles becomes a skill."""

from dataclasses import replace
from itertools import filterfalse

from routelab.instances.io.tables.cells.words import EVERY, folded, is_blank
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.skills import listed_in
from routelab.instances.model import VEHICLE_SKILL, Stop, VehicleType
from routelab.instances.wording import listed, quoted

NAMING = ("id", "name", "driver", "profile")
"""The roles of a fleet by which a stop list may call a vehicle."""


def with_allowed_vehicles(
    stops: dict[int, Stop], fleet: dict[int, VehicleType], main: Reader, table: Reader | None
) -> None:
    """Tie each stop to the vehicles that its row names. Both are given by the row's number."""
    if not (column := main.column("vehicles")):
        return
    names = names_of(table, fleet) if table else {}
    skills: dict[str, str] = {}
    unknown: dict[str, None] = {}
    cells = {row.number: main.at(row, column) for row in main.rows if row.number in stops}
    for cell in dict.fromkeys(filterfalse(is_blank, cells.values())):
        wanted = [cell] if vehicles_called(cell, names) else listed_in(cell.replace("/", ","))
        if EVERY & {*map(folded, wanted)} or not folded(cell):
            continue
        unknown |= dict.fromkeys(name for name in wanted if not vehicles_called(name, names))
        allowed = set[int]().union(*(vehicles_called(name, names) for name in wanted))
        if allowed and allowed != fleet.keys():
            either = " or ".join(fleet[number].name for number in sorted(allowed))
            skills[cell] = VEHICLE_SKILL + either.casefold().replace(",", "")
            for number in allowed:
                fleet[number] = replace(fleet[number], skills=fleet[number].skills | {skills[cell]})
    for number, cell in cells.items():
        if cell in skills:
            stops[number] = replace(stops[number], skills=stops[number].skills | {skills[cell]})
    if unknown:
        remark = main.table.giving("remark", *main.columns("remark"), column, label="Only a remark")
        source = f"column {quoted(column)}, {listed(map(quoted, unknown))}"
        rule = "a choice of vehicles that the fleet does not have"
        main.cannot_honour("allowed-vehicles", rule, source, remark)


def names_of(table: Reader, fleet: dict[int, VehicleType]) -> dict[int, set[str]]:
    """Return the names of each vehicle: its id, its name, and texts such as its driver."""
    columns = [table.column(role) for role in NAMING]
    names = {}
    for row in (row for row in table.rows if row.number in fleet):
        others = (table.at(row, column) for column in table.table.unused)
        texts = [*(table.at(row, c) for c in columns), *(t for t in others if t[:1].isalpha())]
        if site := table.table.site:
            texts += site.reading.vehicle_names.get(table.text(row, "name"), ())
        names[row.number] = {folded(t.removesuffix(".0")) for t in texts if not is_blank(t)}
    return names


def vehicles_called(name: str, names: dict[int, set[str]]) -> set[int]:
    """Return the vehicles of this name, or else those such as "Van 1" and "Van 2" for "van"."""
    name = folded(name.removesuffix(".0"))
    if exact := {number for number, its in names.items() if name in its}:
        return exact
    return {n for n, its in names.items() if name in {t.rstrip("0123456789 ") for t in its} - {""}}
