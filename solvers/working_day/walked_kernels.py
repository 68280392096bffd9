"""The shared kernels, compiled for walked routes."""

from routelab.solvers.core.solution import export, export_routes, load, load_routes
from routelab.solvers.jit import kernel
from routelab.solvers.jit.replacing import replaces
from routelab.solvers.moves.filling import fill_some
from routelab.solvers.moves.rebuild import Rebuild, iterate, rebuild
from routelab.solvers.moves.recreate import Recreate
from routelab.solvers.moves.ruin import Ruin
from routelab.solvers.rules.day import DayProblem, WalkedState
from routelab.solvers.rules.summaries import summarise
from routelab.solvers.working_day import inserting
from routelab.solvers.working_day.choosing import decline_absent, fill_requests

__all__ = ["inserting"]  # importing it enlists its replacements


@replaces(load)
@kernel(effort=8, group=__name__)
def _load(p: DayProblem, s: WalkedState, count: int) -> None:
    load_routes(p, s, count)
    for k in range(s.routes):
        summarise(p, s, s.order[k])


@replaces(export)
@kernel(effort=0.2, group=__name__)
def _export(p: DayProblem, s: WalkedState, best: bool) -> int:
    return export_routes(p, s, best)


@replaces(fill_some)
@kernel(effort=6, group=__name__)
def _fill(p: DayProblem, s: WalkedState, left: int, most: int, work: int) -> int:
    return fill_requests(p, s, left, most, work)


@replaces(rebuild)
@kernel(effort=8, group=__name__)
def _rebuild(
    p: DayProblem, s: WalkedState, o: Rebuild, ruin: Ruin, again: Recreate, most: int, work: int
) -> int:
    decline_absent(p, s)
    return iterate(p, s, o, ruin, again, most, work)
