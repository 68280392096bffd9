"""The non-dominated plans of one period, and the walks that add to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.solution import BATCH_WORK, NO_TOURS, Solution
from routelab.solvers.moves.rebuild import Rebuild
from routelab.solvers.moves.recreate import Recreate
from routelab.solvers.moves.ruin import MOST_CUTS, Ruin
from routelab.solvers.scenarios.two_period.genes import NO_LEG
from routelab.solvers.scenarios.two_period.judging import Judged, front_of, judge
from routelab.solvers.scenarios.two_period.pricing import WalkState
from routelab.solvers.scenarios.two_period.sites import links
from routelab.solvers.scenarios.two_period.walking import walk
from routelab.solvers.toolkit.nsga import non_dominated

LEVELS = 24
"""With more normal legs than this, nearly equal similarities compete for one place on the front."""
_TINY = 15  # stops; with fewer, the walks are hotter and skip more places
_MOST_SAVED, _STAGES, _COOLING = 256, 8, 0.05


@dataclass(frozen=True)
class Walk:
    """Where a walk starts, its most routes, and the share of which normal plan it should keep."""

    start: Tours
    fleet: int
    normal: Judged | None = None
    share: float = 0.0
    last_share: float | None = None
    """What the share sinks to during the walk, if it does."""


class Archive:
    """Every plan in it serves the stops of the `first`, and is checked by the plain evaluation."""

    def __init__(
        self, instance: Instance, problem: Packed, first: Tours, normal: Sequence[Judged], seed: int
    ) -> None:
        self.normal, self.stops = normal, np.sort(first.stops)
        self.plans = [judge(instance, first, normal)]
        self.random = np.random.default_rng([seed, len(normal)])
        self.most_routes = min(len(self.stops), int(problem.p.vehicle_type["count"].sum()))
        self._instance, self._problem = instance, problem
        self._solution = Solution(problem, seed, len(normal))
        self._links = dict(zip(normal, links(problem, normal).swapaxes(0, 1), strict=True))
        self._no_links = np.full((2, problem.p.nowhere), NO_LEG, np.int64)
        self._solution.load(first)
        s = self._solution.s
        durations = s.route.cost[s.order[: s.routes]]
        # Each plan's longest and total duration in the kernel's own numbers.
        self._durations = {self.plans[0]: (durations.max(), durations.sum())}
        self._ruin = Ruin(cut=np.zeros(MOST_CUTS, np.int64), longest=10, split=0.5, rejoin=0.3)
        width = len(self.stops) + self.most_routes
        self._state = WalkState(most_saved=_MOST_SAVED, width=width)
        self._state.saved = np.zeros((_MOST_SAVED + 1) * width, np.int64)
        self._state.kept_in = np.zeros(self._solution.s.slots, np.int64)

    def explore(self, wanted: Walk, iterations: int, go_on: Callable[[], bool]) -> bool:
        """Do a walk, for as long as `go_on` allows. Return whether the front has moved."""
        p, s, w, random = self._problem.p, self._solution.s, self._state, self.random
        fleet = max(1, min(wanted.fleet, self.most_routes))
        self._load(wanted.start, fleet)
        floors = self._set_thresholds(wanted.normal, fleet)
        legs = len(wanted.normal.legs) if wanted.normal else 0
        # The unit of energy is an average leg.
        unit = max(1.0, s.cost / max(1, s.members - s.absentees + s.routes))
        w.total_weight, tiny = random.uniform(0.2, 1.5) / fleet**0.5, s.members < _TINY
        if tiny and random.random() < 0.4:  # one stop is much of the total, and may have to move
            w.total_weight *= 0.05
        w.least_reward, w.most_reward = (unit * factor * bool(legs) for factor in (0.003, 30))
        w.reward = w.most_reward if wanted.share >= 1 else min(unit, w.most_reward)
        w.blink = random.choice([0.01, 0.01, 0.3 if tiny else 0.03])
        self._ruin.removed = random.uniform(2, min(10, 2 + s.members / 2))
        temperature = unit * np.exp(random.uniform(-2.5, 0.5 if tiny else -0.7))
        last_share = wanted.share if wanted.last_share is None else wanted.last_share
        for stage, share in enumerate(np.linspace(wanted.share, last_share, _STAGES)):
            batch = Rebuild(temperature=temperature * _COOLING ** (stage / (_STAGES - 1)))
            w.target = share * legs
            left = iterations // _STAGES + 1
            while left and w.saved_count < _MOST_SAVED and go_on():
                with w.in_place_of(s):
                    left -= walk(p, w, batch, self._ruin, Recreate(), left, s.work + BATCH_WORK)
            if s.absentees and stage:  # this fleet seems too small
                break
        return self._collect(floors, go_on)

    def _load(self, start: Tours, fleet: int) -> None:
        """Load a plan, less the other period's stops and its smallest routes beyond the fleet."""
        if len(start) > fleet or not np.isin(start.stops, self.stops).all():
            routes = [stops[np.isin(stops, self.stops)] for stops in start]
            sizes = np.array([len(stops) for stops in routes])
            kept = [k for k in np.argsort(-sizes, kind="stable")[:fleet] if sizes[k]]
            stops = np.concatenate([NO_TOURS.stops, *(routes[k] for k in kept)])
            start = Tours(stops, np.cumsum([0, *sizes[kept]]), start.types[kept])
        absent = np.setdiff1d(self.stops, start.stops, assume_unique=True)
        self._solution.load(start, self._problem.site_of[absent])
        if not self._solution.feasible:  # a stop that was taken out had been a shortcut
            self._solution.load(NO_TOURS, self._problem.site_of[self.stops])
        self._solution.s.fleet = fleet

    def _set_thresholds(self, normal: Judged | None, fleet: int) -> NDArray[np.float64]:
        """Tell the kernel what a plan has to beat. Return the least similarity of each level."""
        w, legs = self._state, len(normal.legs) if normal else 0
        w.follows, w.precedes = self._links[normal] if normal else self._no_links
        dropped = np.arange(legs + 1)
        if legs > LEVELS:  # finest where few legs are dropped
            spread = (legs * np.linspace(0, 1, LEVELS + 1) ** 1.5).round().astype(np.int64)
            dropped = np.maximum(spread, np.arange(LEVELS + 1))
        least = legs - dropped[::-1]
        floors = least / max(1, legs)
        w.levels, w.level = len(least), np.searchsorted(least, np.arange(legs + 1), "right") - 1
        own, total = np.full((fleet, len(least)), inf), np.zeros((fleet, len(least)))
        for plan in self.plans:
            if plan.vehicles <= fleet:
                cell = plan.vehicles - 1, np.searchsorted(floors, plan.similarity, "right") - 1
                own[cell], total[cell] = min((own[cell], total[cell]), self._durations[plan])
        longest = np.minimum.accumulate(np.minimum.accumulate(own)[:, ::-1], axis=1)[:, ::-1]
        w.longest, w.total = longest.flatten(), np.where(own == longest, total, 0.0).ravel()
        w.saved_count, w.saved_at = 0, np.full(own.size, -1, np.int64)
        return floors

    def _collect(self, floors: NDArray[np.float64], go_on: Callable[[], bool]) -> bool:
        """Judge the saved plans that no other of them dominates."""
        w, found = self._state, []
        cells = np.flatnonzero(w.saved_at >= 0)
        routes, levels = np.divmod(cells, w.levels)
        best = non_dominated(np.column_stack([routes, w.longest[cells], -floors[levels]]))
        for k in self.random.permutation(best):
            cell, at = cells[k], w.saved_at[cells[k]] * w.width
            line = w.saved[at : at + len(self.stops) + routes[k] + 1]
            heads = np.flatnonzero(line < 0)
            bounds = np.append(heads - np.arange(len(heads)), len(self.stops))
            tours = Tours(self._problem.stop_of[line[line >= 0]], bounds, -1 - line[heads])
            if not (plan := judge(self._instance, tours, self.normal)).violations:
                self._durations[plan] = w.longest[cell], w.total[cell]
                found.append(plan)
            if not go_on():
                break
        if not found:
            return False
        before = [plan.objectives for plan in self.plans]
        self.plans = front_of(sorted(found + self.plans, key=lambda plan: sum(plan.durations)))
        self._durations = {plan: self._durations[plan] for plan in self.plans}
        return [plan.objectives for plan in self.plans] != before
