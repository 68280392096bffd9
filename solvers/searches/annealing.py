"""Annealing over local optima, as in Carić, Fosin, Galić, Gold and Reinholz (2007), section 2.5.

1. Lead the first plan to a local optimum by moving single stops.
2. Perturb the current plan with a few random moves, and lead the result to a local optimum.
3. Accept it if it is better than the current plan, or else with the chance exp(-excess / T), where
   the excess is how much worse it is than the best plan, as a share of the best.
4. Cool, and repeat from 2.

Departures: the paper gives no temperatures. Ours fall geometrically over the run's limit, or over
every 4,000 iterations, the paper's run length, if there is no limit. A plan that serves less than
the best is never accepted. Under `vehicles`, the excess is that of vehicles times cost.
"""

import math
from dataclasses import dataclass
from itertools import count

from routelab.solvers.core.solution import Score
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import param
from routelab.solvers.searches.walk import PAPER_MOVES, Walk, WalkParams

_CYCLE = 4_000


@dataclass(frozen=True, kw_only=True)
class AnnealingParams(WalkParams):
    start_temperature: float = param(
        0.02,
        low=0.00001,
        high=1,
        label="Start temperature",
        help="At first, a plan this share worse than the best is accepted 37 % of the time.",
    )
    end_temperature: float = param(
        0.002,
        low=0.00001,
        high=1,
        label="End temperature",
        help="The same share at the end of the run.",
    )


def _steps(context: Context[AnnealingParams]) -> Steps:
    if not len(context.problem.servable):
        return
    walk = Walk(context)
    walk.current = walk.best = yield from walk.local_search()
    for iteration in count():
        hot, cold = context.params.start_temperature, context.params.end_temperature
        spent = iteration % _CYCLE / _CYCLE if context.progress is None else context.progress
        temperature = walk.state["temperature"] = hot * (cold / hot) ** spent
        walk.perturb(walk.current)
        found = yield from walk.local_search()
        chance = math.exp(-_excess(found.score, walk.best.score) / temperature)
        if found.score < walk.current.score or walk.random.random() < chance:
            walk.current = found
        if found.score < walk.best.score:
            walk.best = found
        yield from walk.end_iteration()


def _excess(found: Score, best: Score) -> float:
    if found.missing > best.missing:
        return math.inf
    value, least = found.value * max(1, found.vehicles), best.value * max(1, best.vehicles)
    return max(0.0, value / least - 1) if least else 0.0


METHOD = Method(
    name="annealing",
    role="search",
    title="Simulated annealing",
    summary="Walks from one local optimum to the next, and accepts worse ones less as it cools.",
    paper="Carić, Fosin, Galić, Gold & Reinholz (2007)",
    params=AnnealingParams,
    steps=_steps,
    paper_preset=PAPER_MOVES,
)
