"""A route as its driver lives it: the start, each stop, break and reload, and the end."""

from collections import defaultdict
from math import inf
from typing import Literal, NamedTuple

from routelab.instances.evaluation.rules import RouteFigures, allowed
from routelab.instances.model import Break, Instance
from routelab.instances.model.requests import requests

Activity = Literal["start", "stop", "break", "reload", "end"]


class Step(NamedTuple):
    """One thing that a vehicle does, at a `node` or, for a break on the road, at none.

    `visit` is the position of a stop in its route, from 0. For any other step it is the position
    of the next stop. `trip` counts from 1, and a reload belongs to the trip that it begins. `leg`
    is the distance driven to the step, which is 0 for a break. `load` is on board after it.
    After a reload that is `undone`, the next one begins the same trip again.
    """

    activity: Activity
    node: int | None
    visit: int
    trip: int
    arrival: float
    start: float
    leave: float
    leg: float
    load: tuple[float, ...]
    planned: Break | None = None
    undone: bool = False

    @property
    def wait(self) -> float:
        """The time from the arrival to the start."""
        return self.start - self.arrival if self.start > allowed(self.arrival) else 0.0


def itinerary(instance: Instance, route: RouteFigures) -> list[Step]:
    """Return the steps of a route that is not empty. An open start or end is no step."""
    vehicle, stops, first = instance.fleet[route.vehicle_type], route.stops, len(instance.depots)
    travel, steps, trip = instance.travel.of(vehicle.legs), [], 1
    if not vehicle.open_start:
        times = (route.departure,) * 3
        steps.append(Step("start", vehicle.start, 0, trip, *times, 0.0, route.start_load))
    pauses = defaultdict(list)
    for pause in route.pauses:
        pauses[pause.before].append(pause)
    for at, leg in enumerate([*route.leg.tolist(), route.last_leg]):
        its_trip = trip
        for pause in pauses.get(at, ()):
            if pause.undone:
                its_trip, leg = trip + 1, leg - pause.leg
            elif pause.depot is not None:
                its_trip = trip = trip + 1
                leg = float(travel.distance(pause.depot, first + stops[at]))
            figures = pause.arrival, pause.start, pause.leave, pause.leg, pause.load
            kind = pause.planned, pause.undone
            steps.append(Step(pause.activity, pause.depot, at, its_trip, *figures, *kind))
        if at < len(stops):
            times = float(route.arrival[at]), float(route.start[at]), float(route.leave[at])
            load = tuple(route.load[at].tolist())
            steps.append(Step("stop", first + int(stops[at]), at, trip, *times, leg, load))
        elif vehicle.end is not None:
            steps.append(Step("end", vehicle.end, at, trip, *(route.finish,) * 3, leg, ()))
    return _with_places_of_breaks(steps)


def setup_time(instance: Instance, route: RouteFigures, at: int) -> float:
    """Return the set-up time of a visit, which has none if the vehicle was at the place already."""
    setup, service = instance.stops[route.stops[at]].times_for(instance.fleet[route.vehicle_type])
    return setup if route.leave[at] - route.start[at] > service + setup / 2 else 0.0


def ride_time(instance: Instance, route: RouteFigures, at: int) -> float:
    """Return how long the job that a visit delivers was on board, or infinity for any other."""
    if instance.stops[route.stops[at]].job_end != "delivery":
        return inf
    pickup = partner_visit(instance, route, at)
    return inf if pickup is None or pickup > at else float(route.start[at] - route.leave[pickup])


def partner_visit(instance: Instance, route: RouteFigures, at: int) -> int | None:
    """Return the position of the other end of a visit's job, if that is on the same route."""
    found = (route.stops == requests(instance).partner[route.stops[at]]).nonzero()[0]
    return int(found[0]) if len(found) else None


def _with_places_of_breaks(steps: list[Step]) -> list[Step]:
    """A break is at a node if no driving lies between the two."""
    breaks = [at for at, step in enumerate(steps) if step.activity == "break"]
    for at in breaks:
        if at and steps[at].start <= allowed(steps[at - 1].leave):
            steps[at] = steps[at]._replace(node=steps[at - 1].node)
    for at in reversed(breaks):
        step, later = steps[at], steps[at + 1 : at + 2]
        if step.node is None and later and later[0].arrival <= allowed(step.leave):
            steps[at] = step._replace(node=later[0].node)
    return steps
