"""Insert the stops one by one, each at its cheapest place in any route or in a new one.

This is the recreate step of Christiaens and Vanden Berghe (2020) on an empty plan, without blinks.
Stops with a higher priority go first, whatever the order. Those that find no place are tried again
at the end, when other stops may have opened a way to them.
"""

from dataclasses import dataclass

import numpy as np

from routelab.solvers.core.solution import Solution
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.moves.filling import fill
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class InsertionParams(Params):
    order: str = param(
        "farthest",
        choices=("farthest", "largest", "deadline", "random"),
        label="Order",
        help="Which stops are placed first: the farthest from a depot, the largest orders, "
        "those that close first, or any.",
    )


def _steps(context: Context[InsertionParams]) -> Steps:
    solution = Solution(context.problem, context.seed)
    p, s = solution.p, solution.s
    s.route_rate = context.problem.costly if p.objective else 0.0
    sites = s.absent[: s.absentees]
    urgency = {
        "farthest": p.remoteness[sites],
        "largest": context.problem.order_size[sites],
        "deadline": -p.site.closes[sites],
        "random": np.random.default_rng(context.seed).random(len(sites)),
    }[context.params.order]
    sites[:] = sites[np.argsort(urgency, kind="stable")]
    for tried in fill(context, solution):
        yield Report(tried, solution.tours, solution.tours)


METHOD = Method(
    name="insertion",
    role="constructor",
    title="Cheapest insertion",
    summary="Takes the stops in a fixed order and puts each where it adds least cost.",
    paper="Christiaens & Vanden Berghe (2020), the recreate step",
    params=InsertionParams,
    steps=_steps,
)
