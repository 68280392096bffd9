"""The parts of the model that a method may or may not handle."""

from enum import Enum

import numpy as np

from routelab.instances.model import Instance


class Feature(Enum):
    """Each value completes the sentence "It cannot handle ..."."""

    WINDOWS = "time windows"
    PICKUPS = "pickups"
    SEVERAL_LOADS = "several load dimensions"
    SKILLS = "skills"
    MIXED_FLEET = "a mixed fleet"
    SEVERAL_DEPOTS = "several depots"
    OPEN_ROUTES = "open routes"
    ROUTE_LIMITS = "route limits"
    FORBIDDEN_LEGS = "forbidden legs"


WHOLE_MODEL = frozenset(Feature)


def features_of(instance: Instance) -> frozenset[Feature]:
    """Return the features that an instance uses."""
    stops, fleet, travel = instance.stops, instance.fleet, instance.travel
    matrices = [matrix for matrix in (travel.distances, travel.durations) if matrix is not None]
    depots = {kind.start for kind in fleet} | {kind.end for kind in fleet}
    used = {
        Feature.WINDOWS: any(stop.opens > 0 or stop.closes < np.inf for stop in stops),
        Feature.PICKUPS: any(any(stop.pickup) for stop in stops),
        Feature.SEVERAL_LOADS: len(instance.loads) > 1,
        Feature.SKILLS: any(stop.skills for stop in stops),
        Feature.MIXED_FLEET: len(fleet) > len({kind.start for kind in fleet}),
        Feature.SEVERAL_DEPOTS: len(depots - {None}) > 1,
        Feature.OPEN_ROUTES: None in depots,
        Feature.ROUTE_LIMITS: any(
            min(kind.max_duration, kind.max_distance) < np.inf or kind.max_stops is not None
            for kind in fleet
        ),
        Feature.FORBIDDEN_LEGS: any(
            np.isinf(matrix).sum() > np.isinf(matrix.diagonal()).sum() for matrix in matrices
        ),
    }
    return frozenset(feature for feature, present in used.items() if present)
