"""A relief simulation in a project's file. Its figures come from replaying the log."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.solvers.scenarios.relief.fleet import Call, Vehicle
from routelab.solvers.scenarios.relief.model import LEVELS, Case, Event
from routelab.solvers.scenarios.relief.outcome import Outcome, Stage
from routelab.solvers.scenarios.relief.params import MOST_VEHICLES, ReliefParams
from routelab.solvers.scenarios.relief.parts import Part


@dataclass(frozen=True, kw_only=True)
class SavedVehicle:
    """`heading` and `plan` are positions in `calls`, since most plans repeat most calls."""

    time: float
    stock: tuple[float, ...]
    node: int
    heading: int | None
    done: float
    plan: tuple[int, ...]
    waiting: bool

    @classmethod
    def of(cls, its: Vehicle, calls: dict[Call, int]) -> "SavedVehicle":
        return cls(
            time=its.time,
            stock=its.stock,
            node=its.node,
            heading=calls.setdefault(its.heading, len(calls)) if its.heading else None,
            done=its.done,
            plan=tuple(calls.setdefault(call, len(calls)) for call in its.plan),
            waiting=its.waiting,
        )

    def vehicle(self, number: int, calls: dict[int, Call]) -> Vehicle:
        return Vehicle(
            number=number,
            time=self.time,
            stock=self.stock,
            node=self.node,
            heading=None if self.heading is None else calls[self.heading],
            done=self.done,
            plan=tuple(calls[k] for k in self.plan),
            waiting=self.waiting,
        )


@dataclass(frozen=True)
class SavedStage:
    time: float
    fleet: tuple[SavedVehicle, ...]
    unplanned: tuple[Part, ...]
    seconds: float


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedSimulation:
    """`replan` is the one parameter in which a study's run may differ."""

    case: Case
    replan: bool
    log: tuple[Event, ...]
    calls: tuple[Call, ...]
    stages: tuple[SavedStage, ...]
    until: float

    @classmethod
    def of(cls, run: Outcome) -> "SavedSimulation":
        calls: dict[Call, int] = {}
        stages = tuple(
            SavedStage(time, tuple(SavedVehicle.of(each, calls) for each in fleet), left, seconds)
            for time, fleet, left, seconds in run.stages
        )
        return cls(
            case=run.case,
            replan=run.params.replan,
            log=run.log,
            calls=tuple(calls),
            stages=stages,
            until=run.until,
        )

    def outcome(self, params: ReliefParams, own: Case | None = None) -> Outcome:
        """Return the run. That of a study shares the result's `own` case if it has its fleet."""
        case = own if own and own.vehicles == self.case.vehicles else self.case
        if not _sound(case):
            raise InputError("its case does not fit the instance")
        if not self._fits(case):
            raise InputError("its log or its plans do not fit its case")
        calls, stages = dict(enumerate(self.calls)), []
        for its in self.stages:
            fleet = tuple(each.vehicle(k, calls) for k, each in enumerate(its.fleet))
            stages.append(Stage(its.time, fleet, its.unplanned, its.seconds))
        run = Outcome(case, replace(params, replan=self.replan), self.log, (*stages,), self.until)
        run.records()  # replays the log here, and not on the thread of whoever shows it
        return run

    def _fits(self, case: Case) -> bool:
        nodes, requests, goods = len(case.times), len(case.requests), len(case.commodities)
        fleet = [each for stage in self.stages for each in stage.fleet]
        parts = [part for call in self.calls for part in call.parts]
        parts += [part for stage in self.stages for part in stage.unplanned]
        orders = [e.time for e in self.log], [*(s.time for s in self.stages), self.until]
        return (
            bool(self.log and self.stages)
            and all(a <= b and a < inf for its in orders for a, b in pairwise(its))
            and case.start <= min(self.log[0].time, self.stages[0].time) <= self.log[-1].time < inf
            and all(len(stage.fleet) == case.vehicles for stage in self.stages)
            and all(0 <= call.node < nodes for call in self.calls)
            and all(0 <= v.node < nodes and 0 <= v.done <= 1 for v in fleet)
            and all(len(v.stock) == goods and v.time >= case.start for v in fleet)
            and all(0 <= part.request < requests for part in parts)
            and all(len(part.delivery) == len(part.pickup) == goods for part in parts)
            and all(min(e.vehicle, e.node, e.request, e.incident) >= -1 for e in self.log)
        )


def _sound(case: Case) -> bool:
    nodes, goods = len(case.instance.stops) + 1, len(case.commodities)
    numbers = [case.start, case.horizon, case.capacity, case.refill, *case.load]
    numbers += [case.penalties[level] for level in LEVELS]
    numbers += [x for r in case.requests for x in (r.appears, r.service, *r.delivery, *r.pickup)]
    numbers += [x for each in case.incidents for x in (*each.centre, each.radius, each.begins)]
    return bool(
        (case.places.shape, case.times.shape) == ((nodes, 2), (nodes, nodes))
        and np.isfinite([*numbers, *case.places[[0, *(r.node for r in case.requests)]].flat]).all()
        and not (case.times < 0).any()
        and case.start < case.horizon
        and 0 < case.vehicles <= MOST_VEHICLES
        and len(case.load) == goods
        and case.steps[-1][0] == inf
        and all(0 < factor < inf for _, factor in case.steps)
        and all(each.factor >= 1 for each in case.incidents)
        and case.requests
        and all(0 < r.node < nodes and r.level in LEVELS for r in case.requests)
        and all(len(r.delivery) == len(r.pickup) == goods for r in case.requests)
    )
