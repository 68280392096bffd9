"""The window's document: opening work and changing its rules, on top of state, undo and edits."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from routelab.app.window.common.tasks import Tasks
from routelab.app.window.document import opening
from routelab.app.window.document.edits import CARRIED, Editable
from routelab.app.window.document.history import State
from routelab.app.window.document.opening import NO_CHOICES, Opened, Other, Unsettled
from routelab.app.window.document.runs import BY_HAND as BY_HAND
from routelab.instances.io import formats
from routelab.instances.io.tables import Choices
from routelab.instances.model import Instance, Objective
from routelab.instances.plan import Plan, Tours
from routelab.instances.travel import Rounding


class Document(Editable):
    """A file replaces what is open only once it has been read without fault."""

    begun = Signal()
    """What is open is other work than before, and not the same work changed."""
    handed_on = Signal(object)
    """An `Other` file was to be opened."""
    unsettled = Signal(object)
    """An `Unsettled` file was to be opened."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.before_replacing: Callable[[Callable[[], None]], None] = lambda replace: replace()
        """Is given the step to other work, to take now, later or never."""

    def open(
        self, source: str, others: Collection[formats.Kind] = (), choices: Choices = NO_CHOICES
    ) -> None:
        """Open an instance from a file or `sample:NAME`, or hand on a file of the `others`."""

        def take(found: Opened | Other | Unsettled) -> None:
            if isinstance(found, Other):
                self.handed_on.emit(found)
            elif isinstance(found, Unsettled):
                self.unsettled.emit(found)
            else:
                self.before_replacing(lambda: self.begin(State(found, (), None)))

        read = partial(opening.read, source, others, choices)
        self.await_work(f"Opening {Path(source).name}", read, take)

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
            with self.step(f"{'open' if new else 'change'} {opened.name}"):
                self._replace(opened)
                if plan is not None and len(tours := Tours.of(plan)):
                    self.add_run("earlier plan", (CARRIED,), tours)
                then()
                if new:
                    self.begun.emit()

        self.await_work("Laying out the stops", lambda: opening.of(source, instance), take)

    def begin(self, state: State) -> None:
        """Show other work, without a question."""
        with self.step(f"open {state.opened.name}"):
            self._restore(state)
            self.begun.emit()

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

    def _replace(self, opened: Opened) -> None:
        with self.step(f"open {opened.name}"):
            self._restore(State(opened, (), None))
