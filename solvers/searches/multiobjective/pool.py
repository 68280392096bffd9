"""The plans of a population as kernels see them, and the *draft*: the child that is being made."""

from typing import Annotated, Any

from routelab.solvers.core.problem import Problem
from routelab.solvers.jit import helper, inlined
from routelab.solvers.jit.bundle import Bundle, Floats, Ints, ShortInts, record

GROUP = "routelab.solvers.searches.multiobjective"
# x, y: the sums over its stops. All three objectives are sums over the routes, so a route keeps
# its figures from parent to child, unless it is `changed`.
TOUR = record("low size vehicle_type changed", "x y cost compactness connectivity")


class Pool(Bundle):
    """A row for each parent, then one for each child, and last one for the best plan so far."""

    population: int
    filled: int  # the rows in use; the next plan goes into this one
    generation: int
    improved: int  # whether there is a new best plan; the caller clears this
    best: float  # its first objective
    width: int  # of a row
    stop: ShortInts  # [row * width + tour.low + k]
    tour: Annotated[Any, TOUR]  # [row * width + route]
    routes: Ints

    drafts: int
    draft: Annotated[Any, TOUR]  # the one after the last is spare
    next: Ints  # node `nowhere + r` comes before the first stop of draft r; the last leads anywhere
    line: Ints  # the stops of one draft
    spare: Ints  # vehicles of each type
    changed: Ints  # by site: whether its route in the latest child is not a parent's
    now: int
    stamp: Ints  # by site: the stops of a set carry the same number
    key: Floats

    stops: int
    servable: Ints
    weight: int  # of all the servable stops
    x: Floats  # by site, within the unit square
    y: Floats
    costly: float
    route_size: int  # stops in a route of the first population
    nearness: Floats  # what each rank of neighbour counts for in the connectivity

    by_routes: int  # which helper objectives are on
    by_compactness: int
    linked: int  # the neighbours that count for connectivity, or 0
    crossover: float
    mutations: float
    mutation: int  # this generation's, as an index into `MUTATIONS`
    adjacent: int
    inserts: int  # whether stops without a place are left out, for the caller to insert
    distinct: int
    hurried: int  # whether the rest of the first population are mutants of its first plan


@inlined
def open_draft(g: Pool, vehicle_type: int) -> int:
    """Empty the spare draft and return it. It counts once `drafts` is raised."""
    draft = g.draft[g.drafts]
    draft.size, draft.vehicle_type, draft.changed, draft.x, draft.y = 0, vehicle_type, 1, 0.0, 0.0
    return g.drafts


@inlined
def append(g: Pool, r: int, last: int, v: int) -> int:
    """Put stop v after the last node of draft r, and return it."""
    draft, g.next[last] = g.draft[r], v
    draft.size, draft.x, draft.y = draft.size + 1, draft.x + g.x[v], draft.y + g.y[v]
    return v


@helper
def drop_draft(p: Problem, g: Pool, r: int) -> None:
    """Forget draft r. The last one takes its number."""
    g.drafts -= 1
    g.draft[r] = g.draft[g.drafts]
    g.next[p.nowhere + r] = g.next[p.nowhere + g.drafts]


@helper
def swap(p: Problem, g: Pool, one: tuple[int, int, int], two: tuple[int, int, int]) -> None:
    """Swap segments of two drafts, each given as the draft, the stops before it and its size.

    The sums of the coordinates are left as they were.
    """
    a, b = _onward(g, p.nowhere + one[0], one[1]), _onward(g, p.nowhere + two[0], two[1])
    last_a, last_b = _onward(g, a, one[2]), _onward(g, b, two[2])
    first_a, first_b, after_a, after_b = g.next[a], g.next[b], g.next[last_a], g.next[last_b]
    g.next[a], g.next[b] = first_b, first_a
    g.next[last_b if two[2] else a], g.next[last_a if one[2] else b] = after_a, after_b
    g.draft[one[0]].size += two[2] - one[2]
    g.draft[two[0]].size += one[2] - two[2]
    g.draft[one[0]].changed = g.draft[two[0]].changed = 1


@inlined
def _onward(g: Pool, v: int, steps: int) -> int:
    for _ in range(steps):
        v = g.next[v]
    return v


@helper
def copy_row(g: Pool, origin: int, target: int) -> None:
    """Copy a plan."""
    g.routes[target], count = g.routes[origin], 0
    for r in range(g.routes[origin]):
        g.tour[target * g.width + r] = g.tour[origin * g.width + r]
        count += g.tour[origin * g.width + r].size
    for k in range(count):
        g.stop[target * g.width + k] = g.stop[origin * g.width + k]
