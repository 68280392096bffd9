"""Build one route at a time by inserting the best stop at its best place, in Solomon's scheme.

A stop's best place has the least c1, and the best stop has the highest priority and then merit.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.constructors.steps.appending import closing_times
from routelab.solvers.constructors.steps.stages import set_waiting, shown
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS, Problem, distance, distance_into, drive
from routelab.solvers.core.solution import BATCH_WORK, Solution
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.method import Context, Report, Steps
from routelab.solvers.moves.filling import admit, roomiest_type
from routelab.solvers.moves.placing import NOWHERE, Choice
from routelab.solvers.rules.routes import insertion_price, load_price, window

# A stop's merit is its weighted legs from and to the depot less c1; or it is highest where the
# route becomes shortest and quickest; or where the stop is nearest to a stop of the route.
GAIN, WHOLE_ROUTE, NEAREST = range(3)


class Scan(Bundle):
    """A pass over the unrouted stops, which can be broken off and taken up again."""

    alpha: float  # the weights in c1
    mu: float
    urgency: float
    selection: int
    outward: float  # the weights in GAIN
    homeward: float
    length_weight: float  # in WHOLE_ROUTE
    seed_merit: Floats
    one_route: int  # whether to finish with the first route
    length_per_time: float
    closes: Floats

    route: int  # the one that is growing, or NOWHERE
    cursor: int
    chosen: int  # index in `absent` of the best so far
    place: int
    weight: int
    merit: float
    finished: int

    # Where only lengths and the plain load count, an insertion changes only two of a stop's places.
    step: int  # rises by 1 with an insertion, and by more when all must be priced afresh
    newest: int  # the stop that was inserted last
    credit: float  # for the replaced leg, when the prices were made
    priced_at: Ints  # for each stop: the step, and its best place and c1 then
    best_place: Ints
    least: Floats
    gap: Floats  # to the nearest stop of the route


def new_scan(problem: Packed) -> Scan:
    """Return a scan that starts from the farthest stop and inserts the least detour."""
    p = problem.p
    scan = Scan(alpha=1, mu=1, route=NOWHERE, step=2, seed_merit=p.remoteness)
    scan.length_per_time, scan.closes = problem.length_per_time, closing_times(problem, 1.0)
    scan.priced_at, scan.best_place = np.zeros((2, p.nowhere), np.int64)
    scan.least, scan.gap = np.zeros((2, p.nowhere))
    return scan


def insert_next(context: Context[Any], solution: Solution, scan: Scan) -> Report:
    """Do one batch."""
    if (credit := scan.alpha * scan.mu + 1 - scan.alpha) != scan.credit:
        scan.credit, scan.step = credit, scan.step + 2
    return shown(
        solution, _insert_next(solution.p, solution.s, scan, context.allowance, BATCH_WORK)
    )


def route_cluster(
    context: Context[Any], solution: Solution, scan: Scan, sites: NDArray[np.int64], route: int
) -> Steps:
    """Insert what fits of `sites` into one route, or a new one for NOWHERE, by the I1 rule.

    Afterwards the solution's only absentees are those that did not fit.
    """
    set_waiting(solution, sites)
    scan.route, scan.one_route, scan.finished, scan.outward = route, True, False, 1.0
    scan.step += 2
    while not scan.finished:
        yield insert_next(context, solution, scan)


@kernel(effort=1.3)
def _insert_next(p: Problem, s: State, scan: Scan, most: int, work: int) -> int:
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
            scan.newest = s.absent[scan.chosen]
            admit(p, s, scan.chosen, scan.place)
            scan.route = s.node[scan.newest].route
            inserted += 1
        else:
            scan.finished, scan.route = scan.route == NOWHERE or scan.one_route > 0, NOWHERE
        scan.cursor = scan.weight = 0
        scan.step += 1
    return inserted


@helper
def _seeding(p: Problem, s: State, scan: Scan, v: int) -> Choice:
    vehicle_type, scan.gap[v] = roomiest_type(p, s, v), ENDLESS
    return scan.seed_merit[v], NOWHERE if vehicle_type == NOWHERE else s.route[vehicle_type].head


@helper
def _joining(p: Problem, s: State, scan: Scan, v: int) -> Choice:
    """Return the merit of v and its best place in the growing route."""
    route, best = s.route[scan.route], (NEVER, NOWHERE)
    if load_price(p, s, v, scan.route) > 0:
        return best
    a, count = route.head, route.size + 1
    if not (p.timed or p.rich) and scan.priced_at[v] == scan.step - 1:
        broken = s.node[scan.newest].prev
        if scan.best_place[v] != broken:
            a, count, best = broken, 2, (scan.least[v], scan.best_place[v])
    for _ in range(count):
        c1 = _c1(p, s, scan, v, a)
        if c1 < best[0] and insertion_price(p, s, v, a, 0.0, NEVER) < NEVER:
            best = c1, a
        a = s.node[a].next
    s.work += 3 * count
    scan.priced_at[v], scan.least[v], scan.best_place[v] = scan.step, best[0], best[1]
    if scan.selection == NEAREST:
        scan.gap[v] = min(scan.gap[v], distance(p, scan.newest, v), distance(p, v, scan.newest))
        return -scan.gap[v], best[1]
    if scan.selection == WHOLE_ROUTE and best[1] != NOWHERE:
        return -_whole_route(p, s, scan, v, best[1]), best[1]
    vehicle_type = p.vehicle_type[route.vehicle_type]
    own = scan.outward * distance(p, vehicle_type.start, v) + scan.homeward * distance(
        p, v, vehicle_type.end
    )
    return own - best[0], best[1]


@inlined
def _c1(p: Problem, s: State, scan: Scan, v: int, a: int) -> float:
    before, site = s.node[a], p.site[v]
    target = s.node[before.next].site
    into, out = distance_into(p, v, before.site), distance(p, v, target)
    c1: float = scan.alpha * (into + out - scan.mu * before.step)
    if not p.timed or (scan.alpha == 1 and scan.urgency == 0):
        return float(c1 + (1 - scan.alpha) * (into + out - before.step))
    opens = window(p, s, before.next)[0]
    start = max(before.leave + drive(p, before.site, v, into), site.opens)
    arrival = start + site.service + drive(p, v, target, out)
    delay = max(arrival, opens) - max(before.leave + before.drive, opens)
    c1 += (1 - scan.alpha) * (delay * scan.length_per_time)
    slack = (scan.closes[v] - start) * scan.length_per_time
    return float((1 - scan.urgency) * c1 + scan.urgency * slack)


@helper
def _whole_route(p: Problem, s: State, scan: Scan, v: int, a: int) -> float:
    """Weigh the length of the route with v after node a, and the time at which it ends."""
    before = s.node[a]
    into, out = distance(p, before.site, v), distance(p, v, s.node[before.next].site)
    length = s.route[scan.route].length + into + out - before.step
    if not p.timed:
        return float(length)
    clock = max(before.leave + drive(p, before.site, v, into), p.site[v].opens) + p.site[v].service
    u = before.next
    clock += drive(p, v, s.node[u].site, out)
    while u < p.nowhere:
        clock = max(clock, p.site[u].opens) + p.site[u].service + s.node[u].drive
        u = s.node[u].next
    weight = scan.length_weight
    return float(weight * length + (1 - weight) * clock * scan.length_per_time)
