"""Changes by hand to the open instance and its plan, with the locks that follow them."""

from collections.abc import Callable

from routelab.app.window.document import opening
from routelab.app.window.document.history import State
from routelab.app.window.document.opening import Opened
from routelab.app.window.document.runs import BY_HAND, Summed
from routelab.app.window.document.undo import Undoable, new_entry
from routelab.instances.model import Instance, locks
from routelab.instances.plan import Plan, Tours
from routelab.widgets.common.scene import same_tours

CARRIED = "Carried over from before the change"


class Editable(Undoable):
    """A plan that comes of an edit is a run of its own, called `BY_HAND`."""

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
                    entry = new_entry(opened.scene, 1, BY_HAND, (CARRIED,), tours)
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
            if old and old.by_hand:
                entry = new_entry(self.scene, old.trace.number, BY_HAND, old.trace.about, tours)
                self.runs = [entry if run is old else run for run in self.runs]
                self._show(entry)
            else:
                origin = f"The plan of run {old.trace.number}, changed" if old else "Made"
                self.add_run(BY_HAND, (f"{origin} by hand",), tours)


def _locks_following(old: Opened, before: Summed | None, new: Instance, after: Tours) -> Instance:
    """Return the instance with the locks that are left when a plan is edited by hand."""
    if before is None or not old.scene.instance.locks:
        return new
    kept = locks.following(old.scene.instance, before.tours.plan(), new, after.plan())
    return new if set(kept) == set(new.locks) else new.with_locks(kept)
