"""The savings method of Clarke and Wright (1964), parallel or sequential.

1. Give each stop a route of its own.
2. Driving from stop i straight to stop j saves d(i, depot) + d(depot, j) - shape * d(i, j).
   Two more terms can favour pairs at unlike distances from the depot, and large orders.
3. Parallel: from the largest saving down, join the route that ends at i to the one that starts at
   j, if the result breaks no rule. On a symmetric problem a route may be turned round first.
4. Sequential: take the farthest stop that is still alone, and add to either end of its route the
   lone stop that saves most and breaks no rule. When there is none, start the next route.

Departures: with more than 700 routes, only neighbouring stops are paired until fewer are left.
Joins that save nothing are made only to spare vehicles. If routes still outnumber the vehicles, the
smallest are dissolved and their stops inserted where they fit, or in place of lower priorities.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from routelab.instances.plan import Tours
from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Explainer, Why, figure
from routelab.solvers.constructors.explain.next_savings import next_savings
from routelab.solvers.constructors.steps.geometry import lengths
from routelab.solvers.constructors.steps.stages import Pace, filled, sound
from routelab.solvers.core.edits import gather, reverse_line, rewrite
from routelab.solvers.core.journal import commit, price_change, rollback
from routelab.solvers.core.problem import DISTANCE, Problem
from routelab.solvers.core.selection import only
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import NEVER, UNROUTED, State
from routelab.solvers.explain.overlay import Overlay
from routelab.solvers.features import WHOLE_MODEL, Feature
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.parameters import Params, param

_PAIRS = 490_000  # the most that are sorted at once
_Joins = Iterator[tuple[int, Callable[[], Overlay], "_Pairs | None"]]


@dataclass(frozen=True, kw_only=True)
class SavingsParams(Params):
    shape: float = param(
        1.0,
        low=0.1,
        high=3.0,
        label="Route shape",
        help="Weight of the leg between two stops in their saving. "
        "Above 1 favours compact routes, below 1 routes that circle the depot.",
    )
    version: str = param(
        "parallel",
        choices=("parallel", "sequential"),
        label="Version",
        help="Parallel grows all routes at once. Sequential finishes one before the next.",
    )
    asymmetry: float = param(
        0.0,
        low=0,
        high=3.0,
        label="Near with far",
        help="Adds this much of the difference between the two stops' distances from the depot "
        "to their saving (Paessens).",
    )
    demand: float = param(
        0.0,
        low=0,
        high=3.0,
        label="Large orders first",
        help="Adds this much of the two orders to their saving (Altinel and Öncan). "
        "An average order counts as the average distance from the depot.",
    )


class _Pairs(Bundle):
    count: int
    tried: int
    origin: Ints
    target: Ints
    saving: Floats
    weighted: int  # whether the savings are other than plain lengths
    near: int  # whether only neighbours were paired


def _steps(context: Context[SavingsParams]) -> Steps:
    problem, solution = context.problem, Solution(context.problem, context.seed)
    p, s = solution.p, solution.s
    count = len(problem.servable)
    if count == 0:
        return
    solution.load(
        Tours(problem.stop_of[problem.servable], np.arange(count + 1), np.zeros(count, "i8"))
    )
    solution.load(sound(solution))

    def within_fleet() -> Tours:
        tours = solution.tours()
        weights = np.add.reduceat(p.site.weight[problem.site_of[tours.stops]], tours.bounds[:-1])
        kept = np.argsort(-weights, kind="stable")[: p.vehicle_type["count"][0]]
        return only(tours, np.isin(np.arange(len(tours)), kept))

    explainer, parallel = Explainer(context, solution), context.params.version == "parallel"
    if explainer.heard:
        explainer.tell(Why((1,), "one for each stop"))
    for joins, overlay, pairs in (_parallel if parallel else _sequential)(context, solution):
        if explainer.heard and joins and pairs is not None:
            explainer.tell(_reason(solution, pairs, parallel=parallel))
        yield explainer.told(Report(joins, solution.tours, within_fleet, overlay=overlay))
    routes = s.routes
    solution.load(within_fleet())
    if explainer.heard and s.routes < routes:
        explainer.tell(
            Why((), f"as {routes:,} routes were too many for {counted(s.routes, 'vehicle')}")
        )
    waiting = s.absent[: s.absentees]
    waiting[:] = waiting[np.argsort(problem.order_size[waiting], kind="stable")]
    yield from explainer.explain(filled(context, solution))


def _reason(solution: Solution, pairs: _Pairs, *, parallel: bool) -> Why:
    """Explain the join of the pair that was tried last."""
    s, at = solution.s, pairs.tried - 1
    saving = f"{'weighted ' * pairs.weighted}saving {figure(solution, pairs.saving[at])}"
    among = (
        "left between neighbours" if pairs.near else "left" if parallel else "at this route's ends"
    )
    why = f"{saving}, the largest {among} that breaks no rule"
    why += "; made only to spare a vehicle" * bool(pairs.saving[at] < 0)
    if parallel:
        return Why((3,), why)
    begins = s.route[s.node[pairs.origin[at]].route].size == 2
    return Why((4,), why, "A route begins at the farthest lone stop that can be joined." * begins)


def _parallel(context: Context[SavingsParams], solution: Solution) -> _Joins:
    savings = _Savings(context)
    for candidates in (_neighbouring_stops, _route_ends):
        yield 0, Overlay, None
        origin, target = candidates(solution)
        saving = savings.of(origin, target)
        weighted = savings.weighted
        yield 0, Overlay, None
        pairs = _ranked(origin, target, saving, weighted)
        pairs.near = candidates is _neighbouring_stops
        overlay = partial(_untried, solution, pairs)
        yield 0, overlay, None
        while pairs.tried < pairs.count:
            joins = _join_next(solution.p, solution.s, pairs, context.allowance, BATCH_WORK)
            yield joins, overlay, pairs


def _sequential(context: Context[SavingsParams], solution: Solution) -> _Joins:
    p, s, savings = solution.p, solution.s, _Savings(context)
    route_of, sizes = np.asarray(s.node.route), np.asarray(s.route["size"])
    alone = np.flatnonzero(route_of[: p.nowhere] >= 0)
    alone = alone[np.argsort(-p.remoteness[alone], kind="stable")]
    pace = Pace(context, solution)

    def extensions(first: int, last: int, lone: Any) -> _Pairs:
        origin = np.concatenate([np.full(len(lone), last), lone])
        target = np.concatenate([lone, np.full(len(lone), first)])
        return _ranked(origin, target, savings.of(origin, target), savings.weighted)

    def overlay() -> Overlay:
        if not joins:
            return _untried(solution, pairs)
        head, lone = s.route[route_of[first]].head, alone[sizes[route_of[alone]] == 1]
        return _untried(solution, extensions(s.node[head].next, s.node[head + 1].prev, lone))

    yield 0, Overlay, None
    while len(alone):
        first = last = alone[0]
        alone = alone[1:]
        while len(alone):
            pairs, joins = extensions(first, last, alone), 0
            while pairs.tried < pairs.count and not joins:
                joins = _join_next(p, s, pairs, 1, BATCH_WORK)
                if pace.due(joins, 10 * pairs.count):
                    yield pace.take(), overlay, pairs
            if not joins:
                break
            i, j = pairs.origin[pairs.tried - 1], pairs.target[pairs.tried - 1]
            first, last = (first, j) if i == last else (i, last)
            alone = alone[sizes[route_of[alone]] == 1]
    yield pace.take(), Overlay, None


def _untried(solution: Solution, pairs: _Pairs) -> Overlay:
    rest = slice(pairs.tried, pairs.count)
    return next_savings(solution, pairs.origin[rest], pairs.target[rest], pairs.saving[rest])


class _Savings:
    def __init__(self, context: Context[SavingsParams]) -> None:
        self._context, p, problem = context, context.problem.p, context.problem
        sites = np.arange(p.nowhere)
        self._out, self._home = (
            lengths(p, p.vehicle_type[0].start, sites),
            lengths(p, sites, p.vehicle_type[0].end),
        )
        sizes, distances = problem.order_size[problem.servable], self._out[problem.servable]
        self._orders = problem.order_size * (distances.sum() / (sizes.sum() or 1))

    @property
    def weighted(self) -> bool:
        params = self._context.params
        return (params.shape, params.asymmetry, params.demand) != (1, 0, 0)

    def of(self, i: Any, j: Any) -> Any:
        params, out = self._context.params, self._out
        saving = self._home[i] + out[j] - params.shape * lengths(self._context.problem.p, i, j)
        if params.asymmetry:
            saving += params.asymmetry * abs(out[i] - out[j])
        if params.demand:
            saving += params.demand * (self._orders[i] + self._orders[j])
        return saving


def _neighbouring_stops(solution: Solution) -> tuple[Any, Any]:
    p = solution.p
    stops = np.arange(p.first, p.nowhere)
    width = min(p.width, _PAIRS // len(stops)) if solution.s.routes**2 > _PAIRS else 0
    return stops.repeat(width), p.near.reshape(p.nowhere, -1)[p.first :, :width].ravel()


def _route_ends(solution: Solution) -> tuple[Any, Any]:
    """Pair the ends of the routes; of the emptiest only, if there are too many."""
    s = solution.s
    slots = s.order[: s.routes]
    slots = slots[np.argsort(-s.route.room[slots], kind="stable")]
    heads = s.route.head[slots]
    ends = np.column_stack([s.node.next[heads], s.node.prev[heads + 1]]).ravel()
    ends = np.sort(np.array(list(dict.fromkeys(ends.tolist()))[: int(_PAIRS**0.5)], np.int64))
    return ends.repeat(len(ends)), np.tile(ends, len(ends))


def _ranked(origin: Any, target: Any, saving: Any, weighted: bool) -> _Pairs:
    order = np.argsort(-saving, kind="stable")
    pairs = _Pairs(count=len(order), saving=saving[order], weighted=weighted)
    pairs.origin, pairs.target = origin[order].astype("i8"), target[order].astype("i8")
    return pairs


@kernel(effort=0.7)
def _join_next(p: Problem, s: State, pairs: _Pairs, most: int, work: int) -> int:
    joins, work, vehicle_type = 0, s.work + work, p.vehicle_type[0]
    while pairs.tried < pairs.count and joins < most and s.work < work:
        pays = pairs.saving[pairs.tried] * vehicle_type.rate + vehicle_type.fixed >= 0
        if pays or s.spare[0] < 0 or p.objective != DISTANCE:
            joins += _join(p, s, pairs.origin[pairs.tried], pairs.target[pairs.tried])
        pairs.tried += 1
        s.work += 5
    return joins


@helper
def _join(p: Problem, s: State, i: int, j: int) -> bool:
    """Make j follow i, if both end their routes and the joined route breaks no rule."""
    one, two, vehicle_type = s.node[i], s.node[j], p.vehicle_type[0]
    r, other = one.route, two.route
    if (
        r == other
        or r < 0
        or other < 0
        or s.route[r].room + s.route[other].room < vehicle_type.capacity
    ):
        return False
    turn_first, turn_second = one.next < p.nowhere, two.prev < p.nowhere
    if (turn_first and one.prev < p.nowhere) or (turn_second and two.next < p.nowhere):
        return False
    if turn_first or turn_second:
        if not p.symmetric or vehicle_type.start != vehicle_type.end:
            return False
    elif p.timed and one.leave > two.latest:
        return False
    middle = gather(p, s, s.node[s.route[r].head].next, UNROUTED, 0)
    end = gather(p, s, s.node[s.route[other].head].next, UNROUTED, middle)
    reverse_line(s, 0, middle * turn_first)
    reverse_line(s, middle if turn_second else end, end)
    rewrite(p, s, other, 0, 0, 0)
    rewrite(p, s, r, 0, 0, end)
    if price_change(s) >= NEVER:
        rollback(p, s)
        return False
    commit(s)
    return True


METHOD = Method(
    name="savings",
    role="constructor",
    title="Savings",
    summary="Starts with a route for each stop and joins the two whose joining saves most.",
    paper="Clarke & Wright (1964)",
    params=SavingsParams,
    steps=_steps,
    handles=WHOLE_MODEL - {Feature.MIXED_FLEET, Feature.SEVERAL_DEPOTS},
)
