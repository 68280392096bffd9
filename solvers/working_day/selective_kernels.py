"""The shared kernels, compiled for optional stops and alternatives."""

from routelab.solvers.core.solution import export, export_routes, load, load_routes
from routelab.solvers.jit import kernel
from routelab.solvers.jit.replacing import replaces
from routelab.solvers.moves.filling import fill_some
from routelab.solvers.moves.rebuild import Rebuild, iterate, rebuild
from routelab.solvers.moves.recreate import Recreate
from routelab.solvers.moves.ruin import Ruin
from routelab.solvers.rules.day import DayProblem, SelectiveState
from routelab.solvers.working_day.choosing import decline_absent, fill_requests


@replaces(load)
@kernel(effort=2, group=__name__)
def _load(p: DayProblem, s: SelectiveState, count: int) -> None:
    load_routes(p, s, count)


@replaces(export)
@kernel(effort=0.2, group=__name__)
def _export(p: DayProblem, s: SelectiveState, best: bool) -> int:
    return export_routes(p, s, best)


@replaces(fill_some)
@kernel(effort=2, group=__name__)
def _fill(p: DayProblem, s: SelectiveState, left: int, most: int, work: int) -> int:
    return fill_requests(p, s, left, most, work)


@replaces(rebuild)
@kernel(effort=6, group=__name__)
def _rebuild(
    p: DayProblem, s: SelectiveState, o: Rebuild, ruin: Ruin, again: Recreate, most: int, work: int
) -> int:
    decline_absent(p, s)
    return iterate(p, s, o, ruin, again, most, work)
