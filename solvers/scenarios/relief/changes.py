"""News from the user. Each function returns a case that is the same as before until that time."""

from dataclasses import replace
from itertools import count
from math import dist

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.mercator import unproject
from routelab.instances.model import Stop
from routelab.solvers.scenarios.relief.model import Case, Incident, News, Request
from routelab.solvers.scenarios.relief.preparing import checked, flat_places

Point = tuple[float, float]


def with_news(case: Case, news: News) -> Case:
    """Make whichever of the changes below the news stands for."""
    if news.request:
        return with_request(case, news.request, news.place)
    if news.incident:
        return with_incident(case, news.incident)
    return reopened(case, news.time, news.place)


def with_request(case: Case, request: Request, place: Point) -> Case:
    """Add a request at a new site, or at the nearest one where the legs come from a matrix."""
    instance, travel = case.instance, case.instance.travel
    if any(asked and not held for asked, held in zip(request.delivery, case.load, strict=True)):
        raise InputError("the vehicles load none of that commodity at the depot")
    points = travel.points
    computed = travel.metric in ("euclidean", "sphere") and travel.durations is None
    if not computed or points is None or points.shape[1] != 2:
        node = min((r.node for r in case.requests), key=lambda n: dist(case.places[n], place))
        return checked(replace(case, requests=(*case.requests, replace(request, node=node))))
    x, y = unproject(np.array(place))[0].tolist() if instance.geographic else place
    taken = {stop.id for stop in instance.stops}
    name = next(f"new-{k}" for k in count(1) if f"new-{k}" not in taken)
    instance = replace(
        instance,
        stops=(*instance.stops, Stop(id=name, place=(x, y))),
        travel=replace(travel, points=np.vstack([points, [x, y]])),
    )
    nodes, times = np.arange(len(points) + 1), np.pad(case.times, (0, 1))
    times[-1] = times[:, -1] = instance.travel.duration(len(points), nodes)
    requests = (*case.requests, replace(request, node=len(points)))
    places = flat_places(instance)
    return checked(replace(case, instance=instance, places=places, times=times, requests=requests))


def with_incident(case: Case, incident: Incident) -> Case:
    """Slow an area down, or close it."""
    return replace(case, incidents=(*case.incidents, incident))


def reopened(case: Case, time: float, place: Point) -> Case:
    """End the incidents that hold at a place."""
    incidents = tuple(
        replace(each, ends=time)
        if each.holds_at(time) and dist(each.centre, place) <= each.radius
        else each
        for each in case.incidents
    )
    if incidents == case.incidents:
        raise InputError("No area is slowed or closed there. Click inside one to reopen it.")
    return replace(case, incidents=incidents)
