"""What a vehicle has done, or is bound to do, when its day is planned again."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True, slots=True)
class PastStep:
    """Something that keeps its times. `stop` or `depot` is the id of its place, or of its goal.

    A break on the road cuts a drive in two. Only the second part has the goal and the `distance`.
    A `hold` is a delay. After a reload, `load` is on board. A break that has windows is number
    `planned` of its vehicle's. A reload is `undone` if its trip was given up before the first stop.
    """

    activity: Literal["drive", "stop", "break", "reload", "undone", "hold"]
    start: float
    leave: float
    stop: str = ""
    depot: str = ""
    distance: float = 0.0
    load: tuple[float, ...] = ()
    planned: int | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Past:
    """A vehicle left at `departure` with `load`. Each trip not undone has reached a stop.

    `on_board` has the ids of the stops whose goods it has loaded and not yet delivered. Those
    that it is `returning` to the depot count as there already, from their stop's `release` on.
    """

    departure: float
    load: tuple[float, ...] = ()
    steps: tuple[PastStep, ...]
    on_board: tuple[str, ...] = ()
    returning: tuple[str, ...] = ()

    def of(self, activity: str) -> Iterator[PastStep]:
        """Yield the steps of one kind."""
        return (step for step in self.steps if step.activity == activity)

    @property
    def stops(self) -> tuple[str, ...]:
        """The ids of its stops, in order."""
        return tuple(step.stop for step in self.of("stop"))

    @property
    def position(self) -> PastStep:
        """The last step that has a place, from which the vehicle goes on."""
        return next(step for step in reversed(self.steps) if step.stop or step.depot)

    def driving(self, since: float = 0.0) -> float:
        """Return the time at the wheel in the drives that begin `since` some time."""
        return sum(step.leave - step.start for step in self.of("drive") if step.start >= since)

    def rested_at(self, break_time: float) -> float:
        """Return when the present stretch of work began, after a break of at least that length."""
        ends = (s.leave for s in self.of("break") if s.leave - s.start >= break_time * (1 - 1e-9))
        return max(ends, default=self.departure)
