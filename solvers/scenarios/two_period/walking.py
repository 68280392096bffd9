"""Anneal a plan's energy by ruin and recreate, and save each plan that is the best of its cell."""

import math

from routelab.solvers.core.journal import commit, price_change, rollback
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER, State, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.moves.placing import NOWHERE, place
from routelab.solvers.moves.reconnect import reverse_between
from routelab.solvers.moves.ruin import Ruin, rejoin, remove_strings
from routelab.solvers.scenarios.two_period import pricing
from routelab.solvers.scenarios.two_period.evolution import GROUP
from routelab.solvers.scenarios.two_period.pricing import WalkState

_REVERSAL = 0.05  # the chance of reversing a whole route, which alters only the similarity
_OPENING = 0.1  # the chance that the first stop starts a new route, if a vehicle is spare
_REWARD_STEP = 1.02  # the factor on the reward in each iteration

Measures = tuple[float, float, int, int]
"""The longest duration, the sum of all, the normal legs kept, and the slot of the longest route."""


@kernel(effort=8, group=GROUP)
def walk(p: Problem, s: State, w: WalkState, ruin: Ruin, most: int, work: int) -> int:
    """Iterate until `most` iterations or so much work is done. Return the iterations."""
    for k in range(s.routes):
        w.kept_in[s.order[k]] = _count_kept(p, s, w, s.order[k])
    now, done, work = _measure(p, s, w), 0, s.work + work
    _save_if_best(s, w, now, s.absentees)
    while done < most and s.work < work and w.saved_count < w.most_saved:
        done += 1
        s.work += 100 + s.routes
        w.ceiling = now[0] * (1 - 0.1 * uniform(s) ** 2)
        _ruin(p, s, ruin, now)
        if _recreate(p, s, w, ruin):
            new = _measure(p, s, w)
            _save_if_best(s, w, new, s.pooled)
            rise = new[0] - now[0] + w.total_weight * (new[1] - now[1])
            rise -= w.reward * (new[2] - now[2])
            if s.pooled < s.absentees or rise <= -w.temperature * math.log(1.0 - uniform(s)):
                _accept(p, s, w)
                now = new
        rollback(p, s)
        reward = w.reward * _REWARD_STEP if now[2] < w.target else w.reward / _REWARD_STEP
        w.reward = min(max(reward, w.least_reward), w.most_reward)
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
    if s.node[seed].route >= 0 and uniform(s) < _REVERSAL:
        head = s.route[s.node[seed].route].head
        reverse_between(p, s, head, s.node[head + 1].prev, NEVER)
        ruin.cuts = 0
        if uniform(s) < 0.5:
            return
    remove_strings(p, s, ruin, seed)
    rejoin(p, s, ruin, price_change(s) + uniform(s) * now[1] / s.members)


@helper
def _recreate(p: Problem, s: State, w: WalkState, ruin: Ruin) -> bool:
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
            a = pricing.new_route_if_better(p, s, w, v, (NEVER, NOWHERE))
        if a == NOWHERE:
            a = pricing.best_place(p, s, w, ruin, v)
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
def _count_kept(p: Problem, s: State, w: WalkState, r: int) -> int:
    kept, a = 0, s.route[r].head
    for _ in range(s.route[r].size + 1 if s.route[r].size else 0):
        b = s.node[a].next
        kept += pricing.is_normal_leg(p, w, s.node[a].site, s.node[b].site)
        a = b
    s.work += s.route[r].size >> 1
    return kept


@helper
def _measure(p: Problem, s: State, w: WalkState) -> Measures:
    longest, total, kept, slot = -1.0, 0.0, 0, 0
    for k in range(s.routes):
        r = s.order[k]
        duration = s.route[r].cost
        total += duration
        kept += _count_kept(p, s, w, r) if s.route_epoch[r] == s.epoch else w.kept_in[r]
        if duration > longest:
            longest, slot = duration, r
    return longest, total, kept, slot


@inlined
def _accept(p: Problem, s: State, w: WalkState) -> None:
    s.absentees = s.pooled
    for k in range(s.pooled):
        s.absent[k] = s.pool[k]
    for k in range(s.changed_routes):
        w.kept_in[s.changed_route[k]] = _count_kept(p, s, w, s.changed_route[k])
    commit(s)


@helper
def _save_if_best(s: State, w: WalkState, plan: Measures, absent: int) -> None:
    if absent:
        return
    cell = (s.routes - 1) * w.levels + w.level[plan[2]]
    if plan[0] > w.longest[cell] or (plan[0] == w.longest[cell] and plan[1] >= w.total[cell]):
        return
    if w.saved_at[cell] < 0:
        w.saved_at[cell] = w.saved_count
        w.saved_count += 1
    w.longest[cell], w.total[cell], at = plan[0], plan[1], w.saved_at[cell] * w.width
    for k in range(s.routes):
        route = s.route[s.order[k]]
        w.saved[at], v = -1 - route.vehicle_type, route.head
        for _ in range(route.size):
            at, v = at + 1, s.node[v].next
            w.saved[at] = v
        at += 1
    s.work += s.members
