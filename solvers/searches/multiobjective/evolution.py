"""The generations of NSGA-II, one child at a time."""

from routelab.solvers.core.problem import PRODUCT, VEHICLES, Problem
from routelab.solvers.core.state import State, below, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.searches.multiobjective.finishing import finish
from routelab.solvers.searches.multiobjective.operators import DIVIDE, cross, mutate, random_draft
from routelab.solvers.searches.multiobjective.pool import GROUP, Pool, append, copy_row, open_draft
from routelab.solvers.toolkit.nsga import Ranking, rank, survive, tournament

COPY = 1e300  # every objective of a plan that is ranked last
_HELPER_BOUND = 8  # no helper objective exceeds this for each stop


@kernel(effort=1, group=GROUP)
def breed(p: Problem, s: State, g: Pool, r: Ranking, most: int, work: int) -> int:
    """Add at most so many plans, until `work` is spent. Return how many.

    With `most` at 0, one plan is written into the next row, and not added.
    """
    made, work = 0, s.work + work
    while True:
        _draft(p, s, g, r)
        finish(p, s, g, g.filled)
        s.work += 40 + 2 * g.stops
        if most:
            _add_plan(p, s, g, r)
            made += 1
        if made == most or s.work >= work:
            return made


@kernel(effort=1, group=GROUP)
def adopt(p: Problem, s: State, g: Pool, r: Ranking, plan: State) -> None:
    """Add the plan of another state."""
    for k in range(plan.routes):
        g.drafts, route = k, plan.route[plan.order[k]]
        last, v = p.nowhere + open_draft(g, route.vehicle_type), route.head
        for _ in range(route.size):
            v = plan.node[v].next
            last = append(g, k, last, v)
    g.drafts = plan.routes
    finish(p, s, g, g.filled)
    _add_plan(p, s, g, r)


@inlined
def _draft(p: Problem, s: State, g: Pool, r: Ranking) -> None:
    first = second = 0
    if g.filled >= g.population:
        first = second = tournament(r, below(s, g.population), below(s, g.population))
        if uniform(s) < g.crossover:
            second = tournament(r, below(s, g.population), below(s, g.population))
    elif g.hurried and g.filled:
        g.mutation = below(s, DIVIDE + 1)
    else:
        g.drafts = 0
        if not g.inserts:
            random_draft(p, s, g)
        return
    cross(p, s, g, first, second)
    mutate(p, s, g)


@helper
def _add_plan(p: Problem, s: State, g: Pool, r: Ranking) -> None:
    """Score the plan in the next row. If it is the generation's last, select."""
    row, count = g.filled, g.population
    value = _score(p, g, r, row)
    if value < g.best:
        g.best, g.improved = value, 1
        copy_row(g, row, 2 * count)
    for other in range(row * g.distinct):
        if abs(r.value[other * r.objectives] - value) <= 1e-15 * value:
            for k in range(r.objectives):
                r.value[row * r.objectives + k] = COPY
    g.filled += 1
    if g.filled % count == 0:
        rank(r, g.filled)
        s.work += 100 * g.filled
        g.mutation = below(s, DIVIDE + 1)
    if g.filled == 2 * count:
        survive(r, count)
        for place in range(count):
            if r.heir[place] != place:
                copy_row(g, r.heir[place], place)
        g.filled, g.generation = count, g.generation + 1


@inlined
def _score(p: Problem, g: Pool, r: Ranking, row: int) -> float:
    """Fill in a row's objectives, and return the first.

    A stop that is left out counts in all of them, or leaving stops out would pass as compact.
    """
    cost = compactness = connectivity = 0.0
    routes, served = g.routes[row], 0
    for k in range(row * g.width, row * g.width + routes):
        tour = g.tour[k]
        cost, served = cost + tour.cost, served + tour.size
        compactness += tour.compactness
        connectivity += tour.connectivity
    missing = g.weight if served < g.stops else 0
    for k in range(row * g.width, row * g.width + (served if missing else 0)):
        missing -= p.site[g.stop[k]].weight
    at, absence = row * r.objectives, 2.0 * missing * g.width
    if p.objective == PRODUCT:
        cost, absence = cost * routes, absence * g.width
    elif p.objective == VEHICLES:
        cost += routes * g.costly
    r.value[at] = cost + absence * g.costly
    if g.by_routes or g.by_compactness:
        r.value[at + 1] = (float(routes) if g.by_routes else compactness) + absence * _HELPER_BOUND
    if g.linked:
        r.value[at + r.objectives - 1] = connectivity + absence * _HELPER_BOUND
    return float(r.value[at])
