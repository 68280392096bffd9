"""Why a stop is not served: impossible even alone, crowded out, not placed, or left out by choice.

`explain` gives the reasons, and the remedies are built on the same modules.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis import day_reasons, phrases, too_large, under_way
from routelab.instances.diagnosis.bounds import limit_test, load_name
from routelab.instances.diagnosis.insertion import Insertions, Limit
from routelab.instances.diagnosis.single_stop import fits, obstacles
from routelab.instances.diagnosis.trips import Indexes
from routelab.instances.diagnosis.verdicts import broken_by, crowded_out
from routelab.instances.model import Instance
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.model.locks import pinned_stops
from routelab.instances.model.numbering import route_number
from routelab.instances.model.reach import out_of_reach
from routelab.instances.model.requests import left_out, requests
from routelab.instances.model.working_day import Rule, is_walked, rules_of
from routelab.instances.plan import Plan, Tours, Unserved
from routelab.instances.wording import listed

# `explain` must not delay the answer to Stop, so its look into the routes is bounded.
_MOST_SIZE = 5_000  # visits, and ten for each route and vehicle type
_MOST_STOPS = 100
_MOST_TRIALS = 150_000  # stops times that size
_EFFORT, _MOST_INQUIRIES = 5_000, 2_000  # under the rules of a working day: see `Effort`; stops


def explain(instance: Instance, plan: Plan, *, thorough: bool = False) -> Plan:
    """Return the plan with a reason for each stop that no route visits.

    With `thorough`, the rules of a working day get some seconds rather than a fraction of one.
    """
    if instance.now is not None:
        return under_way.explain(instance, plan, _EFFORT * (10 if thorough else 1))
    served = np.zeros(len(instance.stops), np.bool_)
    served[[visit.stop for route in plan.routes for visit in route.visits]] = True
    left = np.flatnonzero(~served)
    if not len(left):
        return replace(plan, unserved=()) if plan.unserved else plan

    settled = dict(day_reasons.tied_to_others(instance, served, left) if rules_of(instance) else ())
    settled |= {stop: why for stop in left.tolist() if (why := instance.stops[stop].excluded)}
    reasons = np.empty(len(served), object)
    reasons[list(settled)] = list(settled.values())
    others = np.setdiff1d(left, list(settled), assume_unique=True)
    hopeless, crowded = _by_bounds(instance, plan, others, reasons)
    if rules_of(instance):
        _under_rules(instance, plan, others, reasons, _EFFORT * (10 if thorough else 1))
    else:
        for stop, reason, blocked in _trials(instance, plan, np.concatenate([crowded, hopeless])):
            if not (blocked and stop in hopeless):
                reasons[stop] = reason
    for stop, sentence in _left_to_some(instance, others):
        reasons[stop] += sentence
    if served.any():  # without routes, the question is only whether any vehicle could serve a stop
        reasons[list(pinned_stops(instance) - {*hopeless.tolist(), *settled})] = phrases.PINNED
    by_choice = np.isin(left, left_out(instance, served).unserved, invert=True).tolist()
    unserved = map(Unserved, left.tolist(), reasons[left].tolist(), by_choice)
    return replace(plan, unserved=tuple(unserved))


def explain_by_hand(instance: Instance, plan: Plan) -> Plan:
    """As `explain`, for a plan that no search made: a stop that may well fit is simply off it."""

    @cache
    def reworded(reason: str) -> str:
        start, _, rest = reason.partition(": ")
        is_open = f"{start}: " in (phrases.NOT_PLACED, phrases.UNTRIED)
        return phrases.OFF_THE_PLAN + rest if is_open else reason

    left = explain(instance, plan).unserved
    return replace(
        plan, unserved=tuple(Unserved(u.stop, reworded(u.reason), u.by_choice) for u in left)
    )


def _by_bounds(
    instance: Instance, plan: Plan, stops: Indexes, reasons: NDArray[np.object_]
) -> tuple[Indexes, Indexes]:
    """Fill in a reason for each stop from the tests that take all at once.

    Return the stops that no vehicle can serve alone, and those that no test keeps off a busy one.
    """
    used = Counter(route.vehicle_type for route in plan.routes if route.visits)
    rules = rules_of(instance)
    is_sure = not (is_walked(instance) or Rule.BACKHAULS in rules)
    reasons[stops] = phrases.IDLE if is_sure else phrases.PERHAPS_IDLE
    able = np.zeros(len(reasons), np.int64)  # how many busy vehicles could serve the stop alone
    for kind, vehicle in enumerate(instance.fleet):
        if vehicle.count == 0 or not len(stops):
            continue
        fitting = fits(instance, vehicle, stops)
        if vehicle.count is None or used[kind] < vehicle.count:
            stops = stops[~fitting]
        else:
            able[stops[fitting]] += vehicle.count

    hopeless, crowded = stops[able[stops] == 0], stops[able[stops] > 0]
    for group, texts in obstacles(instance, hopeless):
        reasons[group] = texts
    if instance.split or not rules:  # no search splits deliveries under the rules of a working day
        for stop, reason in too_large.reasons(instance, hopeless, reasons[hopeless].tolist(), used):
            reasons[stop] = reason
    in_use, verb = cache(phrases.all_in_use), "could" if is_sure else "might"
    reasons[crowded] = [in_use(vehicles, verb) for vehicles in able[crowded].tolist()]
    if rules.isdisjoint({Rule.RELOADS, Rule.PAIRS}):  # with those, room is used several times
        for group, texts in _without_room(instance, plan, crowded):
            reasons[group] = texts
            crowded = np.setdiff1d(crowded, group, assume_unique=True)
    return hopeless, crowded


def _under_rules(
    instance: Instance, plan: Plan, stops: Indexes, reasons: NDArray[np.object_], effort: int
) -> None:
    """Replace the reasons from the bounds with the evaluation's, as far as the effort allows."""
    prizes = requests(instance).prize
    for stop in stops[prizes[stops] < np.inf].tolist():
        if reasons[stop].startswith((phrases.NOT_PLACED, phrases.CROWDED)):
            reasons[stop] = day_reasons.optional(instance, stop)
    proven = [stop for stop in stops.tolist() if reasons[stop].startswith(phrases.IMPOSSIBLE)]
    stops = np.setdiff1d(stops, proven, assume_unique=True)
    stops = stops[np.argsort(-prizes[stops], kind="stable")[:_MOST_INQUIRIES]]
    if len(stops):
        suiting = np.column_stack(
            [fits(instance, v, stops) & (v.count != 0) for v in instance.fleet]
        )
        inquiry = day_reasons.Inquiry(instance, plan, _room(instance, plan), effort)
        for stop, reason in inquiry.reasons(stops, suiting):
            reasons[stop] = reason


def _left_to_some(instance: Instance, stops: Indexes) -> Iterator[tuple[int, str]]:
    """Yield the stops that only some vehicle types can get near, with a sentence that says so."""
    fleet = instance.fleet
    near = ~np.column_stack([out_of_reach(instance, vehicle, stops) for vehicle in fleet])
    for row in np.flatnonzero(near.any(axis=1) & ~near.all(axis=1)).tolist():
        types = np.flatnonzero(near[row]).tolist()
        *some, last = dict.fromkeys(fleet[k].name or f"type {k + 1}" for k in types)
        names = f"{listed(some, 6)} and {last}" if some else last
        absent = ", and none is available" * all(fleet[k].count == 0 for k in types)
        yield int(stops[row]), f" Only {names} can get near it{absent}."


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


def _size(instance: Instance, plan: Plan) -> int:
    visits = sum(len(route.visits) for route in plan.routes)
    return visits + 10 * (len(plan.routes) + len(instance.fleet))


def _room(instance: Instance, plan: Plan) -> Insertions | None:
    """Return the gaps of a plan, unless it has none or too many."""
    begun = any(route.visits for route in plan.routes)
    return Insertions(instance, plan) if begun and _size(instance, plan) <= _MOST_SIZE else None


def _trials(instance: Instance, plan: Plan, stops: Indexes) -> Iterator[tuple[int, str, bool]]:
    """Try the first stops at their best places. Yield each reason, and if a rule breaks."""
    if not len(stops) or (room := _room(instance, plan)) is None:
        return
    for stop in stops[: min(_MOST_STOPS, _MOST_TRIALS // _size(instance, plan))].tolist():
        strain = room.strain(stop)
        if (gap := strain.best(~room.new & (strain.shares[Limit.SKILLS] == 0))) is not None:
            k, route = room.with_stop(gap, stop)
            broken, number = broken_by(instance, route), route_number(instance, plan, k)
            reason = crowded_out(number, broken) if broken else phrases.has_room(number)
            yield stop, reason, bool(broken)
