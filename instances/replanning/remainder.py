"""The rest of a day that is under way, as an instance that a search understands.

What is over is excluded. A vehicle on the road begins its route at one more stop, its *position*,
which is pinned to it. The service there lasts from the end of the driver's last break until the
vehicle is ready, so the next break falls due on time.

Goods on board need a skill that only their vehicle has. Goods at the depot weigh 1 in one more
load, and a position takes up all the room for that, so they wait for a new trip.
Depots, stops and vehicle types keep their indexes.
"""

from collections.abc import Set
from dataclasses import replace
from math import inf
from statistics import fmean

from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.past_violations import is_at_depot
from routelab.instances.evaluation.violations import breaches
from routelab.instances.evaluation.walk import longest_ride
from routelab.instances.model import Depot, Instance, Lock, Stop, VehicleType, open_during
from routelab.instances.model.locks import routes_of
from routelab.instances.model.past import Past
from routelab.instances.model.requests import NO_PARTNER, requests, with_partners
from routelab.instances.model.under_way import (
    breaks_behind,
    from_now,
    load_after,
    loads_along,
    node_at,
    past_visits,
    ready_at,
    whereabouts,
)
from routelab.instances.model.windows import within
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.replanning.precedence import Precedence, precedence

_OVER = "Its visit has been made or begun."
_AT_DEPOT = "orders still at the depot"
_HEAD_START = 1e-6  # of the time: 0.03 s at 9:00
_STEADINESS = 1.0  # of what a stop costs on average: the least gain for which a plan is changed


class Remainder:
    """`instance` is the rest of the `day`. `positions` has the stop of each vehicle on the road.

    A change to the `plan` that the drivers have must pay: see `steadied`. `lesser` has the ids of
    the new orders, which give way to those that are promised.
    """

    def __init__(self, day: Instance, plan: Plan) -> None:
        self.day = day
        begun = [(kind, vehicle.past) for kind, vehicle in enumerate(day.fleet) if vehicle.past]
        self._done = {kind: past_visits(day, past) for kind, past in begun}
        self._locked = {lock.vehicle_type for lock in day.locks if lock.whole}
        self.positions = {kind: len(day.stops) + k for k, (kind, _) in enumerate(begun)}
        nodes = [node_at(day, past.position) for _, past in begun]
        depots = len(day.depots)
        order = [*range(depots), 0, *range(depots, day.travel.size), *nodes]
        own, self.lesser = _stops(day)
        rest = replace(
            day,
            depots=(*day.depots, Depot(id=_unused("the road", {d.id for d in day.depots}))),
            stops=(*own, *(_position(day, day.fleet[k], past) for k, past in begun)),
            fleet=tuple(_vehicle(day, vehicle) for vehicle in day.fleet),
            travel=day.travel.among(order),
            loads=(*day.loads, _unused(_AT_DEPOT, set(day.loads))),
            locks=(),
            now=None,
            move_cost=_STEADINESS * _cost_of_a_stop(day, plan),
        )
        stops, fleet = list(rest.stops), list(rest.fleet)
        planned = {route.vehicle_type: route for route in plan.routes}
        for kind, stop in list(self.positions.items()):
            ways = Route((), kind), planned.get(kind, Route((), kind))
            if not fleet[kind].count or all(_broken(rest, self._ahead(rest, r)) for r in ways):
                del self.positions[kind]  # it can only go home
                stops[stop] = replace(stops[stop], excluded=_OVER)
                fleet[kind] = replace(fleet[kind], count=0)
        rest = replace(rest, stops=tuple(stops), fleet=tuple(fleet))
        self.instance = rest.with_locks(self._locks(rest))

    def start(self, plan: Plan) -> Plan:
        """Return as much of the future of a plan of the day as keeps the rules."""
        lacking = self._done.keys() - {route.vehicle_type for route in plan.routes}
        whole = (*plan.routes, *(Route((), kind) for kind in sorted(lacking)))
        routes = [self._ahead(self.instance, route) for route in whole]
        return Plan(
            tuple(_fitting(self.instance, r, r.vehicle_type in self.positions) for r in routes)
        )

    def checked(self, plan: Plan) -> Plan:
        """Return a plan of the day without the stops that break a rule which the rest cannot see.

        Goods that wait on board for a later trip take room from this trip's pickups, for one.
        """

        def sound(route: Route) -> Route:
            done = self._done.get(route.vehicle_type)
            if done is None or route.vehicle_type in self._locked:
                return route
            excused = _broken(self.day, Route(done, route.vehicle_type))
            return _fitting(self.day, route, len(done), excused)

        return Plan(tuple(map(sound, plan.routes)))

    def whole(self, plan: Plan) -> Plan:
        """Return a plan of the rest as one of the day, with its routes in order of number."""
        positions, routes = range(len(self.day.stops), len(self.instance.stops)), []
        idle = dict(self._done)
        for route in (route for route in plan.routes if route.visits):
            ahead = (visit for visit in route.visits if visit.stop not in positions)
            routes.append(Route((*idle.pop(route.vehicle_type, ()), *ahead), route.vehicle_type))
        routes += [Route(visits, kind) for kind, visits in idle.items()]
        routes.sort(key=lambda route: self.day.fleet[route.vehicle_type].route or inf)
        return Plan(tuple(routes))

    def steadied(self, plan: Plan, start: Plan) -> Plan:
        """Return a plan of the rest in which no route is reordered for a trifle.

        To move a stop to another driver has the same price, which the search has paid.
        """
        rest, before = (
            self.instance,
            {(r.vehicle_type, frozenset(r.stops)): r for r in start.routes},
        )

        def steady(route: Route) -> Route:
            old = before.get((route.vehicle_type, frozenset(route.stops)), route)
            if old == route:
                return route
            gain = figures_of(rest, old).cost - figures_of(rest, route).cost
            return route if gain > rest.move_cost else old

        return Plan(tuple(map(steady, plan.routes)))

    def _ahead(self, rest: Instance, route: Route) -> Route:
        kind = route.vehicle_type
        if rest.fleet[kind].count == 0:
            return Route((), kind)
        done = {visit.stop for visit in self._done.get(kind, ())}
        first = [Visit(self.positions[kind])] if kind in self.positions else []
        ahead = Route((*first, *(visit for visit in route.visits if visit.stop not in done)), kind)
        return ahead.without({stop for stop in ahead.stops if rest.stops[stop].excluded})

    def _locks(self, rest: Instance) -> list[Lock]:
        """Return what is ahead of the user's locks, and a pin on each position."""
        held = [
            (k.whole, route) for k, route in zip(self.day.locks, routes_of(self.day), strict=True)
        ]
        unheld = self.positions.keys() - {route.vehicle_type for _, route in held}
        held += [(False, Route((), kind)) for kind in sorted(unheld)]
        ahead = [(whole, self._ahead(rest, route)) for whole, route in held]
        return [
            Lock.of(route, [rest.stops[stop].id for stop in route.stops], whole=whole)
            for whole, route in ahead
            if route.visits
        ]


def _stops(day: Instance) -> Precedence:
    where, (leader, partner, _) = whereabouts(day), requests(day)
    over = {*where.served_by, *(k for k, stop in enumerate(day.stops) if stop.status)}
    settled = {leader[k] for k in over if day.stops[k].group and day.stops[k].status != "failed"}
    nothing, stops, on_board = (0.0,) * len(day.loads), [], set()
    for k, stop in enumerate(day.stops):
        carrier = where.carrier.get(k)
        if partner[k] != NO_PARTNER and (k in over or partner[k] in over):
            stop, carrier = _after_its_pickup(day, k), where.served_by.get(int(partner[k]))
        at_depot = carrier is None and is_at_depot(day, k)
        if k in over or (stop.group and leader[k] in settled):
            stop = replace(stop, excluded=stop.excluded or _OVER, prize=None, group="")
        elif carrier is not None:
            stop = replace(stop, skills=stop.skills | {_tie(day.fleet[carrier])})
            on_board.add(k)
        weighs = at_depot and any(stop.delivery) and not stop.job
        stops.append(
            replace(
                stop,
                delivery=(*(stop.delivery or nothing), float(weighs)),
                pickup=(*(stop.pickup or nothing), 0.0),
                release=stop.release if at_depot else 0.0,
            )
        )
    return precedence(stops, on_board)


def _after_its_pickup(day: Instance, index: int) -> Stop:
    """Return an end of a job that has begun as a plain stop, due within the longest ride."""
    stop, other = day.stops[index], int(requests(day).partner[index])
    kind = whereabouts(day).served_by.get(other)
    past = None if kind is None else day.fleet[kind].past
    left = [s.leave for s in past.of("stop") if s.stop == day.stops[other].id] if past else []
    windows = within(stop.windows, 0.0, min(left, default=inf) + longest_ride(day, index))
    hours = open_during(windows or [(0.0, 0.0)])
    late_cost = stop.late_cost if windows == stop.windows else None
    return replace(stop, job="", job_end="", max_ride=inf, prize=None, late_cost=late_cost, **hours)


def _position(day: Instance, vehicle: VehicleType, past: Past) -> Stop:
    """What the vehicle carries and will not deliver is picked up here."""
    where, load = whereabouts(day), loads_along(day, past)[-1]
    own = {where.stops[name] for name in past.stops}
    riding = with_partners(day, [*own]) - own
    for k in {*riding, *(where.stops[name] for name in past.on_board if name in where.stops)}:
        if not (day.stops[k].excluded or day.stops[k].status):
            load = load_after(replace(day.stops[k], pickup=()), load)
    began, ready = _at_position(day, vehicle, past)
    is_backhaul = day.backhauls == "last" and day.stops[where.stops[past.stops[-1]]].is_backhaul
    return Stop(
        id=_unused(f"where route {vehicle.route} is now", set(where.stops)),
        opens=began,
        closes=began,
        service=ready - began,
        delivery=(*(0.0 for _ in day.loads), float(not is_backhaul)),
        pickup=(*(round(amount, 9) for amount in load), float(len(day.stops))),
        skills=frozenset({_tie(vehicle)}),
    )


def _at_position(day: Instance, vehicle: VehicleType, past: Past) -> tuple[float, float]:
    """Return when the service at a vehicle's position begins and ends.

    A vehicle that left as late as it could reaches some stop just as that closes. The searches
    round times up and would drop that stop, so they get a head start. `checked` has the last word.
    """
    ready = ready_at(day, past) * (1 - _HEAD_START)
    return min(past.rested_at(vehicle.break_time), ready), ready


def _vehicle(day: Instance, vehicle: VehicleType) -> VehicleType:
    past, room = vehicle.past, float(len(day.stops))
    breaks = vehicle.breaks[breaks_behind(day, vehicle, past) :] if past else vehicle.breaks
    rest = replace(
        vehicle,
        capacity=(*(vehicle.capacity or (inf,) * len(day.loads)), room),
        breaks=tuple(replace(b, max_load=b.max_load and (*b.max_load, inf)) for b in breaks),
        past=None,
        out_of_service=False,
        numbers=(),
    )
    if vehicle.out_of_service or (day.now or 0.0) > vehicle.shift_end:
        return replace(rest, count=0)
    if past is None:
        return from_now(day, rest)
    began = past.rested_at(vehicle.break_time)
    if began > vehicle.shift_end:
        return replace(rest, count=0)
    trips, stops = vehicle.trips, vehicle.max_stops
    return replace(
        rest,
        start=len(day.depots),
        open_start=True,
        shift_start=_at_position(day, vehicle, past)[0],
        skills=vehicle.skills | {_tie(vehicle)},
        fixed_cost=0.0,
        trips=trips and max(1, trips - len([*past.of("reload")])),
        reload_depots=vehicle.reloads_at,
        driven=past.driving(began),
        max_stops=None if stops is None else max(0, stops - len(past.stops)) + 1,
        max_distance=max(0.0, vehicle.max_distance - sum(step.distance for step in past.steps)),
        max_driving=max(0.0, vehicle.max_driving - past.driving()),
        max_duration=max(0.0, vehicle.max_duration - (began - past.departure)),
        overtime_after=max(0.0, vehicle.overtime_after - (began - past.departure)),
    )


def _tie(vehicle: VehicleType) -> str:
    return f"goods on board of route {vehicle.route}"


def _unused(name: str, taken: set[str]) -> str:
    return _unused(f"{name}'", taken) if name in taken else name


def _broken(instance: Instance, route: Route) -> set[str]:
    found = breaches(instance, figures_of(instance, route)) if route.visits else ()
    return {breach.limit for breach in found}


def _fitting(
    instance: Instance, route: Route, fixed: int, excused: Set[str] = frozenset()
) -> Route:
    """Return a route with its first `fixed` visits, and each other that breaks no further rule."""
    if _broken(instance, route) <= excused:
        return route
    gone = set(route.stops[fixed:])
    for stop in route.stops[fixed:]:
        fewer = gone - with_partners(instance, [stop])
        gone = fewer if _broken(instance, route.without(fewer)) <= excused else gone
    return route.without(gone)


def _cost_of_a_stop(day: Instance, plan: Plan) -> float:
    routes = [route for route in plan.routes if route.visits]
    costs = [figures_of(day, route).cost / len(route.visits) for route in routes]
    return fmean(costs, [len(route.visits) for route in routes]) if routes else 0.0
