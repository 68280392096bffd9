"""A state in which a stop may have several visits, each for some pieces of its order.

The visits are further nodes, after the routes' ends. A stop's own node is in no route: it has the
pieces that no visit handles, and leads the list of its visits. Links, times, limits and the journal
are those of `core`. Only loads are measured here, since a piece need not be a whole number.
"""

from typing import Annotated, Any

import numpy as np

from routelab.solvers.core.edits import cut, rewrite
from routelab.solvers.core.journal import keep_if_best, mark_stale, note_node, note_route, rollback
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NODE, State, is_stop, site_of
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Floats, Ints, record
from routelab.solvers.jit.replacing import original, replaces
from routelab.solvers.moves.placing import place
from routelab.solvers.rules.routes import settle

NONE = -1
_plain_cut, _plain_rewrite = original(cut), original(rewrite)
_plain_rollback, _plain_keep_if_best = original(rollback), original(keep_if_best)

# twin: the stop's next visit, or the next free node.
VISIT = np.dtype(NODE.descr + record("pieces twin").descr, align=True)
# total, least: pieces in the order and in a part. most: in the largest vehicle that suits it.
ORDER = record("total least most")
# A place for a part: after `node`, or at it if that is a visit to the same stop.
OFFER = record("node room uses", "price noise")
PART = record("site pieces")
CHOSEN = record("offer pieces")


class SplitState(State):
    """One thread's plan in parts. Loads are in the user's own numbers."""

    node: Annotated[Any, VISIT]
    old_node: Annotated[Any, VISIT]
    best_part: Annotated[Any, PART]  # [node]: what it is in the best plan
    first_visit: int  # the lowest such node
    visits: int
    free: int  # the first node that is not in use
    old_visits: int  # both as they were when the epoch began
    old_free: int
    visit_rate: float  # in a route's cost. Tiny: it keeps an order whole where parts gain nothing

    orders: Annotated[Any, ORDER]
    loads: int
    pickups: int  # whether any order has one
    delivery: Floats  # of one piece: [site * loads + load]
    pickup: Floats
    capacity: Floats  # [vehicle_type * loads + load]
    most_stops: Ints  # for each vehicle type
    suits: Ints  # [site * type_count + vehicle_type]
    ahead: Floats  # [node * loads + load]: the least room up to and on the leg that leaves a node
    rest: Floats  # and from that leg on. Without pickups, only the heads' `ahead` is kept.

    offers: int
    offer: Annotated[Any, OFFER]
    chosen: Annotated[Any, CHOSEN]
    seen: Ints  # for each slot, the last `look` that took it in
    look: int

    filling: int  # if so, nothing is ruined, and an iteration only tries to serve an absent stop
    recalled: int  # the absent stops with which the last iteration's pool began
    threshold: float  # the rise in price that it would accept
    taken: int  # the stops in its pool after the ruin
    taken_stop: Ints


@replaces(is_stop)
@inlined
def _is_stop(p: Problem, s: SplitState, v: int) -> bool:
    return v >= s.first_visit or v < p.nowhere


@replaces(site_of)
@inlined
def _site_of(s: SplitState, v: int) -> int:
    return int(s.node[v].site)


@helper
def new_visit(s: SplitState, v: int, pieces: int) -> int:
    """Return a visit for some pieces of stop v, in no route yet. A node must be free."""
    u = s.free
    note_node(s, u)
    note_node(s, v)
    node, stop = s.node[u], s.node[v]
    s.free, node.twin, stop.twin = node.twin, stop.twin, u
    node.site, node.pieces = v, 0
    s.visits += 1
    _hand_over(s, u, pieces)
    return u


@helper
def add_part(p: Problem, s: SplitState, v: int, pieces: int, a: int) -> None:
    """Serve pieces of stop v after node a, or at it if that is a visit to v."""
    if s.node[a].site == v:
        note_route(s, s.node[a].route)
        _hand_over(s, a, pieces)
        _weigh(p, s, s.node[a].route)
    elif s.free != NONE:
        u = new_visit(s, v, pieces)
        place(p, s, u, a)
        _weigh(p, s, s.node[u].route)


@inlined
def _hand_over(s: SplitState, u: int, pieces: int) -> None:
    """Move pieces from a stop's own node to its visit u."""
    note_node(s, u)
    note_node(s, s.node[u].site)
    mark_stale(s, u)
    s.node[u].pieces += pieces
    s.node[s.node[u].site].pieces -= pieces


@replaces(cut)
@helper
def _cut(p: Problem, s: SplitState, a: int, count: int) -> None:
    """Free the `count` visits that follow node a, and pool each stop that was served in full."""
    first = s.pooled
    _plain_cut(p, s, a, count)
    s.pooled = first
    for k in range(first, first + count):
        u = s.pool[k]
        node = s.node[u]
        elder = node.site
        if s.node[elder].pieces == 0:
            s.pool[s.pooled] = elder
            s.pooled += 1
        _hand_over(s, u, -node.pieces)
        while s.node[elder].twin != u:
            elder = s.node[elder].twin
        note_node(s, elder)
        s.node[elder].twin, node.twin, s.free = node.twin, s.free, u
    s.visits -= count
    _weigh(p, s, s.node[a].route)


@helper
def withdraw(p: Problem, s: SplitState, v: int) -> None:
    """Take out every visit to stop v, which must have pieces left."""
    while s.node[v].twin != NONE:
        _cut(p, s, s.node[s.node[v].twin].prev, 1)


@replaces(rewrite)
@inlined
def _rewrite(p: Problem, s: SplitState, r: int, vehicle_type: int, low: int, high: int) -> None:
    _plain_rewrite(p, s, r, vehicle_type, low, high)
    _weigh(p, s, r)


@replaces(rollback)
@helper
def _rollback(p: Problem, s: SplitState) -> None:
    changed, s.free, s.visits = s.changed_routes, s.old_free, s.old_visits
    _plain_rollback(p, s)
    for k in range(changed):
        if s.route[s.changed_route[k]].size:
            _weigh(p, s, s.changed_route[k])


@replaces(keep_if_best)
@helper
def _keep_if_best(p: Problem, s: SplitState) -> bool:
    stale, kept = s.stale_nodes, _plain_keep_if_best(p, s)
    for k in range(stale if kept else 0):
        node, part = s.node[s.stale_node[k]], s.best_part[s.stale_node[k]]
        part.site, part.pieces = node.site, node.pieces
    return kept


@helper
def _weigh(p: Problem, s: SplitState, r: int) -> None:
    """Bring route r's loads and cost up to date after an edit. Any overload counts as 1."""
    route = s.route[r]
    over = route.size > s.most_stops[route.vehicle_type]
    for load in range(s.loads):
        over |= _fill_room(s, r, load) < -1e-10 * s.capacity[route.vehicle_type * s.loads + load]
    route.room = -int(over)
    settle(p, route)
    route.cost += route.size * s.visit_rate
    s.work += 4 + route.size * s.loads


@inlined
def _fill_room(s: SplitState, r: int, load: int) -> float:
    """Return the least room on the route."""
    head = s.route[r].head
    room, u = s.capacity[s.route[r].vehicle_type * s.loads + load], s.node[head].next
    while u != head + 1:
        room -= s.node[u].pieces * s.delivery[s.node[u].site * s.loads + load]
        u = s.node[u].next
    s.ahead[head * s.loads + load] = least = room
    if s.pickups:
        u = s.node[head].next
        while u != head + 1:
            room += _freed(s, u, load)
            s.ahead[u * s.loads + load] = least = min(least, room)
            u = s.node[u].next
        least, u = room, s.node[u].prev
        while u != head:
            s.rest[u * s.loads + load] = least
            room -= _freed(s, u, load)
            least, u = min(least, room), s.node[u].prev
        s.rest[u * s.loads + load] = least
    return float(least)


@inlined
def _freed(s: SplitState, u: int, load: int) -> float:
    at = s.node[u].site * s.loads + load
    return float(s.node[u].pieces * (s.delivery[at] - s.pickup[at]))
