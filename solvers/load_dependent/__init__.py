"""The search kernels for load-dependent costs, and for a fleet that must be used in full.

They use the routes and edits of `core`, correct each route's cost after an edit, and are imported
only by a run that needs them.
"""

from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.solvers.core.packing import Packed
from routelab.solvers.features import WHOLE_MODEL, Feature

GROUP = "routelab.solvers.load_dependent.explorer"
HANDLES = WHOLE_MODEL | {Feature.LOAD_COSTS, Feature.EVERY_VEHICLE}


def needed(problem: Packed) -> bool:
    """Return whether the main kernels would misjudge a problem's plans."""
    return problem.weights is not None or problem.every_vehicle


def kernels(instance: Instance) -> tuple[str, ...]:
    """Return this package's group of kernels if the instance needs it."""
    return (GROUP,) if instance.objective in LOAD_OBJECTIVES or instance.every_vehicle else ()
