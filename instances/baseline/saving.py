"""What a plan saves against today's routes, on the orders that both serve."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from routelab.instances.baseline.reloading import trips_needed
from routelab.instances.baseline.today import Today, only_with, today_of
from routelab.instances.evaluation import Evaluation, RouteFigures, evaluate
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import Instance
from routelab.instances.plan import Plan, Route
from routelab.instances.wording import counted, listed


class Sums(NamedTuple):
    """The figures of some routes. `hours` are the file's own units of time if it has no clock."""

    stops: int
    vehicles: int
    trips: int
    distance: float
    hours: float
    cost: float


class Share(NamedTuple):
    """One vehicle's work today and in the plan. `route` is what the list calls today's, or ""."""

    vehicle: str
    driver: str
    route: str
    today: Sums
    plan: Sums


class Move(NamedTuple):
    """A stop that the plan gives to another driver. `old` and `new` index `Saving.shares`."""

    stop: int
    old: int
    new: int


@dataclass(frozen=True, kw_only=True)
class Saving:
    """`today`, `plan` and the `shares` count only the stops that both serve.

    The other stops are in `only_today` and `only_planned`. `problems` are the rules that today's
    routes break, with all their stops, and `plan_problems` those that the plan breaks. `notes`
    say what was left out or assumed. No cost has a prize or a price on moving in it.
    """

    today: Sums
    plan: Sums
    shares: tuple[Share, ...]
    moved: tuple[Move, ...]
    only_today: tuple[int, ...]
    only_planned: tuple[int, ...]
    problems: tuple[str, ...]
    plan_problems: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def saved(self) -> Sums:
        """Today's figures less the plan's."""
        return Sums._make(old - new for old, new in zip(self.today, self.plan, strict=True))


def saving_of(instance: Instance, plan: Plan) -> Saving:
    """Compare a plan with today's routes. Raise InputError if the instance has none."""
    today = today_of(instance)
    instance = replace(instance, move_cost=0.0) if instance.move_cost else instance
    whole = evaluate(instance, today.plan), evaluate(instance, plan)
    before, after = ({*range(len(instance.stops))} - {u.stop for u in e.unserved} for e in whole)
    common = before & after
    old = only_with(instance, today, common).routes
    others = {*range(len(instance.stops))} - common
    new = [route.without(others) for route in plan.routes]
    figures = evaluate(instance, Plan(old)).routes, evaluate(instance, Plan(tuple(new))).routes

    heirs = successors(old, new)
    pairs: list[tuple[int | None, int | None]] = [(at, heirs.get(at)) for at in range(len(old))]
    pairs += [(None, k) for k, route in enumerate(new) if route.visits and k not in heirs.values()]
    kinds = {(a, b): (new[b or 0] if a is None else old[a]).vehicle_type for a, b in pairs}
    pairs.sort(key=kinds.__getitem__)
    shares, was, moved = list[Share](), dict[int, int](), dict[int, Move]()
    for row, (a, b) in enumerate(pairs):
        vehicle = instance.fleet[kinds[a, b]]
        sums = (
            _sums(instance, [] if at is None else [its[at]])
            for at, its in zip((a, b), figures, strict=True)
        )
        name = vehicle.name or f"type {kinds[a, b] + 1}"
        shares.append(Share(name, vehicle.driver, "" if a is None else today.names[a], *sums))
        was |= dict.fromkeys(() if a is None else old[a].stops, row)
    for row, (_, b) in enumerate(pairs):
        stops = () if b is None else new[b].stops
        moved |= {stop: Move(stop, was[stop], row) for stop in stops if was[stop] != row}
    only_today, only_planned = tuple(sorted(before - after)), tuple(sorted(after - before))
    return Saving(
        today=_sums(instance, figures[0]),
        plan=_sums(instance, figures[1]),
        shares=tuple(shares),
        moved=tuple(sorted(moved.values(), key=lambda move: (move.old, move.new, move.stop))),
        only_today=only_today,
        only_planned=only_planned,
        problems=tuple(_problems(instance, today, whole[0])),
        plan_problems=whole[1].violations,
        notes=(*_left_out(instance, len(common), only_today, only_planned), *today.notes),
    )


def successors(old: Sequence[Route], new: Sequence[Route]) -> dict[int, int]:
    """Return the new route that each old route's driver has, if any, both by their positions.

    Among vehicles of one type, that is the matching which leaves the most stops where they are.
    """
    found = {}
    for kind in {route.vehicle_type for route in old}:
        olds = [at for at, route in enumerate(old) if route.vehicle_type == kind]
        news = [at for at, route in enumerate(new) if route.vehicle_type == kind and route.visits]
        if len(olds) == len(news) == 1:
            found[olds[0]] = news[0]
        elif news:
            from scipy.optimize import linear_sum_assignment

            row_of = {stop: row for row, at in enumerate(olds) for stop in old[at].stops}
            shared = np.zeros((len(olds) + 1, len(news)))
            for column, at in enumerate(news):
                np.add.at(shared[:, column], [row_of.get(s, -1) for s in new[at].stops], 1)
            rows, columns = linear_sum_assignment(shared[:-1], maximize=True)
            found |= {olds[row]: news[column] for row, column in zip(rows, columns, strict=True)}
    return found


def _sums(instance: Instance, routes: Sequence[RouteFigures]) -> Sums:
    driven = [route for route in routes if len(route.stops)]
    return Sums(
        stops=len({stop for route in driven for stop in route.stops.tolist()}),
        vehicles=len(driven),
        trips=sum(route.trips for route in driven),
        distance=float(sum(route.distance for route in driven)),
        hours=sum(route.duration for route in driven) / (3600 if instance.units.clock else 1),
        cost=float(sum(route.cost for route in driven)),
    )


def _problems(instance: Instance, today: Today, evaluation: Evaluation) -> Iterator[str]:
    """Yield the broken rules, with each route called by its vehicle and driver."""
    for label, route, figures in zip(
        today.names, today.plan.routes, evaluation.routes, strict=True
    ):
        vehicle = instance.fleet[route.vehicle_type]
        who = [its for its in dict.fromkeys((vehicle.name, vehicle.driver)) if its]
        first, *rest = who if label in who else [f"Route {label}", *who]
        name = f"{first} ({', '.join(rest)})" if rest else first
        broken = [*breaches(instance, figures)]
        yield from (
            f"{name} {breach.words}{_why(instance, route, breach.limit)}." for breach in broken
        )
    own = Counter(text for figures in evaluation.routes for text in figures.violations)
    for text in (text for text in evaluation.violations if text not in own):
        yield text.replace("The plan uses", "Today's routes use")


def _why(instance: Instance, route: Route, limit: str) -> str:
    most = instance.fleet[route.vehicle_type].trips
    if limit != "the capacity" or not most or (needed := trips_needed(instance, route)) <= most:
        return ""
    return f"; in this order its goods take {needed} trips, and it may make {most}"


def _left_out(
    instance: Instance, common: int, only_today: Sequence[int], only_planned: Sequence[int]
) -> Iterator[str]:
    if only_today or only_planned:
        yield f"Both sides count only the {counted(common, 'order')} that both serve."
    for who, stops in (("The plan leaves", only_today), ("Today's routes leave", only_planned)):
        if stops:
            ids = listed(instance.stops[stop].id for stop in stops)
            yield f"{who} out {counted(len(stops), 'order')} that the other side serves: {ids}."
