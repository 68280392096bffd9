"""An experiment's results: tables, plots, tests and advice, live while it runs."""

import time
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication, QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.app.window.lab.answers import VIEWS, Answer
from routelab.solvers.experiments.analysis.multistart import Advice
from routelab.solvers.experiments.analysis.report import overview
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.tabular import COPIES
from routelab.solvers.experiments.manifest import Key
from routelab.widgets.common.controls import column, label, placeholder, row, text_list, timer
from routelab.widgets.common.theme import LIGHT, Theme, apply_theme, theme_of
from routelab.widgets.lab.canvas import Canvas
from routelab.widgets.lab.query_bar import Query, QueryBar
from routelab.widgets.lab.summary_table import SummaryTable
from routelab.widgets.lab.verdicts import AdviceView

_INVITATION = "Run an experiment, or open the folder of one, to see its results here."
_REST = 4  # times as long as an update took, before the next: the runs need the processor


class _Shown(NamedTuple):
    view: str
    query: Query
    results: Results
    answer: Answer
    overview: str = ""
    """Empty if the answer is an error, which is then its note."""


class AnalysisPanel(QWidget):
    """Computes the view in front, one answer at a time, and nothing while it is hidden."""

    run_picked = Signal(object, object)
    """The results and a run's key."""
    advice_wanted = Signal(object, str, object)
    """The results, an instance's name and the advice."""
    failed = Signal(str)

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks, self._slot = tasks, TaskSlot(tasks)
        self._results: Results | None = None
        self._shown: dict[str, _Shown] = {}
        self._rest = timer(self, self._update)
        self.views: dict[str, Any] = {}  # each is made when it first has something to show
        self.bar, self.pages, self.waiting = QueryBar(), QStackedWidget(), placeholder()
        self.names = text_list("Views", VIEWS, "side")
        self.names.setCurrentRow(0)
        self.overview, self.note = label(role="note", wrap=True), label(role="small", wrap=True)
        self.pages.addWidget(self.waiting)
        right = column(self.bar, self.pages, column(self.note, margin=6), grow=self.pages)
        self.setLayout(row(column(self.names, self.overview, margin=6), right, grow=right))
        self.names.currentRowChanged.connect(self._ask)
        self.bar.changed.connect(self._ask)
        self.bar.copy_wanted.connect(self._copy)
        apply_theme(self, LIGHT)
        self._ask()

    @property
    def current(self) -> bool:
        """Whether the view in front shows the latest results."""
        shown = self._answered()
        return self._results is None or (shown is not None and shown.results is self._results)

    def show_results(self, results: Results | None) -> None:
        """Show an experiment, or the same one at a later moment."""
        before, self._results = self._results, results
        self.bar.speak(results.terms if results else None)
        if not (before and results and _same(before, results)):
            self._shown.clear()
            self.overview.clear()
            self.bar.offer(list(results.manifest.subjects) if results else [])
            self._ask()
        elif results.whole or not self._rest.isActive():
            self._update()

    def set_theme(self, theme: Theme) -> None:
        self.names.setFixedWidth(theme.px(130))
        self.overview.setFixedWidth(theme.px(130))
        self.names.setSpacing(theme.px(2))

    def showEvent(self, event: QShowEvent) -> None:
        self._update()

    def hideEvent(self, event: QHideEvent) -> None:
        self._rest.stop()

    @property
    def _name(self) -> str:
        return self.names.currentItem().text()

    def _answered(self) -> _Shown | None:
        shown = self._shown.get(self._name)
        return shown if shown and shown.query == self.bar.query else None

    def _ask(self) -> None:
        """Drop the answer to the query before, and begin the one that is asked now."""
        self._slot.cancel()
        self.bar.use(VIEWS[self._name].uses)
        self.bar.setEnabled(self._results is not None)
        self._turn_page()
        self._update()

    def _update(self) -> None:
        self._rest.stop()
        if self._results and self.isVisible() and not self._slot.busy and not self.current:
            work = partial(_answer, self._name, self.bar.query, self._results)
            done = partial(self._present, time.monotonic())
            self._slot.call(work, done, self._fail, self._progressed)

    def _progressed(self, share: float) -> None:
        if self.sender() is self._slot.task and not self._answered():
            self.waiting.setText(f"Reading the traces: {share:.0%}")

    def _present(self, began: float, shown: _Shown | None) -> None:
        if shown is None:
            return
        if shown.answer.content:
            view = self.views.get(shown.view) or self._make(shown.view)
            if isinstance(view, Canvas) and not self._answered():
                view.follows = True
            view.present(shown.answer.content)
        self._shown[shown.view] = shown
        self.overview.setText(shown.overview)
        self._turn_page()
        if self._results and not self._results.whole:
            self._rest.start(round(1000 * min(5, _REST * (time.monotonic() - began))))
        else:
            self._update()

    def _fail(self, message: str) -> None:
        if self._results:  # as an answer, so that it is not tried again until something changes
            answer = Answer(None, message)
            self._shown[self._name] = _Shown(self._name, self.bar.query, self._results, answer)
        self._turn_page()
        self.failed.emit(message)

    def _turn_page(self) -> None:
        shown = self._answered()
        answer = shown.answer if shown and shown.answer.content else Answer(None)
        idle = "Working\N{HORIZONTAL ELLIPSIS}" if self._results else _INVITATION
        if shown:
            idle = VIEWS[self._name].empty if shown.overview else shown.answer.note
        if self._results and not self._results.runs:
            idle = "No run has ended yet."
        self.waiting.setText(idle)
        self.pages.setCurrentWidget(self.views[self._name] if answer.content else self.waiting)
        self.note.setText(answer.note)
        self.bar.copy.setEnabled(answer.table is not None)

    def _make(self, name: str) -> Any:
        self.views[name] = view = VIEWS[name].make(name)
        apply_theme(view, theme_of(self))
        if isinstance(view, Canvas | SummaryTable):
            view.run_picked.connect(self._pick)
        if isinstance(view, AdviceView):
            view.advice_wanted.connect(self._want)
        self.pages.addWidget(view)
        return view

    def _pick(self, key: Key) -> None:
        self.run_picked.emit(self._shown[self._name].results, key)

    def _want(self, instance: str, advice: Advice) -> None:
        self.advice_wanted.emit(self._shown[self._name].results, instance, advice)

    def _copy(self, form: str) -> None:
        if (shown := self._answered()) and (table := shown.answer.table):
            clipboard = QGuiApplication.clipboard()
            self._tasks.call(lambda _: COPIES[form](table), clipboard.setText, self.failed.emit)


def _same(one: Results, other: Results) -> bool:
    return one.folder == other.folder and one.manifest == other.manifest


def _answer(name: str, query: Query, results: Results, task: Task) -> _Shown | None:
    keys = results.keys(query.instance) if "traces" in VIEWS[name].uses else []
    for read, key in enumerate(keys, 1):
        if task.cancelled():
            return None
        if read % 500 == 0:
            task.progressed.emit(read / len(keys))
        results.curve(key)
    return _Shown(name, query, results, VIEWS[name].answer(results, query), overview(results))
