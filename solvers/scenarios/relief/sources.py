"""Where the stops come from: the chapter's requests, a table of site numbers, or any instance."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from routelab.instances import library
from routelab.instances.errors import InputError
from routelab.instances.io import formats, loading, tables
from routelab.instances.io.files import PathLike
from routelab.instances.io.tables.cells.numbers import parse_number
from routelab.instances.io.tables.cells.words import folded, is_blank
from routelab.instances.io.tables.columns.roles import PLACE_ROLES
from routelab.instances.io.tables.rows.stops import with_unique_ids
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.streets import Watch, unwatched
from routelab.instances.travel import Floats, Travel
from routelab.instances.wording import quoted
from routelab.solvers.scenarios.relief import chapter
from routelab.solvers.scenarios.relief.measures import good_in

VEHICLES, CAPACITY = 10, 200.0
_SITES, _SERVICE, _SIDE = 100, 10.0, 70
_NUMBERS = ("appears", "deadline", "delivery pallets", "pickup pallets")


def example() -> Instance:
    """Return the chapter's requests, at R103's places if the library has them."""
    return _numbered("Relief example", _chapter_stops())


def with_chapter(instance: Instance) -> Instance:
    """Give Solomon's R103 the chapter's requests and fleet. Any other instance stays as it is."""
    ids = [stop.id for stop in instance.stops]
    is_solomon = instance.loads == ("demand",) and not any(stop._row for stop in instance.stops)
    if not is_solomon or instance.name.upper() != "R103" or len(ids) != _SITES:
        return instance
    pairs = zip(_chapter_stops(), instance.stops, strict=True)
    return replace(
        instance,
        stops=tuple(replace(ours, place=theirs.place) for ours, theirs in pairs),
        fleet=(VehicleType(count=VEHICLES, capacity=instance.fleet[0].capacity),),
        loads=("pallets",),
    )


def reads_alone(path: PathLike) -> bool:
    """Whether the import would refuse a table, or take two of its goods for one."""
    return _is_numbered(path) or bool(_mixed_goods(tables.open_table(path, "stops")))


def _mixed_goods(table: tables.Table) -> str:
    """Say which pickups the import would add to the deliveries of another good, if any."""
    out, back = ({good_in(name): name for name in table.columns(r)} for r in ("delivery", "pickup"))
    delivered = [good for good in out if good and good not in back]
    collected = [good for good in back if good and good not in out]
    if not (delivered and collected):
        return ""
    return (
        f"{quoted(back[collected[0]])} and {quoted(out[delivered[0]])} would count as one good; "
        f"give {collected[0]} a column of deliveries too, with 0 where there are none"
    )


def _is_numbered(path: PathLike) -> bool:
    """Whether a table has a column of site numbers, and none of places."""
    table = tables.open_table(path, "stops")
    placed = any(role in (*PLACE_ROLES, "address", "street") for role in table.roles.values())
    return not placed and "node" in map(folded, table.sheet.header)


def read(path: PathLike, given: loading.Additions, watch: Watch = unwatched) -> Instance:
    """Read any file that the scenario takes."""
    is_table = formats.kind_of(path) == "table"
    if is_table and (cause := _mixed_goods(tables.open_tables(path, given.table_choices).stops)):
        raise InputError(cause, path)
    if given.has_matrix or not (is_table and _is_numbered(path)):
        instance = with_chapter(loading.load(path, given, watch))
    else:
        rest = replace(given, vehicles=(), choices=replace(given.choices, capacity=()))
        if rest != loading.Additions():
            raise InputError("a table of site numbers takes only --vehicles and --capacity", path)
        instance = _numbered(Path(path).stem, _table_stops(tables.open_table(path, "stops").sheet))
        if capacity := given.choices.capacity:
            instance = replace(instance, fleet=(replace(instance.fleet[0], capacity=capacity),))
    if len(given.vehicles) == len(instance.fleet) == 1:
        instance = instance.with_fleet((replace(instance.fleet[0], count=given.vehicles[0]),))
    return instance


def _chapter_stops() -> list[Stop]:
    return [
        Stop(
            id=str(k + 1),
            delivery=(chapter.DELIVERIES[k],),
            pickup=(chapter.PICKUPS[k],),
            opens=chapter.APPEARS.get(k + 1, 0),
            closes=chapter.DEADLINES[k],
            service=_SERVICE,
            extra={
                "level": chapter.LEVELS[k],
                "delivery commodity": delivered,
                "pickup commodity": "2" if delivered == "1" else "1",
            },
        )
        for k, delivered in enumerate(chapter.COMMODITY_DELIVERED)
    ]


def _table_stops(sheet: tables.Sheet) -> list[Stop]:
    header = [folded(name) for name in sheet.header]
    if missing := [name for name in ("deadline", "delivery pallets") if name not in header]:
        cause = f"a table of site numbers needs the column {missing[0].replace(' ', '_')}"
        raise InputError(f"{cause}; any other stop list needs coordinates", sheet.file)
    stops = []
    for row in sheet.rows:
        try:
            stops.append(_table_stop(dict(zip(header, row.cells, strict=True)), row.number, sheet))
        except ValueError as error:
            raise InputError(f"row {row.number}: {error}", sheet.file) from None
    return stops


def _table_stop(cells: dict[str, str], row: int, sheet: tables.Sheet) -> Stop:
    def number(column: str, default: float = 0.0) -> float:
        if is_blank(text := cells.get(column, "")):
            return default
        try:
            value = parse_number(text, sheet.decimal)
        except ValueError as error:
            raise ValueError(f"{column} {quoted(text)} {error}") from None
        if value < 0:
            raise ValueError(f"{column} {quoted(text)} is negative")
        return value

    if (node := number("node")) % 1 or not 1 <= node <= _SITES:
        cause = f"is not a site from 1 to {_SITES}; other sites need coordinates"
        raise ValueError(f"node {quoted(cells['node'])} {cause}")
    appears, deadline = number("appears"), number("deadline", inf)
    if deadline < appears:
        raise ValueError(f"the deadline {deadline:g} is before the request appears, at {appears:g}")
    return Stop(
        id=str(int(node)),
        delivery=(number("delivery pallets"),),
        pickup=(number("pickup pallets"),),
        opens=appears,
        closes=deadline,
        service=number("service", _SERVICE),
        extra={name: text for name, text in cells.items() if name not in _NUMBERS},
        _row=row,
    )


def _numbered(name: str, stops: Sequence[Stop]) -> Instance:
    """Put stops whose ids are site numbers at their places."""
    path = library.cached_path(library.select("R103")[0])
    known = formats.read_instance(path).travel.points if path else None
    points = (_generated() if known is None else known)[[0, *(int(stop.id) for stop in stops)]]
    home, *others = [(x, y) for x, y in points.tolist()]
    placed = [replace(stop, place=place) for stop, place in zip(stops, others, strict=True)]
    note = "The places are generated. After `routelab library R103` they are the chapter's."
    return Instance(
        name=name,
        depots=(Depot(id="0", place=home),),
        stops=tuple(with_unique_ids(placed)),
        fleet=(VehicleType(count=VEHICLES, capacity=(CAPACITY,)),),
        travel=Travel(metric="euclidean", points=points),
        loads=("pallets",),
        notes=("The places are those of R103, from the library." if path else note,),
    )


def _generated() -> Floats:
    """Return places round a central depot, each near enough for the chapter's deadline."""
    random, points = np.random.default_rng(5), [np.full(2, _SIDE / 2)]
    for stop in _chapter_stops():
        while True:
            point = random.integers(0, _SIDE + 1, 2).astype(float)
            gaps = np.hypot(*(points - point).T)
            if gaps.min() >= 3 and gaps[0] <= 0.7 * (stop.closes - stop.opens):
                break
        points.append(point)
    return np.array(points)
