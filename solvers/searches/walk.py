"""What `ils` and `annealing` share: a plan that is perturbed and then led to a local optimum."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from routelab.instances.plan import Tours
from routelab.solvers.core.problem import VEHICLES
from routelab.solvers.core.solution import BATCH_WORK, Score, Solution
from routelab.solvers.method import Context, Report, Steps, fixed
from routelab.solvers.moves.filling import fill
from routelab.solvers.moves.relocate import Relocation, descend, shake
from routelab.solvers.parameters import Params, Value, param

_OVERHEAD = 15_000  # the work that an iteration's Python counts for
PAPER_MOVES: dict[str, Value] = {
    "strength": 1.0,
    "improvement": "best",
    "neighbours": 0,
    "within_route": False,
    "new_routes": False,
}


@dataclass(frozen=True, kw_only=True)
class WalkParams(Params):
    strength: float = param(
        25.0,
        low=0.1,
        high=100,
        label="Random moves",
        help="The mean number of random relocations in a perturbation. The number is binomial.",
    )
    improvement: str = param(
        "first",
        choices=("first", "best"),
        label="Improvement",
        help="Move each stop as soon as that helps, or only the stop that helps most.",
    )
    neighbours: int = param(
        20,
        low=0,
        high=100,
        label="Neighbours",
        help="A stop moves next to one of this many nearest stops. 0 tries every place.",
    )
    within_route: bool = param(
        True, label="Within a route", help="A stop may also move inside its own route."
    )
    new_routes: bool = param(
        True, label="New routes", help="A stop may also move to a vehicle that is not in use."
    )


@dataclass(frozen=True)
class Point:
    """A plan and its score."""

    tours: Tours
    score: Score


class Walk:
    """The moves of one run. `current` and `best` are the search's to set."""

    def __init__(self, context: Context[Any]) -> None:
        self._context, self._solution = context, Solution(context.problem, context.seed)
        self._solution.load(context.start)
        p, s = self._solution.p, self._solution.s
        s.route_rate = context.problem.costly if p.objective == VEHICLES else 0.0
        self._moves = Relocation(awake=np.ones(p.nowhere, np.int64))
        self._iterations = 0
        self._reported_at = s.work
        self.random = np.random.default_rng(context.seed)
        self.current = self.best = self._loaded = Point(context.start, self._solution.score())
        self.state: dict[str, float | str] = {}

    def perturb(self, point: Point) -> None:
        """Go to a plan and make a binomial number of random moves."""
        solution = self._solution
        if point is not self._loaded:
            solution.load(point.tours)
        stops = max(1, solution.s.members)
        moves = self.random.binomial(stops, min(1.0, self._context.params.strength / stops))
        shake(solution.p, solution.s, self._configured(), int(moves))

    def local_search(self) -> Generator[Report, None, Point]:
        """Serve the absent stops that fit, and descend to a local optimum."""
        solution = self._solution
        for _ in fill(self._context, solution):
            yield from self._report_if_due()
        while not descend(solution.p, solution.s, self._configured(), BATCH_WORK):
            yield from self._report_if_due()
        self._loaded = Point(solution.tours(), solution.score())
        return self._loaded

    def end_iteration(self) -> Steps:
        """Count an iteration, and yield if the batch is over."""
        self._iterations += 1
        self._solution.s.work += _OVERHEAD + 20 * self._solution.s.members
        yield from self._report_if_due()

    def _report_if_due(self) -> Steps:
        work = self._solution.s.work
        if self._iterations >= self._context.allowance or work >= self._reported_at + BATCH_WORK:
            done, self._iterations, self._reported_at = self._iterations, 0, work
            yield Report(done, fixed(self.current.tours), self._best_now, dict(self.state))

    def _best_now(self) -> Tours:
        """The best plan, counting the one in the middle of its descent."""
        better = self._solution.score() < self.best.score
        return self._solution.tours() if better else self.best.tours

    def _configured(self) -> Relocation:
        params, moves = self._context.params, self._moves
        moves.neighbours, moves.first_improvement = params.neighbours, params.improvement == "first"
        moves.within_route, moves.new_routes = params.within_route, params.new_routes
        return moves
