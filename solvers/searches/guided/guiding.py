"""The loop of guided local search. Its variants differ in what follows each round of penalties."""

from collections.abc import Callable, Iterable
from typing import Any

from routelab.solvers.method import Context, Report, Steps
from routelab.solvers.searches.guided.penalties import Penalties
from routelab.solvers.searches.penalised import PenalisedSearch
from routelab.solvers.searches.walk import local_optimum


def guided(context: Context[Any], move_on: Callable[[PenalisedSearch], Iterable[Report]]) -> Steps:
    """Descend (step 1), and then penalise (step 2) and `move_on` (step 3) for ever."""
    explorer = PenalisedSearch(context)
    penalties = Penalties(explorer)
    yield from local_optimum(explorer)
    explorer.line = 3
    while True:
        if explorer.return_if_lost():
            penalties.fade()
        explorer.update_penalties()
        penalties.add()
        yield from move_on(explorer)
        yield from explorer.end_iteration()
