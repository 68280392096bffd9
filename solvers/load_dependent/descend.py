"""A descent with the moves of `neighbourhood` under load-dependent costs, each priced in O(1).

With `net` a stop's drop less its lift, weights add this to a route's cost: its length times the
weight on its last leg, plus each stop's net times the length driven until there. Running totals
give the second term for any piece of an old route, in either direction.
"""

import math
from typing import Annotated, Any

from routelab.solvers.core.journal import keep_if_best
from routelab.solvers.core.problem import FORBIDDEN, FULL_FLEET, Problem, distance
from routelab.solvers.core.state import NEVER
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle, record
from routelab.solvers.load_dependent import GROUP
from routelab.solvers.load_dependent.costs import WeightedState, weigh
from routelab.solvers.neighbourhood.layout import NONE, Moves
from routelab.solvers.neighbourhood.screening import find_anchored, find_segments
from routelab.solvers.neighbourhood.summaries import summarise_route
from routelab.solvers.neighbourhood.trial import CHOSEN, PIECES, TRIAL, examine, lay_out, make

# Totals from the route's start through a node: the length if driven backwards, lift, net, and net
# times the length so far, forwards and backwards.
TOTAL = record("", "back lift net moment back_moment")


class Sums(Bundle):
    """The running totals of a plan."""

    total: Annotated[Any, TOTAL]  # by node
    route_reward: float  # for one more route, where the fleet must be used in full


@kernel(effort=6, group=GROUP)
def descend(p: Problem, s: WeightedState, t: Sums, m: Moves, most: int, work: int) -> int:
    """Make at most so many moves, until `work` is spent or `m.stuck`. Return how many."""
    made, work, chosen = 0, s.work + work, m.move[CHOSEN]
    for r in range(s.slots if m.stale else 0):
        if s.route[r].size or r < p.type_count:
            summarise_route(p, s, m, r)
            _update_sums(p, s, t, r)
    m.stale = 0
    while made < most and s.work < work and not m.stuck:
        if m.cursor == 0 or m.first_improvement:
            chosen.exchange, chosen.price = NONE, -1e-10 * (s.cost + 1)
        u = m.order[m.cursor]
        m.cursor += 1
        s.work += 1
        if s.node[u].route >= 0 and (m.awake[u] or not m.first_improvement):
            m.awake[u] = 0
            _try_anchors(p, s, t, m, u)
        if chosen.exchange != NONE and (m.first_improvement or m.cursor == m.stops):
            _make(p, s, t, m)
            made, m.found = made + 1, 1
        if m.cursor == m.stops:
            m.stuck, m.cursor, m.found = not m.found, 0, 0
    s.weighed = s.epoch
    return made


@inlined
def _make(p: Problem, s: WeightedState, t: Sums, m: Moves) -> None:
    make(p, s, m)
    for side in range(1 + (m.slot[1] != NONE)):
        route = s.route[m.slot[side]]
        s.cost -= route.cost
        weigh(p, s, m.slot[side])
        s.cost += route.cost
        _update_sums(p, s, t, m.slot[side])
    s.best_cost = math.inf  # every move gains, so the current plan is the best
    keep_if_best(p, s)


@helper
def _update_sums(p: Problem, s: WeightedState, t: Sums, r: int) -> None:
    a = s.route[r].head
    for _ in range(s.route[r].size):
        v = s.node[a].next
        here, there, net = t.total[a], t.total[v], s.drop[v] - s.lift[v]
        back = distance(p, v, a) if a < p.nowhere else 0
        there.back = here.back + (0 if back == FORBIDDEN else back)  # `examine` refuses those
        there.lift, there.net = here.lift + s.lift[v], here.net + net
        there.moment = here.moment + net * s.at[v].ahead
        there.back_moment = here.back_moment + net * there.back
        a = v


@helper
def _try_anchors(p: Problem, s: WeightedState, t: Sums, m: Moves, u: int) -> None:
    find_segments(p, s, m, u)
    for at in range(u * p.width, u * p.width + min(m.neighbours, p.width)):
        v = p.near[at]
        if s.node[v].route >= 0:
            _try(p, s, t, m, u, v, 0)
            _try(p, s, t, m, u, s.node[v].prev, 1)
            if s.node[v].prev >= p.nowhere:
                _try(p, s, t, m, u, s.node[v].prev, 0)
    if m.neighbours:
        head = s.route[s.node[u].route].head
        _try(p, s, t, m, u, head, 0)
        _try(p, s, t, m, u, s.node[head + 1].prev, 1)
    for k in range(0 if m.neighbours else s.routes):
        a = s.route[s.order[k]].head
        for _ in range(s.route[s.order[k]].size + 1):
            _try(p, s, t, m, u, a, 0)
            a = s.node[a].next
    for vehicle_type in range(p.type_count if m.new_routes or p.objective == FULL_FLEET else 0):
        if s.spare[vehicle_type] > 0:
            _try(p, s, t, m, u, s.route[vehicle_type].head, 0)


@helper
def _try(p: Problem, s: WeightedState, t: Sums, m: Moves, u: int, a: int, before: int) -> None:
    """Try a group of exchanges at the anchor a, once `find_segments` has seen u."""
    inside, trial = s.node[u].route == s.node[a].route, m.move[TRIAL]
    group = before + (0 if inside else 2)
    find_anchored(p, s, m, a)
    for index in range(m.group[group], m.group[group + 1]):
        exchange = m.exchange[index]
        trial.exchange, trial.before_two, trial.last_two = index, a, m.last_two[exchange.two]
        trial.before_one, trial.last_one = m.before_one[exchange.one], m.last_one[exchange.one]
        s.work += 1
        if trial.last_one == NONE or trial.last_two == NONE or (inside and _overlap(m)):
            continue
        lay_out(p, s, m, TRIAL)
        s.work += 6
        floor = added = 0.0
        for side in range(1 if inside else 2):
            old, used = s.route[m.slot[side]], m.pieces[side] > 0
            length, cost = _laid_out(p, s, t, m, side)
            if p.objective == FULL_FLEET and used != (old.size > 0):
                cost += -t.route_reward if used else NEVER
            added += cost
            floor += used * p.vehicle_type[old.vehicle_type].fixed + old.rate * length - old.cost
        if floor + added < m.move[CHOSEN].price:
            examine(p, s, m, added)


@inlined
def _overlap(m: Moves) -> bool:
    """Return whether the two segments on trial share a stop, or the anchor is in the first."""
    trial = m.move[TRIAL]
    if m.mark[trial.before_one].position < m.mark[trial.before_two].position:
        return bool(m.mark[trial.last_one].position > m.mark[trial.before_two].position)
    return bool(m.mark[trial.last_two].position > m.mark[trial.before_one].position)


@inlined
def _laid_out(p: Problem, s: WeightedState, t: Sums, m: Moves, side: int) -> tuple[float, float]:
    """Return the length of a route that the move makes, and what weights add to its cost."""
    vehicle_type = s.route[m.slot[side]].vehicle_type
    site, weight = p.vehicle_type[vehicle_type].start, s.empty[vehicle_type]
    length = moment = 0.0
    for k in range(side * PIECES, side * PIECES + m.pieces[side]):
        first, last = m.piece[k].first, m.piece[k].last
        low, high = t.total[s.node[first].prev], t.total[last]
        net, weight = high.net - low.net, weight + high.lift - low.lift
        if m.piece[k].reverse:
            length += distance(p, site, last)
            moment += net * (length + high.back) - (high.back_moment - low.back_moment)
            site, length = first, length + high.back - t.total[first].back
        else:
            length += distance(p, site, first)
            moment += net * (length - s.at[first].ahead) + high.moment - low.moment
            site, length = last, length + s.at[last].ahead - s.at[first].ahead
    length += distance(p, site, p.vehicle_type[vehicle_type].end) if m.pieces[side] else 0
    return length, moment + weight * length
