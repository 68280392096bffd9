"""Solomon's (1987) sequential insertion heuristic I1.

1. Open a route with a seed stop.
2. For each unrouted stop u, find its feasible place (i, j) in that route with the least
   c1 = alpha * (d(i, u) + d(u, j) - mu * d(i, j)) + (1 - alpha) * (delay of the service at j).
3. Insert the stop with the largest c2 = remoteness * d(depot, u) - c1. Repeat from 2.
4. When nothing fits, go back to 1.

Departures: with a mixed fleet, a route takes the roomiest spare vehicle that can serve its seed.
A higher priority beats both the seed rule and c2. Where no time is limited, delay is the detour.
Stops that are left at the end may take the place of lower priorities.
"""

from dataclasses import dataclass

from routelab.solvers.core.bundle import Bundle, Floats
from routelab.solvers.core.jit import helper, kernel
from routelab.solvers.core.problem import Problem, distance, drive
from routelab.solvers.core.rules import insertion_price, load_price, window
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.method import Context, Method, Report, Steps
from routelab.solvers.moves.filling import admit, fill, roomiest_kind
from routelab.solvers.moves.placing import NOWHERE, Choice
from routelab.solvers.parameters import Params, param


@dataclass(frozen=True, kw_only=True)
class I1Params(Params):
    seed_rule: str = param(
        "farthest",
        choices=("farthest", "deadline", "largest"),
        label="Seed stop",
        help="A route starts with the unrouted stop that is farthest from the depot, "
        "closes first, or has the largest order.",
    )
    alpha: float = param(
        1.0,
        low=0,
        high=1,
        label="Distance against delay",
        help="1 judges a place by its detour alone, 0 by how much it delays the next stop.",
    )
    mu: float = param(
        1.0,
        low=0,
        high=3,
        label="Replaced leg",
        help="How much of the replaced leg is credited against the detour.",
    )
    remoteness: float = param(
        2.0,
        low=0,
        high=5,
        label="Far stops first",
        help="Solomon's lambda. Higher inserts stops that are far from the depot earlier.",
    )


class _Scan(Bundle):
    """A pass over the unrouted stops, which can be broken off and taken up again."""

    alpha: float
    mu: float
    remoteness: float
    length_per_time: float
    seed_merit: Floats
    route: int  # the one that is growing, or NOWHERE
    cursor: int
    chosen: int  # index in `absent` of the best so far
    place: int
    weight: int
    merit: float
    finished: int


def _steps(context: Context[I1Params]) -> Steps:
    solution = Solution(context.problem, context.seed)
    p, scan = solution.p, _Scan(route=NOWHERE, length_per_time=context.problem.length_per_time)
    sizes = context.problem.order_size
    merits = {"farthest": p.remoteness, "deadline": -p.site.closes, "largest": sizes}
    while not scan.finished:
        params = context.params
        scan.alpha, scan.mu, scan.remoteness = params.alpha, params.mu, params.remoteness
        scan.seed_merit = merits[params.seed_rule].astype(float)
        inserted = _insert_next(p, solution.s, scan, context.allowance, BATCH_WORK)
        yield Report(inserted, solution.tours, solution.tours)
    for tried in fill(context, solution):
        yield Report(tried, solution.tours, solution.tours)


@kernel(effort=0.9)
def _insert_next(p: Problem, s: State, scan: _Scan, most: int, work: int) -> int:
    inserted, work = 0, s.work + work
    while inserted < most and s.work < work and not scan.finished:
        if scan.cursor < s.absentees:
            v = s.absent[scan.cursor]
            merit, a = _seeding(p, s, scan, v) if scan.route == NOWHERE else _joining(p, s, scan, v)
            if a != NOWHERE and (p.site[v].weight, merit) > (scan.weight, scan.merit):
                scan.chosen, scan.place = scan.cursor, a
                scan.weight, scan.merit = p.site[v].weight, merit
            scan.cursor += 1
            s.work += 1
            continue
        if scan.weight:
            v = s.absent[scan.chosen]
            admit(p, s, scan.chosen, scan.place)
            scan.route = s.node[v].route
            inserted += 1
        else:
            scan.finished, scan.route = scan.route == NOWHERE, NOWHERE
        scan.cursor = scan.weight = 0
    return inserted


@helper
def _seeding(p: Problem, s: State, scan: _Scan, v: int) -> Choice:
    kind = roomiest_kind(p, s, v)
    return scan.seed_merit[v], NOWHERE if kind == NOWHERE else s.route[kind].head


@helper
def _joining(p: Problem, s: State, scan: _Scan, v: int) -> Choice:
    """Return c2 and the best place for v in the growing route."""
    route, site, least, place = s.route[scan.route], p.site[v], NEVER, NOWHERE
    a = route.head if load_price(p, s, v, scan.route) == 0 else route.head + 1
    while a != route.head + 1:
        before = s.node[a]
        if insertion_price(p, s, v, a, 0.0, NEVER) < NEVER:
            target, opens = s.node[before.next].site, window(p, s, before.next)[0]
            into, out = distance(p, before.site, v), distance(p, v, target)
            start = max(before.leave + drive(p, before.site, v, into), site.opens)
            arrival = start + site.service + drive(p, v, target, out)
            delay = max(arrival, opens) - max(before.leave + before.drive, opens)
            lost = delay * scan.length_per_time if p.timed else into + out - before.step
            c1 = scan.alpha * (into + out - scan.mu * before.step) + (1 - scan.alpha) * lost
            if c1 < least:
                least, place = c1, a
        a = before.next
        s.work += 5
    return scan.remoteness * distance(p, s.node[route.head].site, v) - least, place


METHOD = Method(
    name="solomon-i1",
    role="constructor",
    title="Solomon's I1",
    summary="Grows one route at a time, inserting the stop that gains most over a trip of its own.",
    paper="Solomon (1987)",
    params=I1Params,
    steps=_steps,
    paper_preset={"remoteness": 1.0},
)
