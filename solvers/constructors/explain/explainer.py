"""How a constructor tells a listener what it did, without a change to its course or its batches."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from routelab.solvers.core.solution import Solution
from routelab.solvers.explain.events import Event, amount, named
from routelab.solvers.method import Context, Report, Steps
from routelab.solvers.moves.placing import NOWHERE


class Why(NamedTuple):
    """The fields of an `Event`, but for its plan."""

    lines: tuple[int, ...]
    why: str = ""
    says: str = ""


def figure(solution: Solution, scaled: float) -> str:
    """Return a scaled length or cost in the user's unit."""
    return amount(solution.problem.instance, scaled / solution.problem.scale + 0.0)  # never "-0"


def names(solution: Solution, sites: Any) -> str:
    """Return the ids of sites as a list in words."""
    return named(solution.problem.instance, solution.problem.stop_of[sites].tolist())


class Move:
    """What a batch did. While someone listens, it places at most one stop."""

    def __init__(self, solution: Solution, routed: Any, routes: int, cost: float) -> None:
        s, now = solution.s, _routed(solution)
        self.solution = solution
        self.site = int((now & ~routed).argmax()) if (now & ~routed).any() else NOWHERE
        self.dropped = np.flatnonzero(routed & ~now)
        self.opens, self.rise = s.routes > routes, s.cost - cost
        absent = s.absent[: s.absentees]
        self.waiting = absent[~now[absent]]

    def ranked(self, why: str) -> str:
        """Add to the reason for a stop that its priority counted first, if it did."""
        weight = self.solution.p.site.weight
        first = (weight[self.waiting] < weight[self.site]).any()
        return why + " (higher priorities go first)" * bool(first)


Reason = Callable[[Move], Why | None]


class Explainer:
    """Collects the events of a batch, and hands them to its report."""

    def __init__(self, context: Context[Any], solution: Solution) -> None:
        self._listener, self._solution = context.listener, solution
        self._events: list[Event] = []
        self._before: tuple[Any, int, float] | None = None

    @property
    def heard(self) -> bool:
        """Whether someone listens to this batch."""
        return self._listener.present

    def tell(self, why: Why) -> None:
        """Note an event that ends with the present plan. Call it only if `heard`."""
        after = self._solution.tours()
        self._events.append(Event(lines=why.lines, after=after, says=why.says, why=why.why))

    def watch(self) -> None:
        """Remember the plan before a move, for `told`."""
        s = self._solution.s
        self._before = (_routed(self._solution), s.routes, s.cost) if self.heard else None

    def told(self, report: Report, reason: Reason | None = None) -> Report:
        """Return the report with the events so far, and the reason for the watched move."""
        if reason and self._before and (why := reason(Move(self._solution, *self._before))):
            self.tell(why)
        self._before = None
        if not self._events:
            return report
        events, self._events = (*self._events, *report.events), []
        return replace(report, events=events)

    def explain(self, steps: Steps, reason: Reason | None = None) -> Steps:
        """Watch each batch of `steps`, and pass its report on as `told`."""
        while True:
            self.watch()
            if (report := next(steps, None)) is None:
                return  # still watching, for what `steps` did after its last report
            yield self.told(report, reason)


def cheapest_place(lines: tuple[int, ...], says: str, tried: int, move: Move) -> Why:
    """Return what came of the search for a place for the site `tried`, by `moves.filling`."""
    if move.site == NOWHERE:
        failed = f"No place was found for {names(move.solution, [tried])}."
        return Why(lines, says=f"{says} {failed}".lstrip())
    if len(move.dropped):
        return Why(lines, "as it fits only in place of lower priorities", says)
    if not move.opens:
        return Why(lines, "the cheapest place found that breaks no rule", says)
    if move.solution.s.route_rate or move.solution.s.routes == 1:
        return Why(lines, "as no route can take it", says)
    return Why(lines, "as no route takes it for less", says)


def _routed(solution: Solution) -> Any:
    return np.asarray(solution.s.node["route"][: solution.p.nowhere]) >= 0
