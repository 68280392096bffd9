"""The coefficient weighted distance time heuristic of Carić, Fosin, Galić, Gold and Reinholz.

1. For each weight k from 0 to 1, build a plan, and keep the best by the objective:
2. The vehicle drives on to the unrouted stop with the least k * distance + (1 - k) * closing time,
   among those that it can still serve.
3. When there is none, it returns and the next vehicle sets out.

Departures: with a mixed fleet, a route takes the roomiest spare vehicle that can serve its first
stop. A stop that never closes counts as closing with the last that does. A higher priority beats
the criterion. Stops that the best plan leaves out are then inserted wherever they fit.
"""

from dataclasses import dataclass
from functools import partial

from routelab.solvers.constructors.explain.explainer import Explainer, Move, Why
from routelab.solvers.constructors.explain.reasons import leg_to, route_by_route
from routelab.solvers.constructors.steps.appending import Drive, closing_times, drive_on, new_drive
from routelab.solvers.constructors.steps.stages import filled, shown
from routelab.solvers.core.solution import NO_TOURS, Solution
from routelab.solvers.explain.events import brief
from routelab.solvers.method import Context, Method, Report, Steps, fixed
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class CwdthParams(Params):
    scan: bool = param(
        True,
        label="Scan the weights",
        help="Try every weight from 0 to 1 and keep the best plan.",
    )
    steps: int = param(
        100,
        low=1,
        high=1000,
        label="Steps of the scan",
        help="The scan tries this many steps from 0 to 1, and so one plan more.",
    )
    weight: float = param(
        0.5,
        low=0,
        high=1,
        label="Distance against closing time",
        help="Used without the scan. 1 drives to the nearest stop, 0 to the one that closes first.",
    )


def _steps(context: Context[CwdthParams]) -> Steps:
    problem, params = context.problem, context.params
    solution = Solution(problem, context.seed)
    closes = closing_times(problem, problem.scale / problem.time_scale)
    weights = [k / params.steps for k in range(params.steps + 1)]
    if not params.scan:
        weights = [params.weight]
    elif not closes.any():
        weights = [1.0]  # without windows, every weight above 0 gives the same plan
    best, best_score, best_weight = NO_TOURS, None, weights[0]
    explainer = Explainer(context, solution)
    for weight in weights:
        solution.load(NO_TOURS)
        drive = new_drive(problem)
        drive.leg, drive.own = weight, (1 - weight) * closes
        reason = route_by_route(partial(_least, drive), partial(_least, drive), (3,), (2,))
        if explainer.heard:
            explainer.tell(Why((1,), says=f"A plan begins, with the weight k = {weight:.3g}."))
        while not drive.finished:
            explainer.watch()
            added = drive_on(context, solution, drive)
            if best_score is None or solution.score() < best_score:
                best, best_score, best_weight = solution.tours(), solution.score(), weight
            yield explainer.told(
                Report(added, solution.tours, fixed(best), {"weight": weight}), reason
            )
    solution.load(best)
    if explainer.heard and len(weights) > 1:
        says = f"The best of the {len(weights):,} plans is that of k = {best_weight:.3g}."
        explainer.tell(Why((1,), says=says))
    yield explainer.told(shown(solution))
    yield from filled(context, solution)


def _least(drive: Drive, move: Move) -> str:
    scale = move.solution.problem.scale
    far, late = drive.leg * leg_to(move) / scale, drive.own[move.site] / scale
    terms = f"{brief(far)} for distance + {brief(late)} for its closing time"
    return f"the least sum of a stop that fits: {brief(far + late)} = {terms}"


METHOD = Method(
    name="cwdth",
    role="constructor",
    title="Weighted distance and time",
    summary="Drives on to a stop that is near and closes soon, scanning the weight of the two.",
    paper="Carić, Fosin, Galić, Gold & Reinholz (2007)",
    params=CwdthParams,
    steps=_steps,
)
