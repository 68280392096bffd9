"""Moves a planned day on to the present, with all the news."""

from collections.abc import Iterator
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
from routelab.instances.replanning.returning import (
    released,
    with_goods_returned,
    with_stranded_goods_returned,
)
from routelab.instances.replanning.timeline import timeline


def advanced(instance: Instance, plan: Plan, news: News) -> tuple[Instance, Plan]:
    """Return the day as of `news.now`, and as much of the plan as still holds.

    A search from that plan changes only the future, and fits in the stops that have lost their
    place. Stops keep their indexes, and vehicles have those of `with_numbered_routes`.
    """
    _check(instance, news)
    news = _with_jobs_open(instance, news)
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
    locks = tuple(lock for lock in instance.locks if not fleet[lock.vehicle_type].out_of_service)
    day = replace(
        instance, stops=tuple(stops), fleet=tuple(fleet), locks=locks, now=news.now, move_cost=0.0
    )
    day = with_goods_returned(day)
    sound = _what_holds(day, plan := _carried(day, plan))
    day, bound = with_stranded_goods_returned(day, sound)
    plan = Plan(tuple(bound.get(route.vehicle_type, route) for route in plan.routes))
    return day, _what_holds(day, plan) if bound else sound


def _what_holds(day: Instance, plan: Plan) -> Plan:
    rest = Remainder(day, plan)
    return rest.checked(rest.whole(rest.start(plan)))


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
    if "open" in marks.values():  # the visits that were known to be over stay so
        over = (stops[k] for k in route.stops if stops[k].status)
        marks = {stop.id: "done" if stop.status == "done" else "failed" for stop in over} | marks
    delay = news.delays.get(route.vehicle_type, 0.0)
    steps = tuple(timeline(instance, figures, old))
    day = Past(departure=figures.departure, load=figures.start_load, steps=steps)
    fixed = cut(instance, vehicle, day, Report(news.now, marks, delay, vehicle.out_of_service))
    past = replace(day, departure=min(day.departure, news.now), steps=tuple(fixed.steps))

    index = whereabouts(instance).stops
    trip = _trip_of(route, index[past.stops[-1]]) if past.stops else set()
    if old and index[old.stops[-1]] in trip:
        trip |= {index[name] for name in old.on_board if name in index}
        returning = (index[name] for name in old.returning if name in index)
        trip |= {k for k in returning if instance.stops[k].release > news.now}
    trip -= {index[name] for name in past.stops}
    if fixed.turned_back:
        following = route.stops.index(index[past.stops[-1]]) + 1 if past.stops else 0
        given_up = _trip_of(route, route.stops[following])
        trip |= given_up
        for k in given_up:
            stops[k] = released(stops[k], fixed.free)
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
    usual = vehicle.shift_start if vehicle.usual_start is None else vehicle.usual_start
    start = min(max(vehicle.shift_start, time), vehicle.shift_end)
    return replace(vehicle, shift_start=start, usual_start=None if start == usual else usual)


def _mark(instance: Instance, stops: list[Stop], fleet: list[VehicleType], news: News) -> None:
    """Set the status of each stop. A job fails with its pickup, or if it is called off before."""
    steps = (step for vehicle in fleet if vehicle.past for step in vehicle.past.of("stop"))
    begun = {step.stop for step in steps if step.start < news.now or step.leave <= news.now}
    begun -= {stops[k].id for k, mark in news.marks.items() if mark == "open"}
    before = whereabouts(instance).served_by
    for k, stop in enumerate(stops):
        mark = news.marks.get(k)
        if mark in ("done", "failed"):
            stops[k] = replace(stop, status="done" if mark == "done" else "failed")
        elif stop.id in begun:
            stops[k] = replace(stop, status=stop.status or "done")
        elif stop.status and (mark or k in before):
            stops[k] = replace(stop, status="")
    visited = {name for vehicle in fleet if vehicle.past for name in vehicle.past.stops}
    for pickup, delivery in _jobs(instance):
        first, last = stops[pickup], stops[delivery]
        if first.status == "failed":
            stops[delivery] = replace(last, status="failed")
        elif first.id not in visited and last.status:
            stops[pickup] = replace(first, status=first.status or last.status)
        elif first.id not in visited and first.status:
            raise InputError(f"stop {first.id} is on no route, so no vehicle has its job's goods")


def _jobs(instance: Instance) -> Iterator[tuple[int, int]]:
    """Yield the pickup and the delivery of each job."""
    for k, other in enumerate(requests(instance).partner.tolist()):
        if other != NO_PARTNER and instance.stops[k].job_end == "pickup":
            yield k, other


def _with_jobs_open(instance: Instance, news: News) -> News:
    """A job whose pickup is open has not been delivered."""
    marks = dict(news.marks)
    for pickup, delivery in _jobs(instance):
        if marks.get(pickup) == "open" and marks.setdefault(delivery, "open") != "open":
            first, last = instance.stops[pickup].id, instance.stops[delivery].id
            raise InputError(f"the pickup {first} is open, so its delivery {last} must be open too")
    return replace(news, marks=marks)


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
