"""`fast`: both fronts by ruin and recreate, under every rule of the instance.

1. The default search finds a plan with the fewest vehicles. It fixes which stops are served.
2. Opening walks add vehicles while that shortens the longest route. In the peak, they also start
   from each normal plan, and give up its legs little by little.
3. Further walks start from plans of the front or from normal plans, until the time is up or many
   in a row have found nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, inf

from routelab.instances.diagnosis import explain
from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings
from routelab.solvers.scenarios.scenario import Job
from routelab.solvers.scenarios.two_period.archive import Archive, Walk
from routelab.solvers.scenarios.two_period.case import Periods
from routelab.solvers.scenarios.two_period.judging import Judged
from routelab.solvers.scenarios.two_period.outcome import Fronts
from routelab.solvers.scenarios.two_period.params import TwoPeriodParams
from routelab.solvers.scenarios.two_period.sites import packed

_PEAK_ONLY = "it is peak-only"
_NORMAL_SHARE, _FIRST_PLAN_SHARE = 0.3, 0.07  # of the time
_ITERATIONS_A_SECOND = 250  # of the limit, in each walk
_PATIENCE = 40  # walks in a row without a gain, for each plan that a walk could start from


def solve(case: Periods, job: Job[TwoPeriodParams, Fronts]) -> Fronts:
    """Build the normal front, and then the peak's."""
    instance, fronts = case.instance, Fronts(case=case, method="fast", normal=())
    if (problem := packed(_priced_by_duration(instance), job.stopped)) is None:
        return fronts
    for period, share in ((_normal_period(case), _NORMAL_SHARE), (instance, 1.0)):
        if (first := _fewest_vehicles(period, job)) is None:
            break
        archive = Archive(instance, problem, first, fronts.normal, job.seed)
        fronts = _improve(archive, fronts, job, share * job.seconds)
    return replace(fronts, seconds=job.elapsed)


def _improve(
    archive: Archive, fronts: Fronts, job: Job[TwoPeriodParams, Fronts], deadline: float
) -> Fronts:
    def go_on() -> bool:
        job.report(min(1.0, job.elapsed / job.seconds), lambda: fronts.with_plans(archive.plans))
        return job.elapsed < deadline and not job.stopped()

    iterations = ceil(min(6 * len(archive.stops) ** 2, _ITERATIONS_A_SECOND * job.seconds))
    for walk in _openings(archive):
        archive.explore(walk, iterations // 2, go_on)
        if not go_on():
            break
    idle = 0
    while idle < _PATIENCE * (3 * len(archive.normal) + archive.plans[-1].vehicles) and go_on():
        idle = 0 if archive.explore(_any_walk(archive), iterations, go_on) else idle + 1
    return fronts.with_plans(archive.plans)


def _openings(archive: Archive) -> Iterator[Walk]:
    normal, growth = archive.normal, len(archive.stops)
    for plan in _ends_first(normal):
        fleet = ceil(plan.vehicles * growth / len(plan.tours.stops))
        yield Walk(plan.tours, max(fleet, archive.plans[0].vehicles), plan, 1.0, 0.6)
        if plan.vehicles >= archive.plans[0].vehicles:
            yield Walk(plan.tours, plan.vehicles, plan, 1.0, 0.4)
    if normal:
        yield Walk(normal[-1].tours, archive.most_routes, normal[-1], 1.0)
    fleet, before = archive.plans[0].vehicles, inf
    while not normal and (quickest := archive.plans[-1]).longest < before:
        before, fleet = quickest.longest, fleet + max(1, fleet // 6)
        yield Walk(quickest.tours, fleet)


def _ends_first(plans: Sequence[Judged]) -> list[Judged]:
    """Order the plans so that a run which ends early has still covered small and large fleets."""
    return [*plans[:1], *plans[:0:-3], *(p for p in plans[1:] if p not in plans[:0:-3])]


def _any_walk(archive: Archive) -> Walk:
    random, plans, normal = archive.random, archive.plans, archive.normal
    sizes = sorted({plan.vehicles for plan in plans})
    size = sizes[random.integers(len(sizes))]
    alike = [plan for plan in plans if plan.vehicles == size]
    plan, draw = alike[random.integers(len(alike))], random.random()
    fleet = size + int(random.choice([-1, 0, 0, 0, 0, 0, 1, 1, 2]))
    if not normal:
        return Walk(plan.tours, fleet)
    if draw < 0.65:
        share = min(1.0, plan.similarity + random.normal(0, 0.06))
        return Walk(plan.tours, fleet, plan.closest, share if draw < 0.55 else 0.0)
    # A normal plan with about as many routes, or now and then any.
    other = min(normal, key=lambda each: abs(each.vehicles - fleet * random.uniform(0.5, 1.1)))
    other = normal[int(random.integers(len(normal)))] if random.random() < 0.3 else other
    share = min(1.0, random.uniform(0.5, 1.2))
    return Walk(plan.tours if draw < 0.72 else other.tours, fleet, other, share)


def _fewest_vehicles(instance: Instance, job: Job[TwoPeriodParams, Fronts]) -> Tours | None:
    """Return None if the run is stopped first."""
    instance, stops = instance.with_rules(objective="vehicles"), len(instance.stops)
    run = Run(instance, Settings(search=None, seed=job.seed))  # completed, whatever the limit
    while not job.stopped() and run.advance():
        pass
    if not job.stopped():
        limit = _FIRST_PLAN_SHARE * job.seconds
        settings = Settings(seconds=limit, iterations=30 * stops**2, seed=job.seed)
        run = Run(instance, settings, run.snapshot().best.plan())
    while not job.stopped() and run.advance():
        pass
    run.stop()
    if job.stopped():
        return None
    if not len(tours := run.snapshot().best):
        reasons = [left.reason for left in explain(instance, tours.plan()).unserved]
        why = next((reason for reason in reasons if _PEAK_ONLY not in reason), "")
        raise InputError(f"no stop of the normal period can be served. {why}")
    return tours


def _normal_period(case: Periods) -> Instance:
    pairs = zip(case.instance.stops, case.peak_only, strict=True)
    stops = tuple(replace(stop, excluded=_PEAK_ONLY) if only else stop for stop, only in pairs)
    return replace(case.instance, stops=stops)


def _priced_by_duration(instance: Instance) -> Instance:
    """Make each route's cost its duration, or its length where the two are in proportion."""
    waits = any(s.opens for s in instance.stops) or any(d.opens for d in instance.depots)
    timed = waits or instance.travel.durations is not None or any(s.service for s in instance.stops)
    fleet = tuple(
        replace(vehicle, fixed_cost=0.0, distance_cost=float(not timed), time_cost=float(timed))
        for vehicle in instance.fleet
    )
    return replace(instance, fleet=fleet)
