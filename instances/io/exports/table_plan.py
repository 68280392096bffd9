"""An exported CSV file or workbook as a plan again, also after the user has edited it.

`route` and `stop` say who goes where, `sequence` in which order, and `vehicle` in what. A row whose
`activity` is a reload begins a trip. Every time, load and break is computed afresh.
An amount is read only for a part of an order.
"""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf, isfinite, nan
from typing import NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.exports._lookup import Lookup, normalised
from routelab.instances.io.exports._plan_rows import PlanRow, has_plan_header, heading_of, plan_rows
from routelab.instances.io.exports.rows import PART, size_column
from routelab.instances.io.exports.vehicles import names_in_fleet, vehicle_names
from routelab.instances.io.files import PathLike, head_of
from routelab.instances.io.tables.sheets.workbooks import recognises as is_workbook
from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import DAY_SKILL, Instance
from routelab.instances.model.orders import with_amounts
from routelab.instances.model.under_way import undone_reloads
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.wording import counted, figure, listed, quoted

_MOST_FAULTS = 20
# What a spreadsheet makes of a long number, or of an id such as 3-12.
_MANGLED = re.compile(r"[\d.,]+E\+\d+|\d{1,4}[-./] ?\w{1,4}([-./]\d{2,4})?|\w{3}[-. ]\d\d")


_Position = tuple[float, bool]
"""A sequence, and whether the row comes after the stop that has that number, as a reload does."""


class _Call(NamedTuple):
    position: _Position
    row: PlanRow
    stop: int
    vehicle_type: int | None


def is_plan(path: PathLike, data: bytes) -> bool:
    """Whether a file is a plan's table. A list of stops with a column "route" is not."""
    head = head_of(data).casefold()
    may_be = is_workbook(path, data) or ("route" in head and "stop" in head)
    return may_be and has_plan_header(path)


def read(path: PathLike, instance: Instance) -> Plan:
    """Read a plan for an instance, or name every bad row. The rules are not checked."""
    rows = plan_rows(path)
    reader = _Reader(instance, rows)
    routes: defaultdict[float, list[_Call]] = defaultdict(list)
    reloads: defaultdict[float, list[tuple[_Position, PlanRow]]] = defaultdict(list)
    above: dict[float, _Position] = {}
    faults: list[str] = []
    for row in (row for row in rows if row.route and row.pause != "break"):
        with _noting(faults, row):
            number = _route_number(row)
            # A row without a sequence stays behind the one of its route above it.
            if row.sequence:
                above[number] = _number(row.sequence, "sequence"), bool(row.pause)
            position = above.get(number, (-inf, False))
            if row.pause:
                reloads[number].append((position, row))
            else:
                stop = reader.stop(row)
                routes[number].append(_Call(position, row, stop, reader.vehicle_type(row, stop)))
    _refuse(faults, path)

    found, amounts, possible = [], [], _vehicle_types(routes)
    visits = Counter(call.stop for calls in routes.values() for call in calls)
    for number, calls in sorted(routes.items()):
        types = possible[number] if len(instance.fleet) > 1 else {0}
        if len(types) != 1:
            faults.append(reader.undecided(number, calls))
            continue
        vehicle_type, depots = types.pop(), {}
        ordered = sorted(calls, key=lambda call: call.position)
        keys = [(call.position, call.row.number) for call in ordered]
        undone = undone_reloads(instance.fleet[vehicle_type].past)
        for position, row in reloads[number]:
            if undone[before := bisect(keys, (position, row.number))]:
                undone[before] -= 1  # the vehicle's past has it, and it begins no trip
            elif before in range(1, len(ordered)):
                with _noting(faults, row):
                    depots[before] = reader.reload_depot(row, vehicle_type)
        stops = (Visit(call.stop, reload=depots.get(at)) for at, call in enumerate(ordered))
        found.append(Route(tuple(stops), vehicle_type))
        for call in ordered:
            with _noting(faults, call.row):
                amounts.append(reader.amount(call, shared=visits[call.stop] > 1))
    _refuse(faults, path)
    return with_amounts(instance, Plan(tuple(found)), amounts)


class _Reader:
    """Finds the stop, the vehicle type and the depot that a row means."""

    def __init__(self, instance: Instance, rows: list[PlanRow]) -> None:
        self._instance, self._vehicles = instance, vehicle_names(instance)
        self._ids = Lookup([stop.id for stop in instance.stops], [row.stop for row in rows])
        self._names = Lookup([stop.name for stop in instance.stops], [row.name for row in rows])
        self._types = Lookup(self._vehicles, [row.vehicle for row in rows])
        self._in_fleet = names_in_fleet(instance)
        self._undated = Lookup([own.name for own in self._in_fleet], [row.vehicle for row in rows])
        self._depots = Lookup([depot.id for depot in instance.depots], [row.depot for row in rows])

    def stop(self, row: PlanRow) -> int:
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

    def vehicle_type(self, row: PlanRow, stop: int) -> int | None:
        if not row.vehicle or len(self._vehicles) == 1:
            return None
        found = self._types.nearest(row.vehicle, self._types.alike(row.vehicle))
        if not found and (on_days := self._undated.alike(row.vehicle)):
            return self._on_its_day(self._undated.nearest(row.vehicle, on_days), row, stop)
        found = self._on_its_route(found, row)
        if len(found) != 1:
            known = listed(map(quoted, dict.fromkeys(self._vehicles)))
            raise InputError(f"the vehicle {quoted(row.vehicle)} is not one of {known}")
        return found[0]

    def _on_its_day(self, types: list[int], row: PlanRow, stop: int) -> int | None:
        """Choose among the days of one vehicle: by the row's day, or else by the stop's."""
        days = {skill for skill in self._instance.stops[stop].skills if skill.startswith(DAY_SKILL)}
        named = [k for k in types if normalised(self._in_fleet[k].day) == normalised(row.day)]
        found = named or [k for k in types if days <= self._instance.fleet[k].skills] or types
        found = self._on_its_route(found, row)
        return found[0] if len(found) == 1 else None

    def _on_its_route(self, types: list[int], row: PlanRow) -> list[int]:
        """Choose among vehicles of one name: the one that keeps the route's number, or a spare."""
        if len({self._vehicles[k] for k in types}) > 1:
            return types
        fleet, number = self._instance.fleet, _route_number(row)
        return sorted(types, key=lambda k: (fleet[k].route != number, fleet[k].route))[:1]

    def reload_depot(self, row: PlanRow, vehicle_type: int) -> int:
        """Return the depot of a reload. It need not be named if the vehicle has only one."""
        vehicle, depots = self._instance.fleet[vehicle_type], self._instance.depots
        if row.depot:
            found = self._depots.nearest(row.depot, self._depots.alike(row.depot))
        else:
            found = list(dict.fromkeys(vehicle.reloads_at or (vehicle.start,)))
        if len(found) == 1:
            return found[0]
        known = listed(quoted(depots[k].id) for k in found or range(len(depots)))
        if row.depot:
            raise InputError(f"the reload_depot {quoted(row.depot)} is not one of {known}")
        raise InputError(f"the reload has no reload_depot; name one of {known}")

    def amount(self, call: _Call, *, shared: bool) -> float | None:
        """Return what a call handles, or None for the whole order."""
        if not (shared or call.row.cells.get(PART)):
            return None
        column = size_column(self._instance, call.stop)
        if not (cell := call.row.cells.get(heading_of(column))):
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


def _number(cell: str, what: str) -> float:
    try:
        value = float(normalised(cell))
    except ValueError:
        value = nan
    if not isfinite(value):
        raise InputError(f"the {what} is {quoted(cell)}, which is not a number")
    return value


def _route_number(row: PlanRow) -> float:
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


@contextmanager
def _noting(faults: list[str], row: PlanRow) -> Iterator[None]:
    """Add what is wrong with a row to the faults, and go on."""
    try:
        yield
    except InputError as error:
        faults.append(f"row {row.number}: {error.cause}")


def _refuse(faults: list[str], path: PathLike) -> None:
    if len(faults) > 1:
        more = [f"and {len(faults) - _MOST_FAULTS:,} more"] if len(faults) > _MOST_FAULTS else []
        lines = [f"the plan has {counted(len(faults), 'fault')}:", *faults[:_MOST_FAULTS], *more]
        raise InputError("\n  ".join(lines), path)
    if faults:
        raise InputError(faults[0], path)
