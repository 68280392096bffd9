"""A mixture of `gls` and `gls-ts`. After each penalty, chance decides between a plain descent and a
tabu search. As in annealing, the chance depends on the latest loss and on a temperature.

1. Lead the first plan to a local optimum.
2. Give a penalty to the legs of the plan with the highest cost / (1 + penalties so far).
3. Set T to the highest temperature times exp(-s), where s is the share of the tabu searches so far
   that found a new best plan.
4. With the chance 1 / (1 + exp(loss / T)), make moves that are not tabu up to the first that gains
   nothing. Otherwise descend, and ignore the list. Repeat from 2.

Departures: those of `gls-ts`. The paper does not say between which plans the loss is measured. Ours
is by how much the last iteration raised the true cost, or 0, so the chance is at most a half. The
`tuned` preset counts it in average legs, and `paper` in the instance's own unit.

The page of `gls` says why the figures from `vvh` differ from the paper's.
"""

import math
from dataclasses import dataclass

from routelab.solvers.features import PACKED_RULES
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.parameters import param
from routelab.solvers.searches.guided.gls import guided
from routelab.solvers.searches.guided.params import HYBRID_PRESET, PAPER, HybridParams
from routelab.solvers.searches.guided.tabu_list import tabu_descent
from routelab.solvers.searches.penalised import PenalisedSearch, temperature_unit


@dataclass(frozen=True, kw_only=True)
class GlsTsSaParams(HybridParams):
    temperature: float = param(
        0.3,
        low=0.001,
        high=1_000,
        label="Highest temperature",
        help="The higher, the more often a tabu search follows an iteration that raised the cost.",
    )
    unit: str = temperature_unit()


def _steps(context: Context[GlsTsSaParams]) -> Steps:
    tabu_runs, successes, loss = 0, 0, 0.0

    def search(explorer: PenalisedSearch) -> Steps:
        nonlocal tabu_runs, successes, loss
        temperature = context.params.temperature * math.exp(-successes / max(1, tabu_runs))
        odds = math.exp(-loss / temperature)
        chance, before = odds / (1 + odds), explorer.s.cost
        tabu = explorer.random.random() <= chance
        _explain(explorer, temperature, chance, tabu)
        if tabu:
            yield from tabu_descent(explorer)
            tabu_runs += 1
            successes += explorer.found_a_best()
        else:
            explorer.m.remembers = 0
            explorer.reconsider()
            yield from explorer.descend()
        loss = max(0.0, explorer.s.cost - before) / explorer.unit(context.params.unit)

    return guided(context, search)


def _explain(explorer: PenalisedSearch, temperature: float, chance: float, tabu: bool) -> None:
    explorer.state |= {"temperature": temperature, "chance of tabu search": chance}
    explorer.state["search"], explorer.line = "tabu" if tabu else "descent", 4
    explorer.acceptance = explorer.acceptance.after(temperature, 1, int(tabu), "Tabu searches")
    explorer.tell(3, lambda: f"At T = {temperature:.3g}, tabu search has the chance {chance:.2f}.")


METHOD = Method(
    name="gls-ts-sa",
    role="search",
    title="Guided local search with tabu search and annealing",
    summary="After each penalty, a rule of annealing chooses between tabu search and a descent.",
    paper=f"{PAPER}, section 4.3",
    params=GlsTsSaParams,
    steps=_steps,
    paper_preset=HYBRID_PRESET | {"unit": "cost"},
    rules=PACKED_RULES,
)
