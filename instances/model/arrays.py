"""An instance's numbers as arrays, made once for each instance."""

from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from routelab.instances.model import Instance, VehicleType
from routelab.instances.travel import Floats


class Columns(NamedTuple):
    """One row for each stop. `delivery` and `pickup` have a column for each load dimension."""

    opens: Floats
    closes: Floats
    service: Floats
    delivery: Floats
    pickup: Floats


_MADE: WeakKeyDictionary[Instance, Columns] = WeakKeyDictionary()


def columns(instance: Instance) -> Columns:
    """Return the arrays of an instance's stops. They are shared: never write to them."""
    if instance not in _MADE:
        stops, width = instance.stops, len(instance.loads)
        _MADE[instance] = Columns(
            np.array([stop.opens for stop in stops], np.float64),
            np.array([stop.closes for stop in stops], np.float64),
            np.array([stop.service for stop in stops], np.float64),
            _table([stop.delivery for stop in stops], width),
            _table([stop.pickup for stop in stops], width),
        )
    return _MADE[instance]


def _table(rows: list[tuple[float, ...]], width: int) -> Floats:
    if not any(rows):
        return np.zeros((len(rows), width))
    nothing = (0.0,) * width
    return np.array([x for row in rows for x in row or nothing], np.float64).reshape(-1, width)


def capacity_of(instance: Instance, vehicle: VehicleType) -> tuple[float, ...]:
    """Return a vehicle's capacity in each load dimension."""
    return vehicle.capacity or (inf,) * len(instance.loads)
