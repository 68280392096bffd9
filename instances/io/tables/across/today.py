"""Today's routes, from the columns `route` and `sequence`: who serves each stop, and when."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from routelab.instances.io.tables.across.allowed import names_of
from routelab.instances.io.tables.cells import attempt
from routelab.instances.io.tables.cells.words import folded, is_blank, phrases
from routelab.instances.io.tables.columns.contents import clock_time, is_clock
from routelab.instances.io.tables.columns.today_names import counts_stops, in_order_of_rank
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.sheets.sheet import Row, is_failure
from routelab.instances.model import DAY_SKILL, Stop, VehicleType
from routelab.instances.model.parts import Assignment

_NO_ROUTE = phrases(
    "unassigned, unplanned, unrouted, not planned, no route, open, new, tbd, tba, keine, ohne,"
    "offen, neu, aucune, ninguna, sin ruta, nenhuma, sem rota"
)
_FIRST = phrases("first, zuerst, erster, premier, primero, primeiro")
_Key = tuple[tuple[int, float, str], ...]
_BLANK: _Key = ((3, 0.0, ""),)


class _Call(NamedTuple):
    """Sorts into the order of driving. `number` is the stop's key among the rows."""

    trip: tuple[_Key, _Key]
    sequence: _Key
    row: int
    number: int


def with_todays_routes(
    stops: dict[int, Stop],
    fleet: dict[int, VehicleType],
    daily: Sequence[VehicleType],
    main: Reader,
    table: Reader | None,
) -> None:
    """Give each stop its `today`. `stops` and `fleet` are by the numbers of their rows.

    `daily` is the final fleet, with a type for each day if there are several.
    """
    columns, trips = in_order_of_rank(main.columns("route"))
    if not columns:
        return
    rows, known = {row.number: row for row in main.rows}, names_of(table, fleet) if table else {}
    names: defaultdict[str, set[int]] = defaultdict(set)
    for number, kind in fleet.items():
        for name in filter(None, {folded(kind.name), *known.get(number, ())}):
            names[name.replace(" ", "")].add(number)
    sequence = main.column("sequence") or main.column("id") * counts_stops(main.column("id"))
    some_day = min(filter(None, map(_day_of, stops.values())), default="")
    routes: defaultdict[Assignment, list[_Call]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for number, stop in stops.items():
        row = rows[abs(number)]
        if not (cells := [*_cells(main, row, columns)]):
            continue
        label, day = spellings.setdefault(folded(cells[0]), cells[0]), _day_of(stop) or some_day
        # "Van 2" may be one of several vehicles that the fleet calls "Van".
        stems = [cell.rstrip("0123456789 ") for cell in cells]
        called = _called(cells, names) or _called(stems, names)
        route = _route(label, day, [_on_day(fleet[n], day, daily) for n in sorted(called)])
        tour = () if _called([label], names) else _key(label)  # one vehicle may drive several
        trip = tour, _key(next(_cells(main, row, trips), ""))
        routes[route].append(_Call(trip, _key(main.at(row, sequence)), row.number, number))
    for route, calls in routes.items():
        # Rows without a sequence give the order only where those of a route stand together.
        is_ordered = any(call.sequence != _BLANK for call in calls) or _together(calls, routes)
        order = sorted({call.trip for call in calls})
        for at, call in enumerate(sorted(calls), 1):
            own = replace(route, trip=order.index(call.trip) + 1, sequence=at * is_ordered)
            stops[call.number] = replace(stops[call.number], today=own)
    for row in (row for row in main.rows if routes and row.number in stops):
        if not stops[row.number].today:
            main.remark(row, "On none of today's routes")


def _cells(reader: Reader, row: Row, columns: Sequence[str]) -> Iterator[str]:
    for cell in (reader.at(row, column) for column in columns):
        if folded(cell) and not (is_blank(cell) or is_failure(cell) or folded(cell) in _NO_ROUTE):
            yield re.sub(r"^(\d+)\.0$", r"\1", cell)


def _called(cells: Sequence[str], names: dict[str, set[int]]) -> set[int]:
    """Return the rows of the fleet that the cells name. A vehicle's column wins over a tour's."""
    found: set[int] = set()
    for cell in (*cells[1:], cells[0]):
        rows = names.get(folded(cell).replace(" ", ""), set())
        found = (found & rows or found) if found else rows
    return found


def _route(label: str, day: str, kinds: Sequence[VehicleType]) -> Assignment:
    """Return a route without its stop's place. All that names one single vehicle is one route."""
    if len(kinds) == 1 and kinds[0].count == 1:
        return Assignment(route=kinds[0].name, vehicle=kinds[0].name, driver=kinds[0].driver)
    names, drivers = {kind.name for kind in kinds}, {kind.driver for kind in kinds}
    return Assignment(
        route=f"{label}, {day}" if day else label,
        vehicle=names.pop() if len(names) == 1 else "",
        driver=drivers.pop() if len(drivers) == 1 else "",
    )


def _day_of(stop: Stop) -> str:
    days = (skill for skill in stop.skills if skill.startswith(DAY_SKILL))
    return next(days, "").removeprefix(DAY_SKILL)


def _on_day(kind: VehicleType, day: str, daily: Sequence[VehicleType]) -> VehicleType:
    wanted = f"{kind.name}, {day}".lower(), kind.driver
    return next((its for its in daily if (its.name.lower(), its.driver) == wanted), kind)


def _together(calls: Sequence[_Call], routes: dict[Assignment, list[_Call]]) -> bool:
    """Whether no row of another route stands between those of one."""
    first, last = min(call.row for call in calls), max(call.row for call in calls)
    return not any(first < c.row < last for its in routes.values() if its is not calls for c in its)


def _key(cell: str) -> _Key:
    """Return what sorts 2 before 2.5, 10, 10a and B, and 9:30 before 1:00 PM. Blanks come last."""
    if is_blank(cell) or is_failure(cell):
        return _BLANK
    if re.fullmatch(r"-?\d{1,15}([.,]\d{1,15})?", cell):
        return ((1, float(cell.replace(",", ".")), ""),)
    if is_clock(cell) and (moment := attempt(clock_time, cell)):
        return ((1, moment.value, ""),)
    if folded(cell) in _FIRST:
        return ((0, 0.0, ""),)
    parts = re.findall(r"([0-9]{1,15})|([^\W\d_]+)", folded(cell))
    return tuple((1, float(n), "") if n else (2, 0.0, word) for n, word in parts) or _BLANK
