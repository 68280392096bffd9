"""VROOM's costs and limits as those of vehicle types.

VROOM prices and limits the driving time and the length of a route, each on its own. A vehicle type
prices and limits the one "distance" of the legs, and the whole duration with service and waiting.
So one measure is chosen to be that distance: the one under which most of the request holds exactly.

A measure is a vector of weights for the four things that add up along a route: driving seconds,
metres, the request's own costs, and seconds of setup and service.
"""

from collections.abc import Sequence
from functools import cache
from math import inf
from typing import Any, NamedTuple

import numpy as np

from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.travel import Floats

DRIVING, METRES, COSTS, TASKS = np.eye(4)
_HOUR = 3600
_TOLERANCE = 1e-9
_RULES = {
    "travel-time": "a limit on the driving time alone",
    "max-distance": "a limit on the distance",
    "costs": "the exact costs of driving and of tasks",
}
_KEYS = {"travel-time": "max_travel_time", "max-distance": "max_distance", "costs": "costs"}


class Sums(NamedTuple):
    """What is known of the four sums of a request.

    Row k of `same` is what sum k always equals: itself, a multiple of another, or nothing.
    `typical` has their sizes on an average leg, and `most` a bound for a whole route. `known` are
    the measures that can be the distance, the best first. `can_mix` is whether a weighted sum of
    them can too, and `waits` whether a vehicle may have to wait.
    """

    same: Floats
    typical: Floats
    most: Floats
    known: list[Floats]
    can_mix: bool
    waits: bool

    def has(self, measure: Floats) -> bool:
        """Whether the legs have this measure."""
        return any(np.array_equal(measure, each) for each in self.known)


class Terms(NamedTuple):
    """What VROOM charges and allows one vehicle. `rates` is the measure of its cost."""

    fixed: float
    rates: tuple[float, ...]
    max_driving: float
    max_metres: float


def terms_of(vehicle: Fields, shift: float, sums: Sums) -> Terms:
    """Return a vehicle's terms, without the limits that no route can reach."""
    costs = vehicle.part("costs")
    per_hour, per_km = costs.number("per_hour", _HOUR), costs.number("per_km")
    if (has_costs := sums.has(COSTS)) and per_hour != _HOUR:
        raise costs.error("per_hour", "left out, as the request has a matrix of costs")
    rates = COSTS if has_costs else per_hour / _HOUR * DRIVING + per_km / 1000 * METRES
    rates = rates + costs.number("per_task_hour") / _HOUR * TASKS
    driving, metres = (vehicle.number(key, inf) for key in ("max_travel_time", "max_distance"))
    return Terms(
        costs.number("fixed"),
        tuple(rates.tolist()),
        driving if driving < min(shift, sums.most[0]) else inf,
        metres if metres < sums.most[1] else inf,
    )


def fit(
    terms: Sequence[Terms], labels: Sequence[str], sums: Sums, remarks: Remarks
) -> tuple[Floats, list[dict[str, Any]]]:
    """Return the measure to use as the distance, and each vehicle's costs and limits under it."""
    measures = list(sums.known)
    mixed = np.array(next((each.rates for each in terms if any(each.rates)), DRIVING))
    if sums.can_mix and (sums.has(METRES) or not mixed @ METRES):
        measures.append(mixed)

    @cache
    def under(k: int, own: Terms) -> tuple[dict[str, Any], list[str]]:
        return _under(measures[k], own, sums)

    def lost(k: int) -> tuple[int, int]:
        keys = [key for own in terms for key in under(k, own)[1]]
        return len(keys) - keys.count("costs"), len(keys)

    best = min(range(len(measures)), key=lost)
    for own, label in zip(terms, labels, strict=True):
        for key in under(best, own)[1]:
            remarks.unmet(key, _RULES[key], f"{_KEYS[key]} of {label}")
    return measures[best], [under(best, own)[0] for own in terms]


def _under(measure: Floats, terms: Terms, sums: Sums) -> tuple[dict[str, Any], list[str]]:
    """Return the fields of a vehicle type, and the keys of the rules that they cannot hold."""
    distance, rates = measure @ sums.same, np.array(terms.rates)
    duration = np.zeros(4) if sums.waits else (DRIVING + TASKS) @ sums.same
    fields, lost = {"fixed_cost": terms.fixed}, []
    if prices := _as_sum(rates @ sums.same, distance, duration):
        fields["distance_cost"], fields["time_cost"] = prices
    else:
        lost.append("costs")
        size = measure @ sums.typical
        fields["distance_cost"] = float(rates @ sums.typical / size if size else 0) or 1.0
    limited = {"max_distance": distance, "max_duration": duration}
    for key, total, limit, names in (
        ("travel-time", DRIVING, terms.max_driving, ("max_duration", "max_distance")),
        ("max-distance", METRES, terms.max_metres, ("max_distance", "max_duration")),
    ):
        for name in names:
            if share := _multiple(total @ sums.same, limited[name]):
                fields[name] = min(fields.get(name, inf), limit / share)
                break
        else:
            if limit < inf:
                lost.append(key)
    return fields, lost


def _multiple(whole: Floats, part: Floats) -> float | None:
    """Return how many times `part` makes `whole`, if any number does."""
    k = np.argmax(part)
    factor = float(whole[k] / part[k]) if part[k] else 0.0
    return factor if np.allclose(whole, factor * part, rtol=_TOLERANCE, atol=0) else None


def _as_sum(whole: Floats, first: Floats, second: Floats) -> tuple[float, float] | None:
    """Return how many times `first` and `second` make `whole`, if neither count is negative."""
    if (factor := _multiple(whole, first)) is not None:
        return factor, 0.0
    for k in np.flatnonzero((second > 0) & (first == 0)):
        times = float(whole[k] / second[k])
        rest = np.where(np.isclose(whole, times * second, _TOLERANCE, 0), 0, whole - times * second)
        if (factor := _multiple(rest, first)) is not None and factor >= 0:
            return factor, times
    return None
