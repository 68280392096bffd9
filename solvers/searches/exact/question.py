"""One minimisation: is there a plan within some rows that costs less than a given value?"""

from collections.abc import Callable
from math import ceil, floor, inf, log10
from typing import Any

import numpy as np

from routelab.instances.evaluation import evaluate
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats
from routelab.instances.wording import counted
from routelab.solvers.searches.exact.explain import BRANCH, MODEL, RELAX, Explainer, figure
from routelab.solvers.searches.exact.lockstep import ClosedError
from routelab.solvers.searches.exact.network import Mask, Network
from routelab.solvers.searches.exact.rows import Rows, capacity_cuts, continuity
from routelab.solvers.toolkit import mip

SLACK = 1e-3
"""Costs this close are equal. They are scaled so that the value to beat has five digits."""
_ROUNDS_OF_CUTS = 40


class Question:
    """It minimises `weights @ choice`, or without weights the plan's cost.

    `best` and `bound` are scaled. `allowed` marks what a better plan may choose. `checkpoint` is
    called whenever there may be news, and raises ClosedError when the run is over.
    """

    def __init__(
        self,
        network: Network,
        rows: Rows,
        weights: Floats | None,
        to_beat: float,
        checkpoint: Callable[["Question"], None],
        tell: Explainer,
    ) -> None:
        self.network, self.rows, self.priced = network, rows, weights is None
        self.scale = 10.0 ** (4 - floor(log10(max(to_beat, 1e-200))))
        self.best, self.bound = to_beat * self.scale, 0.0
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
        timed = self.priced and any(
            vehicle_type.time_cost for vehicle_type in network.vehicle_types
        )
        self._grain = 0.0 if timed or self.loaded else _grain(self.cost)
        self._checkpoint, self.tell = checkpoint, tell

    @property
    def settled(self) -> bool:
        """Whether no better plan is left."""
        return self.hopeless(self.bound)

    @property
    def proven(self) -> float:
        """The bound in the user's units."""
        return min(self.best, self._rounded(self.bound)) / self.scale

    def hopeless(self, bound: float) -> bool:
        """Return whether plans with this bound cannot be better than the best."""
        return self._rounded(bound) >= self.best - 3 * SLACK

    def raise_bound(self, bound: float) -> None:
        old, self.bound = self.bound, max(self.bound, bound)
        if self._rounded(old) + SLACK < self._rounded(bound) < inf and not self.hopeless(old):
            self.tell(self._line, lambda: f"The bound rises to {self._risen(bound)}.")

    def _risen(self, bound: float) -> str:
        """A bound past the value to beat speaks of better plans only, and there are none."""
        if self.hopeless(bound):
            return f"{self.figure(self.best)}, the value to beat"
        return self.standing(bound)

    def figure(self, scaled: float) -> str:
        """Return a value in the user's units."""
        return figure(self.network, scaled / self.scale, self.priced)

    def standing(self, bound: float) -> str:
        """Return a bound in words, beside the value to beat."""
        least = self._rounded(bound)
        if self.hopeless(bound):
            return f"{self.figure(least)}, which cannot beat {self.figure(self.best)}"
        return f"{self.figure(least)}, {self.figure(self.best - least)} under the value to beat"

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
            gain = self.best - cost
            self.tell(BRANCH, lambda: f"Found a plan {where} that is {self.figure(gain)} better.")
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
            constant, reduced = (flow + self.rows).worth(solution.row_dual, self._least)
            bound = constant + float(np.minimum(reduced, 0) @ most)
            self.raise_bound(bound)
            self._drop(bound + np.maximum(reduced, 0) > self.best + SLACK)
            self.checkpoint()
            if self.settled or not cuts or not self.cut(np.array(solution.col_value), highs):
                return

    def cut(self, chosen: Floats, highs: Any, columns: Any = None) -> bool:
        """Add rows that a fractional choice breaks, also to a model whose columns are choices."""
        if (cuts := capacity_cuts(self.network, chosen)) is None:
            return False
        self.rows += cuts
        self.state["cuts"] = int(self.state.get("cuts", 0)) + len(cuts)
        self.tell(
            self._line,
            lambda: (
                f"Added {counted(len(cuts), 'capacity cut')}: the solution sends too few "
                "vehicles to a set of stops."
            ),
        )
        matrix = cuts.matrix if columns is None else (cuts.matrix @ columns).tocsr()
        highs.addRows(len(cuts), cuts.low, cuts.high, *mip.entries(matrix))
        return True

    @property
    def _line(self) -> int:
        return RELAX if self.state.get("model") == "arcs" else MODEL

    def _drop(self, dear: Mask) -> None:
        legs = int((self.allowed & dear)[: self.network.arcs].sum())
        self.allowed &= ~dear
        if legs:
            why = "with any of them, the bound would pass the value to beat"
            self.tell(RELAX, lambda: f"Dropped {counted(legs, 'leg')}: {why}.")

    def _rounded(self, bound: float) -> float:
        """Return the least cost that a plan can have, given a computed bound."""
        bound = max(0.0, bound - SLACK)
        return ceil(bound / self._grain) * self._grain if self._grain and bound < inf else bound


def _grain(cost: Floats) -> float:
    """Return the largest power of ten that divides every cost, or 0."""
    for grain in 10.0 ** np.arange(4, -2, -1):
        if np.abs(cost - (cost / grain).round() * grain).max(initial=0) < 1e-8:
            return float(grain)
    return 0.0
