"""The rows of an exported table, as the text of the cells that say where a stop goes."""

import re
from typing import NamedTuple

from routelab.instances.errors import InputError
from routelab.instances.io.exports._lookup import normalised
from routelab.instances.io.exports._table import OF_ROUTE
from routelab.instances.io.exports.rows import PART, PAUSES
from routelab.instances.io.files import PathLike
from routelab.instances.io.tables.sheets.grid import read_grid

_COLUMNS = ("route", "vehicle", "sequence", "stop", "name")
_RULE_COLUMNS = ("activity", "reload_depot", "route_day")
_ONLY_IN_EXPORTS = ("unserved_reason", *OF_ROUTE)
_TITLE_ROWS = 30


class PlanRow(NamedTuple):
    """`origin` is the same in the rows that were exported as one route.

    `pause` is "break" or "reload", or empty in the row of a stop.
    """

    number: int
    route: str
    vehicle: str
    sequence: str
    stop: str
    name: str
    pause: str
    depot: str
    day: str
    origin: tuple[str, ...]
    cells: dict[str, str]
    """Those of the amounts and of `PART`, by heading."""


def has_plan_header(path: PathLike) -> bool:
    """Return whether a table has columns that only an export has, or none but those of a plan."""
    try:
        _, header = _header(read_grid(path), path)
    except InputError:
        return False
    known = {*_COLUMNS, *_RULE_COLUMNS, ""}
    return not set(header).isdisjoint(_ONLY_IN_EXPORTS) or set(header) <= known


def _header(grid: list[list[str]], path: PathLike) -> tuple[int, list[str]]:
    """Return the header's row, from 1, and its names. Of two that are the same, ours is first."""
    for number, cells in enumerate(grid[:_TITLE_ROWS], 1):
        names = list(map(heading_of, cells))
        if "route" in names and "stop" in names:
            return number, names
    raise InputError("this is not a plan: no row has the headings 'route' and 'stop'", path)


def heading_of(cell: str) -> str:
    """Return the name under which a column is known, however a spreadsheet has retyped it."""
    return re.sub(r"_km$", "", normalised(cell).replace(" ", "_"))


def plan_rows(path: PathLike) -> list[PlanRow]:
    """Return the rows of stops, breaks and reloads."""
    grid = read_grid(path)
    top, header = _header(grid, path)
    names = (*_COLUMNS, *_RULE_COLUMNS, *OF_ROUTE)
    columns = [header.index(name) if name in header else None for name in names]
    amounts = {n: header.index(n) for n in header if n.startswith(("delivery", "pickup", PART))}
    rows = []
    for number, cells in enumerate(grid[top:], top + 1):
        route, vehicle, sequence, stop, name, activity, depot, day, *origin = (
            cells[at] if at is not None and at < len(cells) else "" for at in columns
        )
        # Beside a stop, "activity" may well be a column of the user's own.
        pause = activity.casefold() if activity.casefold() in PAUSES and not stop else ""
        # A total has neither a route's number nor a stop.
        if stop or pause or (route[:1].isdigit() and (name or vehicle)):
            own = {heading: cells[at] for heading, at in amounts.items() if at < len(cells)}
            texts = route, vehicle, sequence, stop, name, pause, depot, day
            rows.append(PlanRow(number, *texts, tuple(origin), own))
    return rows
