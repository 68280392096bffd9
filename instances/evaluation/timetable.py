"""When a vehicle leaves, serves and rests under several windows, breaks and rush hours.

The calls are walked once, keeping every partial schedule that no other one beats: a labelling
algorithm, as for the truck driver scheduling problem. A schedule never waits past an open window,
and never leaves later into a soft window's lateness. Of those that reach the end, the best breaks
the rules least, then costs least, then is shortest, then leaves first.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from routelab.instances.evaluation.labels import Label, Rest, Times, in_window, nudged, over
from routelab.instances.evaluation.rules import allowed
from routelab.instances.model import VehicleType
from routelab.instances.model.windows import Window

_RIVALS = 12  # a new label is compared with that many of the last, which are the most alike
_RIVALS_OF_A_PIECE = 2  # without breaks, only neighbours in time can beat each other


class Call(NamedTuple):
    """A stop, a reload or a route's end, with the leg that leads to it.

    `driving` is at the usual speed, and `speeds` are the factors on that in each period of rush
    hours. `load` is on board during the leg. `ride_from` is the call that began a ride which ends
    here within `max_ride`, and `riding` says whether such a ride goes on after the call.
    """

    driving: float
    speeds: Sequence[float]
    windows: Sequence[Window]
    service: float
    load: Sequence[float]
    late_cost: float | None = None
    ride_from: int = 0
    max_ride: float = inf
    riding: bool = False


class Timetable(NamedTuple):
    """`driving` includes the delays of rush hours."""

    departure: float
    calls: list[Times]
    driving: float


def timetable(
    vehicle: VehicleType,
    departures: Sequence[Window],
    calls: Sequence[Call],
    rush_times: Sequence[float],
    *,
    early: bool,
) -> Timetable:
    """Return the best schedule of a vehicle that leaves within `departures` and makes the calls.

    An `early` vehicle leaves at once, unless that breaks a rule.
    """
    walk, first = _Walk(vehicle, calls, rush_times), departures[0][0]
    if early and not (best := walk.best([(first, first)])).violation:
        return walk.timetable(best)
    opening = [call.windows[-1][0] for call in calls]
    spans = [(pause.windows[-1][0], pause.over_at(vehicle.shift_start)) for pause in vehicle.breaks]
    breaks = [time for span in spans for time in span if time < inf]
    horizon = max([*rush_times, *opening, *breaks])  # a later departure gains nothing
    departures = [(opens, max(opens, min(closes, horizon))) for opens, closes in departures]
    if rush_times:
        # Breaks and rides would multiply the pieces of time, so the departure is found without.
        free = _Walk(vehicle, calls, rush_times, plain=True).best(departures).departure
        opens = max(opens for opens, _ in departures if not over(opens, free))
        sooner = free - vehicle.break_time - sum(pause.duration for pause in vehicle.breaks)
        starts = (label for window in departures for label in walk.leaving(*window))
        rested = [label.departure for label in starts if label.taken and label.departure > first]
        departures = [(time, time) for time in (first, max(opens, sooner), free, *rested[:1])]
    return walk.timetable(walk.best(departures))


def resumed(
    vehicle: VehicleType, so_far: Label, calls: Sequence[Call], rush_times: Sequence[float]
) -> Timetable:
    """Return the best schedule of a vehicle that is on the road, for the calls ahead of it."""
    walk = _Walk(vehicle, calls, rush_times)
    return walk.timetable(walk.best_after([so_far]))


class _Walk:
    """A `plain` walk knows no breaks, rides or limit on driving."""

    def __init__(
        self,
        vehicle: VehicleType,
        calls: Sequence[Call],
        rush_times: Sequence[float],
        *,
        plain: bool = False,
    ) -> None:
        self._vehicle, self._calls, self._rush_times = vehicle, calls, rush_times
        self._plain, self._rivals = plain, _RIVALS_OF_A_PIECE if plain else _RIVALS
        has_rides = any(call.max_ride < inf for call in calls)
        self._order_matters = bool(rush_times or vehicle.breaks or has_rides)
        self._latest = [inf] * len(calls)
        limits = vehicle.break_after, vehicle.break_after_driving, vehicle.max_driving
        self._limits = (inf, inf, inf) if plain else limits
        self._breaks = () if plain else vehicle.breaks
        self._recurring = vehicle.has_recurring_break and not plain
        # Only then may a planned break interrupt a leg; otherwise it is taken before the leg.
        self._on_the_road = not rush_times and not vehicle.has_recurring_break

    def best(self, departures: Iterable[Window]) -> Label:
        return self.best_after([label for window in departures for label in self.leaving(*window)])

    def best_after(self, labels: list[Label]) -> Label:
        if not self._rush_times:
            self._latest = _latest_leaving(self._calls, min(label.time for label in labels))
        for at, call in enumerate(self._calls):
            before, labels = labels, []
            for label in before:
                for longer in self._extended(label, at, call):
                    self._keep(labels, longer)
        ends = [end for label in labels if (end := self._ended(label))]
        best = ends[0]
        for end in ends[1:]:
            for new, old in zip(self._merits(end), self._merits(best), strict=True):
                if new > allowed(old) or old > allowed(new):
                    best = end if new < old else best
                    break
        return best

    def timetable(self, end: Label) -> Timetable:
        departure, found, label = end.departure, [], end
        while label.parent is not None:
            arrival, start, rests = label.times
            moved = (rest.later(departure) for rest in rests)
            found.append(Times(departure + arrival, departure + start, _placed(moved)))
            label = label.parent
        return Timetable(departure, found[::-1], end.driving)

    def leaving(self, soonest: float, latest: float) -> Iterator[Label]:
        """Yield the first labels. A break that is over by the departure is not owed."""
        driven = self._vehicle.driven
        yield Label(soonest, soonest, latest - soonest, driven=driven)
        for taken, pause in enumerate(self._vehicle.breaks, 1):
            soonest = max(soonest, pause.over_at(self._vehicle.shift_start))
            if pause.always or soonest > latest:
                return
            yield Label(soonest, soonest, latest - soonest, taken=taken, driven=driven)

    def _extended(self, parent: Label, at: int, call: Call) -> Iterator[Label]:
        slack = min(parent.slack, max(0.0, self._latest[at] - parent.time))
        label = parent._replace(times=Times(0.0, 0.0, ()), parent=parent, slack=slack)
        for rested in self._after_planned_breaks(label, call):
            for arrived in self._drive(rested, call):
                for started in in_window(arrived, call.windows, call.late_cost):
                    yield self._served(started, arrived.elapsed, at, call)
                if self._recurring and not self._can_rest_later(arrived, call):
                    yield from self._served_after_break(arrived, at, call)

    def _after_planned_breaks(self, label: Label, call: Call) -> Iterator[Label]:
        """Yield the label as it is, and after each further planned break in turn.

        A break on the road equals one before the leg whose windows open a leg's time sooner.
        """
        yield label
        if label.taken >= len(self._breaks):
            return
        pause, vehicle = self._breaks[label.taken], self._vehicle
        lead = call.driving if self._on_the_road else 0.0
        for load, limit in zip(call.load, pause.max_load, strict=False):
            label = label.exceeding(load, limit)
        for begun in in_window(label, [(opens - lead, closes) for opens, closes in pause.windows]):
            rested = begun.exceeding(begun.worked, vehicle.break_after).resting(
                pause.duration, pause, begun.elapsed - label.elapsed
            )
            if pause.duration >= vehicle.break_time:
                rested = rested.refreshed()
            yield from self._after_planned_breaks(rested._replace(taken=label.taken + 1), call)

    def _drive(self, label: Label, call: Call) -> Iterator[Label]:
        """Yield the label on arrival, in pieces over which its time stays linear."""
        vehicle, left = self._vehicle, call.driving
        time, slope, lasting = self._leg(label.time, left, call)
        while self._recurring:
            label = label.exceeding(label.worked, vehicle.break_after)
            due = min(
                vehicle.break_after - label.worked, vehicle.break_after_driving - label.driven
            )
            if not over(label.time + time, label.time + (due := max(0.0, due))):
                break
            left -= self._usual_time(label.time, due, call)
            label = label.spending(due, due).resting(vehicle.break_time).refreshed()
            time, slope, lasting = self._leg(label.time, left, call)
        while True:
            piece = min(label.slack, lasting / label.slope)
            yield label.spending(time, time)._replace(slack=piece, slope=label.slope * slope)
            if piece == label.slack:
                return
            label = label.postponed(piece)
            time, slope, lasting = self._leg(label.time, left, call)

    def _leg(self, start: float, usual: float, call: Call) -> tuple[float, float, float]:
        """Return a leg's time, the slope of its arrival, and how much later that slope holds."""
        if not self._rush_times or not usual:
            return usual, 1.0, inf
        changes, speeds, now = (*self._rush_times, inf), call.speeds, start
        first = period = bisect_right(changes, nudged(start))
        while nudged(arrival := now + usual / speeds[period]) >= changes[period]:
            usual -= (changes[period] - now) * speeds[period]
            now, period = changes[period], period + 1
        slope = speeds[first] / speeds[period]
        return (
            arrival - start,
            slope,
            min(changes[first] - start, (changes[period] - arrival) / slope),
        )

    def _usual_time(self, start: float, time: float, call: Call) -> float:
        """Return how long the way that is driven in some `time` takes outside rush hours."""
        if not self._rush_times:
            return time
        periods = zip(pairwise((-inf, *self._rush_times, inf)), call.speeds, strict=True)
        return sum(
            speed * max(0.0, min(b, start + time) - max(a, start)) for (a, b), speed in periods
        )

    def _can_rest_later(self, arrived: Label, call: Call) -> bool:
        """Return whether the service fits before a break, which would use up no waiting here."""
        if self._order_matters or arrived.worked + call.service > self._vehicle.break_after:
            return False
        last = arrived.time + arrived.slack + self._vehicle.break_time
        *earlier, (opens, _) = call.windows
        return opens <= arrived.time or any(a <= arrived.time and last <= b for a, b in earlier)

    def _served_after_break(self, arrived: Label, at: int, call: Call) -> Iterator[Label]:
        """The break lies as late in the waiting as it may, and lasts until the service."""
        vehicle = self._vehicle
        for started in in_window(
            arrived.spending(vehicle.break_time), call.windows, call.late_cost
        ):
            due = arrived.elapsed + max(0.0, vehicle.break_after - arrived.worked)
            begin = min(due, started.elapsed - vehicle.break_time)
            rest = Rest(begin, started.elapsed, waited=begin - arrived.elapsed)
            rested = started.refreshed()._replace(
                times=Times(0.0, 0.0, (*arrived.times.rests, rest))
            )
            yield self._served(rested, started.elapsed, at, call)

    def _served(self, label: Label, arrival: float, at: int, call: Call) -> Label:
        start = label.elapsed
        if call.max_ride < inf and not self._plain:
            pickup = label
            for _ in range(at - call.ride_from):
                pickup = pickup.parent or pickup
            label = label.exceeding(start - pickup.elapsed, call.max_ride)
        label = label.spending(call.service)
        if self._recurring:
            label = label.exceeding(label.worked, self._vehicle.break_after)
        return label._replace(
            times=Times(min(arrival, start), start, label.times.rests),
            ridden=label.ridden if call.riding and not self._plain else 0.0,
        )

    def _ended(self, label: Label) -> Label | None:
        """Return a label at its best departure, or None if it still owes a break."""
        for pause in self._breaks[label.taken :]:
            if pause.always or over(label.time, pause.windows[0][0]):
                return None
        if over(1.0, label.slope):
            label = label.postponed(label.slack)
        label = label.exceeding(label.elapsed, self._vehicle.max_duration)
        return label if self._plain else label.exceeding(label.driving, self._vehicle.max_driving)

    def _merits(self, end: Label) -> tuple[float, ...]:
        cost = end.late_cost + duration_cost(self._vehicle, end.elapsed)
        return end.violation, cost, end.elapsed, end.departure

    def _keep(self, labels: list[Label], new: Label) -> None:
        rivals = labels[-self._rivals :]
        if not any(old.dominates(new, self._limits) for old in rivals):
            labels[-self._rivals :] = [
                *(old for old in rivals if not new.dominates(old, self._limits)),
                new,
            ]


def duration_cost(vehicle: VehicleType, duration: float) -> float:
    """Return what a route's duration costs, overtime included."""
    overtime = max(0.0, duration - vehicle.overtime_after)
    return vehicle.time_cost * duration + vehicle.overtime_cost * overtime


def _latest_leaving(calls: Sequence[Call], time: float) -> list[float]:
    """Return for each call a time after which the vehicle must not set out for it.

    A call that is late even for a vehicle that leaves at `time` only must not become later.
    """
    deadlines = []
    for call in calls:
        time += call.driving
        time = max(time, next((a for a, b in call.windows if not over(time, b)), time))
        deadlines.append(max(time, call.windows[-1][1]) if call.late_cost is None else inf)
        time += call.service
    times = [inf]
    for call, closes in zip(reversed(calls), reversed(deadlines), strict=True):
        times.append(min(closes, times[-1] - call.service) - call.driving)
    return times[:0:-1]


def _placed(rests: Iterable[Rest]) -> tuple[Rest, ...]:
    """Move each planned break of a leg along the road until its window is open."""
    placed, driven = [], 0.0
    for rest in rests:
        start, planned = rest.start, rest.planned
        opens = (a for a, b in (planned.windows if planned else ()) if not over(start, b))
        driven = max(driven, next(opens, start) - start)
        placed.append(rest.later(driven))
    return tuple(placed)
