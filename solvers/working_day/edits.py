"""Edit walked routes. An edit moves links and reloads, and a walk then gives the figures."""

from typing import Any

from routelab.solvers.core.edits import cut, gather, rewrite
from routelab.solvers.core.journal import (
    keep_if_best,
    mark_stale,
    note_node,
    note_route,
    rollback,
    set_in_use,
)
from routelab.solvers.core.problem import ENDLESS
from routelab.solvers.core.state import UNROUTED, below, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.replacing import original, replaces
from routelab.solvers.moves.reconnect import separable
from routelab.solvers.moves.ruin import Ruin, rejoin, remove_strings, ruin_around
from routelab.solvers.rules.day import NONE, DayProblem, WalkedState
from routelab.solvers.rules.own_legs import start_site
from routelab.solvers.rules.summaries import summarise
from routelab.solvers.rules.trips import nearest_reload, reloads_at
from routelab.solvers.rules.walk import UNBOUNDED, walk
from routelab.solvers.working_day.choosing import offer_declined
from routelab.solvers.working_day.trip_moves import change_reload, exchange_trips, price_of_route

_note_links, _restore_links = original(note_node), original(rollback)
_keep_links = original(keep_if_best)
_NEW_RELOAD, _TRIP_EXCHANGE = 0.1, 1.0  # chances, relative to that of rejoining two ends


@replaces(ruin_around)
@inlined
def _ruin_whole_jobs(p: DayProblem, s: WalkedState, o: Ruin, seed: int, budget: float) -> float:
    """Pool strings and the other ends of their jobs. In the pool, a pickup stands for its job."""
    remove_strings(p, s, o, seed)
    for k in range(s.pooled):
        partner = p.call[s.pool[k]].partner
        if partner != NONE and s.node[partner].route != UNROUTED:
            cut(p, s, s.node[partner].prev, 1)
    count, s.pooled = s.pooled, 0
    for k in range(count):
        v = s.pool[s.pooled] = s.pool[k]
        s.pooled += p.call[v].partner == NONE or p.call[v].picks_up
    if o.cuts and uniform(s) < _NEW_RELOAD * o.rejoin:
        change_reload(p, s, o.cut[below(s, o.cuts)])
    for k in range(s.changed_routes):
        route = s.route[s.changed_route[k]]
        size = gather(p, s, s.node[route.head].next, UNROUTED, 0)
        before = price_of_route(s, route)
        if walk(p, s, route.vehicle_type, 0, size, before) >= before:  # seldom, with fewer stops
            walk(p, s, route.vehicle_type, 0, size, UNBOUNDED)
        adopt(route, s.walked[0])
        summarise(p, s, s.changed_route[k])
    budget += offer_declined(p, s, seed)
    if o.cuts and p.reloads and uniform(s) < _TRIP_EXCHANGE * o.rejoin:
        exchange_trips(p, s, o.cut[below(s, o.cuts)])
    else:
        rejoin(p, s, o, budget)
    return budget


@replaces(separable)
@inlined
def _has_no_job_on_board(s: WalkedState, a: int) -> bool:
    return bool(s.route[s.node[a].route].size == 0 or s.summary[a].jobs == 0)


@replaces(cut)
@helper
def _cut_links(p: DayProblem, s: WalkedState, a: int, count: int) -> None:
    """The route's figures are left as they were. A reload among the stops stays in the gap."""
    r, b, depot = s.node[a].route, s.node[a].next, NONE
    note_route(s, r)
    note_node(s, a)
    for _ in range(count):
        note_node(s, b)
        depot = depot if s.reload[b] == NONE else s.reload[b]
        s.pool[s.pooled] = b
        s.pooled += 1
        s.node[b].route, s.reload[b] = UNROUTED, NONE
        b = s.node[b].next
    note_node(s, b)
    s.node[a].next, s.node[b].prev = b, a
    depot = depot if s.reload[b] == NONE else s.reload[b]
    s.reload[b] = depot if max(a, b) < p.nowhere else NONE
    s.route[r].size -= count
    s.summarised[r] = False
    if s.route[r].size == 0:
        set_in_use(s, r, False)


@replaces(rewrite)
@helper
def _rewrite_and_walk(
    p: DayProblem, s: WalkedState, r: int, vehicle_type: int, low: int, high: int
) -> None:
    """A reload that the vehicle cannot make moves to one of its own depots, or is dropped."""
    route = s.route[r]
    note_route(s, r)
    if route.size:
        set_in_use(s, r, False)
    route.vehicle_type, route.size = vehicle_type, high - low
    route.rate, route.room = p.vehicle_type[vehicle_type].rate, ENDLESS
    if route.size:
        set_in_use(s, r, True)
    a, tail = route.head, route.head + 1
    note_node(s, a)
    note_node(s, tail)
    s.node[a].site, s.node[tail].site = (
        start_site(p, vehicle_type),
        p.vehicle_type[vehicle_type].end,
    )
    for at in range(low, high + 1):
        b = s.line[at] if at < high else tail
        note_node(s, b)
        s.node[a].next, s.node[b].prev, s.node[b].route = b, a, r
        if at == low:
            s.reload[b] = NONE
        elif s.reload[b] != NONE and not reloads_at(p, vehicle_type, s.reload[b]):
            s.reload[b] = nearest_reload(p, vehicle_type, a, b)
        a = b
    walk(p, s, vehicle_type, low, high, UNBOUNDED)
    adopt(route, s.walked[0])
    s.summarised[r] = False


@helper
def link(s: WalkedState, v: int, a: int, reload_before: int, reload_behind: int) -> None:
    """Put stop v after node a, with these reloads on its two sides. No figure changes."""
    r, b = s.node[a].route, s.node[a].next
    note_route(s, r)
    note_node(s, a)
    note_node(s, v)
    note_node(s, b)
    if s.route[r].size == 0:
        set_in_use(s, r, True)
    s.route[r].size += 1
    s.node[v].prev, s.node[v].next, s.node[v].route = a, b, r
    s.node[a].next = s.node[b].prev = v
    s.reload[v], s.reload[b], s.summarised[r] = reload_before, reload_behind, False


@inlined
def adopt(route: Any, walked: Any) -> None:
    """Give a route the figures of a walk."""
    route.cost, route.length, route.barred = walked.cost, walked.length, walked.barred
    route.duration, route.waiting = walked.duration, walked.waiting
    route.excess_load, route.time_violation = walked.excess_load, walked.time_violation


@replaces(note_node)
@inlined
def _note_with_reload(s: WalkedState, v: int) -> None:
    if s.node_epoch[v] != s.epoch:
        s.old_reload[s.changed_nodes] = s.reload[v]
        mark_stale(s, v)
        _note_links(s, v)


@replaces(rollback)
@helper
def _rollback_with_reloads(p: DayProblem, s: WalkedState) -> None:
    for k in range(s.changed_nodes):
        s.reload[s.changed_node[k]] = s.old_reload[k]
    for k in range(s.changed_routes):
        s.summarised[s.changed_route[k]] = False
    _restore_links(p, s)


@replaces(keep_if_best)
@helper
def _keep_with_reloads(p: DayProblem, s: WalkedState) -> bool:
    stale = s.stale_nodes
    is_best = _keep_links(p, s)
    for k in range(stale if is_best else 0):
        s.best_reload[s.stale_node[k]] = s.reload[s.stale_node[k]]
    return is_best
