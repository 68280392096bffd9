"""Scan a walked route for the places with the lowest estimates."""

from routelab.solvers.core.problem import MATRIX
from routelab.solvers.core.state import uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.day import NONE, DayProblem, WalkedState, excess
from routelab.solvers.rules.estimates import (
    detour_price,
    job_overload,
    least_price,
    screen_for,
    single_estimate,
)
from routelab.solvers.rules.requests import move_price
from routelab.solvers.rules.summaries import summarise
from routelab.solvers.rules.trips import follow, nearest_reload, way
from routelab.solvers.rules.windows import closing_time, earliest_start, service_time

Limits = tuple[float, float]
"""The most that a place may cost, and the chance of overlooking one."""


@helper
def scan_route(p: DayProblem, s: WalkedState, v: int, r: int, limits: Limits) -> None:
    """Add the promising places in route r for the request of site v, once in each scan."""
    route, partner = s.route[r], p.call[v].partner
    if s.scanned_in[r] == s.scans:
        return
    s.scanned_in[r], vehicle_type = s.scans, route.vehicle_type
    base = 0.0 if route.size else p.vehicle_type[vehicle_type].fixed + s.route_rate
    base += move_price(p, vehicle_type, v)
    if (
        base >= _bar(s, limits)
        or not p.allowed[v * p.type_count + vehicle_type]
        or (partner != NONE and not p.allowed[partner * p.type_count + vehicle_type])
        or route.size + (partner != NONE) >= p.shift[vehicle_type].max_stops
    ):
        return
    if not s.summarised[r]:
        summarise(p, s, r)
    a, screen, bar = route.head, screen_for(p, vehicle_type, v), _bar(s, limits) - base
    for _ in range(route.size + 1):
        here = s.summary[a]
        if p.metric != MATRIX or least_price(s, screen, a, here.leave, here.reaches) < bar:
            if partner == NONE:
                _single_at(p, s, v, a, base, limits)
            else:
                _pickup_at(p, s, v, a, base, limits)
            bar = _bar(s, limits) - base
        a = s.node[a].next
    s.work += 2 * route.size


@helper
def _single_at(p: DayProblem, s: WalkedState, v: int, a: int, base: float, limits: Limits) -> None:
    """Try stop v after node a: within one trip, and then with a reload on either side or both."""
    node = s.node[a]
    b, vehicle_type = node.next, s.route[node.route].vehicle_type
    bar = _bar(s, limits) - base
    estimate, may_split = single_estimate(p, s, v, a, (NONE, NONE), bar)
    if estimate < bar:
        _enter(s, (v, a, NONE), (NONE, NONE), base + estimate, limits)
    spare = p.shift[vehicle_type].trips - s.trips[node.route] + (s.reload[b] != NONE)
    if spare <= 0 or not (may_split or s.reload[b] != NONE):
        return
    before = nearest_reload(p, vehicle_type, a, v) if a < p.nowhere else NONE
    behind = nearest_reload(p, vehicle_type, v, b) if b < p.nowhere else NONE
    for sides in range(1, 4 if spare > 1 else 3):
        if (sides & 1 and before == NONE) or (sides & 2 and behind == NONE):
            continue
        reloads = before if sides & 1 else NONE, behind if sides & 2 else NONE
        bar = _bar(s, limits) - base
        estimate = single_estimate(p, s, v, a, reloads, bar)[0]
        if estimate < bar:
            _enter(s, (v, a, NONE), reloads, base + estimate, limits)


@helper
def _pickup_at(p: DayProblem, s: WalkedState, v: int, a: int, base: float, limits: Limits) -> None:
    """Try pickup v after node a, and its delivery at each later place. No reload is moved."""
    node, here, delivery = s.node[a], s.summary[a], p.call[v].partner
    vehicle_type, b = s.route[node.route].vehicle_type, node.next
    into = way(p, vehicle_type, node.site, NONE, v)
    release = max(p.call[v].release, p.call[delivery].release)
    leave = max(here.leave, p.call[v].release + here.busy) if release else here.leave
    arrival = follow(p, vehicle_type, (node.site, NONE, v), into, leave, 0.0)[0]
    start, late, late_cost = earliest_start(p, v, arrival)
    overload = job_overload(p, s, v, a)
    base += late_cost + late * s.time_rate
    if base + overload * s.load_rate >= _bar(s, limits):
        return
    service = service_time(p, vehicle_type, v, into[2] + into[3] == 0 and node.site != p.nowhere)
    leave = start + service

    across = way(p, vehicle_type, v, NONE, delivery)
    both = into[0] + across[0], 0.0, into[2] + across[2] + service, into[3] + across[3]
    arrival = follow(p, vehicle_type, (v, NONE, delivery), across, leave, 0.0)[0]
    price = base + overload * s.load_rate + service * p.shift[vehicle_type].service_rate
    _deliver(p, s, (v, a, a), both, (arrival, here.reaches, across[2]), price, limits)
    if b >= p.nowhere:
        return

    out = way(p, vehicle_type, v, s.reload[b], b)
    base += detour_price(p, s, (a, v), into, out, service, 0)
    arrival = follow(p, vehicle_type, (v, s.reload[b], b), out, leave, s.summary[b].release)[0]
    latest, riding = s.summary[b].latest, out[1] + out[2]
    base += (excess(arrival, latest) - excess(here.reaches, latest)) * s.time_rate
    screen, closes = screen_for(p, vehicle_type, delivery), closing_time(p, delivery)
    while b < p.nowhere:
        overload = max(overload, job_overload(p, s, v, b))
        price, there = base + overload * s.load_rate, s.summary[b]
        leave, riding = earliest_start(p, b, arrival)[0] + there.service, riding + there.service
        bar, after = _bar(s, limits) - price, s.node[b].next
        if excess(leave, closes) * s.time_rate >= bar:
            return
        own = there.cost, there.to_depot, there.onward, 0.0
        sites = b, s.reload[after], s.node[after].site
        arrival = follow(p, vehicle_type, sites, own, leave, s.summary[after].release)[0]
        if p.metric != MATRIX or least_price(s, screen, b, leave, arrival) < bar:
            ends = way(p, vehicle_type, b, NONE, delivery)
            reached = follow(p, vehicle_type, (b, NONE, delivery), ends, leave, 0.0)[0]
            _deliver(p, s, (v, a, b), ends, (reached, arrival, riding + ends[2]), price, limits)
        riding, b = riding + there.to_depot + there.onward, after
        s.work += 3


@inlined
def _deliver(
    p: DayProblem,
    s: WalkedState,
    nodes: tuple[int, int, int],
    into: tuple[float, float, float, float],
    times: tuple[float, float, float],
    price: float,
    limits: Limits,
) -> None:
    """Try the delivery after the last of `nodes`, on top of a `price` for its pickup.

    The `times` are the arrival there, that at the next node without the delivery, and the ride.
    """
    delivery, a = p.call[nodes[0]].partner, nodes[2]
    vehicle_type, b = s.route[s.node[a].route].vehicle_type, s.node[a].next
    sites, there = (delivery, s.reload[b], s.node[b].site), s.summary[b]
    out = way(p, vehicle_type, delivery, sites[1], sites[2])
    if price + into[0] + out[0] - s.summary[a].cost >= _bar(s, limits):
        return
    service = service_time(p, vehicle_type, delivery, True)
    start, warp, late_cost = earliest_start(p, delivery, times[0])
    arrival = follow(p, vehicle_type, sites, out, start + service, there.release)[0]
    warp += excess(arrival, there.latest) - excess(times[1], there.latest)
    warp += excess(times[2] * p.least_pace, p.call[delivery].max_ride)
    price += (
        detour_price(p, s, (a, delivery), into, out, service, 0) + late_cost + warp * s.time_rate
    )
    if price < _bar(s, limits):
        _enter(s, nodes, (NONE, NONE), price, limits)


@inlined
def _bar(s: WalkedState, limits: Limits) -> float:
    """Return the estimate that a place must stay under to become a candidate."""
    return float(
        s.candidate[s.candidates - 1].estimate if s.candidates == s.most_candidates else limits[0]
    )


@helper
def _enter(
    s: WalkedState,
    nodes: tuple[int, int, int],
    reloads: tuple[int, int],
    estimate: float,
    limits: Limits,
) -> None:
    if uniform(s) < limits[1]:
        return
    s.candidates = min(s.candidates + 1, s.most_candidates)
    at = s.candidates - 1
    while at and s.candidate[at - 1].estimate > estimate:
        s.candidate[at] = s.candidate[at - 1]
        at -= 1
    new = s.candidate[at]
    new.stop, new.after, new.second = nodes
    new.reload_before, new.reload_behind, new.estimate = reloads[0], reloads[1], estimate
