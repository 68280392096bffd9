"""One iteration of ruin and recreate, and a batch of them under simulated annealing."""

import math

from routelab.solvers.core.bundle import Bundle, Floats, Ints
from routelab.solvers.core.edits import cut, new_route
from routelab.solvers.core.jit import helper, inlined, kernel
from routelab.solvers.core.journal import commit, keep_if_best, price_change, rollback
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.rules import load_price, opening_price
from routelab.solvers.core.state import NEVER, State, below, uniform
from routelab.solvers.moves.placing import (
    NOWHERE,
    anywhere,
    at_route_ends,
    consider,
    in_new_route,
    in_route,
    near_neighbours,
    place,
)
from routelab.solvers.moves.reconnect import change_kind, reverse_between, swap_tails

MOST_CUTS = 64


class Rebuild(Bundle):
    """The settings of a batch, its scratch space and its counts."""

    heat: float
    removed: float
    longest: float
    split: float
    blink: float
    reconnect: float
    opening: float
    least: int
    reach: float
    pressure: float
    x: Floats

    cuts: int
    cut: Ints
    recalled: int

    accepted: int
    unloaded: int
    punctual: int


@kernel(effort=10)
def anneal(p: Problem, s: State, o: Rebuild, iterations: int, work: int) -> int:
    """Run until `iterations` are done or `work` is spent. Return the number done."""
    done, work = 0, s.work + work
    while done < iterations and s.work < work:
        done += 1
        s.work += 100
        budget = -o.heat * math.log(1.0 - uniform(s))
        seed, freed = _recall(p, s, o)
        _ruin(p, s, o, seed)
        _reconnect(p, s, o, budget + freed)
        if _recreate(p, s, o, budget + freed):
            _accept(p, s, o)
        else:
            rollback(p, s)
        if o.pressure:
            for k in range(min(s.absentees, 20)):
                v = s.absent[k if s.absentees <= 20 else below(s, s.absentees)]
                s.absence_rate[v] += o.pressure * p.site[v].weight
        o.unloaded += s.over == 0
        o.punctual += s.late == 0
    return done


@inlined
def _accept(p: Problem, s: State, o: Rebuild) -> None:
    for _ in range(o.recalled):
        s.absentees -= 1
        s.missing -= p.site[s.absent[s.absentees]].weight
    for k in range(s.pooled):
        s.absent[s.absentees] = s.pool[k]
        s.absentees += 1
        s.missing += p.site[s.pool[k]].weight
    commit(s)
    keep_if_best(p, s)
    o.accepted += 1


@inlined
def _recall(p: Problem, s: State, o: Rebuild) -> tuple[int, float]:
    """Pool a few absent stops. Return the stop to ruin around, and the price of their absence."""
    seed, freed = s.member[below(s, s.members)], 0.0
    s.pooled = o.recalled = min(s.absentees, int(o.x[0]))
    for k in range(o.recalled):
        last = s.absentees - 1 - k
        at = below(s, last + 1)
        v = s.pool[k] = s.absent[at]
        s.absent[at], s.absent[last] = s.absent[last], v
        freed += s.absence_rate[v]
    if o.recalled and uniform(s) < o.x[1]:
        seed = s.pool[0]
    elif (s.over or s.late) and uniform(s) < o.x[2]:
        for _ in range(20):
            r = s.node[seed].route
            if r >= 0 and (s.route[r].over or s.route[r].late):
                break
            seed = s.member[below(s, s.members)]
    return seed, freed


@helper
def _ruin(p: Problem, s: State, o: Rebuild, seed: int) -> None:
    """Remove a string from each of a few routes near the seed."""
    longest = min(o.longest, (s.members - s.absentees) / max(1, s.routes))
    strings = min(MOST_CUTS, int(1 + uniform(s) * max(0.0, 4 * o.removed / (1 + longest) - 1)))
    o.cuts = 0
    near = p.near if uniform(s) < o.x[3] else p.close
    for rank in range(-1, p.width):
        v = seed if rank < 0 else near[seed * p.width + rank]
        r = s.node[v].route
        if r < 0:
            continue
        size = s.route[r].size
        if s.route_epoch[r] == s.epoch and (size < o.x[4] or uniform(s) > o.x[5]):
            continue
        take, kept = min(size, int(1 + uniform(s) * min(size, longest))), 0
        if 1 < take < size and uniform(s) < o.split:
            kept = 1
            while take + kept < size and uniform(s) > o.x[6]:
                kept += 1
        a = _string_start(p, s, v, take + kept)
        o.cut[o.cuts] = a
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
    fewest = length - 1 - ahead
    for _ in range(behind - fewest - below(s, behind - fewest + 1)):
        u = s.node[u].next
    return int(u)


@helper
def _reconnect(p: Problem, s: State, o: Rebuild, budget: float) -> None:
    """Now and then, join the loose ends in another way, or change a ruined route's vehicle."""
    if o.cuts == 0:
        return
    k = below(s, o.cuts)
    a, b = o.cut[k], o.cut[(k + 1 + below(s, o.cuts - 1)) % o.cuts]
    r, other = s.node[a].route, s.node[b].route
    if r < 0 or other < 0:
        return
    if p.kinds > 1 and uniform(s) < o.x[7]:
        kind, was = below(s, p.kinds), s.route[r].kind
        if s.route[r].size and kind != was:
            if s.spare[kind] == 0 or uniform(s) < o.x[8]:
                if s.route[other].kind != kind:
                    other = s.order[below(s, s.routes)]
                kind = s.route[other].kind
                change_kind(p, s, other, was)
            change_kind(p, s, r, kind)
    elif a != b and uniform(s) < o.reconnect:
        budget = (budget - price_change(s)) * o.x[9]
        if r == other:
            reverse_between(p, s, a, b, budget)
        elif s.route[r].size and s.route[other].size:
            crosswise = not p.timed and uniform(s) < 0.5
            if not swap_tails(p, s, a, b, crosswise, budget) and not p.timed:
                swap_tails(p, s, a, b, not crosswise, budget)
    elif uniform(s) < o.x[10] and s.routes < s.fleet and s.route[r].size:
        kind = below(s, p.kinds)
        if s.spare[kind] > 0:
            swap_tails(p, s, a, new_route(p, s, kind), False, NEVER)
    elif uniform(s) < o.x[11] and s.route[r].size > 1:
        head = s.route[r].head
        reverse_between(
            p,
            s,
            head if uniform(s) < 0.66 else a,
            s.node[head + 1].prev if uniform(s) < 0.66 else a,
            NEVER,
        )


@helper
def _sort_pool(p: Problem, s: State) -> None:
    rule = uniform(s) * (17 if p.timed else 11)
    for k in range(s.pooled):
        v = s.pool[k]
        site = p.site[v]
        if rule < 4:
            key = uniform(s)
        elif rule < 8:
            key = -site.demand * (1 + 0.01 * uniform(s)) - uniform(s)
        elif rule < 11:
            key = -p.remoteness[v] if rule < 10 else p.remoteness[v]
        else:
            key = float(
                site.closes - site.opens if rule < 13 else site.opens if rule < 15 else -site.closes
            ) + uniform(s)
        while k and s.key[k - 1] > key:
            s.key[k], s.pool[k] = s.key[k - 1], s.pool[k - 1]
            k -= 1
        s.key[k], s.pool[k] = key, v


@helper
def _recreate(p: Problem, s: State, o: Rebuild, budget: float) -> bool:
    """Insert the pooled stops. Return False as soon as the price has risen by `budget`."""
    slack = budget - price_change(s)
    if slack <= 0 and not p.rich:
        return False
    _sort_pool(p, s)
    count, s.pooled = s.pooled, 0
    share = o.x[12] * slack / max(1, count) if o.recalled == 0 else 0.0
    for k in range(count):
        v = s.pool[k]
        room = slack - share * (count - 1 - k) if slack > -NEVER else NEVER
        best = min(room, s.absence_rate[v]), NOWHERE
        if k == 0 and s.routes < s.fleet and uniform(s) < o.opening:
            kind = below(s, p.kinds)
            if s.spare[kind] > 0:
                price = opening_price(p, s, v, kind, best[0])
                if price < best[0]:
                    best = price, s.route[kind].head
        if best[1] == NOWHERE:
            best = near_neighbours(p, s, v, o.least, o.reach, NOWHERE, o.blink, best)
            for c in range(o.cuts):
                r = s.node[o.cut[c]].route
                if r >= 0 and s.route[r].size:
                    best = consider(p, s, v, o.cut[c], load_price(p, s, v, r), o.blink, best)
            for c in range(s.changed_routes):
                r = s.changed_route[c]
                if s.route[r].size and s.route[r].size < o.x[13]:
                    best = in_route(p, s, v, r, o.blink, best)
                else:
                    best = at_route_ends(p, s, v, r, o.blink, best)
            if uniform(s) * s.routes < o.x[14]:
                for c in range(s.routes):
                    best = at_route_ends(p, s, v, s.order[c], o.blink, best)
            best = in_new_route(p, s, v, best)
            if best[1] == NOWHERE and o.recalled and uniform(s) * s.members < o.x[15]:
                best = anywhere(p, s, v, NOWHERE, best)
        if best[1] != NOWHERE:
            place(p, s, v, best[1])
            slack = slack - best[0] if slack > -NEVER else budget - price_change(s)
        elif s.absence_rate[v] < slack:
            slack -= s.absence_rate[v]
            budget -= s.absence_rate[v]
            s.pool[s.pooled] = v
            s.pooled += 1
        else:
            return False
    return slack > 0
