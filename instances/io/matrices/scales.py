"""From matrices in a file's units to legs in an instance's, filling in a measure that is absent."""

from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances.io.matrices.converting import Legs, as_written, converted, is_evident
from routelab.instances.io.matrices.order import nodes_of, straight_metres
from routelab.instances.io.matrices.straight import KMH
from routelab.instances.io.matrices.words import FACTORS, KEYS, NAMES
from routelab.instances.io.sense import legs as sense
from routelab.instances.io.sense.legs import SAMPLE, Evidence
from routelab.instances.io.tables.choices import DEFAULT_DETOUR, DEFAULT_SPEED
from routelab.instances.model import Instance
from routelab.instances.model.units import Units
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.questions import require_answers
from routelab.instances.travel import Floats, Travel
from routelab.instances.wording import figure

NO_MATRIX = "There is no matrix of"
"""How each note about a measure that is absent begins."""
_TIMELESS = {
    Rule.PAIRS,
    Rule.OPTIONAL_STOPS,
    Rule.ALTERNATIVES,
    Rule.BACKHAULS,
    Rule.RELOADS,
    Rule.OPEN_START,
    Rule.OWN_LEGS,
}


def travel_of(instance: Instance, legs: dict[str, Legs], notes: list[str]) -> tuple[Travel, Units]:
    """Return the legs, and the instance's units with them. Each assumption goes into `notes`."""
    old, units, straight = instance.travel, instance.units, straight_metres(instance)
    lengths, times = legs.get("distance"), legs.get("time")
    # Where nothing else is counted in a measure, the instance can take the matrix's unit.
    timed = _has_times(instance)
    ranged = any(v.max_distance < inf or v.distance_cost != 1 for v in instance.fleet)
    ranged |= any(stop.prize or stop.late_cost for stop in instance.stops)  # weighed against them
    takes_metres = bool(lengths and lengths.has_unit and not ranged and (times or not timed))
    metres = units.metres or takes_metres
    clock = units.clock or (not timed and (times.has_unit if times else metres))
    speed = old.speed
    if metres and clock and (speed == 1 or not units.metres):
        speed = DEFAULT_SPEED / KMH

    distances = durations = None
    if lengths:
        evidence = Evidence("distance", straight, drive=times.usual_seconds if times else 0.0)
        priced = any(v.fixed_cost or v.time_cost or v.overtime_cost for v in instance.fleet)
        if times and not (ranged or priced or instance.geographic):
            # Every unit gives the same plan, so an unknown one is left open.
            metres = metres and is_evident(lengths, evidence)
        distances = (converted if metres else as_written)(lengths, evidence, notes)
        if not metres and (ranged or not times) and units.clock:
            distances = distances * _in_plane_units(lengths, distances, old)
        if KEYS["distance"] in lengths.asker.questions:  # times are judged by the distances
            require_answers(lengths.asker.questions.values())
    if times:
        along = straight
        if metres and distances is not None and sense.typical(distances):
            along = distances[:SAMPLE, :SAMPLE]
        evidence = Evidence("time", along, _day(instance) if clock else inf)
        times = times._replace(matters=timed or instance.geographic)
        if clock:
            durations = converted(times, evidence, notes)
        else:
            durations = as_written(times, evidence, notes)
            durations = durations / _own_unit(times, _day(instance) if timed else inf)
    source = "Matrix from " + " and ".join(dict.fromkeys(each.asker.file for each in legs.values()))
    if durations is None:
        pace = f"{figure(speed * KMH)} km/h" if metres and clock else f"a speed of {figure(speed)}"
        if timed or clock:
            notes.append(f"{NO_MATRIX} times, so each leg is driven at {pace}.")
            source += f", {pace}"
    elif distances is None:
        if not instance.geographic and _has_lengths(old):
            notes.append(f"{NO_MATRIX} distances, so they stay as they were.")
            return replace(old, durations=durations, source=source), replace(units, clock=clock)
        if metres := metres and clock and (ranged or instance.geographic):
            fitted = DEFAULT_DETOUR / Evidence("time", straight).ratio(durations)
            speed = fitted if fitted > 0 else speed
            estimate = f"are estimated from the times at {figure(speed * KMH, 0)} km/h"
            source += ", distances estimated"
        else:
            estimate = f"shown are the driving times{' in seconds' * clock}"
        distances = durations * speed if metres else durations
        notes.append(
            f"{NO_MATRIX} distances. The driving time is minimised, and the distances {estimate}."
        )
    travel = Travel(
        distances=distances,
        durations=durations,
        speed=speed,
        source=source,
        leg_classes=instance.travel.leg_classes,
    )
    return travel, replace(units, metres=metres, clock=clock)


def _in_plane_units(lengths: Legs, values: Floats, plane: Travel) -> float:
    """Return the units of X and Y in one of a matrix's. Speeds and ranges are counted in them."""
    nodes = np.arange(min(plane.size, SAMPLE))
    evidence = Evidence("distance", plane.distance(nodes[:, None], nodes))
    if plane.metric != "euclidean" or evidence.allows(values, 1.0):
        return 1.0
    ratio = figure(evidence.ratio(values), 4)
    text = f"Its distances are {ratio} times the straight lines between the stops' X and Y."
    choices = {"m": "They are metres, and X and Y kilometres", "same": "They have one unit"}
    return {"m": 0.001, "same": 1.0}[lengths.asker.choose("plane", text, choices)]


def _own_unit(times: Legs, day: float) -> float:
    """Return how many of a matrix's unit make one of the stops' times, which have no unit."""
    unit, factors = times.stated or times.measure.written, FACTORS["time"]
    if not unit or sense.may_be_counted_in(day, factors[unit]):
        return 1.0
    text = f"Its times are in {NAMES[unit]}, but the stops' day of {figure(day)} has no unit."
    likely_first = sorted(factors, key=lambda u: not sense.may_be_counted_in(day, factors[u]))
    choices = {each: f"The stops' times are in {NAMES[each]}" for each in likely_first}
    return factors[times.asker.choose("stop-times", text, choices)] / factors[unit]


def _day(instance: Instance) -> float:
    """Return the time from the first opening to the last closing, or else the longest route."""
    closes = [n.closes for n in nodes_of(instance)] + [v.shift_end for v in instance.fleet]
    if last := max((time for time in closes if time < inf), default=0.0):
        return last - min(node.opens for node in nodes_of(instance))
    return max(vehicle.max_duration for vehicle in instance.fleet)


def _has_times(instance: Instance) -> bool:
    return (
        any(node.opens or node.closes < inf for node in nodes_of(instance))
        or any(stop.service or stop.max_ride < inf for stop in instance.stops)
        or not rules_of(instance) <= _TIMELESS
        or any(
            v.shift_start or v.time_cost or v.reload_time or min(v.shift_end, v.max_duration) < inf
            for v in instance.fleet
        )
    )


def _has_lengths(travel: Travel) -> bool:
    """Whether the legs have lengths of their own: not all 0, and no stand-in for their times."""
    if travel.durations is not None and np.array_equal(travel.distances, travel.durations):  # type: ignore[arg-type]
        return False
    lengths = travel.distance(0, np.arange(travel.size))
    return bool(((lengths > 0) & (lengths < inf)).any())
