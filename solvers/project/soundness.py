"""Refuse values that have the right type but are out of range, such as an infinite time.

They are checked on opening only, so that nothing here can keep a user from saving.
"""

from collections.abc import Iterable
from math import inf, isfinite, isnan

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.documents import within
from routelab.instances.model import Instance
from routelab.instances.roads.kept import KeptStreets
from routelab.solvers.project.contents import Project, SavedScenario
from routelab.solvers.proof import Proof
from routelab.solvers.running.records import Batch, Record
from routelab.solvers.scenarios.relief.model import LEVELS, Incident, Request

_HUGE = 1e40  # beyond any sum or product of an instance's numbers, and still safe to square
_DEGREES = 360
_MOST_ITERATIONS = 2**62


def check(project: Project) -> None:
    """Raise InputError at the first such value."""
    instances = [project.instance, *(run.solved for run in project.runs)]
    instances += [scenario.instance for scenario in project.scenarios.values()]
    instances += [project.earlier.instance] if project.earlier else []
    travels = [each.travel for each in instances if each]
    travels += [legs for travel in travels for legs in travel.profiles.values()]
    for streets in {travel.streets for travel in travels}:
        if isinstance(streets, KeptStreets) and not _sound_streets(streets):
            raise InputError("its streets have a place, a speed or a time that is out of range")
    for run in project.runs:
        with within(f"run {run.number}"):
            if run.record:
                _check_record(run.record, run.solved or project.instance)
            if run.proof and not _sound_proof(run.proof):
                raise InputError("its proof has a value or a bound that is not a cost")
            if not (in_range(mark[0] for mark in run.marks) and _shares(run.plan.shares)):
                raise InputError("a mark's time or a visit's share is out of range")
    for name, scenario in project.scenarios.items():
        with within(f"the scenario {name}"):
            _check_scenario(scenario)


def in_range(numbers: Iterable[float]) -> bool:
    """Whether all numbers are small enough to compute with, without overflow."""
    return all(abs(number) < _HUGE for number in numbers)


def sound_request(request: Request) -> bool:
    """Whether a request of relief has a level, and numbers in range."""
    amounts = (request.service, *request.delivery, *request.pickup)
    return (
        request.level in LEVELS
        and in_range([request.appears, *amounts, _limit(request.deadline)])
        and min(amounts) >= 0
    )


def sound_incident(incident: Incident) -> bool:
    """Whether an incident of relief slows, and has numbers in range."""
    limits = _limit(incident.factor), _limit(incident.ends)
    numbers = (*incident.centre, incident.radius, incident.begins, *limits)
    return incident.factor >= 1 and in_range(numbers)


def _limit(number: float) -> float:
    return 0.0 if number == inf else number


def _shares(shares: Iterable[float] | None) -> bool:
    return shares is None or all(0 <= share < _HUGE for share in shares)


def _sound_streets(streets: KeptStreets) -> bool:
    if streets.known and not (abs(streets.known.points) <= _DEGREES).all():
        return False
    if (roads := streets.map) is None:
        return True
    network, spots = roads.network, roads.spots
    speeds = np.array([*roads.speeds, *np.unique(network.limits[network.limits != 0])])
    return bool(
        (abs(network.points) <= _DEGREES).all()
        and (speeds > 1 / _HUGE).all()
        and in_range(roads.speeds)
        and (roads.durations >= 0).all()
        and (roads.durations[roads.durations >= _HUGE] == inf).all()
        and spots.ndim == 1
        and len(network.points)
        and ((spots >= 0) & (spots <= network.marks[-1] + 1)).all()
    )


def _check_record(record: Record, instance: Instance) -> None:
    for batch in (event for event in record.events if isinstance(event, Batch)):
        if not (0 <= batch.allowance <= _MOST_ITERATIONS and in_range([batch.progress or 0])):
            raise InputError("a batch of its record is out of range")
    if min(record.revisions.values(), default=1) < 1:
        raise InputError("a revision of its record is below 1")
    if (start := record.start) is None:
        return
    visits = [visit for route in start.routes for visit in route.visits]
    stops = [visit.stop for visit in visits] + [each.stop for each in start.unserved]
    if not (
        all(0 <= stop < len(instance.stops) for stop in stops)
        and all(0 <= route.vehicle_type < len(instance.fleet) for route in start.routes)
        and {visit.reload for visit in visits} <= {None, *range(len(instance.depots))}
        and _shares(visit.quantity for visit in visits)
    ):
        raise InputError("the plan that it started from does not fit the instance")


def _sound_proof(proof: Proof) -> bool:
    return not isnan(proof.value) and isfinite(1e4 * (proof.gap or 0))


def _check_scenario(scenario: SavedScenario) -> None:
    if scenario.seed < 0 or not 0 < (scenario.seconds or 1) < inf:
        raise InputError("its seed or its seconds are out of range")
    for news in scenario.news:
        if not (
            in_range([news.time, *news.place])
            and (news.request is None or sound_request(news.request))
            and (news.incident is None or sound_incident(news.incident))
        ):
            raise InputError("its news has a value that is out of range")
