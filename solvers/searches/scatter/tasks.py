"""The one kernel. A task applies one step to each item of a queue, and can pause between two."""

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER
from routelab.solvers.jit import helper, kernel
from routelab.solvers.searches.scatter.building import complete, grow, inherit
from routelab.solvers.searches.scatter.exchanges import exchange_near, share_anew
from routelab.solvers.searches.scatter.offers import serve
from routelab.solvers.searches.scatter.phases import (
    add_routes,
    join_routes,
    move_to_candidate,
    reallocate,
    swap_in_route,
)
from routelab.solvers.searches.scatter.routes import (
    AWAKE,
    NONE,
    Routes,
    add,
    forget,
    head,
    new_visit,
    price,
    tail,
    tidy,
    write,
)

GROUP = __name__
CLEAR, LOAD, EXPORT, GROW, INHERIT, COMPLETE, SERVE = range(7)
SWAP, REALLOCATE, JOIN, MOVE, ADD_ROUTES, EXCHANGE, SHARE = range(7, 14)


@kernel(effort=1, group=GROUP)
def perform(p: Problem, w: Routes, task: int, until: int) -> bool:
    """Go on with a task until `work` reaches `until`. Return whether the task is done."""
    if task == CLEAR:
        _clear(p, w)
    elif task == EXPORT:
        _export(w)
    while w.cursor < w.queued:
        if w.work >= until:
            return False
        w.work += 1
        if task != GROW:
            _step(p, w, task, w.queue[w.cursor])
            w.cursor += 1
        elif not grow(p, w):
            break
    return True


@helper
def _step(p: Problem, w: Routes, task: int, item: int) -> None:
    if task == LOAD:
        _load(p, w, item)
    elif task == INHERIT:
        inherit(p, w, item)
    elif task == COMPLETE:
        complete(p, w, item)
    elif task == SERVE:
        serve(p, w, item)
    elif task == SWAP:
        swap_in_route(p, w, item)
    elif task == REALLOCATE:
        reallocate(p, w, item)
    elif task == JOIN:
        join_routes(p, w, item)
    elif task == MOVE:
        move_to_candidate(p, w, item)
    elif task == ADD_ROUTES:
        add_routes(p, w, item)
    elif task == EXCHANGE:
        exchange_near(p, w, item)
    else:
        share_anew(p, w, item)


@helper
def _clear(p: Problem, w: Routes) -> None:
    for site in range(p.nowhere):
        order = w.order[site]
        order.visit, order.left, order.no_seed, order.awake = NONE, 1.0, 0, AWAKE
    for node in range(head(w.slots), w.probe):
        w.visit[node].twin, w.visit[node].route = node + 1, NONE
    w.spare, w.unused = head(w.slots), w.probe - head(w.slots)
    w.top, w.growing, w.pending = 0, NONE, NONE
    w.work += w.probe
    tidy(p, w)


@helper
def _load(p: Problem, w: Routes, k: int) -> None:
    """Make route k of those on their way in, unless it breaks a rule or has no vehicle."""
    r, w.drafted = w.fleet[w.type_of[k]].fresh, 0
    if r == NONE:
        return
    for i in range(w.bound[k], w.bound[k + 1]):
        add(w, new_visit(w, w.sites[i], w.part[i]))
    if price(p, w, r, 0, w.drafted) < NEVER:
        write(p, w, r, 0, w.drafted)
        tidy(p, w)
    else:
        for i in range(w.drafted):
            forget(w, w.line[i])


@helper
def _export(w: Routes) -> None:
    count = at = w.bound[0] = 0
    w.cost = 0.0
    for r in range(w.top):
        node = w.visit[head(r)].next
        while w.tour[r].size and node != tail(r):
            visit = w.visit[node]
            whole = visit.twin == NONE and w.order[visit.site].visit == node
            w.sites[at], w.part[at], w.line[at] = visit.site, 1.0 if whole else visit.share, node
            node, at = visit.next, at + 1
        if w.tour[r].size:
            w.type_of[count], w.chosen[count], w.bound[count + 1] = w.tour[r].vehicle_type, r, at
            w.cost += w.tour[r].cost - w.route_rate
            count += 1
    w.work += at
