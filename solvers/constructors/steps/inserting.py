"""Build one route at a time by inserting the best stop at its best place, in Solomon's scheme.

A stop's best place has the least c1, and the best stop has the highest priority and then merit.
"""

import numpy as np

from routelab.solvers.constructors.steps.appending import closing_times
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS, Problem, distance, distance_into, drive
from routelab.solvers.core.state import NEVER, State
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.moves.filling import admit, roomiest_type
from routelab.solvers.moves.placing import NOWHERE, Choice
from routelab.solvers.rules.prices import insertion_price, load_price
from routelab.solvers.rules.routes import window

# A stop's merit is its weighted legs from and to the depot less c1; or it is highest where the
# route becomes shortest and quickest; or where the stop is nearest to a stop of the route.
GAIN, WHOLE_ROUTE, NEAREST = range(3)


class InsertRule(Bundle):
    """The criteria, and the state of a pass over the unrouted stops that a batch may interrupt."""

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


def new_insert_rule(problem: Packed) -> InsertRule:
    """Return a rule that starts from the farthest stop and inserts the least detour."""
    p = problem.p
    rule = InsertRule(alpha=1, mu=1, route=NOWHERE, step=2, seed_merit=p.remoteness)
    rule.length_per_time, rule.closes = problem.length_per_time, closing_times(problem, 1.0)
    rule.priced_at, rule.best_place = np.zeros((2, p.nowhere), np.int64)
    rule.least, rule.gap = np.zeros((2, p.nowhere))
    return rule


@kernel(effort=1.3)
def insert_next(p: Problem, s: State, rule: InsertRule, most: int, work: int) -> int:
    """Insert up to `most` stops within so much work, and return how many."""
    credit = rule.alpha * rule.mu + 1 - rule.alpha
    if credit != rule.credit:  # the parameters have changed during the run
        rule.credit, rule.step = credit, rule.step + 2
    inserted, work = 0, s.work + work
    while inserted < most and s.work < work and not rule.finished:
        if rule.cursor < s.absentees:
            v = s.absent[rule.cursor]
            merit, a = _seeding(p, s, rule, v) if rule.route == NOWHERE else _joining(p, s, rule, v)
            if a != NOWHERE and (p.site[v].weight, merit) > (rule.weight, rule.merit):
                rule.chosen, rule.place = rule.cursor, a
                rule.weight, rule.merit = p.site[v].weight, merit
            rule.cursor += 1
            s.work += 1
            continue
        if rule.weight:
            rule.newest = s.absent[rule.chosen]
            admit(p, s, rule.chosen, rule.place)
            rule.route = s.node[rule.newest].route
            inserted += 1
        else:
            rule.finished, rule.route = rule.route == NOWHERE or rule.one_route > 0, NOWHERE
        rule.cursor = rule.weight = 0
        rule.step += 1
    return inserted


@helper
def _seeding(p: Problem, s: State, rule: InsertRule, v: int) -> Choice:
    vehicle_type, rule.gap[v] = roomiest_type(p, s, v), ENDLESS
    return rule.seed_merit[v], NOWHERE if vehicle_type == NOWHERE else s.route[vehicle_type].head


@helper
def _joining(p: Problem, s: State, rule: InsertRule, v: int) -> Choice:
    """Return the merit of v and its best place in the growing route."""
    route, best = s.route[rule.route], (NEVER, NOWHERE)
    if load_price(p, s, v, rule.route) > 0:
        return best
    a, count = route.head, route.size + 1
    if not (p.timed or p.rich) and rule.priced_at[v] == rule.step - 1:
        broken = s.node[rule.newest].prev
        if rule.best_place[v] != broken:
            a, count, best = broken, 2, (rule.least[v], rule.best_place[v])
    for _ in range(count):
        c1 = _c1(p, s, rule, v, a)
        if c1 < best[0] and insertion_price(p, s, v, a, 0.0, NEVER) < NEVER:
            best = c1, a
        a = s.node[a].next
    s.work += 3 * count
    rule.priced_at[v], rule.least[v], rule.best_place[v] = rule.step, best[0], best[1]
    if rule.selection == NEAREST:
        rule.gap[v] = min(rule.gap[v], distance(p, rule.newest, v), distance(p, v, rule.newest))
        return -rule.gap[v], best[1]
    if rule.selection == WHOLE_ROUTE and best[1] != NOWHERE:
        return -_whole_route(p, s, rule, v, best[1]), best[1]
    vehicle = p.vehicle_type[route.vehicle_type]
    own = rule.outward * distance(p, vehicle.start, v) + rule.homeward * distance(p, v, vehicle.end)
    return own - best[0], best[1]


@inlined
def _c1(p: Problem, s: State, rule: InsertRule, v: int, a: int) -> float:
    before, site = s.node[a], p.site[v]
    target = s.node[before.next].site
    into, out = distance_into(p, v, before.site), distance(p, v, target)
    c1: float = rule.alpha * (into + out - rule.mu * before.step)
    if not p.timed or (rule.alpha == 1 and rule.urgency == 0):
        return float(c1 + (1 - rule.alpha) * (into + out - before.step))
    opens = window(p, s, before.next)[0]
    start = max(before.leave + drive(p, before.site, v, into), site.opens)
    arrival = start + site.service + drive(p, v, target, out)
    delay = max(arrival, opens) - max(before.leave + before.drive, opens)
    c1 += (1 - rule.alpha) * (delay * rule.length_per_time)
    slack = (rule.closes[v] - start) * rule.length_per_time
    return float((1 - rule.urgency) * c1 + rule.urgency * slack)


@helper
def _whole_route(p: Problem, s: State, rule: InsertRule, v: int, a: int) -> float:
    """Weigh the length of the route with v after node a, and the time at which it ends."""
    before = s.node[a]
    into, out = distance(p, before.site, v), distance(p, v, s.node[before.next].site)
    length = s.route[rule.route].length + into + out - before.step
    if not p.timed:
        return float(length)
    clock = max(before.leave + drive(p, before.site, v, into), p.site[v].opens) + p.site[v].service
    u = before.next
    clock += drive(p, v, s.node[u].site, out)
    while u < p.nowhere:
        clock = max(clock, p.site[u].opens) + p.site[u].service + s.node[u].drive
        u = s.node[u].next
    weight = rule.length_weight
    return float(weight * length + (1 - weight) * clock * rule.length_per_time)
