"""Steps of undo, and the changes to the list of runs, each of which is one."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from PySide6.QtCore import Signal

from routelab.app.window.common.tasks import Tasks
from routelab.app.window.document.history import History
from routelab.app.window.document.runs import RunEntry, Summed
from routelab.app.window.document.state import DocumentState
from routelab.instances.plan import Tours
from routelab.widgets.charts.trace import Trace
from routelab.widgets.common.scene import NO_TOURS, Scene


class Undoable(DocumentState):
    """Every change of the instance or of the list of runs is made inside `step`."""

    history_changed = Signal()
    """A change was made, undone or redone."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.history = History()
        self._stepping = False

    @contextmanager
    def step(self, label: str) -> Iterator[None]:
        """Make all that changes inside one step of undo. Of nested steps, the outermost counts."""
        outermost, self._stepping = not self._stepping, True
        before = self._state() if outermost and self.opened else None
        try:
            yield
        finally:
            self._stepping = not outermost
            if before:
                self.history.note(label, before, self._state())
            if outermost:
                self.history_changed.emit()

    def undo(self) -> None:
        """Take back the last change. No run may be alive."""
        if self.history.done:
            self._restore(self.history.undo(self._state()))
            self.history_changed.emit()

    def redo(self) -> None:
        if self.history.undone:
            self._restore(self.history.redo(self._state()))
            self.history_changed.emit()

    def add_run(self, name: str, about: tuple[str, ...], start: Tours | None) -> RunEntry:
        """Begin a new entry, from a plan or from nothing, and show it."""
        number = self.runs[-1].trace.number + 1 if self.runs else 1
        entry = new_entry(self.scene, number, name, about, start)
        with self.step(f"run {number} ({name})"):
            self.runs.append(entry)
            self._show(entry)
        return entry

    def draft_run(self, name: str, about: tuple[str, ...], later: int) -> RunEntry:
        """Return an entry for `take_runs`, numbered to follow so many other new ones."""
        last = self.runs[-1].trace.number if self.runs else 0
        return new_entry(self.scene, last + 1 + later, name, about, None)

    def take_runs(self, label: str, entries: Collection[RunEntry], shown: RunEntry) -> None:
        """List runs that have ended elsewhere, and show the best plan of one."""
        with self.step(label):
            self.runs, self.showing_best = [*self.runs, *entries], True
            self._show(shown)

    def remove_runs(self, unwanted: Callable[[RunEntry], bool]) -> None:
        """Take runs off the list."""
        with self.step("remove runs"):
            self.runs = [entry for entry in self.runs if not unwanted(entry)]
            self._show(self.shown if self.shown in self.runs else next(reversed(self.runs), None))


def new_entry(
    scene: Scene, number: int, name: str, about: tuple[str, ...], start: Tours | None
) -> RunEntry:
    """Return a run that begins from a plan, or from nothing."""
    instance = scene.instance
    trace = Trace(number=number, name=name, about=about, rounding=instance.travel.rounding)
    trace.measure = scene.measure
    plan = Summed.of(instance, NO_TOURS if start is None else start)
    entry = RunEntry(trace, plan, plan, complete=start is not None)
    if start is not None:
        entry.sample(0.0, 0)
    return entry
