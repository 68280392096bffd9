"""The rules of a working day that go beyond loads, one window and limits on a route."""

from collections.abc import Callable
from enum import Enum
from math import inf
from weakref import WeakKeyDictionary

from routelab.instances.model import Instance, Stop, VehicleType


class Rule(Enum):
    """Each value completes the sentence "It cannot handle ..."."""

    RELOADS = "reloads"
    RELEASE_TIMES = "release times"
    SEVERAL_WINDOWS = "several windows"
    SOFT_WINDOWS = "soft windows"
    BREAKS = "breaks"
    OVERTIME = "overtime"
    PAIRS = "pickup-delivery pairs"
    OPTIONAL_STOPS = "optional stops"
    ALTERNATIVES = "alternative stops"
    BACKHAULS = "backhauls"
    RUSH_HOURS = "rush hours"
    SETUP_TIMES = "set-up times"
    SERVICE_BY_TYPE = "service times by vehicle type"
    OWN_LEGS = "vehicles with their own legs or speed"
    DRIVING_LIMIT = "a limit on driving time"
    ACTIVITY_COSTS = "separate costs of driving and service"
    OPEN_START = "routes without a fixed start"
    USUAL_ROUTES = "a price on moving stops to other routes"
    UNDER_WAY = "a day that is under way"


EVERY_RULE = frozenset(Rule)
WALKED = EVERY_RULE - {Rule.OPTIONAL_STOPS, Rule.ALTERNATIVES, Rule.BACKHAULS}
"""The rules under which a route's figures take a walk along it, call by call."""

_PRICED = frozenset(
    {Rule.OPTIONAL_STOPS, Rule.SOFT_WINDOWS, Rule.OVERTIME, Rule.ACTIVITY_COSTS, Rule.USUAL_ROUTES}
)

_OF_STOPS: dict[Rule, Callable[[Stop], object]] = {
    Rule.RELEASE_TIMES: lambda stop: stop.release,
    Rule.SEVERAL_WINDOWS: lambda stop: stop.gaps,
    Rule.SOFT_WINDOWS: lambda stop: stop.late_cost is not None and stop.closes < inf,
    Rule.PAIRS: lambda stop: stop.job,
    Rule.OPTIONAL_STOPS: lambda stop: stop.prize is not None,
    Rule.ALTERNATIVES: lambda stop: stop.group,
    Rule.SETUP_TIMES: lambda stop: stop.setup or stop.setup_by_type,
    Rule.SERVICE_BY_TYPE: lambda stop: stop.service_by_type,
}
_OF_VEHICLES: dict[Rule, Callable[[VehicleType], object]] = {
    Rule.RELOADS: lambda vehicle: vehicle.trips != 1,
    Rule.BREAKS: lambda vehicle: vehicle.breaks or vehicle.has_recurring_break,
    Rule.OVERTIME: lambda vehicle: vehicle.overtime_cost and vehicle.overtime_after < inf,
    Rule.OWN_LEGS: lambda vehicle: vehicle.speed_factor != 1,
    Rule.DRIVING_LIMIT: lambda vehicle: vehicle.max_driving < inf,
    Rule.ACTIVITY_COSTS: lambda vehicle: vehicle.driving_cost or vehicle.service_cost,
    Rule.OPEN_START: lambda vehicle: vehicle.open_start,
}
_FOUND: WeakKeyDictionary[Instance, frozenset[Rule]] = WeakKeyDictionary()


def rules_of(instance: Instance) -> frozenset[Rule]:
    """Return the rules that an instance uses."""
    if instance not in _FOUND:
        travel, fleet = instance.travel, instance.fleet
        found = {rule for rule, has in _OF_STOPS.items() if any(map(has, instance.stops))}
        found |= {rule for rule, has in _OF_VEHICLES.items() if any(map(has, fleet))}
        others = {
            Rule.SEVERAL_WINDOWS: any(depot.gaps for depot in instance.depots),
            Rule.BACKHAULS: instance.backhauls != "mixed",
            Rule.RUSH_HOURS: instance.rush is not None,
            Rule.OWN_LEGS: any(vehicle.legs in travel.profiles for vehicle in fleet),
            Rule.ACTIVITY_COSTS: travel.costs is not None,
            Rule.USUAL_ROUTES: instance.move_cost > 0,
            Rule.UNDER_WAY: instance.now is not None,
        }
        _FOUND[instance] = frozenset(found | {rule for rule, used in others.items() if used})
    return _FOUND[instance]


def rule_names(instance: Instance) -> list[str]:
    """Return the rules that an instance uses in words, and always in the same order."""
    return [rule.value for rule in Rule if rule in rules_of(instance)]


def has_costs(instance: Instance, distance_cost: float = 1.0) -> bool:
    """Return whether a plan costs anything but its distance at one rate."""
    rates = {(v.fixed_cost, v.distance_cost, v.time_cost) for v in instance.fleet}
    return rates != {(0, distance_cost, 0)} or not _PRICED.isdisjoint(rules_of(instance))


def objective_name(instance: Instance, objective: str = "") -> str:
    """Return what an objective, or the instance's own, is called: `distance` may be the cost."""
    objective = objective or instance.objective
    return "cost" if objective == "distance" and has_costs(instance) else objective


def is_walked(instance: Instance) -> bool:
    """Return whether an instance has one of the `WALKED` rules."""
    return not rules_of(instance).isdisjoint(WALKED)
