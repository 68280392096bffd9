"""Locks and pins, as an instance without them that a search understands.

A locked route leaves the problem: its stops are excluded, and its type has one vehicle less. The
vehicle of some pinned stops becomes a type of its own, with a skill that only they need, and they
outrank all other stops together. Stops and the user's types keep their indexes.

A locked or pinned stop is no longer a choice: it loses its prize, and its alternatives are gone.
"""

from collections import Counter
from dataclasses import replace
from functools import lru_cache

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.evaluation import Totals, evaluate
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.limits import MAX_NUMBER
from routelab.instances.model import Instance, Stop, VehicleType
from routelab.instances.model.locks import routes_of
from routelab.instances.model.requests import requests, with_partners
from routelab.instances.plan import Plan, Route, Tours
from routelab.instances.wording import counted
from routelab.solvers.core.selection import together
from routelab.solvers.explain.events import carried
from routelab.solvers.method import Report

_LOCKED = "On a locked route."
_SKILL = "\0pin {}"  # no skill of the user's has this name


class Reduction:
    """A search solves `rest`, and a constructor `loose`, which lacks the pinned stops too."""

    def __init__(self, instance: Instance) -> None:
        pairs = list(zip(instance.locks, routes_of(instance), strict=True))
        locked = tuple(route for lock, route in pairs if lock.whole)
        self._pins = [route for lock, route in pairs if not lock.whole]
        self._vehicle_types = len(instance.fleet)
        self._origin = np.array(
            [*range(self._vehicle_types), *(p.vehicle_type for p in self._pins)]
        )
        self.locked = Tours.of(Plan(locked))
        fleet = _spare(instance, locked, self._pins)
        judged = evaluate(instance, Plan(locked))
        self.beside = Totals(len(locked), judged.distance, judged.cost - judged.forgone, 0)
        """The sums of the locked routes alone."""
        _check_requests(instance, locked, self._pins)
        self._held = _held(instance, [route for _, route in pairs])
        stops = _settled(instance, self._held, self._pins)
        self.rest = _rest(instance, fleet, list(stops), self._pins)
        for stop in self._held:
            stops[stop] = replace(stops[stop], excluded=_LOCKED)
        self.loose = replace(
            instance, stops=tuple(stops), fleet=fleet, locks=(), every_vehicle=False
        )
        self.seeds = Tours.of(Plan(tuple(map(self._seed, range(len(self._pins))))))
        """A route of `rest` for each vehicle with pinned stops, with just those."""
        # The same routes give the same object, which spares their watchers some work.
        self.restored = lru_cache(4)(self._restored)

    def start(self, plan: Plan) -> Plan:
        """Return a plan as one of `rest`. Where it goes against a lock, the lock wins.

        Its routes keep their numbers, so a locked one is left empty.
        """
        hosts = {k: number for number in range(len(self._pins)) if (k := self._host(plan, number))}
        routes, spare = [], [vehicle.count for vehicle in self.rest.fleet]
        for k, route in enumerate(plan.routes, 1):
            own = set(self._pins[hosts[k]].stops) if k in hosts else set()
            gone = self._held.intersection(route.stops) - own
            visits = route.without(gone).visits
            vehicle_type = self._vehicle_types + hosts[k] if k in hosts else route.vehicle_type
            changed, left = Route(visits, vehicle_type), spare[vehicle_type]
            if left == 0 or (gone and self._breaks(changed)):
                changed = Route((), vehicle_type)
            elif left and visits:
                spare[vehicle_type] = left - 1
            routes.append(changed)
        idle = (number for number in range(len(self._pins)) if spare[self._vehicle_types + number])
        return Plan((*_without_broken_orders(plan, routes), *map(self._seed, idle)))

    def seeded(self, report: Report) -> Report:
        """Return a constructor's report on `loose` as one on `rest`."""
        return replace(
            report,
            current=lambda: _joined(report.current(), self.seeds),
            best=lambda: _joined(report.best(), self.seeds),
            events=carried(report.events, lambda tours: _joined(tours, self.seeds)),
        )

    def _restored(self, tours: Tours) -> Tours:
        """Return routes of `rest` as the user's, with the locked ones last."""
        return _joined(replace(tours, types=self._origin[tours.types]), self.locked)

    def _host(self, plan: Plan, number: int) -> int | None:
        """Return the number of the route that keeps a pin, unless it keeps an earlier one."""
        for k, route in enumerate(plan.routes, 1):
            if _keeps(route, self._pins[number]):
                return None if any(_keeps(route, pin) for pin in self._pins[:number]) else k
        return None

    def _seed(self, number: int) -> Route:
        """Return as many of a vehicle's pinned stops as keep the rules in the order given."""
        whole = Route(self._pins[number].visits, self._vehicle_types + number)
        if not self._breaks(whole):
            return whole
        gone = set(whole.stops)
        for stop in whole.stops:
            fewer = gone - with_partners(self.rest, [stop])
            gone = gone if self._breaks(whole.without(fewer)) else fewer
        return whole.without(gone)

    def _breaks(self, route: Route) -> bool:
        return bool(route.visits) and any(breaches(self.rest, figures_of(self.rest, route)))


def _keeps(route: Route, pin: Route) -> bool:
    whole_orders = {visit.stop for visit in route.visits if visit.quantity == 1}
    return route.vehicle_type == pin.vehicle_type and set(pin.stops) <= whole_orders


def _check_requests(instance: Instance, locked: tuple[Route, ...], pins: list[Route]) -> None:
    """Raise InputError if a pin could be kept only by serving two alternatives, or half a job."""
    leaders = requests(instance).leader.tolist()
    first = {leaders[stop]: (stop, route) for route in locked for stop in route.stops}
    for pin, index in ((each, stop) for each in pins for stop in each.stops):
        other, route = first.setdefault(leaders[index], (index, pin))
        stop = instance.stops[index]
        both = f"stops {instance.stops[other].id} and {stop.id} are"
        if stop.group and other != index:
            raise InputError(f"{both} alternatives, so only one of them can be locked or pinned")
        if route is not pin:
            raise InputError(f"{both} the ends of job {stop.job}, but are held on two vehicles")


def _held(instance: Instance, routes: list[Route]) -> set[int]:
    """Return the stops of some routes, with their alternatives and the other ends of their jobs."""
    leaders = requests(instance).leader
    taken = leaders[[stop for route in routes for stop in route.stops]]
    return set(np.flatnonzero(np.isin(leaders, taken)).tolist())


def _settled(instance: Instance, held: set[int], pins: list[Route]) -> list[Stop]:
    """Return the stops with no choice left among those `held`: each is pinned, or else excluded."""
    stops, pinned = list(instance.stops), {stop for pin in pins for stop in pin.stops}
    for k in held:
        stops[k] = replace(stops[k], prize=None, group="", excluded="" if k in pinned else _LOCKED)
    return stops


def _without_broken_orders(plan: Plan, routes: list[Route]) -> list[Route]:
    """Drop the routes that hold parts of an order whose other parts were dropped."""
    calls = Counter(stop for route in plan.routes for stop in route.stops)
    while True:
        left = Counter(stop for route in routes for stop in route.stops)
        torn = [
            any(v.quantity != 1 and left[v.stop] < calls[v.stop] for v in route.visits)
            for route in routes
        ]
        if not any(torn):
            return routes
        routes = [replace(r, visits=()) if t else r for r, t in zip(routes, torn, strict=True)]


def _spare(
    instance: Instance, locked: tuple[Route, ...], pins: list[Route]
) -> tuple[VehicleType, ...]:
    """Return the fleet without the vehicles that have a lock or a pin."""
    taken = Counter(route.vehicle_type for route in (*locked, *pins))
    pinned, fleet = {pin.vehicle_type for pin in pins}, list(instance.fleet)
    for vehicle_type, vehicle in enumerate(instance.fleet):
        if vehicle.count is None:
            continue
        if vehicle_type in pinned and taken[vehicle_type] > vehicle.count:
            which = f" of type {vehicle.name or vehicle_type + 1}" if len(fleet) > 1 else ""
            raise InputError(
                f"the locks and pins take {counted(taken[vehicle_type], 'vehicle')}{which}, "
                f"but the fleet has {vehicle.count}"
            )
        fleet[vehicle_type] = replace(
            vehicle, count=max(0, vehicle.count - taken[vehicle_type]), numbers=()
        )
    return tuple(fleet)


def _rest(
    instance: Instance, fleet: tuple[VehicleType, ...], stops: list[Stop], pins: list[Route]
) -> Instance:
    above = 1 + sum(stop.priority for stop in stops)
    for number, pin in enumerate(pins):
        skill, vehicle = {_SKILL.format(number)}, instance.fleet[pin.vehicle_type]
        fleet += (replace(vehicle, count=1, numbers=(), skills=vehicle.skills | skill),)
        for k in pin.stops:
            priority = min(stops[k].priority + above, int(MAX_NUMBER))
            stops[k] = replace(stops[k], skills=stops[k].skills | skill, priority=priority)
    try:
        return replace(instance, stops=tuple(stops), fleet=fleet, locks=())
    except InputError as error:
        raise InputError(f"beside the locked routes, {error}") from None


def _joined(first: Tours, second: Tours) -> Tours:
    """Return the routes of both. Only the first may have parts of orders."""
    if not len(second):
        return first
    both, whole = together([first, second]), np.ones(len(second.stops))
    return both if first.shares is None else replace(both, shares=np.append(first.shares, whole))
