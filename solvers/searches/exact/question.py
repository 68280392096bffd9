"""One minimisation: is there a plan within some rows that costs less than a given value?"""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats
from routelab.solvers.explain.events import EventLog
from routelab.solvers.searches.exact.bounds import SLACK, Bounds
from routelab.solvers.searches.exact.explain import Explainer
from routelab.solvers.searches.exact.lockstep import ClosedError
from routelab.solvers.searches.exact.network import Network
from routelab.solvers.searches.exact.rows import Rows, capacity_cuts, continuity
from routelab.solvers.toolkit import mip

_ROUNDS_OF_CUTS = 40


class Question(Bounds):
    """It minimises `weights @ choice`, or without weights the plan's cost.

    `allowed` marks what a better plan may choose. `checkpoint` is called whenever there may be
    news, and raises ClosedError when the run is over.
    """

    def __init__(
        self,
        network: Network,
        rows: Rows,
        weights: Floats | None,
        to_beat: float,
        checkpoint: Callable[["Question"], None],
        log: EventLog,
    ) -> None:
        super().__init__(to_beat)
        self.network, self.rows, self.priced = network, rows, weights is None
        self.found: Tours | None = None
        self.state: dict[str, float | str] = {}
        self._weights = weights
        cost = np.r_[network.cost, np.zeros(network.stops)] if weights is None else weights
        self.loaded = self.priced and bool(network.rate.any())
        on_board = network.dropped[network.head] + network.collected[network.tail]
        least = cost + np.r_[network.rate * on_board * self.loaded, np.zeros(network.stops)]
        self.allowed = least <= to_beat * (1 + 1e-9)
        self.cost: Floats = np.where(self.allowed, cost, 0) * self.scale
        self._least = np.where(self.allowed, least, 0) * self.scale
        timed = self.priced and any(limits.time_cost for limits in network.limits)
        self.grain = 0.0 if timed or self.loaded else _grain(self.cost)
        self._checkpoint = checkpoint
        self.explain = Explainer(log, network, self, self.priced, self.state)

    def raise_bound(self, bound: float) -> None:
        self.explain.bound_rises(bound)
        self.bound = max(self.bound, bound)

    def checkpoint(self) -> None:
        self._checkpoint(self)

    def abandoned(self) -> bool:
        """A checkpoint for the callbacks of HiGHS, which must not raise."""
        try:
            self.checkpoint()
        except ClosedError:
            return True
        return False

    def offer(self, chosen: Floats, where: str) -> float:
        """Keep a whole choice if it is better. Return its true cost, or inf if it breaks a rule."""
        tours = self.network.tours(chosen)
        judged = evaluate(self.network.instance, tours.plan())
        chosen = self.network.choice(tours)
        if any(route.violations for route in judged.routes) or not self.rows.hold(chosen):
            return inf
        cost = self.scale * float(judged.cost if self._weights is None else self._weights @ chosen)
        if cost < self.best - SLACK:
            self.explain.found(where, self.best - cost)
            self.best, self.found = cost, tours
        return cost

    def relax(self, cuts: bool) -> None:
        """Get a first bound from the arcs alone, and drop those that no better plan can use."""
        flow = continuity(self.network)
        rows, most = flow + self.rows, self.allowed.astype(np.float64)
        model = mip.Model(
            self._least, 0 * most, most, self.allowed, rows.matrix.tocsc(), rows.low, rows.high
        )
        highs = mip.relaxation(model, np.arange(len(most)))
        self.state["model"] = "arcs"
        for _ in range(_ROUNDS_OF_CUTS):
            highs.run()
            if highs.getModelStatus().name != "kOptimal":
                return
            solution = highs.getSolution()
            constant, reduced = (flow + self.rows).reduced_costs(solution.row_dual, self._least)
            bound = constant + float(np.minimum(reduced, 0) @ most)
            self.raise_bound(bound)
            dropped = self.allowed & (bound + np.maximum(reduced, 0) > self.best + SLACK)
            self.allowed &= ~dropped
            self.explain.dropped_legs(int(dropped[: self.network.arcs].sum()))
            self.checkpoint()
            if self.settled or not cuts or not self.cut(np.array(solution.col_value), highs):
                return

    def cut(self, chosen: Floats, highs: Any, columns: Any = None) -> bool:
        """Add rows that a fractional choice breaks, also to a model whose columns are choices."""
        if (cuts := capacity_cuts(self.network, chosen)) is None:
            return False
        self.rows += cuts
        self.state["cuts"] = int(self.state.get("cuts", 0)) + len(cuts)
        self.explain.added_cuts(len(cuts))
        matrix = cuts.matrix if columns is None else (cuts.matrix @ columns).tocsr()
        highs.addRows(len(cuts), cuts.low, cuts.high, *mip.entries(matrix))
        return True


def _grain(cost: Floats) -> float:
    """Return the largest power of ten that divides every cost, or 0."""
    for grain in 10.0 ** np.arange(4, -2, -1):
        if np.abs(cost - (cost / grain).round() * grain).max(initial=0) < 1e-8:
            return float(grain)
    return 0.0
