"""Where each vehicle drives: along the streets if they are known, and else in straight lines."""

from itertools import pairwise

import numpy as np

from routelab.instances.evaluation import Evaluation, RouteFigures
from routelab.instances.io.exports.rows import driven
from routelab.instances.layout import is_derived, places
from routelab.instances.model import Instance
from routelab.instances.travel import Floats


def on_earth(instance: Instance) -> bool:
    """Whether the places are real longitudes and latitudes."""
    return instance.geographic and not is_derived(instance)


def credit(instance: Instance) -> str:
    """Return the attribution that the roads' licence requires, or ""."""
    return instance.travel.streets.credit if instance.travel.streets else ""


def route_nodes(instance: Instance, route: RouteFigures) -> list[int]:
    """Return the nodes of a route, with its depots."""
    vehicle = instance.fleet[route.vehicle_type]
    nodes = [vehicle.start, *(route.stops + len(instance.depots)).tolist()]
    return nodes if vehicle.end is None else [*nodes, vehicle.end]


def leg_paths(instance: Instance, evaluation: Evaluation) -> dict[int, list[Floats]]:
    """Return the points of each leg, by the route's number. A leg with no road has none."""
    legs = {
        k: list(pairwise(route_nodes(instance, route))) for k, route in driven(evaluation).items()
    }
    paths = iter(paths_of(instance, [leg for pairs in legs.values() for leg in pairs]))
    return {k: [next(paths) for _ in pairs] for k, pairs in legs.items()}


def paths_of(instance: Instance, legs: list[tuple[int, int]]) -> list[Floats]:
    """Return the points of each of some legs."""
    if instance.travel.streets is None:
        return list(places(instance)[np.array(legs, np.int64).reshape(-1, 2)])
    return [path.reshape(-1, 2) for path in instance.travel.streets.paths(legs)]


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
