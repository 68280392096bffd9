"""Make a repair's move, measure it under every rule, and take it back unless it has gained."""

import math

from routelab.solvers.core.edits import cut
from routelab.solvers.core.journal import price_change
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.moves.agenda import Repair, least_gain, wake, wake_culprits
from routelab.solvers.moves.improving import CROSSWISE, PIECES, SHIFT, TAILS, TURN, Move
from routelab.solvers.moves.placing import NOWHERE, after_node, among_neighbours, by_depots, place
from routelab.solvers.moves.reconnect import change_type, reverse_between, swap_pieces, swap_tails
from routelab.solvers.rules.changes import (
    load_saving,
    most_saving,
    removal_saving,
    vehicle_change_price,
)
from routelab.solvers.rules.prices import variant_load_price

_NEIGHBOURS = 6  # next to which an ejected stop is tried


@helper
def try_move(p: Problem, s: State, o: Repair, move: Move) -> bool:
    """Make a move that `best_move` found. Return whether it is kept."""
    _, kind, a, b = move
    bar = price_change(s) - least_gain(o)
    r, other = s.node[a].route, s.node[b].route
    before_a, after_a, after_b = s.node[a].prev, s.node[a].next, s.node[b].next
    _apply(p, s, kind, a, b, o.third)
    if price_change(s) >= bar:
        undoing = b  # swapping tails again undoes it
        if kind == SHIFT:
            undoing = before_a
        elif kind == PIECES:
            undoing = o.third
        elif kind != TAILS:
            undoing = after_a if after_a < p.nowhere else s.route[other].head
        _apply(p, s, kind, a, undoing, b)
        return False
    for v in (a, b, after_a, after_b):
        wake(p, o, v)
    if kind == SHIFT:
        wake(p, o, before_a)
        other = s.node[a].route  # it may be a new one
    else:
        wake(p, o, s.node[b].next)
        wake_culprits(p, s, o, r)
    wake_culprits(p, s, o, other)
    o.summed[r] = o.summed[other] = 0
    return True


@helper
def _apply(p: Problem, s: State, kind: int, a: int, b: int, c: int) -> None:
    if kind == SHIFT:
        _relocate(p, s, a, b)
    elif kind == PIECES:
        swap_pieces(p, s, a, b, c)
    elif kind == TURN:
        reverse_between(p, s, a, b, math.inf)
    else:
        swap_tails(p, s, a, b, kind == CROSSWISE, math.inf)


@helper
def _relocate(p: Problem, s: State, v: int, a: int) -> None:
    ruined = s.pool[s.pooled]  # explanations read the pool after the iteration
    cut(p, s, s.node[v].prev, 1)
    s.pooled -= 1
    s.pool[s.pooled] = ruined
    place(p, s, v, a)


@inlined
def try_ejection(p: Problem, s: State, o: Repair, v: int, a: int, variant: int) -> bool:
    """Put stop v after node a, and move another stop out of that route. Return whether it is kept.

    If the other goes to the route that v left, this is the SWAP* of Vidal (2022).
    """
    bar, gap = price_change(s) - least_gain(o), s.node[v].prev
    source, r = s.node[v].route, s.node[a].route
    _relocate(p, s, v, a)
    allowed, ejected, target = bar - price_change(s), NOWHERE, NOWHERE
    w = s.node[s.route[r].head].next
    while w < p.nowhere:
        most = allowed + load_saving(p, s, w, variant)
        if w != v and most + most_saving(p, s, w, variant) > 0:
            most += removal_saving(p, s, w, variant)
            if most > 0:
                scan, best = (w, NOWHERE, variant), (most, NOWHERE)
                if variant_load_price(p, s, w, source, variant) < most:
                    best = by_depots(p, s, scan, source, after_node(p, s, scan, gap, best))
                best = among_neighbours(p, s, scan, _NEIGHBOURS, 0.0, r, best)
                if best[1] != NOWHERE:
                    allowed, ejected, target = allowed + best[0] - most, w, best[1]
        w = s.node[w].next
    s.work += 5 * s.route[r].size
    if ejected != NOWHERE and _complete(p, s, o, ejected, target, bar):
        for u in (v, gap, s.node[gap].next, s.node[v].prev, s.node[v].next):
            wake(p, o, u)
        o.summed[source] = 0
        return True
    _relocate(p, s, v, gap)
    return False


@helper
def _complete(p: Problem, s: State, o: Repair, v: int, a: int, bar: float) -> bool:
    """Put stop v after node a, if that brings the epoch's change in price below `bar`."""
    r, before, after = s.node[v].route, s.node[v].prev, s.node[v].next
    _relocate(p, s, v, a)
    if price_change(s) >= bar:
        _relocate(p, s, v, before)
        return False
    for u in (v, a, s.node[v].next, before, after):
        wake(p, o, u)
    for changed in (r, s.node[v].route):
        o.summed[changed] = 0
        wake_culprits(p, s, o, changed)
    return True


@helper
def try_vehicles(p: Problem, s: State, o: Repair, r: int) -> None:
    """Hand route r to the spare vehicle on which it costs least."""
    chosen = present = s.route[r].vehicle_type
    least = -least_gain(o)
    for vehicle_type in range(p.type_count if s.route[r].size else 0):
        if vehicle_type != present and s.spare[vehicle_type] > 0:
            price = vehicle_change_price(p, s, r, vehicle_type)
            if price < least:
                least, chosen = price, vehicle_type
    s.work += 3 * p.type_count
    if chosen != present:
        bar = price_change(s)
        change_type(p, s, r, chosen)
        if price_change(s) < bar:
            o.moves += 1
        else:
            change_type(p, s, r, present)
