"""Anneal a plan's energy by ruin and recreate, and save each plan that is the best of its cell."""

from routelab.solvers.core.journal import keeps_rules, price_change
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.replacing import original, replaces
from routelab.solvers.moves.placing import NOWHERE, place
from routelab.solvers.moves.rebuild import Rebuild, accept, draw_seed, iterate, press, recall_count
from routelab.solvers.moves.reconnect import reverse_between
from routelab.solvers.moves.recreate import Recreate, recreate
from routelab.solvers.moves.ruin import Ruin, rejoin, remove_strings, ruin_around
from routelab.solvers.scenarios.two_period import pricing
from routelab.solvers.scenarios.two_period.evolution import GROUP
from routelab.solvers.scenarios.two_period.pricing import WalkState

_REVERSAL = 0.05  # the chance of reversing a whole route, which alters only the similarity
_OPENING = 0.1  # the chance that the first stop starts a new route, if a vehicle is spare
_ON_LONGEST = 0.4  # the chance of a seed on the longest route
_REWARD_STEP = 1.02  # the factor on the reward in each iteration
_plain_accept = original(accept)

Measures = tuple[float, float, int, int]
"""The longest duration, the sum of all, the normal legs kept, and the slot of the longest route."""


@kernel(effort=8, group=GROUP)
def walk(
    p: Problem, s: WalkState, o: Rebuild, ruin: Ruin, again: Recreate, most: int, work: int
) -> int:
    """Iterate until `most` iterations are done or `s.work` reaches `work`. Return the number."""
    for k in range(s.routes):
        s.kept_in[s.order[k]] = _count_kept(p, s, s.order[k])
    now, done = _measure(p, s), 0
    _, s.total_duration, s.kept, s.longest_route = now
    _save_if_best(s, now, s.absentees)
    while done < most and s.work < work and s.saved_count < s.most_saved:
        room = s.most_saved - s.saved_count  # an iteration saves one plan at most
        done += iterate(p, s, o, ruin, again, min(most - done, room), work)
    return done


@replaces(recall_count)
@inlined
def _every_absent_stop(s: WalkState) -> int:
    return s.absentees


@replaces(draw_seed)
@inlined
def _draw_seed(s: WalkState, o: Rebuild) -> int:
    """Return any stop, and often one of the longest route."""
    if s.absentees or not s.routes or uniform(s) >= _ON_LONGEST:
        return int(s.member[below(s, s.members)])
    seed = s.route[s.longest_route].head
    for _ in range(1 + below(s, s.route[s.longest_route].size)):
        seed = s.node[seed].next
    return int(seed)


@replaces(ruin_around)
@inlined
def _ruin(p: Problem, s: WalkState, ruin: Ruin, seed: int, budget: float) -> float:
    """Pool strings near the seed. Return the most that the plan's energy may be afterwards."""
    longest = s.route[s.longest_route].cost if s.routes else 0.0
    budget += _energy(s, (longest, s.total_duration, s.kept, s.longest_route))
    s.ceiling = longest * (1 - 0.1 * uniform(s) ** 2)
    s.work += s.routes
    if s.node[seed].route >= 0 and uniform(s) < _REVERSAL:
        head = s.route[s.node[seed].route].head
        reverse_between(p, s, head, s.node[head + 1].prev, NEVER)
        ruin.cuts = 0
        if uniform(s) < 0.5:
            return budget
    remove_strings(p, s, ruin, seed)
    rejoin(p, s, ruin, price_change(s) + uniform(s) * s.total_duration / s.members)
    return budget


@replaces(recreate)
@helper
def _recreate(p: Problem, s: WalkState, o: Recreate, ruin: Ruin, budget: float) -> bool:
    """Return whether the rules are kept, and more stops are served or the energy is in budget."""
    count, s.pooled, far_first = s.pooled, 0, uniform(s) < 0.3
    for k in range(count):
        at = k + below(s, count - k)
        for _ in range(3 if far_first else 0):
            other = k + below(s, count - k)
            at = other if p.remoteness[s.pool[other]] > p.remoteness[s.pool[at]] else at
        v, s.pool[at] = s.pool[at], s.pool[k]
        a = NOWHERE
        if k == 0 and uniform(s) < _OPENING:
            a = pricing.new_route_if_better(p, s, v, (NEVER, NOWHERE))
        if a == NOWHERE:
            a = pricing.best_place(p, s, ruin, v)
        if a != NOWHERE:
            place(p, s, v, a)
        elif s.pooled == s.absentees:
            return False
        else:
            s.pool[s.pooled] = v
            s.pooled += 1
    if not keeps_rules(s):
        return False
    new = _measure(p, s)
    _save_if_best(s, new, s.pooled)
    return s.pooled < s.absentees or _energy(s, new) <= budget


@inlined
def _energy(s: WalkState, plan: Measures) -> float:
    return plan[0] + s.total_weight * plan[1] - s.reward * plan[2]


@helper
def _count_kept(p: Problem, s: WalkState, r: int) -> int:
    kept, a = 0, s.route[r].head
    for _ in range(s.route[r].size + 1 if s.route[r].size else 0):
        b = s.node[a].next
        kept += pricing.is_normal_leg(p, s, s.node[a].site, s.node[b].site)
        a = b
    s.work += s.route[r].size >> 1
    return kept


@helper
def _measure(p: Problem, s: WalkState) -> Measures:
    longest, total, kept, slot = -1.0, 0.0, 0, 0
    for k in range(s.routes):
        r = s.order[k]
        duration = s.route[r].cost
        total += duration
        kept += _count_kept(p, s, r) if s.route_epoch[r] == s.epoch else s.kept_in[r]
        if duration > longest:
            longest, slot = duration, r
    return longest, total, kept, slot


@replaces(accept)
@inlined
def _accept(p: Problem, s: WalkState, recalled: int) -> None:
    for k in range(s.changed_routes):
        s.kept_in[s.changed_route[k]] = _count_kept(p, s, s.changed_route[k])
    _plain_accept(p, s, recalled)
    _, s.total_duration, s.kept, s.longest_route = _measure(p, s)


@replaces(press)
@inlined
def _adapt_reward(p: Problem, s: WalkState, o: Rebuild) -> None:
    reward = s.reward * _REWARD_STEP if s.kept < s.target else s.reward / _REWARD_STEP
    s.reward = min(max(reward, s.least_reward), s.most_reward)


@helper
def _save_if_best(s: WalkState, plan: Measures, absent: int) -> None:
    if absent:
        return
    cell = (s.routes - 1) * s.levels + s.level[plan[2]]
    if plan[0] > s.longest[cell] or (plan[0] == s.longest[cell] and plan[1] >= s.total[cell]):
        return
    if s.saved_at[cell] < 0:
        s.saved_at[cell] = s.saved_count
        s.saved_count += 1
    s.longest[cell], s.total[cell], at = plan[0], plan[1], s.saved_at[cell] * s.width
    for k in range(s.routes):
        route = s.route[s.order[k]]
        s.saved[at], v = -1 - route.vehicle_type, route.head
        for _ in range(route.size):
            at, v = at + 1, s.node[v].next
            s.saved[at] = v
        at += 1
    s.work += s.members
