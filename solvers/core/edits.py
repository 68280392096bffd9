"""The few edits that every move is made of. Each leaves its route's figures up to date."""

from routelab.solvers.core.journal import note_node, note_route, set_in_use
from routelab.solvers.core.problem import GENERAL, Problem, distance, drive, legs_at
from routelab.solvers.core.state import UNROUTED, State, is_stop, site_of
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.replacing import replaceable
from routelab.solvers.rules.measures import count_anew, count_leg, count_stop, measure
from routelab.solvers.rules.routes import added_warp, latest_start, serve, settle, window


@helper
def insert(p: Problem, s: State, v: int, a: int) -> None:
    """Put stop v after node a."""
    before = s.node[a]
    r, b = before.route, before.next
    route, node, site = s.route[r], s.node[v], site_of(s, v)
    note_route(s, r)
    note_node(s, a)
    note_node(s, v)
    note_node(s, b)
    into, out, time_in, time_out = legs_at(p, before.site, site, s.node[b].site, GENERAL)
    if p.rich:
        count_leg(route, before.step, before.drive, -1)
        count_leg(route, into, time_in, 1)
        count_leg(route, out, time_out, 1)
        count_stop(p, s, r, site, 1)
    if route.size == 0:
        set_in_use(s, r, True)
    route.size += 1
    route.room -= p.site[site].demand
    route.length += into + out - before.step
    if p.timed:
        route.warp += added_warp(p, s, site, a, time_in, time_out)
        node.leave = node.latest = -(
            1 << 62
        )  # so that neither pass of `_spread_times` stops at the new node
    before.drive, node.drive = time_in, time_out
    node.prev, node.next, node.route, node.step = a, b, r, out
    before.next, before.step, s.node[b].prev = v, into, v
    _finish(p, s, r, a, b)


@replaceable
@helper
def cut(p: Problem, s: State, a: int, count: int) -> None:
    """Move the `count` stops that follow node a into the pool."""
    before = s.node[a]
    r, b = before.route, before.next
    route = s.route[r]
    note_route(s, r)
    note_node(s, a)
    if p.rich:
        _uncount(p, s, a, count)
    route.length -= before.step
    arrival = before.leave + before.drive
    for _ in range(count):
        note_node(s, b)
        node, site = s.node[b], p.site[site_of(s, b)]
        route.length -= node.step
        route.room += site.demand
        if p.timed:
            leave, warp = serve(arrival, site.opens, site.closes, site.service)
            route.warp -= warp
            arrival = leave + node.drive
        s.pool[s.pooled] = b
        s.pooled += 1
        node.route, b = UNROUTED, node.next
    note_node(s, b)
    after = s.node[b]
    route.size -= count
    before.next, after.prev = b, a
    if route.size == 0:
        before.step = before.drive = 0
        set_in_use(s, r, False)
    else:
        before.step = distance(p, before.site, after.site)
        before.drive = drive(p, before.site, after.site, before.step)
    route.length += before.step
    if p.rich:
        count_leg(route, before.step, before.drive, 1)
    if p.timed:
        route.warp -= max(0, arrival - after.latest)
        route.warp += max(0, before.leave + before.drive - after.latest)
    _finish(p, s, r, a, b)


@replaceable
@helper
def rewrite(p: Problem, s: State, r: int, vehicle_type: int, low: int, high: int) -> None:
    """Make slot r a route of the given type through the stops `line[low:high]`.

    The caller must find a place for each stop that the route had before and has no longer.
    """
    route, vehicle = s.route[r], p.vehicle_type[vehicle_type]
    note_route(s, r)
    if route.size:
        set_in_use(s, r, False)
    route.vehicle_type, route.size, route.rate = vehicle_type, high - low, vehicle.rate
    if route.size:
        set_in_use(s, r, True)
    a, tail = route.head, route.head + 1
    note_node(s, a)
    note_node(s, tail)
    s.node[a].site, s.node[tail].site = vehicle.start, vehicle.end
    s.node[a].leave, s.node[tail].latest = vehicle.opens, vehicle.due
    route.room, route.length, route.warp = vehicle.capacity, 0, 0
    for at in range(low, high + 1):
        b = s.line[at] if at < high else tail
        note_node(s, b)
        before, node = s.node[a], s.node[b]
        before.next, node.prev, node.route = b, a, r
        before.step = before.drive = 0
        if route.size:
            before.step = distance(p, before.site, node.site)
            before.drive = drive(p, before.site, node.site, before.step)
        route.length += before.step
        route.room -= p.site[node.site].demand
        if p.timed:
            opens, closes, service = window(p, s, b)
            node.leave, warp = serve(before.leave + before.drive, opens, closes, service)
            route.warp += warp
        a = b
    if p.timed:
        for at in range(high - 1, low - 1, -1):
            node, site = s.node[s.line[at]], p.site[site_of(s, s.line[at])]
            onward = s.node[node.next].latest - node.drive
            node.latest = latest_start(onward, site.opens, site.closes, site.service)
    if p.rich:
        count_anew(p, s, r)
        measure(p, s, r)
    settle(p, route)
    s.work += route.size


@inlined
def new_route(p: Problem, s: State, vehicle_type: int) -> int:
    """Return the first node of an empty route of the given type. A vehicle must be spare."""
    r = s.order[s.routes]
    rewrite(p, s, r, vehicle_type, 0, 0)
    return int(s.route[r].head)


@helper
def gather(p: Problem, s: State, v: int, end: int, at: int) -> int:
    """Copy the stops from node v up to node `end`, without it, to `line[at:]`. Return their end."""
    while v != end and is_stop(p, s, v):
        s.line[at] = v
        at, v = at + 1, s.node[v].next
    return at


@helper
def reverse_line(s: State, low: int, high: int) -> None:
    """Reverse `line[low:high]`."""
    for k in range((high - low) >> 1):
        s.line[low + k], s.line[high - 1 - k] = s.line[high - 1 - k], s.line[low + k]


@inlined
def _finish(p: Problem, s: State, r: int, a: int, b: int) -> None:
    """Update route r after a change between its nodes a and b."""
    if p.timed:
        _spread_times(p, s, a, b)
    if p.rich:
        measure(p, s, r)
    settle(p, s.route[r])


@helper
def _uncount(p: Problem, s: State, a: int, count: int) -> None:
    """Take the `count` stops that follow node a, and their legs, off the route's sums."""
    r = s.node[a].route
    count_leg(s.route[r], s.node[a].step, s.node[a].drive, -1)
    for _ in range(count):
        a = s.node[a].next
        count_leg(s.route[r], s.node[a].step, s.node[a].drive, -1)
        count_stop(p, s, r, site_of(s, a), -1)


@helper
def _spread_times(p: Problem, s: State, a: int, b: int) -> None:
    """Update times forwards from a and backwards from b, until a time stays as it was."""
    arrival, v = s.node[a].leave + s.node[a].drive, s.node[a].next
    while is_stop(p, s, v):
        node, site = s.node[v], p.site[site_of(s, v)]
        leave = serve(arrival, site.opens, site.closes, site.service)[0]
        if leave == node.leave:
            break
        note_node(s, v)
        node.leave = leave
        arrival, v = leave + node.drive, node.next
    latest, v = s.node[b].latest, s.node[b].prev
    while is_stop(p, s, v):
        node, site = s.node[v], p.site[site_of(s, v)]
        latest = latest_start(latest - node.drive, site.opens, site.closes, site.service)
        if latest == node.latest:
            break
        note_node(s, v)
        node.latest, v = latest, node.prev
