"""Try the exchanges at one stop and one anchor. A quick lower bound rules out most of them."""

from typing import Any

from routelab.solvers.core.problem import MATRIX, Problem, distance, drive
from routelab.solvers.core.state import State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.neighbourhood.layout import NONE, REACH, TAIL, Moves
from routelab.solvers.neighbourhood.memory import edge_penalty
from routelab.solvers.neighbourhood.trial import CHOSEN, TRIAL, SegmentView, examine, in_order
from routelab.solvers.rules.routes import serve

Path = tuple[int, int, float]
"""A new part of a route so far: the site that it has reached, its length and its edge penalties."""


@helper
def find_segments(p: Problem, s: State, m: Moves, u: int) -> None:
    """Find the segments that begin and that end with stop u."""
    onward, backward = u, s.node[u].prev
    m.before_one[TAIL] = backward
    m.last_one[TAIL] = s.node[s.route[s.node[u].route].head + 1].prev
    for k in range(1, m.longest_one + 1):
        m.before_one[k], m.last_one[k] = s.node[u].prev, onward
        m.before_one[REACH + k], m.last_one[REACH + k] = backward, NONE if backward == NONE else u
        if onward != NONE:
            onward = s.node[onward].next if s.node[onward].next < p.nowhere else NONE
        backward = s.node[backward].prev if 0 <= backward < p.nowhere else NONE


@inlined
def find_anchored(p: Problem, s: State, m: Moves, a: int) -> None:
    """Find the segments that follow the anchor a."""
    m.last_two[0], m.last_two[TAIL] = a, s.node[s.route[s.node[a].route].head + 1].prev
    for k in range(1, m.longest_two + 1):
        if a != NONE:
            a = s.node[a].next if s.node[a].next < p.nowhere else NONE
        m.last_two[k] = a


@helper
def try_exchanges(p: Problem, s: State, m: Moves, u: int, a: int, low: int, high: int) -> None:
    """Try the exchanges `low` to `high` at the anchor a, once `find_segments` has seen u."""
    own, other = s.route[s.node[u].route], s.route[s.node[a].route]
    inside = own.head == other.head
    find_anchored(p, s, m, a)
    # At best, a move ends all lateness and all the cost of time.
    slack = _time_cost(p, s, own)
    slack += own.excess_peak * s.load_rate if inside else _time_cost(p, s, other)
    for index in range(low, high):
        exchange = m.exchange[index]
        one = m.before_one[exchange.one], m.last_one[exchange.one], exchange.reverse_one
        two = a, m.last_two[exchange.two], exchange.reverse_two
        if one[1] == NONE or two[1] == NONE:
            continue
        bound = m.move[CHOSEN].price + slack
        if inside:
            promising, edge_penalties = _within(p, s, m, exchange, one, two, bound)
        else:
            promising, edge_penalties = _between(p, s, m, one, two, bound)
        if promising:
            trial = m.move[TRIAL]
            trial.exchange, trial.before_one, trial.last_one = index, one[0], one[1]
            trial.before_two, trial.last_two = a, two[1]
            examine(p, s, m, edge_penalties)
    s.work += 1 + 2 * (high - low)


@inlined
def _leg(p: Problem, a: int, b: int) -> int:
    """`distance`, with all but the matrix out of line, which keeps the inner loop small."""
    return int(p.distance_from[a * p.stride + b]) if p.metric == MATRIX else _computed(p, a, b)


@helper
def _computed(p: Problem, a: int, b: int) -> int:
    return distance(p, a, b)


@inlined
def _time_cost(p: Problem, s: State, route: Any) -> float:
    hourly = p.vehicle_type[route.vehicle_type].time_rate
    return float(route.time_violation * s.time_rate + route.duration * hourly)


@inlined
def _within(
    p: Problem, s: State, m: Moves, exchange: Any, one: SegmentView, two: SegmentView, bound: float
) -> tuple[bool, float]:
    """Return whether a move in one route may beat `bound`, and its change in edge penalties."""
    early, late = in_order(m, one, two)
    middle = early[1], late[0], exchange.reverse_middle
    if m.mark[early[1]].position > m.mark[late[0]].position:
        return False, 0.0  # they overlap
    if middle[0] == middle[1] and two[0] == two[1]:
        return False, 0.0
    first, second = (early, late) if exchange.stay else (late, early)
    a, b = early[0], s.node[late[1]].next
    path = _through(p, s, m, (s.node[a].site, 0, 0.0), first)
    path = _through(p, s, m, _through(p, s, m, path, middle), second)
    _, length, edge_penalties = _to(p, m, path, s.node[b].site)
    if m.edge_penalty_weight:
        edge_penalties -= _penalty_after(s, m, a) + _penalty_after(s, m, late[1])
        edge_penalties -= _penalty_after(s, m, middle[0]) if early[0] != early[1] else 0.0
        inner = middle[0] != middle[1] and late[0] != late[1]
        edge_penalties -= _penalty_after(s, m, middle[1]) if inner else 0.0
    edge_penalties *= m.edge_penalty_weight
    rate = s.route[s.node[a].route].rate
    floor = (length - m.mark[b].ahead + m.mark[a].ahead) * rate + edge_penalties
    if floor < bound and p.timed:
        enter = _ends(s, first if first[0] != first[1] else middle)[0]
        floor += _least_warp(p, s, a, enter, path[0], b) * s.time_rate
    return floor < bound, edge_penalties


@inlined
def _between(
    p: Problem, s: State, m: Moves, one: SegmentView, two: SegmentView, bound: float
) -> tuple[bool, float]:
    """Like `_within`, for a move between two routes."""
    own, other = s.route[s.node[one[0]].route], s.route[s.node[two[0]].route]
    a1, a2, b1, b2 = one[0], two[0], s.node[one[1]].next, s.node[two[1]].next
    shift = m.mark[one[1]].load - m.mark[a1].load - m.mark[two[1]].load + m.mark[a2].load
    excess = max(0, -own.room - shift) + max(0, shift - other.room)
    excess -= own.excess_load + other.excess_load
    if excess > 0 and excess * s.load_rate >= 1e29:
        return False, 0.0
    start = s.node[a2].site, 0, 0.0
    _, length, edge_penalties = _to(p, m, _through(p, s, m, start, one), s.node[b2].site)
    floor = excess * s.load_rate + (length - m.mark[b2].ahead + m.mark[a2].ahead) * other.rate
    if other.size == 0:
        floor += p.vehicle_type[other.vehicle_type].fixed + s.route_rate
    emptied = a2 == two[1] and a1 == own.head and b1 == own.head + 1
    if emptied:
        floor -= own.cost + s.route_rate
    else:
        start = s.node[a1].site, 0, edge_penalties
        _, length, edge_penalties = _to(p, m, _through(p, s, m, start, two), s.node[b1].site)
        floor += (length - m.mark[b1].ahead + m.mark[a1].ahead) * own.rate
    if m.edge_penalty_weight:
        edge_penalties -= _penalty_after(s, m, a1) + _penalty_after(s, m, one[1])
        edge_penalties -= _penalty_after(s, m, a2) if other.size else 0.0
        edge_penalties -= _penalty_after(s, m, two[1]) if a2 != two[1] else 0.0
    edge_penalties *= m.edge_penalty_weight
    floor += edge_penalties
    if floor < bound and p.timed:
        enter, leave = _ends(s, one)
        warp = _least_warp(p, s, a2, enter, leave, b2)
        if a2 != two[1]:
            enter, leave = _ends(s, two)
            warp += _least_warp(p, s, a1, enter, leave, b1)
        floor += warp * s.time_rate
    return floor < bound, edge_penalties


@inlined
def _ends(s: State, segment: SegmentView) -> tuple[int, int]:
    first = s.node[segment[0]].next
    return (segment[1], first) if segment[2] else (first, segment[1])


@inlined
def _to(p: Problem, m: Moves, path: Path, site: int) -> Path:
    edge_penalties = path[2] + edge_penalty(m, path[0], site) if m.edge_penalty_weight else 0.0
    return site, path[1] + _leg(p, path[0], site), edge_penalties


@inlined
def _through(p: Problem, s: State, m: Moves, path: Path, segment: SegmentView) -> Path:
    if segment[0] == segment[1]:
        return path
    enter, leave = _ends(s, segment)
    _, length, edge_penalties = _to(p, m, path, enter)
    if segment[2]:
        return leave, length + m.mark[enter].back - m.mark[leave].back, edge_penalties
    return leave, length + m.mark[leave].ahead - m.mark[enter].ahead, edge_penalties


@inlined
def _penalty_after(s: State, m: Moves, a: int) -> float:
    return edge_penalty(m, s.node[a].site, s.node[s.node[a].next].site)


@helper
def _least_warp(p: Problem, s: State, a: int, enter: int, leave: int, b: int) -> int:
    """Return the time warp from node a to node b if nothing lay between two stops on the way."""
    origin, target, site = s.node[a].site, s.node[b].site, p.site[enter]
    time = s.node[a].leave + drive(p, origin, enter, _leg(p, origin, enter))
    time, warp = serve(time, site.opens, site.closes, site.service)
    if leave != enter:
        site = p.site[leave]
        time, more = serve(time, site.opens, site.closes, site.service)
        warp += more
    time += drive(p, leave, target, _leg(p, leave, target))
    return int(warp + max(0, time - s.node[b].latest))
