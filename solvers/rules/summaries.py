"""What each node of a walked route keeps, so that an insertion is estimated in constant time.

The summaries know no breaks and no limit on duration, so they are a relaxation. They are made only
for a route that is asked about.
"""

from routelab.solvers.core.problem import ENDLESS
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.day import NONE, DayProblem, WalkedState
from routelab.solvers.rules.own_legs import leg_class
from routelab.solvers.rules.routes import Segment, join_loads
from routelab.solvers.rules.rush_hours import start_for
from routelab.solvers.rules.trips import cargo_of, follow, way
from routelab.solvers.rules.windows import (
    closing_time,
    earliest_start,
    latest_arrival,
    service_time,
)


@helper
def summarise(p: DayProblem, s: WalkedState, r: int) -> None:
    """Bring the summaries of route r up to date."""
    _forwards(p, s, r)
    _backwards(p, s, r)
    for dim in range(p.loads):
        _cargo(p, s, s.route[r].head, dim)
    s.summarised[r] = True
    s.work += s.route[r].size * (4 + p.loads)


@inlined
def ahead(p: DayProblem, s: WalkedState, v: int, dim: int) -> Segment:
    """Return the load segment from the start of node v's trip through v."""
    cargo = s.cargo[v * p.loads + dim]
    return cargo.ahead_off, cargo.ahead_on, cargo.ahead_peak, 0


@inlined
def rest(p: DayProblem, s: WalkedState, v: int, dim: int) -> Segment:
    """Return the load segment from node v to the end of its trip."""
    cargo = s.cargo[v * p.loads + dim]
    return cargo.rest_off, cargo.rest_on, cargo.rest_peak, 0


@inlined
def _forwards(p: DayProblem, s: WalkedState, r: int) -> None:
    route, a = s.route[r], s.route[r].head
    vehicle_type, shift = route.vehicle_type, p.shift[route.vehicle_type]
    home = p.vehicle_type[vehicle_type].start
    leave = earliest_start(p, home, max(shift.starts, _release(p, s, s.node[a].next)))[0]
    busy, deadline, jobs, s.trips[r] = 0.0, closing_time(p, home), 0, 1
    while True:
        node, here = s.node[a], s.summary[a]
        b = node.next
        depot, target = s.reload[b], s.node[b].site
        its = way(p, vehicle_type, node.site, depot, target) if route.size else (0.0, 0.0, 0.0, 0.0)
        release = 0.0 if depot == NONE else _release(p, s, b)
        arrival = follow(p, vehicle_type, (node.site, depot, target), its, leave, release)[0]
        here.leave, here.busy, here.deadline, here.jobs = leave, busy, deadline, jobs
        here.cost, here.to_depot, here.onward, here.reaches = its[0], its[1], its[2], arrival
        node.step, node.leave = int(its[3]), int(min(leave, ENDLESS))  # for the shared moves
        if b >= p.nowhere:
            return
        if depot != NONE:
            busy, deadline = shift.reload_time, closing_time(p, depot)
            s.trips[r] += 1
        service = service_time(p, vehicle_type, b, its[2] + its[3] == 0 and node.site != p.nowhere)
        busy += its[2] * p.least_pace
        deadline = min(deadline, closing_time(p, b) - busy)
        leave, busy = earliest_start(p, b, arrival)[0] + service, busy + service
        jobs += (p.call[b].partner != NONE) * (2 * p.call[b].picks_up - 1)
        s.summary[b].service, a = service, b


@inlined
def _backwards(p: DayProblem, s: WalkedState, r: int) -> None:
    vehicle_type, b = s.route[r].vehicle_type, s.route[r].head + 1
    shift = p.shift[vehicle_type]
    latest, release = latest_arrival(p, s.node[b].site, shift.ends), 0.0
    while True:
        s.summary[b].latest, s.summary[b].release = latest, release
        s.node[b].latest = int(min(latest, ENDLESS)) + 1
        a, depot, target = s.node[b].prev, s.reload[b], s.node[b].site
        if a >= p.nowhere:
            return
        here, usual = s.summary[a], s.summary[a].onward
        if depot != NONE:
            leave = start_for(p, leg_class(p, vehicle_type, depot, target), latest, usual)
            latest = max(release, latest_arrival(p, depot, leave - shift.reload_time))
            target, usual, release = depot, here.to_depot, 0.0
        leave = start_for(p, leg_class(p, vehicle_type, a, target), latest, usual)
        latest, release = (
            latest_arrival(p, a, leave - here.service),
            max(release, p.call[a].release),
        )
        b = a


@inlined
def _cargo(p: DayProblem, s: WalkedState, head: int, dim: int) -> None:
    front = back = 0, 0, 0, 0
    a, b, for_jobs = head, head + 1, 0  # a walks forwards and b backwards
    while True:
        first, last = s.cargo[a * p.loads + dim], s.cargo[b * p.loads + dim]
        first.ahead_off, first.ahead_on, first.ahead_peak = front[0], front[1], front[2]
        last.rest_off, last.rest_on, last.rest_peak = back[0], back[1], back[2]
        back = back if s.reload[b] == NONE else (0, 0, 0, 0)
        a, b = s.node[a].next, s.node[b].prev
        if a >= p.nowhere:
            return
        front = front if s.reload[a] == NONE else (0, for_jobs, for_jobs, 0)
        front, back = join_loads(front, cargo_of(p, a, dim)), join_loads(cargo_of(p, b, dim), back)
        for_jobs += p.loaded[a * p.loads + dim] * (p.call[a].partner != NONE)


@inlined
def _release(p: DayProblem, s: WalkedState, v: int) -> float:
    """Return when all is released for the trip that begins with node v."""
    release, first = 0.0, v
    while p.releases and v < p.nowhere and (v == first or s.reload[v] == NONE):
        release, v = max(release, p.call[v].release), s.node[v].next
    return release
