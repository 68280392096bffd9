"""From tables with roles to an instance."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from routelab.instances._wording import counted, listed, quoted
from routelab.instances.errors import InputError, blaming
from routelab.instances.files import PathLike
from routelab.instances.model import Instance
from routelab.instances.tables import reports
from routelab.instances.tables.choices import Choices
from routelab.instances.tables.fleet import as_chosen, default_fleet
from routelab.instances.tables.locating import strays
from routelab.instances.tables.merging import merged
from routelab.instances.tables.opening import Tables, open_tables
from routelab.instances.tables.outcome import BadRows, Outcome
from routelab.instances.tables.parts import NoDepot, Parts
from routelab.instances.tables.stops import repeats, told_apart
from routelab.instances.tables.straight import straight_lines
from routelab.instances.tables.table import Table
from routelab.instances.units import DAY, Units

_DEFAULTS = Choices()


def read_stops(
    path: PathLike, choices: Choices = _DEFAULTS, *, need_places: bool = True
) -> Instance:
    """Read a stop list. Without `need_places`, a matrix is to follow and rows may lack a place."""
    outcome = build(open_tables(path, choices), choices, need_places=need_places)
    if outcome.faults:
        raise BadRows(outcome.faults)
    if outcome.instance is None:
        raise InputError(outcome.problem)
    return outcome.instance


def build(tables: Tables, choices: Choices = _DEFAULTS, *, need_places: bool = True) -> Outcome:
    """Read every row, and return the instance or all that is in its way. Nothing is raised."""
    parts = Parts(tables, choices, need_places=need_places)
    instance, problem, needs_depot = None, "", False
    warnings: list[str] = []
    mergeable = 0
    try:
        parts.read()
        if not parts.faults() or choices.skip_bad_rows:
            instance = _instance(parts, warnings)
            with blaming(tables.stops.sheet.label):
                instance = _with_nights(instance, warnings)
                instance, mergeable = _with_merges(instance, choices.merge, warnings)
    except InputError as error:
        instance, problem, needs_depot = None, str(error), isinstance(error, NoDepot)
    readers = [source.reader for source in parts.sources]
    markers = parts.markers()
    warnings += strays(markers) if parts.geographic else []
    faults = parts.faults()
    if choices.skip_bad_rows and faults:
        warnings.append(f"Bad rows are left out: {listed(map(str, faults), 20)}.")
    asked, unused = [], []
    for reader in readers:
        warnings += _labelled(reader.table, reader.notes() + reports.column_warnings(reader))
        asked += _labelled(reader.table, list(map(str, reader.questions.values())))
        unused += _labelled(reader.table, reports.unused_note(reader.table))
    given = filter(None, (tables.stops, tables.depots, tables.fleet))
    return Outcome(
        instance=instance and replace(instance, notes=(*warnings, *asked, *unused)),
        problem=problem,
        needs_depot=needs_depot,
        faults=() if choices.skip_bad_rows and instance else faults,
        questions=tuple(question for reader in readers for question in reader.questions.values()),
        warnings=tuple(warnings),
        unused={table.kind: table.unused for table in given},
        markers=markers,
        geographic=parts.geographic,
        loads=tuple(load.name for load in parts.loads),
        mergeable=mergeable,
    )


def _labelled(table: Table, notes: Sequence[str]) -> list[str]:
    """Say which file or sheet a note is about, unless it is the stop list."""
    sheet = table.sheet
    label = "" if table.kind == "stops" else f"{sheet.name or Path(sheet.file).name}: "
    return [label + note for note in notes]


def _instance(parts: Parts, notes: list[str]) -> Instance:
    choices, table = parts.choices, parts.tables.stops
    loads = [load.name for load in parts.loads]
    if choices.capacity and not loads:
        unused = f"; unused are {listed(map(quoted, table.unused), 30)}" * bool(table.unused)
        cause = (
            f"the capacity has nothing to limit: name the loads with --column delivery=NAME{unused}"
        )
        raise InputError(cause, table.sheet.label)
    if choices.vehicles is not None and choices.vehicles < 1:
        raise InputError(f"the number of vehicles must be 1 or more, not {choices.vehicles}")
    notes += repeats(parts.stops)
    depots, stops = told_apart(parts.depots), told_apart(list(parts.stops.values()))
    fleet = parts.fleet or default_fleet(depots, choices.vehicles)
    fleet = as_chosen(fleet, choices, loads, from_table=bool(parts.fleet))
    needed = frozenset[str]().union(*(stop.skills for stop in stops))
    if needed and not (parts.tables.fleet and parts.tables.fleet.columns("skills")):
        fleet = [replace(kind, skills=needed) for kind in fleet]
        notes.append(f"No fleet table lists skills, so every vehicle has {listed(sorted(needed))}.")
    limited = {k for kind in fleet for k, limit in enumerate(kind.capacity) if limit < inf}
    if free := [quoted(name) for k, name in enumerate(loads) if k not in limited]:
        notes.append(f"No capacity limits {listed(free)} (--capacity).")
    if not parts.fleet and choices.vehicles and len(depots) > 1:
        notes.append(f"The {counted(choices.vehicles, 'vehicle')} are shared out among the depots.")
    used = {depot for kind in fleet for depot in (kind.start, kind.end)}
    if idle := [quoted(depot.id) for at, depot in enumerate(depots) if at not in used]:
        notes.append(f"No vehicle is based at {listed(idle)}.")
    places = [depot.place for depot in depots] + [stop.place for stop in stops]
    travel = straight_lines(places, choices, geographic=parts.geographic, metres=parts.metres)
    units = Units(clock=parts.calendar.clock, metres=parts.metres == 1, day=parts.calendar.day)
    with blaming(table.sheet.label):
        return Instance(
            name=Path(table.sheet.file).stem,
            depots=tuple(depots),
            stops=tuple(stops),
            fleet=tuple(fleet),
            travel=travel,
            loads=tuple(loads),
            geographic=parts.geographic,
            units=units,
        )


def _with_nights(instance: Instance, notes: list[str]) -> Instance:
    """On a shift from 22:00 to 6:00, a window from 1:00 to 3:00 means the next morning."""
    if not instance.units.clock or instance.units.day:
        return instance
    homes = [(kind, instance.depots[kind.start]) for kind in instance.fleet]
    start = min(max(kind.shift_start, depot.opens) for kind, depot in homes)
    end = max(min(kind.shift_end, depot.closes) for kind, depot in homes)
    late = {s.id for s in instance.stops if s.closes < start and s.opens + DAY < end < 2 * DAY}
    if not late:
        return instance
    notes.append(f"The shift runs past midnight, so {listed(sorted(late))} fall on the next day.")
    stops = (
        replace(stop, opens=stop.opens + DAY, closes=stop.closes + DAY) if stop.id in late else stop
        for stop in instance.stops
    )
    return replace(instance, stops=tuple(stops))


def _with_merges(instance: Instance, merge: bool, notes: list[str]) -> tuple[Instance, int]:
    """Return the instance, merged if that is asked for, and how many visits merging saves."""
    visits = merged(instance.stops, instance.fleet)
    if not (saved := len(instance.stops) - len(visits)):
        return instance, 0
    if not merge:
        notes.append(
            f"Orders share an address; merging them saves {counted(saved, 'visit')} (--merge)."
        )
        return instance, saved
    notes.append(f"Orders at one address are merged, which saves {counted(saved, 'visit')}.")
    assert instance.travel.points is not None
    homes = instance.travel.points[: len(instance.depots)].tolist()
    points = homes + [visit.place or homes[0] for visit in visits]
    travel = replace(instance.travel, points=np.array(points))
    return replace(instance, stops=tuple(told_apart(visits)), travel=travel), saved
