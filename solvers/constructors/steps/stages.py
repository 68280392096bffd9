"""The first and last stages that constructors have in common."""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from routelab.instances.plan import Tours
from routelab.solvers.constructors.explain.explainer import Explainer, Move, Why, cheapest_place
from routelab.solvers.core.selection import only
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.method import Context, Report, Steps
from routelab.solvers.moves.filling import fill
from routelab.solvers.moves.placing import NOWHERE
from routelab.solvers.moves.stringing import restring
from routelab.solvers.parameters import param
from routelab.solvers.toolkit.pausing import at_each_pause

T = TypeVar("T")
Turn = Callable[[int, int], tuple[tuple[int, ...], str]]
"""Gives the steps and the words for the turn of a site, from the pass of `filled` and the site."""
_PYTHON_WORK = 15_000  # what one pass of a loop in Python takes


def shown(solution: Solution, iterations: int = 0) -> Report:
    """Return the report of a plan that breaks no rule."""
    return Report(iterations, solution.tours, solution.tours)


def showing(report: Report, work: Generator[None, None, T]) -> Generator[Report, None, T]:
    """Do work that changes no plan, with the same report at each pause. Return its result."""
    yield report
    return (yield from at_each_pause(work, lambda: [report]))


def empty_solution(context: Context[Any]) -> Solution:
    """Return an empty solution in which a new route is a last resort if vehicles count."""
    solution = Solution(context.problem, context.seed)
    solution.s.route_rate = context.problem.costly if solution.p.objective else 0.0
    return solution


def merits(context: Context[Any], order: str) -> NDArray[np.float64]:
    """Return a number for each site, which is highest for the first in the given order."""
    p = context.problem.p
    if order == "random":
        drawn, servable = np.zeros(p.nowhere), context.problem.servable
        drawn[servable] = np.random.default_rng(context.seed).random(len(servable))
        return drawn
    if order == "deadline":
        return -np.array(p.site.closes[:-1], np.float64)
    known = {"farthest": p.remoteness, "nearest": -p.remoteness}
    return np.asarray(known.get(order, context.problem.order_size))


def order_param() -> Any:
    """Declare the parameter that names an order for `queue`."""
    return param(
        "farthest",
        choices=("farthest", "largest", "deadline", "random"),
        label="Order",
        help="Which stops are placed first: the farthest from a depot, the largest orders, "
        "those that close first, or any.",
    )


def queue(context: Context[Any], solution: Solution, order: str) -> None:
    """Sort the absent stops so that the first in the given order comes last."""
    sites = solution.s.absent[: solution.s.absentees]
    sites[:] = sites[np.argsort(merits(context, order)[sites], kind="stable")]


def set_waiting(solution: Solution, sites: NDArray[np.int64]) -> None:
    """Let kernels see only these unrouted sites, until the solution is loaded again."""
    solution.s.absent[: len(sites)], solution.s.absentees = sites, len(sites)


def waiting(solution: Solution) -> NDArray[np.int64]:
    """Return a copy of the absent sites."""
    return np.array(solution.s.absent[: solution.s.absentees])


def sound(solution: Solution) -> Tours:
    """Return those routes of a freshly loaded solution that break no rule."""
    route, slots = solution.s.route, solution.s.order[: solution.s.routes]
    return only(
        solution.tours(),
        route.excess_load[slots] + route.time_violation[slots] + route.barred[slots] == 0,
    )


def _left_over(passes: int, site: int) -> tuple[tuple[int, ...], str]:
    return (), "A stop is left over."


def filled(context: Context[Any], solution: Solution, turn: Turn = _left_over) -> Steps:
    """Put the stops that are still absent wherever they fit."""
    explainer, s = Explainer(context, solution), solution.s
    passes = left = 0

    def batches() -> Steps:
        nonlocal passes, left
        size = s.absentees
        for tried in fill(context, solution):
            passes, left = passes + (not left), (left or size) - tried
            yield shown(solution, tried)
            size = s.absentees

    def reason(move: Move) -> Why:
        site = s.absent[left] if move.site == NOWHERE else move.site
        return cheapest_place(*turn(passes, site), site, move)

    yield from explainer.explain(batches(), reason)


def passes_param(default: int) -> Any:
    """Declare the parameter `passes`, which `restrung` reads."""
    return param(
        default,
        low=0,
        high=100,
        label="Passes of restringing",
        help="How often at most each stop is taken out of its route and strung in again.",
    )


def restrung(context: Context[Any], solution: Solution, line: int, neighbours: int = 5) -> Steps:
    """Shorten each route by passes of unstringing and stringing, until one finds nothing."""
    done, cost, explainer = 0, np.inf, Explainer(context, solution)

    def reason(move: Move) -> Why | None:
        why = f"in pass {done} of taking each stop out and stringing it in where that gains"
        return Why((line,), why) if move.rise < 0 else None

    while done < context.params.passes and solution.s.cost < cost:
        done, cost = done + 1, solution.s.cost
        pauses = restring(solution, context.problem.site_of[solution.tours().stops], neighbours)
        yield from explainer.explain((shown(solution) for _ in pauses), reason)
        if explainer.heard and solution.s.cost >= cost:
            explainer.tell(Why((line,), says=f"Pass {done} of restringing found no gain."))
        yield explainer.told(shown(solution), reason)


class Pace:
    """Tells a loop in Python when to yield."""

    def __init__(self, context: Context[Any], solution: Solution) -> None:
        self._context, self._state = context, solution.s
        self._iterations, self._began = 0, solution.s.work

    def due(self, iterations: int, work: int = 0) -> bool:
        """Count one pass of the loop, and return whether the batch is full."""
        self._iterations += iterations
        self._state.work += work + _PYTHON_WORK
        spent = self._state.work - self._began
        return self._iterations >= self._context.allowance or spent >= BATCH_WORK

    def take(self) -> int:
        """Return the iterations of this batch, and begin the next."""
        iterations, self._iterations, self._began = self._iterations, 0, self._state.work
        return iterations
