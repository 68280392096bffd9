"""The linear program of the route model, which gets its columns as they are found."""

from typing import Any, NamedTuple

import numpy as np

from routelab.instances.travel import Floats
from routelab.solvers.searches.exact.network import Mask
from routelab.solvers.searches.exact.question import Question
from routelab.solvers.searches.exact.rows import Rows
from routelab.solvers.toolkit import mip
from routelab.solvers.toolkit.mip import Ints

_MOST_COLUMNS = 3_000
_NODES_TO_COMBINE = 50
_DUAL, _PRIMAL = 1, 4  # simplex strategies of HiGHS


class Solved(NamedTuple):
    """Any plan costs at least `constant + reduced @ choice`. `lacking` sums the slack columns."""

    cost: float
    chosen: Floats
    lacking: float
    constant: float
    reduced: Floats


class Master:
    """A column is a route, or a stop left out, and `columns` has the choice of each.

    The first are slack columns: each makes up for one basic row at a penalty, so that there is
    always a solution.
    """

    def __init__(self, question: Question) -> None:
        from scipy.sparse import csc_array

        self._question, network, rows = question, question.network, question.rows
        self._slacks = count = 1 + len(network.limits) + network.stops
        self.penalty = 2 * question.best
        self._cost = np.full(count, self.penalty)
        self.columns: Any = csc_array((network.size, count))
        matrix = csc_array(np.eye(len(rows), count))
        nothing, whole = np.zeros(count), np.zeros(count, np.bool_)
        model = mip.Model(self._cost, nothing, nothing + np.inf, whole, matrix, rows.low, rows.high)
        self.highs = mip.relaxation(model, np.arange(count))
        self.highs.setOptionValue("presolve", "off")
        self._low, self._high = rows.low[:0], rows.high[:0]
        self._append([np.array([at]) for at in range(network.arcs, network.size)], 0.0)

    def add(self, routes: list[Ints]) -> None:
        """Add routes, given by their arcs."""
        question = self._question
        carrying = [question.network.carrying(arcs) for arcs in routes] if question.loaded else 0.0
        self._append(routes, np.multiply(carrying, question.scale))
        self.highs.setOptionValue("simplex_strategy", _PRIMAL)  # the basis stays feasible

    def restrict(self, allowed: Mask, low: Floats, high: Floats) -> None:
        """Allow only some arcs, and set the limits of the first rows, which count vehicles."""
        self._thin_out()
        most = np.where(self.columns.T @ ~allowed > 0, 0, np.inf)
        self.highs.changeColsBounds(len(most), _first(len(most)), np.zeros(len(most)), most)
        for row, limits in enumerate(zip(low, high, strict=True)):
            self.highs.changeRowBounds(row, *limits)
        self._low, self._high = low, high

    def raise_penalty(self) -> None:
        self.penalty *= 10
        self._cost[: self._slacks] = self.penalty
        self.highs.changeColsCost(self._slacks, _first(self._slacks), self._cost[: self._slacks])

    def solve(self) -> Solved | None:
        """Return the optimum, or None if HiGHS fails to find it."""
        self.highs.run()
        self.highs.setOptionValue("simplex_strategy", _DUAL)
        if self.highs.getModelStatus().name != "kOptimal":
            self.highs.clearSolver()
            self.highs.run()
        if self.highs.getModelStatus().name != "kOptimal":
            return None
        solution, rows, at = self.highs.getSolution(), self._question.rows, len(self._low)
        rows = Rows(rows.matrix, np.r_[self._low, rows.low[at:]], np.r_[self._high, rows.high[at:]])
        values = np.array(solution.col_value)
        prices = rows.reduced_costs(solution.row_dual, self._question.cost)
        lacking = float(values[: self._slacks].sum())
        return Solved(float(self._cost @ values), self.columns @ values, lacking, *prices)

    def combine(self) -> None:
        """Look briefly for a better plan among the most promising known routes."""
        question, rows = self._question, self._question.rows
        kept = self._promising(10 * question.network.stops)[self._slacks :]
        ones, matrix = np.ones(len(self._cost)), (rows.matrix @ self.columns).tocsc()
        model = mip.Model(self._cost, 0 * ones, ones, ones > 0, matrix, rows.low, rows.high)
        highs = mip.relaxation(model, kept)
        highs.changeColsIntegrality(len(kept), _first(len(kept)), np.ones(len(kept), np.uint8))
        highs.setOptionValue("mip_max_nodes", _NODES_TO_COMBINE)
        highs.setOptionValue("objective_bound", question.best)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(question.abandoned()))
        highs.run()
        if (solution := highs.getSolution()).value_valid:
            chosen = self.columns[:, kept] @ np.round(solution.col_value)
            if rows.hold(chosen):
                question.offer(chosen, "among the known routes")

    def _append(self, parts: list[Ints], extra: Floats | float) -> None:
        from scipy.sparse import csc_array, hstack

        question, count = self._question, len(parts)
        entries, starts = np.concatenate(parts), np.cumsum([0, *map(len, parts)])
        new = csc_array((np.ones(len(entries)), entries, starts), (question.network.size, count))
        new.sum_duplicates()
        cost, matrix = new.T @ question.cost + extra, (question.rows.matrix @ new).tocsc()
        self.highs.addCols(count, cost, 0 * cost, np.full(count, np.inf), *mip.entries(matrix))
        self.columns, self._cost = hstack([self.columns, new], "csc"), np.r_[self._cost, cost]

    def _promising(self, count: int) -> Ints:
        """Return the columns that are no routes, and the routes with the least reduced cost."""
        fixed = self._slacks + self._question.network.stops
        reduced = np.abs(self.highs.getSolution().col_dual[fixed:])
        routes = np.sort(np.argsort(reduced, kind="stable")[:count])
        return np.concatenate([np.arange(fixed), fixed + routes])

    def _thin_out(self) -> None:
        if len(self._cost) > _MOST_COLUMNS:
            kept = self._promising(_MOST_COLUMNS // 3)
            gone = np.delete(_first(len(self._cost)), kept)
            self.highs.deleteCols(len(gone), gone)
            self.columns, self._cost = self.columns[:, kept], self._cost[kept]


def _first(count: int) -> Any:
    return np.arange(count, dtype=np.int32)
