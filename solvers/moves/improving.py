"""Find the move that gains most around one stop: relocation, 2-opt, Or-opt or 2-opt*."""

from routelab.solvers.core.problem import Problem, legs_at
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.moves.agenda import MOST_BLOCKED, Repair, least_gain, sum_up
from routelab.solvers.moves.placing import NOWHERE, in_new_route
from routelab.solvers.moves.reconnect import LONGEST_PIECE
from routelab.solvers.rules.changes import (
    joining_price,
    leg_length,
    load_saving,
    reloading_price,
    removal_saving,
    reordering_price,
    turning_price,
)
from routelab.solvers.rules.prices import (
    Legs,
    detour_price,
    insertion_price,
    is_timed,
    load_price,
    toll_for,
)

NO_MOVE, SHIFT, TURN, PIECES, TAILS, CROSSWISE = range(6)
Move = tuple[float, int, int, int]
"""The expected change in price, the kind, and two nodes.

SHIFT puts the first after the second. The others cut the plan after both: see `reconnect`.
"""
_Mover = tuple[int, float, float]  # a stop, its `removal_saving` and its `load_saving`

_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 4, 18
_LATENESS_LEFT = 0.1  # the share of it that an ejection is expected not to make good


@inlined
def best_move(p: Problem, s: State, o: Repair, v: int, variant: int) -> Move:
    """Return the best move that links stop v with a neighbour, and fill in `o.blocked`.

    A move that gains has some new leg that is shorter than an old one at the same stop, or else
    lowers a penalty. So the scan ends at the neighbour that is too far away for either.
    """
    node = s.node[v]
    r, before = node.route, node.prev
    route = s.route[r]
    mover = v, removal_saving(p, s, v, variant), load_saving(p, s, v, variant)
    penalty = route.excess_load * s.load_rate + route.time_violation * s.time_rate
    detour = penalty / max(route.rate, 1e-9)  # that would be worth the penalty
    into, out = s.node[before].step, node.step
    turns = p.symmetric and not is_timed(p, variant)
    best, o.blocks = (-least_gain(o), NO_MOVE, 0, 0), 0
    for rank in range(min(p.width, _MOST_NEIGHBOURS)):
        u, gap = p.near[v * p.width + rank], p.gap[v * p.width + rank]
        if rank >= _FEWEST_NEIGHBOURS and gap >= max(into, out) + detour:
            break
        other, earlier = s.node[u].route, s.node[u].prev
        if other < 0:
            continue
        best = _shift(p, s, o, mover, u, best, variant)
        best = _shift(p, s, o, mover, earlier, best, variant)
        if other == r:
            if gap < out:
                best = _turn(p, s, o, v, u, best)
                if not (p.symmetric or is_timed(p, variant)):
                    best = _pieces(p, s, o, v, earlier, best)
            if gap < into:
                best = _turn(p, s, o, before, earlier, best)
            continue
        if gap < out + detour:
            best = _tails(p, s, o, TAILS, v, earlier, best, variant)
            if turns:
                best = _tails(p, s, o, CROSSWISE, v, u, best, variant)
        if gap < into + detour:
            best = _tails(p, s, o, TAILS, before, u, best, variant)
            if turns:
                best = _tails(p, s, o, CROSSWISE, before, earlier, best, variant)
    for k in range(s.changed_routes):  # depot legs are long, so neighbour lists miss them
        changed = s.route[s.changed_route[k]]
        if changed.size:
            best = _shift(p, s, o, mover, changed.head, best, variant)
            best = _shift(p, s, o, mover, s.node[changed.head + 1].prev, best, variant)
    if turns:
        best = _turn(p, s, o, route.head, v, best)
        best = _turn(p, s, o, before, s.node[route.head + 1].prev, best)
    if penalty and route.size > 1:
        saving = mover[1] + mover[2]
        price, a = in_new_route(p, s, v, (saving + best[0], NOWHERE))
        if a != NOWHERE:
            best = price - saving, SHIFT, v, a
    return best


@inlined
def _shift(
    p: Problem, s: State, o: Repair, mover: _Mover, a: int, best: Move, variant: int
) -> Move:
    v, saving, relief = mover
    at = s.node[a]
    legs = legs_at(p, at.site, v, s.node[at.next].site, variant)
    price = detour_price(p, s, v, a, legs, variant) - saving
    if (price >= relief) | (a == v) | (at.next == v):
        return best
    return _shift_in_full(p, s, o, mover, a, legs, price, best)


@helper
def _shift_in_full(
    p: Problem, s: State, o: Repair, mover: _Mover, a: int, legs: Legs, price: float, best: Move
) -> Move:
    """Add the penalties to the `price` of a shift. Few get this far."""
    (v, saving, relief), at = mover, s.node[a]
    if at.route == s.node[v].route:
        if p.timed:
            price += reordering_price(p, s, v, a, legs)
    else:
        price = promise = price - relief
        if p.timed or p.rich:
            price = insertion_price(p, s, v, a, 0.0, NEVER) - saving - relief
            promise += _LATENESS_LEFT * (price - promise)
        if promise + toll_for(p, s, v, s.route[at.route].room) < 0:
            _note_blocked(s, o, a, promise)
        price += load_price(p, s, v, at.route)
    return (price, SHIFT, v, a) if price < best[0] else best


@inlined
def _note_blocked(s: State, o: Repair, a: int, promise: float) -> None:
    """Keep the most promising place in each of the first routes that have one."""
    k = 0
    while k < o.blocks and s.node[o.blocked[k]].route != s.node[a].route:
        k += 1
    if k < MOST_BLOCKED and (k == o.blocks or promise < o.promise[k]):
        o.blocked[k], o.promise[k], o.blocks = a, promise, max(o.blocks, k + 1)


@inlined
def _turn(p: Problem, s: State, o: Repair, a: int, b: int, best: Move) -> Move:
    one, two = s.node[a], s.node[b]
    route = s.route[one.route]
    added = leg_length(p, s, a, b) + leg_length(p, s, one.next, two.next)
    price = (added - one.step - two.step) * route.rate
    if price >= best[0] or a == b or route.size > LONGEST_PIECE:
        return best
    return _turn_in_full(p, s, o, a, b, price, best)


@helper
def _turn_in_full(
    p: Problem, s: State, o: Repair, a: int, b: int, price: float, best: Move
) -> Move:
    sum_up(p, s, o, s.node[a].route)
    if o.position[a] > o.position[b]:
        a, b = b, a
    if p.timed or not p.symmetric:
        price = turning_price(p, s, a, b, best[0] - price)
    return (price, TURN, a, b) if price < best[0] else best


@helper
def _pieces(p: Problem, s: State, o: Repair, a: int, b: int, best: Move) -> Move:
    """Lead node a to what follows b, and seek the third cut that closes the route again.

    It reverses nothing, so on one-way streets it does the work of 2-opt.
    """
    r, one, two = s.node[a].route, s.node[a], s.node[b]
    gain = one.step - leg_length(p, s, a, two.next)
    if gain <= 0 or b >= p.nowhere or s.route[r].size > LONGEST_PIECE:
        return best
    sum_up(p, s, o, r)
    for at in range(b * p.width, b * p.width + min(p.width, _MOST_NEIGHBOURS)):
        u = p.near[at]
        if p.gap[at] >= gain + two.step:
            break
        if s.node[u].route != r:
            continue
        c = s.node[u].prev
        added = leg_length(p, s, b, u) + leg_length(p, s, c, one.next) - two.step - s.node[c].step
        price = (added - gain) * s.route[r].rate
        x, y, z = o.position[a], o.position[b], o.position[c]
        if price < best[0] and (x < y < z or y < z < x or z < x < y):
            cuts = (a, b, c) if x < y < z else (b, c, a) if y < z < x else (c, a, b)
            best, o.third = (price, PIECES, cuts[0], cuts[1]), cuts[2]
    return best


@inlined
def _tails(
    p: Problem, s: State, o: Repair, kind: int, a: int, b: int, best: Move, variant: int
) -> Move:
    price = joining_price(p, s, a, b, kind == CROSSWISE, variant)
    return _tails_with_loads(p, s, o, (price, kind, a, b), best) if price < best[0] else best


@helper
def _tails_with_loads(p: Problem, s: State, o: Repair, move: Move, best: Move) -> Move:
    price, kind, a, b = move
    r, other = s.node[a].route, s.node[b].route
    sum_up(p, s, o, r)
    sum_up(p, s, o, other)
    taken = o.loaded[b]
    if kind == TAILS:
        taken = o.loaded[s.node[s.route[other].head + 1].prev] - taken
    price += reloading_price(p, s, r, other, o.loaded[a] + taken)
    return (price, kind, a, b) if price < best[0] else best
