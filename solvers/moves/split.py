"""Cut a giant tour into the cheapest routes that keep its order (Beasley 1983; Prins 2004).

Every stretch of the tour that a vehicle can serve is an arc between two cuts, and the best plan is
the shortest path from the first cut to the last. A stop may also be skipped, at the price of its
weight. The split is optimal whenever the best one for an unlimited fleet fits the fleet. Otherwise
it is a good guess: each cut remembers only the vehicles that its own best path has used.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import FORBIDDEN, Problem, distance, drive
from routelab.solvers.core.solution import BATCH_WORK
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.rules.routes import duration_of, join

_SKIPPED = -1


class _Cuts(Bundle):
    """The best path to each cut. Cut k lies before `tour[k]`."""

    count: int
    tour: Ints
    route_rate: float
    done: int  # the cuts before this one have had their arcs followed
    missing: Ints
    cost: Floats
    origin: Ints  # the cut before it on the path
    vehicle_type: Ints  # of the vehicle between the two, or _SKIPPED
    used: Ints  # [cut * kinds + kind]
    peak: Ints  # for each dimension: the highest load of the stretch at hand, and its pickups
    collected: Ints


def split(
    problem: Packed, tour: NDArray[np.int64], route_rate: float = 0.0
) -> Generator[None, None, Tours]:
    """Split a sequence of sites, yielding every few milliseconds. The routes break no rule.

    `route_rate` is added to the cost of each route.
    """
    p, count = problem.p, len(tour)
    cuts = _Cuts(count=count, tour=np.array(tour, np.int64), route_rate=route_rate)
    cuts.missing, cuts.cost = np.full(count + 1, np.iinfo(np.int64).max), np.zeros(count + 1)
    cuts.origin, cuts.vehicle_type = np.zeros((2, count + 1), np.int64)
    cuts.used = np.zeros((count + 1) * p.type_count, np.int64)
    cuts.peak, cuts.collected = np.zeros((2, p.dims), np.int64)
    cuts.missing[0] = 0
    while not _follow_arcs(p, cuts, BATCH_WORK):
        yield
    path = [count]
    while path[-1]:
        path.append(int(cuts.origin[path[-1]]))
    ends = np.array(path[::-1])
    vehicle_types, sizes = cuts.vehicle_type[ends[1:]], np.diff(ends)
    driven = vehicle_types != _SKIPPED
    bounds = np.concatenate([[0], sizes[driven].cumsum()])
    return Tours(problem.stop_of[cuts.tour[driven.repeat(sizes)]], bounds, vehicle_types[driven])


@kernel(effort=0.6)
def _follow_arcs(p: Problem, cuts: _Cuts, work: int) -> bool:
    while cuts.done < cuts.count and work > 0:
        i = cuts.done
        for vehicle_type in range(p.type_count):
            used = (
                cuts.used[cuts.origin[i] * p.type_count + vehicle_type]
                + (cuts.vehicle_type[i] == vehicle_type)
                if i
                else 0
            )
            cuts.used[i * p.type_count + vehicle_type] = used
            if used < p.vehicle_type[vehicle_type].count:
                work -= 3 * _segment(p, cuts, i, vehicle_type)
        missing = cuts.missing[i] + p.site[cuts.tour[i]].weight
        _reach(cuts, i, i + 1, _SKIPPED, missing, cuts.cost[i])
        cuts.done, work = i + 1, work - p.type_count
    return cuts.done == cuts.count


@helper
def _segment(p: Problem, cuts: _Cuts, i: int, vehicle_type: int) -> int:
    """Offer every route of one kind that starts at cut i. Return how many stops were looked at."""
    vehicle = p.vehicle_type[vehicle_type]
    a, length, load, times = vehicle.start, 0, 0, (0, 0, vehicle.opens, vehicle.closes)
    for dim in range(p.dims):
        cuts.peak[dim] = cuts.collected[dim] = 0
    for j in range(i, cuts.count):
        v, site = cuts.tour[j], p.site[cuts.tour[j]]
        leg, home = distance(p, a, v), distance(p, v, vehicle.end)
        length, load, whole = length + leg, load + site.demand, times
        if p.timed:
            times = join(times, drive(p, a, v, leg), (site.service, 0, site.opens, site.closes))
            end = 0, 0, vehicle.end_opens, vehicle.due
            whole = join(times, drive(p, v, vehicle.end, home), end)
        broken = leg == FORBIDDEN or load > vehicle.capacity or times[1] > 0
        for dim in range(p.dims):
            cuts.collected[dim] += p.pickup[v * p.dims + dim]
            cuts.peak[dim] = max(cuts.peak[dim] + p.delivery[v * p.dims + dim], cuts.collected[dim])
            broken |= cuts.peak[dim] > p.capacity[vehicle_type * p.dims + dim]
        if broken or length > vehicle.max_distance or times[0] > vehicle.max_duration:
            return j - i + 1
        in_time = whole[1] == 0 and whole[0] <= vehicle.max_duration
        if in_time and home != FORBIDDEN and length + home <= vehicle.max_distance:
            cost = vehicle.fixed + vehicle.rate * (length + home)
            cost += vehicle.time_rate * duration_of(vehicle, whole)
            _reach(
                cuts, i, j + 1, vehicle_type, cuts.missing[i], cuts.cost[i] + cost + cuts.route_rate
            )
        a = v
    return cuts.count - i


@helper
def _reach(cuts: _Cuts, i: int, j: int, vehicle_type: int, missing: int, cost: float) -> None:
    if missing < cuts.missing[j] or (missing == cuts.missing[j] and cost < cuts.cost[j]):
        cuts.missing[j], cuts.cost[j], cuts.origin[j], cuts.vehicle_type[j] = (
            missing,
            cost,
            i,
            vehicle_type,
        )
