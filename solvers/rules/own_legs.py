"""Vehicles that differ in their legs: a profile's matrices, a speed factor, costs by the leg."""

from collections.abc import Generator
from typing import Any

import numpy as np

from routelab.solvers.core.legs import scaled_matrix
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import FORBIDDEN, distance, drive
from routelab.solvers.core.state import HARD
from routelab.solvers.jit import inlined
from routelab.solvers.rules.day import DayProblem

Row = tuple[Any, Any, int, float, float, float]
"""Matrices of lengths and times, where one site's row begins, and three factors on their cells."""


def pack_own_legs(p: DayProblem, problem: Packed, nodes: Any) -> Generator[None, None, None]:
    """Fill in the legs of each vehicle type, with site k standing for `nodes[k]`."""
    travel, fleet = problem.instance.travel, problem.instance.fleet
    profiles = list(dict.fromkeys([travel, *(travel.of(vehicle.legs) for vehicle in fleet)]))
    matrices, units = [list(np.zeros((4, 0), np.int32))], [(1.0, 1.0)]
    for legs in profiles[1:]:
        length, length_to, scale = yield from scaled_matrix(legs.distance, nodes)
        time, time_to, time_scale = yield from scaled_matrix(legs.duration, nodes)
        matrices.append([length, time, length_to, time_to])
        units.append((problem.scale / scale, problem.time_scale / time_scale))
    stacks = map(np.concatenate, zip(*matrices, strict=True))
    p.profile_length, p.profile_time, p.profile_length_to, p.profile_time_to = stacks
    for k, vehicle in enumerate(fleet):
        shift = p.shift[k]
        shift.profile = profiles.index(travel.of(vehicle.legs))
        shift.length_unit, time_unit = units[shift.profile]
        shift.time_unit, shift.open_start = time_unit / vehicle.speed_factor, vehicle.open_start
        shift.driving_rate = vehicle.driving_cost * problem.scale / problem.time_scale
    p.leg_cost = _stacked([legs.costs for legs in profiles], nodes) * problem.scale
    p.leg_class = _stacked([legs.leg_classes for legs in profiles], nodes).astype(np.int32)
    p.has_leg_costs, p.has_leg_classes = len(p.leg_cost) > 0, len(p.leg_class) > 0


def _stacked(matrices: list[Any], nodes: Any) -> Any:
    if all(matrix is None for matrix in matrices):
        return np.zeros(0)
    stack = np.zeros((len(matrices), len(nodes) + 1, len(nodes) + 1))
    for layer, matrix in zip(stack, matrices, strict=True):
        if matrix is not None:
            layer[:-1, :-1] = matrix[np.ix_(nodes, nodes)]
            np.fill_diagonal(layer, 0)
    return stack.ravel()


@inlined
def leg(p: DayProblem, vehicle_type: int, a: int, b: int) -> tuple[float, float, float]:
    """Return the cost, the usual time and the length of the leg from site a to site b.

    A forbidden leg costs HARD.
    """
    if a == p.nowhere or b == p.nowhere:
        return 0.0, 0.0, 0.0
    shift = p.shift[vehicle_type]
    at = (shift.profile * p.stride + a) * p.stride + b
    if shift.profile:
        own = at - p.stride * p.stride
        steps, ticks = p.profile_length[own], p.profile_time[own]
    else:
        steps = distance(p, a, b)
        ticks = drive(p, a, b, steps)
    if steps == FORBIDDEN:
        return HARD, 0.0, 0.0
    length, time = steps * shift.length_unit, ticks * shift.time_unit
    cost = length * p.vehicle_type[vehicle_type].rate + time * shift.driving_rate
    return cost + p.leg_cost[at] if p.has_leg_costs else cost, time, length


@inlined
def row_of(p: DayProblem, vehicle_type: int, v: int, inwards: bool) -> Row:
    """Return the legs into site v or out of it. The problem must have matrices."""
    shift = p.shift[vehicle_type]
    if shift.profile:
        lengths = p.profile_length_to if inwards else p.profile_length
        times = p.profile_time_to if inwards else p.profile_time
    else:
        lengths = p.distance_to if inwards else p.distance_from
        times = (p.time_to if inwards else p.time_from) if p.own_times else lengths
    first = (max(0, shift.profile - 1) * p.stride + v) * p.stride
    per_length = shift.length_unit * p.vehicle_type[vehicle_type].rate
    per_time = shift.time_unit * shift.driving_rate
    return lengths, times, first, per_length, per_time, shift.time_unit * p.least_pace


@inlined
def least_leg(row: Row, site: int) -> tuple[float, float]:
    """Return at least what a row's leg from or to a site costs and takes. Quicker than `leg`."""
    lengths, times, first, per_length, per_time, pace = row
    ticks = times[first + site]
    return lengths[first + site] * per_length + ticks * per_time, ticks * pace


@inlined
def leg_class(p: DayProblem, vehicle_type: int, a: int, b: int) -> int:
    """Return which speeds the leg from site a to site b has in rush hours."""
    at = (p.shift[vehicle_type].profile * p.stride + a) * p.stride + b
    return int(p.leg_class[at]) if p.has_leg_classes else 0


@inlined
def start_site(p: DayProblem, vehicle_type: int) -> int:
    """Return the site from which a vehicle's first leg leads."""
    return (
        p.nowhere if p.shift[vehicle_type].open_start else int(p.vehicle_type[vehicle_type].start)
    )
