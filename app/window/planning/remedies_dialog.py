"""Why stops are not served, and the changes that would serve them."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.tasks import Task, Tasks
from routelab.instances.model import Instance
from routelab.instances.plan import Plan
from routelab.instances.remedies import Case, Remedy, cases
from routelab.widgets.common.controls import STRETCH, button, column, holder, paragraph, row
from routelab.widgets.common.flags import without_flags
from routelab.widgets.common.text import count, title, tooltip
from routelab.widgets.tables.table import Column, Table


class RemediesDialog(WorkDialog):
    """Lists unserved stops with their remedies, and stays open until none is left.

    For a plan without routes it lists the impossible stops, and the plan stays empty.
    """

    changed = Signal(object, object)
    """The new `Instance` and `Plan`."""
    change_wanted = Signal(int)
    """A stop that is left out by its own data, which the user wants to correct."""

    def __init__(self, parent: QWidget, tasks: Tasks, instance: Instance, plan: Plan) -> None:
        super().__init__(parent, "Unserved stops", tasks)
        self._instance, self._plan = instance, plan
        self._begun = any(route.visits for route in plan.routes)
        self._found: list[Case] = []
        """The task adds to it, so that a search that is cancelled has not been in vain."""
        self._rows: list[tuple[Case, Remedy | None]] = []
        self.table = Table("", "framed")
        self.reason, self.remedy = (paragraph(role=r, selectable=True) for r in ("", "changed"))
        detail = holder(column(self.reason, self.remedy, STRETCH, spacing=4))
        detail.setMinimumHeight(self.theme.px(66))
        self.apply = button("Apply the remedy", self._apply, default=True)
        buttons = row(STRETCH, self.cancel, self.apply, spacing=8)
        parts = self.note, self.table, detail, self.bar, buttons
        self.set_content(column(*parts, margin=14, spacing=10, grow=self.table), 1020, 480)
        self.table.item_picked.connect(self._refresh)
        self._look()

    def cancel_note(self) -> str:
        return f"Cancelled, with {count(len(self._found), 'stop')} listed."

    def _look(self, applied: str = "") -> None:
        def done(_: None) -> None:
            if applied and not self._found:
                self.accept()
            else:
                self._end(f"{applied} {self._summary()}".strip())

        self._found = []
        work = partial(_find, self._instance, self._plan, self._found)
        self._slot.call(work, done, self._fail, self._progress)
        self._tell(f"{applied} Looking for remedies\N{HORIZONTAL ELLIPSIS}".strip())
        self.table.choose(None)
        self._progress(0.0)

    def _summary(self) -> str:
        if not self._found:
            if not self._begun:
                return "No stop is impossible by itself."
            served = {stop for route in self._plan.routes for stop in route.stops}
            some_declined = len(served) < len(self._instance.stops)
            return f"Every stop is served{', or left out by choice' * some_declined}."
        state = "not served" if self._begun else "that no vehicle can serve alone"
        return (
            f"{count(len(self._found), 'stop')} {state}. Any one remedy serves its stop, and the "
            "smallest comes first. It changes what is open, not your file."
        )

    def _progress(self, share: float) -> None:
        self.bar.show_share(share)
        self._rows = rows = [(c, remedy) for c in self._found[:] for remedy in c.remedies or [None]]
        instance = self._instance

        def name(k: int) -> str:
            return title(instance.stops[rows[k][0].stop])

        def why(k: int) -> str:
            return without_flags(rows[k][0].reason)

        def again(k: int) -> bool:
            return k > 0 and rows[k - 1][0] is rows[k][0]

        def tip(k: int) -> str:
            return tooltip(why(k), self._advice(k), heading=name(k))

        texts = {
            "Stop": (150, lambda k: "" if again(k) else name(k).removeprefix("Stop ")),
            "Why": (440, lambda k: "" if again(k) else why(k)),
            "Remedy": (370, self._advice),
        }
        columns = [Column(t, text, width=w, numeric=False) for t, (w, text) in texts.items()]
        self.table.horizontalHeader().setSectionsClickable(False)  # a stop's rows stay together
        self.table.fill(columns, len(rows), tip)
        if self.table.chosen is None:
            self.table.choose(0)
        self._refresh()

    def _advice(self, item: int) -> str:
        case, remedy = self._rows[item]
        if remedy:
            return without_flags(remedy.text)
        if self._instance.stops[case.stop].status:
            return "To try again today, add it as a new order under Replan."
        if self._instance.stops[case.stop].excluded:
            return "Change the stop here, or correct it in your file."
        return "No wider limit would serve it."

    def _refresh(self) -> None:
        super()._refresh()
        item = self.table.chosen
        case, remedy = (None, None) if item is None else self._rows[item]
        stop = case and title(self._instance.stops[case.stop])
        self.reason.setText(f"{stop}. {without_flags(case.reason)}" if case else "")
        self.remedy.setText("" if item is None else self._advice(item))
        by_hand = self._to_correct() is not None
        self.apply.setText("Change the stop..." if by_hand else "Apply the remedy")
        self.apply.setEnabled((by_hand or remedy is not None) and self.table.isEnabled())

    def _to_correct(self) -> int | None:
        """Return the chosen stop if no limit keeps it out, but its own data."""
        if self.table.chosen is None:
            return None
        case, remedy = self._rows[self.table.chosen]
        return case.stop if remedy is None and self._instance.stops[case.stop].excluded else None

    def _apply(self) -> None:
        if (stop := self._to_correct()) is not None:
            self.accept()
            self.change_wanted.emit(stop)
            return
        remedy = None if self.table.chosen is None else self._rows[self.table.chosen][1]
        if remedy is None:
            return

        def done(made: tuple[Instance, Plan]) -> None:
            self._instance, self._plan = made[0], made[1] if self._begun else Plan()
            self.table.setEnabled(True)
            self.changed.emit(self._instance, self._plan)
            self._look(f"Applied: {without_flags(remedy.text)}")

        self._slot.call(lambda task: (remedy.instance, remedy.plan), done, self._fail)
        self.table.setEnabled(False)
        self._refresh()

    def _end(self, note: str, role: str = "note") -> None:
        self.table.setEnabled(True)
        self._tell(note, role)
        self._progress(1.0)


def _find(instance: Instance, plan: Plan, found: list[Case], task: Task) -> None:
    for case in cases(instance, plan, task.watch):
        found.append(case)
