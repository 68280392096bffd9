"""The push forward insertion heuristic fills one route at a time. A stop fits a place if the delay
that it pushes forward along the route makes nobody late. Two papers give it different rules.

1. Open a route. The `guided` rule, of the guided search paper, takes the farthest unrouted stop and
   breaks ties by chance. The `tan` rule, of Tan, Lee, Zhu and Ou, takes the stop with the least
   -0.7 * d + 0.1 * closing time + 0.2 * d * bearing / 360, where d is its distance from the depot.
2. For each unrouted stop, find its feasible place in that route with the least detour.
3. `guided` inserts the stop whose detour is farthest below the length of a route of its own. `tan`
   inserts the stop with the least detour. Repeat from 2.
4. When nothing fits, go back to 1.

Where legs are the same both ways, `guided` ranks stops as `solomon-i1` does with `remoteness=2`.

Departures: Tan et al. give no rule for the first stop, so that one is Thangiah's. Without
coordinates, bearings come from the map's layout. With a mixed fleet, a route takes the roomiest
spare vehicle that can serve its first stop. A higher priority beats both rules. Stops that are left
at the end are inserted wherever they fit.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from routelab.solvers.constructors.explain.explainer import Explainer, Move, figure
from routelab.solvers.constructors.explain.reasons import least_detour, route_by_route
from routelab.solvers.constructors.steps.appending import closing_times
from routelab.solvers.constructors.steps.geometry import bearings, lengths, nearest_depots
from routelab.solvers.constructors.steps.inserting import Scan, insert_next, new_scan
from routelab.solvers.constructors.steps.stages import filled, merits
from routelab.solvers.core.solution import Solution
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class PfihParams(Params):
    rule: str = param(
        "guided",
        choices=("guided", "tan"),
        label="Rule",
        help="Guided inserts the stop that gains most over a route of its own, "
        "Tan the one with the least detour.",
    )


def _steps(context: Context[PfihParams]) -> Steps:
    solution, scan = Solution(context.problem, context.seed), new_scan(context.problem)
    seed_merits = cache(lambda rule: _seed_merits(context, rule))
    explainer = Explainer(context, solution)
    reason = route_by_route(partial(_seed, scan), partial(_chosen, scan))
    while not scan.finished:
        scan.outward = scan.homeward = float(context.params.rule == "guided")
        scan.seed_merit = seed_merits(context.params.rule)
        explainer.watch()
        yield explainer.told(insert_next(context, solution, scan), reason)
    yield from filled(context, solution)


def _seed_merits(context: Context[PfihParams], rule: str) -> Any:
    problem, sites = context.problem, context.problem.servable
    depots, merit = nearest_depots(problem.p, sites), np.zeros(problem.p.nowhere)
    far = lengths(problem.p, depots, sites)
    if rule == "guided":
        merit[sites] = far + merits(context, "random")[sites]  # lengths are whole numbers
    else:
        closes = closing_times(problem, problem.length_per_time)[sites]
        merit[sites] = 0.7 * far - 0.1 * closes - 0.2 * far * bearings(problem, depots, sites) / 360
    return merit


def _seed(scan: Scan, move: Move) -> str:
    if scan.outward:
        return f"the farthest stop left, {figure(move.solution, int(scan.merit))} from the depot"
    least = figure(move.solution, -scan.merit)
    return f"the least sum for distance, closing time and bearing, {least}"


def _chosen(scan: Scan, move: Move) -> str:
    if not scan.outward:
        return least_detour(scan, move)
    detour = scan.least[move.site]
    gain, alone, added = (
        figure(move.solution, x) for x in (scan.merit, scan.merit + detour, detour)
    )
    return f"the largest gain of a stop that fits: {gain} = {alone} alone - a detour of {added}"


METHOD = Method(
    name="pfih",
    role="constructor",
    title="Push forward insertion",
    summary="Fills one route at a time from a far stop, by either of two published rules.",
    paper="Solomon (1987), as used by Tan, Lee, Zhu & Ou (2001) and for guided local search",
    params=PfihParams,
    steps=_steps,
)
