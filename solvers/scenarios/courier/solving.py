"""A run: first plans, the groups, the network, and then the two models."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from routelab.instances.travel import Floats
from routelab.solvers import mip
from routelab.solvers.scenarios.courier import cores, model, network
from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.first_plan import first_plan
from routelab.solvers.scenarios.courier.groups import enumerate_groups
from routelab.solvers.scenarios.courier.network import Arcs
from routelab.solvers.scenarios.courier.outcome import MODELS, Comparison, Result
from routelab.solvers.scenarios.courier.params import CourierParams
from routelab.solvers.scenarios.courier.plan import Figures, Plan, evaluate
from routelab.solvers.scenarios.scenario import Job

Steps = Generator[None, None, None]
_INDEPENDENT, _COOPERATIVE = MODELS
_WEIGHTS = tuple(product((0.1, 0.5, 1.0), (0.0, 0.1, 0.4)))  # of patience and urgency


def solve(case: Case, job: Job[CourierParams, Comparison]) -> Comparison:
    """Return both plans, when both are proven, the time is up or the job is stopped."""
    run = _Run(case, job)
    with closing(run.steps()) as steps:
        for _ in steps:
            job.report(min(job.elapsed / job.seconds, 1), run.outcome)
            if job.stopped() or job.elapsed >= job.seconds:
                break
    return replace(run.outcome(), doing="")


class _Run:
    def __init__(self, case: Case, job: Job[CourierParams, Comparison]) -> None:
        self._case, self._job, self._doing, self._trips = case, job, "Making first plans", 0
        plan = first_plan(case)
        self._results = dict.fromkeys(MODELS, Result(plan, self._checked(plan)))
        self._values: dict[str, Floats] = {}  # of each model's best solution

    def outcome(self) -> Comparison:
        return Comparison(
            case=self._case,
            independent=self._results[_INDEPENDENT],
            cooperative=self._results[_COOPERATIVE],
            trips=self._trips,
            seconds=self._job.elapsed,
            doing=self._doing,
        )

    def steps(self) -> Steps:
        case, plans = self._case, []
        for weights in _WEIGHTS:
            yield
            plans.append(first_plan(case, *weights))
            self._offer(_INDEPENDENT, plans[-1])
        self._doing = "Listing the groups"
        trips = yield from self._list_trips()
        self._doing = "Building the network"
        first = network.plan_arcs(case, self._results[_INDEPENDENT].plan)
        if not self._results[_INDEPENDENT].complete:  # these are known to fit together
            trips += [network.plan_arcs(case, plan) for plan in plans]
        arcs = yield from network.build(case, Arcs.joined([first, *trips]))
        self._trips = int(np.count_nonzero(arcs.stops[:, 0]))
        start = model.values_of(case, arcs, network.flows_of(case, arcs, len(first.tail)))
        self._values = dict.fromkeys(MODELS, start)
        together = yield from model.cooperative(case, arcs)
        alone = model.independent(case, arcs, together)
        if np.array_equal(alone.most, together.most):  # nobody can meet: the models are one
            yield from self._optimise(MODELS, arcs, alone, 1)
            return
        done = yield from self._optimise([_INDEPENDENT], arcs, alone, 0.5)
        if together.cost @ self._values[_INDEPENDENT] < together.cost @ start:
            self._values[_COOPERATIVE] = self._values[_INDEPENDENT]
        yield from self._optimise([_COOPERATIVE], arcs, together, 1)
        if not done:
            yield from self._optimise([_INDEPENDENT], arcs, alone, 1)

    def _list_trips(self) -> Generator[None, None, list[Arcs]]:
        case = self._case
        walks, all_walks = yield from enumerate_groups(case, False)
        meetings, all_meetings = yield from enumerate_groups(case, False, meeting=True)
        meetings = meetings[(meetings.origin | meetings.end) > 0]
        drives, all_drives = yield from enumerate_groups(case, True, sites=np.unique(meetings.end))
        trips, complete = [], all_walks and all_drives
        for van, groups in ((True, drives), (False, walks), (False, meetings)):
            arcs, every_departure = network.trip_arcs(case, van, groups)
            trips.append(arcs)
            complete &= every_departure
            yield
        for name, whole in zip(MODELS, (complete, complete and all_meetings), strict=True):
            self._results[name] = replace(self._results[name], complete=whole)
        return trips

    def _optimise(
        self, names: list[str] | tuple[str, ...], arcs: Arcs, program: mip.Model, share: float
    ) -> Generator[None, None, bool]:
        """Spend a share of the time that is left. Return whether the program is solved."""
        job, name, proven = self._job, names[0], False
        self._doing, clock = f"Solving the {name} model", job.elapsed
        seconds, hiring = (
            share * (job.seconds - clock),
            np.flatnonzero(arcs.tail == network.OFF_DUTY),
        )
        search = mip.solve(
            program,
            seconds,
            self._values[name],
            partial(cores.by_cores, hiring, self._case.size - 1),
        )
        with closing(search):
            for progress in search:
                if progress.values is not None and progress.values is not self._values[name]:
                    self._values[name] = progress.values
                    flows = progress.values[: len(arcs.tail)]
                    self._offer(name, network.plan_of(self._case, arcs, flows))
                spent, clock, proven = job.elapsed - clock, job.elapsed, progress.proven
                for each in names:
                    self._take_bound(each, progress, spent)
                yield
        return proven

    def _take_bound(self, name: str, progress: mip.Progress, spent: float) -> None:
        result = self._results[name]
        result = replace(result, seconds=result.seconds + spent)
        if result.complete and progress.bound > -np.inf:
            bound = min(max(progress.bound, result.bound or 0.0), result.figures.cost)
            bound = result.figures.cost if progress.proven else bound
            result = replace(result, bound=bound, optimal=progress.proven)
        self._results[name] = result

    def _offer(self, name: str, plan: Plan) -> None:
        """Keep a plan if it is better. An independent plan is a cooperative one too."""
        figures = self._checked(plan)
        for each in {name, _COOPERATIVE}:
            if figures.cost < self._results[each].figures.cost - 1e-6:
                self._results[each] = replace(self._results[each], plan=plan, figures=figures)

    def _checked(self, plan: Plan) -> Figures:
        figures = evaluate(self._case, plan)
        if figures.broken:
            raise RuntimeError(f"the courier solver made a faulty plan: {figures.broken[0]}")
        return figures
