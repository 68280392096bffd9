"""Quick plans without cooperation, so that there is one from the first moment."""

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.plan import Day, Plan, Trip


def first_plan(case: Case, patience: float = 0.5, urgency: float = 0.0) -> Plan:
    """Fill one van after another with the nearest customer, and then couriers with the rest.

    Nearness is the minutes of travel, plus `patience` times those of waiting, plus `urgency` times
    those left until the window closes. Every customer must allow a direct trip.
    """
    left, days = np.arange(case.size) > 0, []
    for van in (True, False):
        while trips := _day(case, van, left, patience, urgency):
            days.append(Day(van, trips))
    return tuple(days)


def _day(
    case: Case, van: bool, left: NDArray[np.bool_], patience: float, urgency: float
) -> tuple[Trip, ...]:
    """Return one person's trips, and strike their customers from `left`."""
    minutes, trips, stops = case.mode(van).minutes, [], list[int]()
    at, now, due = 0, case.opens[0], case.due[0]
    while True:
        start = np.maximum(now + minutes[at], case.opens)
        back = start + case.service + minutes[:, 0]
        fit = np.flatnonzero(left & (start <= case.closes) & (back <= np.minimum(case.due, due)))
        if len(fit):
            travel, start = minutes[at, fit], start[fit]
            far = travel + patience * (start - now - travel) + urgency * (case.closes[fit] - start)
            at = int(fit[far.argmin()])
            now, due = start[far.argmin()] + case.service[at], min(due, case.due[at])
            stops.append(at)
            left[at] = False
        elif stops:
            trips.append(Trip(tuple(stops)))
            at, now, due, stops = 0, now + minutes[at, 0], case.due[0], []
        else:
            return tuple(trips)
