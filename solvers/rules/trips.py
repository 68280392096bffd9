"""Reloads and release times, and the loads of a route that makes several trips."""

from itertools import accumulate

import numpy as np

from routelab.instances.model import Stop
from routelab.instances.model.arrays import capacity_of, columns
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.day import NONE, DayProblem, WalkedState
from routelab.solvers.rules.loads import scaled_loads
from routelab.solvers.rules.own_legs import leg, leg_class
from routelab.solvers.rules.routes import Segment, join_loads
from routelab.solvers.rules.rush_hours import arrival_of
from routelab.solvers.rules.windows import earliest_start

Way = tuple[float, float, float, float]
"""From stop to stop: the cost, the usual time to a reload if any and from there on, the length."""


def pack_trips(p: DayProblem, problem: Packed, stops: list[Stop]) -> None:
    """Fill in what `stops` load and unload, and where and how often each vehicle type reloads."""
    instance, fleet = problem.instance, problem.instance.fleet
    data, order = columns(instance), problem.stop_of[p.first :]
    p.loads = len(instance.loads)
    limits = [capacity_of(instance, vehicle) for vehicle in fleet]
    limits += [b.max_load or (np.inf,) * p.loads for v in fleet for b in v.breaks]
    off, on = np.zeros((2, len(p.call), p.loads), np.int64)
    room = np.zeros((len(limits), p.loads), np.int64)
    for dim in range(p.loads):
        off[p.first : -1, dim], on[p.first : -1, dim], room[:, dim] = scaled_loads(
            data.delivery[order, dim], data.pickup[order, dim], [limit[dim] for limit in limits]
        )
    of_job = p.call.partner != NONE
    on[of_job] -= off[of_job]
    off[of_job] = 0
    p.unloaded, p.loaded = off.ravel(), on.ravel()
    p.room, p.pause_room = room[: len(fleet)].ravel(), room[len(fleet) :].ravel()

    p.call.release[p.first : -1] = [stop.release * problem.time_scale for stop in stops]
    p.releases = bool(p.call.release.any())
    p.horizon = max(p.horizon, p.call.release.max())
    p.reload_depot = np.array([depot for v in fleet for depot in v.reloads_at], np.int64)
    p.reloads = len(p.reload_depot) > 0
    bounds = list(accumulate((len(vehicle.reloads_at) for vehicle in fleet), initial=0))
    p.shift.first_depot[:], p.shift.end_depot[:] = bounds[:-1], bounds[1:]
    p.shift.trips[:] = [min(vehicle.trips or ENDLESS, ENDLESS) for vehicle in fleet]
    p.shift.reload_time[:] = [vehicle.reload_time * problem.time_scale for vehicle in fleet]


@inlined
def cargo_of(p: DayProblem, v: int, dim: int) -> Segment:
    """Return the load segment of site v alone."""
    off, on = p.unloaded[v * p.loads + dim], p.loaded[v * p.loads + dim]
    return off, on, max(off, on), 0


@helper
def excess_load(p: DayProblem, s: WalkedState, vehicle_type: int, halts: int) -> int:
    """Return the sum of what each trip of the walked route carries too much, in each dimension."""
    total = 0
    for dim in range(p.loads):
        trip, for_jobs = (0, 0, 0, 0), 0
        for at in range(1, halts):
            v = s.halt[at].site
            if v < p.first or at == halts - 1:
                total += max(0, trip[2] - p.room[vehicle_type * p.loads + dim])
                trip = 0, for_jobs, for_jobs, 0
            else:
                trip = join_loads(trip, cargo_of(p, v, dim))
                for_jobs += p.loaded[v * p.loads + dim] * (p.call[v].partner != NONE)
    return total


@helper
def mark_heavy_legs(p: DayProblem, s: WalkedState, vehicle_type: int, halts: int) -> None:
    """Note on each leg of the walked route which planned breaks its load forbids."""
    shift = p.shift[vehicle_type]
    for pause in range(shift.first_break, shift.end_break):
        for dim in range(p.loads):
            room, for_jobs, load = p.pause_room[pause * p.loads + dim], 0, 0
            for at in range(1, halts if room < ENDLESS else 0):
                v = s.halt[at - 1].site
                if v < p.first:
                    load, ahead = for_jobs, at
                    while p.first <= s.halt[ahead].site < p.nowhere:
                        load, ahead = (
                            load + p.unloaded[s.halt[ahead].site * p.loads + dim],
                            ahead + 1,
                        )
                else:
                    load += p.loaded[v * p.loads + dim] - p.unloaded[v * p.loads + dim]
                    for_jobs += p.loaded[v * p.loads + dim] * (p.call[v].partner != NONE)
                s.halt[at].heavy |= (load > room) << (pause - shift.first_break)


@inlined
def way(p: DayProblem, vehicle_type: int, a: int, depot: int, b: int) -> Way:
    """Return the way from site a to site b, with a reload at a depot or NONE."""
    cost, onward, length = leg(p, vehicle_type, a if depot == NONE else depot, b)
    if depot == NONE:
        return cost, 0.0, onward, length
    more, to_depot, longer = leg(p, vehicle_type, a, depot)
    return cost + more, to_depot, onward, length + longer


@inlined
def follow(
    p: DayProblem,
    vehicle_type: int,
    sites: tuple[int, int, int],
    its: Way,
    leave: float,
    release: float,
) -> tuple[float, float]:
    """Return the arrival by a way through the `sites`, and the time warp at its reload."""
    (a, depot, b), warp = sites, 0.0
    if depot != NONE:
        arrival = arrival_of(p, leg_class(p, vehicle_type, a, depot), leave, its[1])
        start, warp, _ = earliest_start(p, depot, max(arrival, release))
        a, leave = depot, start + p.shift[vehicle_type].reload_time
    return arrival_of(p, leg_class(p, vehicle_type, a, b), leave, its[2]), warp


@inlined
def nearest_reload(p: DayProblem, vehicle_type: int, a: int, b: int) -> int:
    """Return the depot at which a vehicle reloads most cheaply between sites a and b, or NONE."""
    shift, chosen, least = p.shift[vehicle_type], NONE, np.inf
    if shift.end_depot - shift.first_depot == 1:
        return int(p.reload_depot[shift.first_depot])
    for at in range(shift.first_depot, shift.end_depot):
        depot = p.reload_depot[at]
        cost = leg(p, vehicle_type, a, depot)[0] + leg(p, vehicle_type, depot, b)[0]
        if cost < least:
            chosen, least = depot, cost
    return chosen


@inlined
def reloads_at(p: DayProblem, vehicle_type: int, depot: int) -> bool:
    """Return whether a vehicle may reload at a depot."""
    shift, found = p.shift[vehicle_type], False
    for at in range(shift.first_depot, shift.end_depot):
        found |= p.reload_depot[at] == depot
    return found
