"""Rows for unloading and reloading sites. Each becomes a depot at which no vehicle is based."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.rows import depots
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import Depot, Stop, VehicleType
from routelab.instances.questions import Answer
from routelab.instances.wording import listed, quoted

_UNLOADING, _RELOADING = "unloading site", "reloading site"


class Sites:
    """`indices` are the sites' places among the depots, once they are read.

    A fleet without a limit has no need of a site, as another vehicle does the next trip.
    """

    def __init__(self, *, are_needed: bool) -> None:
        self.indices: list[int] = []
        self._are_needed = are_needed
        self._found: list[tuple[Source, str, list[Row], list[Row]]] = []
        self._time, self._only_unload = 0.0, True

    def set_aside(self, source: Source) -> list[Row]:
        """Return a table's rows of stops and depots, and keep the others."""
        rows, others = depots.ordinary_rows(source.reader)
        marked = {*depots.marked_rows(source.reader, rows)} if others else set()
        stops = [row for row in rows if row not in marked and source.reader.table.kind == "stops"]
        self._found += [(source, kind, its, stops) for kind, its in others.items()]
        return rows

    def add_to(
        self, homes: list[Depot], stops: Iterable[Stop], table: Table, *, need_places: bool
    ) -> None:
        """Append the sites that a plan can use to the depots, and report the other rows.

        `table` is the stop list.
        """
        delivers = any(any(stop.delivery) and not stop.job for stop in stops)
        for source, kind, rows, others in self._found:
            reader = source.reader
            labels = listed(f"{quoted(source.label(row))} in row {row.number}" for row in rows)
            has_load = any(depots.has_load(reader, row) for row in rows)
            if kind == "break":
                reader.cannot_honour("breaks", "breaks at a place of their own", labels)
            elif not (self._are_needed or has_load):
                why = "as vehicles are not limited"
                reader.note(f"{kind.capitalize()}s are not needed, {why}: {labels}.")
            elif has_load or kind not in (_UNLOADING, _RELOADING):
                reader.cannot_honour("reloads", f"{kind}s{' with a load' * has_load}", labels)
            elif kind == _UNLOADING and delivers:
                rule = "unloading sites beside deliveries"
                reader.cannot_honour("reloads", rule, labels, *_collecting(table))
            else:
                found = depots.read_depots(
                    source, rows, others, need_places=need_places, sites=True
                )
                sound = [found[number] for number in found if number not in reader.bad_rows()]
                there = {depot.place for depot in homes if table.site}  # it has them already
                sound = [depot for depot in sound if depot.place not in there]
                self.indices += range(len(homes), len(homes) + len(sound))
                homes += sound
                self._note_times(source, rows)
                self._only_unload &= kind == _UNLOADING
                last = " The last load stays on board to the route's end." * (kind == _UNLOADING)
                reader.note(f"{kind.capitalize()}s between trips: {labels}.{last}")

    def _note_times(self, source: Source, rows: Sequence[Row]) -> None:
        times = {source.durations.read(row, "service") or 0.0 for row in rows}
        self._time = max(self._time, *times)
        if len(times) > 1:
            source.reader.note("Each site takes as long as the slowest of them.")

    def used_by(self, kind: VehicleType, *, trips_are_given: bool) -> VehicleType:
        """Return a vehicle type that uses the sites, as far as its own row is silent."""
        if not self.indices:
            return kind
        home = () if self._only_unload else (kind.start,)
        return replace(
            kind,
            trips=kind.trips if trips_are_given else None,
            reload_time=kind.reload_time or self._time,
            reload_depots=kind.reload_depots or (*home, *self.indices),
        )


def _collecting(table: Table) -> list[Answer]:
    """Return the answer that every load is collected, as waste is, unless the list says which."""
    if table.columns("pickup") or table.columns("kind"):
        return []
    return [table.giving("pickup", *table.columns("delivery"), label="The loads are collected")]
