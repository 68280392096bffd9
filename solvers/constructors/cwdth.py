"""The coefficient weighted distance time heuristic of Carić, Fosin, Galić, Gold and Reinholz.

1. For each weight k from 0 to 1, build a plan, and keep the best by the objective:
2. The vehicle drives on to the unrouted stop with the least k * distance + (1 - k) * closing time,
   among those that it can still serve.
3. When there is none, it returns and the next vehicle sets out.

Departures: with a mixed fleet, a route takes the roomiest spare vehicle that can serve its first
stop. A stop that never closes counts as closing with the last that does. A higher priority beats
the criterion. Stops that the best plan leaves out are then inserted wherever they fit.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from routelab.solvers.core.bundle import Bundle, Floats, Ints
from routelab.solvers.core.jit import helper, kernel
from routelab.solvers.core.problem import ENDLESS, Problem, distance
from routelab.solvers.core.rules import insertion_price, load_price
from routelab.solvers.core.solution import BATCH_WORK, NO_TOURS, Solution
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.method import Context, Method, Report, Steps, fixed
from routelab.solvers.moves.filling import admit, fill, roomiest_kind
from routelab.solvers.moves.placing import NOWHERE
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class CwdthParams(Params):
    scan: bool = param(
        True,
        label="Scan the weights",
        help="Try every weight from 0 to 1 and keep the best plan.",
    )
    steps: int = param(
        100,
        low=1,
        high=1000,
        label="Steps of the scan",
        help="The scan tries this many steps from 0 to 1, and so one plan more.",
    )
    weight: float = param(
        0.5,
        low=0,
        high=1,
        label="Distance against closing time",
        help="Used without the scan. 1 drives to the nearest stop, 0 to the one that closes first.",
    )


class _Pass(Bundle):
    weight: float
    closes: Floats  # in the unit of scaled distance, so that the sum is the user's own
    index: Ints  # in the instance, to break ties
    last: int  # the stop where the vehicle stands, or NOWHERE
    finished: int


def _steps(context: Context[CwdthParams]) -> Steps:
    problem, params = context.problem, context.params
    solution = Solution(problem, context.seed)
    closes = solution.p.site.closes
    latest = closes[closes < ENDLESS].max(initial=0)
    closes = np.minimum(closes, latest) * (problem.scale / problem.time_scale)
    weights = [k / params.steps for k in range(params.steps + 1)]
    if not params.scan:
        weights = [params.weight]
    elif latest == 0:
        weights = [1.0]  # without windows, every weight above 0 gives the same plan
    best, best_score = NO_TOURS, None
    for weight in weights:
        solution.load(NO_TOURS)
        build = _Pass(weight=weight, closes=closes, index=problem.stop_of, last=NOWHERE)
        while not build.finished:
            added = _drive_on(solution.p, solution.s, build, context.allowance, BATCH_WORK)
            if best_score is None or solution.score() < best_score:
                best, best_score = solution.tours(), solution.score()
            yield Report(added, solution.tours, fixed(best), {"weight": weight})
    solution.load(best)
    for tried in chain([0], fill(context, solution)):
        yield Report(tried, solution.tours, solution.tours)


@kernel(effort=0.7)
def _drive_on(p: Problem, s: State, build: _Pass, most: int, work: int) -> int:
    added, work = 0, s.work + work
    while added < most and s.work < work and not build.finished:
        chosen, place, least = NOWHERE, NOWHERE, (0, NEVER, 0)
        for at in range(s.absentees):
            v, a = s.absent[at], build.last
            if a == NOWHERE:
                kind = roomiest_kind(p, s, v)
                if kind == NOWHERE:
                    continue
                a = s.route[kind].head
            value = build.weight * distance(p, s.node[a].site, v)
            rank = -p.site[v].weight, value + (1 - build.weight) * build.closes[v], build.index[v]
            if rank < least and _fits(p, s, v, a):
                chosen, place, least = at, a, rank
        s.work += s.absentees
        if chosen == NOWHERE:
            build.finished, build.last = build.last == NOWHERE, NOWHERE
        else:
            build.last = s.absent[chosen]
            admit(p, s, chosen, place)
            added += 1
    return added


@helper
def _fits(p: Problem, s: State, v: int, a: int) -> bool:
    return insertion_price(p, s, v, a, load_price(p, s, v, s.node[a].route), NEVER) < NEVER


METHOD = Method(
    name="cwdth",
    role="constructor",
    title="Weighted distance and time",
    summary="Drives on to a stop that is near and closes soon, scanning the weight of the two.",
    paper="Carić, Fosin, Galić, Gold & Reinholz (2007)",
    params=CwdthParams,
    steps=_steps,
)
