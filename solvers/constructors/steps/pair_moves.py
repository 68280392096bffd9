"""The four operators of the virtual vehicle heuristic, for a routed stop v and a neighbour u."""

from routelab.solvers.core.edits import gather, reverse_line, rewrite
from routelab.solvers.core.journal import note_node
from routelab.solvers.core.problem import Problem, distance, drive
from routelab.solvers.core.state import NEVER, UNROUTED, State
from routelab.solvers.jit import helper

# Relocate v after or before u; exchange them, also if u is unrouted; or link them, which is 2-opt
# within a route and the crossing of tails between two.
AFTER, BEFORE, EXCHANGE, LINK = range(4)
MOVES = 4


@helper
def estimate(p: Problem, s: State, v: int, u: int, move: int) -> float:
    """Return what the changed legs save, or far less than 0 if the move clearly breaks a rule."""
    one, two = s.node[v], s.node[u]
    route, apart = s.route[one.route], one.route != two.route
    if move == EXCHANGE:
        shift = p.site[u].demand - p.site[v].demand
        if apart and (shift > route.room or (two.route >= 0 and -shift > s.route[two.route].room)):
            return -NEVER
        if not apart and (one.next == u or one.prev == u):  # a relocation does the same
            return -NEVER
        saved = route.rate * _replacing(p, s, v, u, apart)
        return float(saved + (route.rate * _replacing(p, s, u, v, apart) if two.route >= 0 else 0))
    if two.route < 0:
        return -NEVER
    if move == LINK:
        a, b = (two.prev, one.next) if apart else (one.next, two.next)
        if apart and p.timed and (one.leave > two.latest or s.node[a].leave > s.node[b].latest):
            return -NEVER
        old = one.step + (s.node[a].step if apart else two.step)
        return float(route.rate * (old - _leg(p, s, v, u) - _leg(p, s, a, b)))
    a = u if move == AFTER else two.prev
    if a == v or a == one.prev or (apart and p.site[v].demand > s.route[two.route].room):
        return -NEVER
    freed = s.node[one.prev].step + one.step - _leg(p, s, one.prev, one.next)
    added = _between(p, s, a, v, s.node[a].next, apart) - s.node[a].step
    saved = route.cost if route.size == 1 else route.rate * freed
    return float(saved - s.route[two.route].rate * added)


@helper
def _leg(p: Problem, s: State, a: int, b: int) -> int:
    return distance(p, s.node[a].site, s.node[b].site)


@helper
def _replacing(p: Problem, s: State, v: int, u: int, check: bool) -> int:
    """Return the length saved if u takes the place of v."""
    node = s.node[v]
    return int(s.node[node.prev].step + node.step - _between(p, s, node.prev, u, node.next, check))


@helper
def _between(p: Problem, s: State, a: int, v: int, b: int, check: bool) -> int:
    """Return the length from node a through v to node b; with `check`, a huge one if it is late."""
    into, out, site = _leg(p, s, a, v), _leg(p, s, v, b), p.site[v]
    if check and p.timed:
        start = max(s.node[a].leave + drive(p, s.node[a].site, v, into), site.opens)
        arrival = start + site.service + drive(p, v, s.node[b].site, out)
        if start > site.closes or arrival > s.node[b].latest:
            return 1 << 50
    return into + out


@helper
def make(p: Problem, s: State, v: int, u: int, move: int) -> bool:
    """Make the move in the present epoch, unless a load or a window clearly rules it out."""
    r, other = s.node[v].route, s.node[u].route
    two_routes = other >= 0 and other != r
    if move == LINK and two_routes:
        middle = gather(p, s, u, UNROUTED, gather(p, s, _first(s, r), s.node[v].next, 0))
        end = gather(p, s, s.node[v].next, UNROUTED, gather(p, s, _first(s, other), u, middle))
    else:
        middle = _edited(p, s, r, 0, v, u, move)
        end = _edited(p, s, other, middle, v, u, move) if two_routes else middle
    s.work += end
    if not (_may_hold(p, s, r, 0, middle) and _may_hold(p, s, max(0, other), middle, end)):
        return False
    if other < 0:
        note_node(s, v)
        s.node[v].route = UNROUTED
    for k in range(1 + two_routes):
        slot = other if k else r
        rewrite(p, s, slot, s.route[slot].vehicle_type, middle if k else 0, end if k else middle)
    return True


@helper
def _first(s: State, r: int) -> int:
    return int(s.node[s.route[r].head].next)


@helper
def _edited(p: Problem, s: State, r: int, at: int, v: int, u: int, move: int) -> int:
    """Write what becomes of route r to `line[at:]`, and return its end."""
    x, low, high = _first(s, r), 0, 0
    while x < p.nowhere:
        if x == u and move <= BEFORE:
            s.line[at], s.line[at + 1] = (u, v) if move == AFTER else (v, u)
            at += 2
        elif x != v or move > BEFORE:
            paired = x in (u, v)
            s.line[at] = u + v - x if paired and move == EXCHANGE else x
            at += 1
            if paired:
                low, high = high, at
        x = s.node[x].next
    if move == LINK:
        reverse_line(s, low, high)
    return at


@helper
def _may_hold(p: Problem, s: State, r: int, low: int, high: int) -> bool:
    vehicle_type = p.vehicle_type[s.route[r].vehicle_type]
    a, clock, load = vehicle_type.start, vehicle_type.opens, 0
    for at in range(low, high):
        v, site = s.line[at], p.site[s.line[at]]
        start = max(clock + drive(p, a, v, distance(p, a, v)), site.opens) if p.timed else 0
        a, clock, load = v, start + site.service, load + site.demand
        if start > site.closes or load > vehicle_type.capacity:
            return False
    return True
