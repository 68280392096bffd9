"""News from the user. Each function returns a case that is the same as before until that time."""

from dataclasses import replace
from itertools import count
from math import dist

import numpy as np

from routelab.instances.editing.changes import why_fixed, with_node
from routelab.instances.errors import InputError
from routelab.instances.mercator import unproject
from routelab.instances.model import Stop
from routelab.instances.streets import Watch, unwatched
from routelab.solvers.scenarios.relief.model import Case, Incident, News, Request
from routelab.solvers.scenarios.relief.preparing import checked, flat_places
from routelab.solvers.scenarios.relief.ways import remembered

Point = tuple[float, float]


def with_news(case: Case, news: News, watch: Watch = unwatched) -> Case:
    """Make whichever of the changes below the news stands for."""
    if news.request:
        return with_request(case, news.request, news.place, watch)
    if news.incident:
        return with_incident(case, news.incident)
    return reopened(case, news.time, news.place)


def with_request(case: Case, request: Request, place: Point, watch: Watch = unwatched) -> Case:
    """Add a request at a new site, or at the nearest one where the legs come from a matrix.

    On streets, that is slow.
    """
    instance, node = case.instance, len(case.times)
    if any(asked and not held for asked, held in zip(request.delivery, case.load, strict=True)):
        raise InputError("the vehicles load none of that commodity at the depot")
    if why_fixed(instance):
        node = min((r.node for r in case.requests), key=lambda n: dist(case.places[n], place))
        return checked(replace(case, requests=(*case.requests, replace(request, node=node))))
    x, y = unproject(np.array(place))[0].tolist() if instance.geographic else place
    taken = {stop.id for stop in instance.stops}
    name = next(f"new-{k}" for k in count(1) if f"new-{k}" not in taken)
    instance = with_node(instance, node, Stop(id=name, place=(x, y)), watch)
    nodes, times = np.arange(node + 1), np.pad(case.times, (0, 1))
    times[node] = instance.travel.duration(node, nodes)
    times[:, node] = instance.travel.duration(nodes, node)
    requests = (*case.requests, replace(request, node=node))
    places = flat_places(instance)
    made = replace(case, instance=instance, places=places, times=times, requests=requests)
    remembered(made).update(remembered(case).copy())
    return checked(made)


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
