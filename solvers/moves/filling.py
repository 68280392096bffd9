"""Give absent stops a place: the step that the constructors and the local searches share."""

from collections.abc import Generator
from typing import Any

from routelab.solvers.core.jit import helper, kernel
from routelab.solvers.core.journal import commit
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.rules import opening_price
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.method import Context
from routelab.solvers.moves.placing import NOWHERE, anywhere, in_new_route, near_neighbours, place

_SCAN_ALL_UP_TO = 2_000  # stops


def fill(context: Context[Any], solution: Solution) -> Generator[int, None, None]:
    """Try each absent stop once, last first, at its cheapest place. Yield how many were tried."""
    left = solution.s.absentees
    while left:
        before, left = left, _fill(solution.p, solution.s, left, context.allowance, BATCH_WORK)
        yield before - left


@kernel(effort=2)
def _fill(p: Problem, s: State, left: int, most: int, work: int) -> int:
    last, work = max(0, left - most), s.work + work
    while left > last and s.work < work:
        left -= 1
        v, best = s.absent[left], (NEVER, NOWHERE)
        if s.members > _SCAN_ALL_UP_TO:
            best = near_neighbours(p, s, v, p.width, 0.0, NOWHERE, 0.0, best)
        if best[1] == NOWHERE:
            best = anywhere(p, s, v, NOWHERE, best)
        best = in_new_route(p, s, v, best)
        if best[1] != NOWHERE:
            admit(p, s, left, best[1])
    return left


@helper
def admit(p: Problem, s: State, at: int, a: int) -> None:
    """Place the stop `absent[at]` after node a, for good. The last absentee takes its index."""
    v = s.absent[at]
    place(p, s, v, a)
    s.absentees -= 1
    s.absent[at] = s.absent[s.absentees]
    s.missing -= p.site[v].weight
    s.work += 20
    commit(s)


@helper
def roomiest_kind(p: Problem, s: State, v: int) -> int:
    """Return the spare kind with the most room that can serve v alone, or NOWHERE.

    Among equals the cheapest for v wins, which picks the nearest depot.
    """
    chosen, room, cheapest = NOWHERE, -1, NEVER
    for kind in range(p.kinds):
        capacity = p.kind[kind].capacity
        if s.spare[kind] > 0 and capacity >= room:
            price = opening_price(p, s, v, kind, NEVER)
            if price < (NEVER if capacity > room else cheapest):
                chosen, room, cheapest = kind, capacity, price
    s.work += p.kinds
    return chosen
