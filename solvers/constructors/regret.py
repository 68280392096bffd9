"""Regret insertion grows all routes at once, and looks one step ahead: it first places the stop
that would lose most if its best route were taken.

1. Open as many routes as the load needs at least, with seed stops that lie far from each other.
2. For each unrouted stop, find its cheapest feasible place in each route.
3. Its regret is how much dearer its second best route is than its best, plus the same for the third
   and so on, up to the chosen number of routes. The fewer routes it fits, the higher its regret.
4. Insert the stop with the largest regret, and among equals the cheapest. A stop that fits no route
   goes before all others, and opens a new one. Repeat from 2.

Departures: Potvin and Rousseau take their seeds from a run of I1 and sum over all routes; the
limited sum is that of Ropke and Pisinger. A stop gets a route of its own where that is cheaper.
Where legs are forbidden, a stop that fits no route waits, as another may open a way to it. A higher
priority beats regret. More than 1,500 stops are planned in districts.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Explainer, Move, Why, figure
from routelab.solvers.constructors.steps.geometry import fewest_vehicles, lengths
from routelab.solvers.constructors.steps.insertion_cache import (
    DEPTH,
    InsertionCache,
    best_place,
    districts,
    new_insertion_cache,
    reprice_route,
)
from routelab.solvers.constructors.steps.stages import empty_solution, filled, set_waiting, shown
from routelab.solvers.core.problem import FORBIDDEN, MATRIX, Problem
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.explain.events import listed
from routelab.solvers.jit import helper, kernel
from routelab.solvers.jit.bundle import Bundle, Ints
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.moves.filling import admit, roomiest_type
from routelab.solvers.moves.placing import NOWHERE
from routelab.solvers.parameters import Params, param
from routelab.solvers.rules.routes import opening_price


@dataclass(frozen=True, kw_only=True)
class RegretParams(Params):
    routes: int = param(
        3,
        low=1,
        high=DEPTH,
        label="Routes compared",
        help="How many of a stop's best routes enter its regret. 1 inserts the cheapest stop.",
    )


class _Growth(Bundle):
    is_seed: Ints
    patient: int  # whether a stop that fits no route comes last, and not first
    finished: int


def _steps(context: Context[RegretParams]) -> Steps:
    solution = empty_solution(context)
    p, s = solution.p, solution.s
    patient = p.metric == MATRIX and int(p.distance_from.max()) == FORBIDDEN
    explainer = Explainer(context, solution)
    for sites in districts(context.problem):
        set_waiting(solution, sites)
        insertion_cache = new_insertion_cache(p, s, sites, DEPTH)
        growth = _Growth(is_seed=_seeds(solution, sites), patient=patient)
        while not growth.finished:
            depth, most = context.params.routes, context.allowance
            explainer.watch()
            report = shown(solution, _insert_next(p, s, insertion_cache, growth, depth, most))
            yield explainer.told(report, partial(_reason, insertion_cache, growth, depth))
    solution.load(solution.tours())
    yield from filled(context, solution)


def _reason(insertion_cache: InsertionCache, growth: _Growth, depth: int, move: Move) -> Why | None:
    """A stop's ranked prices stay as they were when it was chosen."""
    if (v := move.site) == NOWHERE:
        return None
    if growth.is_seed[v]:
        seeds = counted(int(growth.is_seed.sum()), "seed")
        return Why((1,), f"a seed far from the depot and from any other; the load needs {seeds}")
    prices = [
        price for price in insertion_cache.ranked[v * DEPTH : v * DEPTH + depth] if price < NEVER
    ]
    if not prices:
        return Why((4,), move.ranked("as it fits no route"))
    costs = listed([figure(move.solution, price) for price in prices])
    regret = figure(move.solution, sum(price - prices[0] for price in prices))
    if depth == 1:
        why = f"the cheapest stop to insert, at {costs}"
    elif len(prices) == 1:
        why = f"the cheapest of the stops that fit only one route, at {costs}"
    elif len(prices) < depth:
        why = f"the largest regret of those that fit only {len(prices)} routes"
        why += f", {regret}: its routes cost {costs}"
    else:
        why = f"the largest regret, {regret}: its best routes cost {costs}"
    return Why((4,), move.ranked(why + "; a route of its own is cheaper" * move.opens))


def _seeds(solution: Solution, sites: NDArray[np.int64]) -> NDArray[np.int64]:
    """Mark the seeds. Each is the stop farthest from the depots and from the earlier seeds."""
    p, is_seed = solution.p, np.zeros(solution.p.nowhere, np.int64)
    apart = p.remoteness[sites] / 2
    for _ in range(fewest_vehicles(p, sites)):
        at = apart.argmax()
        apart = np.minimum(apart, lengths(p, sites[at], sites))
        is_seed[sites[at]], apart[at] = 1, -1
    return is_seed


@kernel(effort=1.2)
def _insert_next(
    p: Problem, s: State, insertion_cache: InsertionCache, growth: _Growth, depth: int, most: int
) -> int:
    inserted, work = 0, s.work + BATCH_WORK
    while inserted < most and s.work < work:
        chosen, best = NOWHERE, (0, 0, 0.0, 0.0)
        for at in range(s.absentees):
            v = s.absent[at]
            claim = _claim(p, insertion_cache, growth, v, depth)
            if claim > best and (
                insertion_cache.ranked[v * DEPTH] < NEVER or roomiest_type(p, s, v) >= 0
            ):
                chosen, best = at, claim
        s.work += 2 * s.absentees
        if chosen == NOWHERE:
            growth.finished = True
            break
        v = s.absent[chosen]
        admit(p, s, chosen, _place_for(p, s, insertion_cache, growth, v))
        reprice_route(p, s, insertion_cache, s.node[v].route, v)
        inserted += 1
    return inserted


@helper
def _claim(
    p: Problem, insertion_cache: InsertionCache, growth: _Growth, v: int, depth: int
) -> tuple[int, int, float, float]:
    """Return the stop's priority, how many routes it lacks, its regret and its saving."""
    least, lacking, regret = insertion_cache.ranked[v * DEPTH], 0, 0.0
    if growth.is_seed[v]:
        return p.site[v].weight, DEPTH + 1, p.remoteness[v], 0.0
    if least >= NEVER:
        return p.site[v].weight, -1 if growth.patient else DEPTH, p.remoteness[v], 0.0
    for k in range(1, depth):
        price = insertion_cache.ranked[v * DEPTH + k]
        if price < NEVER:
            regret += price - least
        else:
            lacking += 1
    return p.site[v].weight, lacking, regret, -least


@helper
def _place_for(
    p: Problem, s: State, insertion_cache: InsertionCache, growth: _Growth, v: int
) -> int:
    vehicle_type = roomiest_type(p, s, v)
    if vehicle_type != NOWHERE and (
        growth.is_seed[v]
        or opening_price(p, s, v, vehicle_type, NEVER) < insertion_cache.ranked[v * DEPTH]
    ):
        return int(s.route[vehicle_type].head)
    return best_place(insertion_cache, v)


METHOD = Method(
    name="regret",
    role="constructor",
    title="Regret insertion",
    summary="Grows all routes at once, first placing the stop that has most to lose by waiting.",
    paper="Potvin & Rousseau (1993); Ropke & Pisinger (2006)",
    params=RegretParams,
    steps=_steps,
    paper_preset={"routes": 2},
)
