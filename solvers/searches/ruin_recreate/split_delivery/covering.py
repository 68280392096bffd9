"""Place what is left of an order: collect an offer from each route, and take the cheapest set."""

import math

from routelab.solvers.core.problem import GENERAL, Problem
from routelab.solvers.core.state import NEVER, below, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.rules.prices import variant_price
from routelab.solvers.searches.ruin_recreate.split_delivery.visits import NONE, SplitState, add_part

_ALL_ROUTES_UP_TO = 400  # visits; beyond that, only routes nearby and a few others are asked
_NEIGHBOURS, _OTHERS = 20, 6
_NOISE = 0.5  # on the price for a piece, by which offers are ranked


@helper
def cover(p: Problem, s: SplitState, v: int, blink: float, bound: float) -> float:
    """Serve the rest of stop v if that costs less than `bound`, and return the price.

    `blink` is the chance of overlooking a place.
    """
    s.offers = 0
    s.look += 1
    u = s.node[v].twin
    while u != NONE:
        s.seen[s.node[u].route] = s.look
        _offer(s, u, _room(s, v, s.node[u].prev, u), 0.0, 1)
        u = s.node[u].twin
    whole = min(bound, NEVER)  # no part is worth more than a place for all that is left
    for vehicle_type in range(p.type_count if s.routes < s.fleet else 0):
        if s.spare[vehicle_type] > 0:
            whole = _ask(p, s, v, vehicle_type, blink, whole)
    if s.visits <= _ALL_ROUTES_UP_TO or (bound == math.inf and s.routes >= s.fleet):
        for k in range(s.routes):
            whole = _ask(p, s, v, s.order[k], blink, whole)
    else:
        _ask_nearby(p, s, v, blink, whole)
    count, price = _choose(p, s, v, bound)
    for k in range(count):
        add_part(p, s, v, s.chosen[k].pieces, s.offer[s.chosen[k].offer].node)
    return price


@helper
def _ask_nearby(p: Problem, s: SplitState, v: int, blink: float, whole: float) -> None:
    for k in range(s.changed_routes):
        if s.route[s.changed_route[k]].size:
            whole = _ask(p, s, v, s.changed_route[k], blink, whole)
    for rank in range(min(p.width, _NEIGHBOURS)):
        u = s.node[p.near[v * p.width + rank]].twin
        while u != NONE:
            whole = _ask(p, s, v, s.node[u].route, blink, whole)
            u = s.node[u].twin
    for _ in range(_OTHERS):
        whole = _ask(p, s, v, s.order[below(s, s.routes)], blink, whole)


@inlined
def _room(s: SplitState, v: int, a: int, b: int) -> int:
    """Return how many pieces can be brought as far as node a's leg and taken on from node b's."""
    pieces = float(s.node[v].pieces)
    first = a if s.pickups else s.route[s.node[a].route].head
    for load in range(s.loads):
        delivery, pickup = s.delivery[v * s.loads + load], s.pickup[v * s.loads + load]
        if delivery > 0:
            pieces = min(pieces, s.ahead[first * s.loads + load] / delivery)
        if pickup > 0:
            pieces = min(pieces, s.rest[b * s.loads + load] / pickup)
    return int(pieces)


@inlined
def _ask(p: Problem, s: SplitState, v: int, r: int, blink: float, whole: float) -> float:
    """Add route r's best place to the offers. Return the least price for all that is left."""
    route, order, a = s.route[r], s.orders[v], s.route[r].head
    s.work += 1
    most = _room(s, v, a, s.node[a + 1].prev if s.pickups else a)
    if (
        most < order.least
        or s.seen[r] == s.look
        or not s.suits[v * p.type_count + route.vehicle_type]
    ):
        return whole
    s.seen[r] = s.look
    if route.size >= s.most_stops[route.vehicle_type]:
        return whole
    base = s.visit_rate
    if route.size == 0:
        base += p.vehicle_type[route.vehicle_type].fixed + s.route_rate
    place, price, room = NONE, math.inf, 1
    s.work += 2 * route.size + 2
    for _ in range(route.size + 1):
        bound = whole if s.pickups else min(whole, price)  # only pickups make the room vary
        here = variant_price(p, s, v, a, base, bound, GENERAL)
        if here < bound:
            fits = _room(s, v, a, a) if s.pickups else most
            better = fits >= order.least and here * room < price * fits
            if better and (route.size == 0 or uniform(s) >= blink):
                place, price, room = a, here, fits
        a = s.node[a].next
    if place == NONE:
        return whole
    _offer(s, place, room, price, 1 if route.size else s.spare[route.vehicle_type])
    return price if room == s.node[v].pieces else whole


@inlined
def _offer(s: SplitState, node: int, room: int, price: float, uses: int) -> None:
    if room > 0:
        offer = s.offer[s.offers]
        offer.node, offer.room, offer.price, offer.uses = node, room, price, uses
        offer.noise = 1 + _NOISE * uniform(s)
        s.offers += 1


@helper
def _choose(p: Problem, s: SplitState, v: int, bound: float) -> tuple[int, float]:
    """Fill `chosen` with offers and their pieces. Return their number, 0 for failure, and price.

    Offers are taken by their price for a piece. Before each, the cheapest that would hold all the
    rest is tried as the last.
    """
    left, spent, vehicles = s.node[v].pieces, 0.0, s.fleet - s.routes
    steps = count = last = rest = 0
    while True:
        pick, pieces, rate = NONE, 0, math.inf
        s.work += s.offers
        for k in range(s.offers):
            offer = s.offer[k]
            new = offer.node < p.nowhere + 2 * p.type_count
            if offer.uses == 0 or (new and vehicles == 0) or spent + offer.price >= bound:
                continue
            if offer.room >= left:
                bound, count, last, rest = spent + offer.price, steps + 1, k, left
                continue
            part = _part(s, v, left, offer.room, offer.room if new else s.orders[v].most)
            if part < s.orders[v].least:
                part = _part(s, v, left, offer.room, s.orders[v].most)
            least = 1 if s.node[offer.node].site == v else s.orders[v].least
            if part >= least and offer.price * offer.noise < rate * part:
                pick, pieces, rate = k, part, offer.price * offer.noise / part
        if pick == NONE or spent + s.offer[pick].price >= bound:
            break
        offer = s.offer[pick]
        s.chosen[steps].offer, s.chosen[steps].pieces = pick, pieces
        steps, left, spent = steps + 1, left - pieces, spent + offer.price
        offer.uses -= 1
        vehicles -= offer.node < p.nowhere + 2 * p.type_count
    if count:
        s.chosen[count - 1].offer, s.chosen[count - 1].pieces = last, rest
    return count, bound


@inlined
def _part(s: SplitState, v: int, left: int, room: int, others: int) -> int:
    """Return the most pieces that leave enough for the smallest parts on vehicles of `others`."""
    if s.orders[v].least == 1:
        return room
    return int(min(room, left - (left - room + others - 1) // others * s.orders[v].least))
