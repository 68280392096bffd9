"""What the load adds to a route's cost, and what one more stop would add to that."""

import math
from typing import Annotated, Any

from routelab.solvers.core.journal import keep_if_best
from routelab.solvers.core.problem import ENDLESS, Problem, distance, distance_into
from routelab.solvers.core.state import State
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Floats, record
from routelab.solvers.load_dependent import GROUP
from routelab.solvers.rules.routes import settle

# ahead: the length from the route's start to a node. weight: on the leg that leaves it.
CARRIED = record("", "ahead weight")


class WeightedState(State):
    """A leg costs its length times the route's rate, as in `core`, plus its length times a weight.

    The weight is `empty`, plus each `drop` to come, plus each `lift` so far.
    """

    empty: Floats  # by vehicle type
    drop: Floats  # by site
    lift: Floats
    at: Annotated[Any, CARRIED]  # by node
    weighed: int  # an epoch; if the state is in another, other code has changed its routes
    least_routes: int  # with which this iteration may end


@helper
def weigh(p: Problem, s: WeightedState, r: int) -> None:
    """Bring the weights on route r's legs and its cost up to date after an edit."""
    route = s.route[r]
    weight, v = s.empty[route.vehicle_type], s.node[route.head].next
    while v < p.nowhere:
        weight, v = weight + s.drop[v], s.node[v].next
    ahead, cost, v = 0.0, 0.0, route.head
    for _ in range(route.size + 1):
        node = s.node[v]
        s.at[v].ahead, s.at[v].weight = ahead, weight
        ahead, cost, v = ahead + node.step, cost + node.step * weight, node.next
        weight += s.lift[s.node[v].site] - s.drop[s.node[v].site]
    settle(p, route)
    route.cost = max(0.0, route.cost + cost)
    s.work += route.size


@inlined
def added_weight_cost(p: Problem, s: WeightedState, v: int, a: int) -> tuple[float, int]:
    """Return what weights add to the price of stop v after node a, and the detour. O(1)."""
    before, here = s.node[a], s.at[a]
    into, out = distance_into(p, v, before.site), distance(p, v, s.node[before.next].site)
    detour = into + out - before.step
    rest = s.route[before.route].length - here.ahead - before.step
    carried = s.drop[v] * (here.ahead + into) + s.lift[v] * (out + rest)
    return float(carried + here.weight * detour), detour


@kernel(effort=1, group=GROUP)
def weigh_all(p: Problem, s: WeightedState) -> None:
    """Take over routes that other code has made. They become the best, if they break no rule."""
    s.cost = 0.0
    for vehicle_type in range(p.type_count):
        weigh(p, s, vehicle_type)
    for k in range(s.routes):
        weigh(p, s, s.order[k])
        s.cost += s.route[s.order[k]].cost
    s.best_missing, s.best_cost, s.weighed = ENDLESS << 6, math.inf, s.epoch
    keep_if_best(p, s)
