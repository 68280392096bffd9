"""Why a stop is not served: impossible even alone, crowded out, or not placed by the search."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances._columns import columns
from routelab.instances._room import routes_with_room
from routelab.instances._rules import allowed, capacity_of, hours
from routelab.instances._wording import apart, counted, listed
from routelab.instances.model import Instance, VehicleType
from routelab.instances.plan import Plan, Unserved
from routelab.instances.travel import Floats

_Indexes = NDArray[np.intp]
_NOT_PLACED = "Not placed by the search: "
_IMPOSSIBLE = "Impossible even alone: "
# A matrix need not keep the triangle inequality, so a way through other stops may still exist.
_NOT_DIRECTLY = "Impossible on a route of its own: "


class _Test(NamedTuple):
    """One rule, for many stops that each get a vehicle to themselves."""

    excess: Floats
    describe: Callable[[_Indexes], list[str]]


def explain(instance: Instance, plan: Plan) -> Plan:
    """Return the plan with a reason for each stop that no route visits."""
    served = np.zeros(len(instance.stops), np.bool_)
    served[[visit.stop for route in plan.routes for visit in route.visits]] = True
    left = np.flatnonzero(~served)
    if not len(left):
        return replace(plan, unserved=()) if plan.unserved else plan

    used = Counter(route.vehicle_type for route in plan.routes if route.visits)
    reasons = np.full(len(served), _IMPOSSIBLE + "the fleet has no vehicle.", object)
    able = np.zeros(len(served), np.int64)  # how many busy vehicles could serve the stop alone
    excluded = [stop for stop in left.tolist() if instance.stops[stop].excluded]
    reasons[excluded] = [instance.stops[stop].excluded for stop in excluded]
    unsettled = np.setdiff1d(left, excluded, assume_unique=True)
    for kind, vehicle in enumerate(instance.fleet):
        if vehicle.count == 0 or not len(unsettled):
            continue
        fits = np.all([test.excess <= 0 for test in _tests(instance, vehicle, unsettled)], axis=0)
        if vehicle.count is None or used[kind] < vehicle.count:
            reasons[unsettled[fits]] = _NOT_PLACED + "an idle vehicle could serve it."
            unsettled = unsettled[~fits]
        else:
            able[unsettled[fits]] += vehicle.count

    for stops, texts in _obstacles(instance, unsettled[able[unsettled] == 0]):
        reasons[stops] = texts
    crowded = unsettled[able[unsettled] > 0]
    reasons[crowded] = list(map(cache(_crowded_out), able[crowded].tolist()))
    for stop, route in routes_with_room(instance, plan, unsettled):
        reasons[stop] = f"{_NOT_PLACED}route {route + 1} has room for it."
    return replace(plan, unserved=tuple(map(Unserved, left.tolist(), reasons[left].tolist())))


def _crowded_out(vehicles: int) -> str:
    if vehicles == 1:
        return "Crowded out: the one vehicle that could serve it is taken up by other stops."
    return f"Crowded out: all {counted(vehicles, 'vehicle')} that could serve it are in use."


def _obstacles(instance: Instance, stops: _Indexes) -> Iterator[tuple[_Indexes, list[str]]]:
    """Yield groups of stops with what rules them out, for the vehicle type that comes nearest.

    That is the type that passes the most tests in a row, and then misses by the least.
    """
    fleet = [_tests(instance, v, stops) for v in instance.fleet if v.count != 0 and len(stops)]
    if not fleet:
        return
    chosen, failed = np.zeros(len(stops), np.intp), np.full(len(stops), -1)
    least = np.zeros(len(stops))
    for kind, tests in enumerate(fleet):
        excess = np.array([test.excess for test in tests])
        first = (excess > 0).argmax(axis=0)
        miss = excess[first, np.arange(len(stops))]
        nearer = (first > failed) | ((first == failed) & (miss < least))
        chosen[nearer], failed[nearer], least[nearer] = kind, first[nearer], miss[nearer]
    for kind, rule in set(zip(chosen.tolist(), failed.tolist(), strict=True)):
        rows = np.flatnonzero((chosen == kind) & (failed == rule))
        yield stops[rows], fleet[kind][rule].describe(rows)


def _limit(values: Floats, limits: Floats | float, sentence: str) -> _Test:
    """Test values against limits. `sentence` has a place for each, as {0} and {1}."""
    bounds = np.broadcast_to(np.asarray(limits, np.float64), values.shape)

    def describe(rows: _Indexes) -> list[str]:
        shown = values[rows].round(2), bounds[rows].round(2)
        texts = list(map(sentence.format, *map(_figures, shown)))
        for at in np.flatnonzero(shown[0] == shown[1]):
            texts[at] = sentence.format(*apart(values[rows[at]], bounds[rows[at]]))
        return texts

    return _Test(values - allowed(bounds), describe)


def _figures(values: Floats) -> list[str]:
    distinct, which = np.unique(values, return_inverse=True)
    texts = [f"{value:.15g}" for value in distinct.tolist()]
    return [texts[at] for at in which.tolist()]


def _skills(instance: Instance, vehicle: VehicleType, stops: _Indexes) -> _Test:
    needs = [instance.stops[stop].skills for stop in stops.tolist()]

    @cache
    def say(skills: frozenset[str]) -> str:
        return f"{_IMPOSSIBLE}no vehicle has the skills it needs ({listed(sorted(skills))})."

    lacking = np.array([not skills <= vehicle.skills for skills in needs], np.float64)
    return _Test(lacking, lambda rows: [say(needs[row]) for row in rows.tolist()])


def _tests(instance: Instance, vehicle: VehicleType, stops: _Indexes) -> list[_Test]:
    """Return every rule for a route to each of the stops alone, in a fixed order."""
    data = columns(instance)
    tests = [
        _skills(instance, vehicle, stops),
        _limit(
            np.ones(len(stops)),
            np.inf if vehicle.max_stops is None else vehicle.max_stops,
            _IMPOSSIBLE + "the vehicles may make {1} stops.",
        ),
    ]
    largest = "the largest vehicle" + (" that suits it" if len(instance.fleet) > 1 else "")
    for axis, capacity in enumerate(capacity_of(instance, vehicle)):
        need = np.maximum(data.delivery[stops, axis], data.pickup[stops, axis])
        name = instance.loads[axis].replace("{", "{{").replace("}", "}}")
        sentence = f"{_IMPOSSIBLE}it needs {{0}} ({name}), and {largest} holds {{1}}."
        tests.append(_limit(need, capacity, sentence))
    return tests + _travel_tests(instance, vehicle, stops)


def _travel_tests(instance: Instance, vehicle: VehicleType, stops: _Indexes) -> list[_Test]:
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

    lead = _NOT_DIRECTLY if travel.metric == "matrix" else _IMPOSSIBLE
    return [
        _limit(np.full(len(stops), first), last, lead + "the depot closes at {1}, before {0}."),
        _limit(forbidden[0] * 1.0, 0, lead + "the leg from the depot to it is forbidden."),
        _limit(forbidden[1] * 1.0, 0, lead + "the leg from it to the depot is forbidden."),
        _limit(first + out, closes, lead + "it closes at {1}, and the earliest arrival is {0}."),
        _limit(finish, end_closes, lead + "the route would end at {0}, and must end by {1}."),
        _limit(duration, vehicle.max_duration, lead + "the route would last {0}; {1} is allowed."),
        _limit(length, vehicle.max_distance, lead + "the route would be {0} long; {1} is allowed."),
    ]
