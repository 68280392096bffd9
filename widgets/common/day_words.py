"""The rules of a working day in words, for tooltips and tables."""

from math import inf

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.evaluation.itinerary import Step
from routelab.instances.evaluation.surcharges import overtime, surcharges
from routelab.instances.evaluation.walk import longest_ride
from routelab.instances.model import Instance, Stop
from routelab.instances.model.requests import NO_PARTNER, requests
from routelab.instances.model.under_way import whereabouts
from routelab.instances.model.units import Units
from routelab.instances.model.working_day import rules_of
from routelab.instances.wording import capital, depot_called
from routelab.widgets.common.route_names import route_name
from routelab.widgets.common.scene import Figures
from routelab.widgets.common.text import count, duration, moment, number, shortened, span, title

_MOST_BREAKS = 4
_STATUS_LINES = {"Next": "Its driver is on the way", "On board": "Its goods are on board"}


def job_end(stop: Stop) -> str:
    """Return "Pickup of 17", or nothing for a stop that belongs to no job."""
    return f"{stop.job_end.capitalize()} of {shortened(stop.job, 40)}" if stop.job else ""


def status(instance: Instance, index: int) -> str:
    """Return how far a stop is in a day that is under way, in a word or two."""
    if word := instance.stops[index].status:
        return word.capitalize()
    if instance.now is None:
        return ""
    where = whereabouts(instance)
    return "Next" if index in where.served_by else "On board" if index in where.carrier else ""


def late_rate(stop: Stop, units: Units) -> str:
    """Return what lateness costs at a stop, or nothing if it must not be late."""
    if stop.late_cost is None or stop.closes == inf:
        return ""
    return f"{number(3600 * stop.late_cost)} an hour" if units.clock else number(stop.late_cost)


def stop_lines(instance: Instance, index: int) -> list[str]:
    """Return a line for each rule of a stop. Some may be empty."""
    if not rules_of(instance):
        return []
    stop, units, partner = instance.stops[index], instance.units, requests(instance).partner[index]
    other = (
        "" if partner == NO_PARTNER else f", with stop {shortened(instance.stops[partner].id, 24)}"
    )
    ride, rate = longest_ride(instance, index), late_rate(stop, units)
    typed = {"Service": stop.service_by_type, "Set-up": stop.setup_by_type}
    return [
        _STATUS_LINES.get(word := status(instance, index), word),
        job_end(stop) + other,
        f"Longest ride {duration(ride, units)}" if ride < inf else "",
        "" if stop.prize is None else f"Optional, with a prize of {number(stop.prize)}",
        f"One of the alternatives {shortened(stop.group, 40)}" if stop.group else "",
        f"Lateness costs {rate}" if rate else "",
        f"Released at {moment(stop.release, units)}" if stop.release else "",
        f"Set-up {duration(stop.setup, units)}" if stop.setup else "",
        *(
            f"{what} {duration(time, units)} for {shortened(category, 40)}"
            for what, times in typed.items()
            for category, time in times.items()
        ),
    ]


def route_lines(instance: Instance, route: RouteFigures) -> list[str]:
    """Return a route's trips, breaks, overtime and lateness. Some lines may be empty."""
    vehicle, units, extra = (
        instance.fleet[route.vehicle_type],
        instance.units,
        overtime(instance, route),
    )
    rests = route.breaks[:_MOST_BREAKS]
    limit = vehicle.max_driving
    return [
        "Out of service" if vehicle.out_of_service else "",
        count(route.trips, "trip") if route.reloads or vehicle.trips != 1 else "",
        *(f"Break {span(moment(p.start, units), moment(p.leave, units))}" for p in rests),
        f"Drives {duration(route.driving, units)} of {duration(limit, units)}"
        if limit < inf
        else "",
        f"Overtime {duration(extra, units)}" if extra else "",
        f"Lateness costs {number(route.late_cost)}" if route.late_cost else "",
    ]


def activity(instance: Instance, step: Step) -> str:
    """Return what a vehicle does in one step, and where."""
    if step.activity == "break" or step.node is None:
        name = step.planned.name if step.planned else ""
        lasting = duration(step.leave - step.start, instance.units)
        return f"Break{name and f' ({shortened(name, 40)})'}, {lasting}"
    if step.activity == "stop":
        return shortened(title(instance.stops[step.node - len(instance.depots)]), 80)
    depot = instance.depots[step.node]
    return f"{step.activity.capitalize()} at {shortened(depot.name or depot_called(depot.id), 60)}"


def step_lines(figures: Figures, route: int, step: Step) -> list[str]:
    """Return the heading and the lines of a step's tooltip."""
    instance = figures.scene.instance
    name = capital(route_name(instance, figures.drawing, route))
    times = span(moment(step.start, instance.units), moment(step.leave, instance.units))
    trip = f", before trip {step.trip}" if step.activity == "reload" else ""
    trip = ", for a trip that was given up" if step.undone else trip
    return [activity(instance, step), name + trip, times]


def cost_parts(instance: Instance, evaluation: Evaluation) -> dict[str, float]:
    """Return the parts of a plan's cost by their names, without those that come to nothing."""
    driven = [(instance.fleet[route.vehicle_type], route) for route in evaluation.routes]
    parts = {
        "vehicles": sum(vehicle.fixed_cost for vehicle, _ in driven),
        "distance": sum(vehicle.distance_cost * route.distance for vehicle, route in driven),
        "time": sum(vehicle.time_cost * route.duration for vehicle, route in driven),
        **{each.words: each.cost for each in surcharges(instance, evaluation)},
    }
    parts["driving and service"] = evaluation.cost - sum(parts.values())
    return {name: cost for name, cost in parts.items() if cost > 1e-9 * evaluation.cost}
