"""What the savings method and the sweep draw on the map while they work."""

from typing import Any

import numpy as np

from routelab.solvers.constructors.steps.joining import Pairs
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import DISTANCE
from routelab.solvers.core.solution import Solution
from routelab.solvers.explain.overlay import Overlay, legs_between, stops_at

_SHOWN, _AT_ONCE = 8, 20_000


def swept(problem: Packed, depot: int, sites: Any) -> Overlay:
    """Return a cluster, with the rays through its first and its last stop."""
    start, ray = (legs_between(problem, [depot], [site]) for site in (sites[0], sites[-1]))
    return Overlay(legs={"start": start, "ray": ray}, stops={"swept": stops_at(problem, sites)})


def next_savings(solution: Solution, pairs: Pairs) -> Overlay:
    """Return the next pairs to be tried, less those that clearly cannot be joined."""
    origin, target, saving = pairs.origin, pairs.target, pairs.saving
    found: dict[tuple[int, int], tuple[int, int, float]] = {}
    for low in range(pairs.tried, pairs.count, _AT_ONCE):
        part = slice(low, low + _AT_ONCE)
        for k in low + np.flatnonzero(
            _joinable(solution, origin[part], target[part], saving[part])
        ):
            i, j = int(origin[k]), int(target[k])
            found.setdefault((min(i, j), max(i, j)), (i, j, saving[k] / solution.problem.scale))
            if len(found) == _SHOWN:
                break
        if len(found) == _SHOWN:
            break
    columns = np.array(list(found.values())).reshape(-1, 3).T
    return Overlay(legs={"saving": legs_between(solution.problem, *columns)})


def _joinable(solution: Solution, i: Any, j: Any, saving: Any) -> Any:
    """Return which pairs end two routes that fit one vehicle and can be put end to start."""
    p, s, vehicle_type = solution.p, solution.s, solution.p.vehicle_type[0]
    node, room = np.asarray(s.node), np.asarray(s.route)["room"]
    one, two = node["route"][i], node["route"][j]
    first, last = node["prev"] >= p.nowhere, node["next"] >= p.nowhere
    turnable = (first | last) & bool(p.symmetric and vehicle_type.start == vehicle_type.end)
    in_time = (node["leave"][i] <= node["latest"][j]) | (not p.timed)
    ends = np.where(last[i] & first[j], in_time, turnable[i] & turnable[j])
    pays = (saving * vehicle_type.rate + vehicle_type.fixed >= 0) | (
        s.spare[0] < 0 or p.objective != DISTANCE
    )
    apart = (one != two) & (one >= 0) & (two >= 0)
    return apart & ends & pays & (room[one] + room[two] >= vehicle_type.capacity)
