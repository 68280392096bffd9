"""Planning under incidents on streets, where a leg's time is known only once it is traced."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from math import inf

from routelab.solvers.scenarios.relief.fleet import Call, Vehicle
from routelab.solvers.scenarios.relief.planning.parts import Part
from routelab.solvers.scenarios.relief.planning.planner import Planner
from routelab.solvers.scenarios.relief.roads import Roads

_FEW_NODES = 25  # up to which every leg is traced before the search
_ROUNDS = 3  # which share the time; there are more while a plan runs into a closed area


def planned(
    planner: Planner, now: float, roads: Roads, fleet: Sequence[Vehicle], parts: Sequence[Part]
) -> list[tuple[Call, ...]]:
    """Do as `Planner.plan` does. Plan again if a leg of the plan proves other than estimated."""
    if not (roads.estimated and parts):
        return planner.plan(now, roads, fleet, parts)
    sites = (planner.case.requests[part.request].node for part in parts)
    nodes = sorted({0, *sites, *(vehicle.node for vehicle in fleet)})
    if len(nodes) <= _FEW_NODES:
        roads.learn(product(nodes, nodes))
        return planner.plan(now, roads, fleet, parts)
    planner, rounds = replace(planner, seconds=planner.seconds / _ROUNDS), 0
    while True:
        plans, rounds = planner.plan(now, roads, fleet, parts), rounds + 1
        fleet = [replace(each, plan=plan) for each, plan in zip(fleet, plans, strict=True)]
        routes = ([each.node, *(call.node for call in each.plan)] for each in fleet)
        wrong = roads.learn(leg for route in routes for leg in pairwise(route))
        barred = [origin for (origin, _), takes in wrong.items() if takes == inf]
        if planner.stopped() or not wrong or (rounds >= _ROUNDS and not barred):
            return plans
        roads.learn(product(barred, nodes))  # or it would try their other legs one by one
