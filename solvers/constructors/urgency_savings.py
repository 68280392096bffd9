"""The first plan of the tabu search thesis: a sequential savings method that adds stops at the end
of a route only, and prefers those that close early.

1. Open a route with the stop u that has the least
   (1 - urgency) * d(depot, u) + urgency * closing time.
2. From the last stop i, driving on to j saves d(i, depot) + d(depot, j) - d(i, j).
3. Add the stop with the largest (1 - urgency) * saving - urgency * closing time, among those that
   break no rule. Repeat from 2.
4. When there is none, go back to 1.

Departures: the thesis does not print its weights, so the `paper` preset makes them equal. With a
mixed fleet, a route takes the roomiest spare vehicle that can serve its first stop. A stop that
never closes counts as closing with the last that does. A higher priority beats the criterion.
Stops that are left at the end are inserted wherever they fit.
"""

from dataclasses import dataclass
from functools import partial

from routelab.solvers.constructors.explain.explainer import Explainer, Move, figure
from routelab.solvers.constructors.explain.reasons import from_depot, leg_to, route_by_route
from routelab.solvers.constructors.steps.appending import Drive, closing_times, drive_on, new_drive
from routelab.solvers.constructors.steps.geometry import lengths
from routelab.solvers.constructors.steps.stages import filled, shown
from routelab.solvers.core.solution import Solution
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class UrgencyParams(Params):
    urgency: float = param(
        0.3,
        low=0,
        high=1,
        label="Closing time against saving",
        help="0 adds the stop with the largest saving, 1 the one that closes first.",
    )


def _steps(context: Context[UrgencyParams]) -> Steps:
    problem = context.problem
    solution, drive = Solution(problem, context.seed), new_drive(problem)
    explainer = Explainer(context, solution)
    reason = route_by_route(partial(_seed, drive), partial(_next, drive))
    while not drive.finished:
        drive.leg = drive.saving = 1 - context.params.urgency
        drive.own = closing_times(problem, context.params.urgency * problem.length_per_time)
        explainer.watch()
        yield explainer.told(shown(solution, drive_on(context, solution, drive)), reason)
    yield from filled(context, solution)


def _seed(drive: Drive, move: Move) -> str:
    far, late = leg_to(move), drive.own[move.site]
    total, far_words, late_words = (
        figure(move.solution, x) for x in (drive.leg * far + late, far, late)
    )
    terms = f"{drive.leg:g} * {far_words} from the depot + {late_words} for its closing time"
    return f"the least sum of a stop that is left: {total} = {terms}"


def _next(drive: Drive, move: Move) -> str:
    p, s = move.solution.p, move.solution.s
    node, late = s.node[move.site], drive.own[move.site]
    home = float(lengths(p, [node.prev], p.vehicle_type[s.route[node.route].vehicle_type].end)[0])
    saving = home + from_depot(move) - leg_to(move)
    total, saved, closing = (
        figure(move.solution, x) for x in (drive.saving * saving - late, saving, late)
    )
    terms = f"{drive.saving:g} * a saving of {saved} - {closing} for its closing time"
    return f"the largest merit of a stop that fits: {total} = {terms}"


METHOD = Method(
    name="urgency-savings",
    role="constructor",
    title="Urgency and savings",
    summary="Extends one route at a time by a stop that saves much and closes soon.",
    paper="The tabu search thesis, section 4.2",
    params=UrgencyParams,
    steps=_steps,
    paper_preset={"urgency": 0.5},
)
