"""The best-improvement descent of the virtual vehicle heuristic. Absent stops are virtual."""

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.constructors.steps import insertion_cache
from routelab.solvers.constructors.steps.insertion_cache import DEPTH, InsertionCache
from routelab.solvers.constructors.steps.pair_moves import MOVES, estimate, make
from routelab.solvers.core.journal import commit, price_change, rollback
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.solution import BATCH_WORK
from routelab.solvers.core.state import State
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.moves.filling import admit, roomiest_type
from routelab.solvers.moves.placing import NOWHERE

_NEIGHBOURS = 12
_GAIN = 1e-3  # in scaled cost; a smaller one is rounding


class Descent(Bundle):
    """What the descent remembers of each pair of a stop and one of its neighbours."""

    count: int  # of the sites in the district
    site: Ints
    member: Ints  # whether each site belongs to it
    extra: Floats  # what a virtual trip costs beyond a real one, for each site
    cap: int  # on the vehicles
    width: int  # the neighbours of each stop
    step: int
    touched: Ints  # the step in which each stop's route last changed
    seen: Ints  # [pair]: the step in which the gains of a stop and a neighbour were estimated
    gain: Floats  # [pair * MOVES + move]; made exact whenever it might be the best
    most: Floats  # [pair]: no gain of the pair is higher
    stuck: int


def new_descent(p: Problem, sites: NDArray[np.int64]) -> Descent:
    """Return a descent over the given sites."""
    descent = Descent(count=len(sites), site=sites, width=min(p.width, _NEIGHBOURS), step=1)
    pairs = len(sites) * descent.width
    descent.member, descent.touched = np.zeros((2, p.nowhere), np.int64)
    descent.member[sites] = 1
    descent.seen, descent.most = np.zeros(pairs, np.int64), np.zeros(pairs)
    descent.gain = np.zeros(pairs * MOVES)
    return descent


@kernel(effort=2.5)
def descend(p: Problem, s: State, cache: InsertionCache, descent: Descent, most: int) -> int:
    """Make up to `most` moves, and return how many. With none left to make, set `stuck`."""
    moves, work, descent.stuck = 0, s.work + BATCH_WORK, False
    while moves < most and s.work < work:
        gain, at, a = _best_insertion(p, s, cache, descent)
        v, u, move = _best_move(p, s, descent, gain)
        newest = NOWHERE
        if v != NOWHERE:
            r, other = s.node[v].route, s.node[u].route
            make(p, s, v, u, move)
            commit(s)
            if other < 0:
                _make_virtual(p, s, cache, descent, v, u)
        elif at != NOWHERE:
            newest = s.absent[at]
            admit(p, s, at, a)
            r = other = s.node[newest].route
        else:
            descent.stuck = True
            break
        for k in range(2 if 0 <= other != r else 1):
            insertion_cache.reprice_route(p, s, cache, other if k else r, newest)
            _touch(p, s, descent, other if k else r)
        descent.step += 1
        moves += 1
    return moves


@helper
def _best_insertion(
    p: Problem, s: State, cache: InsertionCache, descent: Descent
) -> tuple[float, int, int]:
    """Return the best gain of a virtual stop in a real vehicle, its index and its place."""
    best, chosen, opens = (0, _GAIN), NOWHERE, False
    for at in range(s.absentees):
        v = s.absent[at]
        gain = p.alone[v] + descent.extra[v] - cache.ranked[v * DEPTH]
        if gain > _GAIN and (p.site[v].weight, gain) > best:
            best, chosen, opens = (p.site[v].weight, gain), at, False
        claim = p.site[v].weight, descent.extra[v]
        if s.routes < descent.cap and claim > best and roomiest_type(p, s, v) != NOWHERE:
            best, chosen, opens = claim, at, True
    s.work += s.absentees
    if chosen == NOWHERE:
        return _GAIN, NOWHERE, NOWHERE
    v = s.absent[chosen]
    if opens:
        return best[1], chosen, s.route[roomiest_type(p, s, v)].head
    return best[1], chosen, insertion_cache.best_place(cache, v)


@helper
def _best_move(p: Problem, s: State, descent: Descent, least: float) -> tuple[int, int, int]:
    """Return the stop, the neighbour and the move that gain most, if that is over `least`."""
    best = NOWHERE, NOWHERE, 0
    for at in range(descent.count):
        v = descent.site[at]
        for k in range(descent.width if s.node[v].route >= 0 else 0):
            u, pair = p.near[v * p.width + k], at * descent.width + k
            stale = descent.seen[pair] <= max(descent.touched[v], descent.touched[u])
            if descent.member[u] and (stale or descent.most[pair] > least):
                descent.seen[pair], descent.most[pair] = descent.step, 0.0
                for move in range(MOVES):
                    gain = _gain(p, s, descent, v, u, move, pair * MOVES + move, stale, least)
                    descent.most[pair] = max(descent.most[pair], gain)
                    if gain > least:
                        least, best = gain, (v, u, move)
    s.work += descent.count * descent.width >> 1
    return best


@helper
def _gain(
    p: Problem,
    s: State,
    descent: Descent,
    v: int,
    u: int,
    move: int,
    cell: int,
    stale: bool,
    least: float,
) -> float:
    gain, virtual = descent.gain[cell], 0.0
    if s.node[u].route < 0:
        virtual = p.alone[u] + descent.extra[u] - p.alone[v] - descent.extra[v]
    if stale:
        allowed = s.node[u].route >= 0 or p.site[u].weight >= p.site[v].weight
        gain = estimate(p, s, v, u, move) + virtual if allowed else 0.0
        s.work += 3
    if gain > least:
        gain = virtual - price_change(s) if make(p, s, v, u, move) else 0.0
        rollback(p, s)
    descent.gain[cell] = gain
    return float(gain)


@helper
def _make_virtual(
    p: Problem, s: State, cache: InsertionCache, descent: Descent, v: int, u: int
) -> None:
    """Give stop v the place of u in the virtual vehicle."""
    for at in range(s.absentees):
        if s.absent[at] == u:
            s.absent[at] = v
    for column in range(cache.columns):
        insertion_cache.price_stop(p, s, cache, v, cache.slot[column], NOWHERE)
    insertion_cache.rank(s, cache, v)
    descent.touched[v] = descent.step


@helper
def _touch(p: Problem, s: State, descent: Descent, r: int) -> None:
    v = s.node[s.route[r].head].next
    while v < p.nowhere:
        descent.touched[v], v = descent.step, s.node[v].next
