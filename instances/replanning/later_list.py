"""A further list of orders, read in the terms of a day that has been planned already.

The reader of stop lists does the work. It is given the day's vehicles as a table of the fleet, so
it matches loads, units, skills and vehicles' names as it does for any fleet.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import inf
from typing import NamedTuple

from routelab.instances.addresses.matches import Geocoder
from routelab.instances.errors import InputError
from routelab.instances.io import tables
from routelab.instances.io.files import PathLike
from routelab.instances.io.tables import Choices, Table
from routelab.instances.io.tables.across.shifting import stop_later
from routelab.instances.io.tables.at_site.choices import as_before
from routelab.instances.io.tables.columns.roles import LOAD_UNITS
from routelab.instances.io.tables.looking_up import MAP_HINT
from routelab.instances.io.tables.outcome import NoGeocoder
from routelab.instances.io.tables.sheets.sheet import Row, Sheet
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Instance, Stop, VehicleType
from routelab.instances.model.list_reading import ListReading
from routelab.instances.model.units import DAY
from routelab.instances.questions import Question, require_answers
from routelab.instances.sites.customers import Customers
from routelab.instances.sites.site import Site
from routelab.instances.streets import Watch
from routelab.instances.wording import listed, quoted

_FLEET = "The plan's fleet"
_GEOCODER_HINT = "--geocoder MAP|URL"
_MISSING = "missing-loads"
_MOOT = ("Columns carried", "Orders share an address", "No capacity limits", "Only the orders for")


class LaterList(NamedTuple):
    """The `stops` of a list, and the day's `fleet` with the skills that they call for."""

    stops: list[Stop]
    fleet: tuple[VehicleType, ...]
    has_ids: bool
    notes: list[str]
    let_go: tuple[str, ...]


def read_later(
    day: Instance,
    path: PathLike,
    choices: Choices,
    geocoder: Geocoder | None,
    known: Customers,
    watch: Watch,
) -> LaterList:
    """Return the orders of a file. With a `date` among the choices, undated orders are for it."""
    x, y = day.depots[0].place or (0.0, 0.0)
    asked, today = choices.date, _date(choices.date) or day.units.day
    choices = replace(
        choices,
        depot=f"{y:.7f},{x:.7f}" if day.geographic else f"{x},{y}",
        answers={**choices.answers, "capacity": "unlimited"},
        date="",
    )
    reading = replace(day.reading or ListReading(), headings=(), merge=False)
    choices = as_before(choices, reading) if _has_columns_of(reading, path, choices) else choices
    site = Site(reading=reading, customers=known)
    own = tables.open_tables(path, replace(choices, columns={}, units={}), site).stops
    found = tables.Tables(stops=_with_loads(own, day), fleet=_fleet_table(day)).with_choices(
        choices
    )
    outcome = tables.build(found, choices, geocoder=geocoder, watch=watch)
    if (read := outcome.instance) and _is_for_other_days(read, today):
        choices = replace(choices, date=asked or str(today or ""))
        if not choices.date:
            raise InputError("the orders are for several days", path, hint="--date DAY")
        outcome = tables.build(found, choices, geocoder=geocoder, watch=watch)
    if outcome.faults:
        raise tables.BadRows(outcome.faults)
    if isinstance(outcome.error, NoGeocoder):  # the day's roads cannot be changed here
        raise NoGeocoder(outcome.error.cause, outcome.error.file, hint=_GEOCODER_HINT)
    if outcome.error:
        raise outcome.error
    read = outcome.instance
    assert read is not None
    _check_alike(day, read, path)
    require_answers([*outcome.questions, *_about_loads(day, outcome.limits, choices, path)])

    scales, ranks = _scales(day, read, outcome.limits), _ranks(day, found.stops)
    stops = [
        replace(
            _on_its_day(stop, day, today),
            delivery=_amounts(stop.delivery, scales, len(day.loads)),
            pickup=_amounts(stop.pickup, scales, len(day.loads)),
            priority=ranks.get(_rank(stop, found.stops), stop.priority),
            status="",
            usual_route=0,
        )
        for stop in read.stops
    ]
    needed = frozenset[str]().union(*(stop.skills for stop in read.stops))
    fleet = tuple(
        replace(
            kind,
            skills=kind.skills | (its.skills & needed),
            category=kind.category or its.category,
        )
        for kind, its in zip(day.fleet, read.fleet, strict=True)
    )
    own_notes = (note for note in outcome.warnings if not note.startswith((_FLEET, *_MOOT)))
    notes = [note.replace(MAP_HINT, _GEOCODER_HINT) for note in own_notes]
    if any(stop.service for stop in day.stops) and not found.stops.columns("service"):
        notes.append("No column has a service time, so these visits take none.")
    if free := [name for name, limit in zip(read.loads, outcome.limits, strict=True) if not limit]:
        notes.append(
            f"The plan has no load such as {listed(map(quoted, free))}, so it is not counted."
        )
    return LaterList(stops, fleet, bool(found.stops.columns("id")), notes, read.let_go)


def _with_loads(table: Table, day: Instance) -> Table:
    """A column that is named as a load of the day is that load, whatever its few cells hold."""
    for k, name in enumerate(day.loads):
        is_delivered = any(stop.delivery[k] for stop in day.stops if stop.delivery)
        if name in table.unused and name not in table.chosen:
            table = table.with_role(name, "delivery" if is_delivered else "pickup")
    return table


def _has_columns_of(reading: ListReading, path: PathLike, choices: Choices) -> bool:
    """Whether a list is like the day's own, so that the answers about that one hold for it."""
    header = tables.open_tables(path, replace(choices, columns={}, units={})).stops.sheet.header
    return 2 * len(reading.columns.keys() & header) > len(header)


def _fleet_table(day: Instance) -> Table:
    """Return the vehicles as a table. Each has the same room, which only serves to match units."""
    fleet, special = day.fleet, (DAY_SKILL, VEHICLE_SKILL)
    skills = [", ".join(s for s in sorted(v.skills) if not s.startswith(special)) for v in fleet]
    columns = {
        "name": [kind.category or kind.name or f"type {k}" for k, kind in enumerate(fleet, 1)],
        "driver": [kind.driver for kind in fleet],
        "count": ["1"] * len(fleet),
        **({"skills": skills} if any(skills) else {}),
    }
    if day.units.clock and all(kind.shift_end - kind.shift_start < DAY for kind in fleet):
        columns["opens"] = [day.units.time(kind.shift_start % DAY) for kind in fleet]
        columns["closes"] = [day.units.time(kind.shift_end % DAY) for kind in fleet]
    roles = {f"vehicle {role}": role for role in columns} | dict.fromkeys(day.loads, "capacity")
    cells = [*columns.values(), *([f"{room:f}"] * len(fleet) for room in _rooms(day))]
    rows = tuple(Row(k, row) for k, row in enumerate(zip(*cells, strict=True), 2))
    sheet = Sheet(file=_FLEET, header=tuple(roles), rows=rows, decimal="point")
    table = Table(kind="fleet", sheet=sheet, roles=roles, chosen=frozenset(roles))
    units = {table.unit_key(k): unit for k, unit in day.load_units.items() if unit in LOAD_UNITS}
    return replace(table, units=units)


def _rooms(day: Instance) -> Iterator[float]:
    """Yield the largest capacity for each load, or else what all the orders come to."""
    for k in range(len(day.loads)):
        limits = [v.capacity[k] for v in day.fleet if v.capacity and v.capacity[k] < inf]
        room = max(limits, default=0.0) or sum(s.delivery[k] for s in day.stops if s.delivery)
        yield round(room, 6) or 1.0


def _date(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def _is_for_other_days(read: Instance, today: date | None) -> bool:
    several = any(skill.startswith(DAY_SKILL) for stop in read.stops for skill in stop.skills)
    return several or bool(today and read.units.day and read.units.day != today)


def _on_its_day(stop: Stop, day: Instance, today: date | None) -> Stop:
    """Move an order to today, in a plan that has several days."""
    skill = f"{DAY_SKILL}{today}"
    if not (today and day.units.day and any(skill in kind.skills for kind in day.fleet)):
        return stop
    seconds = (today - day.units.day).days * DAY
    release = stop.release and stop.release + seconds
    return replace(stop_later(stop, seconds), release=release, skills=stop.skills | {skill})


def _check_alike(day: Instance, read: Instance, path: PathLike) -> None:
    kinds = ["x and y", "latitudes and longitudes"]
    if read.geographic != day.geographic:
        cause = (
            f"the orders have {kinds[read.geographic]}, but the plan has {kinds[day.geographic]}"
        )
        raise InputError(cause, path)
    timed = any(stop.service or stop.opens or stop.closes < inf for stop in read.stops)
    if timed and read.units.clock != day.units.clock:
        whose = ["the orders' times", "the plan's times"]
        cause = (
            f"{whose[day.units.clock]} are on the clock, but {whose[read.units.clock]} have no unit"
        )
        raise InputError(cause, path)


def _about_loads(
    day: Instance, limits: Sequence[str], choices: Choices, path: PathLike
) -> Iterator[Question]:
    missing = [quoted(name) for name in day.loads if name not in limits]
    if missing and choices.answers.get(_MISSING) != "none":
        text = f"{path}: No column has the orders' {listed(missing)}, which the plan counts."
        yield Question.of(text, _MISSING, {"none": "They have none of that"})


def _scales(day: Instance, read: Instance, limits: Sequence[str]) -> dict[int, tuple[int, float]]:
    """Return for a load of the day the list's own, and the factor from the list's unit."""
    rooms, scales = [*_rooms(day)], {}
    for own, name in enumerate(limits):
        if name:
            k = day.loads.index(name)
            scales[k] = own, rooms[k] / read.fleet[0].capacity[own]
    return scales


def _amounts(
    amounts: tuple[float, ...], scales: Mapping[int, tuple[int, float]], count: int
) -> tuple[float, ...]:
    scaled = {k: float(f"{amounts[own] * by:.12g}") for k, (own, by) in scales.items() if amounts}
    return tuple(scaled.get(k, 0.0) for k in range(count)) if amounts else ()


def _rank(stop: Stop, table: Table) -> str:
    return "".join(stop.extra.get(column, "") for column in table.columns("priority"))


def _ranks(day: Instance, table: Table) -> dict[str, int]:
    """Return the priority that the day gives to each cell, as ranks count from a list's last."""
    return {rank: stop.priority for stop in day.stops if (rank := _rank(stop, table))}
