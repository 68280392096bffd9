"""The two ways to a new plan: the randomised insertion, and the second step of a combination."""

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER
from routelab.solvers.jit import helper
from routelab.solvers.searches.scatter.offers import (
    may_visit,
    offer,
    place_price,
    portion,
    room,
    serve,
    withdraw,
)
from routelab.solvers.searches.scatter.routes import EPSILON, NONE, Routes, insert, tidy, top_up


@helper
def grow(p: Problem, w: Routes) -> bool:
    """Add one visit to the route under construction, or close it. Return False at the end."""
    r, site = w.growing, w.pending
    if site == NONE:
        for i in range(w.queued):
            stop = w.queue[i]
            order = w.order[stop]
            order.key = NEVER
            if order.left and r == NONE and not order.no_seed:
                order.key = -p.remoteness[stop]
            elif order.left and r != NONE and offer(p, w, stop, r):
                order.key = w.tour[r].price
        site = _draw(p, w)
    if site == NONE:
        w.growing = NONE
        return bool(r != NONE)
    w.growing = w.pending = NONE
    if r == NONE:
        r = _vehicle_for(p, w, site, w.dice[2 * site + 1])
    if r != NONE and offer(p, w, site, r):
        insert(p, w, site, w.tour[r].fit, w.tour[r].after)
        w.growing, w.pending = (NONE, site) if w.order[site].left else (r, NONE)
    else:
        withdraw(p, w, site)
        w.order[site].no_seed = 1
    tidy(p, w)
    return True


@helper
def _draw(p: Problem, w: Routes) -> int:
    """Draw a stop of the highest priority, among those within `alpha` of the range of keys."""
    weight, low, high = 0, NEVER, -NEVER
    for i in range(w.queued):
        key, own = w.order[w.queue[i]].key, p.site[w.queue[i]].weight
        if key < NEVER and own > weight:
            weight, low, high = own, key, key
        elif key < NEVER and own == weight:
            low, high = min(low, key), max(high, key)
    drawn, highest, limit = NONE, -1.0, low + w.alpha * (high - low)
    for i in range(w.queued):
        site = w.queue[i]
        if p.site[site].weight == weight and w.order[site].key <= limit:
            # A new random number at each step: the fraction of a multiple of the stop's own.
            lot = w.dice[2 * site] * (w.stamp + 1) % 1
            if lot > highest:
                drawn, highest = site, lot
    w.work += w.queued
    return drawn


@helper
def _vehicle_for(p: Problem, w: Routes, site: int, lot: float) -> int:
    """Return an empty route that takes the most of a stop: by lot, or if that is 0, by price."""
    chosen, most, least = NONE, 0.0, NEVER
    for k in range(p.type_count):
        r = w.fleet[k].fresh
        if r != NONE and offer(p, w, site, r):
            fit, rank = w.tour[r].fit, lot * 1e4 * (k + 1) ** 2 % 1 if lot else w.tour[r].price
            if fit > most or (fit == most and rank < least):
                chosen, most, least = r, fit, rank
    return chosen


@helper
def inherit(p: Problem, w: Routes, site: int) -> None:
    """Serve the rest of a stop in its own routes, then along a parent's arc, then in new routes."""
    order = w.order[site]
    _fill_own_routes(p, w, site)
    while order.left and w.unused > w.slots and _along_an_arc(p, w, site):
        pass
    while order.left >= order.least - EPSILON:
        r = _vehicle_for(p, w, site, 0.0)
        if r == NONE:
            break
        insert(p, w, site, w.tour[r].fit, w.tour[r].after)
        tidy(p, w)
    if order.left:
        withdraw(p, w, site)
        tidy(p, w)
        serve(p, w, site)


@helper
def complete(p: Problem, w: Routes, site: int) -> None:
    """Serve the rest of a stop in its own routes, and then wherever it costs least."""
    _fill_own_routes(p, w, site)
    if 0 < w.order[site].left < w.order[site].least - EPSILON:
        withdraw(p, w, site)
    serve(p, w, site)


@helper
def _fill_own_routes(p: Problem, w: Routes, site: int) -> None:
    while w.order[site].left and _in_own_route(p, w, site):
        pass


@helper
def _in_own_route(p: Problem, w: Routes, site: int) -> bool:
    node, roomiest, most = w.order[site].visit, NONE, 0.0
    while node != NONE:
        fit = room(w, site, w.visit[node].route)
        if fit > most:
            roomiest, most = node, fit
        node = w.visit[node].twin
    share = portion(w, site, most, w.order[site].left)
    if roomiest != NONE and share:
        top_up(p, w, roomiest, share)
    return bool(roomiest != NONE and share)


@helper
def _along_an_arc(p: Problem, w: Routes, site: int) -> bool:
    order = w.order[site]
    best, place, part = NEVER, NONE, 0.0
    for i in range(order.parents, w.order[site + 1].parents):
        node = w.order[max(w.arc[i], ~w.arc[i])].visit
        while node != NONE:
            visit = w.visit[node]
            share = portion(w, site, room(w, site, visit.route), order.left)
            if share >= order.least - EPSILON and may_visit(p, w, visit.route, site):
                after = node if w.arc[i] >= 0 else visit.prev
                cost = place_price(p, w, site, share, after, best)
                if cost < best:
                    best, place, part = cost, after, share
            node = visit.twin
            w.work += 4
    if place != NONE:
        insert(p, w, site, part, place)
    return place != NONE
