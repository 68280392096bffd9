"""A problem priced by weight, and routes that keep that price."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from routelab.instances.load_costs import Weights
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.problem import FULL_FLEET
from routelab.solvers.core.solution import Solution
from routelab.solvers.jit.bundle import rows
from routelab.solvers.load_dependent.costs import CARRIED, WeightedState, weigh_all
from routelab.solvers.load_dependent.rebuild import rebuild
from routelab.solvers.moves.rebuild import Rebuild
from routelab.solvers.moves.recreate import Recreate
from routelab.solvers.moves.ruin import Ruin


def repriced(problem: Packed, start: Tours) -> Packed:
    """Return the problem as `WeightedSolution` needs it.

    A typical weight of the `start` becomes the unit and every vehicle's rate, so that code which
    knows only distances makes fair guesses. The weights then hold the difference from that.
    """
    p = problem.p.copy()
    if problem.every_vehicle:
        p.objective = FULL_FLEET
    if problem.weights is None:
        nothing = np.zeros(len(problem.site_of))
        return replace(problem, p=p, weights=Weights(np.zeros(p.type_count), nothing, nothing))
    p.vehicle_type = p.vehicle_type.copy()
    p.vehicle_type.fixed[:], p.vehicle_type.rate[:], p.vehicle_type.time_rate[:] = 0.0, 1.0, 0.0
    empty, drop, lift = problem.weights
    orders = float((drop + lift)[problem.stop_of[problem.servable]].sum())
    unit = float(empty.mean()) + orders / (2 * max(1, len(start))) or 1.0
    longest = float(p.remoteness.max()) * 2 + float(p.gap.max(initial=0)) + 1
    return replace(
        problem,
        p=p,
        weights=Weights(empty / unit - 1, drop / unit, lift / unit),
        scale=problem.scale / unit,
        costly=longest * p.nowhere * max(1.0, (float(empty.max()) + orders) / unit),
    )


class WeightedSolution(Solution):
    """Routes of a `repriced` problem. After other code has edited them, call `catch_up`."""

    def __init__(self, problem: Packed, seed: int, stream: int = 0) -> None:
        assert problem.weights is not None
        empty, drop, lift = problem.weights
        by_site = np.zeros((2, problem.p.nowhere + 1))
        by_site[:, problem.site_of] = drop, lift
        self.weighted = WeightedState(empty=empty, drop=by_site[0], lift=by_site[1], weighed=-1)
        super().__init__(problem, seed, stream)

    def load(
        self,
        tours: Tours,
        absent: NDArray[np.int64] | None = None,
        vehicles: NDArray[np.int64] | None = None,
    ) -> None:
        super().load(tours, absent, vehicles)
        if self.weighted.weighed < 0:
            self.weighted.at = rows(len(self.s.node), CARRIED)
        self.catch_up()

    def rebuild(self, batch: Rebuild, ruin: Ruin, recreate: Recreate, most: int, work: int) -> int:
        """Do up to `most` iterations of ruin and recreate, and return how many."""
        self.catch_up()
        with self.weighted.in_place_of(self.s) as s:
            return rebuild(self.p, s, batch, ruin, recreate, most, work)

    def catch_up(self) -> None:
        """Recompute the load costs if other code has changed the routes."""
        if self.weighted.weighed != self.s.epoch:
            with self.weighted.in_place_of(self.s) as s:
                weigh_all(self.p, s)
