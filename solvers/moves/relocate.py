"""Move one stop to another place: the best such move until none helps, or random ones."""

from routelab.solvers.core.bundle import Bundle, Ints
from routelab.solvers.core.edits import cut
from routelab.solvers.core.jit import helper, kernel
from routelab.solvers.core.journal import commit, price_change, rollback
from routelab.solvers.core.problem import PRODUCT, Problem
from routelab.solvers.core.rules import insertion_price, load_price
from routelab.solvers.core.state import NEVER, State, below, uniform
from routelab.solvers.moves.placing import (
    NOWHERE,
    anywhere,
    at_route_ends,
    in_new_route,
    near_neighbours,
    place,
)

_TRIES = 200  # random draws for each random move, before it is given up
_SHAKE_WORK = 3_000_000  # a perturbation ends here, so that very long routes do not stall a run
_WAKES = 10  # neighbours of a changed node that are looked at again


class Relocation(Bundle):
    """The neighbourhood's settings, and a scan of it that can be broken off and taken up again."""

    neighbours: int  # 0 tries every place
    within_route: int
    new_routes: int
    first_improvement: int
    awake: Ints  # by site: first improvement skips the stops whose surroundings have not changed

    cursor: int
    gain: float
    stop: int


@kernel(effort=1.5)
def descend(p: Problem, s: State, o: Relocation, work: int) -> bool:
    """Make improving moves until `work` is spent. Return whether a local optimum is reached."""
    work += s.work
    while s.work < work:
        if p.objective == PRODUCT:  # exact for a move that empties a route
            s.route_rate = s.cost / max(1, s.routes - 1)
        if o.cursor < s.members:
            v = s.member[o.cursor]
            o.cursor += 1
            s.work += 1
            if s.node[v].route >= 0 and (o.awake[v] or not o.first_improvement):
                o.awake[v] = 0
                gain = _move_best(p, s, o, v, o.first_improvement != 0)
                if gain > o.gain:
                    o.gain, o.stop = gain, v
            continue
        stuck = o.gain == 0
        if not stuck and not o.first_improvement and s.node[o.stop].route >= 0:
            _move_best(p, s, o, o.stop, True)
        o.cursor, o.gain = 0, 0.0
        if stuck:
            return True
    return False


@helper
def _move_best(p: Problem, s: State, o: Relocation, v: int, apply: bool) -> float:
    """Return the gain of v's best move, or 0 if none gains. Make the move if `apply`."""
    r = s.node[v].route
    shunned = NOWHERE if o.within_route else r
    freed = _lift(p, s, v)
    best = freed - 1e-11 * (s.cost + s.route_rate + 1), NOWHERE
    if freed > -NEVER:
        if o.neighbours:
            least = min(o.neighbours, p.width)
            best = near_neighbours(p, s, v, least, shunned, best)
            if o.within_route:
                best = at_route_ends(p, s, v, r, best)
        else:
            best = anywhere(p, s, v, shunned, best)
        if o.new_routes:
            best = in_new_route(p, s, v, best)
    if best[1] != NOWHERE and apply:
        _put(p, s, o, v, best[1])
    else:
        rollback(p, s)
    return 0.0 if best[1] == NOWHERE else freed - best[0]


@kernel(effort=1.5)
def shake(p: Problem, s: State, o: Relocation, moves: int) -> None:
    """Make random moves that break no rule. With neighbour lists, each is near the one before."""
    v, work = NOWHERE, s.work + _SHAKE_WORK
    for _ in range(moves if s.routes else 0):
        for _ in range(_TRIES):
            if o.neighbours and p.width and v != NOWHERE and uniform(s) < 0.95:
                v = _near(p, s, o, v)
            else:
                v = s.member[below(s, s.members)]
            if s.work > work or (s.node[v].route >= 0 and _move_randomly(p, s, o, v)):
                break


@helper
def _move_randomly(p: Problem, s: State, o: Relocation, v: int) -> bool:
    if o.neighbours and p.width:
        a = _near(p, s, o, v)
        if s.node[a].route >= 0 and uniform(s) < 0.5:
            a = s.node[a].prev
    else:
        at = below(s, s.members + s.routes)
        a = s.member[at] if at < s.members else s.route[s.order[at - s.members]].head
    r = s.node[a].route
    s.work += 5
    if r < 0 or a == v or a == s.node[v].prev:
        return False
    if (not o.within_route) if r == s.node[v].route else load_price(p, s, v, r) > 0:
        return False
    if _lift(p, s, v) > -NEVER and insertion_price(p, s, v, a, 0.0, NEVER) < NEVER:
        _put(p, s, o, v, a)
        return True
    rollback(p, s)
    return False


@helper
def _near(p: Problem, s: State, o: Relocation, v: int) -> int:
    return int(p.near[v * p.width + below(s, min(o.neighbours, p.width))])


@helper
def _lift(p: Problem, s: State, v: int) -> float:
    """Take v out of its route and return the price that this frees."""
    s.pooled = 0
    s.work += 10
    cut(p, s, s.node[v].prev, 1)
    return -price_change(s)


@helper
def _put(p: Problem, s: State, o: Relocation, v: int, a: int) -> None:
    place(p, s, v, a)
    for k in range(s.changed_nodes):
        u, old = s.changed_node[k], s.old_node[k]
        if u < p.nowhere and (s.node[u].next != old.next or s.node[u].prev != old.prev):
            o.awake[u] = 1
            for rank in range(min(_WAKES, p.width)):
                o.awake[p.near[u * p.width + rank]] = 1
    commit(s)
