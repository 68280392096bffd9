"""Ruin and recreate on parts of orders: the steps that differ from `moves.rebuild`."""

import math

from routelab.solvers.core.edits import cut
from routelab.solvers.core.journal import keeps_rules
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.solution import export_routes, load_routes
from routelab.solvers.core.state import below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.replacing import original, replaces
from routelab.solvers.moves.placing import NOWHERE, Choice
from routelab.solvers.moves.rebuild import Rebuild, draw_seed, iterate, recall_count
from routelab.solvers.moves.reconnect import change_type
from routelab.solvers.moves.recreate import Recreate, put_back, recreate, sort_pool
from routelab.solvers.moves.ruin import Ruin, ruin_around
from routelab.solvers.searches.ruin_recreate.split_delivery.covering import cover
from routelab.solvers.searches.ruin_recreate.split_delivery.visits import (
    NONE,
    SplitState,
    new_visit,
    withdraw,
)

GROUP = __name__
_RECALLED = 3  # absent stops that one iteration tries to serve
_ALL_PARTS, _NEW_TYPE = 0.3, 0.1  # chances: that a stop loses its other visits too, and of a change
_plain_recreate = original(recreate)


@kernel(effort=1.6, group=GROUP)
def load(p: Problem, s: SplitState, count: int) -> None:
    """Make `count` routes as `core.solution.load` does, with the pieces for `line` in `chosen`."""
    for at in range(s.bound[count]):
        s.line[at] = new_visit(s, s.line[at], s.chosen[at].pieces)
    load_routes(p, s, count)


@kernel(effort=0.2, group=GROUP)
def export(p: Problem, s: SplitState, best: bool) -> int:
    """Write the current or the best routes' visits out, as `core.solution.export` does."""
    return export_routes(p, s, best)


@kernel(effort=5, group=GROUP)
def rebuild(
    p: Problem, s: SplitState, o: Rebuild, ruin: Ruin, again: Recreate, most: int, work: int
) -> int:
    """Iterate until `most` iterations are done or `s.work` reaches `work`. Return the number."""
    return iterate(p, s, o, ruin, again, most, work)


@replaces(recall_count)
@inlined
def _recall_count(s: SplitState) -> int:
    return min(s.absentees, 1 if s.filling else _RECALLED)


@replaces(draw_seed)
@inlined
def _any_stop(s: SplitState, o: Rebuild) -> int:
    return int(s.member[below(s, s.members)])


@replaces(ruin_around)
@helper
def _ruin(p: Problem, s: SplitState, o: Ruin, seed: int, budget: float) -> float:
    s.old_free, s.old_visits, s.recalled, s.threshold = s.free, s.visits, s.pooled, budget
    for k in range(s.recalled):
        s.threshold -= s.absence_rate[s.pool[k]]
    if not s.filling:
        _remove_strings(p, s, o, seed)
        for k in range(s.pooled if uniform(s) < _ALL_PARTS else 0):
            withdraw(p, s, s.pool[k])
        if p.type_count > 1 and s.changed_routes and uniform(s) < _NEW_TYPE:
            _try_type(p, s, s.changed_route[below(s, s.changed_routes)], below(s, p.type_count))
    s.taken = s.pooled
    for k in range(s.pooled):
        s.taken_stop[k] = s.pool[k]
    return budget


@inlined
def _remove_strings(p: Problem, s: SplitState, o: Ruin, seed: int) -> None:
    """Cut a string out of each of the first few routes that are met, going out from the seed."""
    longest = min(o.longest, s.visits / max(1, s.routes))
    strings = int(1 + uniform(s) * max(0.0, 4 * o.removed / (1 + longest) - 1))
    nearby = p.near if uniform(s) < 0.5 else p.close
    for rank in range(-1, p.width):
        u = s.node[seed if rank < 0 else nearby[seed * p.width + rank]].twin
        while u != NONE and s.node[u].route >= 0 and s.changed_routes < strings:
            r, twin = s.node[u].route, s.node[u].twin
            if s.route_epoch[r] != s.epoch:
                size = s.route[r].size
                _cut_around(p, s, u, min(size, int(1 + uniform(s) * min(size, longest + 1))))
            u = twin
        if s.changed_routes >= strings:
            break


@inlined
def _cut_around(p: Problem, s: SplitState, u: int, count: int) -> None:
    """Cut out `count` visits in a row, of which u is one."""
    head, a, b = s.route[s.node[u].route].head, s.node[u].prev, s.node[u].next
    for _ in range(count - 1):
        if a == head or (b != head + 1 and uniform(s) < 0.5):
            b = s.node[b].next
        else:
            a = s.node[a].prev
    cut(p, s, a, count)


@inlined
def _try_type(p: Problem, s: SplitState, r: int, vehicle_type: int) -> None:
    """Give route r a spare vehicle of that type, if there is one and it suits every stop."""
    tail, u = s.route[r].head + 1, s.node[s.route[r].head].next
    while u != tail and s.suits[s.node[u].site * p.type_count + vehicle_type]:
        u = s.node[u].next
    if s.route[r].size and u == tail and s.spare[vehicle_type] > 0:
        change_type(p, s, r, vehicle_type)


@replaces(recreate)
@inlined
def _recreate(p: Problem, s: SplitState, o: Recreate, ruin: Ruin, budget: float) -> bool:
    """No committed route breaks a rule, however large the budget."""
    return _plain_recreate(p, s, o, ruin, budget) and keeps_rules(s)


@replaces(put_back)
@inlined
def _put_back(
    p: Problem, s: SplitState, o: Recreate, ruin: Ruin, v: int, most: float, first: bool
) -> Choice:
    """Serve the rest of stop v. One that may be left out is served at any price, or not at all."""
    may_stay_out = most >= s.absence_rate[v]
    price = cover(p, s, v, o.blink, math.inf if may_stay_out else most)
    if s.node[v].pieces == 0:
        return price, v
    if may_stay_out:
        withdraw(p, s, v)
    return most, NOWHERE


@replaces(sort_pool)
@inlined
def _sort_pool(p: Problem, s: SplitState) -> None:
    """Order the pool at random, by size or by remoteness. The recalled stops often stay first."""
    first = s.recalled if uniform(s) < 0.5 else 0
    rule = uniform(s) * 11
    for k in range(first, s.pooled):
        v, at, key = s.pool[k], k, uniform(s)
        if 3 <= rule < 6:
            key = -s.node[v].pieces * (1 + 0.1 * key) * (s.delivery[v * s.loads] if s.loads else 1)
        elif rule >= 6:
            key += -p.remoteness[v] if rule < 10 else p.remoteness[v]
        while at > first and s.key[at - 1] > key:
            s.key[at], s.pool[at] = s.key[at - 1], s.pool[at - 1]
            at -= 1
        s.key[at], s.pool[at] = key, v
