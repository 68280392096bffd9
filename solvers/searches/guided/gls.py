"""Guided local search. A descent stops at a local optimum. This search then makes the plan's worst
leg look dearer than it is, so that the descent starts again and the leg is likely to go.

1. Lead the first plan to a local optimum.
2. Give a penalty to the legs of the plan with the highest cost / (1 + penalties so far).
3. Descend, with each leg priced at its cost plus λ x penalties x cost.
4. Keep the plan if its true cost is the best so far, and repeat from 2.

The `paper` preset makes the best of four moves: 2-opt, relocate, exchange, and the swap of two
routes' tails, which the paper calls cross and we call 2-opt*.

Departures: a leg has the same penalties in both directions. The best plan is looked for after every
move, not only at local optima. The `tuned` preset penalises several legs at a time, each by a share
of an average leg, and descends only around them. Its rules are soft. When it has long found nothing
better, it returns to the best plan and forgets half of the penalties.

From `vvh`, this search and its hybrids end up to five points above the paper's excess. The paper
leaves failed runs out and measures against older, weaker best known plans; we do neither.
"""

from dataclasses import dataclass

from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import default_to
from routelab.solvers.searches.guided.guiding import guided
from routelab.solvers.searches.guided.penalties import PenaltyParams
from routelab.solvers.searches.guided.presets import FOUR_MOVES, PAPER, PENALTIES
from routelab.solvers.searches.penalised import PenalisedSearch


@dataclass(frozen=True, kw_only=True)
class GlsParams(PenaltyParams):
    penalty_factor: float = default_to(PenaltyParams, "penalty_factor", 0.2)


def _steps(context: Context[GlsParams]) -> Steps:
    return guided(context, PenalisedSearch.descend)


METHOD = Method(
    name="gls",
    role="search",
    title="Guided local search",
    summary="Penalises the long legs of each local optimum, so that the next descent leaves it.",
    paper=f"{PAPER}, section 3.2",
    params=GlsParams,
    steps=_steps,
    paper_preset=FOUR_MOVES | PENALTIES | {"penalty_factor": 0.2},
)
