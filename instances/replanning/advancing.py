"""Moves a planned day on to the present, with all the news."""

from dataclasses import replace
from math import inf, isfinite

from routelab.instances.errors import InputError
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.model import LOAD_OBJECTIVES, Instance, Stop, VehicleType
from routelab.instances.model.numbering import with_numbered_routes
from routelab.instances.model.past import Past
from routelab.instances.model.requests import NO_PARTNER, requests
from routelab.instances.model.under_way import needs_goods, past_of, past_visits, whereabouts
from routelab.instances.plan import Plan, Route
from routelab.instances.replanning.cutting import Report, cut
from routelab.instances.replanning.news import News
from routelab.instances.replanning.remainder import Remainder
from routelab.instances.replanning.timeline import timeline


def advanced(instance: Instance, plan: Plan, news: News) -> tuple[Instance, Plan]:
    """Return the day as of `news.now`, and as much of the plan as still holds.

    A search from that plan changes only the future, and fits in the stops that have lost their
    place. Stops keep their indexes, and vehicles have those of `with_numbered_routes`.
    """
    _check(instance, news)
    instance, plan = with_numbered_routes(instance, plan)
    stops, fleet = list(instance.stops), list(instance.fleet)
    for kind, vehicle in enumerate(fleet):
        out = kind in news.out_of_service or vehicle.out_of_service
        fleet[kind] = replace(vehicle, out_of_service=out and kind not in news.back_in_service)
    routes = {route.vehicle_type: route for route in plan.routes}
    for kind, vehicle in enumerate(fleet):
        if kind in routes:
            fleet[kind] = _advanced(instance, routes[kind], vehicle, news, stops)
        elif delay := news.delays.get(kind):
            fleet[kind] = _no_sooner(vehicle, max(news.now, vehicle.shift_start) + delay)
    _mark(instance, stops, fleet, news)
    day = replace(instance, stops=tuple(stops), fleet=tuple(fleet), now=news.now, move_cost=0.0)
    day = _with_goods_returned(day)
    rest = Remainder(day, plan := _carried(day, plan))
    return day, rest.checked(rest.whole(rest.start(plan)))


def _check(instance: Instance, news: News) -> None:
    moment = instance.units.moment
    if not (isfinite(news.now) and news.now >= 0):
        raise InputError(f"the time is {news.now:g}; it must be 0 or later")
    if instance.now is not None and news.now < instance.now:
        raise InputError(
            f"the day was planned again at {moment(instance.now)}, "
            f"so the time cannot be {moment(news.now)}"
        )
    if not all(0 <= delay < inf for delay in news.delays.values()):
        raise InputError("a delay must be a time of 0 or more")
    for used, what in (
        (instance.split, "split deliveries"),
        (instance.objective in LOAD_OBJECTIVES, f"the objective {instance.objective}"),
        (instance.every_vehicle, "the rule to use every vehicle"),
    ):
        if used:
            raise InputError(f"a day with {what} cannot be planned again")


def _advanced(
    instance: Instance, route: Route, vehicle: VehicleType, news: News, stops: list[Stop]
) -> VehicleType:
    """Return a vehicle with its past. Goods that it brings back get a release time in `stops`."""
    figures, old = figures_of(instance, route), past_of(instance, route)
    marks = {stops[k].id: news.marks[k] for k in route.stops if k in news.marks}
    delay = news.delays.get(route.vehicle_type, 0.0)
    steps = tuple(timeline(instance, figures, old))
    day = Past(departure=figures.departure, load=figures.start_load, steps=steps)
    fixed = cut(instance, vehicle, day, Report(news.now, marks, delay, vehicle.out_of_service))
    past = replace(day, departure=min(day.departure, news.now), steps=tuple(fixed.steps))

    index = whereabouts(instance).stops
    trip = _trip_of(route, index[past.stops[-1]]) if past.stops else set()
    if old and index[old.stops[-1]] in trip:
        trip |= {index[name] for name in old.on_board if name in index}
    trip -= {index[name] for name in past.stops}
    if fixed.turned_back:
        following = next(k for k in route.stops[len(past.stops) :] if k not in trip)
        for k in _trip_of(route, following):
            stops[k] = _released(stops[k], fixed.free)
    if not past.stops:
        return _no_sooner(replace(vehicle, past=None), fixed.free)
    on_board = tuple(stops[k].id for k in sorted(trip) if needs_goods(stops[k]))
    return replace(vehicle, past=replace(past, on_board=on_board))


def _trip_of(route: Route, stop: int) -> set[int]:
    """Return the stops of the trip that a stop is on."""
    trips: list[set[int]] = []
    for visit in route.visits:
        if visit.reload is not None or not trips:
            trips.append(set())
        trips[-1].add(visit.stop)
    return next(trip for trip in trips if stop in trip)


def _no_sooner(vehicle: VehicleType, time: float) -> VehicleType:
    return replace(vehicle, shift_start=min(max(vehicle.shift_start, time), vehicle.shift_end))


def _released(stop: Stop, time: float) -> Stop:
    return replace(stop, release=max(stop.release, time)) if needs_goods(stop) else stop


def _mark(instance: Instance, stops: list[Stop], fleet: list[VehicleType], news: News) -> None:
    """Set the status of each stop. A job whose pickup has failed has nothing to deliver."""
    steps = (step for vehicle in fleet if vehicle.past for step in vehicle.past.of("stop"))
    begun = {step.stop for step in steps if step.start < news.now}
    before = whereabouts(instance).served_by
    for k, stop in enumerate(stops):
        mark = news.marks.get(k)
        if mark in ("done", "failed"):
            stops[k] = replace(stop, status="done" if mark == "done" else "failed")
        elif stop.id in begun:
            stops[k] = replace(stop, status=stop.status or "done")
        elif stop.status and (mark or k in before):
            stops[k] = replace(stop, status="")
    for k, other in enumerate(requests(instance).partner.tolist()):
        if other != NO_PARTNER and stops[k].status == "failed" and stops[k].job_end == "pickup":
            stops[other] = replace(stops[other], excluded="Its pickup has failed.")
            _part(stops, k, other)


def _part(stops: list[Stop], *ends: int) -> None:
    """Make a plain pickup and a plain delivery of a job."""
    for k in ends:
        stops[k] = replace(stops[k], job="", job_end="", max_ride=inf)


def _with_goods_returned(day: Instance) -> Instance:
    """Release the goods of each vehicle that is out of service, or on its way into a depot."""
    stops, fleet, ids = list(day.stops), list(day.fleet), whereabouts(day)
    for kind, vehicle in enumerate(day.fleet):
        if not (past := vehicle.past) or not (vehicle.out_of_service or past.position.depot):
            continue
        goods, back = [ids.stops[name] for name in past.on_board], past.steps[-1].leave
        if vehicle.out_of_service:
            route = Route(past_visits(day, past), kind)
            for k in route.stops:
                other = int(requests(day).partner[k])
                if (
                    stops[k].job_end == "pickup"
                    and other != NO_PARTNER
                    and other not in route.stops
                ):
                    _part(stops, k, other)
                    goods.append(other)
            if goods and vehicle.end is None:  # even an open route must bring them back
                vehicle = replace(vehicle, end=vehicle.start)
            returning = day.with_fleet((*day.fleet[:kind], vehicle, *day.fleet[kind + 1 :]))
            back = figures_of(returning, route).finish
        for k in goods:
            stops[k] = _released(stops[k], back)
        fleet[kind] = replace(vehicle, past=replace(past, on_board=()))
    return replace(day, stops=tuple(stops), fleet=tuple(fleet))


def _carried(day: Instance, plan: Plan) -> Plan:
    """Return the plan with each route beginning as it has, and the stops passed over next."""
    routes = []
    for route in plan.routes:
        done = past_visits(day, day.fleet[route.vehicle_type].past)
        gone = {visit.stop for visit in done}
        last = route.stops.index(done[-1].stop) if done else 0
        passed = [replace(v, reload=None) for v in route.visits[:last] if v.stop not in gone]
        visits = (*done, *passed, *route.visits[last + bool(done) :])
        routes.append(Route(visits, route.vehicle_type))
    return Plan(tuple(routes))
