"""The figures of one route, under whichever rules its instance has."""

import numpy as np

from routelab.instances.evaluation.rules import RouteFigures, legs_of, measure
from routelab.instances.evaluation.walk import walk
from routelab.instances.model import Instance
from routelab.instances.model.working_day import is_walked
from routelab.instances.plan import Route


def needs_walk(instance: Instance, route: Route) -> bool:
    """Return whether array arithmetic is not enough for a route."""
    return bool(route.visits) and (is_walked(instance) or route.trips > 1)


def figures_of(instance: Instance, route: Route) -> RouteFigures:
    """Return the figures of one route."""
    if needs_walk(instance, route):
        return walk(instance, route)
    stops = np.array(route.stops, np.int64)
    shares = np.array([visit.quantity for visit in route.visits], np.float64)
    return measure(instance, route.vehicle_type, stops, shares, *legs_of(instance, route))
