"""From the choices for one list to those for the next."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.roles import LOAD_UNITS
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.columns.vocabulary import unit_in
from routelab.instances.io.tables.rows.loads import Load
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.selection import exported
from routelab.instances.model.list_reading import ListReading
from routelab.instances.questions import EVERY_RULE

_NOT_KEPT = {
    *("far-places", "swapped-rows", "repeats", "status"),  # about rows that only this list has
    *("headings", "site-loads", "site-sheets"),  # about a site that does not fit
    *("blank-capacity", "blank-cost", "break", "break-windows", "capacity", "home", "sizes"),
    *("weight", "volume", "fleet.header", "depots.header"),  # these and the above are in the fleet
}


def reading_of(
    table: Table,
    fleet: Reader | None,
    choices: Choices,
    loads: Sequence[Load],
    unmet: Iterable[str],
) -> ListReading:
    """Return what lasts of the way that a stop list was read. `unmet` has the rules let go."""
    header = [n for n in table.sheet.header if n in table.roles or exported(table, choices, n)]
    units = dict(table.units)
    for load in loads:  # so that the capacities mean the same, whatever the next list's cells say
        if load.unit in LOAD_UNITS and load.unit != unit_in(load.name):
            units[table.unit_key(load.name)] = load.unit
    return ListReading(
        headings=tuple(header),
        columns={n: table.roles.get(n, "") for n in header if n in {*table.roles, *table.chosen}},
        units=units,
        answers={
            key: value
            for key, value in choices.answers.items()
            if key not in _NOT_KEPT and (key, value) != ("skills", "all")
        },
        let_go=choices.let_go.union(unmet) - {EVERY_RULE},
        encoding=choices.encoding,
        hidden_rows=choices.hidden_rows,
        hidden_columns=choices.hidden_columns,
        swap=choices.swap,
        merge=choices.merge,
        other_sheets=table.other_sheets,
        vehicle_names=_vehicle_names(fleet) if fleet else {},
    )


def _vehicle_names(fleet: Reader) -> dict[str, tuple[str, ...]]:
    if site := fleet.table.site:
        return dict(site.reading.vehicle_names)
    both = ((fleet.text(row, "name"), fleet.text(row, "id")) for row in fleet.rows)
    return {" ".join(names): names for names in both if all(names) and names[0] != names[1]}


def as_before(choices: Choices, reading: ListReading) -> Choices:
    """Return the choices with those of an earlier list, where they say nothing themselves."""
    return replace(
        choices,
        answers={**reading.answers, **choices.answers},
        let_go=choices.let_go | reading.let_go,
        encoding=choices.encoding or reading.encoding,
        hidden_rows=choices.hidden_rows or reading.hidden_rows,
        hidden_columns=choices.hidden_columns or reading.hidden_columns,
        swap=choices.swap or reading.swap,
        merge=choices.merge or reading.merge,
    )
