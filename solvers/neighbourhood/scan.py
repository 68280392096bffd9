"""The one kernel behind every classic search: it descends, takes a tabu step or moves at random."""

import math

from routelab.solvers.core.journal import keep_if_best
from routelab.solvers.core.problem import Problem, distance
from routelab.solvers.core.state import HARD, NEVER, State, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.neighbourhood.layout import DESCEND, NONE, RANDOM_WALK, Moves
from routelab.solvers.neighbourhood.screening import find_segments, try_exchanges
from routelab.solvers.neighbourhood.summaries import summarise_route
from routelab.solvers.neighbourhood.trial import CHOSEN, make, tolerance


@kernel(effort=9)
def explore(p: Problem, s: State, m: Moves, most: int, work: int) -> int:
    """Make at most so many moves, until `work` is spent or `m.stuck`. Return how many."""
    made, work = 0, s.work + work
    if m.stale:
        m.stale = m.code = 0
        for r in range(s.slots):
            m.route_code[r] = 0
            if s.route[r].size or r < p.type_count:
                summarise_route(p, s, m, r)
        keep_if_best(p, s)
    while made < most and s.work < work and not m.stuck:
        # At a weight of 1 this is exact for `product` when a move empties a route. Beside other
        # prices it must not change within a descent, or a move and its reverse could both gain.
        exact = min(s.load_rate, s.time_rate) >= HARD and not m.edge_penalty_weight
        if m.route_weight and (exact or m.fresh):
            s.route_rate = m.route_weight * s.cost / max(1, s.routes - 1)
        m.fresh = 0
        if _draw(p, s, m) if m.mode == RANDOM_WALK else _scan_on(p, s, m):
            make(p, s, m)
            made += 1
    return made


@inlined
def _scan_on(p: Problem, s: State, m: Moves) -> bool:
    """Look at the next stop, or end the pass. Return whether the chosen move is to be made."""
    chosen, eager = m.move[CHOSEN], m.first_improvement != 0
    if m.cursor == m.stops:
        due = chosen.exchange != NONE and not (eager and m.found)
        m.stuck = not (due or m.found)
        m.cursor = m.found = 0
        for k in range(m.stops if m.stuck and m.mode == DESCEND else 0):
            m.awake[m.order[k]] = 0
        return bool(due)
    if m.cursor == 0:
        _find_settled_routes(s, m)
    if m.cursor == 0 or (eager and m.found):
        chosen.exchange, chosen.price = NONE, -tolerance(s) if m.mode == DESCEND else NEVER
    u = m.order[m.cursor]
    m.cursor += 1
    s.work += 1
    if m.mode == DESCEND:
        wanted = m.awake[u] != 0 or not eager
    else:
        wanted = m.share >= 1 or uniform(s) < m.share
    if s.node[u].route < 0 or not wanted:
        return False
    if eager and m.mode == DESCEND:
        m.awake[u] = 0
    _try_anchors(p, s, m, u)
    if eager and chosen.exchange != NONE and chosen.price < -tolerance(s):
        m.found = 1
        return True
    return False


@helper
def _find_settled_routes(s: State, m: Moves) -> None:
    """A move among routes with no stop awake gained nothing before, and gains nothing now."""
    settled = m.mode == DESCEND and not (m.first_improvement or m.remembers)
    for k in range(s.routes):
        m.settled[s.order[k]] = settled
    for k in range(m.stops if settled else 0):
        if m.awake[m.order[k]]:
            m.settled[max(0, s.node[m.order[k]].route)] = 0


@helper
def _try_anchors(p: Problem, s: State, m: Moves, u: int) -> None:
    find_segments(p, s, m, u)
    own = s.node[u].route
    if m.neighbours:
        for at in range(u * p.width, u * p.width + min(m.neighbours, p.width)):
            v = p.near[at]
            if s.node[v].route >= 0 and _is_candidate(p, s, m, u, v):
                before = s.node[v].prev
                _try_group(p, s, m, u, v, 0)
                _try_group(p, s, m, u, before, 1)
                if before >= p.nowhere and s.node[v].route != own:
                    _try_group(p, s, m, u, before, 0)
        head = s.route[own].head  # neighbour lists hold no depots
        _try_group(p, s, m, u, head, 0)
        _try_group(p, s, m, u, s.node[head + 1].prev, 1)
    else:
        for k in range(s.routes):
            route = s.route[s.order[k]]
            a = route.head
            for _ in range(0 if m.settled[own] & m.settled[s.order[k]] else route.size + 1):
                _try_group(p, s, m, u, a, 0)
                a = s.node[a].next
    for vehicle_type in range(p.type_count if m.new_routes and s.routes < s.fleet else 0):
        if s.spare[vehicle_type] > 0:
            _try_group(p, s, m, u, s.route[vehicle_type].head, 0)


@inlined
def _is_candidate(p: Problem, s: State, m: Moves, u: int, v: int) -> bool:
    """A leg that is too long is still tried if the best plan has it."""
    if m.longest_leg == math.inf or s.best_next[u] == v or s.best_next[v] == u:
        return True
    return min(distance(p, u, v), distance(p, v, u)) <= m.longest_leg


@inlined
def _try_group(p: Problem, s: State, m: Moves, u: int, a: int, before: int) -> None:
    own, other = s.node[u].route, s.node[a].route
    group = before + 2 * (own != other)
    if m.group[group] == m.group[group + 1] or m.settled[own] & m.settled[other]:
        return
    if own != other and s.node[a].leave > p.site[u].closes and _must_be_punctual(s):
        return  # every exchange puts u somewhere after the anchor
    try_exchanges(p, s, m, u, a, m.group[group], m.group[group + 1])


@inlined
def _must_be_punctual(s: State) -> bool:
    return s.time_rate >= HARD and not s.time_violation


@inlined
def _draw(p: Problem, s: State, m: Moves) -> bool:
    """Draw a move. Return whether the Metropolis rule accepts it."""
    if m.draws <= 0 or s.routes == 0:
        m.stuck = 1
        return False
    m.draws -= 1
    s.work += 8
    near, before = min(m.neighbours, p.width), 0
    if m.local and near and m.focus != NONE and uniform(s) < 0.98:
        u = p.near[m.focus * p.width + below(s, near)]
    else:
        u = m.order[below(s, m.stops)]
    at = below(s, (near or m.stops + s.routes) + 1) - 1
    if at < 0:  # a new route, or a depot of the stop's own
        vehicle_type = below(s, p.type_count)
        may_open = m.new_routes != 0 and (s.route_rate == 0 or m.temperature < math.inf)
        if may_open and s.spare[vehicle_type] > 0 and s.routes < s.fleet and below(s, 2):
            a = s.route[vehicle_type].head
        else:
            a = s.route[max(0, s.node[u].route)].head
    elif near:
        a = p.near[u * p.width + at]
        side = below(s, 2) if s.node[a].route >= 0 else 0
        a = s.node[a].prev if side else a
        before = side if a < p.nowhere else 0
    else:
        a = m.order[at] if at < m.stops else s.route[s.order[at - m.stops]].head
    group = before + 2 * (s.node[u].route != s.node[a].route)
    low, count = m.group[group], m.group[group + 1] - m.group[group]
    if s.node[u].route < 0 or s.node[a].route < 0 or count == 0:
        return False
    chosen, index = m.move[CHOSEN], low + below(s, count)
    chosen.exchange, chosen.price = NONE, NEVER
    if m.temperature < math.inf:
        chosen.price = -m.temperature * math.log(1 - uniform(s))
    find_segments(p, s, m, u)
    try_exchanges(p, s, m, u, a, index, index + 1)
    if chosen.exchange != NONE or m.focus == NONE:
        m.focus = u
    return bool(chosen.exchange != NONE)
