"""The columns that the rules of a working day add to the tables. Each comes only with its rule."""

from math import inf

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.evaluation.itinerary import ride_time, setup_time
from routelab.instances.evaluation.surcharges import lateness, overtime, overtime_cost
from routelab.instances.evaluation.walk import longest_ride
from routelab.instances.io.exports.cells import Row, plain
from routelab.instances.io.exports.clock import SheetClock, day_of
from routelab.instances.model import Instance
from routelab.instances.model.working_day import Rule, rules_of

DURATIONS = ("late", "setup", "ride", "max_ride", "driving", "overtime")
"""The columns here that are lengths of time."""
_OF_ROUTES = {
    Rule.RELOADS: ("trips",),
    Rule.BREAKS: ("breaks",),
    Rule.DRIVING_LIMIT: ("driving",),
    Rule.RUSH_HOURS: ("driving",),
    Rule.SOFT_WINDOWS: ("late_cost",),
    Rule.OVERTIME: ("overtime", "overtime_cost"),
}
_OF_STOPS = {
    Rule.RELOADS: ("reload_depot",),
    Rule.RELEASE_TIMES: ("release",),
    Rule.SEVERAL_WINDOWS: ("windows",),
    Rule.SOFT_WINDOWS: ("late",),
    Rule.SETUP_TIMES: ("setup",),
    Rule.PAIRS: ("job", "job_end", "ride", "max_ride"),
    Rule.OPTIONAL_STOPS: ("prize", "by_choice"),
    Rule.ALTERNATIVES: ("group", "by_choice"),
}


def rules_shown(instance: Instance, evaluation: Evaluation) -> frozenset[Rule]:
    """Return the instance's rules, and reloads if the plan has some against the rules."""
    reloads = any(route.reloads for route in evaluation.routes)
    return rules_of(instance) | ({Rule.RELOADS} if reloads else set())


def stop_columns(rules: frozenset[Rule]) -> list[str]:
    """Return the names of the columns that some rules add to the table of stops."""
    return _columns(_OF_STOPS, rules)


def route_cells(instance: Instance, route: RouteFigures, rules: frozenset[Rule]) -> Row:
    """Return what some rules add to a route's row."""
    figures = {
        "trips": route.trips,
        "breaks": len(route.breaks),
        "driving": route.driving,
        "late_cost": route.late_cost,
        "overtime": overtime(instance, route),
        "overtime_cost": overtime_cost(instance, route),
    }
    return {name: plain(figures[name]) for name in _columns(_OF_ROUTES, rules)}


def order_cells(instance: Instance, index: int) -> Row:
    """Return what the rules say of a stop, whether it is served or not."""
    stop, windows = instance.stops[index], None
    if len(stop.windows) > 1:
        clock = SheetClock(instance.units, day_of(instance.units, stop.opens))
        windows = clock.windows(stop.windows).replace("\N{EN DASH}", "-")
    return {
        "release": plain(stop.release or inf),
        "windows": windows,
        "setup": plain(stop.setup),
        "job": stop.job or None,
        "job_end": stop.job_end or None,
        "max_ride": plain(longest_ride(instance, index)) if stop.job else None,
        "prize": None if stop.prize is None else plain(stop.prize),
        "group": stop.group or None,
    }


def visit_cells(instance: Instance, route: RouteFigures, at: int) -> Row:
    """Return what the rules make of visit number `at`."""
    stop = instance.stops[route.stops[at]]
    return {
        "service": plain(stop.times_for(instance.fleet[route.vehicle_type])[1]),
        "setup": plain(setup_time(instance, route, at)),
        "late": plain(lateness(stop, route.start[at])),
        "ride": plain(ride_time(instance, route, at)),
    }


def _columns(table: dict[Rule, tuple[str, ...]], rules: frozenset[Rule]) -> list[str]:
    return list(dict.fromkeys(name for rule in table if rule in rules for name in table[rule]))
