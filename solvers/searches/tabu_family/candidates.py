"""The randomised greedy construction of GRASP.

Pricing every waiting stop after every insertion would take cubic time. But an insertion adds just
two places, and makes no other place cheaper unless a detour can be a short cut. So each stop keeps
a lower bound on its greedy value, and is priced in full only when that bound is the least.
"""

import math

import numpy as np

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.solution import BATCH_WORK, NO_TOURS
from routelab.solvers.core.state import NEVER, State, below
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.method import Steps
from routelab.solvers.moves.filling import admit
from routelab.solvers.moves.placing import NOWHERE, anywhere, in_new_route
from routelab.solvers.neighbourhood.explorer import Explorer
from routelab.solvers.rules.prices import insertion_price, load_price


class _Candidates(Bundle):
    size: int  # of the restricted list
    listed: int  # how many are on it so far
    entry: Ints  # their indexes in `absent`
    turn: int  # counts the insertions, from 1
    done: int
    price: Floats  # by site: a lower bound on the price of its cheapest place
    bonus: Floats  # its greedy value is the price less this
    place: Ints
    priced_in: Ints  # the turn in which `price` and `place` were exact
    listed_in: Ints


def construct(explorer: Explorer, size: int, far_first: float) -> Steps:
    """Begin anew, and insert one of the `size` best stops at random until no more of them fit."""
    p, s = explorer.p, explorer.s
    explorer.restart(NO_TOURS)
    s.route_rate = explorer.context.problem.costly if p.objective else 0.0
    c = _Candidates(size=size, turn=1, entry=np.zeros(size, "i8"))
    c.price, c.bonus = np.full(p.nowhere, -math.inf), far_first * p.least_rate * p.remoteness
    c.place, c.priced_in, c.listed_in = np.zeros((3, p.nowhere), "i8")
    while not c.done:
        _build(p, s, c, BATCH_WORK)
        explorer.changed()
        yield from explorer.pause()
    explorer.set_penalties()


@kernel(effort=0.8)
def _build(p: Problem, s: State, c: _Candidates, work: int) -> None:
    work += s.work
    while s.work < work and not c.done:
        at = _most_promising(p, s, c) if c.listed < c.size else NOWHERE
        if at != NOWHERE:
            v = s.absent[at]
            if c.priced_in[v] == c.turn:
                c.entry[c.listed], c.listed_in[v] = at, c.turn
                c.listed += 1
            else:
                best = anywhere(p, s, v, NOWHERE, (NEVER, NOWHERE))
                c.price[v], c.place[v] = in_new_route(p, s, v, best)
                c.priced_in[v] = c.turn
        elif c.listed:
            _insert(p, s, c, c.entry[below(s, c.listed)])
        else:
            c.done = 1


@helper
def _most_promising(p: Problem, s: State, c: _Candidates) -> int:
    """Return the index in `absent` of the best stop that is not listed. Priorities come first."""
    chosen, weight, least = NOWHERE, 0, NEVER
    for at in range(s.absentees):
        v = s.absent[at]
        if c.price[v] < NEVER and c.listed_in[v] != c.turn:
            value = c.price[v] - c.bonus[v]
            if p.site[v].weight > weight or (p.site[v].weight == weight and value < least):
                chosen, weight, least = at, p.site[v].weight, value
    s.work += 1 + (s.absentees >> 1)
    return chosen


@helper
def _insert(p: Problem, s: State, c: _Candidates, at: int) -> None:
    """Insert `absent[at]`, and lower the other stops' bounds to the two new places."""
    v = s.absent[at]
    admit(p, s, at, c.place[v])
    for k in range(2 * s.absentees):
        u, a = s.absent[k >> 1], v if k & 1 else s.node[v].prev
        base = load_price(p, s, u, s.node[v].route)
        c.price[u] = min(c.price[u], insertion_price(p, s, u, a, base, c.price[u]))
    s.work += 2 * s.absentees
    c.turn += 1
    c.listed = 0
