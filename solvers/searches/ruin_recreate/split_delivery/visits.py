"""Routes in which a stop may have several visits, each for some pieces of its order.

Slot r has the nodes 2r and 2r + 1 as its ends, and the visits follow all those. The first
`type_count` slots stay empty: a new route is priced on them. No committed route breaks a rule.
"""

from typing import Annotated, Any

from routelab.solvers.core.problem import FORBIDDEN, Problem, distance, drive
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bundle, Floats, Ints, record
from routelab.solvers.rules.routes import Segment, duration_of, join

NONE = -1

# twin: the stop's next visit, or the next free node. The rest is as in `core.state`.
VISIT = record("prev next route site pieces twin step drive leave latest")
TRIP = record("vehicle_type size length duration broken epoch rank", "cost")
# total, least: pieces in the order and in a part. most: in the largest vehicle that suits it.
# left: pieces that no visit handles. visit: the first of its visits. price: of leaving it out.
ORDER = record("total least most left visit", "price")
# A place for a part: after `node`, or at it if that is a visit to the same stop.
OFFER = record("node room uses", "price noise")
# A route's kind or a visit's site, and its size or pieces. A visit's `slot` is NONE.
ENTRY = record("slot what count")


class Visits(Bundle):
    """One thread's plan. Loads are in the user's own numbers."""

    loads: int
    pickups: int  # whether any order has one
    delivery: Floats  # of one piece: [site * loads + load]
    pickup: Floats
    capacity: Floats  # [kind * loads + load]
    most_stops: Ints  # for each kind
    suits: Ints  # [site * kinds + kind]

    order: Annotated[Any, ORDER]
    node: Annotated[Any, VISIT]
    route: Annotated[Any, TRIP]
    ahead: Floats  # [node * loads + load]: the least room up to and on the leg that leaves a node
    rest: Floats  # and from that leg on. Without pickups, only the heads' `ahead` is kept.
    span: Ints  # [node * 8]: the segments up to a node and from it on, if the problem is `lasting`
    slots: int
    slot: Ints  # those in use, and then the free ones
    routes: int
    visits: int
    free: int  # the first node that is not in use
    spare: Ints
    fleet: int
    cost: float

    members: int
    member: Ints
    absentees: int
    absent: Ints
    missing: int
    pooled: int
    pool: Ints  # the stops that have pieces left
    failed: Ints
    key: Floats
    offers: int
    offer: Annotated[Any, OFFER]
    chosen: Annotated[Any, ENTRY]
    seen: Ints  # for each slot, the last `look` that took it in
    look: int

    epoch: int
    touched: int
    touched_route: Ints
    saved: int
    journal: Annotated[Any, ENTRY]  # the touched routes as they were
    best: Annotated[Any, ENTRY]
    best_entries: int
    best_missing: int
    best_routes: int
    best_cost: float
    work: int


@helper
def write_out(t: Visits, r: int, entries: Any, at: int) -> int:
    """Copy route r to `entries[at:]`, and return where it ends."""
    entries[at].slot, entries[at].what, entries[at].count = (
        r,
        t.route[r].vehicle_type,
        t.route[r].size,
    )
    u = t.node[2 * r].next
    for k in range(at + 1, at + 1 + t.route[r].size):
        entry, node = entries[k], t.node[u]
        entry.slot, entry.what, entry.count = NONE, node.site, node.pieces
        u = t.node[u].next
    return int(at + 1 + t.route[r].size)


@helper
def read_in(p: Problem, t: Visits, entries: Any, end: int) -> None:
    """Make the routes of `entries[:end]`. Their slots must be empty."""
    at = 0
    while at < end:
        r, size = entries[at].slot, entries[at].count
        t.route[r].vehicle_type, a = entries[at].what, 2 * r
        for k in range(at + 1, at + 1 + size):
            a = link(t, entries[k].what, entries[k].count, a)
        refresh(p, t, r)
        at += 1 + size


@inlined
def touch(t: Visits, r: int) -> None:
    """Call this before a route is changed."""
    if t.route[r].epoch != t.epoch:
        t.route[r].epoch, t.touched_route[t.touched] = t.epoch, r
        t.touched += 1
        t.saved = write_out(t, r, t.journal, t.saved)


@inlined
def commit(t: Visits) -> None:
    """Keep the changes."""
    t.epoch += 1
    t.touched = t.saved = 0


@helper
def rollback(p: Problem, t: Visits) -> None:
    """Undo the changes."""
    for k in range(t.touched):
        r = t.touched_route[k]
        while t.route[r].size:
            unlink(t, t.node[2 * r].next)
    read_in(p, t, t.journal, t.saved)
    commit(t)


@helper
def link(t: Visits, v: int, pieces: int, a: int) -> int:
    """Put a visit to stop v after node a, and return it. A node must be free."""
    u, before, order = t.free, t.node[a], t.order[v]
    node, r = t.node[u], before.route
    t.free, node.twin, order.visit = node.twin, order.visit, u
    node.prev, node.next, node.route, node.site, node.pieces = a, before.next, r, v, pieces
    t.node[before.next].prev = u
    before.next = u
    order.left -= pieces
    if t.route[r].size == 0:
        _set_in_use(t, r, True)
    t.route[r].size += 1
    t.visits += 1
    return u


@helper
def unlink(t: Visits, u: int) -> None:
    """Take a visit out of its route."""
    node = t.node[u]
    order, r = t.order[node.site], node.route
    t.node[node.prev].next, t.node[node.next].prev = node.next, node.prev
    if order.visit == u:
        order.visit = node.twin
    else:
        elder = order.visit
        while t.node[elder].twin != u:
            elder = t.node[elder].twin
        t.node[elder].twin = node.twin
    node.twin, t.free = t.free, u
    order.left += node.pieces
    t.route[r].size -= 1
    t.visits -= 1
    if t.route[r].size == 0:
        _set_in_use(t, r, False)


@inlined
def _set_in_use(t: Visits, r: int, in_use: bool) -> None:
    route, border = t.route[r], t.routes if in_use else t.routes - 1
    other = t.slot[border]
    t.slot[route.rank], t.route[other].rank = other, route.rank
    t.slot[border], route.rank = r, border
    t.routes += 1 if in_use else -1
    t.spare[route.vehicle_type] -= 1 if in_use else -1


@helper
def refresh(p: Problem, t: Visits, r: int) -> None:
    """Recompute all that follows from a route's visits and its kind."""
    route, a, tail = t.route[r], 2 * r, 2 * r + 1
    vehicle_type = p.vehicle_type[route.vehicle_type]
    t.node[a].site, t.node[tail].site = vehicle_type.start, vehicle_type.end
    t.node[a].leave, t.node[tail].latest = vehicle_type.opens, vehicle_type.due
    t.node[a].step = t.node[a].drive = length = 0
    broken = route.size > t.most_stops[route.vehicle_type]
    while a != tail and route.size:
        before = t.node[a]
        a, node = before.next, t.node[before.next]
        before.step = distance(p, before.site, node.site)
        before.drive = drive(p, before.site, node.site, before.step)
        length += before.step
        arrival, site = before.leave + before.drive, p.site[node.site]
        broken |= before.step == FORBIDDEN or arrival > (
            vehicle_type.due if a == tail else site.closes
        )
        node.leave = max(arrival, site.opens) + site.service
    u = t.node[tail].prev
    while p.timed and u != 2 * r:
        node, site = t.node[u], p.site[t.node[u].site]
        node.latest = min(site.closes, t.node[node.next].latest - node.drive - site.service)
        u = node.prev
    route.length, route.duration = length, _fill_spans(p, t, r) if p.lasting else 0
    broken |= length > vehicle_type.max_distance or route.duration > vehicle_type.max_duration
    for load in range(t.loads):
        broken |= _fill_room(t, r, load) < -1e-10 * t.capacity[route.vehicle_type * t.loads + load]
    cost = (
        vehicle_type.fixed + vehicle_type.rate * length + vehicle_type.time_rate * route.duration
        if route.size
        else 0.0
    )
    t.cost += cost - route.cost
    route.cost, route.broken = cost, broken
    t.work += 4 + route.size * (2 + t.loads + 2 * p.lasting)


@inlined
def _fill_room(t: Visits, r: int, load: int) -> float:
    """Return the least room on the route."""
    room, u = t.capacity[t.route[r].vehicle_type * t.loads + load], t.node[2 * r].next
    while u != 2 * r + 1:
        room -= t.node[u].pieces * t.delivery[t.node[u].site * t.loads + load]
        u = t.node[u].next
    t.ahead[2 * r * t.loads + load] = least = room
    if t.pickups:
        u = t.node[2 * r].next
        while u != 2 * r + 1:
            room += _freed(t, u, load)
            t.ahead[u * t.loads + load] = least = min(least, room)
            u = t.node[u].next
        least, u = room, t.node[u].prev
        while u != 2 * r:
            t.rest[u * t.loads + load] = least
            room -= _freed(t, u, load)
            least, u = min(least, room), t.node[u].prev
        t.rest[u * t.loads + load] = least
    return float(least)


@inlined
def _freed(t: Visits, u: int, load: int) -> float:
    at = t.node[u].site * t.loads + load
    return float(t.node[u].pieces * (t.delivery[at] - t.pickup[at]))


@inlined
def alone(p: Problem, v: int) -> Segment:
    """Return the segment of one visit to stop v."""
    return p.site[v].service, 0, p.site[v].opens, p.site[v].closes


@inlined
def segment(t: Visits, at: int) -> Segment:
    """Return the segment that begins at `span[at]`."""
    return t.span[at], t.span[at + 1], t.span[at + 2], t.span[at + 3]


@helper
def _fill_spans(p: Problem, t: Visits, r: int) -> int:
    """Return the route's duration."""
    vehicle_type, a, b = (
        p.vehicle_type[t.route[r].vehicle_type],
        2 * r,
        2 * r + 1,
    )  # a walks forwards and b backwards
    end = 0, 0, vehicle_type.end_opens, vehicle_type.due
    ahead, rest = (0, 0, vehicle_type.opens, vehicle_type.closes), end
    while True:
        t.span[8 * a], t.span[8 * a + 1], t.span[8 * a + 2], t.span[8 * a + 3] = ahead
        t.span[8 * b + 4], t.span[8 * b + 5], t.span[8 * b + 6], t.span[8 * b + 7] = rest
        if t.node[a].next == 2 * r + 1:
            return (
                duration_of(vehicle_type, join(ahead, t.node[a].drive, end))
                if t.route[r].size
                else 0
            )
        ahead = join(ahead, t.node[a].drive, alone(p, t.node[t.node[a].next].site))
        a, b = t.node[a].next, t.node[b].prev
        rest = join(alone(p, t.node[b].site), t.node[b].drive, rest)
