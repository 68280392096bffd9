"""Move a run on by one move, one iteration or to its next improvement, and say what happened."""

from collections import deque
from collections.abc import Generator
from dataclasses import dataclass, replace
from math import isclose
from typing import Literal, NamedTuple

from routelab.instances.evaluation import totals
from routelab.instances.plan import Tours, same_tours
from routelab.instances.streets import Leg
from routelab.solvers.explain.changes import Difference
from routelab.solvers.explain.events import Event
from routelab.solvers.method import Method
from routelab.solvers.running.records import Snapshot
from routelab.solvers.running.run import Run

Size = Literal["move", "iteration", "improvement"]
_TOLD_IN_FULL = 2  # an iteration with more events than this is summarised
_UNCHANGED = "The plan is unchanged."


@dataclass(frozen=True, kw_only=True)
class Step:
    """What happened on the way to the plan `after`, and in which `lines` of the `method`."""

    size: Size
    method: Method
    lines: tuple[int, ...]
    words: str
    after: Tours
    leaving: list[Leg]
    entering: list[Leg]
    taken_out: tuple[int, ...]


class _Heard(NamedTuple):
    event: Event
    before: Tours
    improves: bool = False


class Stepper:
    """One batch may log several events, so the run can be a little ahead of `snapshot`.

    Make a new stepper after the run was advanced in any other way.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._shown = self._latest = run.snapshot()
        self._waiting: deque[_Heard] = deque()
        self._quiet = False
        """Whether there has been no event since the last iteration ended."""

    def snapshot(self) -> Snapshot:
        """Return the run as it was after the last event that was taken."""
        return self._shown

    def take(self, size: Size) -> Generator[None, None, Step]:
        """Yield after each batch, and return the step. While a plan is built, an iteration is one
        move, and the next improvement is the first whole plan.
        """
        run, start = self._run, self._shown
        last: deque[_Heard] = deque(maxlen=_TOLD_IN_FULL)
        count, iterations = 0, start.iterations
        while self._waiting or run.phase != "finished":
            if self._waiting:
                last.append(self._next())
                count += 1
            else:
                self._listen()
                yield
            if not count:
                iterations = iterations if self._waiting else self._shown.iterations
            elif run.phase != "finished" and self._is_over(size, start, last[-1], iterations):
                break
        if size == "improvement" and start.phase == "searching" and count and last[-1].improves:
            return self._step(size, [last[-1]], f"{count:,} steps. Last: " if count > 1 else "")
        if 0 < count <= _TOLD_IN_FULL:
            return self._step(size, list(last))
        return self._summary(size, start, count, last[-1] if last else None)

    def _is_over(self, size: Size, start: Snapshot, last: _Heard, iterations: int) -> bool:
        searching = self._shown.phase == "searching"
        if size == "improvement":
            return last.improves or (searching and start.phase != "searching")
        return size == "move" or not searching or self._shown.iterations > iterations

    def _next(self) -> _Heard:
        heard, latest = self._waiting.popleft(), self._latest
        if self._waiting:
            held = self._shown
            latest = replace(latest, phase=held.phase, iterations=held.iterations, best=held.best)
            latest = replace(latest, recorded=held.recorded)
        self._shown = replace(latest, current=heard.event.after)
        return heard

    def _listen(self) -> None:
        """Do a batch, and queue its events. Any other change of the plan becomes one too."""
        run, old = self._run, self._latest
        run.advance(listen=True)
        new = self._latest = run.snapshot()
        plan, heard = old.current, self._waiting
        for event in run.events:
            if event.says or event.why or self._differ(plan, event.after):
                heard.append(_Heard(event, plan))
            plan = event.after
        lines = run.events[-1].lines if run.events else ()
        if self._differ(plan, new.current):
            heard.append(_Heard(Event(lines=lines, after=new.current), plan))
        ended = new.iterations > old.iterations
        improves = old.phase == "searching" and self._improves(old.best, new.best)
        if not heard and (improves or (ended and self._quiet)):
            says = f"Iteration {new.iterations:,} left the current plan unchanged."
            heard.append(_Heard(Event(lines=lines, after=new.current, says=says), plan))
        self._quiet = ended or (self._quiet and not heard) or old.phase != "searching"
        if heard:
            heard[-1] = heard[-1]._replace(improves=improves)
        else:
            self._shown = new

    def _differ(self, one: Tours, other: Tours) -> bool:
        return not same_tours(one, other) and bool(Difference(self._run.instance, one, other))

    def _improves(self, old: Tours, new: Tours) -> bool:
        """A run's best plan never gets worse, so any change in its figures is a gain."""
        if same_tours(old, new):
            return False
        was, now = totals(self._run.instance, old), totals(self._run.instance, new)
        return not all(isclose(a, b, rel_tol=1e-10) for a, b in zip(was, now, strict=True))

    def _summary(self, size: Size, start: Snapshot, count: int, last: _Heard | None) -> Step:
        """Describe the net change of many events, and repeat what the last of them said."""
        after = self._shown.current
        says = last.event.says if last else "The run has ended."
        net = Event(lines=last.event.lines if last else (), after=after)
        improves = start.phase == "searching" and self._improves(start.best, self._shown.best)
        step = self._step(size, [_Heard(net, start.current)])
        if not count:
            return replace(step, words=says)
        lead = f"{count:,} steps, with a new best plan" if improves else f"{count:,} steps"
        words = f"{lead}. In sum: {step.words or _UNCHANGED}"
        return replace(step, words=f"{words} Last: {says}" if says else words)

    def _step(self, size: Size, heard: list[_Heard], lead: str = "") -> Step:
        run, last = self._run, heard[-1].event
        difference = Difference(run.instance, heard[0].before, last.after)
        return Step(
            size=size,
            method=run.at_work,
            lines=tuple(dict.fromkeys(line for each in heard for line in each.event.lines)),
            words=lead + " ".join(filter(None, map(self._words, heard))),
            after=last.after,
            leaving=difference.leaving + difference.legs_at(last.taken_out),
            entering=difference.entering,
            taken_out=last.taken_out,
        )

    def _words(self, heard: _Heard) -> str:
        event = heard.event
        difference = Difference(self._run.instance, heard.before, event.after)
        change = _UNCHANGED if event.why else ""
        if difference:
            change = ", ".join(filter(None, [difference.words(), event.why])) + "."
        news = "A new best plan." if heard.improves else ""
        return " ".join(filter(None, [event.says, change, news]))
