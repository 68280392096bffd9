"""The virtual vehicle heuristic (Kilby, Prosser and Shaw) builds a plan by local search. A virtual
vehicle, which obeys no rule but is a little dearer than a real one, starts with all the stops.

1. The virtual vehicle serves each stop by a trip of its own, at the cost
   (1 + surcharge) * round trip + fee * the largest distance between two sites.
2. Look at all relocations, exchanges, 2-opt moves and crossings of two routes' tails. A stop may
   leave the virtual vehicle for a place in a route, in exchange for a routed stop, or for a new
   vehicle while the cap on vehicles allows one.
3. Make the move that lowers the cost most and breaks no rule. Repeat from 2 until there is none.

Departures: the guided search paper takes its cap from the best published plans and fails when stops
stay virtual. Our default cap is the least that the load needs, and it rises by one whenever the
search is stuck. Moves of routed stops pair near neighbours only, and are tried only if their
changed legs are shorter. Higher priorities leave the virtual vehicle first. More than 1,500 stops
are planned in districts, which share the cap.
"""

from dataclasses import dataclass
from functools import partial
from math import ceil

import numpy as np
from numpy.typing import NDArray

from routelab.instances.wording import counted
from routelab.solvers.constructors.explain.explainer import Explainer, Move, Why, figure, names
from routelab.solvers.constructors.steps.geometry import fewest_vehicles, lengths
from routelab.solvers.constructors.steps.insertion_cache import districts, new_insertion_cache
from routelab.solvers.constructors.steps.stages import filled, set_waiting
from routelab.solvers.constructors.steps.vvh_descent import Search, descend, new_search
from routelab.solvers.core.problem import FORBIDDEN, Problem
from routelab.solvers.core.solution import Solution
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.moves.placing import NOWHERE
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class VvhParams(Params):
    vehicles: int = param(
        0,
        low=0,
        high=100_000,
        label="Cap on vehicles",
        help="0 takes the least number that can carry the load.",
    )
    raise_cap: bool = param(
        True,
        label="Raise the cap when stuck",
        help="Otherwise stops that stay with the virtual vehicle are left unserved.",
    )
    surcharge: float = param(
        0.025,
        low=0,
        high=2,
        label="Surcharge",
        help="How much dearer a virtual trip is than a real one: the paper's alpha 1, less 1.",
    )
    fee: float = param(
        0.0005,
        low=0.00001,
        high=1,
        label="Fee",
        help="Added to each virtual trip, as a share of the largest distance: alpha 2.",
    )


def _steps(context: Context[VvhParams]) -> Steps:
    solution = Solution(context.problem, context.seed)
    p, s, planned = solution.p, solution.s, 0
    needed = fewest_vehicles(p, context.problem.servable)
    explainer = Explainer(context, solution)
    for sites in districts(context.problem):
        set_waiting(solution, sites)
        insertion_cache, search = new_insertion_cache(p, s, sites, 1), new_search(p, sites)
        planned, raised, diameter = planned + len(sites), 0, _diameter(p, sites)
        if explainer.heard:
            explainer.tell(
                Why((1,), says=f"The virtual vehicle takes {counted(len(sites), 'stop')}.")
            )
        while True:
            params = context.params
            share = ceil((params.vehicles or needed) * planned / len(context.problem.servable))
            search.cap = max(share, raised)
            search.extra = params.surcharge * p.alone + max(1, params.fee * diameter * p.least_rate)
            explainer.watch()
            moves = descend(p, s, insertion_cache, search, context.allowance)
            state = {"virtual stops": s.absentees, "cap on vehicles": search.cap}
            report = Report(moves, solution.tours, solution.tours, state)
            yield explainer.told(report, partial(_reason, search))
            if search.stuck:
                if not (params.raise_cap and s.absentees and s.routes >= search.cap):
                    break
                raised = s.routes + 1
                if explainer.heard:
                    explainer.tell(Why((2,), says=f"The cap on vehicles rises to {raised:,}."))
    solution.load(solution.tours())
    if not context.params.raise_cap:
        s.fleet = context.params.vehicles or needed
    yield from filled(context, solution)


def _reason(search: Search, move: Move) -> Why:
    solution, v = move.solution, move.site
    if search.stuck:
        virtual = counted(len(move.waiting), "virtual stop")
        return Why((3,), says=f"No move lowers the cost, with {virtual} left.")
    if v == NOWHERE:
        return Why((3,), f"the best move tried, a gain of {figure(solution, -move.rise)}")
    trips = solution.p.alone + search.extra
    gain = search.extra[v] if move.opens else trips[v] - trips[move.dropped].sum() - move.rise
    why = f"the best move tried, a gain of {figure(solution, gain)}"
    why += f" as its virtual trip cost {figure(solution, trips[v])}"
    if len(move.dropped):
        other = figure(solution, trips[move.dropped[0]])
        why += f" and that of {names(solution, move.dropped)} costs {other}"
    return Why((3,), move.ranked(why + f"; the cap is {search.cap:,}" * move.opens))


def _diameter(p: Problem, sites: NDArray[np.int64]) -> int:
    sites = np.concatenate([np.arange(p.first), sites])
    legs = lengths(p, sites[:, None], sites)
    return int(legs.max(where=legs < FORBIDDEN, initial=0))


METHOD = Method(
    name="vvh",
    role="constructor",
    title="Virtual vehicle",
    summary="Lets local search move the stops from a dear virtual vehicle into real ones.",
    paper="Kilby, Prosser & Shaw (1999), as used for guided local search",
    params=VvhParams,
    steps=_steps,
)
