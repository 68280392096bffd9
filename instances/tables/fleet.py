"""The vehicles: from a fleet table, or as many as are needed at each depot."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from statistics import median_low

from routelab.instances._wording import counted, listed, quoted
from routelab.instances.errors import InputError
from routelab.instances.model import Depot, VehicleType
from routelab.instances.tables.choices import Choices
from routelab.instances.tables.loads import Load, factor, paired
from routelab.instances.tables.numbers import is_number, parse_number
from routelab.instances.tables.roles import METRES
from routelab.instances.tables.rows import Source
from routelab.instances.tables.sheet import Row
from routelab.instances.tables.vocabulary import unit_in
from routelab.instances.tables.words import NO, YES, folded, is_blank, phrases
from routelab.instances.validation import MAX_DEPOTS

_COSTS = ("fixed_cost", "distance_cost", "time_cost")
_OPEN = phrases("none, open, anywhere, offen, kein, ouvert, aucun, abierta, aberta")


class FleetReader:
    """Reads one vehicle type from each row. A vehicle with a place of its own adds to `depots`.

    `metres` is the length of the instance's unit of distance, if it has one. With `one_depot`, the
    user has put every vehicle at the first depot.
    """

    def __init__(
        self,
        source: Source,
        depots: list[Depot],
        loads: Sequence[Load],
        *,
        metres: float | None,
        one_depot: bool,
    ) -> None:
        self.source, self.reader = source, source.reader
        self.depots, self.metres, self.one_depot = depots, metres, one_depot
        self._lengths: dict[str, float] = {}
        self._has_costs = bool(self.reader.filled(*map(self.reader.column, _COSTS)))
        columns = self.reader.columns("capacity")
        partners = paired(self.reader, [load.name for load in loads], columns)
        self._limits = [
            (column, factor(self.reader, column, load))
            for load in loads
            for column in [partners.get(load.name, "")]
        ]
        if idle := [quoted(column) for column in columns if column not in partners.values()]:
            self.reader.note(f"The stops have no load for {listed(idle)} to limit.")

    def read(self) -> dict[int, VehicleType]:
        """Return the vehicle type in each row, by the row's number."""
        return {row.number: self._vehicle(row) for row in self.reader.rows}

    def _vehicle(self, row: Row) -> VehicleType:
        reader, timer = self.reader, self.source.timer
        count = reader.amount(row, reader.column("count"), whole=True, limit=True)
        stops = reader.amount(row, reader.column("max_stops"), whole=True, limit=True)
        limits = [(reader.amount(row, name, limit=True), scale) for name, scale in self._limits]
        capacity = tuple(inf if limit is None else limit * scale for limit, scale in limits)
        if any(name and is_blank(reader.at(row, name)) for name, _ in self._limits):
            reader.remark(row, "Without a capacity, and so unlimited unless all are given one")
        distance = reader.amount(row, reader.column("max_distance"), limit=True)
        duration = timer.duration(row, "max_duration")
        start, (opens, closes) = self._start(row), timer.hours(row)
        names = dict.fromkeys(filter(None, (reader.text(row, role) for role in ("name", "id"))))
        fixed, per_distance, per_time = self._costs(row)
        return VehicleType(
            name=" ".join(names) or f"row {row.number}",
            count=1 if count is None else None if count == inf else int(count),
            capacity=capacity if any(limit < inf for limit in capacity) else (),
            start=start,
            end=self._end(row, start),
            shift_start=opens,
            shift_end=closes,
            max_duration=inf if duration is None else duration,
            max_distance=inf if distance is None else distance * self._length("max_distance"),
            max_stops=None if stops is None or stops == inf else int(stops),
            fixed_cost=fixed,
            distance_cost=per_distance,
            time_cost=per_time,
            skills=reader.skills(row),
        )

    def _costs(self, row: Row) -> tuple[float, float, float]:
        reader = self.reader
        if not self._has_costs:
            return 0.0, 1.0, 0.0
        fixed, per_distance, per_time = (reader.amount(row, reader.column(c)) for c in _COSTS)
        if per_distance is None:
            unit = "km" if self.metres else "unit of distance"
            reader.remark(row, f"Without a cost for distance, which counts as 1 per {unit}")
            per_distance = self.metres / 1000 if self.metres else 1.0
        else:
            per_distance /= self._length("distance_cost")
        hour = 3600 if self.source.timer.calendar.clock else 1
        return fixed or 0.0, per_distance, (per_time or 0.0) / hour

    def _length(self, role: str) -> float:
        """Return how many of the instance's units of distance one unit of a column is."""
        if role not in self._lengths:
            self._lengths[role] = self._find_length(role)
        return self._lengths[role]

    def _find_length(self, role: str) -> float:
        reader, column = self.reader, self.reader.column(role)
        if self.metres is None:
            return 1.0
        in_cells = unit_in(reader.unit_of_cells(column))
        unit = reader.table.units.get(role) or in_cells or unit_in(column)
        if unit not in METRES:
            cells = filter(is_number, reader.filled(column))
            usual = median_low([parse_number(cell, reader.decimal) for cell in cells] or [0])
            text = f"{quoted(column)} has numbers such as {usual:g} without a unit."
            unit = reader.ask(role, text, "m" if usual > 5000 else "km")
        return METRES[unit] / self.metres

    def _start(self, row: Row) -> int:
        reader = self.reader
        named = not is_blank(reader.text(row, "depot"))
        if self.one_depot:
            if named or reader.at(row, self.source.locator.column):
                reader.remark(row, "The chosen depot replaces the vehicle's own")
            return 0
        if place := self.source.place(row, is_depot=True):
            if all(depot.place != place for depot in self.depots):
                if len(self.depots) >= MAX_DEPOTS:
                    cause = f"the vehicles' places are over the limit of {MAX_DEPOTS:,} depots"
                    raise InputError(cause, reader.table.sheet.label)
                name = reader.text(row, "depot") or f"depot of {self.source.label(row)}"
                self.depots.append(Depot(id=name, name=name, place=place))
            return [depot.place for depot in self.depots].index(place)
        if named and self.depots:
            return reader.parsed(row, reader.column("depot"), self._depot) or 0
        if len(self.depots) > 1:
            reader.remark(row, f"Without a depot, and so based at {quoted(self.depots[0].id)}")
        return 0

    def _end(self, row: Row, start: int) -> int | None:
        text = self.reader.text(row, "end")
        word, ids = folded(text), [depot.id for depot in self.depots]
        if text not in ids and word in _OPEN | NO:
            return None
        if self.one_depot or not ids or is_blank(text) or (text not in ids and word in YES):
            return start
        return self.reader.parsed(row, self.reader.column("end"), self._depot) or 0

    def _depot(self, text: str) -> int:
        for names in ([d.id for d in self.depots], [d.name for d in self.depots]):
            known = [name.casefold() for name in names]
            for spelling in (text.casefold(), text.removesuffix(".0")):
                if spelling in known:
                    return known.index(spelling)
        raise ValueError(f"is none of the depots {listed(quoted(d.id) for d in self.depots)}")


def default_fleet(depots: Sequence[Depot], vehicles: int | None) -> list[VehicleType]:
    """Return unlimited vehicles at each depot. A number of `vehicles` is shared out evenly."""
    each, more = divmod(vehicles or 0, len(depots))
    return [
        VehicleType(
            name="Van" if len(depots) == 1 else f"Van from {depot.name or depot.id}",
            count=None if vehicles is None else each + (at < more),
            start=at,
            end=at,
        )
        for at, depot in enumerate(depots[:vehicles])
    ]


def as_chosen(
    fleet: list[VehicleType], choices: Choices, loads: Sequence[str], *, from_table: bool
) -> list[VehicleType]:
    """Apply the capacity and the number of vehicles that the user gave."""
    if capacity := tuple(map(float, choices.capacity)):
        if len(capacity) != len(loads):
            raise InputError(
                f"the capacity needs one number for each load ({listed(map(quoted, loads))}), not "
                f"{len(capacity)}; or choose the loads with --column delivery=NAME"
            )
        fleet = [replace(kind, capacity=capacity) for kind in fleet]
    if from_table and choices.vehicles is not None:
        if len(fleet) > 1:
            kinds = counted(len(fleet), "vehicle type")
            raise InputError(f"the fleet has {kinds}; give their numbers in its table")
        fleet = [replace(fleet[0], count=choices.vehicles)]
    return fleet
