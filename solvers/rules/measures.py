"""What only rich problems measure on a route: its duration, further loads, skills and barred legs.

An edit adjusts sums, and so takes no longer on a long route. Only a load with pickups needs a walk.
"""

from typing import Any

from routelab.solvers.core.problem import FORBIDDEN, Problem
from routelab.solvers.core.state import State, site_of
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.durations import route_duration


@inlined
def count_leg(route: Any, length: int, time: int, sign: int) -> None:
    """Add a leg to a route's sums, or with a `sign` of -1 take it off."""
    route.barred += sign * (length == FORBIDDEN)
    route.busy += sign * time


@inlined
def count_stop(p: Problem, s: State, r: int, v: int, sign: int) -> None:
    """Add stop v to the sums of route r, or with a `sign` of -1 take it off."""
    route = s.route[r]
    route.busy += sign * p.site[v].service
    if p.skilled:
        route.unskilled += sign * p.lacking[v * p.type_count + route.vehicle_type]
    dim = 0
    while dim < p.sums:
        s.room[r * p.sums + dim] -= sign * p.delivery[v * p.dims + dim]
        dim += 1


@helper
def count_anew(p: Problem, s: State, r: int) -> None:
    """Make the sums of route r from its nodes."""
    route = s.route[r]
    route.barred = route.busy = route.unskilled = 0
    for dim in range(p.sums):
        s.room[r * p.sums + dim] = p.capacity[route.vehicle_type * p.dims + dim]
    v = route.head
    count_leg(route, s.node[v].step, s.node[v].drive, 1)
    for _ in range(route.size):
        v = s.node[v].next
        count_leg(route, s.node[v].step, s.node[v].drive, 1)
        count_stop(p, s, r, site_of(s, v), 1)


@helper
def measure(p: Problem, s: State, r: int) -> None:
    """Derive the duration and the excess of route r, whose sums and times are up to date."""
    route, s.spanned[r] = s.route[r], False
    route.duration = route_duration(p, s, route) if p.lasting and route.size else 0
    excess, dim = route.unskilled, 0
    while dim < p.sums:
        excess, dim = excess + max(0, -s.room[r * p.sums + dim]), dim + 1
    route.excess_peak = excess + (_fill_peaks(p, s, r) if p.profiles else 0)
    s.work += _most_work(p, route)


@helper
def restore(p: Problem, s: State, k: int) -> None:
    """Complete the rollback of the journal's k-th route, whose row and nodes are back."""
    r = s.changed_route[k]
    s.spanned[r] = False
    for dim in range(p.sums):
        s.room[r * p.sums + dim] = s.old_room[k * p.sums + dim]
    if p.profiles and s.route[r].size:
        _fill_peaks(p, s, r)
    s.work += _most_work(p, s.route[r])


@inlined
def _most_work(p: Problem, route: Any) -> int:
    """Return what a change to a route counts for: as much as if its spans and peaks were filled."""
    return int(route.size * (1 + 2 * p.lasting + p.dims))


@helper
def _fill_peaks(p: Problem, s: State, r: int) -> int:
    """Return the route's excess in the dimensions with pickups."""
    route, excess = s.route[r], 0
    for k in range(p.profiles):
        capacity = p.capacity[route.vehicle_type * p.dims + p.sums + k]
        excess += max(0, _fill_profile(p, s, route.head, k) - capacity)
    return excess


@helper
def _fill_profile(p: Problem, s: State, head: int, k: int) -> int:
    load, v, dim = 0, s.node[head].next, p.sums + k
    while v != head + 1:
        load += p.delivery[v * p.dims + dim]
        v = s.node[v].next
    s.peak[head * p.profiles + k].ahead = peak = load
    v = s.node[head].next
    while v != head + 1:
        load += p.pickup[v * p.dims + dim] - p.delivery[v * p.dims + dim]
        s.peak[v * p.profiles + k].ahead = peak = max(peak, load)
        v = s.node[v].next
    peak, v = load, s.node[v].prev
    while v != head:
        s.peak[v * p.profiles + k].rest = peak
        load -= p.pickup[v * p.dims + dim] - p.delivery[v * p.dims + dim]
        peak, v = max(peak, load), s.node[v].prev
    s.peak[head * p.profiles + k].rest = peak
    return peak
