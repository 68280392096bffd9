"""The long memory of guided local search: penalties on the legs of earlier local optima."""

from dataclasses import dataclass

from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import State
from routelab.solvers.jit import kernel
from routelab.solvers.neighbourhood.layout import Moves
from routelab.solvers.neighbourhood.memory import leg_index
from routelab.solvers.parameters import default_to, param
from routelab.solvers.searches.penalised import PenalisedParams, PenalisedSearch


@dataclass(frozen=True, kw_only=True)
class PenaltyParams(PenalisedParams):
    penalty_factor: float = param(
        0.15,
        low=0.001,
        high=10,
        label="Penalty factor λ",
        help="Each penalty makes a leg look dearer by this share of the penalty's base.",
    )
    penalty_base: str = param(
        "average-leg",
        choices=("own-cost", "average-leg"),
        label="Base of a penalty",
        help="The cost of the penalised leg, or that of an average leg of the plan.",
    )
    penalty_rounds: int = param(
        4,
        low=1,
        high=50,
        label="Penalties at a time",
        help="How often an iteration chooses the worst legs and penalises them.",
    )
    fading: float = param(
        0.5,
        low=0,
        high=1,
        label="Fading",
        help="The share of all penalties that is forgotten on a return to the best plan.",
    )
    patience: int = default_to(PenalisedParams, "patience", 300)


class Penalties:
    """Keeps the tolls of an explorer, whose parameters must be `PenaltyParams`."""

    def __init__(self, explorer: PenalisedSearch) -> None:
        self._explorer = explorer

    def add(self) -> None:
        """Penalise the legs of the plan at hand with the highest cost / (1 + penalties)."""
        explorer = self._explorer
        params, state = explorer.context.params, explorer.state
        explorer.m.edge_penalty_weight = params.penalty_factor
        base = explorer.leg if params.penalty_base == "average-leg" else 0.0
        added = _penalise(explorer.p, explorer.s, explorer.m, params.penalty_rounds, base)
        state["penalties"] = int(state.get("penalties", 0)) + added
        explorer.tell(
            2, lambda: f"Penalties given: {added}, to the legs of most cost / (1 + penalties)."
        )

    def fade(self) -> None:
        """Forget a share of every leg's penalties."""
        explorer = self._explorer
        leg, kept = explorer.m.leg, 1 - explorer.context.params.fading
        rows = leg["penalties"].nonzero()[0]
        before = leg["penalties"][rows]
        after = (before * kept).astype(int)
        leg["penalties"][rows] = after
        leg["edge_penalty"][rows] *= after / before
        explorer.state["penalties"] = int(after.sum())
        explorer.s.work += len(leg)
        explorer.wake()


@kernel(effort=0.4)
def _penalise(p: Problem, s: State, m: Moves, rounds: int, base: float) -> int:
    """Return how many penalties were given. Each adds `base` to a toll, or if 0, the leg's cost."""
    count, highest = 0, 0.0
    for sweep in range(2 * rounds):  # one finds the highest utility, and the next penalises it
        finding = sweep % 2 == 0
        highest = 0.0 if finding else highest
        for k in range(s.routes):
            route = s.route[s.order[k]]
            v = route.head
            for _ in range(route.size + 1):
                node = s.node[v]
                a, b, v = node.site, s.node[node.next].site, node.next
                leg = m.leg[leg_index(m, a, b)]
                cost = (
                    node.step * route.rate
                    + node.drive * p.vehicle_type[route.vehicle_type].time_rate
                )
                utility = cost / (1 + leg.penalties)
                if finding:
                    highest = max(highest, utility)
                elif utility == highest and cost > 0:
                    leg.penalties += 1
                    leg.edge_penalty += base if base else cost
                    m.awake[a] = m.awake[min(b, p.nowhere - 1)] = 1
                    count += 1
        s.work += s.members
    return count
