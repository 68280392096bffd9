"""Repair: descend from a rebuilt plan, and raise the penalties until it keeps the rules.

Greedy insertion alone rarely finds its way through full routes. So the stops may be put back where
they do not fit, and others then make room, as in AILS-II (Máximo, Cordeau and Nascimento 2024).
"""

from routelab.solvers.core.journal import keeps_rules, price_change
from routelab.solvers.core.problem import GENERAL, LOADED, TIMED, Problem, variant_of
from routelab.solvers.core.state import State, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.moves.agenda import Repair, least_gain, next_stop, wake, wake_culprits
from routelab.solvers.moves.improving import NO_MOVE, best_move
from routelab.solvers.moves.trying import try_ejection, try_move, try_vehicles

Rates = tuple[float, float]
"""The price of a unit of overload, and of lateness."""

_RAISE, _MOST_DESCENTS = 4.0, 6  # the factor on the penalties from one descent to the next
_MOST_LOOKS = 2_000  # keeps an iteration short


@helper
def repair(p: Problem, s: State, o: Repair, budget: float, full: Rates) -> int:
    """Improve the routes of this epoch. Return how many stops and ejections were looked at.

    The penalties rise from the state's present rates towards the `full` ones. Higher ones hardly
    ever lower the price, so the repair gives up once a descent ends at `budget` or above.
    """
    o.stamp += 1
    for k in range(s.changed_nodes):
        v, old = s.changed_node[k], s.old_node[k]
        if s.node[v].prev + s.node[v].next != old.prev + old.next:  # reversed stops rest
            wake(p, o, v)
    looks = 0
    for _ in range(_MOST_DESCENTS if o.waiting else 0):
        for k in range(s.changed_routes):
            # A larger vehicle must come before the descent, which would push the overload out.
            if p.type_count > 1 and uniform(s) < 0.5:
                try_vehicles(p, s, o, s.changed_route[k])
            wake_culprits(p, s, o, s.changed_route[k])
        looks += _descend(p, s, o, _MOST_LOOKS - looks)
        for k in range(s.changed_routes if p.type_count > 1 else 0):
            try_vehicles(p, s, o, s.changed_route[k])
        if keeps_rules(s) or price_change(s) >= budget or (s.load_rate, s.time_rate) == full:
            break
        s.load_rate = min(full[0], s.load_rate * _RAISE)
        s.time_rate = min(full[1], s.time_rate * _RAISE)
    s.work += 50 * looks
    return looks


@inlined
def _descend(p: Problem, s: State, o: Repair, most: int) -> int:
    """Work off the queue. A third of all descents lead back to the old plan, and end there."""
    looks, variant = 0, variant_of(p)
    while o.waiting and looks < most:
        v = next_stop(p, o)
        if variant == LOADED:
            moved = _improve(p, s, o, v, LOADED)
        elif variant == TIMED:
            moved = _improve(p, s, o, v, TIMED)
        else:
            moved = _improve(p, s, o, v, GENERAL)
        looks, o.moves = looks + 1 + o.blocks, o.moves + moved
        if moved and abs(price_change(s)) < least_gain(o):
            break
    while o.waiting:
        next_stop(p, o)
    return looks


@inlined
def _improve(p: Problem, s: State, o: Repair, v: int, variant: int) -> bool:
    move = best_move(p, s, o, v, variant)
    if move[1] != NO_MOVE and try_move(p, s, o, move):
        o.blocks = 0
        return True
    k = 0
    while k < o.blocks and not try_ejection(p, s, o, v, o.blocked[k], variant):
        k += 1
    return k < o.blocks
