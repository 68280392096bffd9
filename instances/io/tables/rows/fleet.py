"""The vehicles: from a fleet table, or as many as are needed at each depot."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.io.sense import amounts
from routelab.instances.io.tables.cells import attempt
from routelab.instances.io.tables.cells.measures import Scale
from routelab.instances.io.tables.cells.places import parse_angle, parse_pair
from routelab.instances.io.tables.cells.words import EVERY, NO, YES, folded, is_blank, phrases
from routelab.instances.io.tables.choices import Choices
from routelab.instances.io.tables.columns.contents import is_address
from routelab.instances.io.tables.columns.roles import HOURS, METRES
from routelab.instances.io.tables.columns.vocabulary import row_kind, unit_in
from routelab.instances.io.tables.looking_up import doubt_of
from routelab.instances.io.tables.outcome import Lookup
from routelab.instances.io.tables.rows.loads import Load
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.rows.skills import SkillReader, listed_in, says_yes
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.rows.windows import Span
from routelab.instances.io.tables.rows.working_day import with_working_day
from routelab.instances.io.tables.sheets.sheet import Row, rows_named
from routelab.instances.limits import MAX_DEPOTS
from routelab.instances.model import Depot, Place, VehicleType
from routelab.instances.model.parts import FoundAs
from routelab.instances.wording import counted, figure, listed, quoted

_COSTS = ("fixed_cost", "distance_cost", "time_cost", "overtime_cost")
_OPEN = phrases("none, open, anywhere, offen, kein, ouvert, aucun, abierta, aberta")
_HOME = phrases("depot, start, same, home, base, return, lager, dépôt, depósito")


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
        self._lengths: dict[str, str] = {}
        self._has_costs = has_costs(self.reader)
        self._limits = [(load.capacity, load.scales[f"fleet.{load.capacity}"]) for load in loads]
        self._filled = {name for name in self.reader.table.roles if self.reader.filled(name)}
        self._skills = SkillReader(self.reader)
        self._given = len(depots)
        self._split_shifts: list[int] = []

    def read(self, bases: int) -> dict[int, VehicleType]:
        """Return the vehicle type in each row, by the row's number.

        `bases` counts the depots that were given, without the unloading and reloading sites.
        """
        self._given = bases
        if self.source.can_look_up:
            self._look_up()
        fleet = {row.number: self._vehicle(row) for row in self.reader.rows}
        if self._split_shifts:
            rule = "the later part of a split shift"
            self.reader.cannot_honour("second-window", rule, rows_named(self._split_shifts))
        column = self.reader.column("reload_depots")
        for row in self.reader.rows:  # by now the vehicles' own places are depots too
            if sites := self.reader.parsed(row, column, self._sites):
                fleet[row.number] = replace(fleet[row.number], reload_depots=sites)
        return fleet

    def _look_up(self) -> None:
        """Find the vehicles' own addresses, and those that stand where a depot's name would."""
        reader, source = self.reader, self.source
        if not self.one_depot:
            rows = [row for row in reader.rows if not self._is_known(reader.text(row, "depot"))]
            source.look_up(rows, is_depot=True)
            rows = [
                r for r in rows if r.number not in source.lookups and self._has_address(r, "depot")
            ]
            source.look_up_cells("depot", [*filter(source.locator.is_missing, rows)])
        ends = (r for r in reader.rows if reader.text(r, "end") != reader.text(r, "depot"))
        source.look_up_cells("end", [row for row in ends if self._has_address(row, "end")])

    def _is_known(self, text: str) -> bool:
        return attempt(self._depot, text) is not None

    def _has_address(self, row: Row, role: str) -> bool:
        """Whether a cell is an address, and no depot's name, not even a wrong one: "Depot 7"."""
        text = self.reader.text(row, role)
        return is_address(text) and not (row_kind(text) or self._is_known(text))

    def _cannot_place(self, column: str) -> None:
        source = f"{quoted(column)}; a map would look its addresses up"
        self.reader.cannot_honour("ends", "a start or an end without coordinates", source)

    def _found(self, row: Row, lookup: Lookup, name: str) -> int:
        """Return the depot at an address. One that is in doubt is a fault."""
        if lookup.place:
            return self._depot_at(lookup.place, name, str(lookup.address), lookup.found_as)
        reader, addresses = self.reader, self.source.addresses
        column = addresses.column if any(addresses.address(row)) else reader.column("depot")
        cause = f"is no depot's name; as an address, it {doubt_of(lookup.match)}"
        reader.fault(row, reader.column("end") if lookup.is_end else column, cause)
        return 0

    def _sites(self, text: str) -> tuple[int, ...]:
        """Return the depots that a cell lists."""
        if (one := attempt(self._depot, text)) is not None:
            return (one,)
        if folded(text) in EVERY:
            return tuple(range(len(self.depots)))
        return () if folded(text) in _HOME else tuple(sorted({*map(self._depot, listed_in(text))}))

    def _vehicle(self, row: Row) -> VehicleType:
        reader = self.reader
        count = reader.amount(row, reader.column("count"), whole=True, limit=True)
        stops = reader.amount(row, reader.column("max_stops"), whole=True, limit=True)
        capacity = tuple(self._capacity(row, *limit) for limit in self._limits)
        distance = self._distance(row)
        duration = self.source.durations.read(row, "max_duration")
        start, (opens, closes) = self._start(row), self._shift(row)
        names = dict.fromkeys(filter(None, (reader.text(row, role) for role in ("name", "id"))))
        fixed, per_distance, per_time = self._costs(row)
        vehicle = VehicleType(
            name=" ".join(names) or reader.text(row, "driver") or f"row {row.number}",
            count=1 if count is None else None if count == inf else int(count),
            capacity=capacity if any(limit < inf for limit in capacity) else (),
            start=start,
            end=self._end(row, start),
            shift_start=opens,
            shift_end=closes,
            max_duration=inf if duration is None else duration,
            max_distance=distance,
            max_stops=None if stops is None or stops == inf else int(stops),
            fixed_cost=fixed,
            distance_cost=per_distance,
            time_cost=per_time,
            skills=self._skills.of(row),
            open_start=self._starts_anywhere(row),
        )
        return with_working_day(vehicle, self.source, row)

    def _shift(self, row: Row) -> Span:
        first, *later = self.source.windows.spans(row, HOURS) or [(0.0, inf)]
        if later:
            self._split_shifts.append(row.number)
        return first

    def _starts_anywhere(self, row: Row) -> bool:
        reader, text = self.reader, self.reader.text(row, "depot")
        said = folded(text) in _OPEN and all(text != depot.id for depot in self.depots)
        return said or bool(reader.parsed(row, reader.column("open_start"), says_yes))

    def _capacity(self, row: Row, column: str, scale: Scale) -> float:
        reader = self.reader
        if self._is_left_blank(row, column) and not reader.choices.capacity:
            text = f"{quoted(self.source.label(row))} has no {quoted(column)}, but others have."
            labels = {"unlimited": "it can carry any amount", "zero": "it carries none of that"}
            return inf if reader.settle("blank-capacity", text, labels) == "unlimited" else 0.0
        limit = reader.amount(row, column, scale, limit=True)
        return inf if limit is None else limit

    def _is_left_blank(self, row: Row, column: str) -> bool:
        return column in self._filled and is_blank(self.reader.at(row, column))

    def _distance(self, row: Row) -> float:
        if is_blank(self.reader.text(row, "max_distance")):
            return inf
        scale = Scale(self._length_unit("max_distance"), "m") if self.metres else None
        limit = self.reader.amount(row, self.reader.column("max_distance"), scale, limit=True)
        return inf if limit is None else limit / (self.metres or 1)

    def _costs(self, row: Row) -> tuple[float, float, float]:
        reader = self.reader
        if not self._has_costs:
            return 0.0, 1.0, 0.0
        fixed = reader.amount(row, reader.column("fixed_cost")) or 0.0
        hourly = self.source.durations.hourly(row, "time_cost") or 0.0
        per_distance = reader.parsed(row, reader.column("distance_cost"), self._per_distance)
        if per_distance is None:
            usual = f"1 per {'km' if self.metres else 'unit of distance'}"
            per_distance = self.metres / 1000 if self.metres else 1.0
            if self._is_left_blank(row, column := reader.column("distance_cost")):
                text = f"{quoted(self.source.label(row))} has no {quoted(column)}, but others have."
                labels = {"zero": "its driving costs nothing", "one": f"it costs {usual}"}
                per_distance *= reader.settle("blank-cost", text, labels) == "one"
            else:
                reader.remark(row, f"Without a cost for distance, which counts as {usual}")
        return fixed, per_distance, hourly

    def _per_distance(self, text: str) -> float:
        """Parse a cost, and return it for each of the instance's units of distance."""
        value, unit = self.reader.quantity(text, self.reader.column("distance_cost"))
        if value < 0:
            raise ValueError("is negative")
        if unit and unit not in METRES:
            raise ValueError("is not a cost for each km")
        if self.metres is None:
            return value
        return value / (METRES[unit or self._length_unit("distance_cost")] / self.metres)

    def _length_unit(self, role: str) -> str:
        """Return the unit of length of a column's bare numbers."""
        if role not in self._lengths:
            reader, column = self.reader, self.reader.column(role)
            bare = [value for value, unit in reader.quantities(column) if not unit]
            units = [unit_in(column) if unit_in(column) in METRES else "km"]
            if bare and unit_in(column) not in METRES:
                place = (
                    self.depots[0].place if self.source.locator.geographic and self.depots else None
                )
                by_limit = role == "max_distance"
                judge = amounts.route_length_units if by_limit else amounts.distance_cost_units
                stated = [reader.usual_unit(column)] * (reader.usual_unit(column) == "mi")
                units = list(dict.fromkeys([*judge(bare, place), *stated]))
            text = f"{quoted(column)} has numbers such as {figure(max(bare, default=0), 4)} "
            self._lengths[role] = reader.unit(role, units, f"{text}without a unit.")
        return self._lengths[role]

    def _start(self, row: Row) -> int:
        reader = self.reader
        named = not is_blank(text := reader.text(row, "depot"))
        has_address = any(self.source.addresses.address(row))
        if self._starts_anywhere(row) and (not named or folded(text) in _OPEN):
            return 0
        if self.one_depot:
            if named or reader.at(row, self.source.locator.column) or has_address:
                reader.remark(row, "The chosen depot replaces the vehicle's own")
            return 0
        place = self.source.place(row, is_depot=True)
        name = reader.text(row, "depot") or f"depot of {self.source.label(row)}"
        if lookup := self.source.lookups.get(row.number):
            return self._found(row, lookup, name)
        if place:
            return self._depot_at(place, name)
        if has_address and not named:
            self._cannot_place(self.source.addresses.column)
        if named and self.depots:
            return reader.parsed(row, reader.column("depot"), self._depot) or 0
        if self._given > 1:
            text = f"There are {self._given} depots, and not every vehicle names its own."
            reader.settle("home", text, {"first": f"those start at {quoted(self.depots[0].id)}"})
        return 0

    def _depot_at(self, place: Place, name: str, address: str = "", found_as: FoundAs = "") -> int:
        if all(depot.place != place for depot in self.depots):
            if len(self.depots) >= MAX_DEPOTS:
                cause = f"the vehicles' places are over the limit of {MAX_DEPOTS:,} depots"
                raise InputError(cause, self.reader.table.sheet.label)
            self.depots.append(
                Depot(id=name, name=name, place=place, address=address, found_as=found_as)
            )
        return [depot.place for depot in self.depots].index(place)

    def _end(self, row: Row, start: int) -> int | None:
        reader, text = self.reader, self.reader.text(row, "end")
        if lookup := self.source.lookups.get(-row.number):
            return self._found(row, lookup, f"end of {self.source.label(row)}")
        if self.depots and (place := self._end_place(row)):
            return self._depot_at(place, f"end of {self.source.label(row)}")
        word, ids = folded(text), [depot.id for depot in self.depots]
        if "open" in folded(reader.column("end")).split() and word in YES | NO:  # "Open route"
            return None if word in YES else start
        if text not in ids and word in _OPEN | NO:
            return None
        is_own = self.one_depot or row.number in self.source.lookups
        home = word in YES | _HOME or (is_own and text == reader.text(row, "depot"))
        if not ids or is_blank(text) or (text not in ids and home):
            return start
        if self._has_address(row, "end"):
            self._cannot_place(reader.column("end"))
            return start
        return reader.parsed(row, reader.column("end"), self._depot) or 0

    def _end_place(self, row: Row) -> Place | None:
        reader, locator = self.reader, self.source.locator
        columns = [reader.column("end_lat"), reader.column("end_lon")]
        first, second = (reader.parsed(row, column, parse_angle) for column in columns)
        if pair := parse_pair(reader.text(row, "end")):
            first, second, columns = pair.first, pair.second, reader.columns("end") * 2
        if first is None or second is None:
            if (first, second) != (None, None) and row.number not in reader.bad_rows():
                reader.fault(
                    row, columns[second is None], "leaves the end half without coordinates"
                )
            return None
        if not locator.geographic:
            return first, second
        place = (first, second) if locator.swap else (second, first)
        if abs(place[0]) > 180 or abs(place[1]) > 90:
            reader.fault(row, columns[abs(place[1]) <= 90], "is not on earth")
            return None
        return place

    def _depot(self, text: str) -> int:
        for names in ([d.id for d in self.depots], [d.name for d in self.depots]):
            known = [name.casefold() for name in names]
            for spelling in (text.casefold(), text.removesuffix(".0")):
                if spelling in known:
                    return known.index(spelling)
        raise ValueError(f"is none of the depots {listed(quoted(d.id) for d in self.depots)}")


def has_costs(reader: Reader) -> bool:
    """Whether a fleet's table gives any cost."""
    return bool(reader.filled(*map(reader.column, _COSTS)))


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
    fleet: list[VehicleType], choices: Choices, loads: Sequence[Load], *, from_table: bool
) -> list[VehicleType]:
    """Apply the capacity, the trips and the number of vehicles that the user gave."""
    if capacity := tuple(map(float, choices.capacity)):
        if len(capacity) != len(loads):
            names = listed(quoted(load.name) for load in loads)
            raise InputError(
                f"the capacity needs one number for each load ({names}), not "
                f"{len(capacity)}; or choose other columns as the loads",
                hint="--column delivery=NAME",
            )
        capacity = tuple(
            load.scales[""](its, "") for load, its in zip(loads, capacity, strict=True)
        )
        fleet = [replace(kind, capacity=capacity) for kind in fleet]
    if choices.trips is not None:
        fleet = [replace(kind, trips=choices.trips) for kind in fleet]
    if from_table and choices.vehicles is not None:
        if len(fleet) > 1:
            kinds = counted(len(fleet), "vehicle type")
            raise InputError(f"the fleet has {kinds}; give their numbers in its table")
        fleet = [replace(fleet[0], count=choices.vehicles)]
    return fleet
