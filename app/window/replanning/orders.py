"""The orders that are added in the Replan dialog, from a file or by hand."""

from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from routelab.app.window.addresses.instance_dialog import InstanceReviewDialog
from routelab.app.window.addresses.source import map_under
from routelab.app.window.common.file_dialogs import ask_file
from routelab.app.window.common.question_dialog import QuestionDialog
from routelab.app.window.common.site_setting import site_in_use
from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.app.window.document.opening import NO_CHOICES
from routelab.app.window.editing.changes import Change
from routelab.app.window.editing.dialogs import NodeDialog
from routelab.instances.editing.changes import new_stop, why_fixed, without_stops
from routelab.instances.io.tables import Choices
from routelab.instances.model import Instance, Stop
from routelab.instances.plan import Plan
from routelab.instances.questions import Answer, Question, Unanswered
from routelab.instances.replanning.orders import with_orders_from
from routelab.instances.sites.file import is_site
from routelab.widgets.common.controls import STRETCH, button, column, paragraph, row, text_list
from routelab.widgets.common.details import amounts
from routelab.widgets.common.flags import without_flags
from routelab.widgets.common.text import shortened, tooltip


class NewOrders(QWidget):
    """`instance` is the one that it was given, with the new orders after its own stops."""

    changed = Signal()
    """The orders are others, or work on them has begun or ended."""
    failed = Signal(str)

    def __init__(self, instance: Instance, tasks: Tasks, settings: QSettings) -> None:
        super().__init__()
        self.instance = self._given = instance
        self.now: float | None = None
        """The time of replanning, whose day's orders are taken from a list with several dates."""
        self._tasks, self._settings, self._slot = tasks, settings, TaskSlot(tasks)
        self.list, self.notes = text_list("New orders"), paragraph(role="small", selectable=True)
        self.list.setWordWrap(True)
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.from_file = button("From a f&ile...", self._ask_file, "Or drop the file here")
        self.by_hand = button("By &hand...", self._ask_fields)
        self.remove = button("Re&move", self._remove)
        buttons = row(self.from_file, self.by_hand, STRETCH, self.remove, spacing=6)
        self.setLayout(column(self.list, self.notes, buttons, spacing=6, grow=self.list))
        self.list.currentRowChanged.connect(self._allow)
        self._take(instance)

    @property
    def busy(self) -> bool:
        """Whether orders are being read, or their legs found."""
        return self._slot.busy

    @property
    def added(self) -> tuple[Stop, ...]:
        return self.instance.stops[len(self._given.stops) :]

    def stop(self) -> None:
        """Cancel its work."""
        self._slot.cancel()
        self._allow()

    def read(self, path: str, choices: Choices = NO_CHOICES) -> None:
        """Add the orders of a file, once its questions are answered."""
        old, now = self.instance, self.now
        geocoder = map_under(old, self._settings) or None
        site = site_in_use(self._settings)

        def work(task: Task) -> Instance | tuple[Question, ...]:
            try:
                return with_orders_from(
                    old,
                    path,
                    choices,
                    now=now,
                    geocoder=geocoder,
                    site=site if is_site(site) else None,
                    watch=task.watch,
                )
            except Unanswered as error:
                return error.questions

        def again(answers: tuple[Answer, ...]) -> None:
            self.read(path, reduce(Choices.with_answer, answers, choices))

        def done(found: Instance | tuple[Question, ...]) -> None:
            self._take(found if isinstance(found, Instance) else old)
            if not isinstance(found, Instance):
                QuestionDialog(self, Path(path).name, found, again).open()
            elif any(stop.place is None for stop in found.stops[len(old.stops) :]):
                self._review()

        self._slot.call(work, done, partial(self._fail, self.failed.emit))
        self._allow()
        self.changed.emit()

    def _ask_file(self) -> None:
        folder = str(self._settings.value("folder", ""))
        ask_file(self, "Add the orders of a file", folder, "All files (*)", self.read)

    def _review(self) -> None:
        first = len(self._given.stops)
        dialog = InstanceReviewDialog(self, self._tasks, self._settings, self.instance, first)
        dialog.changed.connect(lambda label, placed: self._take(placed))
        dialog.open()

    def _ask_fields(self) -> None:
        def add(label: str, change: Change) -> None:
            def done(instance: Instance) -> None:
                self._take(instance)
                dialog.accept()

            refuse = partial(self._fail, dialog.refuse)
            self._slot.call(lambda task: change(Plan(), task.watch)[0], done, refuse)

        old = self.instance
        new = new_stop(old, None)
        dialog = NodeDialog(self, old, old.travel.size, new, self._tasks, self._settings)
        dialog.submitted.connect(add)
        dialog.rejected.connect(self.stop)
        dialog.open()

    def _remove(self) -> None:
        old, stop = self.instance, len(self._given.stops) + self.list.currentRow()
        failed = partial(self._fail, self.failed.emit)
        self._slot.call(lambda task: without_stops(old, Plan(), [stop])[0], self._take, failed)
        self._allow()

    def _take(self, instance: Instance) -> None:
        given = self._given
        self.instance = instance = instance if instance.stops[len(given.stops) :] else given
        self.list.clear()
        for at, stop in enumerate(self.added):
            goods = amounts(instance, stop.delivery if any(stop.delivery) else stop.pickup)
            trouble = stop.excluded and f"\nNot planned. {without_flags(stop.excluded)}"
            words = ", ".join(filter(None, (stop.id, stop.name, stop.address)))
            self.list.addItem(shortened(words, 120) + trouble)
            self.list.item(at).setToolTip(tooltip(goods, heading=stop.name or stop.id))
        notes = [without_flags(note) for note in instance.notes if note not in given.notes]
        if cause := why_fixed(instance):
            notes = [f"No order can be added: {cause}."]
        elif not self.added:
            notes = ["Drop a list of orders here. Their goods are fetched from the depot."]
        self.notes.setText(shortened(" ".join(notes), 400))
        self.notes.setToolTip(tooltip(*notes))
        self.notes.setVisible(bool(notes))
        self._allow()
        self.changed.emit()

    def _fail(self, tell: Callable[[str], object], message: str) -> None:
        self._allow()
        self.changed.emit()
        tell(message)

    def _allow(self) -> None:
        for each in (self.from_file, self.by_hand):
            each.setEnabled(not (self.busy or why_fixed(self.instance)))
        self.remove.setEnabled(not self.busy and self.list.currentRow() >= 0)
