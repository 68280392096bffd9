"""A strategy for models with far more trips than rows: HiGHS branches on only a few at a time.

A fraction of a van is what makes the relaxation loose. So the head counts are branched on first.
With them fixed, and with cuts, the relaxation is close, and a plan with a trip costs at least the
relaxation plus that trip's reduced cost. The *core* has the trips for which that is least, and
grows for as long as another could be in a better plan. Nothing is lost, so the proof holds.
"""

import itertools
from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from routelab.instances.travel import Floats
from routelab.solvers.scenarios.courier.relaxation import Relaxation
from routelab.solvers.toolkit.mip import GAP, Ints, Search

_FIRST_CORE, _GROWTH = 1500, 2
_LAST_STEP = 2.5  # a core takes all that is not ruled out, if that is at most so many times more


class _Node(NamedTuple):
    """A branch: limits on the counts, and a lower bound on the plans yet to be found in it.

    Small cores come first, since they find good plans soonest.
    """

    core: int
    bound: float
    order: int
    least: Floats
    most: Floats

    def parts(self, relaxed: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Yield the limits that hold the first open count at, below and above its value."""
        count = int(np.argmax(self.least < self.most))
        at = np.clip(relaxed[count].round(), self.least[count], self.most[count])
        for low, high in ((at, at), (self.least[count], at - 1), (at + 1, self.most[count])):
            least, most = self.least.copy(), self.most.copy()
            least[count], most[count] = low, high
            if low <= high:
                yield least, most


def by_cores(counts: Ints, customers: int, search: Search) -> None:
    """`counts` are the columns of the head counts. The first rows serve the `customers`."""
    relaxation, order = Relaxation(search, counts, customers), itertools.count()
    model = search.model
    nodes = [_Node(_FIRST_CORE, -inf, next(order), model.least[counts], model.most[counts])]
    while nodes and not search.over():
        node = heappop(nodes)
        if node.bound < search.progress.cost - GAP:
            relaxation.solve(node.least, node.most, cuts=node.core > _FIRST_CORE)
        bound = max(relaxation.bound, node.bound)
        if search.over() or bound >= search.progress.cost - GAP:
            pass
        elif bound > node.bound + GAP and node.core == _FIRST_CORE:  # another may now come first
            heappush(nodes, node._replace(bound=bound))
        elif (node.least < node.most).any():
            for limits in node.parts(relaxation.values[counts]):
                heappush(nodes, _Node(node.core, bound, next(order), *limits))
        else:
            search.raise_bound(min(bound, rest := _lowest(nodes)))
            columns, beyond = _core(relaxation, node.core, search.progress.cost)
            search.branch(relaxation.limited, columns, min(max(beyond, bound), rest))
            heappush(nodes, node._replace(bound=max(beyond, bound), core=node.core * _GROWTH))
        if not search.over():
            search.raise_bound(_lowest(nodes))


def _lowest(nodes: list[_Node]) -> float:
    return min((node.bound for node in nodes), default=inf)


def _core(relaxation: Relaxation, most: int, cutoff: float) -> tuple[Ints, float]:
    """Return the columns of a core, and what a plan with any other costs at least."""
    model = relaxation.limited
    floors = relaxation.bound + relaxation.reduced
    floors[~model.whole | (model.least > 0)] = -inf
    floors[model.most <= 0] = inf
    ranked = np.argsort(floors, kind="stable")
    size = int(np.count_nonzero(floors < cutoff))
    if size > _LAST_STEP * most:
        size = min(size, most + int(np.count_nonzero(floors == -inf)))
    return np.sort(ranked[:size]), float(np.append(floors[ranked], inf)[size])
