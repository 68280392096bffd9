"""Read the tabu memory and the penalties back as legs and stops, for an overlay."""

from typing import Any

import numpy as np

from routelab.solvers.core.packing import Packed
from routelab.solvers.core.solution import Solution
from routelab.solvers.explain import overlay
from routelab.solvers.explain.overlay import Legs, Overlay, Stops, legs_between, stops_at
from routelab.solvers.neighbourhood.layout import Moves


def remembered(solution: Solution, m: Moves) -> Overlay:
    """Return the penalised legs, and what is tabu, with the number of moves that it stays so."""
    problem, table = solution.problem, np.asarray(m.leg)
    legs: dict[overlay.LegKind, Legs] = {}
    stops: dict[overlay.StopKind, Stops] = {}
    if m.edge_penalty_weight:
        legs["penalised"] = _above(problem, table["penalties"], 0)
    if m.remembers:
        legs["banned"] = _above(problem, table["banned"], m.now)
        legs["kept"] = _above(problem, table["kept"], m.now)
        stops["barred"] = _barred(solution, m)
    return Overlay(legs=legs, stops=stops)


def _above(problem: Packed, column: Any, level: int) -> Legs:
    """Return the legs whose entry is above a level, and by how much. This undoes `leg_index`."""
    sites = np.arange(problem.p.nowhere + 2)
    starts = sites * (sites + 1) // 2
    if starts[-1] <= len(column):
        rows = np.flatnonzero(column[: starts[-1]] > level)
        high = np.searchsorted(starts, rows, side="right") - 1
        return legs_between(problem, rows - starts[high], high, column[rows] - level)
    low, high = overlay.likely_legs(problem)
    excess = column[(starts[high] + low) % len(column)] - level
    return legs_between(problem, low[excess > 0], high[excess > 0], excess[excess > 0])


def _barred(solution: Solution, m: Moves) -> Stops:
    """Return the stops that may not return to some route. This undoes `assignment_index`."""
    p, s, until = solution.p, solution.s, np.asarray(m.assignment)["banned"]
    rows = np.flatnonzero(until > m.now) if m.assignment_tenure else np.zeros(0, np.int64)
    if s.slots * p.nowhere <= len(until):
        return stops_at(solution.problem, rows % p.nowhere, until[rows] - m.now)
    sites = (rows[:, None] - s.order[: s.routes] * p.nowhere) & m.mask
    real = (p.first <= sites) & (sites < p.nowhere)
    return stops_at(solution.problem, sites[real], until[rows[real.nonzero()[0]]] - m.now)
