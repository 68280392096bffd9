"""The objectives under which a leg costs its length times a weight that changes at each stop."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.instances.model.arrays import columns
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats

TARE_SHARE = 0.15
"""The default tare, as a share of the capacity."""


class Weights(NamedTuple):
    """On a leg, a vehicle weighs `empty`, plus each `drop` to come, plus each `lift` so far."""

    empty: Floats
    """For each vehicle type."""
    drop: Floats
    """For each stop, as is `lift`."""
    lift: Floats


def weights(instance: Instance) -> Weights | None:
    """Return the weights of the instance's objective, or None if the load plays no part in it."""
    if instance.objective not in LOAD_OBJECTIVES:
        return None
    kinds, stops = len(instance.fleet), len(instance.stops)
    if instance.objective == "latency":
        return Weights(np.full(kinds, float(instance.return_leg)), np.ones(stops), np.zeros(stops))
    empty = tares(instance) if instance.objective == "energy" else np.zeros(kinds)
    return Weights(empty, *_orders(instance))


def tares(instance: Instance) -> Floats:
    """Return what an empty vehicle of each type weighs under `energy`."""
    if instance.tare != "auto":
        return np.full(len(instance.fleet), float(instance.tare))
    capacity = np.array([(*vehicle.capacity, inf)[0] for vehicle in instance.fleet], np.float64)
    everything = max(amounts.sum() for amounts in _orders(instance))
    return TARE_SHARE * np.where(capacity < inf, capacity, everything)


def weighed(
    instance: Instance,
    its: Weights,
    vehicle_type: int,
    stops: NDArray[np.int64],
    shares: Floats | None,
) -> Floats:
    """Return the weight on the leg to each stop of a route, and then on the one to its end."""
    part = 1.0 if shares is None or instance.objective == "latency" else shares
    weight = np.full(len(stops) + 1, its.empty[vehicle_type])
    weight[:-1] += (its.drop[stops] * part)[::-1].cumsum()[::-1]
    weight[1:] += (its.lift[stops] * part).cumsum()
    return weight


def leg_weights(its: Weights, tours: Tours, shares: Floats | None) -> Floats:
    """Return the weight on each leg, route after route. Each has one more than it has stops."""
    part = 1.0 if shares is None else shares
    first, sizes = tours.bounds[:-1], np.diff(tours.bounds) + 1
    drop, lift = its.drop[tours.stops] * part, its.lift[tours.stops] * part
    change = np.insert(lift - drop, first, 0.0).cumsum()
    at_start = its.empty[tours.types] + np.add.reduceat(drop, first)
    weight: Floats = change + (at_start - change[first + np.arange(len(tours))]).repeat(sizes)
    return weight


def on_board(instance: Instance, tours: Tours) -> Floats:
    """Return the load on each leg, as `leg_weights` orders them."""
    return leg_weights(
        Weights(np.zeros(len(instance.fleet)), *_orders(instance)), tours, tours.shares
    )


def _orders(instance: Instance) -> tuple[Floats, Floats]:
    if not instance.loads:
        return np.ones(len(instance.stops)), np.zeros(len(instance.stops))
    data = columns(instance)
    return data.delivery[:, 0], data.pickup[:, 0]
