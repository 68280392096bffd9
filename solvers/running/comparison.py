"""The least-distance plan beside that of the least load-dependent cost, by the default search."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.evaluation import Totals, evaluate, totals
from routelab.instances.evaluation.rules import allowed
from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.model.locks import locked_routes
from routelab.instances.plan import Plan, Tours
from routelab.solvers.running.ranking import priority_left_out
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

Watch = Callable[[float], None]
"""Gets the share of the work that is done, every few milliseconds. It may raise to end the work."""
_MOST_SIZES, _FURTHER = 9, 6


class Side(NamedTuple):
    """A plan and its sums under the load-dependent objective."""

    tours: Tours
    totals: Totals
    complete: bool
    """Whether it breaks no rule, and serves every stop that is not excluded."""


class Pair(NamedTuple):
    """Two plans for `instance`. Neither is beaten by the other on its own measure."""

    instance: Instance
    shortest: Side
    lightest: Side


def comparable(instance: Instance) -> Instance:
    """Return the instance under its load-dependent objective, or else `energy`, and unbalanced."""
    objective = instance.objective if instance.objective in LOAD_OBJECTIVES else "energy"
    return instance.with_rules(objective=objective, balance="off")


def with_vehicles(instance: Instance, count: int | None, *, exactly: bool) -> Instance:
    """Return the instance with exactly, or at most, so many vehicles of its one type."""
    if len(instance.fleet) > 1:
        raise InputError("one number of vehicles needs a fleet of one type")
    if count != instance.fleet[0].count:
        loose = instance.with_rules(every_vehicle=False)
        instance = loose.with_fleet((replace(instance.fleet[0], count=count),))
    return instance.with_rules(every_vehicle=exactly)


def compare(instance: Instance, settings: Settings, watch: Watch = lambda share: None) -> Pair:
    """Make two runs on a `comparable` instance. The second sets out from the plan of the first.

    Distance does not say which way round to drive, so each route of the shortest plan goes the
    cheaper way where that is no longer. The gain that is left is not one of direction alone.
    """
    if refusal := settings.methods(instance)[-1].refusal(instance):  # before the first run's time
        raise InputError(refusal)
    first = shortest_plan(instance, settings, lambda share: watch(share / 2))
    shortest = _side(instance, _turned(instance, first))
    start = shortest.tours.plan()
    lightest = _side(instance, solved(instance, settings, start, lambda s: watch((1 + s) / 2)))

    def length(side: Side) -> tuple[bool, int, int, float]:
        priority = priority_left_out(instance, side.tours)
        return not side.complete, priority, side.totals.unserved, side.totals.distance

    return Pair(instance, min(shortest, lightest, key=length), lightest)


def shortest_plan(instance: Instance, settings: Settings, watch: Watch = lambda _: None) -> Plan:
    """Return the plan of the least distance, whatever the fleet costs."""
    free = tuple(replace(v, fixed_cost=0, distance_cost=1, time_cost=0) for v in instance.fleet)
    return solved(replace(instance, fleet=free, objective="distance"), settings, None, watch)


def fleet_sizes(pair: Pair, low: int | None = None, high: int | None = None) -> list[int]:
    """Return a few numbers of vehicles from `low` to `high`, evenly spread.

    By default they run from those of the shortest plan to beyond those of the lightest.
    """
    stops = sum(not stop.excluded for stop in pair.instance.stops)
    least = pair.shortest.totals.vehicles
    if pair.instance.every_vehicle:  # the plans do not show how few would do
        least -= _FURTHER // 2
    low = low or max(1, min(least, high or least))
    beyond = min(pair.lightest.totals.vehicles + 2, 3 * low + _FURTHER)
    high = min(stops, high or max(low + _FURTHER, beyond))
    if low > high:
        return []
    return sorted({round(size) for size in np.linspace(low, high, _MOST_SIZES).tolist()})


def solved(instance: Instance, settings: Settings, start: Plan | None, watch: Watch) -> Plan:
    """Return a run's plan. Only the search is timed, so the shortest limit still gives one."""
    searching = False
    with Run(instance, settings, start, clock=lambda: time.perf_counter() * searching) as run:
        while run.advance():
            searching = run.phase == "searching"
            watch(run.progress or 0.0)
    return run.snapshot().best.plan()


def _turned(instance: Instance, plan: Plan) -> Plan:
    backwards = Plan(tuple(replace(route, visits=route.visits[::-1]) for route in plan.routes))
    old, new = evaluate(instance, plan).routes, evaluate(instance, backwards).routes
    locked = locked_routes(instance, plan.routes)
    gains = (
        b.cost < a.cost and b.distance <= allowed(a.distance) and not (b.violations or k in locked)
        for k, (a, b) in enumerate(zip(old, new, strict=True))
    )
    return Plan(tuple((backwards if gain else plan).routes[k] for k, gain in enumerate(gains)))


def _side(instance: Instance, plan: Plan) -> Side:
    tours, figures = Tours.of(plan), evaluate(instance, plan)
    served = all(instance.stops[left.stop].excluded for left in figures.unserved)
    return Side(tours, totals(instance, tours), figures.feasible and served)
