"""The descent's explorer for load-dependent costs. Importing it declares the group's kernels."""

from typing import Any

from routelab.solvers.jit.bundle import rows
from routelab.solvers.load_dependent.descend import TOTAL, Sums, descend
from routelab.solvers.load_dependent.solution import WeightedSolution, repriced
from routelab.solvers.method import Context
from routelab.solvers.neighbourhood.explorer import Counted, Explorer


class WeightedExplorer(Explorer):
    """Reprices the context's problem. It can only descend."""

    solution: WeightedSolution

    def __init__(self, context: Context[Any]) -> None:
        context.problem = repriced(context.problem, context.start)
        super().__init__(context, WeightedSolution)
        self._sums = Sums(total=rows(len(self.s.node), TOTAL))
        self._sums.route_reward = 2 * context.problem.costly

    def string(self) -> Counted:
        """Do nothing: stringing saves distance, so it and the moves could undo each other."""
        yield from ()
        return 0

    def _scan(self, most: int, work: int) -> int:
        self.solution.catch_up()
        with self.solution.weighted.in_place_of(self.s) as s:
            return descend(self.p, s, self._sums, self.m, most, work)
