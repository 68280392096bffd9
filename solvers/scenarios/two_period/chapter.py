"""The four variants of Murata and Itai (2008): NSGA-II on the normal period, then on the peak.

independent  the peak starts from random plans, with vehicles and longest route as objectives
two-fold     it starts from the normal plans, with the new stops inserted at random
two-fold-3   and similarity is a third objective
memetic      and the local search works on the non-dominated plans of each generation
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np
from numpy.typing import NDArray

from routelab.instances.errors import InputError
from routelab.instances.plan import Tours
from routelab.solvers.core.packing import Packed
from routelab.solvers.core.solution import Solution
from routelab.solvers.scenarios.scenario import Job
from routelab.solvers.scenarios.two_period.case import Periods, ignored_rules, relaxed
from routelab.solvers.scenarios.two_period.evolution import Evolution, evolve
from routelab.solvers.scenarios.two_period.genes import Genes
from routelab.solvers.scenarios.two_period.judging import Judged, checked_against, front_of, judge
from routelab.solvers.scenarios.two_period.outcome import Fronts
from routelab.solvers.scenarios.two_period.params import TwoPeriodParams
from routelab.solvers.scenarios.two_period.sites import links, packed
from routelab.solvers.toolkit.nsga import Ranking, non_dominated

_BATCH_SECONDS = 0.02


class Population:
    """The plans of one period. With `normal` plans, that is the peak."""

    def __init__(
        self,
        problem: Packed,
        stops: NDArray[np.int64],
        job: Job[TwoPeriodParams, Fronts],
        normal: Sequence[Judged] = (),
    ) -> None:
        params, stream = job.params, int(bool(normal))
        method, rows = params.method if normal else "independent", 2 * params.population + 1
        self._problem, self._stops = problem, stops
        self._state = Solution(problem, job.seed, stream).s
        self._random = np.random.default_rng([job.seed, stream])
        self._sites, self._last = np.zeros((2, rows, len(stops)), np.int64)
        self.genes = g = Genes(size=len(stops), sites=problem.p.nowhere, normals=len(normal))
        g.site, g.last = self._sites.ravel(), self._last.ravel()
        g.routes, g.closest = np.zeros((2, rows), np.int64)
        g.follows, g.precedes = (table.ravel() for table in links(problem, normal))
        g.legs = np.array([len(plan.legs) for plan in normal], np.int64)
        self.ranking = Ranking.sized(rows, 3 if method in ("two-fold-3", "memetic") else 2)
        self.evolution = Evolution(
            population=params.population,
            crossover=params.crossover,
            order_mutation=params.order_mutation,
            split_mutation=params.split_mutation,
            memetic=method == "memetic",
        )
        self._initialise(() if method == "independent" else normal)
        self.breed(0)

    def breed(self, generations: int) -> None:
        """Go on for so many generations."""
        evolve(self._problem.p, self._state, self.genes, self.ranking, self.evolution, generations)

    def best(self) -> list[Tours]:
        """Return a plan for each non-dominated point."""
        values = self.ranking.value.reshape(-1, self.ranking.objectives)
        return [self._tours(row) for row in non_dominated(values[: self.evolution.population])]

    def _initialise(self, normal: Sequence[Judged]) -> None:
        """Extend each normal plan. Random plans, of the fleet sizes that are missing, fill up."""
        count, size, random = self.evolution.population, len(self._stops), self._random
        plans = [self._extended(plan.tours) for plan in normal]
        missing = np.setdiff1d(np.arange(1, size + 1), [len(routes) for routes in plans])
        room = count - len(plans)
        if len(missing) > room:  # small fleets differ most, so they are taken most densely
            spread = np.geomspace(1, len(missing), room).round().astype(int) - 1
            missing = missing[np.maximum(spread, np.arange(room))]
        for fleet in [*missing, *random.integers(1, size + 1, room - len(missing))]:
            splits = np.sort(random.permutation(size - 1)[: fleet - 1] + 1)
            plans.append(np.split(random.permutation(self._stops), splits))
        for row, routes in enumerate(plans):
            self._sites[row] = self._problem.site_of[np.concatenate(routes)]
            self._last[row, np.cumsum([len(route) for route in routes]) - 1] = 1
            self.genes.routes[row] = len(routes)

    def _extended(self, tours: Tours) -> list[NDArray[np.int64]]:
        """Insert the new stops, each into a leg that is drawn at random."""
        line = np.insert(tours.stops, tours.bounds[1:-1], -1).tolist()
        for stop in np.setdiff1d(self._stops, tours.stops).tolist():
            line.insert(self._random.integers(len(line) + 1), stop)
        pieces = np.split(np.array(line), np.flatnonzero(np.array(line) < 0))
        return [piece[piece >= 0] for piece in pieces]

    def _tours(self, row: int) -> Tours:
        bounds = np.concatenate([[0], np.flatnonzero(self._last[row]) + 1])
        stops = self._problem.stop_of[self._sites[row]]
        return Tours(stops, bounds, np.zeros(len(bounds) - 1, np.int64))


def solve(case: Periods, job: Job[TwoPeriodParams, Fronts]) -> Fronts:
    """Give each period its generations, or half of the time."""
    real, ignored = case.instance, tuple(ignored_rules(case.instance))
    vehicle_type = next((k for k, vehicle in enumerate(real.fleet) if vehicle.count != 0), 0)
    free, wanted = relaxed(real, vehicle_type), np.array([not stop.excluded for stop in real.stops])
    fronts = Fronts(case=case, method=job.params.method, normal=(), ignored=ignored)
    if not (wanted & ~case.peak_only).any():
        raise InputError("no stop of the normal period can be served")
    if (problem := packed(free, job.stopped)) is None:
        return fronts

    def judged(population: Population) -> Fronts:
        plans = [judge(free, tours, fronts.normal) for tours in population.best()]
        plans = front_of([plan for plan in plans if not plan.violations])
        found = tuple(checked_against(real, p, vehicle_type) if ignored else p for p in plans)
        return replace(fronts.with_plans(found), seconds=job.elapsed)

    for period, stops in enumerate((wanted & ~case.peak_only, wanted)):
        population = Population(problem, np.flatnonzero(stops), job, fronts.normal)
        for share in _generations(population, job, job.seconds * (period + 1) / 2):
            job.report((period + share) / 2, partial(judged, population))
        fronts = judged(population)
        if job.stopped():
            break
        if not (fronts.front if period else fronts.normal):
            raise InputError(f"{fronts.method} found no plan without a forbidden leg; use fast")
    return fronts


def _generations(
    population: Population, job: Job[TwoPeriodParams, Fronts], deadline: float
) -> Iterator[float]:
    """Breed in batches, and yield the share that is done. Their size does not alter the result."""
    most, batch, began = job.params.generations or inf, 1, job.elapsed
    while (done := population.evolution.generation) < most and not job.stopped():
        if (before := job.elapsed) >= deadline:
            return
        yield max(done / most, (before - began) / (deadline - began))
        before = job.elapsed
        population.breed(int(min(batch, most - done)))
        batch = 2 * batch if job.elapsed - before < _BATCH_SECONDS / 2 else max(1, batch // 2)
