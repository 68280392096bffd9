"""What the ant colony and the genetic algorithm share: build a plan stop by stop, improve it."""

from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.core.edits import cut
from routelab.solvers.core.journal import commit
from routelab.solvers.core.problem import ENDLESS, Problem
from routelab.solvers.core.solution import BATCH_WORK, Score
from routelab.solvers.core.state import HARD, State
from routelab.solvers.jit import helper
from routelab.solvers.method import Report, Steps
from routelab.solvers.searches.penalised import PenalisedSearch

BROKEN = Score(ENDLESS << 6, 0, 0.0)
"""The score of a plan that breaks a rule."""
_REPAIR_FACTORS = (10, 100)  # on the penalties


class Rebuilder(PenalisedSearch):
    """An explorer for `PenalisedParams` whose plans are built by a kernel of the search's own."""

    def build(self, kernel: Any, bundle: Any) -> Steps:
        """Call `kernel(p, s, bundle, work)` with every rule hard, until it returns True."""
        s, done = self.s, False
        while not done:
            rates, s.load_rate, s.time_rate = (s.load_rate, s.time_rate), HARD, HARD
            done = kernel(self.p, s, bundle, BATCH_WORK)
            s.load_rate, s.time_rate = rates
            self.changed()
            if not done:
                yield from self.pause()

    def legs(self) -> NDArray[np.int64]:
        """Return the stop before each site and the stop after it. Every depot is `nowhere`."""
        node = np.asarray(self.s.node)[: self.p.nowhere]
        return np.asarray(np.minimum((node["prev"], node["next"]), self.p.nowhere))

    def look_at_changes(self, legs: NDArray[np.int64]) -> None:
        """Wake only the stops whose `legs` have changed since."""
        self.m.awake[:] = (self.legs() != legs).any(axis=0)

    def improve(self, most: int = ENDLESS) -> Generator[Report, None, Score]:
        """Make up to `most` improving moves. Repair an infeasible result at higher penalties."""
        if self.context.params.improvement == "best":
            self.wake()
        yield from self.descend(most=most)
        self.update_penalties()
        s = self.s
        rates = s.load_rate, s.time_rate
        for factor in _REPAIR_FACTORS:
            if self.solution.feasible:
                break
            s.load_rate, s.time_rate = (min(HARD, factor * rate) for rate in rates)
            self._wake_broken_routes()
            yield from self.descend()
        s.load_rate, s.time_rate = rates
        return self.solution.score() if self.solution.feasible else BROKEN


@helper
def empty_route(p: Problem, s: State, r: int) -> None:
    """Make the stops of slot r absent."""
    s.pooled = 0
    cut(p, s, s.route[r].head, s.route[r].size)
    for k in range(s.pooled):
        s.absent[s.absentees + k] = s.pool[k]
        s.missing += p.site[s.pool[k]].weight
    s.absentees += s.pooled
    s.work += 2 * s.pooled
    s.pooled = 0
    commit(s)


@helper
def empty_all_routes(p: Problem, s: State) -> None:
    """Make every stop absent."""
    while s.routes:
        empty_route(p, s, s.order[s.routes - 1])
    s.cost = 0.0  # rounding errors must not add up
