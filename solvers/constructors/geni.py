"""Generalised insertion (Gendreau, Hertz and Laporte 1992) puts a stop between two of its nearest
neighbours on a route even if they do not follow each other, and mends the route as it does so.

1. Take the next stop, and the routes with room for it that hold its nearest routed neighbours.
2. In each, try every insertion of type I, which replaces three legs, and of type II, which replaces
   four, with new legs between near neighbours only. Try both directions.
3. Make the cheapest that breaks no rule, or open a route if that is cheaper. Repeat from 1.
4. Take each stop out by the reverse of step 2 and string it in again. This makes it GENIUS.

Departures: the paper builds one tour from stops in any order. The choice among routes is that of
Taburoute, and by default the next stop is the nearest to the last that its route has room for,
which keeps routes compact. Plain insertion is tried at every place of those routes, and of all
routes before one is opened. Higher priorities go first. Step 4 keeps only improvements.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from math import inf

import numpy as np

from routelab.solvers.constructors.explain.explainer import (
    Explainer,
    Move,
    Reason,
    Why,
    cheapest_place,
    figure,
)
from routelab.solvers.constructors.steps.stages import (
    Pace,
    empty_solution,
    filled,
    order_param,
    passes_param,
    queue,
    restrung,
    set_waiting,
    shown,
    waiting,
)
from routelab.solvers.core.solution import Solution
from routelab.solvers.core.state import NEVER
from routelab.solvers.method import Context, Method, Steps
from routelab.solvers.moves.filling import fill_at_once
from routelab.solvers.moves.ring import Ring, new_ring
from routelab.solvers.moves.stringing import string
from routelab.solvers.parameters import Params, param

_TYPES = {4: "an insertion of type I", 5: "an insertion of type II"}  # by the pieces of a ring


@dataclass(frozen=True, kw_only=True)
class GeniParams(Params):
    neighbours: int = param(
        5,
        low=1,
        high=10,
        label="Neighbours",
        help="The paper's p: how many of a stop's nearest may be joined to it. "
        "The work grows with its fourth power.",
    )
    order: str = order_param()
    follow: bool = param(
        True,
        label="Follow the neighbours",
        help="Go on to the nearest stop that has not been tried, while its route has room for it. "
        "The order then only says where to begin again.",
    )
    passes: int = passes_param(5)


def _steps(context: Context[GeniParams]) -> Steps:
    solution = empty_solution(context)
    p, s, pace = solution.p, solution.s, Pace(context, solution)
    queue(context, solution, context.params.order)
    rings = cache(lambda neighbours: new_ring(p, neighbours))
    explainer = Explainer(context, solution)
    for v in _in_turn(context, solution):
        explainer.watch()
        ring = rings(context.params.neighbours)
        price, r = _cheapest(solution, ring, v)
        if price < (p.alone[v] + s.route_rate if s.spare.any() else NEVER):
            string(p, s, ring, v, r, NEVER)
            reason: Reason = partial(_strung, ring)
        else:
            set_waiting(solution, np.array([v]))
            fill_at_once(solution)
            reason = partial(cheapest_place, (3,), "", v)
        if pace.due(1):
            yield explainer.told(shown(solution, pace.take()), reason)
    solution.load(solution.tours())
    yield shown(solution, pace.take())
    yield from restrung(context, solution, 4, context.params.neighbours)
    yield from filled(context, solution)


def _in_turn(context: Context[GeniParams], solution: Solution) -> Iterator[int]:
    """Yield each absent site once. The caller places it before asking for the next."""
    p, s, sites = solution.p, solution.s, waiting(solution)
    weight, demand = np.asarray(p.site.weight), np.asarray(p.site.demand)
    untried = np.isin(np.arange(p.nowhere), sites)
    for v in sites[np.argsort(weight[sites], kind="stable")][::-1].tolist():
        while untried[v]:
            untried[v] = False
            yield v
            if context.params.follow and (r := s.node[v].route) >= 0:
                near = p.near[v * p.width : (v + 1) * p.width]
                fits = (
                    untried[near] & (weight[near] == weight[v]) & (demand[near] <= s.route[r].room)
                )
                v = int(near[fits.argmax()]) if fits.any() else v


def _cheapest(solution: Solution, ring: Ring, v: int) -> tuple[float, int]:
    """Return the least price of stringing stop v into a route nearby, and that route."""
    p, s = solution.p, solution.s
    routes = s.node["route"][p.near[v * p.width : (v + 1) * p.width]]
    routes = routes[routes >= 0]
    routes = routes[s.route["room"][routes] >= p.site[v].demand][: ring.width]
    prices = ((string(p, s, ring, v, r, -inf), r) for r in set(routes.tolist()))
    return min(prices, default=(inf, 0))


def _strung(ring: Ring, move: Move) -> Why:
    solution, how = move.solution, _TYPES.get(ring.best_pieces, "a plain insertion")
    why = f"by {how}, the cheapest tried in the routes nearby"
    if solution.s.spare.any():
        why += f"; a route of its own costs {figure(solution, solution.p.alone[move.site])} or more"
    return Why((3,), why)


METHOD = Method(
    name="geni",
    role="constructor",
    title="Generalised insertion",
    summary="Inserts each stop between near neighbours, reordering the route as it does so.",
    paper="Gendreau, Hertz & Laporte (1992)",
    params=GeniParams,
    steps=_steps,
    paper_preset={"order": "random", "follow": False, "passes": 0},
)
