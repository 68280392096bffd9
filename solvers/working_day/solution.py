"""The Python side of the two states: optional stops and alternatives, and walked routes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model.working_day import is_walked
from routelab.instances.plan import NO_RELOAD, Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.solution import Solution, allocate
from routelab.solvers.core.state import ROUTE
from routelab.solvers.jit.bundle import rows
from routelab.solvers.rules import day
from routelab.solvers.rules.day import NONE, DayProblem, SelectiveState, WalkedState
from routelab.solvers.working_day import selective_kernels, walked_kernels

__all__ = ["day_solution", "selective_kernels", "walked_kernels"]  # importing those enlists them

_CANDIDATES, _ROUGH_CANDIDATES = 1, 8  # places that may be walked for one insertion
_LABELS, _LABELS_FOR_A_STOP = 16_384, 4


class SelectiveSolution(Solution):
    """Among its `absent`, one site stands for each request."""

    p: DayProblem
    s: SelectiveState

    def _allocate(self) -> SelectiveState:
        s = SelectiveState.extending(allocate(self.p))
        s.declined, s.offered_in, s.offer = np.zeros((3, self.p.nowhere), np.int64)
        return s

    def subsidise(self, share: float) -> None:
        self.s.subsidy = share

    def absent_from(self, tours: Tours) -> NDArray[np.int64]:
        call, sites = self.p.call, self.problem.servable
        sites = sites[(call.partner[sites] == NONE) | (call.picks_up[sites] > 0)]
        leaders, firsts = np.unique(call.leader[sites], return_index=True)
        served = call.leader[self.problem.site_of[tours.stops]]
        return np.asarray(sites[firsts[~np.isin(leaders, served)]])

    def load(
        self,
        tours: Tours,
        absent: NDArray[np.int64] | None = None,
        vehicles: NDArray[np.int64] | None = None,
    ) -> None:
        absent = self.absent_from(tours) if absent is None else absent
        prizes = self.p.call.prize[absent]
        self.s.declined[:], self.s.forgone = 0, prizes[prizes < np.inf].sum()
        super().load(tours, absent, vehicles)


class WalkedSolution(SelectiveSolution):
    """Its routes may have reloads."""

    s: WalkedState

    def _allocate(self) -> WalkedState:
        p, s = self.p, WalkedState.extending(super()._allocate())
        nodes = len(s.node)
        s.reload, s.old_reload, s.best_reload = np.full((3, nodes), NONE, np.int64)
        s.halt, s.picked_up = rows(2 * p.nowhere + 2, day.HALT), np.zeros(p.nowhere, np.int64)
        s.label_room = _LABELS + _LABELS_FOR_A_STOP * p.nowhere
        s.label, s.walked = rows(s.label_room, day.LABEL), rows(2, ROUTE)
        s.summarised, s.trips, s.scanned_in = np.zeros((3, s.slots), np.int64)
        s.summary, s.cargo = rows(nodes, day.SUMMARY), rows(nodes * p.loads, day.CARGO)
        s.most_candidates = _ROUGH_CANDIDATES if p.rough else _CANDIDATES
        s.candidate = rows(s.most_candidates, day.CANDIDATE)
        return s

    def load(
        self,
        tours: Tours,
        absent: NDArray[np.int64] | None = None,
        vehicles: NDArray[np.int64] | None = None,
    ) -> None:
        self.s.reload[:] = NONE
        self.s.reload[self.problem.site_of[tours.stops]] = tours.reload_depots()
        super().load(tours, absent, vehicles)

    def _export(self, *, best: bool) -> Tours:
        tours = super()._export(best=best)
        reloads = (self.s.best_reload if best else self.s.reload)[self.problem.site_of[tours.stops]]
        return replace(tours, reloads=reloads) if (reloads != NO_RELOAD).any() else tours


def day_solution(problem: Packed, seed: int, stream: int) -> Solution:
    """Return an empty solution for a problem that `pack_day` made."""
    holder = WalkedSolution if is_walked(problem.instance) else SelectiveSolution
    return holder(problem, seed, stream)
