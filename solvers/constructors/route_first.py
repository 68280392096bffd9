"""Route first, cluster second (Beasley 1983): plan one giant tour through all stops as if a vehicle
could carry everything, and then cut it into routes in the best possible places.

1. Build the giant tour by nearest neighbour.
2. Shorten it by unstringing and stringing.
3. Every stretch of the tour that one vehicle can serve is a possible route. Find the cheapest
   sequence of stretches that covers the tour, as a shortest path.

Departures: a tour that ignores time windows falls into many tiny routes, so by default it is a
chain of trips that keep the windows and ignore only the loads. If the cheapest split needs too many
vehicles, the one with the fewest is taken, and stops that it leaves out are inserted wherever they
fit. Step 2 is skipped for a trip of more than 2,000 stops.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from routelab.instances.plan import Tours
from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Explainer, Why
from routelab.solvers.constructors.explain.reasons import nearest, route_by_route
from routelab.solvers.constructors.steps.appending import drive_on, new_drive, weigh_times
from routelab.solvers.constructors.steps.stages import (
    empty_solution,
    filled,
    passes_param,
    restrung,
    showing,
    shown,
)
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS, VEHICLE_TYPE, Problem
from routelab.solvers.core.solution import Solution
from routelab.solvers.jit.bundle import rows
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.moves.split import split
from routelab.solvers.parameters import Params, param
from routelab.solvers.toolkit.pausing import outcome

_AT_ONCE = 2_000  # the most stops that are restrung in one trip, or split for a snapshot
_TIME, _URGENCY = 0.3, 0.1  # their weights in the nearness of a stop


@dataclass(frozen=True, kw_only=True)
class RouteFirstParams(Params):
    keep_windows: bool = param(
        True,
        label="Tour keeps the windows",
        help="Start a new trip when no stop can be reached in time. "
        "Otherwise the giant tour knows distances only.",
    )
    passes: int = passes_param(1)


def _steps(context: Context[RouteFirstParams]) -> Steps:
    problem, solution = context.problem, empty_solution(context)
    relaxed = _relaxed(problem, context.params.keep_windows)
    giant, drive = Solution(relaxed, context.seed), new_drive(relaxed)
    weigh_times(relaxed, drive, _TIME, _URGENCY)

    def tour() -> Any:
        return problem.site_of[giant.tours().stops]

    def split_so_far() -> Tours:
        return outcome(split(problem, tour()[:_AT_ONCE], solution.s.route_rate))

    explainer, words = Explainer(context, giant), partial(nearest, drive)
    reason = route_by_route(words, words, adds=(1,))
    while not drive.finished:
        explainer.watch()
        yield explainer.told(
            Report(drive_on(context, giant, drive), giant.tours, split_so_far), reason
        )
    if giant.s.route["size"].max() <= _AT_ONCE:
        for report in restrung(context, giant, 2):
            yield replace(report, best=split_so_far)
    for rate in (solution.s.route_rate, problem.costly):
        report = Report(0, giant.tours, split_so_far)
        solution.load((yield from showing(report, split(problem, tour(), rate))))
        if not solution.s.absentees:
            break
    explainer = Explainer(context, solution)
    if explainer.heard:
        best = "with the fewest vehicles" if rate else "at the least cost"
        stops, routes = counted(len(tour()), "stop"), counted(solution.s.routes, "route")
        says = f"Cut the giant tour of {stops} {best}, into {routes}."
        explainer.tell(Why((3,), says=says))
    yield explainer.told(shown(solution))
    yield from filled(context, solution)


def _relaxed(problem: Packed, keep_windows: bool) -> Packed:
    """Return the problem without loads, route limits, priorities and a limit on vehicles."""
    p = Problem(**{name: getattr(problem.p, name) for name in _fields(problem.p)})
    p.rich = p.lasting = p.dims = 0
    p.timed = p.timed and keep_windows
    p.vehicle_type, p.site = rows(p.type_count, VEHICLE_TYPE), problem.p.site.copy()
    p.vehicle_type[:], p.site.weight[:] = problem.p.vehicle_type, 1
    p.vehicle_type.capacity[:], p.vehicle_type["count"][p.vehicle_type["count"] > 0] = (
        ENDLESS,
        p.nowhere - p.first,
    )
    return replace(problem, p=p)


def _fields(p: Problem) -> list[str]:
    """Return the names of the numbers, and of the tables that are assigned."""
    names = Problem.compiled_type.fields
    return [n for n in names if n in vars(p) or Problem.__annotations__[n] in (int, float)]


METHOD = Method(
    name="route-first",
    role="constructor",
    title="Route first, cluster second",
    summary="Plans one giant tour through all stops, then cuts it into the cheapest routes.",
    paper="Beasley (1983)",
    params=RouteFirstParams,
    steps=_steps,
    paper_preset={"keep_windows": False},
)
