"""Costs and limits of driving, restated as those of a route's distance and duration.

VROOM prices and limits the driving time and the length of a route, each on its own. The fast
search knows the one "distance" of the legs, and the whole duration with service and waiting. So a
measure is sought to be that distance, under which all of the request holds exactly.

A measure is a vector of weights for the four things that add up along a route: driving seconds,
metres, the request's own costs, and seconds of service.
"""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from routelab.instances.model import VehicleType
from routelab.instances.travel import Floats

DRIVING, METRES, COSTS, TASKS = np.eye(4)
_TOLERANCE = 1e-9


class Sums(NamedTuple):
    """What is known of the four sums of a request.

    Row k of `same` is what sum k always equals: itself, a multiple of another, or nothing.
    `most` has a bound on each for a whole route. `known` are the measures that can be the distance,
    the best first. `can_mix` is whether a weighted sum of them can too, and `waits` whether a
    vehicle may have to wait.
    """

    same: Floats
    most: Floats
    known: list[Floats]
    can_mix: bool
    waits: bool

    def has(self, measure: Floats) -> bool:
        """Whether the legs have this measure."""
        return any(np.array_equal(measure, each) for each in self.known)


class Terms(NamedTuple):
    """What one vehicle is charged and allowed. `rates` is the measure of its cost."""

    rates: tuple[float, ...]
    max_driving: float
    max_metres: float


def terms_of(vehicle: VehicleType, sums: Sums) -> Terms:
    """Return a vehicle's terms, without the limits that no route can reach."""
    rates = vehicle.driving_cost, vehicle.distance_cost, sums.has(COSTS), vehicle.service_cost
    longest = min(vehicle.shift_end - vehicle.shift_start, sums.most[0])
    return Terms(
        tuple(map(float, rates)),
        vehicle.max_driving if vehicle.max_driving < longest else inf,
        vehicle.max_distance if vehicle.max_distance < sums.most[1] else inf,
    )


def fit(terms: Sequence[Terms], sums: Sums) -> tuple[Floats, list[dict[str, Any]]] | None:
    """Return a measure to use as the distance, and each vehicle's costs and limits under it."""
    measures = list(sums.known)
    if sums.can_mix:
        measures.append(np.array(next((own.rates for own in terms if any(own.rates)), DRIVING)))
    for measure in measures:
        fields = {own: held for own in set(terms) if (held := _under(measure, own, sums))}
        if fields.keys() == set(terms):
            return measure, [fields[own] for own in terms]
    return None


def _under(measure: Floats, terms: Terms, sums: Sums) -> dict[str, Any] | None:
    """Return the fields of a vehicle type that hold its terms, if any do."""
    distance = measure @ sums.same
    duration = np.zeros(4) if sums.waits else (DRIVING + TASKS) @ sums.same
    if not (prices := _as_sum(np.array(terms.rates) @ sums.same, distance, duration)):
        return None
    limits = {"max_distance": inf, "max_duration": inf}
    limited = {"max_distance": distance, "max_duration": duration}
    for total, limit, names in (
        (DRIVING, terms.max_driving, ("max_duration", "max_distance")),
        (METRES, terms.max_metres, ("max_distance", "max_duration")),
    ):
        for name in names:
            if share := _multiple(total @ sums.same, limited[name]):
                limits[name] = min(limits[name], limit / share)
                break
        else:
            if limit < inf:
                return None
    return {"distance_cost": prices[0], "time_cost": prices[1], **limits}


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
