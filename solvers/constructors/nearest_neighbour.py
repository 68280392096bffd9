"""Drive on to the nearest stop that the vehicle can still serve (Flood 1956). With time windows,
Solomon (1987) counts a stop as nearer if it can be served soon and is about to close.

1. Open a route with a seed stop.
2. For each unrouted stop, weigh its distance from the last stop, the time until its service could
   start, and the time that would be left in its window on arrival.
3. Drive to the stop with the least sum among those that break no rule. Repeat from 2.
4. When there is none, return to the depot and go back to 1.

Departures: a stop that does not fit is passed over, and does not end the route. With a mixed fleet,
a route takes the roomiest spare vehicle that can serve its seed. A higher priority beats nearness.
Stops that are left at the end are inserted wherever they fit.
"""

from dataclasses import dataclass
from functools import partial

from routelab.solvers.constructors.explain.explainer import Explainer, Move
from routelab.solvers.constructors.explain.reasons import nearest, route_by_route, seeded_by
from routelab.solvers.constructors.steps.appending import drive_on, new_drive, weigh_times
from routelab.solvers.constructors.steps.stages import filled, merits, shown
from routelab.solvers.core.solution import Solution
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class NeighbourParams(Params):
    seed_rule: str = param(
        "nearest",
        choices=("nearest", "farthest", "random"),
        label="Seed stop",
        help="A route starts with the stop that is nearest to the depot by the same weights, "
        "with the farthest, or with any.",
    )
    time: float = param(
        0.3,
        low=0,
        high=1,
        label="Time until service",
        help="Weight of driving and waiting. Distance gets what this and urgency leave of 1.",
    )
    urgency: float = param(
        0.1,
        low=0,
        high=1,
        label="Urgency",
        help="Weight of the time left in a stop's window. Without windows only distance counts.",
    )


def _steps(context: Context[NeighbourParams]) -> Steps:
    solution, drive = Solution(context.problem, context.seed), new_drive(context.problem)
    explainer = Explainer(context, solution)

    def seed(move: Move) -> str:
        return seeded_by(context.params.seed_rule, move) if drive.seeded else nearest(drive, move)

    reason = route_by_route(seed, partial(nearest, drive))
    while not drive.finished:
        params = context.params
        weigh_times(context.problem, drive, params.time, params.urgency)
        drive.seeded = params.seed_rule != "nearest"
        drive.seed_merit = merits(context, params.seed_rule)
        explainer.watch()
        yield explainer.told(shown(solution, drive_on(context, solution, drive)), reason)
    yield from filled(context, solution)


METHOD = Method(
    name="nearest-neighbour",
    role="constructor",
    title="Nearest neighbour",
    summary="Drives on to the nearest stop that still fits, then starts the next route.",
    paper="Flood (1956); Solomon (1987)",
    params=NeighbourParams,
    steps=_steps,
    paper_preset={"seed_rule": "farthest", "time": 0.0, "urgency": 0.0},
)
