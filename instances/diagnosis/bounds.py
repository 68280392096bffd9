"""Tests that a route to one stop or job must pass at the least, for many stops at once.

They are exact without the rules of a working day. With those they are bounds, which leave out
breaks, delays and set-up times: a failure is certain, and a pass is for the evaluation to confirm.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from routelab.instances.diagnosis.trips import Indexes, Trips, ends, service_times
from routelab.instances.evaluation.amounts import Quantity, against, wording
from routelab.instances.evaluation.rules import allowed, hours
from routelab.instances.evaluation.walk import longest_ride
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Instance, Stop, VehicleType
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.reach import out_of_reach
from routelab.instances.model.units import Units
from routelab.instances.model.working_day import Rule, is_walked, rules_of
from routelab.instances.travel import Floats
from routelab.instances.wording import listed, unbracketed


class Test(NamedTuple):
    """One rule, with a row for each stop. It fails where the excess is above 0."""

    excess: Floats
    describe: Callable[[Indexes], list[str]]

    def after(self, opening: Callable[[int], str]) -> "Test":
        """Return it with some words before the sentence of each row."""

        def describe(rows: Indexes) -> list[str]:
            texts = zip(rows.tolist(), self.describe(rows), strict=True)
            return [opening(row) + text for row, text in texts]

        return Test(self.excess, describe)


def limit_test(
    units: Units,
    quantity: Quantity,
    values: Floats,
    limits: Floats | float,
    sentence: str,
) -> Test:
    """Test values against limits. `sentence` has a place for each, as {0} and {1}."""
    bounds = np.broadcast_to(np.asarray(limits, np.float64), values.shape)

    def describe(rows: Indexes) -> list[str]:
        say = cache(wording(units, quantity))
        return [
            sentence.format(say(value), say(limit))
            if say(value) != say(limit)
            else sentence.format(*against(units, quantity, value, limit))
            for value, limit in zip(values[rows].tolist(), bounds[rows].tolist(), strict=True)
        ]

    return Test(values - allowed(bounds), describe)


def load_name(instance: Instance, axis: int) -> str:
    """Return the name of a load as it may stand in the sentence of a test."""
    return unbracketed(instance.loads[axis]).replace("{", "{{").replace("}", "}}")


def hard_closes(instance: Instance, stops: Indexes) -> Floats:
    """Return the latest start of service at each stop. A soft window has none."""
    closes = columns(instance).closes[stops]
    if Rule.SOFT_WINDOWS in rules_of(instance):
        closes[[instance.stops[stop].late_cost is not None for stop in stops.tolist()]] = np.inf
    return closes


def next_open(stop: Stop, time: float) -> float:
    """Return the end of the gap between windows in which a time lies, or else the time."""
    return next((max(time, a) for a, b in stop.windows if time <= allowed(b)), time)


def tests(
    instance: Instance, vehicle: VehicleType, stops: Indexes, trips: Trips, *, loads: bool
) -> list[Test]:
    """Return every test in a fixed order. Without `loads`, an order may have any size."""
    data, amount = columns(instance), partial(limit_test, instance.units, "amount")
    first, last = ends(instance, stops)
    most = np.inf if vehicle.max_stops is None else vehicle.max_stops
    distant = np.array(
        [out_of_reach(instance, vehicle, k) for k in (stops, first + last - stops)], float
    )
    found = [
        _skills(instance, vehicle, first, last),
        amount(distant[0], 0, "no vehicle that suits it can get near it."),
        amount(distant[1], 0, "no vehicle that suits it can get near both ends of its job."),
        amount(1.0 + (first != last), most, "the vehicles may make {1} stops."),
    ]
    largest = "the largest vehicle" + (" that suits it" if len(instance.fleet) > 1 else "")
    for axis, capacity in enumerate(capacity_of(instance, vehicle) if loads else ()):
        need = np.maximum(data.delivery[stops, axis], data.pickup[stops, axis])
        sentence = f"it needs {{0}} ({load_name(instance, axis)}), and {largest} holds {{1}}."
        found.append(amount(need, capacity, sentence))
    return found + list(_Journey(instance, vehicle, first, last, trips).tests())


def _skills(instance: Instance, vehicle: VehicleType, first: Indexes, last: Indexes) -> Test:
    needs = [instance.stops[stop].skills for stop in first.tolist()]
    for row in np.flatnonzero(first != last).tolist():
        needs[row] |= instance.stops[last[row]].skills

    @cache
    def say(skills: frozenset[str], is_job: bool) -> str:
        def named(prefix: str) -> list[str]:
            return sorted(name.removeprefix(prefix) for name in skills if name.startswith(prefix))

        if is_job and len(days := named(DAY_SKILL)) > 1:
            return f"its job's ends are on different days ({listed(days)}), and no route mixes two."
        own = sorted(name for name in skills if not name.startswith((DAY_SKILL, VEHICLE_SKILL)))
        differ = is_job and len(named(VEHICLE_SKILL)) > 1
        allowed = "at both ends of its job" if differ else "to serve it"
        demands = {
            "has the skills it needs": own,
            f"is among those allowed {allowed}": named(VEHICLE_SKILL),
            "works on its day": named(DAY_SKILL),
        }
        parts = (f"{words} ({listed(names)})" for words, names in demands.items() if names)
        return f"no vehicle {' and '.join(parts)}."

    lacking = np.array([not skills <= vehicle.skills for skills in needs], np.float64)
    of_job = (first != last).tolist()
    return Test(lacking, lambda rows: [say(needs[row], of_job[row]) for row in rows.tolist()])


class _Journey:
    """The quickest route for each request, whose `first` and `last` stop differ only in a job."""

    def __init__(
        self, instance: Instance, vehicle: VehicleType, first: Indexes, last: Indexes, trips: Trips
    ) -> None:
        self._instance, self._vehicle, self._rules = instance, vehicle, rules_of(instance)
        self._ends, self._is_job = np.array([first, last]), first != last
        self._forbidden = np.isinf(trips.lengths)
        self._lengths, self._times = (np.where(self._forbidden, 0.0, legs) for legs in trips)
        self._service = np.array([service_times(instance, vehicle, end) for end in (first, last)])
        self._service[1] *= self._is_job
        self._closes = np.array([hard_closes(instance, end) for end in (first, last)])
        self._test = partial(limit_test, instance.units)

    def tests(self) -> Iterator[Test]:
        vehicle, test, count = self._vehicle, self._test, len(self._is_job)
        leaves, last_departure, _, _ = hours(self._instance, vehicle)
        closed = "the depot closes at {1}, before the shift starts at {0}."
        yield test("time", np.full(count, leaves), last_departure, closed)
        legs = "the depot to it", "its job's pickup to the delivery", "it to the depot"
        for leg, forbidden in zip(legs, self._forbidden * 1.0, strict=True):
            yield test("amount", forbidden, 0, f"the leg from {leg} is forbidden.")

        # A rule is added at a time, so that the first test to fail names the cause.
        release = np.zeros((2, count))
        yield from self._timing(release, gaps=False)
        if Rule.RELEASE_TIMES in self._rules:
            release = self._releases()
            moment, latest = self._instance.units.moment, release.max(axis=0)
            for each in self._timing(release, gaps=False):
                yield each.after(
                    lambda row: f"its goods are released only at {moment(latest[row])}; "
                )
        if Rule.SEVERAL_WINDOWS in self._rules:
            for each in self._timing(release, gaps=True):
                yield each.after(lambda row: "the vehicle must wait out a gap between windows; ")

        least = "at least " * is_walked(self._instance)
        far = f"the route would be {least}{{0}} long; {{1}} is allowed."
        yield test("length", self._lengths.sum(axis=0), vehicle.max_distance, far)
        if Rule.DRIVING_LIMIT in self._rules:
            driving = "the driving would take at least {0}; {1} is allowed."
            yield test("duration", self._times.sum(axis=0), vehicle.max_driving, driving)
        if Rule.BREAKS in self._rules:
            unbroken = "a service takes {0}, and a break is due after {1} of work."
            yield test("duration", self._service.max(axis=0), vehicle.break_after, unbroken)
        if Rule.PAIRS in self._rules:
            rides = np.array([longest_ride(self._instance, end) for end in self._ends[0].tolist()])
            ride = "its job's ride would take at least {0}; {1} is allowed."
            yield test("duration", self._times[1], rides, ride)

    def _releases(self) -> Floats:
        stops = self._instance.stops
        return np.array([[stops[k].release for k in end] for end in self._ends.tolist()], float)

    def _timing(self, release: Floats, *, gaps: bool) -> Iterator[Test]:
        """Test the windows, the route's end and its duration."""
        vehicle, test, is_job, closes = self._vehicle, self._test, self._is_job, self._closes
        leaves, last_departure, end_opens, end_closes = hours(self._instance, vehicle)
        (out, between, back), service = self._times, self._service
        # Released goods may also be fetched from a depot that is nearer.
        fetched = release[0] + out * (set(vehicle.reloads_at) <= {vehicle.start})
        at_first = np.maximum(leaves + out, fetched)
        at_last = np.maximum(self._start(0, at_first, gaps) + service[0] + between, release[1])
        done = np.where(is_job, self._start(1, at_last, gaps) + service[1], at_last)
        finish = np.maximum(done + back, end_opens)
        busy = self._times.sum(axis=0) + service.sum(axis=0)
        duration = np.maximum(busy, finish - np.minimum(closes[0] - out, last_departure))

        walked = is_walked(self._instance)
        late = "no vehicle can be there before {0}." if walked else "the earliest arrival is {0}."
        calls = [("it", at_first, np.where(is_job, np.inf, closes[0]))]
        if Rule.PAIRS in self._rules:
            pickup, delivery = np.where(is_job, closes, np.inf)
            calls += [
                ("its job's pickup", at_first, pickup),
                ("its job's delivery", at_last, delivery),
            ]
        for name, arrival, limit in calls:
            yield test("time", arrival, limit, f"{name} closes at {{1}}, and {late}")
        ending = f"the route would end at {{0}}{' at best' * walked}, and must end by {{1}}."
        yield test("time", finish, end_closes, ending)
        lasting = f"the route would last {'at least ' * walked}{{0}}; {{1}} is allowed."
        yield test("duration", duration, vehicle.max_duration, lasting)

    def _start(self, end: int, arrival: Floats, gaps: bool) -> Floats:
        start: Floats = np.maximum(arrival, columns(self._instance).opens[self._ends[end]])
        for row, index in enumerate(self._ends[end].tolist() if gaps else ()):
            if (stop := self._instance.stops[index]).gaps:
                start[row] = next_open(stop, float(start[row]))
        return start
