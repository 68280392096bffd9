"""Make the tables of a neighbourhood."""

import math

import numpy as np

from routelab.solvers.core.solution import Solution
from routelab.solvers.core.state import ROUTE
from routelab.solvers.jit.bundle import rows
from routelab.solvers.neighbourhood import layout
from routelab.solvers.neighbourhood.layout import BEST_PLAN, TAIL, Moves
from routelab.solvers.neighbourhood.trial import PIECES

_MOST_ROWS = 1 << 22  # of each memory: enough for every leg and assignment of 2,000 stops


def allocate(solution: Solution, random: np.random.Generator) -> Moves:
    """Return a neighbourhood with no moves chosen yet, and an empty memory."""
    p, s = solution.p, solution.s
    order = random.permutation(solution.problem.servable)
    m = Moves(stale=1, order=order, stops=len(order), share=1.0, longest_leg=math.inf)
    m.aspiration, m.leg_limit, m.last_move = BEST_PLAN, 1, layout.NONE
    m.levels, m.layers = max(1, p.nowhere.bit_length()), p.timed + p.dims
    m.mark = rows(len(s.node), layout.MARK)
    m.summary = rows(2 * p.nowhere * m.layers * m.levels, layout.SUMMARY)
    m.level_of = (np.frexp(np.arange(1 << m.levels))[1] - 1).astype(np.int32)
    m.route_code, m.settled = np.zeros((2, s.slots), "i8")
    m.awake, m.touched = np.ones((2, p.nowhere), "i8")
    m.before_one, m.last_one, m.last_two = np.zeros((3, TAIL + 1), "i8")
    m.group = np.zeros(5, "i8")
    m.move, m.outcome = rows(2, layout.MOVE), rows(2, ROUTE)
    m.move["exchange"][:] = layout.NONE
    m.piece, m.mover = rows(2 * PIECES, layout.PIECE), rows(4, layout.MOVER)
    m.pieces, m.slot, m.changed_legs = np.zeros((3, 2), "i8")
    m.added, m.dropped = np.zeros((2, 2 * PIECES + 2), "i8")
    size = min(_MOST_ROWS, 1 << max(1 << 14, (p.nowhere + 2) * s.slots).bit_length())
    m.mask, m.seen = size - 1, np.zeros(size, "i8")
    m.leg, m.assignment = rows(size, layout.LEG), rows(size, layout.ASSIGNMENT)
    return m
