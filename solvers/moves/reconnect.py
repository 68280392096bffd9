"""Moves that join the pieces of routes in another way, or hand a route to another vehicle."""

from routelab.solvers.core.edits import gather, reverse_line, rewrite
from routelab.solvers.core.problem import GENERAL, Problem
from routelab.solvers.core.state import UNROUTED, State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.replacing import replaceable
from routelab.solvers.rules.changes import joining_price, leg_length, reloading_price

LONGEST_PIECE = 1_000  # stops; keeps an iteration short on very long routes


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
    added = joining_price(p, s, a, b, crosswise, GENERAL)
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
    r, other, load = one.route, two.route, 0
    for at in range(middle):
        load += p.site[s.line[at]].demand
    if added + reloading_price(p, s, r, other, load) >= budget:
        return False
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
    added = leg_length(p, s, a, b) + leg_length(p, s, s.node[a].next, s.node[b].next)
    if (
        route.size > LONGEST_PIECE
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
def swap_pieces(p: Problem, s: State, a: int, b: int, c: int) -> None:
    """Cut a route after nodes a, b and c, in that order, and swap the two pieces between."""
    route = s.route[s.node[a].route]
    at = gather(p, s, s.node[route.head].next, s.node[a].next, 0)
    at = gather(p, s, s.node[b].next, s.node[c].next, at)
    at = gather(p, s, s.node[a].next, s.node[b].next, at)
    rewrite(
        p, s, s.node[a].route, route.vehicle_type, 0, gather(p, s, s.node[c].next, UNROUTED, at)
    )


@helper
def change_type(p: Problem, s: State, r: int, vehicle_type: int) -> None:
    """Hand route r to a vehicle of another kind."""
    rewrite(p, s, r, vehicle_type, 0, gather(p, s, s.node[s.route[r].head].next, UNROUTED, 0))


@replaceable
@inlined
def separable(s: State, a: int) -> bool:
    """Return whether what follows node a may go to another vehicle."""
    return True
