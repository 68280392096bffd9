"""Undo and redo, as earlier states of the document. States share whatever did not change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from routelab.app.window.document.opening import Opened
from routelab.app.window.document.runs import RunEntry
from routelab.instances.model import Stop
from routelab.instances.travel import Floats

MOST_STEPS = 200
MOST_BYTES = 256 << 20
_STOP_BYTES, _SAMPLE_BYTES = 400, 250  # about what Python takes for one
_Part = Floats | tuple[Stop, ...] | RunEntry


class State(NamedTuple):
    """What undo brings back."""

    opened: Opened
    runs: tuple[RunEntry, ...]
    shown: RunEntry | None

    def same(self, other: "State") -> bool:
        """Whether they differ at most in which run is shown."""
        return self.opened is other.opened and self.runs == other.runs


class Step(NamedTuple):
    """A change in a few words, such as "move stop 17", and the state that undo or redo restores."""

    label: str
    state: State


class History(QObject):
    """Steps of undo and redo over the states that `current` reads and `restore` puts back.

    The oldest steps are dropped beyond `MOST_STEPS` or `MOST_BYTES`, but the latest always stays.
    """

    changed = Signal()

    def __init__(
        self, parent: QObject, current: Callable[[], State | None], restore: Callable[[State], None]
    ) -> None:
        super().__init__(parent)
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self._current, self._restore, self._in_step = current, restore, False

    @contextmanager
    def step(self, label: str) -> Iterator[None]:
        """Make all that changes inside one step of undo. Of nested steps, the outermost counts."""
        outermost, self._in_step = not self._in_step, True
        before = self._current() if outermost else None
        try:
            yield
        finally:
            self._in_step = not outermost
            if before and (after := self._current()):
                self._record(label, before, after)
            if outermost:
                self.changed.emit()

    def undo(self) -> None:
        """Take back the last change. No run may be in progress."""
        self._move(self.done, self.undone)

    def redo(self) -> None:
        self._move(self.undone, self.done)

    def _move(self, source: list[Step], target: list[Step]) -> None:
        if source and (now := self._current()):
            label, state = source.pop()
            target.append(Step(label, now))
            self._restore(state)
            self.changed.emit()

    def _record(self, label: str, before: State, after: State) -> None:
        """Record a change. A run that is added, never starts and is removed leaves no step."""
        if before.same(after):
            return
        self.undone.clear()
        never_ran = all(run.snapshot is None for run in before.runs if run not in after.runs)
        if never_ran and self.done and self.done[-1].state.same(after):
            self.done.pop()
            return
        self.done.append(Step(label, before))
        del self.done[: -self._affordable(after)]

    def _affordable(self, now: State) -> int:
        counted, total = {id(part) for part in _parts(now)}, 0
        for kept, step in enumerate(reversed(self.done)):
            for part in _parts(step.state):
                total += 0 if id(part) in counted else _bytes(part)
                counted.add(id(part))
            if total > MOST_BYTES or kept == MOST_STEPS:
                return max(1, kept)
        return len(self.done)


def _parts(state: State) -> Iterator[_Part]:
    """Yield the large things that a state holds."""
    scene = state.opened.scene
    travel = scene.instance.travel
    yield from (array for array in (travel.distances, travel.durations) if array is not None)
    yield scene.places
    yield scene.instance.stops
    yield from state.runs


def _bytes(part: _Part) -> int:
    if isinstance(part, RunEntry):
        return part.frames.bytes + _SAMPLE_BYTES * len(part.trace.samples)
    return _STOP_BYTES * len(part) if isinstance(part, tuple) else part.nbytes
