"""The sweep of Gillett and Miller (1974) clusters first and routes second: a ray turns about the
depot, and the stops that it passes go to one vehicle until that is full.

1. Sort the stops by their bearing from the depot.
2. Take the next stops in that order, as many as the vehicle holds.
3. Route them by Solomon's I1, as in his time-oriented sweep. Go back to 2.
4. Shorten each route by unstringing and stringing.

Departures: a stop that a window or another rule keeps out of its cluster's route is the first of
the next cluster. Each stop is swept from its nearest depot, and a cluster is as large as the
roomiest spare vehicle there. Without coordinates, bearings come from the map's layout. Routes are
short but not proven shortest. Stops that are left are inserted wherever they fit.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Explainer, Move, Why
from routelab.solvers.constructors.explain.reasons import largest_c2
from routelab.solvers.constructors.steps.geometry import bearings, load_table, nearest_depots
from routelab.solvers.constructors.steps.inserting import Scan, new_scan, route_cluster
from routelab.solvers.constructors.steps.stages import filled, passes_param, restrung, waiting
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.solution import Solution
from routelab.solvers.explain.overlay import Overlay, legs_between, stops_at
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.moves.placing import NOWHERE
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class SweepParams(Params):
    start_angle: float = param(
        0.0,
        low=0,
        high=360,
        label="First bearing",
        help="Where the ray starts, in degrees anticlockwise from the east.",
    )
    clockwise: bool = param(False, label="Clockwise", help="Turn the ray the other way.")
    passes: int = passes_param(2)


def _steps(context: Context[SweepParams]) -> Steps:
    problem, p = context.problem, context.problem.p
    solution, scan = Solution(problem, context.seed), new_scan(problem)
    depots, (loads, capacities) = nearest_depots(p, problem.servable), load_table(p)
    explainer = Explainer(context, solution)
    for depot in np.unique(depots):
        ahead = _swept(context, depot, problem.servable[depots == depot])
        while len(ahead) and solution.s.spare.any():
            spare = solution.s.spare > 0
            here = spare & (p.vehicle_type.start == depot)
            room = capacities[here if here.any() else spare].max(axis=0)
            size = max(1, int((loads[ahead].cumsum(axis=0) <= room).all(axis=1).sum()))
            overlay = partial(_slice, problem, depot, ahead[:size])
            routing = route_cluster(context, solution, scan, ahead[:size], NOWHERE)
            for report in explainer.explain(routing, partial(_reason, scan, depot, ahead, size)):
                yield replace(report, overlay=overlay)
            left = ahead[:size][np.isin(ahead[:size], waiting(solution))]
            ahead = ahead[size:] if len(left) == size else np.concatenate([left, ahead[size:]])
    solution.load(solution.tours())
    yield from restrung(context, solution, 4)
    yield from filled(context, solution)


def _reason(scan: Scan, depot: int, ahead: NDArray[np.int64], size: int, move: Move) -> Why | None:
    if move.site == NOWHERE:
        return None
    sites = np.array([ahead[0], ahead[size - 1], move.site])
    first, last, own = (f"{angle:.0f}°" for angle in bearings(move.solution.problem, depot, sites))
    if not move.opens:
        return Why((3,), move.ranked(f"at {own}, {largest_c2(scan, move)}"))
    end = "as many as the vehicle holds" if size < len(ahead) else "all that are left"
    says = f"From {first} to {last} the ray takes {counted(size, 'stop')}, {end}."
    return Why((2, 3), move.ranked(f"at {own}, the farthest of them"), says)


def _slice(problem: Packed, depot: int, sites: NDArray[np.int64]) -> Overlay:
    """Return a cluster, with the rays through its first and its last stop."""
    start, ray = (legs_between(problem, [depot], [site]) for site in (sites[0], sites[-1]))
    return Overlay(legs={"start": start, "ray": ray}, stops={"swept": stops_at(problem, sites)})


def _swept(
    context: Context[SweepParams], depot: int, sites: NDArray[np.int64]
) -> NDArray[np.int64]:
    turned = bearings(context.problem, depot, sites) - context.params.start_angle
    turned = (-turned if context.params.clockwise else turned) % 360
    return sites[np.lexsort((context.problem.p.remoteness[sites], turned))]


METHOD = Method(
    name="sweep",
    role="constructor",
    title="Sweep",
    summary="Turns a ray about the depot, and gives each vehicle the next slice that it can hold.",
    paper="Gillett & Miller (1974); Solomon (1987)",
    params=SweepParams,
    steps=_steps,
)
