"""Several runs of one operation, under other settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from routelab.solvers.scenarios.relief.model import Case
from routelab.solvers.scenarios.relief.outcome import Outcome
from routelab.solvers.scenarios.relief.params import MOST_VEHICLES, ReliefParams
from routelab.solvers.scenarios.relief.simulation import simulate
from routelab.solvers.scenarios.scenario import Job

Runs = tuple[Outcome, ...]
Variant = tuple[Case, ReliefParams]
_FLEETS = (0.7, 1.0, 1.2, 1.4, 1.7, 2.0)  # times the case's own


def with_and_without_news(case: Case, params: ReliefParams) -> list[Variant]:
    return [(case, replace(params, replan=replan)) for replan in (True, False)]


def fleet_sizes(case: Case, params: ReliefParams) -> list[Variant]:
    sizes = {round(case.vehicles * share) for share in _FLEETS}
    others = sorted({min(size, MOST_VEHICLES) for size in sizes} - {case.vehicles})
    return [(case, params), *((replace(case, vehicles=size), params) for size in others)]


def study(variants: Sequence[Variant], job: Job[ReliefParams, Any], known: Outcome | None) -> Runs:
    """Return the runs that were finished. What is `known` of one is not run again."""
    runs: list[Outcome] = []

    def listen(share: float, _: object) -> None:
        job.report((len(runs) + share) / len(variants), lambda: tuple(runs))

    for case, params in variants:
        past = known if known and (known.case, known.params) == (case, params) else None
        one: Job[ReliefParams, Outcome] = Job(
            params=params, seconds=job.seconds, seed=job.seed, stopped=job.stopped, listener=listen
        )
        run = past if past and past.complete else simulate(case, one, past)
        if job.stopped():
            break
        runs.append(run)
    return tuple(runs)
