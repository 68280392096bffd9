"""Rush hours as the user types them: `7:00-9:00=0.6`, with a factor on the speed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.sense import hours
from routelab.instances.io.tables.across.days import working_hours
from routelab.instances.io.tables.cells import attempt
from routelab.instances.io.tables.cells.numbers import parse_number
from routelab.instances.io.tables.cells.times import Moment, parse_windows, with_unit
from routelab.instances.model import Instance, RushHours
from routelab.instances.model.rush import SLOWEST
from routelab.instances.model.units import DAY, MOST_DAYS
from routelab.instances.wording import quoted

_Period = tuple[float, float, float]
_LONGEST_ROUTE = 14 * DAY  # after the last opening, where no shift ends sooner


def with_rush_hours(instance: Instance, texts: Sequence[str]) -> Instance:
    """Return the instance with these rush hours in place of its own, on every day of its plan."""
    periods = [its for text in texts for its in _periods(text, clock=instance.units.clock)]
    if instance.units.clock:
        days = [day * DAY for day in _days(instance, periods)]
        periods = [(max(a + day, 0.0), b + day, f) for day in days for a, b, f in periods]
    rush = RushHours.during(period for period in periods if period[1] > 0)
    travel = instance.travel
    if instance.rush:
        own = {name: replace(legs, leg_classes=None) for name, legs in travel.profiles.items()}
        travel = replace(travel, leg_classes=None, profiles=own)
    return replace(instance, rush=rush, travel=travel)


def rush_texts(instance: Instance, time: Callable[[float], str] | None = None) -> list[str]:
    """Return an instance's rush hours as they are typed. On the clock, they are one day's."""
    if (rush := instance.rush) is None:
        return []
    show = time or (lambda t: "24:00" if t == DAY else instance.units.time(t, seconds=t % 60 > 0))
    texts = {}  # by their ends, so that a whole night replaces its part after midnight
    for (start, end), factor in zip(pairwise((0.0, *rush.times, inf)), rush.speeds[0], strict=True):
        if factor != 1 and start < end:
            if instance.units.clock and end < inf:
                start, end = start % DAY, end % DAY or DAY
            texts[end] = f"{show(start)}-{show(end) if end < inf else ''}={factor:g}"
    return [*texts.values()]


def _periods(text: str, *, clock: bool) -> list[_Period]:
    span, _, number = (part.strip() for part in text.rpartition("="))
    factor = attempt(parse_number, number.rstrip("% "))
    windows = [(a, b) for a, b in attempt(parse_windows, span) or () if a and b]
    if factor is None or not windows or any(end.day for window in windows for end in window):
        raise InputError(
            f"a rush hour is FROM-TO=FACTOR, such as 7:00-9:00=0.6, not {quoted(text)}"
        )
    periods = []
    for window in windows:
        start, end = _times(text, window, clock=clock)
        end += DAY * (clock and end < start)
        if not start < end <= (start + DAY if clock else inf):
            cause = "must end after it starts" + ", and within a day" * clock
            raise InputError(f"the rush hour {quoted(text)} {cause}")
        periods.append((start, end, factor / 100 if "%" in number else factor))
    return periods


def _times(text: str, window: tuple[Moment, Moment], *, clock: bool) -> list[float]:
    bare = [end for end in window if end.bare]
    if not clock and len(bare) < len(window):
        cause = "the instance's times are plain numbers, and not on the clock"
        raise InputError(f"give the rush hour {quoted(text)} in numbers too: {cause}")
    if not (clock and bare):
        return [end.value for end in window]
    unit, *others = hours.time_units([its.value for its in bare], padded=bare[0].padded)
    ends = [attempt(with_unit, end, unit) if end.bare else end for end in window]
    if others or not all(ends):
        raise InputError(f"give the times of the rush hour {quoted(text)} as 7:00-9:00 does")
    return [end.value for end in ends if end]


def _days(instance: Instance, periods: Sequence[_Period]) -> range:
    """Return the days on which a vehicle may drive, and the one before, whose night may last."""
    shifts = working_hours(instance.fleet, instance.depots)
    first = min(begins for begins, _ in shifts)
    waits = (max(stop.windows[-1][0], stop.release) for stop in instance.stops)
    latest = max((*waits, *(begins for begins, _ in shifts)))
    slowest = min(1.0, *(factor for *_, factor in periods))
    longest = min(_all_work(instance) / max(slowest, SLOWEST) + DAY, _LONGEST_ROUTE)
    last = min(max(ends for _, ends in shifts), latest + longest, first + MOST_DAYS * DAY)
    return range(int(first // DAY) - 1, int(max(first, last) // DAY) + 1)


def _all_work(instance: Instance) -> float:
    """Return how long the slowest vehicle takes to serve each stop by a trip of its own."""
    nodes, longest = np.arange(instance.travel.size), 0.0
    for kind in {(k.legs, k.start, k.speed_factor): k for k in instance.fleet}.values():
        legs = instance.travel.of(kind.legs)
        trips = legs.duration(kind.start, nodes) + legs.duration(nodes, kind.start)
        longest = max(longest, float(trips.sum()) / kind.speed_factor)
    return longest + sum(stop.setup + stop.service for stop in instance.stops)
