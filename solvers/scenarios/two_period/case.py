"""The stops of the two periods: the example, and the ways to say which stops are peak-only."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np
from numpy.typing import NDArray

from routelab.instances import generator
from routelab.instances.editing.changes import legs_among
from routelab.instances.errors import InputError
from routelab.instances.io.tables.cells.words import NO, YES, folded, is_blank, phrases
from routelab.instances.model import Instance, Stop, VehicleType
from routelab.instances.wording import counted, listed, quoted
from routelab.solvers.scenarios.stop_list import extra_columns, left_out_notes, where
from routelab.solvers.scenarios.two_period.params import (
    MOST_STOPS,
    MOST_STOPS_OF_VARIANTS,
    TwoPeriodParams,
)
from routelab.solvers.scenarios.unmet import with_rules_let_go

Mask = NDArray[np.bool_]
_EXAMPLE_STOPS, _NORMAL_SHARE = 40, 0.7
_USUAL_COLUMNS = phrases("peak, peak only, period, season")
_PEAK_WORDS = YES | phrases("peak, peak only, high")
_NORMAL_WORDS = NO | phrases("normal, both, all, always, low")


@dataclass(frozen=True, eq=False)
class Periods:
    """`instance` has the peak's stops. `chosen` says how the peak-only ones were picked."""

    instance: Instance
    peak_only: Mask
    chosen: str

    @property
    def normal(self) -> int:
        """The number of stops in the normal period."""
        return int(np.count_nonzero(~self.peak_only))

    @property
    def description(self) -> str:
        """A sentence on the two periods."""
        sizes = f"{counted(self.normal, 'normal stop')}, {len(self.peak_only):,} in the peak"
        return f"{sizes}. Peak-only: {self.chosen}."


def prepare(given: Instance | None, params: TwoPeriodParams, seed: int) -> Periods:
    """Divide the user's stops, or the example's, into the two periods."""
    ways = [name for name in ("normal", "column", "stops") if getattr(params, name)]
    if len(ways) > 1:
        raise InputError(f"{' and '.join(ways)} each choose the peak-only stops; give only one")
    given = given and with_rules_let_go(given, params.let_go)
    instance = _example(params, seed) if given is None else _first_stops(given, params.peak)
    most = MOST_STOPS if params.method == "fast" else MOST_STOPS_OF_VARIANTS
    if not 2 <= len(instance.stops) <= most:
        raise InputError(
            f"the method {params.method} takes from 2 to {most:,} stops, "
            f"not {len(instance.stops):,}"
        )
    peak_only, chosen = _choose(instance, params)
    if peak_only.all():
        raise InputError(f"every stop is peak-only ({chosen}); the normal period needs one")
    notes = [*left_out_notes(instance.stops), *instance.notes]
    if given is not None and not ways:
        notes.append(f"No peak-only stops were chosen, so they are {chosen}.")
    if params.method != "fast" and (rules := ignored_rules(instance)):
        notes.insert(0, f"The method {params.method} ignores {listed(rules)}; fast keeps them.")
    instance = replace(instance, leave="late", balance="off", notes=tuple(notes))
    return Periods(instance, peak_only, chosen)


def ids_text(ids: Iterable[str]) -> str:
    """Return the value of the parameter `stops` for these ids."""
    text = io.StringIO()
    csv.writer(text).writerow(ids)
    return text.getvalue().strip()


def ignored_rules(instance: Instance) -> list[str]:
    """Name the rules of an instance that the chapter's problem does not have."""
    stops, fleet = instance.stops, instance.fleet
    hours = {(s.opens, s.closes) for s in stops} | {(d.opens, d.closes) for d in instance.depots}
    limits = [(v.shift_end, v.max_duration, v.max_distance, v.max_stops or inf) for v in fleet]
    present = {
        "capacities": any(limit < inf for vehicle in fleet for limit in vehicle.capacity),
        "time windows": hours != {(0, inf)},
        "skills": any(stop.skills for stop in stops),
        "limits on a route": min(map(min, limits)) < inf,
        "the size of the fleet": all(vehicle.count is not None for vehicle in fleet),
        "all vehicle types but one": len(fleet) > 1,
    }
    return [rule for rule, applies in present.items() if applies]


def relaxed(instance: Instance, vehicle_type: int) -> Instance:
    """Return the chapter's problem: any number of one type of vehicle, with no rule to keep."""
    vehicle = instance.fleet[vehicle_type]
    return replace(
        instance,
        depots=tuple(replace(depot, opens=0.0, closes=inf) for depot in instance.depots),
        stops=tuple(
            Stop(id=stop.id, place=stop.place, service=stop.service, excluded=stop.excluded)
            for stop in instance.stops
        ),
        fleet=(VehicleType(start=vehicle.start, end=vehicle.end),),
        loads=(),
    )


def _example(params: TwoPeriodParams, seed: int) -> Instance:
    count = min(MOST_STOPS, round(params.normal / _NORMAL_SHARE)) or _EXAMPLE_STOPS
    return replace(
        relaxed(generator.uniform(params.peak or max(2, count), seed), 0), name="Example"
    )


def _first_stops(instance: Instance, count: int) -> Instance:
    if count > len(instance.stops):
        raise InputError(f"peak is {count:,}, but there are only {len(instance.stops):,} stops")
    if count in (0, len(instance.stops)):
        return instance
    travel = legs_among(instance.travel, range(len(instance.depots) + count))
    return replace(instance, stops=instance.stops[:count], travel=travel)


def _choose(instance: Instance, params: TwoPeriodParams) -> tuple[Mask, str]:
    stops, columns = instance.stops, extra_columns(instance)
    if params.stops:
        return _by_ids(stops, params.stops)
    if params.column:
        return _by_column(stops, columns, params.column)
    for name in () if params.normal else columns:
        marks = [_mark(stop.extra.get(name, "")) for stop in stops]
        if folded(name) in _USUAL_COLUMNS and set(marks) == {True, False}:
            return _by_column(stops, columns, name)
    normal = params.normal or round(_NORMAL_SHARE * len(stops))
    if normal > len(stops):
        raise InputError(
            f"normal is {normal:,}, but the peak has only {len(stops):,} stops, "
            "and it includes the normal ones"
        )
    rest = len(stops) - normal
    return np.arange(len(stops)) >= normal, f"the last {rest:,} of the list" if rest else "none"


def _by_ids(stops: tuple[Stop, ...], text: str) -> tuple[Mask, str]:
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    ids = {cell.strip() for row in rows for cell in row} - {""}
    if unknown := sorted(ids - {stop.id.strip() for stop in stops}):
        raise InputError(f"stops: there is no stop with the id {listed(map(quoted, unknown))}")
    return np.array([stop.id.strip() in ids for stop in stops]), f"{len(ids):,} picked"


def _by_column(stops: tuple[Stop, ...], columns: list[str], text: str) -> tuple[Mask, str]:
    wanted, equals, value = (text, "", "") if text in columns else text.partition("=")
    alike = (each for each in columns if folded(each) == folded(wanted))
    if (name := wanted if wanted in columns else next(alike, None)) is None:
        others = listed(map(quoted, columns)) or "none"
        raise InputError(f"there is no column {quoted(wanted)}; the stops' other columns: {others}")
    cells = [stop.extra.get(name, "") for stop in stops]
    same = [cell.strip().casefold() == value.strip().casefold() for cell in cells]
    marks = same if equals else [_mark(cell) for cell in cells]
    for stop, cell, mark in zip(stops, cells, marks, strict=True):
        if mark is None:
            raise InputError(
                f"{where(stop)}, column {quoted(name)}: {quoted(cell)} says neither peak-only "
                "(yes, x, 1, peak) nor normal (no, 0, normal, empty); "
                f"or choose a value with {name}=VALUE"
            )
    if not any(marks):
        raise InputError(f"the column {quoted(text)} marks no stop as peak-only")
    return np.array(marks), f"the {sum(map(bool, marks)):,} marked in the column {quoted(name)}"


def _mark(cell: str) -> bool | None:
    if is_blank(cell) or folded(cell) in _NORMAL_WORDS:
        return False
    return True if folded(cell) in _PEAK_WORDS else None
