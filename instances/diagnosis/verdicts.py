"""What the evaluation says of a candidate route, and which rule of the working day causes it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import Instance
from routelab.instances.model.lifting import without_rules
from routelab.instances.model.working_day import Rule, is_walked, rules_of
from routelab.instances.plan import Route
from routelab.instances.roads.traffic import passes_jams
from routelab.instances.travel import Travel

Broken = dict[str, str]
"""The name of each limit that a route passes, with the words on the first time that it does."""
TRIPS = "the limit on trips"
OF_TIME = frozenset(
    {
        *("a time window", "the depot's hours", "the shift", "a break", "the longest ride"),
        *("the limit on duration", "the limit on driving"),
    }
)
"""The limits that another timing of the same route may keep."""
_DELAYS = {
    Rule.BREAKS: "the breaks",
    Rule.RELEASE_TIMES: "the release times",
    Rule.SEVERAL_WINDOWS: "the gaps between windows",
    Rule.RUSH_HOURS: "the rush hours",
    Rule.SETUP_TIMES: "the set-up times",
}
_EASED_BY_BREAKS = frozenset({"the longest ride", "the limit on driving"})  # by a later start
_SHORT = 8  # visits of a route that is quick to evaluate, even with breaks
# In the time that one visit takes without breaks:
_OVERHEAD, _WITH_PLANNED_BREAKS, _WITH_RECURRING_BREAKS = 8, 4, 15


class Effort:
    """Evaluates routes, and counts the work in visits walked. No clock, so answers repeat."""

    def __init__(self, instance: Instance, most: int) -> None:
        self._instance, self.left = instance, most

    @cached_property
    def _without_breaks(self) -> Instance:
        return without_rules(self._instance, {Rule.BREAKS})

    def broken(self, route: Route) -> Broken:
        """Return limits that a route passes. Breaks are slow to place, so it first goes without."""
        vehicle = self._instance.fleet[route.vehicle_type]
        if len(route.visits) > _SHORT and (vehicle.breaks or vehicle.has_recurring_break):
            broken = self._charged(self._without_breaks, route)
            if broken.keys() - _EASED_BY_BREAKS:
                return {
                    limit: words + ", even without breaks" * (limit in OF_TIME)
                    for limit, words in broken.items()
                }
        return self._charged(self._instance, route)

    def cause(self, route: Route, broken: Broken) -> str:
        """Return a sentence on the one rule that makes a route late, if there is one."""
        rules = [rule for rule in _DELAYS if rule in rules_of(self._instance)]
        if self._instance.fleet[route.vehicle_type].past:  # an excerpt cannot hold it
            return ""
        if not (rules and broken.keys() <= OF_TIME - {"a break"}):
            return ""
        small, same = excerpt(self._instance, route)
        for rule in rules:
            lifted = Effort(without_rules(small, {rule}), -_OVERHEAD - len(route.visits))
            fits = not lifted.broken(same)
            self.left += lifted.left
            if fits:
                return f" It would fit but for {_DELAYS[rule]}."
        return ""

    def _charged(self, instance: Instance, route: Route) -> Broken:
        self.left -= effort_of(instance, route)
        return broken_by(instance, route)


def effort_of(instance: Instance, route: Route) -> int:
    """Return about how much work it is to evaluate a route."""
    vehicle = instance.fleet[route.vehicle_type]
    weight = _WITH_PLANNED_BREAKS if vehicle.breaks else is_walked(instance)
    weight = _WITH_RECURRING_BREAKS if vehicle.has_recurring_break else weight
    return _OVERHEAD + weight * len(route.visits)


def broken_by(instance: Instance, route: Route) -> Broken:
    """Return the limits that a route passes."""
    broken: Broken = {}
    for limit, words in breaches(instance, figures_of(instance, route)):
        broken.setdefault(limit, words)
    return broken


def at_best_place(number: int, broken: Broken) -> str:
    """Return the end of a sentence on what a stop breaks in the route of this number."""
    return f"with it where it fits best, route {number} {', and '.join(broken.values())}."


def crowded_out(number: int, broken: Broken) -> str:
    """Return the reason for a stop that breaks rules even where it fits best."""
    return f"Crowded out by {' and '.join(broken)}: {at_best_place(number, broken)}"


def excerpt(instance: Instance, route: Route) -> tuple[Instance, Route]:
    """Return an instance with only one route's stops and vehicle, which is quick to change."""
    vehicle, depots = instance.fleet[route.vehicle_type], len(instance.depots)
    nodes = np.append(np.arange(depots), np.array(route.stops) + depots)
    travel, (a, b) = instance.travel.of(vehicle.legs), np.ix_(nodes, nodes)
    legs = Travel(
        distances=travel.distance(a, b),
        durations=travel.duration(a, b),
        leg_classes=None if travel.leg_classes is None else travel.leg_classes[a, b],
    )
    stops = tuple(instance.stops[stop] for stop in route.stops)
    small = replace(
        instance, stops=stops, fleet=(vehicle,), travel=legs, locks=(), every_vehicle=False
    )
    if passes_jams(instance, vehicle):
        small = replace(small, rush=None)
    return small, Route(tuple(replace(v, stop=at) for at, v in enumerate(route.visits)))
