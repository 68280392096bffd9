"""A ceiling on the work of a route, as a fleet that a search understands.

By duration, a ceiling is the longest that a route may last. By stops, it is a total of stops that
the vehicles share as evenly as possible: 11 for three vans gives limits of 4, 4 and 3 stops.

A ceiling on duration may leave some of the longest routes `spared`, so that the others can be
evened out below them. A spared route only must not grow longer.
"""

from collections import Counter
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.balance import workloads
from routelab.instances.diagnosis.trips import direct, service_times
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.rules import hours
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.lifting import without_rules
from routelab.instances.model.working_day import Rule, is_walked
from routelab.instances.plan import Tours
from routelab.solvers.working_day import chooses_stops

_MARGIN = 1 + 1e-5  # on a duration, which the kernels round up
_CLOSE_ENOUGH = 0.01  # of a duration
_UNEVEN_BELOW, _AS_LONG_FROM = 0.8, 0.9  # shares of the longest duration


class Tightened(NamedTuple):
    """An instance with only the vehicles of a plan, and that plan with their new types."""

    instance: Instance
    tours: Tours
    origin: NDArray[np.int64]
    """The type of the user's fleet that each new one stands for."""

    def restored(self, tours: Tours) -> Tours:
        """Return routes of this instance as routes of the user's."""
        return replace(tours, types=self.origin[tours.types])


def lowest(instance: Instance, tours: Tours, free: Tours, spared: int = 0) -> float:
    """Return the lowest ceiling worth a try: an even share, or the longest trip to one stop.

    Where the `free` plan has fewer routes, it is that plan's work which is shared.
    """
    loads = workloads(instance, tours)
    if instance.balance == "stops":
        return float(loads.sum())
    if spared:
        return float(np.sort(loads)[:-spared].mean()) * _UNEVEN_BELOW
    trips = [
        direct(instance, vehicle, tours.stops).times.sum(axis=0)
        + service_times(instance, vehicle, tours.stops)
        for vehicle in (instance.fleet[vehicle_type] for vehicle_type in set(tours.types.tolist()))
    ]
    alone = np.min(trips, axis=0)
    # A trip longer than any route has a shortcut through other stops, and bounds nothing.
    share = workloads(instance, free if len(free) < len(tours) else tours).sum() / len(tours)
    return float(alone.max(initial=share, where=alone <= loads.max() * _MARGIN))


def more_to_spare(instance: Instance, tours: Tours, spared: int) -> int:
    """Return how many more routes to spare, or 0 if that would leave nothing to even out."""
    if instance.balance != "duration":
        return 0
    loads = np.sort(workloads(instance, tours))[::-1][spared:]
    longest = np.count_nonzero(loads >= _AS_LONG_FROM * loads[0])
    return int(longest) if loads[-1] < _UNEVEN_BELOW * loads[0] and len(loads) > longest + 1 else 0


def needed(instance: Instance, tours: Tours, spared: int = 0) -> float:
    """Return the lowest ceiling that the routes keep."""
    loads = workloads(instance, tours)
    if instance.balance == "duration":
        return float(np.sort(loads)[::-1][min(spared, len(loads) - 1)]) * _MARGIN
    return float((loads.max() - 1) * len(loads) + np.count_nonzero(loads == loads.max()))


def next_to_try(instance: Instance, low: float, high: float, *, first: bool) -> float | None:
    """Return a ceiling from `low` to below `high`, or None if there is nothing to gain."""
    if instance.balance == "duration":
        return (low + high) / 2 if high - low > _CLOSE_ENOUGH * high else None
    if low >= high:
        return None
    return low if first else (low + high) // 2


def above(instance: Instance, ceiling: float) -> float:
    """Return the lowest ceiling that is still worth a try when this one has failed."""
    return ceiling if instance.balance == "duration" else ceiling + 1


def tightened(instance: Instance, tours: Tours, ceiling: float, spared: int = 0) -> Tightened:
    """Put the vehicles of a plan under a ceiling. Stops left over go to the fullest routes.

    No stop is optional there, or the search would keep the ceiling by serving fewer.
    """
    limits = np.full(len(tours), ceiling)
    if instance.balance == "stops":
        each, spare = divmod(ceiling, len(tours))
        limits[:] = each
        limits[np.argsort(-np.diff(tours.bounds), kind="stable")[: int(spare)]] += 1
    elif spared:
        loads = workloads(instance, tours)
        longest = np.argsort(-loads, kind="stable")[:spared]
        limits[longest] = loads[longest] * _MARGIN
    departures = _early_departures(instance, tours)
    vehicles = list(zip(tours.types.tolist(), limits.tolist(), departures, strict=True))
    counts = Counter(vehicles)
    fleet = tuple(
        replace(_limited(instance, instance.fleet[kind], limit, departure), count=count, numbers=())
        for (kind, limit, departure), count in counts.items()
    )
    if chooses_stops(instance):
        instance = without_rules(instance, {Rule.OPTIONAL_STOPS, Rule.ALTERNATIVES})
    index = {vehicle: vehicle_type for vehicle_type, vehicle in enumerate(counts)}
    return Tightened(
        replace(instance, fleet=fleet, balance="off"),
        replace(tours, types=np.array([index[vehicle] for vehicle in vehicles], np.int64)),
        np.array([vehicle_type for vehicle_type, _, _ in counts], np.int64),
    )


def _early_departures(instance: Instance, tours: Tours) -> list[float]:
    """Return when each vehicle sets out if it leaves early. It may have to wait for a release."""
    if instance.balance == "duration" and instance.leave == "early" and is_walked(instance):
        return [figures_of(instance, route).departure for route in tours.plan().routes]
    return [hours(instance, instance.fleet[kind])[0] for kind in tours.types.tolist()]


def _limited(
    instance: Instance, vehicle: VehicleType, limit: float, departure: float
) -> VehicleType:
    if instance.balance == "stops":
        most = inf if vehicle.max_stops is None else vehicle.max_stops
        return replace(vehicle, max_stops=int(min(most, limit)))
    if instance.leave == "early" and limit < vehicle.max_duration:
        # The kernels count a duration from the latest departure, but this one from the earliest.
        return replace(vehicle, shift_end=min(vehicle.shift_end, departure + limit))
    return replace(vehicle, max_duration=min(vehicle.max_duration, limit))
