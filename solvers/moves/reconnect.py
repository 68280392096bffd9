"""Moves that join the pieces of routes in another way, or hand a route to another vehicle."""

from routelab.solvers.core.edits import gather, reverse_line, rewrite
from routelab.solvers.core.problem import Problem, distance, drive
from routelab.solvers.core.state import UNROUTED, State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.replacing import replaceable

_LONGEST_PIECE = 1_000  # stops; keeps an iteration short on very long routes


@helper
def swap_tails(p: Problem, s: State, a: int, b: int, crosswise: bool, budget: float) -> bool:
    """Cut two routes after nodes a and b, and join the first's start to the second's end (2-opt*).

    `crosswise` joins the two starts and the two ends instead, reversing one piece of each pair.
    Nothing changes if the new legs, the plain load and the windows add more than `budget`.
    """
    if not (separable(s, a) and separable(s, b)):
        return False
    one, two = s.node[a], s.node[b]
    first, second = s.route[one.route], s.route[two.route]
    if crosswise:
        added = _leg_price(p, s, a, b) + _leg_price(p, s, one.next, two.next)
    else:
        added = _leg_price(p, s, a, two.next) + _leg_price(p, s, b, one.next)
    added = added * first.rate - one.step * first.rate - two.step * second.rate
    if p.timed and not crosswise:
        added += (_warp(p, s, a, two.next) + _warp(p, s, b, one.next)) * s.time_rate
        added -= (_warp(p, s, a, one.next) + _warp(p, s, b, two.next)) * s.time_rate
    if added >= budget:
        return False
    start = gather(p, s, s.node[first.head].next, one.next, 0)
    if crosswise:
        middle = gather(p, s, s.node[second.head].next, two.next, start)
        reverse_line(s, start, middle)
        end = gather(p, s, one.next, UNROUTED, middle)
        reverse_line(s, middle, end)
        end = gather(p, s, two.next, UNROUTED, end)
    else:
        middle = gather(p, s, two.next, UNROUTED, start)
        end = gather(p, s, s.node[second.head].next, two.next, middle)
        end = gather(p, s, one.next, UNROUTED, end)
    s.work += end
    room = p.vehicle_type[first.vehicle_type].capacity
    for at in range(middle):
        room -= p.site[s.line[at]].demand
    excess_load = max(0, -room) + max(0, room - first.room - second.room)
    if added + (excess_load - max(0, -first.room) - max(0, -second.room)) * s.load_rate >= budget:
        return False
    r, other = one.route, two.route
    rewrite(p, s, r, first.vehicle_type, 0, middle)
    rewrite(p, s, other, second.vehicle_type, middle, end)
    return True


@helper
def reverse_between(p: Problem, s: State, a: int, b: int, budget: float) -> bool:
    """Reverse what lies between two cuts of one route, after nodes a and b (2-opt).

    Nothing changes if the two new legs add more than `budget`. The reversed legs are priced anew.
    """
    r = s.node[a].route
    route = s.route[r]
    added = _leg_price(p, s, a, b) + _leg_price(p, s, s.node[a].next, s.node[b].next)
    if (
        route.size > _LONGEST_PIECE
        or (added - s.node[a].step - s.node[b].step) * route.rate >= budget
    ):
        return False
    end = gather(p, s, s.node[route.head].next, UNROUTED, 0)
    one = two = 0
    for at in range(end):
        one = at + 1 if s.line[at] == a else one
        two = at + 1 if s.line[at] == b else two
    reverse_line(s, min(one, two), max(one, two))
    rewrite(p, s, r, route.vehicle_type, 0, end)
    return True


@helper
def change_type(p: Problem, s: State, r: int, vehicle_type: int) -> None:
    """Hand route r to a vehicle of another kind."""
    rewrite(p, s, r, vehicle_type, 0, gather(p, s, s.node[s.route[r].head].next, UNROUTED, 0))


@replaceable
@inlined
def separable(s: State, a: int) -> bool:
    """Return whether what follows node a may go to another vehicle."""
    return True


@inlined
def _leg_price(p: Problem, s: State, a: int, b: int) -> float:
    origin = s.node[a].site
    return float(distance(p, origin, s.node[b].site)) if origin != p.nowhere else 0.0


@inlined
def _warp(p: Problem, s: State, a: int, b: int) -> int:
    origin, target = s.node[a].site, s.node[b].site
    time = drive(p, origin, target, distance(p, origin, target))
    return int(max(0, s.node[a].leave + time - s.node[b].latest))
