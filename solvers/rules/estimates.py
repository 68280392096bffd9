"""What an insertion into a walked route adds at least, as far as the route's summaries can tell.

An estimate takes constant time. It is mostly a lower bound, and is exact without breaks, soft
windows and a price on time. It only picks the few places that a walk then prices.
"""

from routelab.solvers.core.problem import is_out_of_order
from routelab.solvers.core.state import HARD
from routelab.solvers.jit import inlined
from routelab.solvers.rules.breaks import duration_cost
from routelab.solvers.rules.day import NONE, DayProblem, WalkedState, excess, nudged
from routelab.solvers.rules.own_legs import Row, least_leg, leg_class, row_of
from routelab.solvers.rules.routes import join_loads
from routelab.solvers.rules.rush_hours import arrival_of
from routelab.solvers.rules.summaries import ahead, rest
from routelab.solvers.rules.trips import Way, cargo_of, follow, way
from routelab.solvers.rules.windows import closing_time, earliest_start, service_time

Screen = tuple[Row, Row, float, float, float]
"""A stop's legs in and out, its first opening, its last closing, and its least service time."""
_SPARE_WAITING = 0.01  # what using up waiting time counts for, so that less of it is preferred
_RUSH_TRUST = 0.7  # the share of a detour's time in the earliest schedule that is surely added


@inlined
def screen_for(p: DayProblem, vehicle_type: int, v: int) -> Screen:
    """Return what `least_price` needs to know of stop v."""
    rows = row_of(p, vehicle_type, v, True), row_of(p, vehicle_type, v, False)
    opens, service = p.window[p.call[v].first_window].opens, service_time(p, vehicle_type, v, True)
    return rows[0], rows[1], opens, nudged(closing_time(p, v)), service


@inlined
def least_price(s: WalkedState, screen: Screen, a: int, leave: float, reaches: float) -> float:
    """Return a lower bound on a stop after node a, from its two legs and its outermost times.

    The vehicle leaves a at `leave`, and would otherwise be at the next node when it `reaches` it.
    """
    (inwards, outwards, opens, closes, service), b = screen, s.node[a].next
    into, out = least_leg(inwards, s.node[a].site), least_leg(outwards, s.node[b].site)
    arrival, latest = leave + into[1], nudged(s.summary[b].latest)
    onward = min(max(arrival, opens), closes) + service + out[1]
    warp = max(0.0, arrival - closes) + max(0.0, onward - latest) - max(0.0, reaches - latest)
    return float(into[0] + out[0] - s.summary[a].cost + warp * s.time_rate)


@inlined
def single_estimate(
    p: DayProblem, s: WalkedState, v: int, a: int, reloads: tuple[int, int], bound: float
) -> tuple[float, bool]:
    """Estimate stop v after node a, with the given reloads before and behind it.

    Also return whether a further reload could help. From `bound` on, the rest is left out.
    """
    node, here, (before, behind) = s.node[a], s.summary[a], reloads
    vehicle_type, b = s.route[node.route].vehicle_type, node.next
    there, target = s.summary[b], s.node[b].site
    into, out = way(p, vehicle_type, node.site, before, v), way(p, vehicle_type, v, behind, target)
    if into[0] + out[0] - here.cost >= bound:
        return HARD, False
    service = service_time(p, vehicle_type, v, into[2] + into[3] == 0 and node.site != p.nowhere)
    added_trips = (before != NONE) + (behind != NONE) - (s.reload[b] != NONE)
    price = detour_price(p, s, (a, v), into, out, service, added_trips)
    if price >= bound:
        return price, False
    origins = node.site if before == NONE else before, v if behind == NONE else behind
    if is_out_of_order(p, origins[0], v) or is_out_of_order(p, origins[1], target):
        return HARD, True
    overload = _added_load(p, s, v, a, reloads) * s.load_rate
    if price + overload >= bound:
        return price + overload, True

    release, leave, warp = max(p.call[v].release, there.release * (behind == NONE)), here.leave, 0.0
    is_held = before == NONE and p.releases != 0 and release + here.busy > leave
    if is_held:
        leave, warp = release + here.busy, excess(release, here.deadline)
    arrival, at_depot = follow(p, vehicle_type, (node.site, before, v), into, leave, release)
    start, late, late_cost = earliest_start(p, v, arrival)
    warp += at_depot + late
    arrival, at_depot = follow(
        p, vehicle_type, (v, behind, target), out, start + service, there.release
    )
    warp += at_depot + excess(arrival, there.latest) - excess(here.reaches, there.latest)
    return price + overload + late_cost + warp * s.time_rate, overload > 0 or p.releases != 0


@inlined
def detour_price(
    p: DayProblem,
    s: WalkedState,
    nodes: tuple[int, int],
    into: Way,
    out: Way,
    service: float,
    added_trips: int,
) -> float:
    """Return what the ways through a stop after a node cost, and do to the route's limits."""
    a, v = nodes
    node, here = s.node[a], s.summary[a]
    route = s.route[node.route]
    shift, vehicle = p.shift[route.vehicle_type], p.vehicle_type[route.vehicle_type]
    price = into[0] + out[0] - here.cost + service * shift.service_rate
    length = route.length + into[3] + out[3] - node.step - 2  # the two are rounded down
    violation = max(0.0, length - max(route.length, vehicle.max_distance))
    if shift.labelled:
        time = into[1] + into[2] + out[1] + out[2] - here.to_depot - here.onward
        if p.changes:
            time = _rush_detour(p, s, a, v, into, out, service)
        time += service + added_trips * shift.reload_time
        waiting = min(route.waiting, max(0.0, time))
        duration = route.duration + time - waiting
        price += duration_cost(p, route.vehicle_type, duration + _SPARE_WAITING * waiting)
        price -= duration_cost(p, route.vehicle_type, float(route.duration))
        longest = max(route.duration, min(vehicle.max_duration, shift.ends - shift.starts))
        violation += 0.0 if p.changes else max(0.0, duration - longest - 1)
    return float(price + violation * s.time_rate)


@inlined
def _rush_detour(
    p: DayProblem, s: WalkedState, a: int, v: int, into: Way, out: Way, service: float
) -> float:
    node, here = s.node[a], s.summary[a]
    vehicle_type, target = s.route[node.route].vehicle_type, s.node[node.next].site
    leave = max(here.leave, p.window[p.call[v].first_window].opens - into[2])
    arrival = arrival_of(p, leg_class(p, vehicle_type, node.site, v), leave, into[1] + into[2])
    arrival = arrival_of(
        p, leg_class(p, vehicle_type, v, target), arrival + service, out[1] + out[2]
    )
    usual = here.to_depot + here.onward
    direct = arrival_of(p, leg_class(p, vehicle_type, node.site, target), leave, usual)
    detour = arrival - service - direct
    return min(detour, _RUSH_TRUST * detour)


@inlined
def _added_load(p: DayProblem, s: WalkedState, v: int, a: int, reloads: tuple[int, int]) -> int:
    b, added = s.node[a].next, 0
    for dim in range(p.loads):
        room = p.room[s.route[s.node[a].route].vehicle_type * p.loads + dim]
        front, back, trip = ahead(p, s, a, dim), rest(p, s, b, dim), cargo_of(p, v, dim)
        first, last = max(0, front[2] - room), max(0, back[2] - room)
        added -= max(0, join_loads(front, back)[2] - room) if s.reload[b] == NONE else first + last
        if reloads[0] == NONE:
            first, trip = 0, join_loads(front, trip)
        if reloads[1] == NONE:
            last, trip = 0, join_loads(trip, back)
        added += first + max(0, trip[2] - room) + last
    return added


@inlined
def job_overload(p: DayProblem, s: WalkedState, pickup: int, a: int) -> int:
    """Return the excess load that a job's goods add on the leg that leaves node a."""
    b, added = s.node[a].next, 0
    for dim in range(p.loads):
        room = p.room[s.route[s.node[a].route].vehicle_type * p.loads + dim]
        load = ahead(p, s, a, dim)[1] + rest(p, s, b, dim)[0] * (s.reload[b] == NONE)
        added += max(0, load + p.loaded[pickup * p.loads + dim] - max(room, load))
    return added
