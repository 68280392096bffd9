"""Nearest neighbour, extended: a stop may join the route between any two of its stops, and not only
at the end.

1. Open a route with a seed stop.
2. For each unrouted stop u, find its feasible place (i, j) in that route with the least detour
   d(i, u) + d(u, j) - d(i, j).
3. Insert the stop that is nearest to a stop of the route, or the one with the least detour. Repeat
   from 2.
4. When nothing fits, go back to 1.

Departures: the framework chapter does not say how the stop is selected, only that the detour is
least; the `paper` preset reads that as the least over all stops. With a mixed fleet, a route takes
the roomiest spare vehicle that can serve its seed. A higher priority beats nearness. Stops that are
left at the end are inserted wherever they fit.
"""

from dataclasses import dataclass
from functools import partial

from routelab.solvers.constructors.explain.explainer import Explainer, Move, figure
from routelab.solvers.constructors.explain.reasons import least_detour, route_by_route, seeded_by
from routelab.solvers.constructors.steps.inserting import GAIN, NEAREST, Scan, insert_next, new_scan
from routelab.solvers.constructors.steps.stages import filled, merits
from routelab.solvers.core.solution import Solution
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class AdditionParams(Params):
    seed_rule: str = param(
        "farthest",
        choices=("farthest", "nearest", "random"),
        label="Seed stop",
        help="A route starts with the stop that is farthest from the depot, nearest, or any.",
    )
    selection: str = param(
        "nearest",
        choices=("nearest", "cheapest"),
        label="Next stop",
        help="The one that is nearest to a stop of the route, or the one with the least detour.",
    )


def _steps(context: Context[AdditionParams]) -> Steps:
    solution, scan = Solution(context.problem, context.seed), new_scan(context.problem)
    explainer = Explainer(context, solution)
    reason = route_by_route(
        lambda move: seeded_by(context.params.seed_rule, move), partial(_chosen, scan)
    )
    while not scan.finished:
        scan.selection = NEAREST if context.params.selection == "nearest" else GAIN
        scan.seed_merit = merits(context, context.params.seed_rule)
        explainer.watch()
        yield explainer.told(insert_next(context, solution, scan), reason)
    yield from filled(context, solution)


def _chosen(scan: Scan, move: Move) -> str:
    if scan.selection != NEAREST:
        return least_detour(scan, move)
    gap = figure(move.solution, scan.gap[move.site])
    return f"the nearest stop that fits, {gap} from a stop of the route, at its least detour"


METHOD = Method(
    name="nearest-addition",
    role="constructor",
    title="Nearest addition",
    summary="Grows one route at a time, inserting the nearest stop where its detour is least.",
    paper="Carić et al. (2008), section 2.2.1.2",
    params=AdditionParams,
    steps=_steps,
    paper_preset={"selection": "cheapest"},
)
