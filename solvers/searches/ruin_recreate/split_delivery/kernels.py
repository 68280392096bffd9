"""Ruin and recreate on visits that handle parts of orders."""

import math

from routelab.solvers.core.problem import PRODUCT, VEHICLES, Problem
from routelab.solvers.core.state import State, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle
from routelab.solvers.searches.ruin_recreate.split_delivery.covering import cover
from routelab.solvers.searches.ruin_recreate.split_delivery.visits import (
    NONE,
    Visits,
    commit,
    read_in,
    refresh,
    rollback,
    touch,
    unlink,
    write_out,
)

GROUP = __name__
_RECALLED = 3  # absent stops that one iteration tries to serve
_ALL_PARTS, _NEW_TYPE = 0.3, 0.1  # chances: that a stop loses its other visits too, and of a change
_ALWAYS_KEPT_UP_TO = 1_000  # visits; a larger plan is copied as the best once a batch


class Settings(Bundle):
    """The settings of a batch. A `State` lends its random numbers."""

    temperature: float
    pressure: float  # what each iteration adds to the price of a stop that is still absent
    removed: float
    longest: float
    blink: float
    route_rate: float
    visit_rate: float  # tiny: it keeps an order whole where splitting gains nothing
    budget: float  # left by the last iteration: the most that its plan could be worth
    accepted: int  # and whether it was kept


@kernel(effort=1, group=GROUP)
def load(p: Problem, t: Visits, entries: int) -> None:
    """Replace the routes by those of `journal[:entries]`."""
    while t.routes:
        r = t.slot[0]
        while t.route[r].size:
            unlink(t, t.node[2 * r].next)
        t.route[r].cost = 0.0
    t.cost = 0.0
    for vehicle_type in range(p.type_count):
        refresh(p, t, vehicle_type)
    read_in(p, t, t.journal, entries)
    commit(t)


@kernel(effort=0.2, group=GROUP)
def export(t: Visits) -> int:
    """Copy the routes to the journal, and return the number of entries."""
    at = 0
    for k in range(t.routes):
        at = write_out(t, t.slot[k], t.journal, at)
    return at


@kernel(effort=5, group=GROUP)
def rebuild(p: Problem, s: State, t: Visits, o: Settings, most: int, work: int) -> int:
    """Iterate until `most` iterations are done or `t.work` reaches `work`. Return the number.

    At an infinite heat nothing is ruined, and an iteration only tries to serve an absent stop.
    """
    done, filling = 0, o.temperature == math.inf
    while done < most and t.work < work:
        done += 1
        t.work += 60
        recalled = t.pooled = min(t.absentees, 1 if filling else _RECALLED)
        budget = math.inf if filling else _value(t, o) - o.temperature * math.log(1.0 - uniform(s))
        o.budget = budget
        for k in range(recalled):
            last = t.absentees - 1 - k
            at = below(s, last + 1)
            v = t.pool[k] = t.absent[at]
            t.absent[at], t.absent[last] = t.absent[last], v
            budget += t.order[v].price
        if not filling:
            seed = t.pool[0] if recalled and uniform(s) < 0.5 else t.member[below(s, t.members)]
            _ruin(p, s, t, o, seed)
        failures = _recreate(p, s, t, o, budget, recalled)
        o.accepted = int(failures != NONE)
        if failures == NONE:
            rollback(p, t)
        else:
            _accept(p, t, recalled, failures)
            if t.visits <= _ALWAYS_KEPT_UP_TO:
                _keep_if_best(p, t, o)
        for k in range(min(t.absentees, 20) if o.pressure else 0):
            v = t.absent[k if t.absentees <= 20 else below(s, t.absentees)]
            t.order[v].price += o.pressure * p.site[v].weight
    _keep_if_best(p, t, o)
    return done


@inlined
def _value(t: Visits, o: Settings) -> float:
    return t.cost + t.routes * o.route_rate + t.visits * o.visit_rate


@helper
def _ruin(p: Problem, s: State, t: Visits, o: Settings, seed: int) -> None:
    """Cut a string out of each of the first few routes that are met, going out from the seed."""
    longest = min(o.longest, t.visits / max(1, t.routes))
    strings = int(1 + uniform(s) * max(0.0, 4 * o.removed / (1 + longest) - 1))
    nearby = p.near if uniform(s) < 0.5 else p.close
    for rank in range(-1, p.width):
        u = t.order[seed if rank < 0 else nearby[seed * p.width + rank]].visit
        while u != NONE and t.touched < strings:
            r, twin = t.node[u].route, t.node[u].twin
            if t.route[r].epoch != t.epoch:
                size = t.route[r].size
                _cut(s, t, u, min(size, int(1 + uniform(s) * min(size, longest + 1))))
            u = twin
        if t.touched >= strings:
            break
    if uniform(s) < _ALL_PARTS:
        for k in range(t.pooled):
            _withdraw(t, t.pool[k])
    if p.type_count > 1 and t.touched and uniform(s) < _NEW_TYPE:
        _change_type(p, t, t.touched_route[below(s, t.touched)], below(s, p.type_count))
    for k in range(t.touched):
        refresh(p, t, t.touched_route[k])


@inlined
def _cut(s: State, t: Visits, u: int, count: int) -> None:
    """Pool `count` visits in a row, of which u is one."""
    r = t.node[u].route
    touch(t, r)
    for _ in range(count):
        node = t.node[u]
        if t.order[node.site].left == 0:
            t.pool[t.pooled] = node.site
            t.pooled += 1
        onward = node.prev == 2 * r or (node.next != 2 * r + 1 and uniform(s) < 0.5)
        unlink(t, u)
        u = node.next if onward else node.prev


@helper
def _withdraw(t: Visits, v: int) -> None:
    """Take out every visit to stop v. The routes are not refreshed."""
    while t.order[v].visit != NONE:
        touch(t, t.node[t.order[v].visit].route)
        unlink(t, t.order[v].visit)


@inlined
def _change_type(p: Problem, t: Visits, r: int, vehicle_type: int) -> None:
    route, u = t.route[r], t.node[2 * r].next
    while u != 2 * r + 1 and t.suits[t.node[u].site * p.type_count + vehicle_type]:
        u = t.node[u].next
    if route.size and u == 2 * r + 1 and t.spare[vehicle_type] > 0:
        t.spare[route.vehicle_type] += 1
        t.spare[vehicle_type] -= 1
        route.vehicle_type = vehicle_type


@helper
def _recreate(p: Problem, s: State, t: Visits, o: Settings, budget: float, recalled: int) -> int:
    """Return the number of stops in `failed`, or NONE if the plan is dearer than `budget`."""
    _sort_pool(p, s, t, recalled if uniform(s) < 0.5 else 0)
    failures, terms = 0, (o.route_rate, o.visit_rate, o.blink)
    for k in range(t.pooled):
        v, slack = t.pool[k], budget - _value(t, o)
        if not cover(p, s, t, v, terms, math.inf if t.order[v].price < slack else slack):
            if t.order[v].price >= slack:
                return NONE
            budget -= t.order[v].price
            t.failed[failures] = v
            failures += 1
            if t.order[v].visit != NONE:
                _withdraw(t, v)
                for at in range(t.touched):
                    refresh(p, t, t.touched_route[at])
    for k in range(t.touched):
        if t.route[t.touched_route[k]].broken:
            return NONE
    return failures if _value(t, o) < budget else NONE


@inlined
def _sort_pool(p: Problem, s: State, t: Visits, first: int) -> None:
    """Order `pool[first:]` at random, by size, or by distance from the depot."""
    rule = uniform(s) * 11
    for k in range(first, t.pooled):
        v, at, key = t.pool[k], k, uniform(s)
        if 3 <= rule < 6:
            key = -t.order[v].left * (1 + 0.1 * key) * (t.delivery[v * t.loads] if t.loads else 1)
        elif rule >= 6:
            key += -p.remoteness[v] if rule < 10 else p.remoteness[v]
        while at > first and t.key[at - 1] > key:
            t.key[at], t.pool[at] = t.key[at - 1], t.pool[at - 1]
            at -= 1
        t.key[at], t.pool[at] = key, v


@inlined
def _accept(p: Problem, t: Visits, recalled: int, failures: int) -> None:
    for _ in range(recalled):
        t.absentees -= 1
        t.missing -= p.site[t.absent[t.absentees]].weight
    for k in range(failures):
        t.absent[t.absentees] = t.failed[k]
        t.absentees += 1
        t.missing += p.site[t.failed[k]].weight
    commit(t)


@helper
def _keep_if_best(p: Problem, t: Visits, o: Settings) -> None:
    cost = t.cost + t.visits * o.visit_rate
    new, old = cost, t.best_cost
    if p.objective == PRODUCT:
        new, old = new * t.routes, old * t.best_routes
    elif p.objective == VEHICLES and t.routes != t.best_routes:
        new, old = float(t.routes), float(t.best_routes)
    if t.missing < t.best_missing or (t.missing == t.best_missing and new < old * (1 - 1e-12)):
        t.best_missing, t.best_routes, t.best_cost, t.best_entries = t.missing, t.routes, cost, 0
        for k in range(t.routes):
            t.best_entries = write_out(t, t.slot[k], t.best, t.best_entries)
        t.work += t.visits
