"""Place what is left of an order: collect an offer from each route, and take the cheapest set."""

import math

from routelab.solvers.core.problem import FORBIDDEN, GENERAL, Problem, legs_at
from routelab.solvers.core.state import State, below, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.routes import duration_of, join
from routelab.solvers.searches.ruin_recreate.split_delivery.visits import (
    NONE,
    Visits,
    alone,
    link,
    refresh,
    segment,
    touch,
)

_ALL_ROUTES_UP_TO = 400  # visits; beyond that, only routes nearby and a few others are asked
_NEIGHBOURS, _OTHERS = 20, 6
_NOISE = 0.5  # on the price for a piece, by which offers are ranked
Terms = tuple[float, float, float]
"""The price of a route and of a visit, and the chance of overlooking an offer."""


@helper
def cover(p: Problem, s: State, t: Visits, v: int, terms: Terms, bound: float) -> bool:
    """Serve the rest of stop v for less than `bound`, or change nothing and return False."""
    t.offers = 0
    t.look += 1
    u = t.order[v].visit
    while u != NONE:
        t.seen[t.node[u].route] = t.look
        _offer(s, t, u, _room(t, v, t.node[u].prev, u), 0.0, 1)
        u = t.node[u].twin
    whole = bound  # no part is worth more than a place for all that is left
    for vehicle_type in range(p.type_count if t.routes < t.fleet else 0):
        if t.spare[vehicle_type] > 0:
            whole = _ask(p, s, t, v, vehicle_type, terms, whole)
    if t.visits <= _ALL_ROUTES_UP_TO or (bound == math.inf and t.routes >= t.fleet):
        for k in range(t.routes):
            whole = _ask(p, s, t, v, t.slot[k], terms, whole)
    else:
        _ask_nearby(p, s, t, v, terms, whole)
    count = _choose(p, t, v, bound)
    for k in range(count):
        _take(p, t, v, t.offer[t.chosen[k].what].node, t.chosen[k].count)
    return bool(t.order[v].left == 0)


@helper
def _ask_nearby(p: Problem, s: State, t: Visits, v: int, terms: Terms, whole: float) -> None:
    for k in range(t.touched):
        if t.route[t.touched_route[k]].size:
            whole = _ask(p, s, t, v, t.touched_route[k], terms, whole)
    for rank in range(min(p.width, _NEIGHBOURS)):
        u = t.order[p.near[v * p.width + rank]].visit
        while u != NONE:
            whole = _ask(p, s, t, v, t.node[u].route, terms, whole)
            u = t.node[u].twin
    for _ in range(_OTHERS):
        whole = _ask(p, s, t, v, t.slot[below(s, t.routes)], terms, whole)


@inlined
def _room(t: Visits, v: int, a: int, b: int) -> int:
    """Return how many pieces can be brought as far as node a's leg and taken on from node b's."""
    pieces = float(t.order[v].left)
    first = a if t.pickups else 2 * t.node[a].route
    for load in range(t.loads):
        delivery, pickup = t.delivery[v * t.loads + load], t.pickup[v * t.loads + load]
        if delivery > 0:
            pieces = min(pieces, t.ahead[first * t.loads + load] / delivery)
        if pickup > 0:
            pieces = min(pieces, t.rest[b * t.loads + load] / pickup)
    return int(pieces)


@inlined
def _ask(p: Problem, s: State, t: Visits, v: int, r: int, terms: Terms, whole: float) -> float:
    """Add route r's best place to the offers. Return the least price for all that is left."""
    route, order, a = t.route[r], t.order[v], 2 * r
    t.work += 1
    most = _room(t, v, a, t.node[a + 1].prev if t.pickups else a)
    if (
        most < order.least
        or t.seen[r] == t.look
        or not t.suits[v * p.type_count + route.vehicle_type]
    ):
        return whole
    t.seen[r] = t.look
    if route.size >= t.most_stops[route.vehicle_type]:
        return whole
    base = terms[1] + (0.0 if route.size else p.vehicle_type[route.vehicle_type].fixed + terms[0])
    place, price, room = NONE, math.inf, 1
    t.work += 2 * route.size + 2
    for _ in range(route.size + 1):
        here = base + _price(p, t, v, a)
        if here < whole:
            fits = _room(t, v, a, a) if t.pickups else most
            better = fits >= order.least and here * room < price * fits
            if better and (route.size == 0 or uniform(s) >= terms[2]):
                place, price, room = a, here, fits
        a = t.node[a].next
    if place == NONE:
        return whole
    _offer(s, t, place, room, price, 1 if route.size else t.spare[route.vehicle_type])
    return price if room == order.left else whole


@inlined
def _price(p: Problem, t: Visits, v: int, a: int) -> float:
    """Return what a visit after node a adds to the cost, or infinity if it is not allowed."""
    before, site = t.node[a], p.site[v]
    route, after = t.route[before.route], t.node[before.next]
    vehicle_type = p.vehicle_type[route.vehicle_type]
    into, out, time_in, time_out = legs_at(p, before.site, v, after.site, GENERAL)
    if p.timed:
        start = max(before.leave + time_in, site.opens)
        if start > site.closes or start + site.service + time_out > after.latest:
            return math.inf
    detour = into + out - before.step
    if p.rich and (FORBIDDEN in (into, out) or route.length + detour > vehicle_type.max_distance):
        return math.inf
    if not p.lasting:
        return float(detour * vehicle_type.rate)
    ahead = join(segment(t, 8 * a), time_in, alone(p, v))
    duration = duration_of(vehicle_type, join(ahead, time_out, segment(t, 8 * before.next + 4)))
    if duration > vehicle_type.max_duration:
        return math.inf
    return float(detour * vehicle_type.rate + (duration - route.duration) * vehicle_type.time_rate)


@inlined
def _offer(s: State, t: Visits, node: int, room: int, price: float, uses: int) -> None:
    if room > 0:
        offer = t.offer[t.offers]
        offer.node, offer.room, offer.price, offer.uses = node, room, price, uses
        offer.noise = 1 + _NOISE * uniform(s)
        t.offers += 1


@helper
def _choose(p: Problem, t: Visits, v: int, bound: float) -> int:
    """Fill `chosen` with offers and their pieces. Return their number, which is 0 for failure.

    Offers are taken by their price for a piece. Before each, the cheapest that would hold all the
    rest is tried as the last.
    """
    left, spent, vehicles = t.order[v].left, 0.0, t.fleet - t.routes
    steps = count = last = rest = 0
    while True:
        pick, pieces, rate = NONE, 0, math.inf
        t.work += t.offers
        for k in range(t.offers):
            offer = t.offer[k]
            new = offer.node < 2 * p.type_count
            if offer.uses == 0 or (new and vehicles == 0) or spent + offer.price >= bound:
                continue
            if offer.room >= left:
                bound, count, last, rest = spent + offer.price, steps + 1, k, left
                continue
            part = _part(t, v, left, offer.room, offer.room if new else t.order[v].most)
            if part < t.order[v].least:
                part = _part(t, v, left, offer.room, t.order[v].most)
            least = 1 if t.node[offer.node].site == v else t.order[v].least
            if part >= least and offer.price * offer.noise < rate * part:
                pick, pieces, rate = k, part, offer.price * offer.noise / part
        if pick == NONE or spent + t.offer[pick].price >= bound:
            break
        offer = t.offer[pick]
        t.chosen[steps].what, t.chosen[steps].count = pick, pieces
        steps, left, spent = steps + 1, left - pieces, spent + offer.price
        offer.uses -= 1
        vehicles -= offer.node < 2 * p.type_count
    if count:
        t.chosen[count - 1].what, t.chosen[count - 1].count = last, rest
    return count


@inlined
def _part(t: Visits, v: int, left: int, room: int, others: int) -> int:
    """Return the most pieces that leave enough for the smallest parts on vehicles of `others`."""
    if t.order[v].least == 1:
        return room
    return int(min(room, left - (left - room + others - 1) // others * t.order[v].least))


@inlined
def _take(p: Problem, t: Visits, v: int, a: int, pieces: int) -> None:
    r = t.node[a].route
    if t.free == NONE:
        return
    if r < p.type_count:
        vehicle_type, r = r, t.slot[t.routes]
        touch(t, r)
        t.route[r].vehicle_type, a = vehicle_type, 2 * r
    touch(t, r)
    if t.node[a].site == v:
        t.node[a].pieces += pieces
        t.order[v].left -= pieces
    else:
        link(t, v, pieces, a)
    refresh(p, t, r)
