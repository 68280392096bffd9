"""A simulation's log and plans, and the figures that its replay gives."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from routelab.instances.io.exports.records import Records
from routelab.instances.wording import counted, figure
from routelab.solvers.scenarios.relief import report
from routelab.solvers.scenarios.relief.fleet import Vehicle, advanced
from routelab.solvers.scenarios.relief.model import LEVELS, Case, Event
from routelab.solvers.scenarios.relief.params import ReliefParams
from routelab.solvers.scenarios.relief.planning.parts import Part
from routelab.solvers.scenarios.relief.replay import Ledger, reachable_in_time, replay
from routelab.solvers.scenarios.relief.roads import Roads
from routelab.solvers.scenarios.stop_list import left_out_facts, left_out_lines


class Stage(NamedTuple):
    """The fleet with its plans after the news at `time`, and the `seconds` that planning took."""

    time: float
    fleet: tuple[Vehicle, ...]
    unplanned: tuple[Part, ...]
    seconds: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that happens before `until`, which is infinite once the operation has ended."""

    case: Case
    params: ReliefParams
    log: tuple[Event, ...]
    stages: tuple[Stage, ...]
    until: float
    _roads: dict[float, Roads] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def ledger(self) -> Ledger:
        """The replay of the log."""
        return replay(self.case, self.log, self.until)

    @property
    def complete(self) -> bool:
        return self.until == inf

    def before(self, time: float) -> "Outcome":
        """Return the run as far as news at this time cannot change it."""
        log = self.log[: bisect_left(self.log, time, key=lambda event: event.time)]
        stages = tuple(stage for stage in self.stages if stage.time < time)
        return replace(self, log=log, stages=stages, until=time)

    def stage_at(self, time: float) -> Stage:
        """Return the last stage that is not after a time."""
        return self.stages[max(bisect_right(self.stages, time, key=lambda s: s.time) - 1, 0)]

    def fleet_at(self, time: float) -> list[Vehicle]:
        """Return where the vehicles are at a time up to `until`, and what they plan then."""
        stage = self.stage_at(time)
        roads = self._roads.setdefault(stage.time, Roads.at(self.case, stage.time))
        return [advanced(self.case, roads, vehicle, time, []) for vehicle in stage.fleet]

    def late_by_level(self) -> dict[str, tuple[int, float]]:
        """Return each level's late sites and penalty."""
        ledger, requests = self.ledger, self.case.requests
        late = {level: [k for k in ledger.late if requests[k].level == level] for level in LEVELS}
        return {
            level: (len(its), sum((ledger.paid.get(k, 0.0) for k in its), 0.0))
            for level, its in late.items()
        }

    def facts(self) -> dict[str, object]:
        case, ledger = self.case, self.ledger
        return {
            "instance": case.instance.name,
            "method": self.params.method,
            "replan": self.params.replan,
            "requests": len(case.requests),
            "vehicles": case.vehicles,
            "vehicles_used": len({e.vehicle for e in self.log if e.kind == "depart"}),
            "late_sites": len(ledger.late),
            "late_by_level": {level: its[0] for level, its in self.late_by_level().items()},
            "late_but_reachable": sum(reachable_in_time(case, number) for number in ledger.late),
            "penalty": ledger.penalty,
            "travel_time": ledger.travel_time,
            "undelivered": ledger.undelivered,
            "uncollected": sum((left for _, left in ledger.owed.values()), 0.0),
            "unserved": left_out_facts(case.instance.stops),
            "refills": sum(event.kind == "refill" for event in self.log),
            "replannings": sum(event.kind == "plan" for event in self.log),
            "slowest_replan_seconds": max((stage.seconds for stage in self.stages), default=0.0),
            "complete": self.complete,
            "faults": ledger.faults,
        }

    def summary(self) -> str:
        case, ledger, facts = self.case, self.ledger, self.facts()
        levels = ", ".join(f"{level} {its[0]}" for level, its in self.late_by_level().items())
        lines = [
            f"{case.instance.name}: {counted(len(case.requests), 'request')}, "
            f"{counted(case.vehicles, 'vehicle')}, planner {self.params.method}"
            + ("" if self.params.replan else ", road news ignored"),
            f"Late sites   {len(ledger.late)} ({levels})",
            f"Penalty      {figure(ledger.penalty)}",
            f"Travel time  {case.instance.units.duration(ledger.travel_time)}",
            f"Undelivered  {figure(ledger.undelivered)}",
            f"Replannings  {facts['replannings']}, the slowest "
            f"{facts['slowest_replan_seconds']:.2f} s",
        ]
        lines += left_out_lines(case.instance.stops)
        return "\n".join([*lines, *(f"Broken rule: {fault}" for fault in ledger.faults)])

    def records(self) -> Records:
        return report.records(self.case, self.log, self.ledger)
