"""The linear relaxation, solved by column generation and tightened by subset-row cuts.

Of the trips that serve at least two of any three customers, a plan has at most one (Jepsen and
others, 2008).
"""

from dataclasses import replace
from math import inf

import numpy as np
from scipy import sparse

from routelab.instances.travel import Floats
from routelab.solvers.toolkit import mip
from routelab.solvers.toolkit.mip import Ints

_PRICED = 500  # columns that enter in one round
_ROUNDS = 25  # of cuts, for one solution
_CUTS, _MOST_CUTS = 30, 1000  # in a round, and in all
_VIOLATION = 0.1


class Relaxation:
    """After `solve`, the model is `limited`, and has a `bound`, `reduced` costs and `values`."""

    def __init__(self, search: mip.Search, counts: Ints, customers: int) -> None:
        self._search, self._counts = search, counts
        self.limited = self._model = model = search.model
        self._serves = model.matrix[:customers].tocsr()
        assert search.progress.values is not None
        used = np.setdiff1d(np.flatnonzero(search.progress.values), counts)
        self._inside = np.concatenate([counts, used])
        self._binding = np.zeros(0, np.int64)
        self._highs = search.highs(model, self._inside)
        self.bound, self.reduced, self.values = -inf, model.cost, search.progress.values

    def solve(self, least: Floats, most: Floats, *, cuts: bool) -> None:
        """Solve with limits on the counts. The result means nothing once the search is over."""
        self._highs.changeColsBounds(len(least), np.arange(len(least), dtype=np.int32), least, most)
        self._price()
        for _ in range(_ROUNDS * cuts):
            if self._search.over() or self.bound >= self._search.progress.cost or not self._cut():
                break
            self._price()
        model = self._model
        rows = np.arange(len(model.low)) < len(self._search.model.low)
        rows[self._binding] = True  # the other cuts would only slow the branching down
        self.limited = replace(
            model,
            matrix=model.matrix[rows],
            low=model.low[rows],
            high=model.high[rows],
            least=model.least.copy(),
            most=model.most.copy(),
        )
        self.limited.least[self._counts], self.limited.most[self._counts] = least, most

    def _price(self) -> None:
        model, highs, status = self._model, self._highs, self._search.status
        while not self._search.over():
            highs.run()
            if (ended := highs.getModelStatus()) == status.kOptimal:
                solution = highs.getSolution()
                self.bound, self.values = highs.getObjectiveValue(), np.zeros(len(model.cost))
                self.values[self._inside] = solution.col_value
                self._binding = np.flatnonzero(solution.row_dual)
                self.reduced = model.cost - model.matrix.T @ np.array(solution.row_dual)
            elif ended == status.kInfeasible:
                _, known, ray = highs.getDualRay()  # it tells which columns could mend that
                self.bound = inf
                self.reduced = -(model.matrix.T @ ray) if known else -np.ones(len(model.cost))
            elif not self._search.over():
                raise mip.GaveUpError(ended)
            asked = (self.reduced < -1e-7) & (model.most > 0)
            asked[self._inside] = False
            if not len(wanted := np.flatnonzero(asked)):
                return
            wanted = wanted[np.argsort(self.reduced[wanted], kind="stable")[:_PRICED]]
            mip.add_columns(highs, model, wanted)
            self._inside = np.concatenate([self._inside, wanted])

    def _cut(self) -> bool:
        """Add the most violated cuts, and return whether there were any."""
        model = self._model
        full = len(model.low) - len(self._search.model.low) >= _MOST_CUTS
        if full or not len(triples := self._violated()):
            return False
        count = len(triples)
        rows = sparse.csr_array(sum(self._serves[customers] for customers in triples.T))
        rows.data //= 2
        rows.eliminate_zeros()
        low, high = np.full(count, -inf), np.ones(count)
        self._highs.addRows(count, low, high, *mip.entries(rows[:, self._inside]))
        matrix = sparse.vstack([model.matrix, rows.tocsc()], format="csc")
        low, high = np.append(model.low, low), np.append(model.high, high)
        self._model = replace(model, matrix=matrix, low=low, high=high)
        return True

    def _violated(self) -> Ints:
        shared = np.flatnonzero((self.values > 1e-6) & (self.values < 1 - 1e-6))
        serves, values = self._serves[:, shared], self.values[shared]
        pairs = (serves.multiply(values) @ serves.T).toarray()
        a, b = np.nonzero(np.triu(pairs, 1) > 1e-6)
        all_three = (serves[a].multiply(serves[b]).multiply(values) @ serves.T).toarray()
        use = pairs[a, b, None] + pairs[a] + pairs[b] - 2 * all_three
        pair, c = np.nonzero((use > 1 + _VIOLATION) & (np.arange(len(pairs)) > b[:, None]))
        worst = np.argsort(-use[pair, c], kind="stable")[:_CUTS]
        return np.column_stack([a[pair], b[pair], c])[worst]
