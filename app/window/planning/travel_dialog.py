"""Travel: where the distances and times of the open instance come from."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from math import inf

from PySide6.QtCore import QSettings, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from routelab.app.window.common.dialog import WorkDialog
from routelab.app.window.common.tasks import Task, Tasks
from routelab.app.window.planning.travel_forms import (
    Form,
    LinesForm,
    MatrixForm,
    RoadsForm,
    ServerForm,
    TravelJob,
)
from routelab.app.window.planning.travel_review import Review, capitalised, far_stops
from routelab.instances.errors import InputError
from routelab.instances.io.formats.other_legs import without_leg_rules
from routelab.instances.io.matrices.straight import without_travel_notes
from routelab.instances.model import Instance
from routelab.instances.questions import Question, Unanswered
from routelab.instances.roads.osrm.server import is_url
from routelab.instances.roads.snapping import NOTE, SwappedCoordinates, swapped
from routelab.instances.streets import Watch
from routelab.widgets.common.controls import (
    STRETCH,
    FormArea,
    button,
    column,
    label,
    row,
    text_list,
)
from routelab.widgets.common.flags import without_flags
from routelab.widgets.common.question_list import QuestionList
from routelab.widgets.common.windows import open_at

_Work = Callable[[Watch], Instance]
_Outcome = Instance | SwappedCoordinates | Unanswered


def _attempt(work: _Work, task: Task) -> _Outcome:
    """Return the instance, or an error that the dialog can offer to resolve."""
    try:
        return work(task.watch)
    except (SwappedCoordinates, Unanswered) as error:
        return error


class TravelDialog(WorkDialog):
    """Computes new legs, and emits `changed` once as it closes with them.

    It opens on `roads` if that is given: a map file, or the address of a server. With "", or
    for an instance that is on a map, it opens on the form for a map.
    """

    changed = Signal(object)
    """The instance with its new legs."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        settings: QSettings,
        instance: Instance,
        roads: str | None = None,
    ) -> None:
        super().__init__(parent, "Travel", tasks)
        self._settings = settings
        self._instance = instance  # with the swap and the corrections so far
        self._job: TravelJob | None = None
        self._result: Instance | None = None
        self.lines, self.matrices = LinesForm(settings, instance), MatrixForm(settings, instance)
        self.roads, self.server = RoadsForm(settings, instance), ServerForm(settings, instance)
        self._forms: list[Form] = [self.lines, self.matrices, self.roads, self.server]
        self._lay_out(instance)
        self.sources.currentRowChanged.connect(self._show_form)
        self.review.edited.connect(self._refresh)
        self.questions.answered.connect(self._refresh)

        last = settings.value("travel/source")
        usable = [form for form in self._forms if not form.refusal]
        first = next((form for form in usable if form.key == last), usable[0])
        if (roads == "" or (roads is None and instance.travel.map)) and not self.roads.refusal:
            first = self.roads
        elif roads:
            first = self.server if is_url(roads) else self.roads
            (self.server.url if is_url(roads) else self.roads.file.edit).setText(roads)
        self.sources.setCurrentRow(self._forms.index(first))

    def _lay_out(self, instance: Instance) -> None:
        self.ensurePolished()  # so that sizes follow the window's type
        digit = self.fontMetrics().horizontalAdvance("0")
        self._stack, self.review = QStackedWidget(), Review()
        self.sources = text_list("Source of distances and times", (f.title for f in self._forms))
        self.sources.setFixedWidth(22 * digit)
        for form in self._forms:
            self._stack.addWidget(form)
        self._stack.addWidget(self.review)
        self.questions = QuestionList(self.theme)
        heading = label("How is this to be read?", "title")
        self._asking = FormArea(column(heading, self.questions, STRETCH, spacing=10))
        self._stack.addWidget(self._asking)
        now = label(
            f"In use: {instance.travel.source or 'the legs of the file'}", "note", wrap=True
        )
        self.swap = button("Swap latitude and longitude", self._swap)
        self.back = button("Back", self._show_form)
        self.apply = button("Apply", self._apply, default=True)
        buttons = row(now, self.swap, self.back, self.cancel, self.apply, spacing=8, grow=now)
        pages = row(self.sources, self._stack, spacing=16)
        layout = column(pages, self.note, self.bar, buttons, margin=14, spacing=10, grow=pages)
        self.setLayout(layout)
        open_at(self, 110 * digit, 32 * self.fontMetrics().height())

    @property
    def _form(self) -> Form:
        return self._forms[self.sources.currentRow()]

    def reject(self) -> None:
        """Cancel and Esc stop the work if there is any, and else close the dialog."""
        if self.busy:
            self._cancel()
        else:
            super().reject()

    def cancel_note(self) -> str:
        return "Cancelled. Nothing has changed."

    def closeEvent(self, event: QCloseEvent) -> None:
        super().reject()

    def _show_form(self) -> None:
        self._result = None
        self.review.forget()
        self.questions.ask(())
        self._form.answers.clear()
        self._stack.setCurrentWidget(self._form)
        self._end(self._form.refusal, "bad")

    def _apply(self) -> None:
        self.apply.setFocus()  # which ends the editing of a field
        try:
            if self._result is None:
                self._form.answers += self.questions.answers
                self._job = self._form.job()
                self._compute()
            elif self.review.has_corrections:
                self._instance = self.review.corrected(self._instance)
                self._compute()
            elif kept := self.review.kept():
                assert self._job
                self._start(partial(_keeping, self._job, self._result, kept), self._finish)
            else:
                self._finish(self._result)
        except InputError as error:
            self._fail(str(error))

    def _swap(self) -> None:
        self._instance = swapped(self._instance)
        self._show_form()
        self._apply()

    def _compute(self) -> None:
        job, instance, far = self._job, self._instance, self._form.far
        assert job
        let_go = [answer.value for answer in self._form.answers if answer.flag == "let-go"]
        keeps_legs = self._form.keeps_legs

        def work(watch: Watch) -> Instance:
            if keeps_legs:
                return job(instance, far, watch)
            return job(without_travel_notes(without_leg_rules(instance, let_go)), far, watch)

        self._start(work, self._review)

    def _start(self, work: _Work, then: Callable[[Instance], None]) -> None:
        def done(result: _Outcome) -> None:
            if isinstance(result, Instance):
                then(replace(result, notes=tuple(map(without_flags, result.notes))))
            elif isinstance(result, Unanswered):
                self._ask(result.questions)
            else:
                self._fail(str(result))
                self.swap.show()

        self._slot.call(partial(_attempt, work), done, self._fail, self._progress)
        self.bar.show_share(None)
        self._tell("Working\N{HORIZONTAL ELLIPSIS}")

    def _ask(self, questions: Sequence[Question]) -> None:
        self._result = None
        self.questions.ask(questions)
        self._stack.setCurrentWidget(self._asking)
        self._end("")

    def _review(self, result: Instance) -> None:
        if self.review.show_result(result):
            self._result = result
            self._stack.setCurrentWidget(self.review)
            self._end("")
        else:
            self._finish(result)

    def _finish(self, result: Instance) -> None:
        self._settings.setValue("travel/source", self._form.key)
        self._form.remember_success()
        self.changed.emit(result)
        self.accept()

    def _fail(self, message: str) -> None:
        self._end(capitalised(message), "bad")

    def _end(self, note: str, role: str = "note") -> None:
        was_busy = self.bar.isVisible()
        self._tell(note, role)
        if was_busy:
            self.apply.setFocus()

    def _tell(self, note: str, role: str = "note") -> None:
        super()._tell(note, role)
        self.swap.hide()
        self._refresh()

    def _refresh(self) -> None:
        idle, reviewing = not self.busy, self._result is not None
        usable = idle and not self._form.refusal
        self.sources.setEnabled(idle)
        self._stack.setEnabled(usable)
        asking = self._stack.currentWidget() is self._asking
        self.apply.setEnabled(usable and (self.questions.complete or not asking))
        super()._refresh()
        self.back.setVisible(idle and (reviewing or asking))
        words = "Check again" if self.review.has_corrections else "Use these legs"
        self.apply.setText(words if reviewing else "Continue" if asking else "Apply")


def _keeping(job: TravelJob, result: Instance, kept: Collection[int], watch: Watch) -> Instance:
    """Recompute the legs so that the `kept` far stops are served, and the others stay out."""
    stops = (
        replace(stop, excluded="held out" if stop.excluded and k not in kept else "")
        for k, stop in enumerate(result.stops)
    )
    found = job(replace(result, stops=tuple(stops)), inf, watch)
    stops = (
        new if k in kept else old
        for k, (old, new) in enumerate(zip(result.stops, found.stops, strict=True))
    )
    found = replace(found, stops=tuple(stops))
    if out := [found.stops[k].id for k in far_stops(found)]:
        note = f"{NOTE}left out, as far from a road: {', '.join(out)}."
        return replace(found, notes=(*found.notes, note))
    return found
