"""Reads the stops, the depots and the fleet from their tables, and settles where the depot is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from routelab.instances.addresses.matches import Address
from routelab.instances.errors import InputError
from routelab.instances.io.sense.places import centre, kilometres
from routelab.instances.io.tables import reports
from routelab.instances.io.tables.across import rule_columns
from routelab.instances.io.tables.across.days import keep_one_day
from routelab.instances.io.tables.across.pairs import pair_rows, without_halves
from routelab.instances.io.tables.across.sites import Sites
from routelab.instances.io.tables.across.status import drop_closed_orders
from routelab.instances.io.tables.across.strays import check_places, swap_back
from routelab.instances.io.tables.at_site.fleet import as_at_site, ask_about_idle_capacities
from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.looking_up import (
    BY_ADDRESS,
    MAP_HINT,
    MAP_WOULD_PLACE,
    Finder,
    depot_note,
    doubt_of,
    exactness,
)
from routelab.instances.io.tables.opening import Tables, is_file
from routelab.instances.io.tables.outcome import Fault, Lookup, Marker, NoDepot
from routelab.instances.io.tables.rows import depots
from routelab.instances.io.tables.rows.fleet import FleetReader
from routelab.instances.io.tables.rows.loads import Load, find_loads
from routelab.instances.io.tables.rows.pickups import with_pickups
from routelab.instances.io.tables.rows.selection import as_shown, drop_inactive_rows
from routelab.instances.io.tables.rows.sizes import with_sizes
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.rows.stops import read_rows, remark_on_loads
from routelab.instances.io.tables.rows.straight import plane_metres
from routelab.instances.io.tables.rows.timing import Calendar, share_calendar
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.limits import MAX_DEPOTS, MAX_STOPS
from routelab.instances.model import Depot, Stop, VehicleType
from routelab.instances.wording import quoted

T = TypeVar("T")


class Parts:
    """`read` fills the attributes as far as it gets, with the rows that have no fault.

    `metres` is the length of the unit of distance, if it has one. `stops` and `fleet` are by the
    numbers of their rows; where a row has a whole job, its pickup is under the negative number.
    `dated_depots` is whether the depots' hours say their day.
    """

    def __init__(
        self, tables: Tables, choices: Choices, finder: Finder, *, need_places: bool
    ) -> None:
        self.tables, self.choices, self.need_places = tables, choices, need_places
        self.finder = finder
        self.sources: list[Source] = []
        self.geographic = True
        self.metres: float | None = None
        self.calendar = Calendar(True)
        self.loads: list[Load] = []
        self.stops: dict[int, Stop] = {}
        self.depots: list[Depot] = []
        self.fleet: dict[int, VehicleType] = {}
        self.fleet_table: Source | None = None
        self.dated_depots = False
        self.sites = Sites(are_needed=bool(choices.vehicles or choices.trips or tables.fleet))
        self._typed: Depot | None = None
        self._kept: tuple[Depot, ...] = ()
        self._typed_address: list[Lookup] = []

    def faults(self) -> tuple[Fault, ...]:
        """Return the faults, table by table and row by row."""
        each = (sorted(its.reader.faults, key=lambda fault: fault.row) for its in self.sources)
        return tuple(dict.fromkeys(fault for faults in each for fault in faults))

    def markers(self) -> tuple[Marker, ...]:
        """Return the places that were read."""
        markers = [marker for source in self.sources for marker in source.markers.values()]
        for depot in [self._typed] if self._typed else self._kept:
            if place := depot.place:
                label = depot.name or depot.id
                markers.append(
                    Marker(kind="depots", row=0, label=label, place=place, is_depot=True)
                )
        return tuple(markers)

    def lookups(self) -> tuple[Lookup, ...]:
        """Return the rows that have an address instead of coordinates, the typed depot first."""
        each = (sorted(its.lookups.values(), key=lambda its: its.row) for its in self.sources)
        return (*self._typed_address, *(lookup for lookups in each for lookup in lookups))

    def read(self) -> None:
        """Raise InputError for a problem of the whole. Faults in cells are only gathered."""
        table, label = self.tables.stops, self.tables.stops.sheet.label
        if len(table.rows) > MAX_STOPS + MAX_DEPOTS:
            raise InputError(f"{len(table.rows):,} rows are over the limit of {MAX_STOPS:,}", label)
        main = self._source(table, geographic=None, swap=self.choices.swap)
        self.geographic = main.locator.geographic
        if self.need_places and not (main.located or main.addressed):
            self.geographic = True
            reports.refuse_a_fleet(table)
            raise reports.no_places(table)
        if table.site and table.site.depots and not self.geographic:
            raise InputError("a site is for places on earth, but these stops have X and Y", label)
        chosen = "" if is_file(self.choices.depot) else self.choices.depot.strip()
        homes = self._partner(self.tables.depots)
        fleet = self.fleet_table = self._partner(self.tables.fleet)
        if self.choices.date:
            keep_one_day(self.sources, self.choices.date)
        drop_closed_orders(main.reader)
        self.loads = find_loads(main.reader, fleet.reader if fleet else None)
        stated = table.units.get("x") in ("m", "km")
        timers = [source.timer for source in self.sources]
        self.calendar = share_calendar(timers, clock=self.geographic or stated)
        if self.geographic or not main.located:
            self.metres = 1.0 if self.calendar.clock else None
        else:
            self.metres = plane_metres(main.reader, clock=self.calendar.clock)

        if self.geographic:
            swap_back(main)
        rows = self.sites.set_aside(main)
        marked = depots.marked_rows(main.reader, rows)
        own = depots.named_rows(main.reader, rows, chosen) if chosen else marked
        has_homes = fleet and (fleet.located or (fleet.addressed and fleet.can_look_up))
        kept = table.site.depots if table.site and not (chosen or homes) else ()
        if kept:
            own = depots.rows_at(main, rows, kept)
        elif not (own or chosen or homes or has_homes):
            own = depots.first_row(main, rows, need_places=self.need_places)
        taken = {row.number for row in (*marked, *own)}
        rows = [row for row in rows if row.number not in taken]
        self._read_stops(main, rows)
        if kept:
            self.depots, self._kept = list(kept), kept
        else:
            self._read_depots(main, homes, chosen, own, rows)
        bases = len(self.depots)
        if bases:
            self.sites.add_to(self.depots, self.stops.values(), table, need_places=self.need_places)
        used = {row.number for row in own}
        for row in marked:
            if row.number not in used or (homes and not chosen):
                main.reader.remark(row, "Marked as a depot, but the one given is used instead")
        if fleet:
            site = fleet.reader.table.site  # which says where each vehicle is based
            reader = FleetReader(
                fleet, self.depots, self.loads, metres=self.metres, one_depot=bool(chosen or site)
            )
            kinds = reader.read(bases)
            if site:
                kinds = as_at_site(kinds, site, self.depots)
                ask_about_idle_capacities(fleet.reader, self.loads)
            home = self.depots[0].place if self.geographic and self.depots else None
            self.fleet = _without_bad_rows(
                fleet, with_sizes(kinds, fleet.reader, main.reader, home)
            )
        if not bases:  # the vehicles' own places are the depots
            self.sites.add_to(self.depots, self.stops.values(), table, need_places=self.need_places)
        if self.geographic and self.need_places:
            self._check_places(main)
        self.stops = without_halves(self.stops)
        self._report_lookups()
        self._check_columns(main, rows)
        self._check(main, rows, fleet)

    def _read_stops(self, main: Source, rows: Sequence[Row]) -> None:
        stops = read_rows(main, rows, self.loads, need_places=self.need_places)
        stops = with_pickups(main, rows, stops, need_places=self.need_places)
        pair_rows(stops, main.reader)
        remark_on_loads(main.reader, stops, self.loads)
        for row in (row for row in rows if stops[row.number].job and stops[row.number].group):
            main.reader.fault(row, main.reader.column("group"), "makes an alternative of a job")
        self.stops = _without_bad_rows(main, stops)
        placed = any(stop.place for stop in stops.values())
        if self.need_places and main.lookups and not (placed or self.finder.geocoder):
            reports.refuse_a_fleet(self.tables.stops)
            raise reports.no_geocoder(self.tables.stops)

    def _report_lookups(self) -> None:
        for source in self.sources:
            lookups = [*source.lookups.values()]
            if not self.finder.geocoder:
                if not all(lookup.place for lookup in lookups):
                    source.reader.note(f"{MAP_WOULD_PLACE} ({MAP_HINT}).")
                lookups = [lookup for lookup in lookups if lookup.place]
            if lookups:
                source.reader.note(f"{BY_ADDRESS}: {exactness(lookups)}.")
        for note in (*map(depot_note, self._typed_address), *self.finder.notes()):
            self.sources[0].reader.note(note)

    def _source(self, table: Table, *, geographic: bool | None, swap: bool) -> Source:
        # Beside a matrix, addresses are only looked up if the user gives the means for it.
        is_wanted = self.need_places or self.finder.geocoder or self.choices.places
        table, finder = as_shown(table, self.choices), self.finder if is_wanted else None
        source = Source(table, self.choices, geographic=geographic, swap=swap, finder=finder)
        self.sources.append(source)
        drop_inactive_rows(source.reader)
        return source

    def _check_places(self, main: Source) -> None:
        for number in check_places(self.sources, self.markers()) & self.stops.keys():
            why = "It lies far from all the other stops."
            self.stops[number] = replace(self.stops[number], excluded=why)
        self.stops = _without_bad_rows(main, self.stops)

    def _check_columns(self, main: Source, stops: Sequence[Row]) -> None:
        tables = [
            rule_columns.Columns(source.reader, stops if source is main else source.reader.rows)
            for source in self.sources
        ]
        for columns in tables:
            columns.check(depots=len(self.depots))
        if self.fleet_table:
            rule_columns.check_shared(tables[0], tables[-1])
            rule_columns.check_unlimited(tables[0], tables[-1])

    def _partner(self, table: Table | None) -> Source | None:
        if table is None:
            return None
        source = self._source(table, geographic=self.geographic, swap=self._is_swapped(table))
        if source.reader.column("lat") and self.sources[0].located and not self.geographic:
            cause = "this has latitudes, but the stops have X and Y; if those are degrees, say so"
            raise InputError(cause, table.sheet.label, hint="--unit x=degrees")
        return source

    def _is_swapped(self, table: Table) -> bool:
        """With the stops swapped, another table follows if that brings it nearer to them."""
        if not (self.choices.swap and self.geographic):
            return self.choices.swap
        middles = []
        for its, swap in ((self.tables.stops, True), (table, False), (table, True)):
            source = Source(its, self.choices, geographic=True, swap=swap)
            places = list(filter(None, map(source.place, source.reader.rows[:100])))
            middles.append(centre(places) if places else None)
        stops, as_given, swapped = middles
        if stops and as_given and swapped:
            return kilometres(stops, swapped) < kilometres(stops, as_given)
        return bool(swapped)

    def _read_depots(
        self, main: Source, homes: Source | None, chosen: str, own: list[Row], stops: list[Row]
    ) -> None:
        source, rows = main, own
        if homes and not (chosen and own):
            source, stops = homes, []
            rows = self.sites.set_aside(homes)
            if chosen:
                rows = depots.named_rows(homes.reader, rows, chosen)
            elif homes.reader.column("kind"):
                rows = depots.marked_rows(homes.reader, rows)
            if rows and self.need_places and not (homes.located or homes.addressed):
                raise reports.no_places(homes.reader.table)
        if chosen and not rows:
            typed = depots.typed_depot(chosen, geographic=self.geographic)
            self._typed = typed or self._depot_at_address(chosen)
            self.depots = [self._typed]
            if homes:
                homes.reader.note("The depot that was typed or clicked is used instead.")
            return
        if len(rows) > MAX_DEPOTS:
            cause = f"{len(rows):,} depots are over the limit of {MAX_DEPOTS:,}"
            raise InputError(cause, source.reader.table.sheet.label)
        found = depots.read_depots(source, rows, stops, need_places=self.need_places)
        self.depots = list(_without_bad_rows(source, found).values())
        self.dated_depots = bool(source.timer.dated & found.keys())

    def _depot_at_address(self, text: str) -> Depot:
        cause = f"the depot {quoted(text)} is no LAT,LON, no file, and no row's id or name"
        if not self.geographic:
            raise NoDepot(cause)
        wanted = Lookup(kind="depots", row=0, label="Depot", address=Address(text), is_depot=True)
        [lookup] = self._typed_address = self.finder.settled([wanted])
        if lookup.place:
            return Depot(
                id="depot", name="Depot", place=lookup.place, address=text, found_as=lookup.found_as
            )
        if lookup.match.candidates:
            cause = f"the depot's address {quoted(text)} {doubt_of(lookup.match)}"
        else:
            cause += f"; as an address, it {doubt_of(lookup.match)}"
        raise NoDepot(cause, hint="--depot LAT,LON" if self.finder.geocoder else MAP_HINT)

    def _check(self, main: Source, rows: Sequence[Row], fleet: Source | None) -> None:
        if (
            self.faults()
            and not self.choices.skip_bad_rows
            and (self.depots or self._has_bad_depot())
        ):
            return
        table, label = self.tables.stops, self.tables.stops.sheet.label
        if not rows and self.depots:
            cause = "this lists depots but no stops; open a stop list, and give this as its depots"
            raise InputError(cause, label, hint="--depot FILE")
        if not self.depots:
            reports.refuse_a_fleet(table)
            raise NoDepot(
                "there is no depot: give its place or address, the id or name of its row or a "
                "table of depots, or mark its row as 'depot' in a column 'kind'",
                label,
                hint="--depot LAT,LON, --depot ADDRESS, --depot NAME or --depot FILE",
            )
        if not self.stops:
            raise InputError("no stop is left", label)
        if fleet and not self.fleet:
            raise InputError("no vehicle is left", fleet.reader.table.sheet.label)
        if all(stop.excluded for stop in self.stops.values()):
            cause = f"no stop has coordinates in {quoted(main.locator.column)}, or an address"
            if lost := next((its for its in main.lookups.values() if not its.place), None):
                first = f"that in row {lost.row} {doubt_of(lost.match)}"
                cause = f"no stop can be placed by its address; {first}"
            elif not main.located:
                cause = f"no stop has an address in {quoted(main.addresses.column)}"
            raise InputError(cause, label)

    def _has_bad_depot(self) -> bool:
        main = self.sources[0].reader
        marked = {row.number for row in depots.marked_rows(main, main.rows)}
        return any(fault.kind != "stops" or fault.row in marked for fault in self.faults())


def _without_bad_rows(source: Source, by_row: dict[int, T]) -> dict[int, T]:
    bad = source.reader.bad_rows()
    return {number: item for number, item in by_row.items() if abs(number) not in bad}
