"""What the bare text formats share: one load, and unrounded straight lines in the plane."""

from collections.abc import Sequence

import numpy as np

from routelab.instances.model import Depot, Instance, Objective, Stop, VehicleType
from routelab.instances.travel import Travel


def in_the_plane(
    name: str,
    depots: Sequence[Depot],
    stops: Sequence[Stop],
    fleet: Sequence[VehicleType],
    objective: Objective = "distance",
) -> Instance:
    """Return the instance of these nodes, which all have places."""
    points = np.array([depot.place for depot in depots] + [stop.place for stop in stops])
    return Instance(
        name=name,
        depots=tuple(depots),
        stops=tuple(stops),
        fleet=tuple(fleet),
        travel=Travel(metric="euclidean", points=points),
        loads=("demand",),
        objective=objective,
    )
