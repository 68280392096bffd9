"""Rush hours: speeds that change at fixed times, also in the middle of a leg."""

import numpy as np

from routelab.solvers.core.packing import Packed
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.day import FOREVER, DayProblem, nudged


def pack_rush_hours(p: DayProblem, problem: Packed) -> None:
    """Fill in the periods and their speeds."""
    rush = problem.instance.rush
    times = np.array(rush.times if rush else (), np.float64) * problem.time_scale
    p.changes, p.change = len(times), np.append(times, FOREVER)
    p.speed = np.array(rush.speeds if rush else (), np.float64).ravel()
    p.least_pace = 1 / p.speed.max(initial=1)
    p.horizon = max(p.horizon, times.max(initial=0))


@inlined
def arrival_of(p: DayProblem, leg_class: int, start: float, usual: float) -> float:
    """Return when a leg ends that takes the `usual` time outside rush hours."""
    return start + (timed_leg(p, leg_class, start, usual)[0] if p.changes else usual)


@helper
def timed_leg(
    p: DayProblem, leg_class: int, start: float, usual: float
) -> tuple[float, float, float]:
    """Return a leg's time, the slope of its arrival, and for how much later a start that holds."""
    if p.changes == 0 or usual == 0.0:
        return usual, 1.0, FOREVER
    row, first = leg_class * (p.changes + 1), 0
    while first < p.changes and p.change[first] <= nudged(start):
        first += 1
    now, period = start, first
    arrival = now + usual / p.speed[row + period]
    while period < p.changes and nudged(arrival) >= p.change[period]:
        usual -= (p.change[period] - now) * p.speed[row + period]
        now, period = p.change[period], period + 1
        arrival = now + usual / p.speed[row + period]
    slope = p.speed[row + first] / p.speed[row + period]
    lasting = min(p.change[first] - start, (p.change[period] - arrival) / slope)
    return arrival - start, slope, lasting


@helper
def usual_time(p: DayProblem, leg_class: int, start: float, time: float) -> float:
    """Return how long the way that is driven in some `time` takes outside rush hours."""
    if p.changes == 0:
        return time
    row, usual, end = leg_class * (p.changes + 1), 0.0, start + time
    for period in range(p.changes + 1):
        until = min(end, p.change[period]) if period < p.changes else end
        if until > start:
            usual += (until - start) * p.speed[row + period]
            start = until
    return usual


@inlined
def start_for(p: DayProblem, leg_class: int, arrival: float, usual: float) -> float:
    """Return the latest start of a leg that ends by `arrival`."""
    if p.changes == 0:
        return arrival - usual
    row, period = leg_class * (p.changes + 1), p.changes
    while period and arrival - usual / p.speed[row + period] < p.change[period - 1]:
        if arrival > p.change[period - 1]:
            usual -= (arrival - p.change[period - 1]) * p.speed[row + period]
            arrival = p.change[period - 1]
        period -= 1
    return float(arrival - usual / p.speed[row + period])
