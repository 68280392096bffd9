"""The stops that a map's roads leave to other vehicles."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routelab.instances.model import Instance, VehicleType


def out_of_reach(instance: Instance, vehicle: VehicleType, stops: ArrayLike) -> NDArray[np.bool_]:
    """Return which of the stops a vehicle cannot get near. Only on a map is there any."""
    travel, stops = instance.travel, np.asarray(stops, np.intp)
    if travel.map is None or vehicle.profile in travel.profiles:
        return np.zeros(len(stops), np.bool_)
    legs = travel.of(vehicle.legs).distance(vehicle.start, stops + len(instance.depots))
    return np.isinf(legs)
