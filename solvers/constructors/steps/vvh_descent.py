"""The best-improvement descent of the virtual vehicle heuristic. Absent stops are virtual."""

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.constructors.steps.insertion_cache import (
    DEPTH,
    InsertionCache,
    best_place,
    price_stop,
    rank,
    reprice_route,
)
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


class Search(Bundle):
    """What the descent remembers of each pair of a stop and one of its neighbours."""

    count: int  # the district
    site: Ints
    member: Ints  # whether each site belongs to it
    extra: Floats  # what a virtual trip costs beyond a real one, for each site
    cap: int
    width: int
    step: int
    touched: Ints  # the step in which each stop's route last changed
    seen: Ints  # [pair]: the step in which the gains of a stop and a neighbour were estimated
    gain: Floats  # [pair * MOVES + move]; made exact whenever it might be the best
    most: Floats  # [pair]: no gain of the pair is higher
    stuck: int


def new_search(p: Problem, sites: NDArray[np.int64]) -> Search:
    """Return a descent over the given sites."""
    search = Search(count=len(sites), site=sites, width=min(p.width, _NEIGHBOURS), step=1)
    pairs = len(sites) * search.width
    search.member, search.touched = np.zeros((2, p.nowhere), np.int64)
    search.member[sites] = 1
    search.seen, search.most = np.zeros(pairs, np.int64), np.zeros(pairs)
    search.gain = np.zeros(pairs * MOVES)
    return search


@kernel(effort=2.5)
def descend(
    p: Problem, s: State, insertion_cache: InsertionCache, search: Search, most: int
) -> int:
    """Make up to `most` moves, and return how many. With none left to make, set `stuck`."""
    moves, work, search.stuck = 0, s.work + BATCH_WORK, False
    while moves < most and s.work < work:
        gain, at, a = _best_boarding(p, s, insertion_cache, search)
        v, u, move = _best_move(p, s, search, gain)
        newest = NOWHERE
        if v != NOWHERE:
            r, other = s.node[v].route, s.node[u].route
            make(p, s, v, u, move)
            commit(s)
            if other < 0:
                _unload(p, s, insertion_cache, search, v, u)
        elif at != NOWHERE:
            newest = s.absent[at]
            admit(p, s, at, a)
            r = other = s.node[newest].route
        else:
            search.stuck = True
            break
        for k in range(2 if 0 <= other != r else 1):
            reprice_route(p, s, insertion_cache, other if k else r, newest)
            _touch(p, s, search, other if k else r)
        search.step += 1
        moves += 1
    return moves


@helper
def _best_boarding(
    p: Problem, s: State, insertion_cache: InsertionCache, search: Search
) -> tuple[float, int, int]:
    """Return the best gain of a virtual stop in a real vehicle, its index and its place."""
    best, chosen, opens = (0, _GAIN), NOWHERE, False
    for at in range(s.absentees):
        v = s.absent[at]
        gain = p.alone[v] + search.extra[v] - insertion_cache.ranked[v * DEPTH]
        if gain > _GAIN and (p.site[v].weight, gain) > best:
            best, chosen, opens = (p.site[v].weight, gain), at, False
        claim = p.site[v].weight, search.extra[v]
        if s.routes < search.cap and claim > best and roomiest_type(p, s, v) != NOWHERE:
            best, chosen, opens = claim, at, True
    s.work += s.absentees
    if chosen == NOWHERE:
        return _GAIN, NOWHERE, NOWHERE
    v = s.absent[chosen]
    if opens:
        return best[1], chosen, s.route[roomiest_type(p, s, v)].head
    return best[1], chosen, best_place(insertion_cache, v)


@helper
def _best_move(p: Problem, s: State, search: Search, least: float) -> tuple[int, int, int]:
    """Return the stop, the neighbour and the move that gain most, if that is over `least`."""
    best = NOWHERE, NOWHERE, 0
    for at in range(search.count):
        v = search.site[at]
        for k in range(search.width if s.node[v].route >= 0 else 0):
            u, pair = p.near[v * p.width + k], at * search.width + k
            stale = search.seen[pair] <= max(search.touched[v], search.touched[u])
            if search.member[u] and (stale or search.most[pair] > least):
                search.seen[pair], search.most[pair] = search.step, 0.0
                for move in range(MOVES):
                    gain = _gain(p, s, search, v, u, move, pair * MOVES + move, stale, least)
                    search.most[pair] = max(search.most[pair], gain)
                    if gain > least:
                        least, best = gain, (v, u, move)
    s.work += search.count * search.width >> 1
    return best


@helper
def _gain(
    p: Problem,
    s: State,
    search: Search,
    v: int,
    u: int,
    move: int,
    cell: int,
    stale: bool,
    least: float,
) -> float:
    gain, virtual = search.gain[cell], 0.0
    if s.node[u].route < 0:
        virtual = p.alone[u] + search.extra[u] - p.alone[v] - search.extra[v]
    if stale:
        allowed = s.node[u].route >= 0 or p.site[u].weight >= p.site[v].weight
        gain = estimate(p, s, v, u, move) + virtual if allowed else 0.0
        s.work += 3
    if gain > least:
        gain = virtual - price_change(s) if make(p, s, v, u, move) else 0.0
        rollback(p, s)
    search.gain[cell] = gain
    return float(gain)


@helper
def _unload(
    p: Problem, s: State, insertion_cache: InsertionCache, search: Search, v: int, u: int
) -> None:
    """Give stop v the place of u in the virtual vehicle."""
    for at in range(s.absentees):
        if s.absent[at] == u:
            s.absent[at] = v
    for column in range(insertion_cache.columns):
        price_stop(p, s, insertion_cache, v, insertion_cache.slot[column], NOWHERE)
    rank(s, insertion_cache, v)
    search.touched[v] = search.step


@helper
def _touch(p: Problem, s: State, search: Search, r: int) -> None:
    v = s.node[s.route[r].head].next
    while v < p.nowhere:
        search.touched[v], v = search.step, s.node[v].next
