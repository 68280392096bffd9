"""The pheromone, for the overlay."""

import numpy as np

from routelab.solvers.core.packing import Packed
from routelab.solvers.explain.overlay import Legs, legs_between, likely_legs
from routelab.solvers.searches.ant_colony.ants import Ant


def pheromone(problem: Packed, ant: Ant) -> Legs:
    """Return the legs that have more pheromone than at first, as multiples of that."""
    p, trail = problem.p, np.asarray(ant.trail)
    if (side := p.nowhere + 1) ** 2 <= len(trail):
        a, b = np.divmod(np.flatnonzero(trail[: side**2] > 1), side)
    else:
        a, b = likely_legs(problem)
        if p.timed or not p.symmetric:
            a, b = np.concatenate([a, b]), np.concatenate([b, a])
    laid = trail[(a * side + b) & ant.mask]
    return legs_between(problem, a[laid > 1], b[laid > 1], laid[laid > 1])
