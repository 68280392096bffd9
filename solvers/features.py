"""The parts of the model that a method may or may not handle."""

from collections.abc import Callable
from enum import Enum

import numpy as np

from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.model.working_day import Rule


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
    SPLIT = "split deliveries"
    LOAD_COSTS = "load-dependent costs"
    EVERY_VEHICLE = "an exact number of vehicles"
    LOCKS = "locked routes and pinned stops"


EVERY_FEATURE = frozenset(Feature)
OPT_IN = frozenset({Feature.SPLIT, Feature.LOAD_COSTS, Feature.EVERY_VEHICLE, Feature.LOCKS})
"""What a search must name to handle. A constructor need not: its plan is still a valid start."""
WHOLE_MODEL = EVERY_FEATURE - OPT_IN
PACKED_RULES = frozenset({Rule.BACKHAULS})
"""The rules of a working day that a method keeps if it takes its legs from the packed problem."""


def features_of(
    instance: Instance, among: frozenset[Feature] = EVERY_FEATURE
) -> frozenset[Feature]:
    """Return the features that an instance uses. Only those `among` are looked for."""
    stops, fleet, travel = instance.stops, instance.fleet, instance.travel
    matrices = [matrix for matrix in (travel.distances, travel.durations) if matrix is not None]
    depots = {kind.start for kind in fleet} | {kind.end for kind in fleet}
    uses: dict[Feature, Callable[[], bool]] = {
        Feature.WINDOWS: lambda: any(stop.opens > 0 or stop.closes < np.inf for stop in stops),
        Feature.PICKUPS: lambda: any(any(stop.pickup) for stop in stops),
        Feature.SEVERAL_LOADS: lambda: len(instance.loads) > 1,
        Feature.SKILLS: lambda: any(stop.skills for stop in stops),
        Feature.MIXED_FLEET: lambda: len(fleet) > len({kind.start for kind in fleet}),
        Feature.SEVERAL_DEPOTS: lambda: len(depots - {None}) > 1,
        Feature.OPEN_ROUTES: lambda: None in depots,
        Feature.ROUTE_LIMITS: lambda: any(
            min(kind.max_duration, kind.max_distance) < np.inf or kind.max_stops is not None
            for kind in fleet
        ),
        Feature.FORBIDDEN_LEGS: lambda: any(
            np.isinf(matrix).sum() > np.isinf(matrix.diagonal()).sum() for matrix in matrices
        ),
        Feature.SPLIT: lambda: instance.split,
        Feature.LOAD_COSTS: lambda: instance.objective in LOAD_OBJECTIVES,
        Feature.EVERY_VEHICLE: lambda: instance.every_vehicle,
        Feature.LOCKS: lambda: bool(instance.locks),
    }
    return frozenset(feature for feature in among if uses[feature]())
