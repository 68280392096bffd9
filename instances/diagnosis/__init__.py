"""Why a stop is not served: impossible even alone, crowded out, or not placed by the search.

`explain` gives the reasons, and the remedies are built on the same modules.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from routelab.instances.diagnosis import too_large
from routelab.instances.diagnosis.insertion import Insertions, Limit
from routelab.instances.diagnosis.single_stop import Indexes, fits, limit_test, load_name, obstacles
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import Instance
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.locks import pinned_stops
from routelab.instances.plan import Plan, Tours, Unserved
from routelab.instances.wording import counted

_NOT_PLACED = "Not placed by the search: "
_UNTRIED = "Crowded out: "
_OFF_THE_PLAN = "Off the plan: "
IDLE = _NOT_PLACED + "an idle vehicle could serve it."
_PINNED = "Pinned to a vehicle on which no place was found for it."

# `explain` must not delay the answer to Stop, so its look into the routes is bounded.
_MOST_SIZE = 5_000  # visits, and ten for each route and vehicle type
_MOST_STOPS = 100
_MOST_TRIALS = 150_000  # stops times that size


def explain(instance: Instance, plan: Plan) -> Plan:
    """Return the plan with a reason for each stop that no route visits."""
    served = np.zeros(len(instance.stops), np.bool_)
    served[[visit.stop for route in plan.routes for visit in route.visits]] = True
    left = np.flatnonzero(~served)
    if not len(left):
        return replace(plan, unserved=()) if plan.unserved else plan

    used = Counter(route.vehicle_type for route in plan.routes if route.visits)
    reasons = np.full(len(served), IDLE, object)
    able = np.zeros(len(served), np.int64)  # how many busy vehicles could serve the stop alone
    excluded = [stop for stop in left.tolist() if instance.stops[stop].excluded]
    reasons[excluded] = [instance.stops[stop].excluded for stop in excluded]
    unsettled = np.setdiff1d(left, excluded, assume_unique=True)
    for kind, vehicle in enumerate(instance.fleet):
        if vehicle.count == 0 or not len(unsettled):
            continue
        fitting = fits(instance, vehicle, unsettled)
        if vehicle.count is None or used[kind] < vehicle.count:
            unsettled = unsettled[~fitting]
        else:
            able[unsettled[fitting]] += vehicle.count

    hopeless, crowded = unsettled[able[unsettled] == 0], unsettled[able[unsettled] > 0]
    for stops, texts in obstacles(instance, hopeless):
        reasons[stops] = texts
    for stop, reason in too_large.reasons(instance, hopeless, reasons[hopeless].tolist(), used):
        reasons[stop] = reason
    reasons[crowded] = list(map(cache(_all_in_use), able[crowded].tolist()))
    for stops, texts in _without_room(instance, plan, crowded):
        reasons[stops] = texts
        crowded = np.setdiff1d(crowded, stops, assume_unique=True)
    for stop, reason, blocked in _trials(instance, plan, np.concatenate([crowded, hopeless])):
        if able[stop] or not blocked:
            reasons[stop] = reason
    if used:  # without routes, the question is only whether any vehicle could serve a stop
        reasons[list(pinned_stops(instance) - set(hopeless.tolist()))] = _PINNED
    return replace(plan, unserved=tuple(map(Unserved, left.tolist(), reasons[left].tolist())))


def explain_by_hand(instance: Instance, plan: Plan) -> Plan:
    """As `explain`, for a plan that no search made: a stop that may well fit is simply off it."""

    @cache
    def reworded(reason: str) -> str:
        start, _, rest = reason.partition(": ")
        return _OFF_THE_PLAN + rest if f"{start}: " in (_NOT_PLACED, _UNTRIED) else reason

    left = explain(instance, plan).unserved
    return replace(plan, unserved=tuple(Unserved(u.stop, reworded(u.reason)) for u in left))


def _all_in_use(vehicles: int) -> str:
    if vehicles == 1:
        return _UNTRIED + "the one vehicle that could serve it is taken up by other stops."
    return f"{_UNTRIED}all {counted(vehicles, 'vehicle')} that could serve it are in use."


def _without_room(
    instance: Instance, plan: Plan, stops: Indexes
) -> Iterator[tuple[Indexes, list[str]]]:
    """Yield groups of stops whose order no route has room for, on its first leg or its last."""
    if not len(stops):
        return
    data, tours = columns(instance), Tours.of(plan)
    capacity = np.array([capacity_of(instance, v) for v in instance.fleet], np.float64)[tours.types]
    for verb, orders in (("needs", data.delivery), ("hands over", data.pickup)):
        handled = orders[tours.stops] * (1.0 if tours.shares is None else tours.shares[:, None])
        spare = (capacity - np.add.reduceat(handled, tours.bounds[:-1])).max(axis=0)
        for axis, most in enumerate(spare.tolist()):
            sentence = (
                f"Crowded out by the capacity: it {verb} {{0}} ({load_name(instance, axis)}), "
                "and no route has more than {1} to spare."
            )
            test = limit_test(instance.units, "amount", orders[stops, axis], max(0, most), sentence)
            yield stops[test.excess > 0], test.describe(np.flatnonzero(test.excess > 0))
            stops = stops[test.excess <= 0]


def _trials(instance: Instance, plan: Plan, stops: Indexes) -> Iterator[tuple[int, str, bool]]:
    """Try the first stops at their best places. Yield each reason, and if a rule breaks."""
    visits = sum(len(route.visits) for route in plan.routes)
    size = visits + 10 * (len(plan.routes) + len(instance.fleet))
    if not (len(stops) and visits and size <= _MOST_SIZE):
        return
    room = Insertions(instance, plan)
    for stop in stops[: min(_MOST_STOPS, _MOST_TRIALS // size)].tolist():
        strain = room.strain(stop)
        gap = strain.best(~room.new & (strain.shares[Limit.SKILLS] == 0))
        if gap is None:
            continue
        k, route = room.with_stop(gap, stop)
        broken: dict[str, str] = {}
        for limit, words in breaches(instance, figures_of(instance, route)):
            broken.setdefault(limit, words)
        if broken:
            limits, words = " and ".join(broken), ", and ".join(broken.values())
            where = f"with it where it fits best, route {k + 1}"
            yield stop, f"Crowded out by {limits}: {where} {words}.", True
        else:
            yield stop, f"{_NOT_PLACED}route {k + 1} has room for it.", False
