"""What a search remembers: tabu legs, assignments and plans, frequencies, and edge penalties."""

from routelab.solvers.core.journal import beats_best
from routelab.solvers.core.problem import Problem
from routelab.solvers.core.state import State
from routelab.solvers.jit import helper, inlined
from routelab.solvers.neighbourhood.layout import BEST_WITH_ASSIGNMENT, NO_ASPIRATION, Moves


@inlined
def leg_index(m: Moves, a: int, b: int) -> int:
    """Return the row of `leg` for the leg between two sites."""
    high = max(a, b)
    return ((high * (high + 1) >> 1) + min(a, b)) & m.mask


@inlined
def assignment_index(p: Problem, m: Moves, v: int, r: int) -> int:
    """Return the row of `assignment` for stop v in slot r."""
    return (r * p.nowhere + v) & m.mask


@inlined
def leg_code(index: int) -> int:
    """Return a leg's share of a plan's code. It is not linear, so that sums rarely agree."""
    mixed = (index + 1) * 2_654_435_761 & 0x7FFF_FFFF
    return (mixed ^ mixed >> 15) * 2_246_822_519 >> 24


@inlined
def edge_penalty(m: Moves, a: int, b: int) -> float:
    """Return the penalty on the leg between two sites, before `edge_penalty_weight`."""
    return float(m.leg[leg_index(m, a, b)].edge_penalty)


@helper
def is_tabu(p: Problem, s: State, m: Moves, routes: int, cost: float, feasible: bool) -> bool:
    """Return whether the trial move, whose plan has these totals, is tabu despite aspiration."""
    legs, code = 0, m.code
    for k in range(m.changed_legs[0]):
        legs += m.leg[m.added[k]].banned > m.now
        code += leg_code(m.added[k])
    for k in range(m.changed_legs[1]):
        legs += m.leg[m.dropped[k]].kept > m.now
        code -= leg_code(m.dropped[k])
    tabu = legs >= m.leg_limit or (m.plan_tenure > 0 and m.seen[code & m.mask] > m.now)
    for k in range(m.movers):
        assignment = m.assignment[assignment_index(p, m, m.mover[k].stop, m.mover[k].target)]
        if assignment.banned > m.now:
            waived = feasible and (assignment.level == 0 or cost < assignment.level * (1 - 1e-12))
            tabu = tabu or not (waived and m.aspiration == BEST_WITH_ASSIGNMENT)
    if tabu and feasible and m.aspiration != NO_ASPIRATION:
        return not beats_best(p, s, routes, cost)
    return bool(tabu)


@helper
def visits(p: Problem, m: Moves) -> int:
    """Return how often the stops of the move on trial were put into their new routes before."""
    count = 0
    for k in range(m.movers):
        count += m.assignment[assignment_index(p, m, m.mover[k].stop, m.mover[k].target)].visits
    return count


@helper
def remember(p: Problem, s: State, m: Moves, old_code: int) -> None:
    """Note the move that was just made, from the plan with the given code."""
    m.now += 1
    for k in range(m.changed_legs[0]):
        m.leg[m.added[k]].kept = m.now + m.keep_tenure
    for k in range(m.changed_legs[1]):
        m.leg[m.dropped[k]].banned = m.now + m.ban_tenure
    for k in range(m.movers):
        stop, origin, target = m.mover[k].stop, m.mover[k].origin, m.mover[k].target
        m.assignment[assignment_index(p, m, stop, origin)].banned = m.now + m.assignment_tenure
        m.assignment[assignment_index(p, m, stop, target)].visits += 1
    m.seen[old_code & m.mask] = m.now + m.plan_tenure
    if m.aspiration == BEST_WITH_ASSIGNMENT and not (s.excess_load or s.time_violation):
        for k in range(m.stops):
            v = m.order[k]
            if s.node[v].route >= 0:
                assignment = m.assignment[assignment_index(p, m, v, s.node[v].route)]
                assignment.level = min(assignment.level, s.cost) if assignment.level else s.cost
