"""A plan to continue from. One that meets a limit exactly may exceed it once it is rounded."""

import numpy as np

from routelab.instances.evaluation import Totals, totals
from routelab.instances.model import Instance
from routelab.instances.model.requests import with_partners
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.selection import without
from routelab.solvers.running.ranking import Rank, priority_left_out, rank
from routelab.solvers.working_day.entry import solution_for

_NOTHING = Totals(0, 0.0, 0.0, 0)


class Start:
    """A plan that the evaluation accepts. `beside` sums up routes that every plan has as well."""

    def __init__(self, instance: Instance, tours: Tours, beside: Totals = _NOTHING) -> None:
        self._instance, self._tours, self._beside = instance, tours, beside
        self._rank = self.rank_of(tours)

    def within(self, problem: Packed) -> Tours:
        """Return the plan, with each route that the kernels reject shortened until they accept.

        A plan in parts is left to the search, since these kernels know only whole orders.
        """
        if self._tours.shares is not None:
            return self._tours
        solution, tours, dropped = solution_for(problem, 0), self._tours, 1
        solution.load(tours)
        while not solution.feasible:
            route, slots = solution.s.route, solution.s.order[: len(tours)]
            broken = (
                route.excess_load[slots] + route.time_violation[slots] + route.barred[slots] > 0
            )
            tours, dropped = _shortened(self._instance, tours, broken * dropped), 2 * dropped
            solution.load(tours)
        return tours

    def unless_beaten(self, tours: Tours) -> Tours:
        """Return `tours` if they are better on the user's own numbers, and else this plan."""
        return tours if self.rank_of(tours) < self._rank else self._tours

    def rank_of(self, tours: Tours) -> Rank:
        """Return what ranks any plan for the instance: the less, the better."""
        vehicles, _, cost, unserved = totals(self._instance, tours)
        vehicles, cost = vehicles + self._beside.vehicles, cost + self._beside.cost
        priority = priority_left_out(self._instance, tours)
        order = rank(self._instance.objective, vehicles, cost, unserved, priority)
        return order._replace(vehicles=-vehicles) if self._instance.every_vehicle else order


def _shortened(instance: Instance, tours: Tours, by: np.ndarray) -> Tours:
    """Drop so many stops from the end of each route, and the other ends of their jobs."""
    sizes = np.diff(tours.bounds)
    kept = np.maximum(0, sizes - by)
    last = np.arange(len(tours.stops)) >= (tours.bounds[:-1] + kept).repeat(sizes)
    dropped = np.zeros(len(instance.stops), np.bool_)
    dropped[list(with_partners(instance, tours.stops[last].tolist()))] = True
    return without(tours, dropped)
