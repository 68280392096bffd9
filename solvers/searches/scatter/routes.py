"""Routes of visits, for the kernel. Unlike a `State`, they let several routes call at one stop.

A change is *drafted* as a line of nodes, priced under every rule, and only then written. Route r
runs from node 2r to node 2r + 1, and the visits follow those. Loads are in the user's units.
"""

from typing import Annotated, Any

from routelab.solvers.core.problem import FORBIDDEN, Problem, distance, drive
from routelab.solvers.core.state import NEVER
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bundle, Floats, Ints, record
from routelab.solvers.rules.routes import duration_of, join

NONE = -1
FOR_EXCHANGES, FOR_SHARING, AWAKE = 1, 2, 3  # bits: what is worth trying again at a stop
EPSILON = 1e-12  # a smaller share is a rounding error
GAIN = 1e-3  # the least saving that counts, in scaled cost
SLACK = 1 + 1e-11  # on capacities, for sums of fractions; the evaluation allows far more

# twin: the stop's next visit, or the next unused node. leave, latest: as in a `State`.
# load: the deliveries in the first dimension, up to and including this node.
VISIT = record("prev next route site twin step leave latest", "share load")
# A slot whose vehicle type is NONE is free. price, after, fit: its offer for a share of an order.
TOUR = record("vehicle_type size length after", "cost price fit")
# visit: its first. left: the share still to serve. least: the smallest share, 1 if it stays whole.
# largest: the most that any vehicle takes. parents: where its arcs begin in `Routes.arc`.
ORDER = record("visit awake no_seed mark parents", "left least largest key")
# fresh: an empty route of this type, if a vehicle is left.
FLEET = record("vehicles used most_stops fresh")


class Routes(Bundle):
    """The current plan, and the scratch space of the steps that change it."""

    visit: Annotated[Any, VISIT]
    tour: Annotated[Any, TOUR]
    order: Annotated[Any, ORDER]
    fleet: Annotated[Any, FLEET]
    slots: int
    top: int  # the slots from here on are free
    routes: int  # that have a visit
    probe: int  # a node for pricing a visit that is not made yet
    unused: int  # nodes; they are chained from `spare`
    spare: int

    dims: int  # at least 1
    pickups: int
    delivery: Floats  # [site * dims + dim]
    pickup: Floats
    capacity: Floats  # [vehicle type * dims + dim]
    peak: Floats  # [route * dims + dim]
    able: Ints  # [site * type_count + vehicle type]: whether the vehicle has the skills
    route_rate: float  # what the objective adds for each route

    line: Ints
    drafted: int
    sites: Ints  # with the next four, routes on their way in or out
    part: Floats
    cost: float
    bound: Ints
    type_of: Ints
    chosen: Ints  # routes, with a share for each
    portion: Floats
    choices: int
    former: Annotated[Any, VISIT]  # visits that may have to be made again
    stamp: int
    trying: int  # while it is set, changes wake no stop

    queue: Ints  # the stops, nodes or routes that a task goes through
    queued: int
    cursor: int
    moves: int
    work: int
    dice: Floats  # two random numbers for each site, new for each plan
    growing: int  # the route under construction
    pending: int  # the stop whose rest begins the next route
    arc: Ints  # a parent's stop before this one, or the complement of its stop after this one
    alpha: float
    delay: float  # the price of delaying the next stop by one unit
    candidates: int
    neighbours: int


@inlined
def head(r: int) -> int:
    """Return the node at which route r starts."""
    return 2 * r


@inlined
def tail(r: int) -> int:
    """Return the node at which route r ends."""
    return 2 * r + 1


@inlined
def leg(p: Problem, w: Routes, a: int, b: int) -> int:
    """Return the length of the leg between two nodes."""
    return distance(p, w.visit[a].site, w.visit[b].site)


@inlined
def arrival(p: Problem, leave: int, origin: int, site: int) -> int:
    """Return when a vehicle that leaves one site gets to another."""
    return leave + drive(p, origin, site, distance(p, origin, site))


@inlined
def add(w: Routes, node: int) -> None:
    """Append a node to the draft."""
    w.line[w.drafted] = node
    w.drafted += 1


@helper
def add_between(w: Routes, after: int, before: int) -> None:
    """Append the visits that lie between two nodes of a route."""
    node = w.visit[after].next
    while node != before:
        add(w, node)
        node = w.visit[node].next


@helper
def redraft(w: Routes, a: int, node: int, b: int) -> None:
    """Draft the route of nodes a and b anew, with only `node` between them, or nothing."""
    r, w.drafted = w.visit[a].route, 0
    add_between(w, head(r), w.visit[a].next)
    if node != NONE:
        add(w, node)
    add_between(w, w.visit[b].prev, tail(r))


@helper
def price(p: Problem, w: Routes, r: int, low: int, high: int) -> float:
    """Return what route r would cost with the visits `line[low:high]`, or NEVER."""
    if low == high:
        return 0.0
    k = w.tour[r].vehicle_type
    vehicle_type = p.vehicle_type[k]
    at, length, span = vehicle_type.start, 0, (0, 0, vehicle_type.opens, vehicle_type.closes)
    w.stamp += 1
    w.work += 2 * (high - low) + 4
    for i in range(low, high + 1):
        site, window = vehicle_type.end, (0, 0, vehicle_type.end_opens, vehicle_type.due)
        if i < high:
            site = w.visit[w.line[i]].site
            window = p.site[site].service, 0, p.site[site].opens, p.site[site].closes
            if w.order[site].mark == w.stamp or not w.able[site * p.type_count + k]:
                return NEVER
            w.order[site].mark = w.stamp
        step = distance(p, at, site)
        span = join(span, drive(p, at, site, step), window)
        if span[1] or step == FORBIDDEN:
            return NEVER
        at, length = site, length + step
    if length > vehicle_type.max_distance or span[0] > vehicle_type.max_duration:
        return NEVER
    for dim in range(w.dims):
        if _highest_load(w, dim, low, high) > w.capacity[k * w.dims + dim] * SLACK:
            return NEVER
    cost: float = w.route_rate + vehicle_type.fixed + vehicle_type.rate * length
    cost += vehicle_type.time_rate * duration_of(vehicle_type, span)
    return cost if high - low <= w.fleet[k].most_stops else NEVER


@helper
def _highest_load(w: Routes, dim: int, low: int, high: int) -> float:
    loaded = change = rise = 0.0
    for i in range(low, high):
        visit = w.visit[w.line[i]]
        at = visit.site * w.dims + dim
        loaded += w.delivery[at] * visit.share
        change += (w.pickup[at] - w.delivery[at]) * visit.share
        rise = max(rise, change)
    return loaded + rise


@helper
def write(p: Problem, w: Routes, r: int, low: int, high: int) -> None:
    """Give route r the visits `line[low:high]`, and wake the stops that get a new neighbour."""
    tour, a = w.tour[r], head(r)
    tour.size, tour.length, tour.cost = high - low, 0, price(p, w, r, low, high)
    for i in range(low, high + 1):
        b = w.line[i] if i < high else tail(r)
        before, visit = w.visit[a], w.visit[b]
        if before.next != b and not w.trying:
            w.order[before.site].awake = w.order[visit.site].awake = AWAKE
        before.next, before.step, visit.prev, visit.route = b, leg(p, w, a, b), a, r
        start = max(arrival(p, before.leave, before.site, visit.site), p.site[visit.site].opens)
        visit.leave = start + p.site[visit.site].service
        visit.load = before.load + w.delivery[visit.site * w.dims] * visit.share
        tour.length += before.step
        a = b
    for i in range(high - 1, low - 1, -1):
        visit = w.visit[w.line[i]]
        onward, site = w.visit[visit.next], p.site[visit.site]
        needed = arrival(p, site.service, visit.site, onward.site)
        visit.latest = min(site.closes, onward.latest - needed)
    for dim in range(w.dims):
        w.peak[r * w.dims + dim] = _highest_load(w, dim, low, high)
    w.work += 3 * tour.size


@helper
def tidy(p: Problem, w: Routes) -> None:
    """Free the empty routes, and offer one of each vehicle type that has a vehicle left."""
    w.routes = r = 0
    for k in range(p.type_count):
        w.fleet[k].used, w.fleet[k].fresh = 0, NONE
    for slot in range(w.top):
        if w.tour[slot].size:
            w.fleet[w.tour[slot].vehicle_type].used += 1
            w.routes += 1
        else:
            w.tour[slot].vehicle_type = NONE
    for k in range(p.type_count):
        while r < w.top and w.tour[r].vehicle_type != NONE:
            r += 1
        if w.fleet[k].used < w.fleet[k].vehicles and r < w.slots:
            w.fleet[k].fresh, w.tour[r].vehicle_type, w.top = r, k, max(w.top, r + 1)
            start, end, vehicle_type = w.visit[head(r)], w.visit[tail(r)], p.vehicle_type[k]
            start.site, start.leave = vehicle_type.start, vehicle_type.opens
            start.route, start.step = r, 0
            end.site, end.latest, end.route, end.load = vehicle_type.end, vehicle_type.due, r, 0.0
            start.next, end.prev, w.tour[r].size, w.tour[r].cost = tail(r), head(r), 0, 0.0
            for dim in range(w.dims):
                w.peak[r * w.dims + dim] = 0.0
    w.work += w.top + 4 * p.type_count


@helper
def new_visit(w: Routes, site: int, share: float) -> int:
    """Return a node that takes a share of what is left at a stop. It is in no route yet."""
    node, order = int(w.spare), w.order[site]
    visit = w.visit[node]
    w.spare, w.unused = visit.twin, w.unused - 1
    visit.site, visit.share, visit.twin, visit.next = site, share, order.visit, NONE
    order.visit, order.left = node, order.left - share if order.left - share > EPSILON else 0.0
    return node


@helper
def forget(w: Routes, node: int) -> None:
    """Undo `new_visit`."""
    visit = w.visit[node]
    order = w.order[visit.site]
    if order.visit == node:
        order.visit = visit.twin
    else:
        other = order.visit
        while w.visit[other].twin != node:
            other = w.visit[other].twin
        w.visit[other].twin = visit.twin
    order.left = 1.0 if order.visit == NONE else order.left + visit.share
    visit.twin, visit.route, w.spare, w.unused = w.spare, NONE, node, w.unused + 1


@helper
def insert(p: Problem, w: Routes, site: int, share: float, after: int) -> None:
    """Make a visit after a node."""
    redraft(w, after, new_visit(w, site, share), w.visit[after].next)
    write(p, w, w.visit[after].route, 0, w.drafted)


@helper
def saving(p: Problem, w: Routes, node: int) -> float:
    """Draft a visit's route without it, and return the saving: about -NEVER if it is needed."""
    visit = w.visit[node]
    redraft(w, visit.prev, NONE, visit.next)
    return float(w.tour[visit.route].cost - price(p, w, visit.route, 0, w.drafted))


@helper
def remove(p: Problem, w: Routes, node: int) -> None:
    """Give up a visit."""
    visit = w.visit[node]
    redraft(w, visit.prev, NONE, visit.next)
    write(p, w, visit.route, 0, w.drafted)
    forget(w, node)


@helper
def top_up(p: Problem, w: Routes, node: int, share: float) -> None:
    """Let a visit take a further share of what is left at its stop."""
    visit = w.visit[node]
    order = w.order[visit.site]
    visit.share += share
    order.left = order.left - share if order.left - share > EPSILON else 0.0
    redraft(w, visit.prev, node, visit.next)
    write(p, w, visit.route, 0, w.drafted)
