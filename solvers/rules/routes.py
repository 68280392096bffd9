"""All constraint arithmetic: what a route breaks, and what one more stop would add to that.

Windows follow Nagata, Bräysy and Dullaert (2010): a late vehicle turns the clock back, and the sum
of those warps measures the violation. Durations use the segments of Vidal et al. (2013).
"""

from typing import Any

from routelab.solvers.core.problem import FORBIDDEN, GENERAL, TIMED, Problem, legs_at
from routelab.solvers.core.state import HARD, State
from routelab.solvers.jit import helper, inlined

Segment = tuple[int, int, int, int]
"""Least duration, time warp, and the earliest and latest start that achieve both."""


@inlined
def window(p: Problem, s: State, v: int) -> tuple[int, int, int]:
    """Return the opening, closing and service time of a node, a route's ends included."""
    if v < p.nowhere:
        return p.site[v].opens, p.site[v].closes, p.site[v].service
    route = s.route[s.node[v].route]
    vehicle_type = p.vehicle_type[route.vehicle_type]
    if v == route.head:
        return vehicle_type.opens, vehicle_type.closes, 0
    return vehicle_type.end_opens, vehicle_type.due, 0


@inlined
def serve(arrival: int, opens: int, closes: int, service: int) -> tuple[int, int]:
    """Return the departure from a node, and the time warp there."""
    return min(max(arrival, opens), closes) + service, max(0, arrival - closes)


@inlined
def latest_start(onward: int, opens: int, closes: int, service: int) -> int:
    """Return the latest start at a node that should be left by `onward`."""
    return max(opens, min(closes, onward - service))


@inlined
def join(first: Segment, time: int, second: Segment) -> Segment:
    """Return the segment that drives for `time` between two others."""
    shift = first[0] - first[1] + time
    wait = max(0, second[2] - shift - first[3])
    warp = max(0, first[2] + shift - second[3])
    return (
        first[0] + time + wait + second[0],
        first[1] + warp + second[1],
        max(first[2], second[2] - shift) - wait,
        min(first[3], second[3] - shift) + warp,
    )


@inlined
def duration_of(vehicle_type: Any, route: Segment) -> int:
    """Return how long a whole route lasts, from the departure that `Instance.leave` asks for.

    An early vehicle ends when a late one does. It sets out when it opens, but never so soon that
    it passes its limit, so both break that limit by the same amount.
    """
    early = route[0] + (route[2] - vehicle_type.opens) * vehicle_type.leaves_early
    return int(max(route[0], min(early, vehicle_type.max_duration)))


@inlined
def load_segment(p: Problem, v: int, dim: int) -> Segment:
    """Return what stop v takes off, what it puts on, and the higher of the two, padded with 0."""
    delivery, pickup = p.delivery[v * p.dims + dim], p.pickup[v * p.dims + dim]
    return delivery, pickup, max(delivery, pickup), 0


@inlined
def join_loads(first: Segment, second: Segment) -> Segment:
    """Return the deliveries, the pickups and the highest load of two load segments in a row."""
    peak = max(first[2] + second[0], first[1] + second[2])
    return first[0] + second[0], first[1] + second[1], peak, 0


@inlined
def settle(p: Problem, route: Any) -> None:
    """Derive a route's cost and violations from its measures."""
    vehicle_type = p.vehicle_type[route.vehicle_type]
    route.excess_load = max(0, -route.room) + route.excess_peak
    route.time_violation = route.warp
    route.cost = vehicle_type.fixed + route.rate * route.length if route.size else 0.0
    if p.rich:
        route.time_violation += _excess(vehicle_type, route.length, route.duration)
        route.cost += vehicle_type.time_rate * route.duration


@helper
def summarise(p: Problem, s: State, r: int) -> None:
    """Recompute what only rich problems need: spans, peaks, duration, excess and barred legs."""
    route = s.route[r]
    head, tail = route.head, route.head + 1
    route.barred = route.excess_peak = route.duration = 0
    v = head
    while v != tail:
        route.barred += s.node[v].step == FORBIDDEN
        v = s.node[v].next
    if p.lasting:
        whole = _fill_spans(p, s, head)
        route.duration = duration_of(p.vehicle_type[route.vehicle_type], whole) if route.size else 0
    for dim in range(p.dims):
        peak = _fill_peaks(p, s, head, dim)
        route.excess_peak += max(0, peak - p.capacity[route.vehicle_type * p.dims + dim])
    s.work += route.size * (1 + 2 * p.lasting + p.dims)


@helper
def _fill_spans(p: Problem, s: State, head: int) -> Segment:
    """Return the segment of the whole route."""
    ahead, rest = _single(p, s, head), _single(p, s, head + 1)
    v, u = head, head + 1  # v walks forwards and u backwards
    while True:
        front, back = s.span[v], s.span[u]
        front.ahead_duration, front.ahead_warp, front.ahead_earliest, front.ahead_latest = ahead
        back.rest_duration, back.rest_warp, back.rest_earliest, back.rest_latest = rest
        if u == head:
            return ahead
        ahead = join(ahead, s.node[v].drive, _single(p, s, s.node[v].next))
        v, u = s.node[v].next, s.node[u].prev
        rest = join(_single(p, s, u), s.node[u].drive, rest)


@helper
def _fill_peaks(p: Problem, s: State, head: int, dim: int) -> int:
    load, v = 0, s.node[head].next
    while v != head + 1:
        load += p.delivery[v * p.dims + dim]
        v = s.node[v].next
    s.peak[head * p.dims + dim].ahead = peak = load
    v = s.node[head].next
    while v != head + 1:
        load += p.pickup[v * p.dims + dim] - p.delivery[v * p.dims + dim]
        s.peak[v * p.dims + dim].ahead = peak = max(peak, load)
        v = s.node[v].next
    peak, v = load, s.node[v].prev
    while v != head:
        s.peak[v * p.dims + dim].rest = peak
        load -= p.pickup[v * p.dims + dim] - p.delivery[v * p.dims + dim]
        peak, v = max(peak, load), s.node[v].prev
    s.peak[head * p.dims + dim].rest = peak
    return peak


@inlined
def _single(p: Problem, s: State, v: int) -> Segment:
    opens, closes, service = window(p, s, v)
    return service, 0, opens, closes


@inlined
def _excess(vehicle_type: Any, length: int, duration: int) -> int:
    return int(
        max(0, length - vehicle_type.max_distance) + max(0, duration - vehicle_type.max_duration)
    )


@inlined
def load_price(p: Problem, s: State, v: int, r: int) -> float:
    """Return the price of stop v's plain load on route r, wherever it goes."""
    demand = p.site[v].demand
    return float(max(0, min(demand, demand - s.route[r].room)) * s.load_rate)


@inlined
def added_warp(p: Problem, s: State, v: int, a: int, into: int, out: int) -> int:
    """Return the time warp that stop v adds after node a, given the times of its two legs."""
    before, site = s.node[a], p.site[v]
    latest = s.node[before.next].latest
    leave, warp = serve(before.leave + into, site.opens, site.closes, site.service)
    was = max(0, before.leave + before.drive - latest)
    return int(warp + max(0, leave + out - latest) - was)


@helper
def insertion_price(p: Problem, s: State, v: int, a: int, base: float, bound: float) -> float:
    """Return `base` plus the price of putting stop v after node a, its plain load aside.

    O(1) in the route's length; writes nothing. Once the detour and the time warp reach `bound`, the
    other terms are left out. That can overlook a place where the stop would shorten the duration,
    which takes times that break the triangle inequality.
    """
    return variant_price(p, s, v, a, base, bound, GENERAL)


@inlined
def variant_price(
    p: Problem, s: State, v: int, a: int, base: float, bound: float, variant: int
) -> float:
    """`insertion_price` for a known variant. Node a may be unrouted if `base` is infinite."""
    before = s.node[a]
    into, out, time_in, time_out = legs_at(p, before.site, v, s.node[before.next].site, variant)
    price: float = base + (into + out - before.step) * s.route[max(0, before.route)].rate
    if variant == TIMED or (variant == GENERAL and p.timed):
        price += added_warp(p, s, v, a, time_in, time_out) * s.time_rate
    if variant == GENERAL and p.rich and price < bound:
        price += _rich_price(p, s, v, a, into, out, time_in, time_out)
    return price


@helper
def _rich_price(
    p: Problem, s: State, v: int, a: int, into: int, out: int, time_in: int, time_out: int
) -> float:
    if into == FORBIDDEN or out == FORBIDDEN:
        return 4 * HARD
    before = s.node[a]
    route = s.route[before.route]
    vehicle_type, excess_peak, duration = p.vehicle_type[route.vehicle_type], 0, 0
    for dim in range(p.dims):
        peak, at = s.peak[a * p.dims + dim], v * p.dims + dim
        highest = max(peak.ahead + p.delivery[at], peak.rest + p.pickup[at])
        excess_peak += max(0, highest - p.capacity[route.vehicle_type * p.dims + dim])
    if p.lasting:
        front, back = s.span[a], s.span[before.next]
        ahead = front.ahead_duration, front.ahead_warp, front.ahead_earliest, front.ahead_latest
        rest = back.rest_duration, back.rest_warp, back.rest_earliest, back.rest_latest
        duration = duration_of(
            vehicle_type, join(join(ahead, time_in, _single(p, s, v)), time_out, rest)
        )
    length = route.length + into + out - before.step
    excess = _excess(vehicle_type, length, duration) - _excess(
        vehicle_type, route.length, route.duration
    )
    price = (excess_peak - route.excess_peak) * s.load_rate + excess * s.time_rate
    return float(price + (duration - route.duration) * vehicle_type.time_rate)


@inlined
def opening_price(p: Problem, s: State, v: int, vehicle_type: int, bound: float) -> float:
    """Return the price of a new route of the given type for stop v alone."""
    base = p.vehicle_type[vehicle_type].fixed + s.route_rate + load_price(p, s, v, vehicle_type)
    return insertion_price(p, s, v, s.route[vehicle_type].head, base, bound)
