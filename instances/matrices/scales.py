"""From matrices in a file's units to legs in an instance's, filling in a measure that is absent."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances._wording import figure
from routelab.instances.matrices.order import nodes_of
from routelab.instances.matrices.straight import KMH, straight_lines
from routelab.instances.matrices.words import FACTORS, NAMES
from routelab.instances.model import Instance
from routelab.instances.tables.choices import DEFAULT_DETOUR, DEFAULT_SPEED
from routelab.instances.travel import Floats, Travel
from routelab.instances.units import Units

_SAMPLE = 200  # nodes that are enough to judge a unit by
_NOTHING = 1e-9  # so short a leg tells no unit, and its ratio to another could overflow
_BELIEVABLE = {
    "distance": (0.97, 3.0),  # a road's length over the straight line
    "time": (KMH / 150, KMH / 3),  # seconds for a metre, from 150 km/h down to 3 km/h
}
_FLAG_KEYS = {"distance": "distances", "time": "durations"}
_BASE = {"distance": "m", "time": "s"}


class Legs(NamedTuple):
    """One measure in the order of the nodes. Its `unit` is "" if nobody has stated it."""

    values: Floats
    unit: str
    file: str


def travel_of(instance: Instance, legs: dict[str, Legs], notes: list[str]) -> tuple[Travel, Units]:
    """Return the legs, and the instance's units with them. Each assumption goes into `notes`."""
    old, units, straight = instance.travel, instance.units, _straight(instance)
    lengths, times = legs.get("distance"), legs.get("time")
    # Where nothing else is counted in a measure, the instance can take the matrix's unit.
    timed = _has_times(instance)
    ranged = any(v.max_distance < inf or v.distance_cost != 1 for v in instance.fleet)
    takes_metres = bool(lengths and lengths.unit and not ranged and (times or not timed))
    metres = units.metres or takes_metres
    clock = units.clock or (not timed and (bool(times.unit) if times else metres))
    speed = old.speed
    if metres and clock and (speed == 1 or not units.metres):
        speed = DEFAULT_SPEED / KMH

    distances = durations = None
    if lengths:
        distances = _converted("distance", lengths, metres, straight, notes)
    if times:
        along = _corner(distances) if metres and distances is not None else straight
        durations = _converted("time", times, clock, along, notes)
    source = "Matrix from " + " and ".join(dict.fromkeys(each.file for each in legs.values()))
    if durations is None:
        pace = f"{figure(speed * KMH)} km/h" if metres and clock else f"a speed of {figure(speed)}"
        if timed or clock:
            notes.append(f"There is no matrix of times, so each leg is driven at {pace}.")
            source += f", {pace}"
    elif distances is None:
        if not instance.geographic and _has_lengths(old):
            notes.append("There is no matrix of distances, so they stay as they were.")
            return replace(old, durations=durations, source=source), replace(units, clock=clock)
        if metres := metres and clock and (ranged or instance.geographic):
            fitted = DEFAULT_DETOUR / _ratio(durations, straight)
            speed = fitted if fitted > 0 else speed
            estimate = f"are estimated from the times at {figure(speed * KMH, 0)} km/h"
            source += ", distances estimated"
        else:
            estimate = f"shown are the driving times{' in seconds' * clock}"
        distances = durations * speed if metres else durations
        notes.append(
            f"There is no matrix of distances. The driving time is minimised, and the distances "
            f"{estimate}."
        )
    travel = Travel(distances=distances, durations=durations, speed=speed, source=source)
    return travel, replace(units, metres=metres, clock=clock)


def _converted(kind: str, legs: Legs, known: bool, metres: Floats, notes: list[str]) -> Floats:
    """Return metres or seconds if the instance's unit is `known`, else the numbers as they are."""
    if not known:
        notes.append(f"{legs.file}: Its {kind}s are used as they are, in the instance's own unit.")
        return legs.values
    unit = legs.unit
    if not unit:
        ratio, (low, high) = _ratio(legs.values, metres), _BELIEVABLE[kind]
        fits = [unit for unit, size in FACTORS[kind].items() if low <= ratio * size <= high]
        unit = fits[0] if fits else _BASE[kind]
        evidence = "how far apart the stops are"
        why = f", which fits {evidence}" if fits else f", though no unit fits {evidence}"
        notes.append(
            f"{legs.file}: Its {kind}s are assumed to be in {NAMES[unit]}{why * (ratio > 0)}. "
            f"If not, give the unit (--unit {_FLAG_KEYS[kind]}=UNIT)."
        )
    return legs.values * FACTORS[kind][unit]


def _has_times(instance: Instance) -> bool:
    return (
        any(node.opens or node.closes < inf for node in nodes_of(instance))
        or any(stop.service for stop in instance.stops)
        or any(
            v.shift_start or v.time_cost or min(v.shift_end, v.max_duration) < inf
            for v in instance.fleet
        )
    )


def _has_lengths(travel: Travel) -> bool:
    """Whether the legs have lengths of their own: not all 0, and no stand-in for their times."""
    if travel.durations is not None and np.array_equal(travel.distances, travel.durations):  # type: ignore[arg-type]
        return False
    lengths = travel.distance(0, np.arange(travel.size))
    return bool(((lengths > 0) & (lengths < inf)).any())


def _straight(instance: Instance) -> Floats:
    """Return the metres between the first nodes, and 0 where they are not known."""
    places = [node.place for node in nodes_of(instance)][:_SAMPLE]
    placed = np.flatnonzero([instance.geographic and place is not None for place in places])
    metres = np.zeros((len(places), len(places)))
    if len(placed):
        lines, each = straight_lines([p for p in places if p], detour=1), np.arange(len(placed))
        metres[np.ix_(placed, placed)] = lines.distance(each[:, None], each)
    return metres


def _corner(matrix: Floats) -> Floats:
    return matrix[:_SAMPLE, :_SAMPLE]


def _ratio(matrix: Floats, metres: Floats) -> float:
    values = _corner(matrix)
    usable = (values > _NOTHING) & (metres > _NOTHING) & np.isfinite(values + metres)
    return float(np.median(values[usable] / metres[usable])) if usable.any() else np.nan
