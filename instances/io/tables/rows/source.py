"""One table with its readers of places, times and ids."""

from collections.abc import Sequence
from typing import TypedDict

from routelab.instances.addresses.matches import Address
from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.looking_up import WITHOUT_COORDINATES, Finder, why_unplaced
from routelab.instances.io.tables.outcome import Lookup, Marker
from routelab.instances.io.tables.rows.addresses import AddressReader
from routelab.instances.io.tables.rows.durations import DurationReader
from routelab.instances.io.tables.rows.locating import Locator, are_degrees, has_places
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.timing import TimeReader
from routelab.instances.io.tables.rows.windows import WindowReader
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Place
from routelab.instances.model.parts import FoundAs

NO_PLACE = "It has no coordinates."


class Whereabouts(TypedDict):
    """The fields of a `Stop` that say where it is."""

    place: Place | None
    address: str
    found_as: FoundAs
    excluded: str


class Source:
    """`geographic` says whether X and Y are degrees. With None, the table's cells decide.

    `markers` has each place that was read, and `lookups` each address that the `finder` was asked
    for, by row. A job's pickup and a vehicle's end are under the negative of the row's number.
    `located` is whether the table has columns of coordinates, and `addressed` whether addresses may
    stand in for them.
    """

    def __init__(
        self,
        table: Table,
        choices: Choices,
        *,
        geographic: bool | None,
        swap: bool = False,
        finder: Finder | None = None,
    ) -> None:
        self.reader = Reader(table, choices)
        self.timer = TimeReader(self.reader)
        self.windows = WindowReader(self.timer)
        self.durations = DurationReader(self.timer)
        self.located = has_places(self.reader)
        self.addresses = AddressReader(self.reader)
        self.pickup_addresses = AddressReader(self.reader, "pickup_")
        self.addressed = bool(finder and self.addresses.column)
        if geographic is None:
            by_address = self.addressed and not self.reader.filled(self.reader.column("x"))
            geographic = by_address or (self.located and are_degrees(self.reader))
        self._finder = finder if geographic else None
        self.can_look_up = bool(self._finder and (self._finder.geocoder or choices.places))
        self.lookups: dict[int, Lookup] = {}
        self.locator = Locator(self.reader, geographic=geographic, swap=swap)
        self.pickup_locator = Locator(
            self.reader, geographic=geographic, swap=swap, prefix="pickup_"
        )
        self.markers: dict[int, Marker] = {}

    def label(self, row: Row) -> str:
        """Return what to call a row."""
        return self.reader.text(row, "name") or self.reader.text(row, "id") or f"row {row.number}"

    def look_up(
        self, rows: Sequence[Row], *, is_depot: bool = False, is_pickup: bool = False
    ) -> None:
        """Find the places of the rows that have no coordinates, all at once, for `place`."""
        addresses = self.pickup_addresses if is_pickup else self.addresses
        locator = self.pickup_locator if is_pickup else self.locator
        if not (self._finder and (addresses.column or self.reader.choices.places)):
            return
        wanted = [
            Lookup(
                kind=self.reader.table.kind,
                row=row.number,
                label=self.label(row),
                address=addresses.address(row),
                is_depot=is_depot,
                is_pickup=is_pickup,
            )
            for row in filter(locator.is_missing, rows)
        ]
        for lookup in self._finder.settled(wanted):
            self.lookups[-lookup.row if is_pickup else lookup.row] = lookup

    def look_up_cells(self, role: str, rows: Sequence[Row]) -> None:
        """Find the addresses that stand for a vehicle's `depot` or its `end`."""
        wanted = [
            Lookup(
                kind=self.reader.table.kind,
                row=row.number,
                label=f"{'End' if role == 'end' else 'Start'} of {self.label(row)}",
                address=Address(self.reader.text(row, role)),
                is_depot=True,
                is_end=role == "end",
            )
            for row in rows
        ]
        for lookup in self._finder.settled(wanted) if self._finder else ():
            self.lookups[-lookup.row if lookup.is_end else lookup.row] = lookup

    def whereabouts(self, row: Row, *, need_places: bool, is_pickup: bool = False) -> Whereabouts:
        """Read where a row's stop is, or its pickup. Without a place, the reason is `excluded`."""
        key = -row.number if is_pickup else row.number
        locator = self.pickup_locator if is_pickup else self.locator
        place, lookup = self._marked(key, row, locator, is_depot=False), self.lookups.get(key)
        address, why = (self.pickup_addresses if is_pickup else self.addresses).shown(row), ""
        if need_places and not place:
            if lookup and self._finder and self._finder.geocoder:
                why = why_unplaced(address, lookup.match)
            else:
                why = NO_PLACE
                self.reader.remark(row, WITHOUT_COORDINATES)
        found_as = lookup.found_as if lookup else ""
        return Whereabouts(place=place, address=address, found_as=found_as, excluded=why)

    def place(self, row: Row, *, is_depot: bool = False) -> Place | None:
        """Read a row's place, and mark it for the preview."""
        return self._marked(row.number, row, self.locator, is_depot=is_depot)

    def _marked(self, key: int, row: Row, locator: Locator, *, is_depot: bool) -> Place | None:
        lookup, addresses = (
            self.lookups.get(key),
            self.pickup_addresses if key < 0 else self.addresses,
        )
        if place := lookup.place if lookup else locator.place(row):
            self.markers[key] = Marker(
                kind=self.reader.table.kind,
                row=row.number,
                label=self.label(row),
                place=place,
                is_depot=is_depot,
                column=(lookup and addresses.column) or locator.column,
            )
        return place

    def ids(self, rows: Sequence[Row], stem: str = "") -> dict[int, str]:
        """Return each row's id. Without such a column it is its name, or else a count from 1."""
        reader = self.reader
        jobs = {row.number: reader.text(row, "job") for row in rows}
        if not reader.column("id") and all(jobs.values()) and len({*jobs.values()}) == len(rows):
            return jobs
        if reader.column("id"):
            return {row.number: reader.text(row, "id") or f"row {row.number}" for row in rows}
        names = {row.number: reader.text(row, "name") for row in rows}
        if all(names.values()) and len({*names.values()}) == len(rows):
            return names
        return {row.number: f"{stem}{count}" for count, row in enumerate(rows, 1)}
