"""Where each vehicle drives: along the streets if they are known, and else in straight lines."""

from itertools import pairwise

import numpy as np

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.evaluation.itinerary import itinerary
from routelab.instances.io.exports.rows import driven
from routelab.instances.layout import is_derived, places
from routelab.instances.model import Instance
from routelab.instances.travel import Floats, Travel


def on_earth(instance: Instance) -> bool:
    """Whether the places are real longitudes and latitudes."""
    return instance.geographic and not is_derived(instance)


def credit(instance: Instance) -> str:
    """Return the attribution that the roads' licence requires, or ""."""
    every = (instance.travel, *instance.travel.profiles.values())
    return "; ".join(dict.fromkeys(legs.streets.credit for legs in every if legs.streets))


def travel_source(instance: Instance, route: RouteFigures) -> str:
    """Return where the legs of a route's vehicle come from."""
    return _travel(instance, route).source or instance.travel.source


def route_nodes(instance: Instance, route: RouteFigures) -> list[int]:
    """Return the nodes of a route, with the depots where it starts, reloads and ends."""
    steps = itinerary(instance, route)
    return [step.node for step in steps if step.activity != "break" and step.node is not None]


def leg_paths(instance: Instance, evaluation: Evaluation) -> dict[int, list[Floats]]:
    """Return the points of each leg, by the route's number. A leg with no road has none."""
    routes = driven(evaluation)
    found: dict[int, list[Floats]] = {}
    for travel in dict.fromkeys(_travel(instance, route) for route in routes.values()):
        legs = {
            number: list(pairwise(route_nodes(instance, route)))
            for number, route in routes.items()
            if _travel(instance, route) is travel
        }
        paths = iter(paths_of(instance, travel, [leg for own in legs.values() for leg in own]))
        found |= {number: [next(paths) for _ in own] for number, own in legs.items()}
    return {number: found[number] for number in routes}


def paths_of(instance: Instance, travel: Travel, legs: list[tuple[int, int]]) -> list[Floats]:
    """Return the points of each of some legs, under the instance's `travel` or a profile of it."""
    if travel.streets is None:
        return list(places(instance)[np.array(legs, np.int64).reshape(-1, 2)])
    return [path.reshape(-1, 2) for path in travel.streets.paths(legs)]


def joined(paths: list[Floats]) -> list[Floats]:
    """Return legs as one line of at least two points, or several where a leg has no road."""
    runs: list[list[Floats]] = [[]]
    for path in paths:
        if not len(path):
            runs.append([])
        else:
            continues = bool(runs[-1]) and (runs[-1][-1][-1] == path[0]).all()
            if len(rest := path[1:] if continues else path):
                runs[-1].append(rest)
    lines = [np.concatenate(run) for run in runs if run]
    return [line if len(line) > 1 else line.repeat(2, axis=0) for line in lines]


def _travel(instance: Instance, route: RouteFigures) -> Travel:
    return instance.travel.of(instance.fleet[route.vehicle_type].legs)
