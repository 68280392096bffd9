"""The default search's annealer and the descent's explorer, on this package's kernels."""

from typing import Any

from routelab.solvers.core.packing import Packed
from routelab.solvers.jit.bundle import rows
from routelab.solvers.load_dependent.descend import TOTAL, Tally, descend
from routelab.solvers.load_dependent.rebuild import rebuild
from routelab.solvers.load_dependent.solution import WeightedSolution, repriced
from routelab.solvers.method import Context
from routelab.solvers.neighbourhood.explorer import Counted, Explorer
from routelab.solvers.searches.ruin_recreate.annealer import Annealer
from routelab.solvers.searches.ruin_recreate.annealer_pool import AnnealerPool


class WeightedAnnealer(Annealer):
    """For a `repriced` problem."""

    solution: WeightedSolution

    def __init__(self, problem: Packed, seed: int, stream: int) -> None:
        super().__init__(problem, seed, stream, WeightedSolution)

    def _rebuild(self, most: int, work: int) -> int:
        self.solution.catch_up()
        w = self.solution.w
        return rebuild(self.p, self.s, w, self.batch, self.ruin, self.recreate, most, work)


class LoadDependentPool(AnnealerPool):
    """Reprices the context's problem."""

    def __init__(self, context: Context[Any]) -> None:
        context.problem = repriced(context.problem, context.start)
        super().__init__(context, WeightedAnnealer)


class WeightedExplorer(Explorer):
    """Reprices the context's problem. It can only descend."""

    solution: WeightedSolution

    def __init__(self, context: Context[Any]) -> None:
        context.problem = repriced(context.problem, context.start)
        super().__init__(context, WeightedSolution)
        self._tally = Tally(total=rows(len(self.s.node), TOTAL), bounty=2 * context.problem.costly)

    def string(self) -> Counted:
        """Do nothing: stringing saves distance, so it and the moves could undo each other."""
        yield from ()
        return 0

    def _scan(self, most: int, work: int) -> int:
        self.solution.catch_up()
        return descend(self.p, self.s, self.solution.w, self._tally, self.m, most, work)
