"""Fisher and Jaikumar (1981) cluster first and route second. Each vehicle gets a seed, and an
integer program shares the stops among the vehicles, all at once and within their capacities.

1. Fix the vehicles, and give each a seed stop. With `cones`, the plane round a depot is cut into
   one cone of equal load for each vehicle, and the seed is the stop nearest to the point on the
   cone's middle ray that has three quarters of the load inside it.
2. A stop costs a vehicle the detour of adding it to the trip from the depot to the seed and back.
3. Solve this generalised assignment problem with HiGHS.
4. Route each cluster by insertion, and shorten it by unstringing and stringing.

Departures: the paper is given its vehicles; ours are those that a trial run of Solomon's I1 needs,
whose routes can also lend their farthest stops as seeds. A stop chooses between the vehicle of its
own cone or trial route and the seven cheapest others. Beyond 30 stops the linear relaxation is
solved, and small integer programs settle the stops that it divides. The assignment knows loads
only, so stops that a window or another rule keeps out of their route are inserted wherever they
fit. Routes are short but not proven shortest.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from routelab.instances.plan import Tours
from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Explainer, Move, Why, figure, names
from routelab.solvers.constructors.explain.reasons import largest_c2
from routelab.solvers.constructors.steps.assignment import Assignment, assign
from routelab.solvers.constructors.steps.geometry import bearings, lengths, load_table
from routelab.solvers.constructors.steps.inserting import Scan, insert_next, new_scan, route_cluster
from routelab.solvers.constructors.steps.stages import (
    empty_solution,
    filled,
    passes_param,
    queue,
    restrung,
    showing,
    shown,
    sound,
    waiting,
)
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.solution import NO_TOURS, Solution
from routelab.solvers.method import Context, Method, Report, Steps, fixed
from routelab.solvers.moves.placing import NOWHERE
from routelab.solvers.parameters import Params, param

_OPTIONS = 8  # vehicles for each stop
_BLOCK = 200_000  # detours between two yields
_INSIDE = 0.75  # the share of a cone's load that is nearer than its seed


@dataclass(frozen=True, kw_only=True)
class FisherJaikumarParams(Params):
    seeds: str = param(
        "farthest",
        choices=("farthest", "cones"),
        label="Seeds",
        help="The farthest stop of each route of the trial run, or one from each cone.",
    )
    nodes: int = param(
        20,
        low=1,
        high=1000,
        label="Branching nodes",
        help="How far HiGHS may branch in each integer program. More is slower to answer Stop.",
    )
    passes: int = passes_param(2)


def _steps(context: Context[FisherJaikumarParams]) -> Steps:
    problem, solution, scan = context.problem, empty_solution(context), new_scan(context.problem)
    scan.outward = 2.0
    while not scan.finished:
        state = {"stage": "counting vehicles"}
        inserted = insert_next(context, solution, scan).iterations
        yield Report(inserted, fixed(NO_TOURS), solution.tours, state)
    trial, cones = solution.tours(), context.params.seeds == "cones"
    seed_of = np.zeros(problem.p.nowhere, np.int64)
    seeds, vehicle_types = (_in_cones if cones else _farthest)(problem, trial, seed_of)
    solution.load(Tours(problem.stop_of[seeds], np.arange(len(seeds) + 1), vehicle_types))
    solution.load(sound(solution))
    explainer = Explainer(context, solution)
    if explainer.heard:
        seed = (
            "a seed in each cone of equal load" if cones else "the farthest stop of each as a seed"
        )
        says = f"A trial run of I1 needs {counted(len(trial), 'route')}."
        explainer.tell(Why((1,), f"with {seed}", says))
    seeded = solution.tours()
    sites, slots = waiting(solution), solution.s.order[: solution.s.routes].tolist()
    if len(sites) and slots:
        report = Report(0, solution.tours, fixed(trial), {"stage": "assigning"})
        yield explainer.told(report)
        work = _clusters(context, seeded, sites, seed_of)
        next(work)  # it pauses at least once
        vehicles = yield from showing(report, work)
        for vehicle, slot in enumerate(slots):
            cluster = sites[vehicles == vehicle]
            if explainer.heard:
                explainer.tell(_assigned(solution, seeded, vehicle, cluster))
            routing = route_cluster(context, solution, scan, cluster, slot)
            for report in explainer.explain(routing, partial(_routed, scan)):
                yield replace(report, best=fixed(trial), state={"stage": "routing"})
        solution.load(solution.tours())
    yield explainer.told(shown(solution))
    yield from restrung(context, solution, 4)
    queue(context, solution, "farthest")
    yield from filled(context, solution)


def _assigned(solution: Solution, seeded: Tours, vehicle: int, cluster: Any) -> Why:
    seed = solution.problem.site_of[seeded.stops[[vehicle]]]
    says = f"The vehicle of seed {names(solution, seed)} is assigned"
    if not len(cluster):
        return Why((2, 3), says=f"{says} no other stop.")
    detours = _detours(solution.p, seeded.types[[vehicle]], seed, cluster[:, None])
    stops, cost = counted(len(cluster), "stop"), figure(solution, detours.sum())
    return Why((2, 3), says=f"{says} {stops} ({names(solution, cluster)}), at {cost} in detours.")


def _routed(scan: Scan, move: Move) -> Why | None:
    return None if move.site == NOWHERE else Why((4,), move.ranked(largest_c2(scan, move)))


def _detours(p: Problem, vehicle_types: Any, seeds: Any, block: Any) -> Any:
    """Return what each site of a column adds to the cost of the trip to each seed."""
    vehicle_type = p.vehicle_type[vehicle_types]
    out, home = lengths(p, vehicle_type.start, seeds), lengths(p, seeds, vehicle_type.end)
    before = lengths(p, vehicle_type.start, block) + lengths(p, block, seeds) - out
    after = lengths(p, seeds, block) + lengths(p, block, vehicle_type.end) - home
    return np.minimum(before, after) * np.asarray(vehicle_type.rate)


def _farthest(problem: Packed, trial: Tours, seed_of: Any) -> tuple[Any, Any]:
    """Return a seed and a kind for each route of the trial, and note each site's seed."""
    routes = (problem.site_of[stops] for stops in trial)
    seeds = [sites[problem.p.remoteness[sites].argmax()] for sites in routes]
    seed_of[problem.site_of[trial.stops]] = np.repeat(seeds, np.diff(trial.bounds))
    return np.array(seeds, np.int64), trial.types


def _in_cones(problem: Packed, trial: Tours, seed_of: Any) -> tuple[Any, Any]:
    """Do the same for each cone. A depot has the stops that the trial gave it."""
    p, seeds, vehicle_types = problem.p, [], []
    depots = np.asarray(p.vehicle_type.start)[trial.types]
    for depot in np.unique(depots):
        sites = problem.site_of[trial.stops[(depots == depot).repeat(np.diff(trial.bounds))]]
        angles, fleet = bearings(problem, depot, sites), trial.types[depots == depot]
        order = np.argsort(angles, kind="stable")
        sites, angles = sites[order], np.radians(angles[order])
        loads = p.site.demand[sites] + 1.0  # so that stops without a load count too
        shares = (p.vehicle_type.capacity[fleet] + 1.0).cumsum()
        cones = np.searchsorted(shares / shares[-1], (loads.cumsum() - loads / 2) / loads.sum())
        radii = np.hypot(*(problem.places()[sites] - problem.places()[depot]).T)
        for cone in np.unique(cones):
            inside = np.flatnonzero(cones == cone)
            middle = (angles[inside[0]] + angles[inside[-1]]) / 2
            reach = np.quantile(
                radii[inside], _INSIDE, weights=loads[inside], method="inverted_cdf"
            )
            gaps = abs(radii[inside] * np.exp(1j * angles[inside]) - reach * np.exp(1j * middle))
            seeds.append(sites[inside[gaps.argmin()]])
            seed_of[sites[inside]] = seeds[-1]
            vehicle_types.append(fleet[cone])
    return np.array(seeds, np.int64), np.array(vehicle_types, np.int64)


def _clusters(
    context: Context[FisherJaikumarParams], seeded: Tours, sites: Any, seed_of: Any
) -> Generator[None, None, Any]:
    """Return for each site the index of its route in `seeded`, or a negative number."""
    p, seeds = context.problem.p, context.problem.site_of[seeded.stops]
    loads, capacities = load_table(p)
    room = capacities[seeded.types] - loads[seeds]
    vehicles, costs = [], []
    for block in np.array_split(
        sites[:, None], min(len(sites), 1 + sites.size * len(seeds) // _BLOCK)
    ):
        cost = _detours(p, seeded.types, seeds, block)
        cost[(loads[block] > room).any(axis=2)] = np.inf
        # Far seeds are cheap for everybody. With its own as an option, each stop can be served.
        liking = np.where(seed_of[block] == seeds, -np.inf, cost)
        vehicles.append(np.argsort(liking, kind="stable")[:, :_OPTIONS])
        costs.append(np.take_along_axis(cost, vehicles[-1], 1))
        yield
    cost = np.concatenate(costs)
    cost /= abs(cost).max(where=np.isfinite(cost), initial=1)
    priority = np.unique(p.site.weight[sites], return_inverse=True)[1]
    binding = loads[sites].sum(axis=0) > room.min(axis=0)
    unit = loads[sites].max(axis=0)[binding]
    task = Assignment(
        vehicle=np.concatenate(vehicles),
        cost=cost,
        absence=3 + 3 * priority.astype(np.float64),
        loads=loads[sites][:, binding] / unit,
        room=np.minimum(room[:, binding] / unit, len(sites)),
    )
    return (yield from assign(task, context.params.nodes))


METHOD = Method(
    name="fisher-jaikumar",
    role="constructor",
    title="Fisher and Jaikumar",
    summary="Shares the stops among seeded vehicles by integer programming, then routes each.",
    paper="Fisher & Jaikumar (1981)",
    params=FisherJaikumarParams,
    steps=_steps,
    paper_preset={"seeds": "cones"},
)
