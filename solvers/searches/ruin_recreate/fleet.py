"""Serve every stop, and do so with fewer vehicles.

Both work by pressure, after the absence counters of Christiaens and Vanden Berghe: leaving a stop
out has a price, which grows while it is out. Hard stops so push their way in, and easy ones out.
"""

import math
from collections.abc import Generator

import numpy as np

from routelab.instances.plan import Tours
from routelab.solvers.core.selection import only
from routelab.solvers.method import Report, Steps
from routelab.solvers.searches.ruin_recreate.annealer import Annealer, Job
from routelab.solvers.searches.ruin_recreate.annealer_pool import Crew
from routelab.solvers.searches.ruin_recreate.overlay import shown

_FIRST_PRICE, _PRESSURE, _HEAT = 10.0, 0.025, 0.5  # in average legs
_FADING = 0.003  # the share of its price that a stop loses in as many iterations as there are stops
_SERVING_SHARE, _SAVING_SHARE = 0.3, 0.17  # of the round
_NEARLY_SHARE = 0.35  # an attempt that came within one stop of success goes on until here
_LONGEST_SHARE = 0.6  # while vehicles keep falling, the time for it doubles up to here


def serve_all(crew: Crew) -> Steps:
    """Try to serve the stops that the best plan leaves out."""
    if crew.score.missing:
        _reset_prices(crew)
        yield from _squeeze(crew, crew.best(), crew.fleet, _SERVING_SHARE, "serving every stop")


def fewest_vehicles(crew: Crew) -> Steps:
    """Dissolve the smallest route while its stops can be served. Limit the fleet to the rest."""
    whole, until = crew.best(), _SAVING_SHARE
    _reset_prices(crew)
    while len(whole) > _least_vehicles(crew) and crew.progress < until:
        fewer = only(whole, np.arange(len(whole)) != np.diff(whole.bounds).argmin())
        found = yield from _squeeze(crew, fewer, len(fewer), until, "saving a vehicle")
        if found is not None:
            whole, until = found, max(until, min(_LONGEST_SHARE, 2 * crew.progress))
    crew.fleet, crew.start = len(whole), whole


def _squeeze(
    crew: Crew, tours: Tours, fleet: int, until: float, phase: str
) -> Generator[Report, None, Tours | None]:
    """Race the annealers to a plan that serves every stop. Return it, or None if time runs out."""
    crew.best()
    jobs = [_press(annealer, tours, fleet) for annealer in crew.annealers]
    while True:
        report = crew.batch(jobs, crew.first.solution.tours, phase)
        for annealer in crew.annealers:
            crew.offer(annealer.solution.best_score(), annealer.solution.best_tours)
        yield shown(report, crew, 1)
        for annealer in crew.annealers:
            if annealer.solution.best_score().missing == 0:
                return annealer.solution.best_tours()
        nearly = min(annealer.s.best_missing for annealer in crew.annealers) == 1
        if crew.progress >= (max(until, _NEARLY_SHARE) if nearly else until):
            return None


def _press(annealer: Annealer, tours: Tours, fleet: int) -> Job:
    annealer.load(tours, fleet)
    annealer.look(12, 1.0)
    annealer.batch.pressure = _PRESSURE * annealer.leg
    while annealer.s.absentees or not annealer.solution.feasible:
        annealer.bend_rules(None)
        count = yield from annealer.iterate(_HEAT, 100)
        annealer.s.absence_rate *= math.exp(-_FADING * count / annealer.s.members)


def _reset_prices(crew: Crew) -> None:
    for annealer in crew.annealers:
        price = _FIRST_PRICE * annealer.leg + annealer.p.kind.fixed.max()
        annealer.s.absence_rate[:] = price * annealer.p.site.weight


def _least_vehicles(crew: Crew) -> int:
    """Return how many vehicles the plain load needs at least."""
    p = crew.problem.p
    capacities = np.sort(p.kind.capacity.astype(float).repeat(p.kind["count"]))[::-1]
    return 1 + int(np.searchsorted(capacities.cumsum(), p.site.demand[crew.problem.servable].sum()))
