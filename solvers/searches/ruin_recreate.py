"""Ruin and recreate under simulated annealing (Christiaens and Vanden Berghe 2020)."""

from dataclasses import dataclass

import numpy as np

from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.moves.rebuild import MOST_CUTS, Rebuild, anneal
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class RuinRecreateParams(Params):
    start_temperature: float = param(
        1.0, low=0.001, high=20, label="Start temperature", help="As a share of a typical leg."
    )
    end_temperature: float = param(
        0.015, low=0.0001, high=20, label="End temperature", help="As a share of a typical leg."
    )
    removed: float = param(
        10.0, low=2, high=50, label="Stops removed", help="The mean number in one iteration."
    )


def _steps(context: Context[RuinRecreateParams]) -> Steps:
    solution = Solution(context.problem, context.seed)
    solution.load(context.start)
    p, s = solution.p, solution.s
    if not s.members:
        return
    s.absence_rate[:] = context.problem.costly * p.site.weight
    s.route_rate = context.problem.costly if p.objective else 0.0
    o = Rebuild(longest=10, split=0.5, blink=0.01, reconnect=0.4, opening=0.02, least=10, reach=1)
    o.cut = np.zeros(MOST_CUTS, np.int64)
    o.x = np.array([5, 0.5, 0, 0, 30, 0.1, 0.1, 0.1, 0.3, 1, 0, 0, 0, 0, 10, 100], float)
    leg = s.cost / s.members
    done = 0
    while True:
        hot, cold = context.params.start_temperature, context.params.end_temperature
        spent = done / 1e6 % 1 if context.progress is None else context.progress
        o.heat, o.removed = leg * hot * (cold / hot) ** spent, context.params.removed
        count = anneal(p, s, o, context.allowance, BATCH_WORK)
        done += count
        state = {"temperature": o.heat / context.problem.scale}
        yield Report(count, solution.tours, solution.best_tours, state)


METHOD = Method(
    name="ruin-recreate",
    role="search",
    title="Ruin and recreate",
    summary="Cuts strings of stops out of neighbouring routes and puts them back, under annealing.",
    paper="Christiaens & Vanden Berghe (2020)",
    params=RuinRecreateParams,
    steps=_steps,
    uses_threads=True,
)
