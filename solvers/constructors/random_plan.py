"""A plan that breaks no rule and has no other merit. It shows how much a search does by itself, and
another seed gives another plan.

1. Open a route with any unrouted stop.
2. Draw one of the unrouted stops that the vehicle can still serve, each with the same chance, and
   drive there. Repeat.
3. When there is none, return to the depot and go back to 1.

Departures: higher priorities are drawn first. With a mixed fleet, a route takes the roomiest spare
vehicle that can serve its first stop. If the vehicles run out, as they often do with time windows,
the remaining stops are inserted at their cheapest places.
"""

from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Explainer, Move
from routelab.solvers.constructors.explain.reasons import route_by_route
from routelab.solvers.constructors.steps.appending import drive_on, new_drive
from routelab.solvers.constructors.steps.stages import filled, shown
from routelab.solvers.core.solution import Solution
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import Params


def _steps(context: Context[Params]) -> Steps:
    solution, drive = Solution(context.problem, context.seed), new_drive(context.problem)
    drive.chance = 1.0
    explainer = Explainer(context, solution)
    reason = route_by_route(_drawn, _drawn, adds=(2,))
    while not drive.finished:
        explainer.watch()
        yield explainer.told(shown(solution, drive_on(context, solution, drive)), reason)
    yield from filled(context, solution)


def _drawn(move: Move) -> str:
    return f"drawn at random from those that fit, with {counted(len(move.waiting), 'stop')} to go"


METHOD = Method(
    name="random",
    role="constructor",
    title="Random",
    summary="Drives on to any stop that still fits: a poor start, to see what a search can do.",
    paper="A baseline without a source",
    params=Params,
    steps=_steps,
)
