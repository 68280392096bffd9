"""The minutes that each leg takes by van and on foot."""

import re
from dataclasses import replace

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.matrices.straight import is_straight
from routelab.instances.model import Instance
from routelab.instances.roads.profiles.speeds import WALKING
from routelab.instances.travel import Floats, Travel
from routelab.instances.wording import figure
from routelab.solvers.scenarios.courier.params import CourierParams
from routelab.solvers.scenarios.courier.staff import FOOT


def minute(instance: Instance) -> int:
    """Return the length of a minute in the instance's unit of time."""
    return 60 if instance.units.clock else 1


def minutes(instance: Instance, params: CourierParams, notes: list[str]) -> tuple[Floats, Floats]:
    """Return the times of the legs by van and on foot. What is assumed goes into `notes`."""
    van, nodes = instance.travel, np.arange(instance.travel.size)
    every, metres, foot = (nodes[:, None], nodes), _metres(instance), van.of(FOOT)
    drive, lengths = van.duration(*every) / minute(instance), van.distance(*every)
    if metres and van.durations is None:
        drive = 0.06 * lengths * metres / params.van_speed
        notes.append(f"Vans drive at {figure(params.van_speed)} km/h (van_speed).")
    if foot is van and van.metric == "matrix" and not is_straight(van):
        notes.append(
            "Couriers walk the vans' legs, one-way streets and forbidden legs included. "
            "A road map, or a matrix for the profile foot, gives them their own."
        )
    foot = _own_measures(foot, van)
    if foot.durations is not None:
        pace = WALKING / params.walk_speed if foot.streets else 1.0
        return drive, foot.duration(*every) / minute(instance) * pace
    walked = lengths if van.of(FOOT) is van else foot.distance(*every)
    if metres:
        return drive, 0.06 * walked * metres / params.walk_speed
    if van.of(FOOT) is not van:  # the lengths have no unit, so the vans' pace gives them one
        known = np.isfinite(drive)
        as_driven = walked * drive[known].sum() / (lengths[known].sum() or 1.0)
        return drive, as_driven * params.van_speed / params.walk_speed
    return drive, drive * params.van_speed / params.walk_speed


def _own_measures(foot: Travel, van: Travel) -> Travel:
    """Return the couriers' legs without a measure that they have only borrowed from the vans'."""

    def borrowed(own: Floats | None, other: Floats | None) -> bool:
        return own is not None and other is not None and ((own == other) | np.isinf(own)).all()

    if foot.durations is None or borrowed(foot.durations, van.durations):
        return replace(foot, durations=None)
    if borrowed(foot.distances, van.distances) and not foot.streets:
        return replace(foot, distances=foot.durations)
    return foot


def _metres(instance: Instance) -> float:
    """Return the length of the unit of distance, or 0 if it has none."""
    if instance.units.metres:
        return 1.0
    # A table's X and Y keep their own unit, which shows only in the speed that was made of it.
    travel = instance.travel
    if stated := re.search(r"([\d.]+) km/h", travel.source):
        return float(stated[1]) / 3.6 / travel.speed
    if instance.units.clock and travel.durations is None and travel.speed == 1:
        if travel.metric == "matrix":
            cause = "times are on the clock, but the matrix's distances have no unit"
            raise InputError(cause, hint="--unit distances=km")
        raise InputError("times are on the clock, but X and Y have no unit", hint="--unit x=km")
    return 0.0
