"""The parallel savings method of Clarke and Wright (1964).

1. Give each stop a route of its own.
2. Driving from stop i straight to stop j saves d(i, depot) + d(depot, j) - shape * d(i, j).
3. From the largest saving down, join the route that ends at i to the one that starts at j, if the
   result breaks no rule. On a symmetric problem a route may be turned round first.

Departures: with more than 700 routes, only neighbouring stops are paired until fewer are left.
Joins that save nothing are made only to spare vehicles. If routes still outnumber the vehicles, the
smallest are dissolved and their stops inserted where they fit, or in place of lower priorities.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from routelab.instances.plan import Tours
from routelab.solvers.core.bundle import Bundle, Floats, Ints
from routelab.solvers.core.edits import gather, reverse_line, rewrite
from routelab.solvers.core.jit import helper, kernel
from routelab.solvers.core.journal import commit, price_change, rollback
from routelab.solvers.core.problem import DISTANCE, Problem, distance
from routelab.solvers.core.selection import only
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import NEVER, UNROUTED, State
from routelab.solvers.features import WHOLE_MODEL, Feature
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.moves.filling import fill
from routelab.solvers.parameters import Params, param

_PAIRS = 490_000  # the most that are sorted at once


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


class _Pairs(Bundle):
    count: int
    tried: int
    shape: float
    origin: Ints
    target: Ints
    saving: Floats


def _steps(context: Context[SavingsParams]) -> Steps:
    problem, solution = context.problem, Solution(context.problem, context.seed)
    p, s = solution.p, solution.s
    count = len(problem.servable)
    if count == 0:
        return
    solution.load(
        Tours(problem.stop_of[problem.servable], np.arange(count + 1), np.zeros(count, "i8"))
    )
    slots = s.order[:count]
    possible = s.route.over[slots] + s.route.late[slots] + s.route.barred[slots] == 0
    solution.load(only(solution.tours(), possible))

    def within_fleet() -> Tours:
        tours = solution.tours()
        weights = np.add.reduceat(p.site.weight[problem.site_of[tours.stops]], tours.bounds[:-1])
        kept = np.argsort(-weights, kind="stable")[: p.kind["count"][0]]
        return only(tours, np.isin(np.arange(len(tours)), kept))

    for candidates in (_neighbouring_stops, _route_ends):
        yield Report(0, solution.tours, within_fleet)
        pairs = _measured(p, *candidates(solution), context.params.shape)
        yield Report(0, solution.tours, within_fleet)
        order = np.argsort(-pairs.saving, kind="stable")
        yield Report(0, solution.tours, within_fleet)
        pairs.origin, pairs.target = pairs.origin[order], pairs.target[order]
        pairs.saving = pairs.saving[order]
        while pairs.tried < pairs.count:
            joins = _join_next(p, s, pairs, context.allowance, BATCH_WORK)
            yield Report(joins, solution.tours, within_fleet)
    solution.load(within_fleet())
    waiting = s.absent[: s.absentees]
    waiting[:] = waiting[np.argsort(problem.order_size[waiting], kind="stable")]
    for tried in fill(context, solution):
        yield Report(tried, solution.tours, solution.tours)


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


def _measured(p: Problem, origin: Any, target: Any, shape: float) -> _Pairs:
    pairs = _Pairs(count=len(origin), shape=shape, saving=np.zeros(len(origin)))
    pairs.origin, pairs.target = origin.astype("i8"), target.astype("i8")
    _measure(p, pairs)
    return pairs


@kernel(effort=0.3)
def _measure(p: Problem, pairs: _Pairs) -> None:
    for k in range(pairs.count):
        i, j = pairs.origin[k], pairs.target[k]
        saved = distance(p, i, p.kind[0].end) + distance(p, p.kind[0].start, j)
        pairs.saving[k] = saved - pairs.shape * distance(p, i, j)


@kernel(effort=0.7)
def _join_next(p: Problem, s: State, pairs: _Pairs, most: int, work: int) -> int:
    joins, work, kind = 0, s.work + work, p.kind[0]
    while pairs.tried < pairs.count and joins < most and s.work < work:
        pays = pairs.saving[pairs.tried] * kind.rate + kind.fixed >= 0
        if pays or s.spare[0] < 0 or p.objective != DISTANCE:
            joins += _join(p, s, pairs.origin[pairs.tried], pairs.target[pairs.tried])
        pairs.tried += 1
        s.work += 5
    return joins


@helper
def _join(p: Problem, s: State, i: int, j: int) -> bool:
    """Make j follow i, if both end their routes and the joined route breaks no rule."""
    one, two, kind = s.node[i], s.node[j], p.kind[0]
    r, other = one.route, two.route
    if r == other or r < 0 or other < 0 or s.route[r].room + s.route[other].room < kind.capacity:
        return False
    turn_first, turn_second = one.next < p.nowhere, two.prev < p.nowhere
    if (turn_first and one.prev < p.nowhere) or (turn_second and two.next < p.nowhere):
        return False
    if turn_first or turn_second:
        if not p.symmetric or kind.start != kind.end:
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
