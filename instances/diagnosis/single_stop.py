"""Whether a vehicle could serve a stop on a route of its own, for many stops at once."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis.trips import Trips, direct, instant, shortest
from routelab.instances.evaluation.amounts import Quantity, against, wording
from routelab.instances.evaluation.rules import allowed, hours
from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.units import Units
from routelab.instances.travel import Floats
from routelab.instances.wording import listed, unbracketed

Indexes = NDArray[np.intp]
IMPOSSIBLE = "Impossible even alone: "
NOT_DIRECTLY = "Impossible on a route of its own: "
Way = Callable[[Instance, VehicleType, Indexes], Trips]


class Test(NamedTuple):
    """One rule, with a row for each stop. It fails where the excess is above 0."""

    excess: Floats
    describe: Callable[[Indexes], list[str]]


def fits(
    instance: Instance,
    vehicle: VehicleType,
    stops: Indexes,
    *,
    loads: bool = True,
    way: Way = direct,
) -> NDArray[np.bool_]:
    """Return which of the stops the vehicle could serve alone; without `loads`, at any size."""
    tests = _tests(instance, vehicle, stops, loads, way)
    return np.asarray(np.all([test.excess <= 0 for test in tests], axis=0))


def needs_company(
    instance: Instance, vehicle: VehicleType, stops: Indexes, *, loads: bool = True
) -> NDArray[np.bool_]:
    """Return which stops the vehicle cannot serve alone, but may reach through other stops."""
    failing = ~fits(instance, vehicle, stops, loads=loads)
    failing[failing] = fits(instance, vehicle, stops[failing], loads=loads, way=instant)
    failing[failing] = fits(instance, vehicle, stops[failing], loads=loads, way=shortest)
    return failing


def obstacles(
    instance: Instance, stops: Indexes, *, loads: bool = True
) -> Iterator[tuple[Indexes, list[str]]]:
    """Yield groups of stops that no vehicle can serve alone, with the reason for each."""
    fleet = [vehicle for vehicle in instance.fleet if vehicle.count != 0]
    if not (fleet and len(stops)):
        yield stops, [IMPOSSIBLE + "the fleet has no vehicle."] * len(stops)
        return
    unsure = np.any([needs_company(instance, v, stops, loads=loads) for v in fleet], axis=0)
    for group, way, form in (
        (stops[unsure], direct, NOT_DIRECTLY + "{} A way through other stops may exist."),
        (stops[~unsure], _proving_way, IMPOSSIBLE + "{}"),
    ):
        for rows, texts in _nearest_misses([_tests(instance, v, group, loads, way) for v in fleet]):
            yield group[rows], list(map(form.format, texts))


def _proving_way(instance: Instance, vehicle: VehicleType, stops: Indexes) -> Trips:
    """Return shortest paths for the stops that travel rules out, and direct legs for the rest."""
    trips = direct(instance, vehicle, stops)
    able = fits(instance, vehicle, stops, loads=False, way=instant)
    able &= ~fits(instance, vehicle, stops, loads=False)
    trips.lengths[:, able], trips.times[:, able] = shortest(instance, vehicle, stops[able])
    return trips


def _nearest_misses(fleet: list[list[Test]]) -> Iterator[tuple[Indexes, list[str]]]:
    """Yield groups of rows with the test that they fail for the vehicle type that comes nearest.

    That is the type that passes the most tests in a row, and then misses by the least.
    """
    count = len(fleet[0][0].excess)
    chosen, failed, least = np.zeros(count, np.intp), np.full(count, -1), np.zeros(count)
    for kind, tests in enumerate(fleet):
        excess = np.array([test.excess for test in tests])
        first = (excess > 0).argmax(axis=0)
        miss = excess[first, np.arange(count)]
        nearer = (first > failed) | ((first == failed) & (miss < least))
        chosen[nearer], failed[nearer], least[nearer] = kind, first[nearer], miss[nearer]
    for kind, rule in set(zip(chosen.tolist(), failed.tolist(), strict=True)):
        rows = np.flatnonzero((chosen == kind) & (failed == rule))
        yield rows, fleet[kind][rule].describe(rows)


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


def _skills(instance: Instance, vehicle: VehicleType, stops: Indexes) -> Test:
    needs = [instance.stops[stop].skills for stop in stops.tolist()]

    @cache
    def say(skills: frozenset[str]) -> str:
        return f"no vehicle has the skills it needs ({listed(sorted(skills))})."

    lacking = np.array([not skills <= vehicle.skills for skills in needs], np.float64)
    return Test(lacking, lambda rows: [say(needs[row]) for row in rows.tolist()])


def _tests(
    instance: Instance, vehicle: VehicleType, stops: Indexes, loads: bool, way: Way
) -> list[Test]:
    """Return every rule for a route to each of the stops alone, in a fixed order."""
    data, amount = columns(instance), partial(limit_test, instance.units, "amount")
    most = np.inf if vehicle.max_stops is None else vehicle.max_stops
    tests = [
        _skills(instance, vehicle, stops),
        amount(np.ones(len(stops)), most, "the vehicles may make {1} stops."),
    ]
    largest = "the largest vehicle" + (" that suits it" if len(instance.fleet) > 1 else "")
    for axis, capacity in enumerate(capacity_of(instance, vehicle) if loads else ()):
        need = np.maximum(data.delivery[stops, axis], data.pickup[stops, axis])
        sentence = f"it needs {{0}} ({load_name(instance, axis)}), and {largest} holds {{1}}."
        tests.append(amount(need, capacity, sentence))
    return tests + _travel_tests(instance, vehicle, stops, way(instance, vehicle, stops))


def _travel_tests(
    instance: Instance, vehicle: VehicleType, stops: Indexes, trips: Trips
) -> list[Test]:
    data, (legs, times) = columns(instance), trips
    forbidden = np.isinf(legs)
    out, back = np.where(forbidden, 0.0, times)
    length = np.where(forbidden, 0.0, legs).sum(axis=0)

    first, last, end_opens, end_closes = hours(instance, vehicle)
    opens, closes, rest = data.opens[stops], data.closes[stops], data.service[stops] + back
    finish = np.maximum(np.maximum(first + out, opens) + rest, end_opens)
    waiting = np.maximum(opens, end_opens - rest) - np.minimum(closes, last + out)
    duration = out + rest + np.maximum(waiting, 0.0)

    leaves, (no_way_out, no_way_back) = np.full(len(stops), first), forbidden * 1.0
    lasting, far = vehicle.max_duration, vehicle.max_distance
    test = partial(limit_test, instance.units)
    return [
        test("time", leaves, last, "the depot closes at {1}, before the shift starts at {0}."),
        test("amount", no_way_out, 0, "the leg from the depot to it is forbidden."),
        test("amount", no_way_back, 0, "the leg from it to the depot is forbidden."),
        test("time", first + out, closes, "it closes at {1}, and the earliest arrival is {0}."),
        test("time", finish, end_closes, "the route would end at {0}, and must end by {1}."),
        test("duration", duration, lasting, "the route would last {0}; {1} is allowed."),
        test("length", length, far, "the route would be {0} long; {1} is allowed."),
    ]
