"""What one run is and what came of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Status = Literal["complete", "partial", "infeasible", "no plan", "killed", "failed"]
Trace = list[tuple[float, float]]
"""Seconds since the start and the cost of the best complete plan by then."""


@dataclass(frozen=True)
class Job:
    """One solver on one file. A trial shortens the set's `limit` by `time_scale`.

    `baseline` is where an earlier commit is installed, if that is the solver.
    """

    set: str
    file: str
    solver: str
    limit: float
    seed: int
    time_scale: float = 1.0
    baseline: Path | None = None

    @property
    def seconds(self) -> float:
        """The wall time that the solver gets."""
        return self.limit * self.time_scale


@dataclass(frozen=True, kw_only=True)
class Result:
    """Only a `complete` plan, which serves all that it must and breaks no rule, has a gap."""

    job: Job
    status: Status
    detail: str = ""
    seconds: float = 0.0
    setup_seconds: float = 0.0
    cost: float = 0.0
    vehicles: int = 0
    best_cost: float = 0.0
    best_vehicles: int | None = None
    trace: Trace = field(default_factory=list)
    peak_bytes: int | None = None
    set_size: int = 0
    version: str = ""
    machine: str = ""

    @property
    def complete(self) -> bool:
        """Whether it has a plan that counts."""
        return self.status == "complete"

    @property
    def gap(self) -> float:
        """Per cent above the best known cost."""
        return 100 * (self.cost / self.best_cost - 1)

    @property
    def overran(self) -> bool:
        """Whether the solver answered more than a tenth of its time, and 0.1 s, too late."""
        return self.seconds > self.job.seconds + max(0.1, self.job.seconds / 10)

    @property
    def first_plan(self) -> float:
        """Seconds from opening the file to the first complete plan."""
        return self.setup_seconds + (self.trace[0][0] if self.trace else self.seconds)
