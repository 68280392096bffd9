"""The moves that `tuned` adds to the five phases. Lengths screen a move, and `price` judges it."""

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER
from routelab.solvers.jit import helper, inlined
from routelab.solvers.searches.scatter.offers import accept_offers, choose_offers
from routelab.solvers.searches.scatter.phases import write_if_cheaper
from routelab.solvers.searches.scatter.routes import (
    AWAKE,
    FOR_EXCHANGES,
    FOR_SHARING,
    GAIN,
    NONE,
    SLACK,
    Routes,
    add,
    add_between,
    arrival,
    head,
    insert,
    leg,
    price,
    remove,
    saving,
    tail,
    tidy,
    write,
)

_SEGMENT = 3  # the most visits that move together, unless they end their route


@helper
def exchange_near(p: Problem, w: Routes, site: int) -> None:
    """If a stop is awake, make the first saving move that puts it beside a near stop."""
    order = w.order[site]
    u = order.visit if order.awake & FOR_EXCHANGES else NONE
    order.awake &= FOR_SHARING
    while u != NONE:
        moved = False
        for rank in range(min(w.neighbours, p.width)):
            v = w.order[p.near[site * p.width + rank]].visit
            while v != NONE and not moved:
                moved = _put_after(p, w, u, v) or _put_after(p, w, u, w.visit[v].prev)
                v = w.visit[v].twin
        for k in range(p.type_count):
            r = w.fleet[k].fresh
            moved = moved or (r != NONE and _put_after(p, w, u, head(r)))
        if moved:
            order.awake = AWAKE
        u = w.visit[u].twin


@helper
def _put_after(p: Problem, w: Routes, u: int, b: int) -> bool:
    """Try the moves that make visit u follow node b."""
    one, two = w.visit[u], w.visit[b]
    w.work += 2
    if one.route == two.route:
        return u != b and one.prev != b and _within(p, w, u, b)
    if arrival(p, two.leave, two.site, one.site) > p.site[one.site].closes:
        return False
    end, other_end, y = tail(one.route), tail(two.route), u
    for _ in range(_SEGMENT):
        y, z = w.visit[y].next, two.next
        for _ in range(_SEGMENT):
            if _exchange(p, w, one.prev, y, b, z):
                return True
            if z == other_end:
                break
            z = w.visit[z].next
        if y == end:
            break
    return _exchange(p, w, one.prev, end, b, other_end)


@inlined
def _exchange(p: Problem, w: Routes, a: int, y: int, b: int, z: int) -> bool:
    """Let the visits between nodes a and y change places with those between b and z."""
    one, two = w.visit[a].route, w.visit[b].route
    ours = w.visit[w.visit[y].prev].load - w.visit[a].load
    theirs = w.visit[w.visit[z].prev].load - w.visit[b].load
    w.work += 2
    if _overloaded(w, one, theirs - ours) or _overloaded(w, two, ours - theirs):
        return False
    emptied = a == head(one) and y == tail(one) and w.visit[b].next == z
    alike = w.tour[one].vehicle_type == w.tour[two].vehicle_type
    if alike and not emptied and _change(p, w, a, y, b, z) + _change(p, w, b, z, a, y) >= 0:
        return False
    return _exchange_if_cheaper(p, w, a, y, b, z)


@inlined
def _overloaded(w: Routes, r: int, more: float) -> bool:
    return bool(w.visit[tail(r)].load + more > w.capacity[w.tour[r].vehicle_type * w.dims] * SLACK)


@inlined
def _change(p: Problem, w: Routes, a: int, y: int, b: int, z: int) -> int:
    """Return how the legs at a and y grow if the visits between b and z come between them."""
    first, last, own_last = w.visit[b].next, w.visit[z].prev, w.visit[y].prev
    old: int = w.visit[a].step + (w.visit[own_last].step if own_last != a else 0)
    return (leg(p, w, a, y) if first == z else leg(p, w, a, first) + leg(p, w, last, y)) - old


@helper
def _in_time(p: Problem, w: Routes, a: int, y: int, b: int, z: int) -> bool:
    node, at, leave = w.visit[b].next, w.visit[a].site, w.visit[a].leave
    while node != z:
        site = w.visit[node].site
        start = max(arrival(p, leave, at, site), p.site[site].opens)
        if start > p.site[site].closes:
            return False
        node, at, leave = w.visit[node].next, site, start + p.site[site].service
        w.work += 1
    return bool(arrival(p, leave, at, w.visit[y].site) <= w.visit[y].latest)


@helper
def _draft_exchange(w: Routes, a: int, y: int, b: int, z: int) -> int:
    add_between(w, head(w.visit[a].route), w.visit[a].next)
    add_between(w, b, z)
    add_between(w, w.visit[y].prev, tail(w.visit[a].route))
    return int(w.drafted)


@helper
def _exchange_if_cheaper(p: Problem, w: Routes, a: int, y: int, b: int, z: int) -> bool:
    if not (_in_time(p, w, a, y, b, z) and _in_time(p, w, b, z, a, y)):
        return False
    one, two, w.drafted = w.visit[a].route, w.visit[b].route, 0
    middle = _draft_exchange(w, a, y, b, z)
    end = _draft_exchange(w, b, z, a, y)
    cost = price(p, w, one, 0, middle) + price(p, w, two, middle, end)
    if not _saves(cost, w.tour[one].cost + w.tour[two].cost):
        return False
    write(p, w, one, 0, middle)
    write(p, w, two, middle, end)
    tidy(p, w)
    w.moves += 1
    return True


@inlined
def _saves(new: float, old: float) -> bool:
    return new < NEVER and new < old - GAIN - 1e-13 * old  # sums of large costs are inexact


@helper
def _within(p: Problem, w: Routes, u: int, b: int) -> bool:
    """Move a segment that begins at u behind node b, or reverse what lies from b to u."""
    r, a, c, last = w.visit[u].route, w.visit[u].prev, w.visit[b].next, u
    opened = leg(p, w, b, u) - w.visit[b].step
    for _ in range(_SEGMENT):
        y = w.visit[last].next
        closed = leg(p, w, a, y) - w.visit[a].step - w.visit[last].step
        if opened + leg(p, w, last, c) + closed < 0:
            _draft_shift(w, a, y, b)
            if write_if_cheaper(p, w, r):
                return True
        if y == b or y == tail(r):
            break
        last = y
    w.work += 8
    y = w.visit[u].next
    if c == tail(r) or opened + leg(p, w, c, y) - w.visit[u].step >= 0:
        return False
    _draft_reversal(w, c, u)
    return write_if_cheaper(p, w, r)


@helper
def _draft_shift(w: Routes, a: int, y: int, b: int) -> None:
    r, w.drafted = w.visit[a].route, 0
    node = head(r)
    while node != tail(r):
        if node != head(r):
            add(w, node)
        if node == b:
            add_between(w, a, y)
        node = y if node == a else w.visit[node].next


@helper
def _draft_reversal(w: Routes, c: int, u: int) -> None:
    """Reverse the visits from c to u, or if u comes first, those between the two."""
    r, w.drafted = w.visit[u].route, 0
    add_between(w, head(r), tail(r))
    i = j = 0
    for at in range(w.drafted):
        i, j = at if w.line[at] == c else i, at if w.line[at] == u else j
    if j < i:
        i, j = j + 1, i - 1
    while i < j:
        w.line[i], w.line[j] = w.line[j], w.line[i]
        i, j = i + 1, j - 1


@helper
def share_anew(p: Problem, w: Routes, site: int) -> None:
    """If a stop is awake, take it out of all its routes, and split it anew if that saves."""
    order, saved, count = w.order[site], 0.0, 0
    if not order.awake & FOR_SHARING:
        return
    w.trying, order.awake = 1, order.awake & FOR_EXCHANGES
    while order.visit != NONE and saved > -NEVER / 2:
        visit, former = w.visit[order.visit], w.former[count]
        former.prev, former.share, count = visit.prev, visit.share, count + 1
        saved += saving(p, w, order.visit)
        remove(p, w, order.visit)
    if saved > 0 and _saves(choose_offers(p, w, site), saved - 1e-13 * w.route_rate):
        w.trying = 0
        accept_offers(p, w, site)
        return
    for i in range(count):
        insert(p, w, site, w.former[i].share, w.former[i].prev)
    w.trying = 0
