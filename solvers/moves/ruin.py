"""Ruin: cut strings of stops out of neighbouring routes, and perhaps rejoin the ends otherwise."""

from routelab.solvers.core.edits import cut, new_route
from routelab.solvers.core.journal import price_change
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER, State, below, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bundle, Ints
from routelab.solvers.jit.replacing import replaceable
from routelab.solvers.moves.reconnect import change_type, reverse_between, swap_tails

MOST_CUTS = 64
_CUT_AGAIN_FROM, _CUT_AGAIN = 30, 0.1  # a route of that many stops may lose a further string
_FEW_KEPT, _MANY_KEPT = 3, 50  # the most stops that a split string spares; each half of the time
_PAIRS_TRIED = 3
_NEW_TYPE, _NEW_TAIL = 0.125, 0.025  # chances, relative to that of rejoining two ends


class Ruin(Bundle):
    """How to ruin, and where the last ruin left gaps."""

    removed: float  # stops, on average
    longest: float  # string, on average
    split: float  # the chance that a string spares some stops in its middle
    rejoin: float  # the chance of trying to join the loose ends in another way
    cuts: int
    cut: Ints  # the node before each gap


@replaceable
@inlined
def ruin_around(p: Problem, s: State, o: Ruin, seed: int, budget: float) -> float:
    """Fill the pool. Return by how much the price may now rise in this epoch."""
    remove_strings(p, s, o, seed)
    rejoin(p, s, o, budget)
    return budget


@helper
def remove_strings(p: Problem, s: State, o: Ruin, seed: int) -> None:
    """Pool one string from each of the first few routes that are met, going out from the seed."""
    mean_size = (s.members - s.absentees) / max(1, s.routes)
    longest = min(o.longest * (0.5 + uniform(s)), mean_size)
    strings = min(MOST_CUTS, int(1 + uniform(s) * max(0.0, 4 * o.removed / (1 + longest) - 1)))
    nearby = p.near if uniform(s) < 0.5 else p.close
    o.cuts = 0
    for rank in range(-1, p.width):
        v = seed if rank < 0 else nearby[seed * p.width + rank]
        r = s.node[v].route
        if r < 0:
            continue
        size = s.route[r].size
        if s.route_epoch[r] == s.epoch and (size < _CUT_AGAIN_FROM or uniform(s) > _CUT_AGAIN):
            continue
        take, kept = min(size, int(1 + uniform(s) * min(size, longest))), 0
        if 1 < take < size and uniform(s) < o.split:
            kept = 1 + below(s, min(size - take, _FEW_KEPT if uniform(s) < 0.5 else _MANY_KEPT))
        a = o.cut[o.cuts] = _string_start(p, s, v, take + kept)
        o.cuts += 1
        if kept:
            first = 1 + below(s, take - 1)
            cut(p, s, a, first)
            take -= first
            for _ in range(kept):
                a = s.node[a].next
        cut(p, s, a, take)
        if o.cuts == strings:
            break


@inlined
def _string_start(p: Problem, s: State, v: int, length: int) -> int:
    """Return the node before a random run of `length` stops that holds v."""
    ahead, u = 0, s.node[v].next
    while ahead < length - 1 and u < p.nowhere:
        ahead, u = ahead + 1, s.node[u].next
    behind, u = 0, s.node[v].prev
    while behind < length - 1 and u < p.nowhere:
        behind, u = behind + 1, s.node[u].prev
    for _ in range(below(s, ahead + behind - length + 2)):
        u = s.node[u].next
    return int(u)


@helper
def rejoin(p: Problem, s: State, o: Ruin, budget: float) -> None:
    """By chance: change a ruined route's vehicle, hand its tail to a new one, or cross two gaps."""
    if o.cuts == 0:
        return
    draw, a = uniform(s), o.cut[below(s, o.cuts)]
    r = s.node[a].route
    if draw < o.rejoin:
        _cross_gaps(p, s, o, budget - price_change(s))
    elif r >= 0 and s.route[r].size:
        vehicle_type = below(s, p.type_count)
        if draw < o.rejoin * (1 + _NEW_TAIL):
            if s.routes < s.fleet and s.spare[vehicle_type] > 0:
                swap_tails(p, s, a, new_route(p, s, vehicle_type), False, NEVER)
        elif (
            draw < o.rejoin * (1 + _NEW_TAIL + _NEW_TYPE)
            and vehicle_type != s.route[r].vehicle_type
        ):
            _change_vehicle(p, s, r, vehicle_type)


@helper
def _cross_gaps(p: Problem, s: State, o: Ruin, budget: float) -> None:
    reversible = not (p.timed or p.barred_hauls)
    for _ in range(1 if reversible else _PAIRS_TRIED):
        k = below(s, o.cuts)
        a, b = o.cut[k], o.cut[(k + 1 + below(s, o.cuts - 1)) % o.cuts]
        r, other = s.node[a].route, s.node[b].route
        if a == b or r < 0 or other < 0 or s.route[r].size == 0 or s.route[other].size == 0:
            continue
        if r == other:
            if reverse_between(p, s, a, b, budget):
                return
            continue
        crosswise = reversible and uniform(s) < 0.5
        if swap_tails(p, s, a, b, crosswise, budget):
            return
        if reversible:
            swap_tails(p, s, a, b, not crosswise, budget)


@helper
def _change_vehicle(p: Problem, s: State, r: int, vehicle_type: int) -> None:
    """Give route r a spare vehicle of that kind, or trade vehicles with another route."""
    if s.spare[vehicle_type] <= 0 or uniform(s) < 0.3:
        other = s.changed_route[below(s, s.changed_routes)]
        if s.route[other].vehicle_type != vehicle_type or s.route[other].size == 0:
            other = s.order[below(s, s.routes)]
        vehicle_type = s.route[other].vehicle_type
        change_type(p, s, other, s.route[r].vehicle_type)
    change_type(p, s, r, vehicle_type)
