"""Anneal a plan by moving whole strings along allowed legs, with a price on forbidden ones.

Insertion adds one stop at a time, so it never reaches a stop that needs several others on its
route. Here a move joins a node to one of its allowed successors. That successor brings a string
with it, from its own route or from among the absent stops, and the string takes the place of any
number of stops after the node. Relocation, exchange, 2-opt and 2-opt* are special cases.

The problem that these kernels get has a finite stand-in for every forbidden leg.
"""

import math

from routelab.solvers.core.edits import gather, rewrite
from routelab.solvers.core.journal import commit, keep_if_best, note_node, price_change, rollback
from routelab.solvers.core.problem import FORBIDDEN, Problem, distance
from routelab.solvers.core.state import UNROUTED, State, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle, Ints, ShortInts

_NEW_ROUTE, _ANY_STOP, _DROP, _BACKWARDS, _SHORT = 0.04, 0.08, 0.08, 0.35, 0.35  # chances
_MENDING_DRAWS = 12  # in the look for a node whose leg is forbidden


class Relinking(Bundle):
    """The allowed legs, the prices of a batch, and room for the routes of one move."""

    true_length: ShortInts  # as `Problem.distance_from`, with the forbidden legs
    first_successor: Ints  # of each site in `successor`; the next site's ends the list
    successor: Ints
    temperature: float
    barred_rate: float  # the price of a forbidden leg
    barred: int  # forbidden legs in the plan
    route_barred: Ints  # and in each slot

    target: Ints  # the stops of the route that gets the string
    source: Ints  # those of the route, or the chain of absent stops, that gives it
    stamp: int
    seen: Ints  # the stamp of the last chain that held each site


@kernel(effort=2.5)
def relink(p: Problem, s: State, o: Relinking, moves: int) -> None:
    """Try so many moves. Only a plan without a forbidden leg can become the best."""
    for _ in range(moves):
        s.work += 20
        a = _draw_node(p, s, o)
        if a != UNROUTED:
            _try_move(p, s, o, a)


@inlined
def _is_barred(p: Problem, o: Relinking, a: int, b: int) -> int:
    return int(o.true_length[a * p.stride + b] == FORBIDDEN)


@helper
def _draw_node(p: Problem, s: State, o: Relinking) -> int:
    """Return the node after which to change a route: often one whose leg is forbidden."""
    if s.routes == 0 or uniform(s) < _NEW_ROUTE:
        vehicle_type = below(s, p.type_count)
        return int(s.route[vehicle_type].head) if s.spare[vehicle_type] > 0 else UNROUTED
    a = UNROUTED
    for _ in range(_MENDING_DRAWS if o.barred and uniform(s) < 0.5 else 1):
        k = below(s, s.members + s.routes)
        v = s.member[k] if k < s.members else s.route[s.order[k - s.members]].head
        if s.node[v].route != UNROUTED:
            a = v
            if _is_barred(p, o, s.node[a].site, s.node[s.node[a].next].site):
                break
    return int(a)


@helper
def _draw_successor(s: State, o: Relinking, site: int) -> int:
    low, high = o.first_successor[site], o.first_successor[site + 1]
    if low == high or uniform(s) < _ANY_STOP:
        return int(s.member[below(s, s.members)])
    return int(o.successor[low + below(s, high - low)])


@helper
def _copy_route(p: Problem, s: State, r: int, v: int, into: Ints) -> tuple[int, int]:
    """Write route r's stops. Return their number, and the index of node v, or -1."""
    size, index = gather(p, s, s.node[s.route[r].head].next, UNROUTED, 0), -1
    for k in range(size):
        into[k] = s.line[k]
        if s.line[k] == v:
            index = k
    s.work += size
    return size, index


@helper
def _walk_absent(s: State, o: Relinking, v: int) -> int:
    """Write a random chain of absent stops from v on to `source`. Return its length."""
    o.stamp += 1
    size = 0
    while v != UNROUTED:
        o.source[size], o.seen[v] = v, o.stamp
        size += 1
        low, high = o.first_successor[v], o.first_successor[v + 1]
        v, shift = UNROUTED, below(s, high - low)
        for k in range(high - low):
            u = o.successor[low + (k + shift) % (high - low)]
            s.work += 1
            if s.node[u].route == UNROUTED and o.seen[u] != o.stamp:
                v = u
                break
    return size


@inlined
def _site_at(stops: Ints, size: int, index: int, start: int, end: int) -> int:
    """Return the site at an index of a route, with its depots before and after the stops."""
    return int(start if index < 0 else end if index >= size else stops[index])


@helper
def _append(s: State, at: int, stops: Ints, low: int, high: int, step: int) -> int:
    """Copy `stops[low:high]` to `line[at:]`, backwards if `step` is -1. Return the new end."""
    for k in range(high - low):
        s.line[at + k] = stops[low + k if step > 0 else high - 1 - k]
    return at + high - low


@helper
def _try_move(p: Problem, s: State, o: Relinking, a: int) -> None:
    """Let a successor of node a follow it, with a string behind it."""
    r, v = s.node[a].route, _draw_successor(s, o, s.node[a].site)
    other = s.node[v].route
    size, index = _copy_route(p, s, r, a, o.target)
    gap = end = index + 1  # target[gap:end] leaves
    draw = uniform(s)
    if draw > 0.5:
        end = size if draw > 0.8 else gap + below(s, 1 + min(size - gap, 3 if draw > 0.6 else size))
    if v == a or uniform(s) < _DROP:
        at = _copy_route(p, s, r, v, o.source)[1] if other == r else -1
        end = at if at > gap else end
        kept = _append(s, _append(s, 0, o.target, 0, gap, 1), o.target, end, size, 1)
        if end > gap:
            _judge(p, s, o, (r, UNROUTED), (kept, kept), (gap, end), 0)
    elif other == r:
        _move_within(p, s, o, r, gap, v)
    else:
        _move_between(p, s, o, r, (gap, end), v)


@helper
def _move_within(p: Problem, s: State, o: Relinking, r: int, gap: int, v: int) -> None:
    """Move a string that begins with stop v to an index of its own route."""
    size, at = _copy_route(p, s, r, v, o.target)
    vehicle_type, stops = p.vehicle_type[s.route[r].vehicle_type], o.target
    step = -1 if uniform(s) < _BACKWARDS else 1
    first, last = (0, gap - 1) if at < gap else (gap, size - 1)
    longest = 1 + (last - at if step > 0 else at - first)
    if uniform(s) < _SHORT:
        longest = min(longest, 1 + below(s, 3))
    low, high, fewest = at, at + 1, math.inf
    for k in range(longest):
        far = at + k * step
        left, right = min(at, far), max(at, far) + 1
        after = _site_at(
            stops, size, right if left == gap else gap, vehicle_type.start, vehicle_type.end
        )
        barred = uniform(s) + _is_barred(p, o, stops[far], after)
        if left != gap and right != gap:
            before = _site_at(stops, size, left - 1, vehicle_type.start, vehicle_type.end)
            barred += _is_barred(
                p, o, before, _site_at(stops, size, right, vehicle_type.start, vehicle_type.end)
            )
        if barred < fewest:
            low, high, fewest = left, right, barred
    s.work += longest
    if step > 0 and gap in (low, high):
        return
    end = _append(s, 0, stops, 0, min(low, gap), 1)
    end = _append(s, end, stops, min(high, gap), gap, 1)
    end = _append(s, end, stops, low, high, step)
    end = _append(s, end, stops, gap, max(low, gap), 1)
    end = _append(s, end, stops, max(high, gap), size, 1)
    _judge(p, s, o, (r, UNROUTED), (end, end), (0, 0), 0)


@helper
def _move_between(
    p: Problem, s: State, o: Relinking, r: int, leaving: tuple[int, int], v: int
) -> None:
    """Put a string that begins with stop v in place of some stops of route r.

    Those take its place in turn, or become absent.
    """
    (gap, end), size, other = leaving, s.route[r].size, s.node[v].route
    vehicle_type, its = (
        p.vehicle_type[s.route[r].vehicle_type],
        p.vehicle_type[s.route[max(0, other)].vehicle_type],
    )
    length, at, step, trading = 0, 0, 1, False
    if other == UNROUTED:
        length = _walk_absent(s, o, v)
    else:
        length, at = _copy_route(p, s, other, v, o.source)
        step, trading = -1 if uniform(s) < _BACKWARDS else 1, end > gap and uniform(s) > _DROP
    longest = length - at if step > 0 else at + 1
    if uniform(s) < _SHORT:
        longest = min(longest, 1 + below(s, 3))
    after = _site_at(o.target, size, end, vehicle_type.start, vehicle_type.end)
    low, high, fewest = at, at + 1, math.inf
    for k in range(longest):
        far = at + k * step
        left, right = min(at, far), max(at, far) + 1
        barred = uniform(s) + _is_barred(p, o, o.source[far], after)
        if other != UNROUTED:
            before = _site_at(o.source, length, left - 1, its.start, its.end)
            onward = _site_at(o.source, length, right, its.start, its.end)
            if trading:
                barred += _is_barred(p, o, before, o.target[gap if step > 0 else end - 1])
                before = o.target[end - 1 if step > 0 else gap]
            barred += _is_barred(p, o, before, onward)
        if barred < fewest:
            low, high, fewest = left, right, barred
    s.work += longest
    one = _append(s, _append(s, 0, o.target, 0, gap, 1), o.source, low, high, step)
    two = one = _append(s, one, o.target, end, size, 1)
    if other != UNROUTED:
        two = _append(s, two, o.source, 0, low, 1)
        two = _append(s, two, o.target, gap, end if trading else gap, step)
        two = _append(s, two, o.source, high, length, 1)
    joining = high if other == UNROUTED else 0
    _judge(p, s, o, (r, other), (one, two), (gap, gap if trading else end), joining)


@helper
def _least_rise(
    p: Problem, s: State, o: Relinking, r: int, low: int, high: int
) -> tuple[float, int]:
    """Bound from below what `line[low:high]` adds to route r's price. Count its forbidden legs."""
    route = s.route[r]
    vehicle_type = p.vehicle_type[route.vehicle_type]
    a, length, barred, room = vehicle_type.start, 0, 0, vehicle_type.capacity
    for at in range(low, high + (high > low)):
        b = s.line[at] if at < high else vehicle_type.end
        length, barred = length + distance(p, a, b), barred + _is_barred(p, o, a, b)
        a, room = b, room - p.site[b].demand
    s.work += high - low
    price = (vehicle_type.fixed + s.route_rate) * (high > low) + vehicle_type.rate * length
    price += (max(0, -room) - route.excess_load) * s.load_rate - route.time_violation * s.time_rate
    return float(price - route.cost - s.route_rate * (route.size > 0)), barred


@helper
def _judge(
    p: Problem,
    s: State,
    o: Relinking,
    slots: tuple[int, int],
    ends: tuple[int, int],
    dropped: tuple[int, int],
    joining: int,
) -> None:
    """Accept or reject the one or two routes in `line`, which end at `ends`.

    The stops of `target` in the range `dropped` become absent, and the first `joining` of `source`
    are so no longer.
    """
    (r, other), (one, two) = slots, ends
    budget, missing = -o.temperature * math.log(1.0 - uniform(s)), 0
    for k in range(dropped[0], dropped[1]):
        budget -= s.absence_rate[o.target[k]]
        missing += p.site[o.target[k]].weight
    for k in range(joining):
        budget += s.absence_rate[o.source[k]]
        missing -= p.site[o.source[k]].weight
    rise, barred = _least_rise(p, s, o, r, 0, one)
    more, other_barred = barred - o.route_barred[r], 0
    if other != UNROUTED:
        other_rise, other_barred = _least_rise(p, s, o, other, one, two)
        rise, more = rise + other_rise, more + other_barred - o.route_barred[other]
    budget -= more * o.barred_rate
    if rise >= budget:
        return
    for k in range(dropped[0], dropped[1]):
        note_node(s, o.target[k])
        s.node[o.target[k]].route = UNROUTED
    slot = r if r >= p.type_count else s.order[s.routes]
    rewrite(p, s, slot, s.route[r].vehicle_type, 0, one)
    if other != UNROUTED:
        rewrite(p, s, other, s.route[other].vehicle_type, one, two)
    s.work += 4 * two
    if price_change(s) >= budget:
        rollback(p, s)
        return
    commit(s)
    s.missing, o.barred, o.route_barred[slot] = s.missing + missing, o.barred + more, barred
    if other != UNROUTED:
        o.route_barred[other] = other_barred
    if o.barred == 0:
        keep_if_best(p, s)
