"""From tables with roles to an instance."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from routelab.instances.addresses.matches import Geocoder
from routelab.instances.errors import InputError, blaming
from routelab.instances.io.files import PathLike
from routelab.instances.io.tables import reports
from routelab.instances.io.tables.across.allowed import with_allowed_vehicles
from routelab.instances.io.tables.across.by_type import with_times_by_type
from routelab.instances.io.tables.across.days import Days
from routelab.instances.io.tables.across.merging import merged
from routelab.instances.io.tables.across.profiles import check_profiles
from routelab.instances.io.tables.across.today import with_todays_routes
from routelab.instances.io.tables.at_site.choices import reading_of
from routelab.instances.io.tables.at_site.columns import heading_questions
from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.columns.vocabulary import matches
from routelab.instances.io.tables.looking_up import Finder
from routelab.instances.io.tables.opening import Tables, open_tables, paste_tables
from routelab.instances.io.tables.outcome import BadRows, Outcome
from routelab.instances.io.tables.parts import Parts
from routelab.instances.io.tables.rows.fleet import as_chosen, default_fleet, has_costs
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.selection import layout_questions
from routelab.instances.io.tables.rows.skills import equipped
from routelab.instances.io.tables.rows.stops import check_priorities, repeats, with_unique_ids
from routelab.instances.io.tables.rows.straight import straight_travel
from routelab.instances.io.tables.sheets.merged_amounts import with_merged_amounts
from routelab.instances.io.tables.unit_columns import with_unit_columns
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.units import Units
from routelab.instances.questions import Question, require_answers, rule_questions
from routelab.instances.sites.site import Site
from routelab.instances.streets import Watch, unwatched
from routelab.instances.wording import counted, listed, quoted

_DEFAULTS = Choices()


def read_stops(
    path: PathLike,
    choices: Choices = _DEFAULTS,
    *,
    site: Site | None = None,
    pasted: str | None = None,
    need_places: bool = True,
    profiles: Collection[str] = (),
    on_map: bool = False,
    geocoder: Geocoder | None = None,
    watch: Watch = unwatched,
) -> Instance:
    """Read a stop list. Without `need_places`, a matrix is to follow and rows may lack a place.

    `profiles` names those whose matrices are to follow, with "" for the usual one. `on_map`
    says that the roads of a map are to follow. The `geocoder` places rows without coordinates.
    A list that is `pasted` stands in for the file.
    """
    tables = (
        open_tables(path, choices, site) if pasted is None else paste_tables(pasted, choices, site)
    )
    require_answers(_layout_questions(_prepared(tables, choices), choices))
    outcome = build(
        tables,
        choices,
        need_places=need_places,
        profiles=profiles,
        on_map=on_map,
        geocoder=geocoder,
        watch=watch,
    )
    if outcome.faults:
        raise BadRows(outcome.faults)
    if outcome.error:
        raise outcome.error
    assert outcome.instance is not None
    require_answers(outcome.questions)
    return outcome.instance


def build(
    tables: Tables,
    choices: Choices = _DEFAULTS,
    *,
    need_places: bool = True,
    profiles: Collection[str] = (),
    on_map: bool = False,
    geocoder: Geocoder | None = None,
    watch: Watch = unwatched,
) -> Outcome:
    """Read every row, and return the instance or its faults and questions.

    Nothing is raised but what `watch` raises. For several calls, give a `Remembering` geocoder.
    """
    tables = _prepared(tables, choices)
    parts = Parts(tables, choices, Finder(geocoder, choices.places, watch), need_places=need_places)
    instance, problem = None, None
    warnings: list[str] = []
    mergeable = 0
    try:
        parts.read()
        if not parts.faults() or choices.skip_bad_rows:
            instance = _instance(parts, warnings)
            if parts.fleet_table:
                given = profiles or [""] * (not need_places)
                check_profiles(instance.fleet, parts.fleet_table.reader, given, on_map=on_map)
            with blaming(tables.stops.sheet.label):
                instance, mergeable = _with_merges(instance, choices.merge, warnings)
    except InputError as error:
        instance, problem = None, error
    readers = [source.reader for source in parts.sources]
    faults = parts.faults()
    if choices.skip_bad_rows and faults:
        warnings.append(f"Bad rows are left out: {listed(map(str, faults), 20)}.")
    unused, questions = [], _layout_questions(tables, choices)
    for reader in readers:
        _ask_doubts(reader, parts)
        warnings += _labelled(reader.table, reader.notes())
        unused += _labelled(
            reader.table, reports.unused_notes(reader.table, choices, reader.also_read)
        )
        questions += reader.questions.values()
    unmet = [rule for reader in readers for rule in reader.unmet]
    let_go, lookups = tuple(map(str, unmet)), parts.lookups()
    if instance:
        fleet = parts.fleet_table.reader if parts.fleet_table else None
        reading = reading_of(
            tables.stops, fleet, choices, parts.loads, (rule.key for rule in unmet)
        )
        instance = replace(instance, notes=(*warnings, *unused), let_go=let_go, reading=reading)
    return Outcome(
        instance=instance,
        error=problem,
        faults=() if choices.skip_bad_rows and instance else faults,
        questions=(*questions, *rule_questions(unmet, choices.let_go)),
        warnings=tuple(warnings),
        unused={kind: table.unused for kind, table in tables.by_kind.items()},
        markers=parts.markers(),
        geographic=parts.geographic,
        loads=tuple(load.name for load in parts.loads),
        limits=tuple(load.capacity for load in parts.loads),
        mergeable=mergeable,
        lookups=lookups,
        needs_geocoder=not (geocoder or all(lookup.place for lookup in lookups)),
    )


def _prepared(tables: Tables, choices: Choices) -> Tables:
    """Return the tables with shared columns linked, and merged amounts and units resolved."""
    answer = choices.answers.get("merged", "")
    found = {
        kind: with_unit_columns(
            replace(table, sheet=with_merged_amounts(table.sheet, table.roles, answer))
        )
        for kind, table in tables.with_choices(_DEFAULTS).by_kind.items()
    }
    return Tables.of(found)


def _layout_questions(tables: Tables, choices: Choices) -> list[Question]:
    own = [its for table in tables.by_kind.values() for its in layout_questions(table, choices)]
    return own or heading_questions(tables.stops, choices)


def _ask_doubts(reader: Reader, parts: Parts) -> None:
    """Ask about the guessed roles, but not where the answer could not change the plan."""
    table = reader.table
    moot = set() if parts.choices.capacity or parts.fleet_table else {"delivery"}
    moot |= set() if parts.lookups() else {"address"}
    # Stops that were the wrong way round would lie far from a depot that is given apart.
    if table.kind != "stops" or any(marker.kind != "stops" for marker in parts.markers()):
        named = any(matches(name, table.kind) for name in reader.columns("lat"))
        moot |= set() if named else {"lat"}
    for doubt in (doubt for doubt in table.doubts if doubt.role not in moot):
        answers = [table.giving(doubt.role, name, label=quoted(name)) for name in doubt.columns]
        answers += [table.giving(doubt.role, label="No column")] * doubt.optional
        reader.ask(doubt.text, *answers)


def _labelled(table: Table, notes: Sequence[str]) -> list[str]:
    """Say which file or sheet a note is about, unless it is the stop list."""
    sheet = table.sheet
    label = "" if table.kind == "stops" else f"{sheet.name or Path(sheet.file).name}: "
    return [label + note for note in notes]


def _instance(parts: Parts, notes: list[str]) -> Instance:
    choices, table = parts.choices, parts.tables.stops
    loads = [load.name for load in parts.loads]
    if choices.capacity and not loads:
        unused = f"; unused are {listed(map(quoted, table.unused), 30)}" if table.unused else ""
        cause = f"the capacity has nothing to limit, as no column is a load{unused}"
        raise InputError(cause, table.sheet.label, hint="--column delivery=NAME")
    if choices.vehicles is not None and choices.vehicles < 1:
        raise InputError(f"the number of vehicles must be 1 or more, not {choices.vehicles}")
    notes += repeats(parts.stops)
    fleet = _with_rules(parts)
    depots, stops = with_unique_ids(parts.depots), with_unique_ids(list(parts.stops.values()))
    limited = {k for kind in fleet for k, limit in enumerate(kind.capacity) if limit < inf}
    if free := [quoted(name) for k, name in enumerate(loads) if k not in limited]:
        notes.append(f"No capacity limits {listed(free)} (--capacity).")
    if not parts.fleet and choices.vehicles and len(depots) - len(parts.sites.indices) > 1:
        notes.append(f"The {counted(choices.vehicles, 'vehicle')} are shared out among the depots.")
    used = {depot for kind in fleet for depot in (kind.start, kind.end, *kind.reloads_at)}
    if idle := [quoted(depot.id) for at, depot in enumerate(depots) if at not in used]:
        notes.append(f"No vehicle is based at {listed(idle)}.")
    places = [depot.place for depot in depots] + [stop.place for stop in stops]
    travel = straight_travel(places, choices, geographic=parts.geographic, metres=parts.metres)
    units = Units(clock=parts.calendar.clock, metres=parts.metres == 1, day=parts.calendar.day)
    with blaming(table.sheet.label):
        return Instance(
            name=Path(table.sheet.file).stem,
            depots=tuple(depots),
            stops=tuple(stops),
            fleet=tuple(fleet),
            travel=travel,
            loads=tuple(loads),
            load_units={load.name: load.unit for load in parts.loads if load.unit},
            note_columns=tuple(name for name, role in table.roles.items() if role == "note"),
            geographic=parts.geographic,
            units=units,
        )


def _with_rules(parts: Parts) -> list[VehicleType]:
    """Apply the rules that tie stops to vehicles and days, and return the fleet."""
    choices, stops, main, source = parts.choices, parts.stops, parts.sources[0], parts.fleet_table
    table = source.reader if source else None
    bases = parts.depots[: len(parts.depots) - len(parts.sites.indices)]
    kinds = [*parts.fleet.values()] or default_fleet(bases, choices.vehicles)
    limited = bool(table and (table.column("trips") or table.table.site))
    kinds = [parts.sites.used_by(kind, trips_are_given=limited) for kind in kinds]
    kinds = _priced(kinds, parts)
    kinds = as_chosen(kinds, choices, parts.loads, from_table=bool(parts.fleet))
    kinds = equipped(kinds, stops.values(), main.reader, table)
    fleet = dict(zip(parts.fleet or range(len(kinds)), kinds, strict=True))
    with_allowed_vehicles(stops, fleet, main.reader, table)
    with_times_by_type(stops, fleet, main, table)
    if all(kind.count is not None for kind in kinds):  # otherwise no stop yields to another
        check_priorities(main.reader)
    days = Days(main, stops, source, parts.calendar)
    daily = days.apply(stops, fleet, parts.depots, dated_depots=parts.dated_depots)
    with_todays_routes(stops, fleet, daily, main.reader, table)
    return daily


def _priced(kinds: list[VehicleType], parts: Parts) -> list[VehicleType]:
    """Prizes and lateness are weighed against kilometres, and not metres, if no cost is given."""
    stops, table = parts.stops.values(), parts.fleet_table
    if not parts.metres or (table and has_costs(table.reader)):
        return kinds
    if table and table.reader.table.site and any(kind.distance_cost != 1 for kind in kinds):
        return kinds
    if all(stop.prize is None and stop.late_cost is None for stop in stops):
        return kinds
    text = "No fleet table gives costs, so prizes and lateness are weighed against 1 per km."
    parts.sources[0].reader.note(text)
    return [replace(kind, distance_cost=parts.metres / 1000) for kind in kinds]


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
    if any(stop.today for stop in instance.stops):
        notes.append("In today's routes, a merged visit stands where its largest order does.")
    assert instance.travel.points is not None
    homes = instance.travel.points[: len(instance.depots)].tolist()
    points = homes + [visit.place or homes[0] for visit in visits]
    travel = replace(instance.travel, points=np.array(points))
    return replace(instance, stops=tuple(with_unique_ids(visits)), travel=travel), saved
