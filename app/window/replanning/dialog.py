"""The Replan dialog, which gathers all that has happened."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from PySide6.QtCore import QMimeData, QSettings, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.formats import Timing
from routelab.app.window.common.message_box import confirm
from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.app.window.document import opening
from routelab.app.window.document.opening import Opened
from routelab.app.window.document.runs import walk_ahead
from routelab.app.window.replanning.orders import NewOrders
from routelab.app.window.replanning.outlook import Outlook, check_driven, usual_time
from routelab.app.window.replanning.stops import StopMarks
from routelab.app.window.replanning.vehicles import VehicleList, typed
from routelab.instances.errors import InputError
from routelab.instances.model.numbering import with_numbered_routes
from routelab.instances.plan import Tours
from routelab.instances.replanning.news import Mark, News
from routelab.instances.wording import capital
from routelab.solvers.registry import DEFAULT_SEARCH
from routelab.widgets.common.controls import button, column, label, paragraph, row, timer
from routelab.widgets.common.scene import Figures

_TYPING_MS = 250


class Replanned(NamedTuple):
    """The day as of now, the plan that the drivers have, and what still holds of that."""

    opened: Opened
    earlier: Tours
    held: Tours


class ReplanDialog(WorkDialog):
    """Works on the plan of the `figures`, or raises InputError if nobody can be driving that."""

    replanned = Signal(object)
    """A `Replanned`."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        settings: QSettings,
        opened: Opened,
        figures: Figures,
        marks: Mapping[int, Mark],
    ) -> None:
        old, tours = opened.scene.instance, figures.drawing.tours
        check_driven(old, tours.plan())
        instance, self._plan = with_numbered_routes(old, tours.plan())
        super().__init__(parent, "Replan from now", tasks)
        self._opened, self._earlier = opened, (old, tours)
        self._looking, self._due = TaskSlot(tasks), timer(self, self._look, _TYPING_MS)
        self._format = Timing.of(instance.units).time
        self._usual = usual_time(old, figures.evaluation, datetime.now())
        self.time = QLineEdit(self._format.show(self._usual))
        self.time.setFixedWidth(self.theme.px(90))
        kinds = (route.vehicle_type for route in self._plan.routes)
        colours = dict(zip(kinds, figures.drawing.colours.tolist(), strict=True))
        self.vehicles = VehicleList(instance, colours, self.theme)
        self.stops, self.orders = StopMarks(figures, marks), NewOrders(instance, tasks, settings)
        help = "Keep what has begun, and search for the best rest of the day"
        self.go = button("&Replan", self._replan, help, default=True)
        self._lay_out()
        for signal in (self.time.textChanged, self.vehicles.edited, self.stops.edited):
            signal.connect(self._look_soon)
        self.orders.changed.connect(self._look_soon)
        self.orders.failed.connect(self._complain)
        self.setAcceptDrops(True)
        self.time.setFocus()
        self.time.selectAll()
        self._look()

    @property
    def busy(self) -> bool:
        return self._slot.busy or self.orders.busy

    @property
    def up_to_date(self) -> bool:
        """Whether it shows how the day stands with all that was entered."""
        return not (self.busy or self._looking.busy or self._due.isActive())

    def cancel_note(self) -> str:
        return "Cancelled. Nothing has changed."

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field only ends the typing, and Esc does not throw the news away unasked."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and isinstance(self.focusWidget(), QLineEdit):
            self._look()
        elif event.matches(QKeySequence.StandardKey.Cancel) and (
            self.orders.added or len(self.stops.marks) > 1
        ):
            confirm(self, "Close without the orders and marks?", "Discard them", self.reject)
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_dropped(event.mimeData())) and not self.busy)

    def dropEvent(self, event: QDropEvent) -> None:
        self.orders.read(_dropped(event.mimeData()))

    def _lay_out(self) -> None:
        caption = label("&Time now")
        caption.setBuddy(self.time)
        words = "Until then the day went as planned, but for what you enter here."
        hint = paragraph(f"{words} What has begun keeps its vehicle and its times.", "note")
        top = row(caption, self.time, hint, spacing=10, grow=hint)
        parts = label("VEHICLES", "heading"), self.vehicles, label("NEW ORDERS", "heading")
        left = column(*parts, self.orders, spacing=6, grow=(0, 3, 0, 2))
        right = column(label("STOPS", "heading"), self.stops, spacing=6, grow=self.stops)
        middle = row(left, right, spacing=20, grow=(1, 1))
        self.bar.setFixedWidth(self.theme.px(120))
        self.bar.show_share(None)
        foot = row(column(self.note), self.bar, self.cancel, self.go, spacing=8)
        foot.insertStretch(1)
        foot.setStretch(0, 1)
        self.set_content(column(top, middle, foot, margin=14, spacing=12, grow=middle), 1160, 620)

    def _news(self) -> News:
        """Return what the fields say, or raise InputError."""
        is_usual = self.time.text() == self._format.show(self._usual)  # which may be rounded
        now = typed(self.time, self._format, "The time")
        return News(
            now=self._usual if is_usual else now,
            marks=dict(self.stops.marks),
            delays=self.vehicles.delays(),
            out_of_service=self.vehicles.switched(out=True),
            back_in_service=self.vehicles.switched(out=False),
        )

    def _look_soon(self) -> None:
        self._looking.cancel()
        self._due.start()
        self._end("Reading the orders, and finding their legs..." if self.orders.busy else "")

    def _look(self) -> None:
        def show(outlook: Outlook) -> None:
            self.vehicles.show_outlook(outlook)
            self.stops.show_outlook(outlook)

        self._due.stop()
        self._refresh()
        try:
            instance, news = self.orders.instance, self._news()
        except InputError as error:
            self._fail(str(error))
        else:
            self.orders.now = news.now
            self._looking.call(
                lambda task: Outlook.of(instance, self._plan, news), show, self._fail
            )

    def _replan(self) -> None:
        def work(task: Task) -> Replanned:
            day, held, _ = Outlook.of(instance, self._plan, news)
            opened = replace(opening.revised(self._opened, day, held), earlier=self._earlier)
            if refusal := opened.refusals.get(DEFAULT_SEARCH):
                raise InputError(f"the day cannot be planned again: {refusal}")
            walk_ahead(day, earlier := Tours.of(self._plan))
            return Replanned(opened, earlier, Tours.of(held))

        def done(result: Replanned) -> None:
            self.accept()
            self.replanned.emit(result)

        self._due.stop()
        self._looking.cancel()
        try:
            instance, news = self.orders.instance, self._news()
        except InputError as error:
            self._fail(str(error))
            wrong = next(f for f in self.findChildren(QLineEdit) if f.property("role") == "wrong")
            wrong.setFocus()
            wrong.selectAll()
        else:
            self._slot.call(work, done, self._fail)
            self._end("")

    def _complain(self, message: str) -> None:
        self._tell(message[:600], "bad")

    def _fail(self, message: str) -> None:
        super()._fail(f"{capital(message).rstrip('.')}.")

    def _refresh(self) -> None:
        self.bar.setVisible(self.busy)
        self.go.setEnabled(not self.busy)
        for part in (self.time, self.vehicles, self.stops, self.orders):
            part.setEnabled(not self._slot.busy)

    def _cancel(self) -> None:
        if self.orders.busy:
            self.orders.stop()
            self._end(self.cancel_note())
        else:
            super()._cancel()

    def _dispose(self) -> None:
        self._due.stop()
        self._looking.cancel()
        self.orders.stop()
        super()._dispose()


def _dropped(data: QMimeData) -> str:
    return next((url.toLocalFile() for url in data.urls() if url.isLocalFile()), "")
