"""A list for several days: each order goes on its day, and the fleet is there on each."""

from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import date, timedelta
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.io.tables.across.shifting import depot_daily, stop_later, vehicle_later
from routelab.instances.io.tables.cells.dates import Day, parse_day
from routelab.instances.io.tables.rows.depots import marked_rows
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.rows.timing import Calendar
from routelab.instances.io.tables.sheets.sheet import Row
from routelab.instances.model import DAY_SKILL, Depot, Stop, VehicleType, open_during
from routelab.instances.model.units import DAY
from routelab.instances.wording import listed, quoted

_NIGHT = 4 * 3600
"""Seconds between one stop's window and the next day's, from which a night may lie between."""


def keep_one_day(sources: Sequence[Source], text: str) -> None:
    """Leave out the rows of every other day than the one that the user chose."""
    main = sources[0]
    try:
        wanted = parse_day(text, main.timer.date_order)
    except ValueError as error:
        raise InputError(f"the date {quoted(text)} {error}") from None
    for source in sources:
        reader = source.reader
        depots = {*marked_rows(reader, reader.rows)} if source is main else set()
        days = _days(source, [row for row in reader.rows if row not in depots], stamps=True)
        if source is main and wanted not in days.values():
            known = listed(sorted(map(str, {*days.values()}))) or "none"
            raise InputError(f"no order is for {wanted}; the days are {known}", reader.table.title)
        reader.rows = [row for row in reader.rows if days.get(row.number, wanted) == wanted]
    main.reader.note(f"Only the orders for {wanted} are planned.")


def working_hours(
    fleet: Sequence[VehicleType], depots: Sequence[Depot]
) -> list[tuple[float, float]]:
    """Return when each vehicle type can leave at the earliest, and must be back."""
    return [
        (
            max(kind.shift_start, depots[kind.start].opens),
            min(kind.shift_end, inf if kind.end is None else depots[kind.end].closes),
        )
        for kind in fleet
    ]


class Days:
    """Puts stops and vehicle types, each by its row's number, on their days.

    A time without a date has been read as if it were on the first day.
    """

    def __init__(
        self, main: Source, stops: Container[int], table: Source | None, calendar: Calendar
    ) -> None:
        self.main, self.table, self.first = main, table, calendar.day
        self.of_stops = _days(main, [row for row in main.reader.rows if row.number in stops])
        self.of_stops |= {-row: day for row, day in self.of_stops.items() if -row in stops}
        self.of_fleet = _days(table, table.reader.rows) if table else {}

    def apply(
        self,
        stops: dict[int, Stop],
        fleet: dict[int, VehicleType],
        depots: list[Depot],
        *,
        dated_depots: bool,
    ) -> list[VehicleType]:
        """Change the stops and the depots in place, and return the fleet of all the days."""
        stamped = self.table.timer.dated if self.table else set()
        if not (stamped or dated_depots):
            hours = working_hours([*fleet.values()], depots)
            begins, ends = min(its[0] for its in hours), max(its[1] for its in hours)
            self._past_midnight(stops, begins, ends)
            self.of_stops = self._stamped_days(stops, begins, ends) | self.of_stops
        ordered = {self.of_stops[number] for number in stops if number in self.of_stops}
        days = sorted(
            ordered | {*self.of_fleet.values()}, key=lambda day: (self._from(day), str(day))
        )
        if len(days) < 2 and not any(map(self._from, days)):
            return [*fleet.values()]
        for number, stop in stops.items():
            if (day := self.of_stops.get(number)) is not None:
                timer, start = self.main.timer, self._from(day)
                stop = stop if number in timer.dated else stop_later(stop, start)
                if stop.release and number not in timer.dated_releases:
                    stop = replace(stop, release=stop.release + start)
                stops[number] = replace(stop, skills=stop.skills | {_skill(day)})
        daily = [replace(d, opens=0.0, closes=inf) for d in depots] if dated_depots else depots[:]
        kinds = []
        for (number, kind), shift in zip(
            fleet.items(), working_hours([*fleet.values()], daily), strict=True
        ):
            if number in stamped:
                kinds.append(replace(kind, skills=kind.skills.union(map(_skill, days))))
                continue
            for day in [self.of_fleet[number]] if number in self.of_fleet else days:
                later = vehicle_later(kind, shift, self._from(day))
                name, skills = f"{kind.name}, {day}", kind.skills | {_skill(day)}
                kinds.append(replace(later, name=name, skills=skills))
        if not dated_depots:
            depots[:] = _on_each_day(depots, kinds, {*map(self._from, days)})
        self.main.reader.note(f"Each day has routes of its own: {listed(map(str, days))} (--date).")
        return sorted(kinds, key=lambda kind: kind.shift_start // DAY)

    def _from(self, day: Day) -> float:
        """Return the seconds at which a day begins. A day without a date begins at 0."""
        return (day - self.first).days * DAY if isinstance(day, date) and self.first else 0.0

    def _past_midnight(self, stops: dict[int, Stop], begins: float, ends: float) -> None:
        """On a shift from 22:00 to 6:00, a window from 1:00 to 3:00 means the next morning."""
        late, timer = [], self.main.timer

        def is_next_day(opens: float, closes: float) -> bool:
            return closes < begins and opens + DAY < ends < 2 * DAY

        for number, stop in stops.items():
            if number not in timer.dated and any(is_next_day(*its) for its in stop.windows):
                late.append(number)
                windows = (
                    (opens + DAY, closes + DAY) if is_next_day(opens, closes) else (opens, closes)
                    for opens, closes in stop.windows
                )
                stop = replace(stop, **open_during(windows))
            undated = stop.release and number not in timer.dated_releases
            if undated and is_next_day(stop.release, stop.release):
                late += [number] * (number not in late[-1:])
                stop = replace(stop, release=stop.release + DAY)
            stops[number] = stop
        if late:
            ids = listed(sorted(stops[number].id for number in late))
            falls = "fall" if len(late) > 1 else "falls"
            self.main.reader.note(
                f"The shift runs past midnight, so {ids} {falls} on the next day."
            )

    def _stamped_days(self, stops: dict[int, Stop], begins: float, ends: float) -> dict[int, Day]:
        """Return the days of the stops whose windows say them, if a route is to keep to one."""
        dated = {number: stops[number] for number in self.main.timer.dated if number in stops}
        turn = begins if DAY < ends < inf else 0.0  # a night shift's day lasts until the next one
        counts = {}
        for number, stop in dated.items():
            first = (stop.opens - turn) // DAY
            if stop.closes - stop.opens <= DAY:
                counts[number] = int(
                    max(first, (stop.opens + stop.closes - 2 * turn) // (2 * DAY), 0)
                )
            elif ends < inf and first > 0:
                counts[number] = int(first)
        if not any(counts.values()) or (
            ends == inf and not self._keeps_days_apart([*dated.values()])
        ):
            return {}
        first_day = self.first or date.min
        self.first = first_day
        return {number: first_day + timedelta(count) for number, count in counts.items()}

    def _keeps_days_apart(self, stops: Sequence[Stop]) -> bool:
        """Ask whether a route may last for days, since no working hours say so."""
        opens, closes = max(stop.opens for stop in stops), min(stop.closes for stop in stops)
        if not self.first or opens - closes < _NIGHT:
            return False
        text = f"The windows fall on several days, from {self.first} on."
        labels = {
            "apart": "each day has routes of its own",
            "together": "a route may last for days",
        }
        return self.main.reader.settle("days", text, labels) == "apart"


def _on_each_day(
    depots: Sequence[Depot], fleet: Sequence[VehicleType], starts: set[float]
) -> list[Depot]:
    """A depot's hours are in each day's shifts, but for its gaps and the reloads of others."""
    visited = {at for kind in fleet for at in kind.reloads_at if not at == kind.start == kind.end}
    return [
        depot_daily(depot, starts)
        if depot.gaps or at in visited
        else replace(depot, opens=0.0, closes=inf)
        for at, depot in enumerate(depots)
    ]


def _days(source: Source, rows: Sequence[Row], *, stamps: bool = False) -> dict[int, Day]:
    days = {row.number: source.timer.day(row, stamps=stamps) for row in rows}
    return {number: day for number, day in days.items() if day is not None}


def _skill(day: Day) -> str:
    return f"{DAY_SKILL}{day}".lower()
