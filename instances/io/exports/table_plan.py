"""An exported CSV file or workbook as a plan again, also after the user has edited it.

`route` and `stop` say who goes where, `sequence` in which order, and `vehicle` in what. Every time
and load is computed afresh. An amount is read only for a part of an order.
"""

import re
from collections import Counter, defaultdict
from math import inf, isfinite, nan
from typing import NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.exports._lookup import Lookup, normalised
from routelab.instances.io.exports._table import OF_ROUTE
from routelab.instances.io.exports.rows import PART, size_column, vehicle_names
from routelab.instances.io.files import PathLike, head_of
from routelab.instances.io.tables.sheets.grid import read_grid
from routelab.instances.io.tables.sheets.workbooks import recognises as is_workbook
from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import Instance
from routelab.instances.model.orders import with_amounts
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.wording import counted, figure, listed, quoted

_COLUMNS = ("route", "vehicle", "sequence", "stop", "name")
_ONLY_IN_EXPORTS = ("unserved_reason", *OF_ROUTE)
_TITLE_ROWS = 30
_MOST_FAULTS = 20
# What a spreadsheet makes of a long number, or of an id such as 3-12.
_MANGLED = re.compile(r"[\d.,]+E\+\d+|\d{1,4}[-./] ?\w{1,4}([-./]\d{2,4})?|\w{3}[-. ]\d\d")


class _Row(NamedTuple):
    """`origin` is the same in the rows that were exported as one route."""

    number: int
    route: str
    vehicle: str
    sequence: str
    stop: str
    name: str
    origin: tuple[str, ...]
    cells: dict[str, str]
    """Those of the amounts and of `PART`, by heading."""


class _Call(NamedTuple):
    sequence: float
    row: _Row
    stop: int
    vehicle_type: int | None


def is_plan(path: PathLike, data: bytes) -> bool:
    """Whether a file is a plan's table. A list of stops with a column "route" is not."""
    head = head_of(data).casefold()
    if not (is_workbook(path, data) or ("route" in head and "stop" in head)):
        return False
    try:
        _, header = _header(read_grid(path), path)
    except InputError:
        return False
    return not set(header).isdisjoint(_ONLY_IN_EXPORTS) or set(header) <= {*_COLUMNS, ""}


def read(path: PathLike, instance: Instance) -> Plan:
    """Read a plan for an instance, or name every bad row. The rules are not checked."""
    rows = _rows(path)
    reader = _Reader(instance, rows)
    routes: defaultdict[float, list[_Call]] = defaultdict(list)
    faults = []
    for row in (row for row in rows if row.route):
        try:
            calls = routes[_route_number(row)]
            # A row without a sequence stays behind the one of its route above it.
            after = calls[-1].sequence if calls else -inf
            sequence = _number(row.sequence, "sequence") if row.sequence else after
            calls.append(_Call(sequence, row, reader.stop(row), reader.vehicle_type(row)))
        except InputError as error:
            faults.append(f"row {row.number}: {error.cause}")
    _refuse(faults, path)

    found, amounts, possible = [], [], _vehicle_types(routes)
    visits = Counter(call.stop for calls in routes.values() for call in calls)
    for number, calls in sorted(routes.items()):
        types = possible[number] if len(instance.fleet) > 1 else {0}
        if len(types) == 1:
            ordered = sorted(calls, key=lambda call: call.sequence)
            found.append(Route(tuple(Visit(call.stop) for call in ordered), types.pop()))
            for call in ordered:
                try:
                    amounts.append(reader.amount(call, shared=visits[call.stop] > 1))
                except InputError as error:
                    faults.append(f"row {call.row.number}: {error.cause}")
        else:
            faults.append(reader.undecided(number, calls))
    _refuse(faults, path)
    return with_amounts(instance, Plan(tuple(found)), amounts)


class _Reader:
    """Finds the stop and the vehicle type that a row means."""

    def __init__(self, instance: Instance, rows: list[_Row]) -> None:
        self._instance, self._vehicles = instance, vehicle_names(instance)
        self._ids = Lookup([stop.id for stop in instance.stops], [row.stop for row in rows])
        self._names = Lookup([stop.name for stop in instance.stops], [row.name for row in rows])
        self._types = Lookup(self._vehicles, [row.vehicle for row in rows])

    def stop(self, row: _Row) -> int:
        if not row.stop:
            raise InputError(f"it has the route {quoted(row.route)} but no stop")
        named = self._names.alike(row.name) if row.name else []
        found, mangled = self._ids.alike(row.stop), bool(_MANGLED.fullmatch(row.stop))
        if len(found) > 1:
            found = self._ids.nearest(row.stop, [k for k in found if k in named] or found)
        elif mangled and not found and len(named) == 1:
            found = named
        if len(found) > 1:
            ids = listed(quoted(self._instance.stops[k].id) for k in found)
            raise InputError(f"the stop {quoted(row.stop)} could be any of {ids}")
        if not found:
            hint = "; a spreadsheet may have changed the id, which it does not in .xlsx" * mangled
            raise InputError(f"the stop {quoted(row.stop)} is not in {self._instance.name}{hint}")
        return found[0]

    def vehicle_type(self, row: _Row) -> int | None:
        if not row.vehicle or len(self._vehicles) == 1:
            return None
        found = self._types.nearest(row.vehicle, self._types.alike(row.vehicle))
        if len(found) != 1:
            known = listed(map(quoted, self._vehicles))
            raise InputError(f"the vehicle {quoted(row.vehicle)} is not one of {known}")
        return found[0]

    def amount(self, call: _Call, *, shared: bool) -> float | None:
        """Return what a call handles, or None for the whole order."""
        if not (shared or call.row.cells.get(PART)):
            return None
        column = size_column(self._instance, call.stop)
        if not (cell := call.row.cells.get(_heading(column))):
            return None
        if not 0 <= (amount := _number(cell, column)) <= MAX_NUMBER:
            raise InputError(f"the {column} is {quoted(cell)}; it must be from 0 to {MAX_NUMBER:g}")
        return amount

    def undecided(self, number: float, calls: list[_Call]) -> str:
        """Return the fault of a route whose rows do not tell its vehicle."""
        rows = defaultdict(list)
        for call in calls:
            if call.vehicle_type is not None:
                rows[quoted(self._vehicles[call.vehicle_type])].append(str(call.row.number))
        start = f"row {calls[0].row.number}: route {figure(number)} has"
        if not rows:
            return f"{start} no vehicle; name one of {listed(map(quoted, self._vehicles))}"
        each = [f"{name} in row{'s' * (len(at) > 1)} {listed(at, 4)}" for name, at in rows.items()]
        return f"{start} the vehicle {' and '.join(each)}; give all its rows the same"


def _header(grid: list[list[str]], path: PathLike) -> tuple[int, list[str]]:
    """Return the header's row, from 1, and its names. Of two that are the same, ours is first."""
    for number, cells in enumerate(grid[:_TITLE_ROWS], 1):
        names = list(map(_heading, cells))
        if "route" in names and "stop" in names:
            return number, names
    raise InputError("this is not a plan: no row has the headings 'route' and 'stop'", path)


def _heading(cell: str) -> str:
    return re.sub(r"_km$", "", normalised(cell).replace(" ", "_"))


def _rows(path: PathLike) -> list[_Row]:
    grid = read_grid(path)
    top, header = _header(grid, path)
    columns = [header.index(name) if name in header else None for name in (*_COLUMNS, *OF_ROUTE)]
    amounts = {n: header.index(n) for n in header if n.startswith(("delivery", "pickup", PART))}
    rows = []
    for number, cells in enumerate(grid[top:], top + 1):
        route, vehicle, sequence, stop, name, *origin = (
            cells[at] if at is not None and at < len(cells) else "" for at in columns
        )
        # A total has neither a route's number nor a stop.
        if stop or (route[:1].isdigit() and (name or vehicle)):
            own = {heading: cells[at] for heading, at in amounts.items() if at < len(cells)}
            rows.append(_Row(number, route, vehicle, sequence, stop, name, tuple(origin), own))
    return rows


def _number(cell: str, what: str) -> float:
    try:
        value = float(normalised(cell))
    except ValueError:
        value = nan
    if not isfinite(value):
        raise InputError(f"the {what} is {quoted(cell)}, which is not a number")
    return value


def _route_number(row: _Row) -> float:
    if (number := _number(row.route, "route")) < 1 or not number.is_integer():
        raise InputError(
            f"the route is {quoted(row.route)}; routes count from 1, and an unserved stop has none"
        )
    return number


def _vehicle_types(routes: dict[float, list[_Call]]) -> dict[float, set[int]]:
    """Return the types that each route could have.

    A row that was given another route's number still names its old vehicle. So the exported routes
    are matched to the present ones: as many as can be, and then with the fewest rows moved. Where
    two have become one, nothing tells which of them moved.
    """
    from scipy.optimize import linear_sum_assignment

    batches: defaultdict[tuple[int, tuple[str, ...]], Counter[float]] = defaultdict(Counter)
    types: dict[float, set[int]] = {number: set() for number in routes}
    for number, calls in routes.items():
        for call in calls:
            if call.vehicle_type is not None:
                batches[call.vehicle_type, call.row.origin][number] += 1
                types[number].add(call.vehicle_type)
    if all(len(named) < 2 for named in types.values()):
        return types
    numbers, kinds, spreads = list(routes), [kind for kind, _ in batches], list(batches.values())
    kept = np.array([[spread[number] for number in numbers] for spread in spreads])
    worth = np.where(kept, kept + kept.sum(), 0)
    for batch, at in zip(*linear_sum_assignment(worth, maximize=True), strict=True):
        if kept[batch, at]:
            whole = [k for k in np.flatnonzero(kept[:, at]) if len(spreads[k]) == 1]
            types[numbers[at]] = {kinds[k] for k in (whole if batch in whole else [batch])}
    return types


def _refuse(faults: list[str], path: PathLike) -> None:
    if len(faults) > 1:
        more = [f"and {len(faults) - _MOST_FAULTS:,} more"] if len(faults) > _MOST_FAULTS else []
        lines = [f"the plan has {counted(len(faults), 'fault')}:", *faults[:_MOST_FAULTS], *more]
        raise InputError("\n  ".join(lines), path)
    if faults:
        raise InputError(faults[0], path)
