"""A relief simulation in a project's file. Its figures come from replaying the log."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.roads.kept import KnownLegs
from routelab.solvers.project.copying import copied
from routelab.solvers.project.soundness import in_range, sound_incident, sound_request
from routelab.solvers.scenarios.relief.fleet import Call, Vehicle
from routelab.solvers.scenarios.relief.model import LEVELS, Case, Event
from routelab.solvers.scenarios.relief.outcome import Outcome, Stage
from routelab.solvers.scenarios.relief.params import MOST_VEHICLES, ReliefParams
from routelab.solvers.scenarios.relief.planning.parts import Part
from routelab.solvers.scenarios.relief.ways import remembered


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
        heading = calls.setdefault(its.heading, len(calls)) if its.heading else None
        plan = tuple(calls.setdefault(call, len(calls)) for call in its.plan)
        return copied(cls, its, heading=heading, plan=plan)

    def vehicle(self, number: int, calls: dict[int, Call]) -> Vehicle:
        heading = None if self.heading is None else calls[self.heading]
        plan = tuple(calls[k] for k in self.plan)
        return copied(Vehicle, self, number=number, heading=heading, plan=plan)


@dataclass(frozen=True)
class SavedStage:
    time: float
    fleet: tuple[SavedVehicle, ...]
    unplanned: tuple[Part, ...]
    seconds: float


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedSimulation:
    """`replan` is the one parameter in which a study's run may differ.

    `ways` has the streets that its legs took, among the case's `places`.
    """

    case: Case
    replan: bool
    log: tuple[Event, ...]
    calls: tuple[Call, ...]
    stages: tuple[SavedStage, ...]
    until: float
    ways: KnownLegs | None = None

    @classmethod
    def of(cls, run: Outcome) -> "SavedSimulation":
        calls: dict[Call, int] = {}
        stages = tuple(
            SavedStage(time, tuple(SavedVehicle.of(each, calls) for each in fleet), left, seconds)
            for time, fleet, left, seconds in run.stages
        )
        known = remembered(run.case).copy()
        ways = KnownLegs.of(run.case.places, known) if known else None
        replan = run.params.replan
        return copied(cls, run, replan=replan, calls=tuple(calls), stages=stages, ways=ways)

    def outcome(self, params: ReliefParams, own: Case | None = None) -> Outcome:
        """Return the run. A study's run shares the result's `own` case if it has that fleet."""
        case = own if own and own.vehicles == self.case.vehicles else self.case
        if not _sound(case):
            raise InputError("its case does not fit the instance")
        if not self._fits(case):
            raise InputError("its log or its plans do not fit its case")
        if ways := self.ways:
            lines = {(a, b): ways.path(a, b) for a, b in ways.legs.tolist()}
            if not all(len(line) > 1 and in_range([abs(line).max()]) for line in lines.values()):
                raise InputError("its ways are not lines")
            remembered(case).update(lines)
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
        called = [k for each in fleet for k in (*each.plan, each.heading)]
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
            and all(_fits_event(event, case) for event in self.log)
            and all(0 <= k < len(self.calls) for k in called if k is not None)
            and in_range(x for part in parts for x in (*part.delivery, *part.pickup))
            and in_range(x for v in fleet for x in v.stock)
            and in_range(x for stage in self.stages for x in (stage.time, stage.seconds))
            and (self.until == inf or in_range([self.until]))
        )


def _fits_event(event: Event, case: Case) -> bool:
    kind, goods = event.kind, len(case.commodities)
    indexes = (
        (event.vehicle, case.vehicles, kind in ("load", "depart", "serve", "refill", "wait")),
        (event.node, len(case.times), False),
        (event.request, len(case.requests), kind in ("request", "serve")),
        (event.incident, len(case.incidents), kind in ("slow", "close", "reopen")),
    )
    widths = (goods,) if kind == "serve" else (0, goods)
    return (
        all((0 if needed else -1) <= index < count for index, count, needed in indexes)
        and all(len(amounts) in widths for amounts in (event.unloaded, event.loaded))
        and in_range([event.time, *event.unloaded, *event.loaded])
    )


def _sound(case: Case) -> bool:
    nodes, goods = len(case.instance.stops) + 1, len(case.commodities)
    numbers = [case.start, case.horizon, case.capacity, case.refill, *case.load]
    numbers += [case.penalties.get(level, inf) for level in LEVELS]
    return bool(
        (case.places.shape, case.times.shape) == ((nodes, 2), (nodes, nodes))
        and len(case.instance.depots) == 1
        and case.requests
        and all(0 < r.node < nodes and sound_request(r) for r in case.requests)
        and all(len(r.delivery) == len(r.pickup) == goods for r in case.requests)
        and in_range([*numbers, *case.places[[0, *(r.node for r in case.requests)]].flat])
        and (case.times >= 0).all()
        and in_range([case.times.max(where=case.times < inf, initial=0)])
        and case.start < case.horizon
        and 0 < case.vehicles <= MOST_VEHICLES
        and 0 < len(case.load) == goods
        and case.steps
        and case.steps[-1][0] == inf
        and all(factor > 0 and in_range([factor, 1 / factor]) for _, factor in case.steps)
        and all(map(sound_incident, case.incidents))
    )
