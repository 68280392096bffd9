"""Move stops within a plan, and say what that does. Any move is allowed, whatever it breaks."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routelab.instances.evaluation import Evaluation
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route, Visit

_MOST_TRIED = 30  # positions in a route, those with the least detour


class Into(NamedTuple):
    """Before the visit that now has `position` in a route, or else wherever is best in it."""

    route: int
    position: int | None = None


class NewRoute(NamedTuple):
    """A route of their own, on the best of these vehicle types, or else of all."""

    types: tuple[int, ...] = ()


Target = Into | NewRoute | None
"""Where stops go. None is off the plan."""


class Effect(NamedTuple):
    """What a change adds to each figure, the rules that it breaks, and how many it mends."""

    cost: float
    vehicles: int
    unserved: int
    broken: tuple[str, ...]
    mended: int

    @classmethod
    def between(cls, before: Evaluation, after: Evaluation) -> "Effect":
        known = set(before.violations)
        return cls(
            after.cost - before.cost,
            after.vehicles - before.vehicles,
            len(after.unserved) - len(before.unserved),
            tuple(rule for rule in after.violations if rule not in known),
            max(0, len(before.violations) - len(after.violations)),
        )


def moved(instance: Instance, plan: Plan, stops: Collection[int], target: Target) -> Plan:
    """Return the plan with the stops in one segment at the target. Parts of an order are joined.

    A route that is emptied stays, so that the others keep their numbers. What the target leaves
    open, such as the order within the segment, breaks the fewest rules and then costs least.
    """
    chosen, routes = set(stops), list(without(plan, stops).routes)
    if target is None or not chosen:
        return Plan(tuple(routes))
    driven = (stop for route in plan.routes for stop in route.stops if stop in chosen)
    segment = list(dict.fromkeys([*driven, *sorted(chosen)]))
    if isinstance(target, NewRoute):
        kinds = target.types or range(len(instance.fleet))
        options = [
            option
            for kind in spare(instance, routes, kinds) or kinds
            for option in _options(instance, Route((), kind), segment, 0)
        ]
        routes.append(min(options, key=lambda route: standing(instance, route)))
    else:
        index, at = target
        if at is not None:
            at -= sum(stop in chosen for stop in plan.routes[index].stops[:at])
        options = list(_options(instance, routes[index], segment, at))
        routes[index] = min(options, key=lambda route: standing(instance, route))
    return Plan(tuple(routes))


def without(plan: Plan, stops: Collection[int]) -> Plan:
    """Return the plan with no visit to some stops."""
    gone = set(stops)
    return Plan(
        tuple(
            Route(tuple(v for v in route.visits if v.stop not in gone), route.vehicle_type)
            for route in plan.routes
        )
    )


def spare(instance: Instance, routes: Sequence[Route], kinds: Sequence[int]) -> list[int]:
    """Return those of some vehicle types that have a vehicle to spare."""
    used = Counter(route.vehicle_type for route in routes if route.visits)
    return [k for k in kinds if (count := instance.fleet[k].count) is None or used[k] < count]


def standing(instance: Instance, route: Route) -> tuple[int, float]:
    """Return how many rules a route breaks, and its cost."""
    figures = figures_of(instance, route)
    return sum(1 for _ in breaches(instance, figures)), figures.cost


def _options(
    instance: Instance, route: Route, segment: list[int], position: int | None
) -> Iterator[Route]:
    vehicle, depots = instance.fleet[route.vehicle_type], len(instance.depots)
    nodes = np.array([vehicle.start, *(stop + depots for stop in route.stops)])
    positions = [position] if position is not None else _near(instance, nodes, vehicle.end, segment)
    chain = _chained(instance, int(nodes[positions[0]]), segment)
    for order in dict.fromkeys(map(tuple, (segment, segment[::-1], chain))):
        visits = tuple(map(Visit, order))
        for at in positions:
            yield Route(route.visits[:at] + visits + route.visits[at:], route.vehicle_type)


def _near(instance: Instance, nodes: np.ndarray, end: int | None, segment: list[int]) -> list[int]:
    """Return the positions in a route at which the first stop is the least detour."""
    distance, stop = instance.travel.distance, segment[0] + len(instance.depots)
    after = np.append(nodes[1:], stop if end is None else end)
    direct = np.nan_to_num(distance(nodes, after))
    direct[-1] *= end is not None
    detours = distance(nodes, stop) + distance(stop, after) - direct
    return list(map(int, np.argsort(detours, kind="stable")[:_MOST_TRIED]))


def _chained(instance: Instance, node: int, stops: list[int]) -> list[int]:
    """Return the stops in the order of going to the nearest each time."""
    left, chain = np.array(stops) + len(instance.depots), []
    while len(left):
        nearest = int(instance.travel.distance(node, left).argmin())
        node, left = int(left[nearest]), np.delete(left, nearest)
        chain.append(node - len(instance.depots))
    return chain
