"""What a plan pays beside its vehicles' rates: for prizes forgone, lateness and overtime."""

from collections.abc import Callable
from typing import NamedTuple

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.evaluation.rules import allowed
from routelab.instances.model import Instance, Stop
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.wording import figure


class Surcharge(NamedTuple):
    """A part of a plan's cost. `key` is its name for programs, and `words` for people."""

    key: str
    words: str
    cost: float


def lateness(stop: Stop, start: float) -> float:
    """Return how long after a stop closes its service starts."""
    return start - stop.closes if start > allowed(stop.closes) else 0.0


def overtime(instance: Instance, route: RouteFigures) -> float:
    """Return by how much a route outlasts its vehicle's regular hours."""
    regular = instance.fleet[route.vehicle_type].overtime_after
    return route.duration - regular if route.duration > allowed(regular) else 0.0


def overtime_cost(instance: Instance, route: RouteFigures) -> float:
    """Return the part of a route's cost that its overtime adds."""
    return instance.fleet[route.vehicle_type].overtime_cost * overtime(instance, route)


def surcharges(instance: Instance, evaluation: Evaluation) -> list[Surcharge]:
    """Return those that the instance's rules can cause, even where they come to nothing."""
    routes = evaluation.routes
    found = {
        Rule.OPTIONAL_STOPS: Surcharge("forgone", "prizes forgone", evaluation.forgone),
        Rule.SOFT_WINDOWS: Surcharge("lateness", "lateness", sum(r.late_cost for r in routes)),
        Rule.OVERTIME: Surcharge(
            "overtime", "overtime", sum(overtime_cost(instance, route) for route in routes)
        ),
    }
    return [surcharge for rule, surcharge in found.items() if rule in rules_of(instance)]


def surcharges_in_words(
    instance: Instance, evaluation: Evaluation, number: Callable[[float], str] = figure
) -> str:
    """Return what follows a cost, such as ", with 40 for prizes forgone and 12 for overtime"."""
    paid = [f"{number(s.cost)} for {s.words}" for s in surcharges(instance, evaluation) if s.cost]
    if len(paid) > 1:
        paid = [", ".join(paid[:-1]), paid[-1]]
    return f", with {' and '.join(paid)}" if paid else ""
