"""The chapter's five improvement phases, each for one visit, stop or route."""

import math

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER
from routelab.solvers.jit import helper, inlined
from routelab.solvers.searches.scatter.offers import best_place, may_visit, room
from routelab.solvers.searches.scatter.routes import (
    EPSILON,
    GAIN,
    NONE,
    Routes,
    add_between,
    head,
    insert,
    leg,
    price,
    redraft,
    remove,
    saving,
    tail,
    tidy,
    top_up,
    write,
)


@helper
def swap_in_route(p: Problem, w: Routes, u: int) -> None:
    """Exchange a visit with the first later one of its route for which that saves."""
    one = w.visit[u]
    r, v = one.route, one.next
    while v != tail(r):
        two = w.visit[v]
        change = leg(p, w, one.prev, v) + leg(p, w, u, two.next) - w.visit[one.prev].step - two.step
        if v == one.next:
            change += leg(p, w, v, u) - one.step
        else:
            change += leg(p, w, v, one.next) + leg(p, w, two.prev, u)
            change -= one.step + w.visit[two.prev].step
        if change < 0:
            redraft(w, one.prev, u, one.next)
            for i in range(w.drafted):
                w.line[i] = u if w.line[i] == v else v if w.line[i] == u else w.line[i]
            if write_if_cheaper(p, w, r):
                return
        v = two.next
        w.work += 2


@helper
def write_if_cheaper(p: Problem, w: Routes, r: int) -> bool:
    """Write the draft as route r if that saves, and return whether it does."""
    if price(p, w, r, 0, w.drafted) >= w.tour[r].cost - GAIN:
        return False
    write(p, w, r, 0, w.drafted)
    w.moves += 1
    return True


@helper
def reallocate(p: Problem, w: Routes, u: int) -> None:
    """Hand a visit's share to another route that calls at its stop anyway, the tightest first."""
    site, share = w.visit[u].site, w.visit[u].share
    node, taker, tightest = w.order[site].visit, NONE, NEVER
    while node != NONE:
        fit = room(w, site, w.visit[node].route)
        if node != u and share - EPSILON <= fit < tightest:
            taker, tightest = node, fit
        node = w.visit[node].twin
        w.work += 2
    if taker != NONE and saving(p, w, u) > GAIN:
        remove(p, w, u)
        top_up(p, w, taker, share)
        tidy(p, w)
        w.moves += 1


@inlined
def _insert_sorted(w: Routes, count: int, item: int, key: float) -> None:
    """Insert an item among the first `count` of `chosen`, which are sorted by `portion`."""
    at = count
    while at and w.portion[at - 1] > key:
        w.chosen[at], w.portion[at] = w.chosen[at - 1], w.portion[at - 1]
        at -= 1
    w.chosen[at], w.portion[at] = item, key


@helper
def _list_candidates(p: Problem, w: Routes, r: int) -> None:
    """Put into `chosen` the routes whose ends lie nearest to those of route r."""
    first, last, w.choices = w.visit[head(r)].next, w.visit[tail(r)].prev, 0
    for other in range(w.top):
        if other == r or not w.tour[other].size:
            continue
        onto = leg(p, w, last, w.visit[head(other)].next)
        gap = float(min(onto, leg(p, w, w.visit[tail(other)].prev, first)))
        _insert_sorted(w, w.choices, other, gap)
        w.choices = min(w.choices + 1, w.candidates)
    w.work += 2 * w.top


@helper
def join_routes(p: Problem, w: Routes, r: int) -> None:
    """Append to a route one of its candidates, which are tried in a random order."""
    if not w.tour[r].size:
        return
    _list_candidates(p, w, r)
    lot = w.dice[2 * w.visit[w.visit[head(r)].next].site]
    for count in range(w.choices, 0, -1):
        at = int(lot * count)
        other, lot = w.chosen[at], lot * count - at
        w.chosen[at], w.drafted = w.chosen[count - 1], 0
        add_between(w, head(r), tail(r))
        add_between(w, head(other), tail(other))
        if price(p, w, r, 0, w.drafted) < w.tour[r].cost + w.tour[other].cost - GAIN:
            write(p, w, r, 0, w.drafted)
            write(p, w, other, 0, 0)
            tidy(p, w)
            w.moves += 1
            return


@helper
def move_to_candidate(p: Problem, w: Routes, u: int) -> None:
    """Move a visit to the best place in the candidates of its route, if that saves."""
    site, share = w.visit[u].site, w.visit[u].share
    best, place = saving(p, w, u) - GAIN, NONE
    _list_candidates(p, w, w.visit[u].route)
    for i in range(w.choices):
        r = w.chosen[i]
        fits = room(w, site, r) >= share - EPSILON and may_visit(p, w, r, site)
        if fits and best_place(p, w, site, share, r) and w.tour[r].price < best:
            best, place = w.tour[r].price, w.tour[r].after
    if place != NONE:
        remove(p, w, u)
        insert(p, w, site, share, place)
        tidy(p, w)
        w.moves += 1


@helper
def add_routes(p: Problem, w: Routes, site: int) -> None:
    """Give a split stop's smallest parts to new routes: as many parts as saves most."""
    count = _sort_parts(w, site)
    saved, share, best, parts, vehicle_type, trips = 0.0, 0.0, GAIN, 0, NONE, 0
    for i in range(count if count > 1 else 0):
        saved, share = saved + saving(p, w, w.chosen[i]), share + w.portion[i]
        for k in range(p.type_count):
            r = w.fleet[k].fresh
            if r == NONE or room(w, site, r) < w.order[site].least:
                continue
            needed = math.ceil(share / room(w, site, r) - EPSILON)
            free = min(i + 1, w.fleet[k].vehicles - w.fleet[k].used, w.slots - w.top)
            if needed <= free and best_place(p, w, site, share / needed, r):
                gain = saved - needed * w.tour[r].price
                if gain > best:
                    best, parts, vehicle_type, trips = gain, i + 1, k, needed
    for i in range(parts):
        remove(p, w, w.chosen[i])
    for left in range(trips, 0, -1):
        tidy(p, w)
        r, order = w.fleet[vehicle_type].fresh, w.order[site]
        share = min(room(w, site, r), order.left - (left - 1) * order.least)
        insert(p, w, site, order.left if left == 1 else share, head(r))
    if parts:
        tidy(p, w)
        w.moves += 1


@helper
def _sort_parts(w: Routes, site: int) -> int:
    """Put a stop's visits into `chosen`, the smallest first, and return their number."""
    node, count = w.order[site].visit, 0
    while node != NONE:
        _insert_sorted(w, count, node, w.visit[node].share)
        node, count = w.visit[node].twin, count + 1
    return count
