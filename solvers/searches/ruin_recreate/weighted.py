"""The annealer for load-dependent costs. Only a run that needs those kernels imports it."""

from routelab.solvers.core.packing import Packed
from routelab.solvers.load_dependent.solution import WeightedSolution
from routelab.solvers.searches.ruin_recreate.annealer import Annealer


class WeightedAnnealer(Annealer):
    """For a `repriced` problem."""

    solution: WeightedSolution
    can_repair = False

    def __init__(self, problem: Packed, seed: int, stream: int) -> None:
        super().__init__(problem, seed, stream, WeightedSolution)

    def _rebuild(self, most: int, work: int) -> int:
        return self.solution.rebuild(self.batch, self.ruin, self.recreate, most, work)
