"""Whether a vehicle could serve a stop on a route of its own, for many stops at once."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances._amounts import Quantity, against, wording
from routelab.instances._columns import columns
from routelab.instances._rules import allowed, capacity_of, hours
from routelab.instances._wording import listed, unbracketed
from routelab.instances.model import Instance, VehicleType
from routelab.instances.travel import Floats
from routelab.instances.units import Units

Indexes = NDArray[np.intp]
IMPOSSIBLE = "Impossible even alone: "
_NOT_DIRECTLY = "Impossible on a route of its own: {} A way through other stops may exist."
_MOST_CELLS = 1_100_000  # of the matrix times the depots, in the look for shortcuts


class Test(NamedTuple):
    """One rule. Where a test fails, `shortcut` says whether other stops might help."""

    excess: Floats
    describe: Callable[[Indexes], list[str]]
    shortcut: Quantity | None = None


def fits(
    instance: Instance, vehicle: VehicleType, stops: Indexes, *, loads: bool = True
) -> NDArray[np.bool_]:
    """Return which of the stops the vehicle could serve alone; without `loads`, at any size."""
    tests = _tests(instance, vehicle, stops, loads)
    return np.asarray(np.all([test.excess <= 0 for test in tests], axis=0))


def obstacles(
    instance: Instance, stops: Indexes, *, loads: bool = True
) -> Iterator[tuple[Indexes, list[str]]]:
    """Yield groups of stops with what rules them out, for the vehicle type that comes nearest.

    That is the type that passes the most tests in a row, and then misses by the least.
    """
    fleet = [
        _tests(instance, v, stops, loads) for v in instance.fleet if v.count != 0 and len(stops)
    ]
    if not fleet:
        yield stops, [IMPOSSIBLE + "the fleet has no vehicle."] * len(stops)
        return
    chosen, failed = np.zeros(len(stops), np.intp), np.full(len(stops), -1)
    least = np.zeros(len(stops))
    for kind, tests in enumerate(fleet):
        excess = np.array([test.excess for test in tests])
        first = (excess > 0).argmax(axis=0)
        miss = excess[first, np.arange(len(stops))]
        nearer = (first > failed) | ((first == failed) & (miss < least))
        chosen[nearer], failed[nearer], least[nearer] = kind, first[nearer], miss[nearer]
    unsure = cache(partial(_may_have_shortcuts, instance))
    for kind, rule in set(zip(chosen.tolist(), failed.tolist(), strict=True)):
        rows, test = np.flatnonzero((chosen == kind) & (failed == rule)), fleet[kind][rule]
        form = _NOT_DIRECTLY if test.shortcut and unsure(test.shortcut) else IMPOSSIBLE + "{}"
        yield stops[rows], list(map(form.format, test.describe(rows)))


def limit_test(
    units: Units,
    quantity: Quantity,
    values: Floats,
    limits: Floats | float,
    sentence: str,
    shortcut: Quantity | None = None,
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

    return Test(values - allowed(bounds), describe, shortcut)


def load_name(instance: Instance, axis: int) -> str:
    """Return the name of a load as it may stand in the sentence of a test."""
    return unbracketed(instance.loads[axis]).replace("{", "{{").replace("}", "}}")


def _may_have_shortcuts(instance: Instance, quantity: Quantity) -> bool:
    """Return False if no way to or from a depot is shorter, or quicker, through a stop.

    Where no single stop makes a shortcut, no chain of them does. A large matrix is not searched.
    """
    travel, depots = instance.travel, len(instance.depots)
    if travel.metric != "matrix" and travel.durations is None:
        return False
    if depots * travel.size**2 > _MOST_CELLS:
        return True
    nodes, timed = np.arange(travel.size), quantity == "time"
    legs = (travel.duration if timed else travel.distance)(nodes[:, None], nodes)
    service = columns(instance).service * timed
    for way in (legs, legs.T):
        for direct in way[:depots, depots:]:
            through = (direct + service)[:, None] + way[depots:, depots:]
            if (allowed(through.min(axis=0)) < direct).any():
                return True
    return False


def _skills(instance: Instance, vehicle: VehicleType, stops: Indexes) -> Test:
    needs = [instance.stops[stop].skills for stop in stops.tolist()]

    @cache
    def say(skills: frozenset[str]) -> str:
        return f"no vehicle has the skills it needs ({listed(sorted(skills))})."

    lacking = np.array([not skills <= vehicle.skills for skills in needs], np.float64)
    return Test(lacking, lambda rows: [say(needs[row]) for row in rows.tolist()])


def _tests(instance: Instance, vehicle: VehicleType, stops: Indexes, loads: bool) -> list[Test]:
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
    return tests + _travel_tests(instance, vehicle, stops)


def _travel_tests(instance: Instance, vehicle: VehicleType, stops: Indexes) -> list[Test]:
    data, travel = columns(instance), instance.travel
    nodes = stops + len(instance.depots)
    end = nodes if vehicle.end is None else vehicle.end
    legs = np.array([travel.distance(vehicle.start, nodes), travel.distance(nodes, end)])
    forbidden = np.isinf(legs)
    if travel.durations is None:
        times = legs / travel.speed
    else:
        times = np.array([travel.duration(vehicle.start, nodes), travel.duration(nodes, end)])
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
    timed = partial(test, shortcut="time")
    return [
        test("time", leaves, last, "the depot closes at {1}, before the shift starts at {0}."),
        timed("amount", no_way_out, 0, "the leg from the depot to it is forbidden."),
        timed("amount", no_way_back, 0, "the leg from it to the depot is forbidden."),
        timed("time", first + out, closes, "it closes at {1}, and the earliest arrival is {0}."),
        timed("time", finish, end_closes, "the route would end at {0}, and must end by {1}."),
        timed("duration", duration, lasting, "the route would last {0}; {1} is allowed."),
        test("length", length, far, "the route would be {0} long; {1} is allowed.", "length"),
    ]
