"""Ruin and recreate under load-dependent costs: the steps that differ from `moves.rebuild`.

Where the fleet must be used in full, no iteration may end with fewer routes than it began with,
and one that gains a route without breaking a rule is accepted at any price.
"""

import math

from routelab.solvers.core.edits import gather, reverse_line, rewrite
from routelab.solvers.core.journal import keep_if_best, keeps_rules, price_change, rollback
from routelab.solvers.core.problem import FULL_FLEET, Problem
from routelab.solvers.core.state import NEVER, UNROUTED, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.replacing import original, replaces
from routelab.solvers.load_dependent import GROUP
from routelab.solvers.load_dependent.costs import WeightedState, added_weight_cost, weigh
from routelab.solvers.moves.placing import NOWHERE, Choice, place
from routelab.solvers.moves.rebuild import Rebuild, accept, iterate
from routelab.solvers.moves.recreate import OPENING, Recreate, looks_everywhere, recreate, sort_pool
from routelab.solvers.moves.ruin import Ruin, rejoin, remove_strings, ruin_around
from routelab.solvers.rules.prices import insertion_price, load_price

_REVERSING = 0.25  # the chance of reversing a ruined route, relative to that of rejoining
_THOROUGH_UP_TO = 20  # stops; with so few, every place is tried and no iteration is cut short
_FURTHER = 2  # times as many neighbours as under distance, where nearness says more
_plain_accept, _plain_rollback = original(accept), original(rollback)


@kernel(effort=6, group=GROUP)
def rebuild(
    p: Problem, s: WeightedState, o: Rebuild, ruin: Ruin, again: Recreate, most: int, work: int
) -> int:
    """Iterate until `most` iterations are done or `s.work` reaches `work`. Return the number."""
    done = iterate(p, s, o, ruin, again, most, work)
    s.weighed = s.epoch
    return done


@replaces(ruin_around)
@inlined
def _ruin(p: Problem, s: WeightedState, ruin: Ruin, seed: int, budget: float) -> float:
    s.least_routes = s.routes if p.objective == FULL_FLEET else 0
    remove_strings(p, s, ruin, seed)
    if s.changed_routes and uniform(s) < ruin.rejoin * _REVERSING * (0.1 if p.timed else 1.0):
        r = s.changed_route[below(s, s.changed_routes)]
        size = gather(p, s, s.node[s.route[r].head].next, UNROUTED, 0)
        reverse_line(s, 0, size)
        rewrite(p, s, r, s.route[r].vehicle_type, 0, size)
    else:
        _weigh_changed(p, s)
        rejoin(p, s, ruin, budget)
    _weigh_changed(p, s)
    return budget


@helper
def _weigh_changed(p: Problem, s: WeightedState) -> None:
    for k in range(s.changed_routes):
        weigh(p, s, s.changed_route[k])


@replaces(recreate)
@helper
def _recreate(p: Problem, s: WeightedState, o: Recreate, ruin: Ruin, budget: float) -> bool:
    """Return whether the pool was put back within `budget`, and on enough routes."""
    sort_pool(p, s)
    count, s.pooled = s.pooled, 0
    full, least = p.objective == FULL_FLEET, s.least_routes
    for k in range(count):
        v, slack = s.pool[k], budget - price_change(s)
        if s.members <= _THOROUGH_UP_TO or slack <= -NEVER or (full and s.routes > least):
            slack = NEVER
        best = min(NEVER, s.absence_rate[v]), NOWHERE
        if full and (s.routes >= least or count - k <= least - s.routes or uniform(s) < 0.3):
            best = _in_new_route(p, s, v, NOWHERE, best)
        elif k == 0 and uniform(s) < OPENING:
            best = _in_new_route(p, s, v, below(s, p.type_count), best)
        if best[1] == NOWHERE:
            best = _cheapest(p, s, o, ruin, v, (min(slack, best[0]), NOWHERE))
        if best[1] != NOWHERE:
            place(p, s, v, best[1])
            weigh(p, s, s.node[v].route)
        elif s.absence_rate[v] < slack:
            budget -= s.absence_rate[v]
            s.pool[s.pooled] = v
            s.pooled += 1
        else:
            return False
    if full and s.routes != least:
        return s.routes > least and keeps_rules(s)
    return price_change(s) < budget


@inlined
def _cheapest(
    p: Problem, s: WeightedState, o: Recreate, ruin: Ruin, v: int, best: Choice
) -> Choice:
    """Try the gaps, the changed routes' depot legs, the neighbours and a route of v's own."""
    if s.members <= _THOROUGH_UP_TO:
        return _in_new_route(p, s, v, NOWHERE, _anywhere(p, s, v, 10 * o.blink, best))
    for k in range(ruin.cuts):
        best = _consider(p, s, v, ruin.cut[k], o.blink, best)
    for k in range(s.changed_routes):
        head = s.route[s.changed_route[k]].head
        best = _consider(p, s, v, head, o.blink, best)
        best = _consider(p, s, v, s.node[head + 1].prev, o.blink, best)
    for at in range(v * p.width, v * p.width + min(p.width, _FURTHER * o.neighbours)):
        u = p.near[at]
        if s.node[u].route >= 0:
            best = _consider(p, s, v, u, o.blink, best)
            best = _consider(p, s, v, s.node[u].prev, o.blink, best)
    best = _in_new_route(p, s, v, NOWHERE, best)
    if best[1] == NOWHERE and looks_everywhere(s):
        best = _anywhere(p, s, v, 0.0, best)
    return best


@inlined
def _consider(p: Problem, s: WeightedState, v: int, a: int, blink: float, best: Choice) -> Choice:
    """Return the place after node a if that is in a route in use, cheaper, and not overlooked."""
    r = s.node[a].route
    s.work += 2
    if r < 0 or s.route[r].size == 0:
        return best
    base = load_price(p, s, v, r)
    if base >= NEVER:
        return best
    added, detour = added_weight_cost(p, s, v, a)
    if base + added + detour * s.route[r].rate >= best[0] and not s.route[r].time_violation:
        return best
    price = insertion_price(p, s, v, a, base + added, best[0])
    return (price, a) if price < best[0] and uniform(s) >= blink else best


@helper
def _anywhere(p: Problem, s: WeightedState, v: int, blink: float, best: Choice) -> Choice:
    for k in range(s.routes):
        a = s.route[s.order[k]].head
        for _ in range(s.route[s.order[k]].size + 1):
            best, a = _consider(p, s, v, a, blink, best), s.node[a].next
    return best


@helper
def _in_new_route(p: Problem, s: WeightedState, v: int, only: int, best: Choice) -> Choice:
    """Improve on `best` with a spare vehicle: of the type `only`, or for NOWHERE of any."""
    for vehicle_type in range(p.type_count if s.routes < s.fleet else 0):
        if s.spare[vehicle_type] > 0 and only in (NOWHERE, vehicle_type):
            head = s.route[vehicle_type].head
            base = p.vehicle_type[vehicle_type].fixed + load_price(p, s, v, vehicle_type)
            base += added_weight_cost(p, s, v, head)[0]
            price = insertion_price(p, s, v, head, base, best[0])
            best = (price, head) if price < best[0] else best
            s.work += 2
    return best


@replaces(accept)
@inlined
def _accept(p: Problem, s: WeightedState, recalled: int) -> None:
    _plain_accept(p, s, recalled)
    fuller = p.objective == FULL_FLEET and s.routes > s.best_routes
    if fuller and s.missing == s.best_missing and not (s.excess_load or s.time_violation):
        s.best_cost = math.inf
        keep_if_best(p, s)


@replaces(rollback)
@inlined
def _rollback(p: Problem, s: WeightedState) -> None:
    changed = s.changed_routes
    _plain_rollback(p, s)
    for k in range(changed):
        # An empty slot may hold the measures of a route from before the last load.
        if s.route[s.changed_route[k]].size:
            weigh(p, s, s.changed_route[k])
