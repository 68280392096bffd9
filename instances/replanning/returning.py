"""Goods that go back to the depot, so that another vehicle can take them out again."""

from collections.abc import Collection
from dataclasses import replace
from math import inf

from routelab.instances.evaluation.figures import figures_of
from routelab.instances.evaluation.violations import breaches
from routelab.instances.model import Instance, Stop
from routelab.instances.model.past import Past
from routelab.instances.model.requests import NO_PARTNER, requests
from routelab.instances.model.under_way import needs_goods, past_visits, whereabouts
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.replanning.timeline import timeline

_MOST_PLACES = 600  # that are tried on one route, for all its stranded goods together


def released(stop: Stop, time: float) -> Stop:
    """Return a stop whose goods can be loaded no sooner than some time."""
    return replace(stop, release=max(stop.release, time)) if needs_goods(stop) else stop


def with_goods_returned(day: Instance) -> Instance:
    """Release the goods of each vehicle that is out of service, or on its way into a depot."""
    stops, fleet, ids = list(day.stops), list(day.fleet), whereabouts(day)
    for kind, vehicle in enumerate(day.fleet):
        if not (past := vehicle.past) or not (vehicle.out_of_service or past.position.depot):
            continue
        goods, back = [ids.stops[name] for name in past.on_board], past.steps[-1].leave
        if vehicle.out_of_service:
            route = Route(past_visits(day, past), kind)
            for k in (k for k in route.stops if stops[k].job_end == "pickup"):
                other = int(requests(day).partner[k])
                if other != NO_PARTNER and not (other in route.stops or stops[other].status):
                    for end in (k, other):  # now a plain pickup and a plain delivery
                        stops[end] = replace(stops[end], job="", job_end="", max_ride=inf)
                    goods.append(other)
            if goods and vehicle.end is None:  # even an open route must bring them back
                vehicle = replace(vehicle, end=vehicle.start, usually_open=True)
            returning = day.with_fleet((*day.fleet[:kind], vehicle, *day.fleet[kind + 1 :]))
            back = figures_of(returning, route).finish
        for k in goods:
            stops[k] = released(stops[k], back)
        names = (*past.returning, *(stops[k].id for k in goods))
        fleet[kind] = replace(vehicle, past=replace(past, on_board=(), returning=names))
    return replace(day, stops=tuple(stops), fleet=tuple(fleet))


def with_stranded_goods_returned(day: Instance, plan: Plan) -> tuple[Instance, dict[int, Route]]:
    """Send back the goods that their vehicle can no longer deliver, if another could.

    That vehicle is then bound to the rest of its trip, since others rely on when it is back.
    Return the day, and the route of each such vehicle.
    """
    routes, locked = dict[int, Route](), {lock.vehicle_type for lock in day.locks}
    for route in plan.routes:
        kind, vehicle = route.vehicle_type, day.fleet[route.vehicle_type]
        if not (past := vehicle.past) or vehicle.end is None or kind in locked:
            continue
        goods = [k for k, carrier in whereabouts(day).carrier.items() if carrier == kind]
        dropped = [k for k in goods if k not in route.stops and not day.stops[k].status]
        begun = len(past.stops)
        reloads = (k for k, v in enumerate(route.visits) if k >= begun and v.reload is not None)
        end = next(reloads, len(route.visits))
        trip = _with_what_fits(day, Route(route.visits[:end], kind), begun, dropped)
        if stranded := [k for k in dropped if k not in trip.stops]:
            bound = _bound(day, trip, past)
            if _could_serve(bound, stranded):
                day, routes[kind] = bound, Route((*trip.visits, *route.visits[end:]), kind)
    return day, routes


def _with_what_fits(day: Instance, trip: Route, begun: int, stops: Collection[int]) -> Route:
    left = _MOST_PLACES
    for stop in stops:
        for at in range(begun, len(trip.visits) + 1)[:left]:
            left -= 1
            longer = replace(trip, visits=(*trip.visits[:at], Visit(stop), *trip.visits[at:]))
            if _holds(day, longer):
                trip = longer
                break
    return trip


def _bound(day: Instance, trip: Route, past: Past) -> Instance:
    """Return the day in which a vehicle must finish a trip as it is, and unload what is left."""
    served = {day.stops[stop].id for stop in trip.stops}
    steps = tuple(timeline(day, figures_of(day, trip), past))
    left = tuple(name for name in past.on_board if name not in served)
    fleet, kind = list(day.fleet), trip.vehicle_type
    fleet[kind] = replace(fleet[kind], past=replace(past, steps=steps, on_board=left))
    return with_goods_returned(replace(day, fleet=tuple(fleet)))


def _could_serve(day: Instance, stops: Collection[int]) -> bool:
    """Return whether any vehicle could fetch the goods of one of the stops, and deliver them."""
    return any(
        _holds(day, Route((*past_visits(day, vehicle.past), Visit(stop, reload=depot)), kind))
        for stop in stops
        for kind, vehicle in enumerate(day.fleet)
        if vehicle.count != 0
        for depot in (vehicle.reloads_at if vehicle.past else (None,))
    )


def _holds(day: Instance, route: Route) -> bool:
    return not any(breaches(day, figures_of(day, route)))
