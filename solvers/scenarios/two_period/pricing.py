"""Ruin and recreate for two periods: its settings, and the price of a place for a stop.

The problem is packed so that a route's cost is its duration. A plan's *energy* is its longest
route, plus `total_weight` times the sum of all routes, less `reward` for each normal leg kept.
"""

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import NEVER, State, uniform
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Floats, Ints
from routelab.solvers.moves.placing import NOWHERE, Choice
from routelab.solvers.moves.ruin import Ruin
from routelab.solvers.rules.prices import insertion_price, load_price

_NEIGHBOURS = 10
_SCAN_ALL_UP_TO = 25  # stops
_FAR_LOOKS = 10  # divided by the stops, the chance of looking everywhere to spare a normal leg


class WalkState(State):
    """A *walk* is one annealing run, towards one normal plan, with at most `fleet` routes."""

    follows: Ints  # the site after each stop in the normal plan, or NO_LEG
    precedes: Ints
    kept_in: Ints  # the normal legs in each route
    target: float  # the number of them to keep; `reward` rises while there are fewer
    reward: float
    least_reward: float
    most_reward: float
    total_weight: float
    blink: float  # the chance of overlooking a place
    ceiling: float  # an insertion pays in full for what it adds beyond this duration

    # The committed plan.
    longest_route: int  # its slot
    total_duration: float
    kept: int  # normal legs

    # The best plan met in each cell: [(routes - 1) * levels + level of the legs kept].
    levels: int
    level: Ints
    longest: Floats  # a plan must beat this, or tie and beat `total`
    total: Floats
    saved_at: Ints  # the number of its plan in `saved`, or -1
    saved_count: int
    most_saved: int
    width: int
    saved: Ints  # [plan * width + position]: each route as -1 - vehicle type, then its sites


@inlined
def is_normal_leg(p: Problem, s: WalkState, a: int, b: int) -> int:
    """Return 1 if the normal plan drives from site a to site b, and otherwise 0."""
    if a >= p.first:
        return int(s.follows[a] == b)
    return int(b < p.nowhere and s.precedes[b] == a)


@helper
def best_place(p: Problem, s: WalkState, ruin: Ruin, v: int) -> int:
    """Return the node after which stop v adds the least energy and breaks no rule, or NOWHERE."""
    best, everywhere = (NEVER, NOWHERE), True
    if s.members > _SCAN_ALL_UP_TO:
        best = _nearby(p, s, ruin, v)
    if best[1] != NOWHERE:  # the place that spares a normal leg may be far away
        node = s.node[best[1]]
        breaks = is_normal_leg(p, s, node.site, s.node[node.next].site)
        everywhere = breaks == 1 and (s.absentees > 0 or uniform(s) * s.members < _FAR_LOOKS)
    for k in range(s.routes if everywhere else 0):
        route = s.route[s.order[k]]
        a = route.head
        for _ in range(route.size + 1 if load_price(p, s, v, s.order[k]) < NEVER else 0):
            best = _consider(p, s, v, a, best)
            a = s.node[a].next
    return new_route_if_better(p, s, v, best)


@helper
def new_route_if_better(p: Problem, s: WalkState, v: int, best: Choice) -> int:
    """Return the place of `best`, or that of a route of v's own if it adds less energy."""
    for vehicle_type in range(p.type_count if s.routes < s.fleet else 0):
        if s.spare[vehicle_type] > 0:
            best = _consider(p, s, v, s.route[vehicle_type].head, best)
    return best[1]


@inlined
def _nearby(p: Problem, s: WalkState, ruin: Ruin, v: int) -> Choice:
    """Try the normal legs of v, the gaps, the changed routes' depot legs and the neighbours."""
    best = NEVER, NOWHERE
    if s.precedes[v] >= p.first:
        best = _if_driven(p, s, v, s.precedes[v], best)
    if s.follows[v] >= p.first and s.node[s.follows[v]].route >= 0:
        best = _if_driven(p, s, v, s.node[s.follows[v]].prev, best)
    for k in range(ruin.cuts):
        best = _if_driven(p, s, v, ruin.cut[k], best)
    for k in range(min(s.changed_routes, _NEIGHBOURS)):
        head = s.route[s.changed_route[k]].head
        best = _if_driven(p, s, v, head, best)
        best = _if_driven(p, s, v, s.node[head + 1].prev, best)
    seen = 0
    for at in range(v * p.width, (v + 1) * p.width):
        u = p.near[at]
        if s.node[u].route >= 0:
            best = _consider(p, s, v, u, best)
            best = _consider(p, s, v, s.node[u].prev, best)
            seen += 1
            if seen == _NEIGHBOURS:
                break
    return best


@inlined
def _if_driven(p: Problem, s: WalkState, v: int, a: int, best: Choice) -> Choice:
    r = s.node[a].route
    return _consider(p, s, v, a, best) if r >= 0 and s.route[r].size else best


@helper
def _consider(p: Problem, s: WalkState, v: int, a: int, best: Choice) -> Choice:
    s.work += 2
    node = s.node[a]
    added = insertion_price(p, s, v, a, load_price(p, s, v, node.route), NEVER)
    if added >= NEVER:
        return best
    origin, target, duration = node.site, s.node[node.next].site, s.route[node.route].cost
    kept = int(s.precedes[v] == origin) + int(s.follows[v] == target)
    kept -= is_normal_leg(p, s, origin, target)
    beyond = max(0.0, duration + added - s.ceiling) - max(0.0, duration - s.ceiling)
    price = beyond + s.total_weight * added - s.reward * kept
    return (price, a) if price < best[0] and uniform(s) >= s.blink else best
