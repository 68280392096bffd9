"""A partial schedule of one route, as `timetable` extends it from call to call."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from routelab.instances.model import Break
from routelab.instances.model.windows import Window


class Rest(NamedTuple):
    """A break on the way to a call, after a time `waited`. The recurring one has no `planned`."""

    start: float
    leave: float
    planned: Break | None = None
    waited: float = 0.0

    def later(self, delay: float) -> "Rest":
        """Return it moved in time."""
        return self._replace(start=self.start + delay, leave=self.leave + delay)


class Times(NamedTuple):
    """At one call. The `arrival` comes after the `rests` of its leg."""

    arrival: float
    start: float
    rests: tuple[Rest, ...]


class Label(NamedTuple):
    """A schedule so far. It may leave up to `slack` later, and is then `slope` times that later.

    `worked` and `driven` count from the last break, and `ridden` from the start of the rides that
    are under way. `times` count from the departure, since that may still move.
    """

    departure: float
    time: float
    slack: float
    slope: float = 1.0
    taken: int = 0  # of the vehicle's planned breaks
    worked: float = 0.0
    driven: float = 0.0
    ridden: float = 0.0
    driving: float = 0.0
    late_cost: float = 0.0
    violation: float = 0.0
    times: Times = Times(0.0, 0.0, ())
    parent: "Label | None" = None

    @property
    def elapsed(self) -> float:
        """The time since the departure."""
        return self.time - self.departure

    def postponed(self, delay: float) -> "Label":
        """Return it with a later departure."""
        return self._replace(
            departure=self.departure + delay,
            time=self.time + self.slope * delay,
            slack=self.slack - delay,
            driving=self.driving + (self.slope - 1) * delay,
        )

    def spending(self, time: float, driving: float = 0.0) -> "Label":
        """Return it after some time, of which some is `driving`."""
        return self._replace(
            time=self.time + time,
            worked=self.worked + time,
            ridden=self.ridden + time,
            driven=self.driven + driving,
            driving=self.driving + driving,
        )

    def resting(self, time: float, planned: Break | None = None, waited: float = 0.0) -> "Label":
        """Return it after a break."""
        rests = (*self.times.rests, Rest(self.elapsed, self.elapsed + time, planned, waited))
        return self.spending(time)._replace(times=Times(0.0, 0.0, rests))

    def refreshed(self) -> "Label":
        """Return it with a new stretch of work begun."""
        return self._replace(worked=0.0, driven=0.0)

    def exceeding(self, value: float, limit: float) -> "Label":
        """Return it with what a value exceeds its limit by added to the `violation`."""
        excess = value - limit if over(value, limit) else 0.0
        return self._replace(violation=self.violation + excess) if excess else self

    def dominates(self, other: "Label", limits: tuple[float, float, float]) -> bool:
        """Return whether this can be ready whenever the other is, having left no sooner.

        The `limits` are those on `worked`, `driven` and `driving`.
        """
        if self.taken != other.taken or over(self.violation, other.violation):
            return False
        if over(other.violation, self.violation):
            return True
        if over(self.time, other.time) or over(other.departure, self.departure + self.slack):
            return False
        last = other.time + other.slope * other.slack
        waiting = max(0.0, last - self.time - self.slope * self.slack)
        used = (
            (self.worked + waiting, other.worked),
            (self.driven, other.driven),
            (self.driving, other.driving),
        )
        pairs = [
            (other.departure, self._last_departure_for(other.time)),
            (other.departure + other.slack, self._last_departure_for(last)),
            (self.late_cost, other.late_cost),
            (self.ridden and self.ridden + waiting, other.ridden),
            *(pair for pair, limit in zip(used, limits, strict=True) if limit < inf),
        ]
        return not any(over(mine, theirs) for mine, theirs in pairs)

    def _last_departure_for(self, time: float) -> float:
        return self.departure + min(self.slack, (time - self.time) / self.slope)


def in_window(
    label: Label, windows: Sequence[Window], late_cost: float | None = None
) -> Iterator[Label]:
    """Yield the label in each window that it can reach, leaving later rather than waiting."""
    last = label.time + label.slope * label.slack
    for opens, closes in windows:
        if over(label.time, closes):
            continue
        moved = label.postponed(min(label.slack, max(0.0, opens - label.time) / label.slope))
        moved = moved.spending(max(0.0, opens - moved.time))
        yield moved._replace(slack=min(moved.slack, max(0.0, closes - moved.time) / moved.slope))
        if not over(last, closes):
            return
    if over(label.time, closes):
        if late_cost is None:
            yield label.exceeding(label.time, closes)._replace(slack=0.0)
        else:
            cost = label.late_cost + late_cost * (label.time - closes)
            yield label._replace(slack=0.0, late_cost=cost)


def over(value: float, limit: float) -> bool:
    """Return whether a value is beyond a limit, by more than rounding."""
    return value > limit and value > nudged(limit)


def nudged(time: float) -> float:
    """Return a time plus what rounding may add. It stays below a second on a Unix clock."""
    return time + 1e-9 + 1e-12 * abs(time)
