"""Where there are too many groups, a few neighbouring people at a time are planned anew."""

from dataclasses import replace

import numpy as np

from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.plan import Day, Plan, Trip

_GROUPS = 15  # the parameter `groups` is divided by this for a part


def split(case: Case, plan: Plan, size: int, random: np.random.Generator) -> tuple[list[int], Plan]:
    """Return the depot and about `size` customers of whole days, and the other days."""
    stops = [[stop for trip in day.trips for stop in trip.stops] for day in plan]
    around = case.van.minutes[random.integers(1, case.size)]
    nearness = np.array([around[its].min() for its in stops]) * random.uniform(0.3, 1, len(plan))
    owner = {stop: day for day, its in enumerate(stops) for stop in its}
    meetings = [{k, owner[t.meets]} for k, day in enumerate(plan) for t in day.trips if t.meets]
    chosen: set[int] = set()
    for day in np.argsort(nearness).tolist():
        chosen.add(day)
        while divided := [pair for pair in meetings if len(pair & chosen) == 1]:
            chosen.update(*divided)
        if len(chosen) > 1 and sum(len(stops[k]) for k in chosen) >= size:
            break
    nodes = [0, *(stop for day in sorted(chosen) for stop in stops[day])]
    return nodes, tuple(day for k, day in enumerate(plan) if k not in chosen)


def narrowed(case: Case, nodes: list[int]) -> Case:
    """Return the case of some nodes, for the solver alone: its instance is still the whole one."""
    legs = np.ix_(nodes, nodes)
    return replace(
        case,
        params=replace(case.params, groups=max(100, case.params.groups // _GROUPS)),
        van=replace(case.van, minutes=case.van.minutes[legs]),
        foot=replace(case.foot, minutes=case.foot.minutes[legs]),
        opens=case.opens[nodes],
        closes=case.closes[nodes],
        service=case.service[nodes],
        due=case.due[nodes],
    )


def widened(plan: Plan, nodes: list[int]) -> Plan:
    """Return a part's plan with the whole case's nodes."""

    def trip(old: Trip) -> Trip:
        return Trip(tuple(nodes[stop] for stop in old.stops), nodes[old.meets])

    return tuple(Day(day.van, tuple(map(trip, day.trips)), day.rides) for day in plan)
