"""How much of an order a route can take, where, and at which price."""

import math

from routelab.solvers.core.problem import Problem, distance, drive
from routelab.solvers.core.state import NEVER
from routelab.solvers.jit import helper, inlined
from routelab.solvers.searches.scatter.routes import (
    EPSILON,
    NONE,
    Routes,
    head,
    insert,
    price,
    redraft,
    remove,
    tail,
    tidy,
)


@inlined
def room(w: Routes, site: int, r: int) -> float:
    """Return the share of an order, up to 1, that fits anywhere in a route."""
    share = 1.0
    for dim in range(w.dims):
        need = max(w.delivery[site * w.dims + dim], w.pickup[site * w.dims + dim])
        idle = w.capacity[w.tour[r].vehicle_type * w.dims + dim] - w.peak[r * w.dims + dim]
        if need > 0 and need * share > idle:
            share = idle / need
    return share


@helper
def portion(w: Routes, site: int, fit: float, left: float) -> float:
    """Return as much of `left` as fits and leaves a rest that makes parts of the smallest size."""
    order = w.order[site]
    if fit >= left - EPSILON:
        return left
    if fit < order.least - EPSILON:
        return 0.0
    part: float = min(fit, left - order.least * math.ceil((left - fit) / order.largest - EPSILON))
    return part if part >= order.least - EPSILON else 0.0


@inlined
def calls_at(w: Routes, r: int, site: int) -> bool:
    """Return whether a route has a visit to a stop."""
    node = w.order[site].visit
    while node != NONE and w.visit[node].route != r:
        node = w.visit[node].twin
    return bool(node != NONE)


@inlined
def may_visit(p: Problem, w: Routes, r: int, site: int) -> bool:
    """Return whether a route may make one more visit to a stop, loads and times aside."""
    tour = w.tour[r]
    if tour.vehicle_type == NONE or not w.able[site * p.type_count + tour.vehicle_type]:
        return False
    return bool(tour.size < w.fleet[tour.vehicle_type].most_stops and not calls_at(w, r, site))


@inlined
def place_price(p: Problem, w: Routes, site: int, share: float, a: int, bound: float) -> float:
    """Return the price of a visit after node a, or NEVER if it breaks a rule or reaches `bound`.

    `may_visit` must hold, and the route must have room for it unless there are pickups.
    """
    before, stop = w.visit[a], p.site[site]
    after, tour = w.visit[before.next], w.tour[before.route]
    into, out = distance(p, before.site, site), distance(p, site, after.site)
    cost: float = (into + out - before.step) * p.vehicle_type[tour.vehicle_type].rate
    start = max(before.leave + drive(p, before.site, site, into), stop.opens)
    onward = start + stop.service + drive(p, site, after.site, out)
    if cost >= bound or start > stop.closes or onward > after.latest:
        return NEVER
    if p.rich or tour.size == 0:
        w.visit[w.probe].site, w.visit[w.probe].share = site, share
        redraft(w, a, w.probe, before.next)
        cost = price(p, w, before.route, 0, w.drafted)
        if cost >= NEVER:
            return NEVER
        cost -= tour.cost
    if w.delay:
        cost += w.delay * max(0, onward + p.site[after.site].service - after.leave)
    return cost if cost < bound else NEVER


@helper
def best_place(p: Problem, w: Routes, site: int, share: float, r: int) -> bool:
    """Note the cheapest place for a share as the route's offer. Return whether there is one."""
    tour, a = w.tour[r], head(r)
    tour.price = NEVER
    while a != tail(r) and w.visit[a].leave <= p.site[site].closes:
        cost = place_price(p, w, site, share, a, tour.price)
        if cost < NEVER:
            tour.price, tour.after = cost, a
        a = w.visit[a].next
        w.work += 1
    tour.fit = share if tour.price < NEVER else 0.0
    return bool(tour.price < NEVER)


@helper
def offer(p: Problem, w: Routes, site: int, r: int) -> bool:
    """Like `best_place`, for as much as fits of what is left at a stop."""
    left, w.tour[r].fit = w.order[site].left, 0.0
    w.work += 2
    if w.unused <= w.slots or not may_visit(p, w, r, site):  # a stop may need a node in each route
        return False
    share = portion(w, site, room(w, site, r), left)
    if share < left and w.pickups and p.rich and best_place(p, w, site, left, r):
        return True
    return share > 0 and best_place(p, w, site, share, r)


@helper
def choose_offers(p: Problem, w: Routes, site: int) -> float:
    """Choose routes that together take what is left at a stop, and return their price.

    Offers are taken by price per share, and after each the cheapest route for all the rest is
    tried. If the price is NEVER, the choices take only a part.
    """
    for r in range(w.top):
        offer(p, w, site, r)
    left, spent, best = w.order[site].left, 0.0, NEVER
    taken, kept, last, rest = 0, 0, NONE, 0.0
    while spent < best:
        pick, part, ratio = NONE, 0.0, NEVER
        for r in range(w.top):
            tour = w.tour[r]
            share = portion(w, site, tour.fit, left) if tour.fit else 0.0
            if share == left and spent + tour.price < best:
                best, kept, last, rest = spent + tour.price, taken, r, left
            elif 0 < share < left and tour.price < ratio * share:
                pick, part, ratio = r, share, tour.price / share
        w.work += w.top
        if pick == NONE:
            break
        w.chosen[taken], w.portion[taken], w.tour[pick].fit = pick, part, 0.0
        taken, left, spent = taken + 1, left - part, spent + w.tour[pick].price
    w.choices = taken
    if last != NONE:
        w.chosen[kept], w.portion[kept], w.choices = last, rest, kept + 1
    return best


@helper
def accept_offers(p: Problem, w: Routes, site: int) -> None:
    """Make the visits of `choose_offers`."""
    for i in range(w.choices):
        insert(p, w, site, w.portion[i], w.tour[w.chosen[i]].after)
    tidy(p, w)
    w.moves += 1


@helper
def withdraw(p: Problem, w: Routes, site: int) -> None:
    """Give up every visit to a stop."""
    while w.order[site].visit != NONE:
        remove(p, w, w.order[site].visit)


@helper
def serve(p: Problem, w: Routes, site: int) -> None:
    """Serve what is left at a stop where that costs least. If it fails, serve none of the order."""
    moves = w.moves
    while w.order[site].left:
        choose_offers(p, w, site)
        if w.choices == 0:
            withdraw(p, w, site)
            tidy(p, w)
            w.moves = moves
            return
        accept_offers(p, w, site)
