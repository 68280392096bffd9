"""Build one route at a time by driving on to the best stop that the vehicle can still serve."""

import numpy as np
from numpy.typing import NDArray

from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import ENDLESS, Problem, distance, drive
from routelab.solvers.core.state import NEVER, State, uniform
from routelab.solvers.jit import helper, inlined, kernel
from routelab.solvers.jit.bundle import Bundle, Floats, Ints
from routelab.solvers.moves.filling import admit, roomiest_type
from routelab.solvers.moves.placing import NOWHERE, fits


class AppendRule(Bundle):
    """The next stop is the one of highest priority with the least weighted sum of these terms."""

    leg: float  # the way there
    saving: float  # less the way there from the depot, unless the route is empty
    start: float  # the time until its service starts
    arrival: float  # the time at which the vehicle arrives
    chance: float  # a random number under 1
    own: Floats  # of each site, unweighted
    seeded: int  # whether a route's first stop is chosen by `seed_merit` instead
    seed_merit: Floats

    index: Ints  # in the instance, to break ties
    last: int  # the stop where the vehicle stands, or NOWHERE
    finished: int


def new_append_rule(problem: Packed) -> AppendRule:
    """Return a rule with every weight 0, for a vehicle at the depot."""
    nothing = np.zeros(problem.p.nowhere)
    return AppendRule(own=nothing, seed_merit=nothing, index=problem.stop_of, last=NOWHERE)


def closing_times(problem: Packed, unit: float) -> NDArray[np.float64]:
    """Return when each site closes, times `unit`. One that never does closes with the last."""
    closes = np.asarray(problem.p.site.closes[:-1])
    return np.asarray(np.minimum(closes, closes[closes < ENDLESS].max(initial=0)) * unit)


def weigh_times(problem: Packed, rule: AppendRule, time: float, urgency: float) -> None:
    """Set Solomon's closeness. Distance gets the weight that time and urgency leave of 1."""
    time, urgency = time * problem.p.timed, urgency * problem.p.timed
    rule.leg, rule.start = max(0.0, 1 - time - urgency), time * problem.length_per_time
    rule.arrival = -urgency * problem.length_per_time
    rule.own = closing_times(problem, urgency * problem.length_per_time)


@kernel(effort=0.9)
def append_next(p: Problem, s: State, rule: AppendRule, most: int, work: int) -> int:
    """Add up to `most` stops within so much work, and return how many."""
    added, work = 0, s.work + work
    while added < most and s.work < work and not rule.finished:
        chosen, place = _next_stop(p, s, rule)
        s.work += s.absentees >> 1
        if chosen == NOWHERE:
            rule.finished, rule.last = rule.last == NOWHERE, NOWHERE
        else:
            rule.last = s.absent[chosen]
            admit(p, s, chosen, place)
            added += 1
    return added


@helper
def _next_stop(p: Problem, s: State, rule: AppendRule) -> tuple[int, int]:
    """Return the best stop's index in `absent`, and the node that it follows."""
    chosen, place, weight, least, index = NOWHERE, NOWHERE, 0, NEVER, 0
    a, clock, room = rule.last, 0, ENDLESS
    if a != NOWHERE:
        clock, room = s.node[a].leave * p.timed, s.route[s.node[a].route].room
    elif p.type_count == 1 and s.spare[0] > 0:
        a = s.route[0].head
    choosing, count = a == NOWHERE, 0
    for at in range(s.absentees):  # without a branch, as half of them are closed already
        site, s.line[count] = p.site[s.absent[at]], at
        count += (site.closes >= clock) & (site.demand <= room)
    for k in range(count):
        v = s.absent[s.line[k]]
        if choosing:
            vehicle_type = roomiest_type(p, s, v)
            if vehicle_type == NOWHERE:
                continue
            a = s.route[vehicle_type].head
        site, here = p.site[v], s.node[a]
        length = distance(p, here.site, v)
        arrival = here.leave + drive(p, here.site, v, length)
        value = _value(p, s, rule, v, a, length, arrival)
        better = (site.weight > weight) | ((site.weight == weight) & (value <= least))
        if better & (arrival <= site.closes):
            tie = site.weight == weight and value == least
            if not (tie and rule.index[v] > index) and fits(p, s, v, a):
                chosen, place = s.line[k], a
                weight, least, index = site.weight, value, rule.index[v]
    return chosen, place


@inlined
def _value(
    p: Problem, s: State, rule: AppendRule, v: int, a: int, length: int, arrival: int
) -> float:
    if rule.seeded and rule.last == NOWHERE:
        return float(-rule.seed_merit[v])
    here = s.node[a]
    value: float = rule.leg * length + rule.own[v]
    if rule.saving and rule.last != NOWHERE:
        depot = p.vehicle_type[s.route[here.route].vehicle_type].start
        value -= rule.saving * distance(p, depot, v)
    if rule.start or rule.arrival:
        value += rule.start * (max(arrival, p.site[v].opens) - here.leave) + rule.arrival * arrival
    if rule.chance:
        value += rule.chance * uniform(s)
    return value
