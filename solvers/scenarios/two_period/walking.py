"""Anneal a plan's energy by ruin and recreate, and shelve every plan met that sets a record."""

import math

from routelab.solvers.core.journal import commit, price_change, rollback
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER, State, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.moves.placing import NOWHERE, place
from routelab.solvers.moves.reconnect import reverse_between
from routelab.solvers.moves.ruin import Ruin, rejoin, remove_strings
from routelab.solvers.scenarios.two_period.evolution import GROUP
from routelab.solvers.scenarios.two_period.pricing import (
    Shaping,
    best_place,
    is_normal_leg,
    new_route_if_better,
)

_TURNING = 0.05  # the chance of reversing a whole route, which alters only the similarity
_OPENING = 0.1  # the chance that the first stop starts a new route, if a vehicle is spare
_STEERING = 1.02  # the factor on the reward in each iteration

Measures = tuple[float, float, int, int]
"""The longest duration, the sum of all, the normal legs kept, and the slot of the longest route."""


@kernel(effort=8, group=GROUP)
def walk(p: Problem, s: State, o: Shaping, ruin: Ruin, most: int, work: int) -> int:
    """Iterate until `most` iterations or so much work is done. Return the iterations."""
    for k in range(s.routes):
        o.kept_in[s.order[k]] = _count_kept(p, s, o, s.order[k])
    now, done, work = _measure(p, s, o), 0, s.work + work
    _shelve_if_record(s, o, now, s.absentees)
    while done < most and s.work < work and o.shelves < o.most_shelves:
        done += 1
        s.work += 100 + s.routes
        o.ceiling = now[0] * (1 - 0.1 * uniform(s) ** 2)
        _ruin(p, s, ruin, now)
        if _recreate(p, s, o, ruin):
            new = _measure(p, s, o)
            _shelve_if_record(s, o, new, s.pooled)
            rise = new[0] - now[0] + o.tidiness * (new[1] - now[1]) - o.reward * (new[2] - now[2])
            if s.pooled < s.absentees or rise <= -o.temperature * math.log(1.0 - uniform(s)):
                _accept(p, s, o)
                now = new
        rollback(p, s)
        reward = o.reward * _STEERING if now[2] < o.target else o.reward / _STEERING
        o.reward = min(max(reward, o.least_reward), o.most_reward)
    return done


@inlined
def _ruin(p: Problem, s: State, ruin: Ruin, now: Measures) -> None:
    """Pool the absent stops, and strings near a stop: often one of the longest route."""
    s.pooled = s.absentees
    for k in range(s.absentees):
        s.pool[k] = s.absent[k]
    seed, draw = s.member[below(s, s.members)], uniform(s)
    if s.absentees and draw < 0.5:
        seed = s.absent[below(s, s.absentees)]
    elif s.routes and draw < 0.4:
        seed = s.route[now[3]].head
        for _ in range(1 + below(s, s.route[now[3]].size)):
            seed = s.node[seed].next
    if s.node[seed].route >= 0 and uniform(s) < _TURNING:
        head = s.route[s.node[seed].route].head
        reverse_between(p, s, head, s.node[head + 1].prev, NEVER)
        ruin.cuts = 0
        if uniform(s) < 0.5:
            return
    remove_strings(p, s, ruin, seed)
    rejoin(p, s, ruin, price_change(s) + uniform(s) * now[1] / s.members)


@helper
def _recreate(p: Problem, s: State, o: Shaping, ruin: Ruin) -> bool:
    """Return whether no rule is broken, and no more stops are left in the pool than were absent."""
    count, s.pooled, far_first = s.pooled, 0, uniform(s) < 0.3
    for k in range(count):
        at = k + below(s, count - k)
        for _ in range(3 if far_first else 0):
            other = k + below(s, count - k)
            at = other if p.remoteness[s.pool[other]] > p.remoteness[s.pool[at]] else at
        v, s.pool[at] = s.pool[at], s.pool[k]
        a = NOWHERE
        if k == 0 and uniform(s) < _OPENING:
            a = new_route_if_better(p, s, o, v, (NEVER, NOWHERE))
        if a == NOWHERE:
            a = best_place(p, s, o, ruin, v)
        if a != NOWHERE:
            place(p, s, v, a)
        elif s.pooled == s.absentees:
            return False
        else:
            s.pool[s.pooled] = v
            s.pooled += 1
    for k in range(s.changed_routes):
        route = s.route[s.changed_route[k]]
        if route.excess_load or route.time_violation or route.barred:
            return False
    return True


@helper
def _count_kept(p: Problem, s: State, o: Shaping, r: int) -> int:
    kept, a = 0, s.route[r].head
    for _ in range(s.route[r].size + 1 if s.route[r].size else 0):
        b = s.node[a].next
        kept += is_normal_leg(p, o, s.node[a].site, s.node[b].site)
        a = b
    s.work += s.route[r].size >> 1
    return kept


@helper
def _measure(p: Problem, s: State, o: Shaping) -> Measures:
    longest, total, kept, slot = -1.0, 0.0, 0, 0
    for k in range(s.routes):
        r = s.order[k]
        lasts = s.route[r].cost
        total += lasts
        kept += _count_kept(p, s, o, r) if s.route_epoch[r] == s.epoch else o.kept_in[r]
        if lasts > longest:
            longest, slot = lasts, r
    return longest, total, kept, slot


@inlined
def _accept(p: Problem, s: State, o: Shaping) -> None:
    s.absentees = s.pooled
    for k in range(s.pooled):
        s.absent[k] = s.pool[k]
    for k in range(s.changed_routes):
        o.kept_in[s.changed_route[k]] = _count_kept(p, s, o, s.changed_route[k])
    commit(s)


@helper
def _shelve_if_record(s: State, o: Shaping, plan: Measures, absent: int) -> None:
    if absent:
        return
    cell = (s.routes - 1) * o.levels + o.level[plan[2]]
    if plan[0] > o.longest[cell] or (plan[0] == o.longest[cell] and plan[1] >= o.total[cell]):
        return
    if o.shelf_of[cell] < 0:
        o.shelf_of[cell] = o.shelves
        o.shelves += 1
    o.longest[cell], o.total[cell], at = plan[0], plan[1], o.shelf_of[cell] * o.width
    for k in range(s.routes):
        route = s.route[s.order[k]]
        o.shelf[at], v = -1 - route.vehicle_type, route.head
        for _ in range(route.size):
            at, v = at + 1, s.node[v].next
            o.shelf[at] = v
        at += 1
    s.work += s.members
