"""The state that every view shows: the instance, its runs, the shown plan and the selection."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from routelab.app.window import opening
from routelab.app.window.evaluator import Evaluator
from routelab.app.window.frames import Frame
from routelab.app.window.history import History, State
from routelab.app.window.opening import Opened, Other
from routelab.app.window.runs import RunEntry, Summed
from routelab.app.window.tasks import Task, Tasks
from routelab.instances import formats, locks
from routelab.instances.model import Instance, Objective
from routelab.instances.plan import Plan, Tours
from routelab.instances.travel import Rounding
from routelab.solvers.run import Snapshot
from routelab.widgets.colouring import colour, renumbered
from routelab.widgets.scene import NO_TOURS, Drawing, Figures, Scene, Selection, same_tours
from routelab.widgets.trace import Trace

T = TypeVar("T")
BY_HAND = "by hand"
_CARRIED = "Carried over from before the change"


class Document(QObject):
    """A file replaces what is open only once it has been read without fault.

    Every change of the instance or of the list of runs is made inside `step`, so it can be undone.
    """

    replaced = Signal()
    """Another instance is open, or the same one with other stops, vehicles or legs."""
    begun = Signal()
    """What is open is other work than before, and not the same work changed."""
    handed_on = Signal(object)
    """An `Other` file was to be opened."""
    rules_changed = Signal()
    busy_changed = Signal()
    runs_changed = Signal()
    """A run was added, removed, ticked or chosen."""
    plan_changed = Signal()
    figures_changed = Signal()
    selection_changed = Signal()
    history_changed = Signal()
    """A change was made, undone or redone."""
    failed = Signal(str)

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.opened: Opened | None = None
        self.runs: list[RunEntry] = []
        self.shown: RunEntry | None = None
        self.showing_best = False
        self.drawing: Drawing | None = None
        self.figures: Figures | None = None
        self.selection = Selection()
        self.busy = ""
        """What it is waiting for, in words."""
        self.history = History()
        self.before_replacing: Callable[[Callable[[], None]], None] = lambda replace: replace()
        """Is given the step to other work, to take now, later or never."""
        self._stepping = False
        self._tasks = tasks
        self._loading: Task | None = None
        self._evaluator = Evaluator(tasks)
        self._evaluator.evaluated.connect(self._take_figures)
        self._evaluator.failed.connect(self.failed)

    @property
    def scene(self) -> Scene:
        """The open instance. There must be one."""
        assert self.opened is not None
        return self.opened.scene

    @property
    def plan(self) -> Summed | None:
        """The plan on the map."""
        if self.shown is None:
            return None
        return self.shown.seen.best if self.showing_best else self.shown.seen.current

    @property
    def complete(self) -> bool:
        """Whether the plan on the map is past its construction."""
        return self.shown is not None and self.shown.seen.complete

    def open(self, source: str, others: Collection[formats.Kind] = ()) -> None:
        """Open an instance from a file or `sample:NAME`, or hand on a file of the `others`."""

        def take(found: Opened | Other) -> None:
            if isinstance(found, Other):
                self.handed_on.emit(found)
            else:
                self.before_replacing(lambda: self.begin(State(found, (), None)))

        self.await_work(f"Opening {Path(source).name}", lambda: opening.read(source, others), take)

    def adopt(
        self,
        source: str,
        instance: Instance,
        plan: Plan | None = None,
        then: Callable[[], None] = lambda: None,
        *,
        new: bool = True,
    ) -> None:
        """Show a `new` instance or the open one changed, and a plan for it as its first run."""

        def take(opened: Opened) -> None:
            if new:
                self.before_replacing(lambda: show(opened))
            else:
                show(opened)

        def show(opened: Opened) -> None:
            with self.step(f"{'open' if plan is None else 'change'} {opened.name}"):
                self._replace(opened)
                if plan is not None and len(tours := Tours.of(plan)):
                    self.add_run("earlier plan", (_CARRIED,), tours)
                then()
                if new:
                    self.begun.emit()

        self.await_work("Laying out the stops", lambda: opening.of(source, instance), take)

    def begin(self, state: State) -> None:
        """Show other work, without a question."""
        with self.step(f"open {state.opened.name}"):
            self._restore(state)
            self.begun.emit()

    def revise(
        self,
        label: str,
        instance: Instance,
        plan: Plan | None = None,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """Change the open instance, and keep the camera. `label` follows "Undo" in the menu.

        The runs stay if the stops and the fleet are the same. A `plan` is shown as made by hand,
        unless it is on the map already. `then` is called once the change is made.
        """
        old = self.opened
        assert old is not None

        def take(opened: Opened) -> None:
            tours = None if plan is None else Tours.of(plan)
            with self.step(label):
                if opening.same_orders(old.scene.instance, instance):
                    self._restore(self._state()._replace(opened=opened))
                    if tours is not None:
                        self.edit_plan(label, tours)
                elif tours:
                    entry = _entry(opened.scene, 1, BY_HAND, (_CARRIED,), tours)
                    self._restore(State(opened, (entry,), entry))
                else:
                    self._restore(State(opened, (), None))
                then()

        def work() -> Opened:
            tended = instance.locks != old.scene.instance.locks  # by the change itself
            if plan is None or tended or opening.same_orders(old.scene.instance, instance):
                return opening.revised(old, instance)
            return opening.revised(old, _locks_following(old, before, instance, Tours.of(plan)))

        before = self.plan
        self.await_work("Making the change", work, take)

    def edit_plan(self, label: str, tours: Tours) -> None:
        """Show a plan made by hand. It replaces the shown run only if that was made by hand too."""
        old = self.shown
        if self.plan and same_tours(self.plan.tours, tours):
            return
        assert self.opened is not None
        instance = _locks_following(self.opened, self.plan, self.scene.instance, tours)
        with self.step(label):
            if instance is not self.scene.instance:
                self.opened = opening.under(self.opened, instance)
                self.rules_changed.emit()
            if old and old.trace.name == BY_HAND:
                entry = _entry(self.scene, old.trace.number, BY_HAND, old.trace.about, tours)
                self.runs = [entry if run is old else run for run in self.runs]
                self._show(entry)
            else:
                origin = f"The plan of run {old.trace.number}, changed" if old else "Made"
                self.add_run(BY_HAND, (f"{origin} by hand",), tours)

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

    def set_rules(self, rounding: Rounding, objective: Objective) -> None:
        """Change the rounding or the objective. The runs stay."""
        self.change_rules(lambda old: old.with_rules(rounding=rounding, objective=objective))

    def set_split(self, split: bool, smallest_part: float) -> None:
        """Allow split deliveries or forbid them. The runs stay."""
        self.change_rules(lambda old: old.with_rules(split=split, smallest_part=smallest_part))

    def change_rules(
        self, change: Callable[[Instance], Instance], then: Callable[[], object] = lambda: None
    ) -> None:
        """Change anything but the places and the vehicle types. The runs stay."""

        def take(opened: Opened) -> None:
            with self.step("change the rules"):
                self._restore(self._state()._replace(opened=opened))
                then()

        if old := self.opened:
            work = lambda: opening.under(old, change(old.scene.instance))  # noqa: E731
            self.await_work("Changing the rules", work, take)

    def open_plan(self, path: str) -> None:
        """List a plan from a file among the runs, and show it."""
        opened, instance = self.opened, self.scene.instance

        def add(tours: Tours) -> None:
            if self.opened and opened and self.opened.scene.places is opened.scene.places:
                self.add_run(Path(path).name, (f"Read from {path}",), tours)

        self._tasks.call(
            lambda task: Tours.of(formats.read_plan(path, instance)), add, self.failed.emit
        )

    def add_run(self, name: str, about: tuple[str, ...], start: Tours | None) -> RunEntry:
        """Begin a new entry, from a plan or from nothing, and show it."""
        number = self.runs[-1].trace.number + 1 if self.runs else 1
        entry = _entry(self.scene, number, name, about, start)
        with self.step(f"run {number} ({name})"):
            self.runs.append(entry)
            self._show(entry)
        return entry

    def draft_run(self, name: str, about: tuple[str, ...], later: int) -> RunEntry:
        """Return an entry for `take_runs`, numbered to follow so many other new ones."""
        last = self.runs[-1].trace.number if self.runs else 0
        return _entry(self.scene, last + 1 + later, name, about, None)

    def take_runs(self, label: str, entries: Collection[RunEntry], shown: RunEntry) -> None:
        """List runs that have ended elsewhere, and show the best plan of one."""
        with self.step(label):
            self.runs, self.showing_best = [*self.runs, *entries], True
            self._show(shown)

    def record(self, entry: RunEntry, snapshot: Snapshot, *, urgent: bool) -> None:
        """Take a run's snapshot. If it is `urgent`, tables follow without their usual rest."""
        was_complete = entry.complete
        entry.take(self.scene.instance, snapshot)
        if entry is self.shown:
            self._redraw(urgent=urgent or entry.complete != was_complete)

    def remove_runs(self, unwanted: Callable[[RunEntry], bool]) -> None:
        """Take runs off the list."""
        with self.step("remove runs"):
            self.runs = [entry for entry in self.runs if not unwanted(entry)]
            self._show(self.shown if self.shown in self.runs else next(reversed(self.runs), None))

    def show_run(self, number: int) -> None:
        self._show(next(entry for entry in self.runs if entry.trace.number == number))

    def overlay_run(self, number: int, overlaid: bool) -> None:
        next(run.trace for run in self.runs if run.trace.number == number).overlaid = overlaid
        self.runs_changed.emit()

    def show_best(self, best: bool) -> None:
        """Put the best plan on the map, or the current one."""
        self.showing_best = best
        self._redraw(urgent=True)

    def rewind(self, frame: Frame | None) -> None:
        """Put an earlier frame of the shown run on the map, or with None its present."""
        if self.shown:
            self.shown.look_back(self.scene.instance, frame)
            self._redraw(urgent=True)
            self.runs_changed.emit()

    def select(self, selection: Selection) -> None:
        self.selection = selection
        self.selection_changed.emit()

    def await_work(self, doing: str, work: Callable[[], T], done: Callable[[T], None]) -> None:
        """Be busy with some work in the background, so that nothing changes under it."""

        def finish(opened: T) -> None:
            self.busy = ""
            done(opened)
            self.busy_changed.emit()

        def fail(message: str) -> None:
            self.busy = ""
            self.failed.emit(message)
            self.busy_changed.emit()

        if self._loading:
            self._loading.cancel()
        self._loading = self._tasks.call(lambda task: work(), finish, fail)
        self.busy = doing
        self.busy_changed.emit()

    def _state(self) -> State:
        assert self.opened is not None
        return State(self.opened, tuple(self.runs), self.shown)

    def _replace(self, opened: Opened) -> None:
        with self.step(f"open {opened.name}"):
            self._restore(State(opened, (), None))

    def _restore(self, state: State) -> None:
        old, scene = self.opened, state.opened.scene
        self.opened, self.runs = state.opened, list(state.runs)
        if old and old.scene.places is scene.places:
            if old is not state.opened:
                self.rules_changed.emit()
            self._show(state.shown)
            return
        self.shown, self.figures, self.selection = None, None, Selection()
        before, self.drawing = self.drawing, colour(scene, NO_TOURS)
        if old and before and state.shown and old.scene.view is scene.view:
            elder = renumbered(before, old.scene, scene)
            self.drawing = colour(scene, state.shown.best.tours, elder)
        self.replaced.emit()
        self._show(state.shown)
        self.selection_changed.emit()

    def _show(self, entry: RunEntry | None) -> None:
        past = entry.past if entry and entry is self.shown else None
        self.shown = entry
        if entry:
            instance = self.scene.instance  # its rounding may not be the one that the run had
            entry.best = Summed.of(instance, entry.best.tours)
            entry.current = Summed.of(instance, entry.current.tours, entry.best)
            entry.look_back(instance, past.frame if past else None)
        self._redraw(urgent=True)
        self.runs_changed.emit()

    def _redraw(self, *, urgent: bool) -> None:
        if self.drawing is None:
            return
        tours = self.plan.tours if self.plan else NO_TOURS
        changed = tours is not self.drawing.tours
        if changed:
            self.drawing = colour(self.scene, tours, self.drawing)
        self.plan_changed.emit()
        if not len(tours) and not self.complete:
            if self.figures or urgent:
                self.figures = None
                self.figures_changed.emit()
        elif urgent or (changed and self.complete):
            self._evaluator.request(self.scene, self.drawing, reasons=self.complete, urgent=urgent)

    def _take_figures(self, figures: Figures) -> None:
        wanted = self.complete or (self.drawing is not None and len(self.drawing.tours))
        if figures.scene is self.scene and wanted:
            self.figures = figures
            self.figures_changed.emit()


def _locks_following(old: Opened, before: Summed | None, new: Instance, after: Tours) -> Instance:
    """Return the instance with the locks that are left when a plan is edited by hand."""
    if before is None or not old.scene.instance.locks:
        return new
    kept = locks.following(old.scene.instance, before.tours.plan(), new, after.plan())
    return new if set(kept) == set(new.locks) else new.with_locks(kept)


def _entry(
    scene: Scene, number: int, name: str, about: tuple[str, ...], start: Tours | None
) -> RunEntry:
    instance = scene.instance
    trace = Trace(number=number, name=name, about=about, rounding=instance.travel.rounding)
    trace.measure = scene.measure
    plan = Summed.of(instance, NO_TOURS if start is None else start)
    entry = RunEntry(trace, plan, plan, complete=start is not None)
    if start is not None:
        entry.sample(0.0, 0)
    return entry
