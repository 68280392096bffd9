"""The tab Tune for me."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QSplitter

from routelab.app.window.common.message_box import confirm
from routelab.app.window.document.document import Document
from routelab.app.window.lab.inputs import Entry, WorkerFields, form, method_options, scrolling
from routelab.app.window.lab.instance_fields import InstanceFields
from routelab.app.window.lab.intake import Intake
from routelab.app.window.lab.job import Job
from routelab.app.window.lab.plan_opener import alike
from routelab.app.window.lab.tuning_view import TuningView
from routelab.app.window.planning.planner import Planner
from routelab.instances.errors import InputError
from routelab.solvers import presets
from routelab.solvers.experiments import design, subjects, tuner
from routelab.solvers.experiments.execution.runner import Listener, Progress, Stopped
from routelab.solvers.experiments.subjects import Loaded
from routelab.solvers.experiments.tuner import Tuning
from routelab.solvers.presets import Preset
from routelab.solvers.running.settings import Settings
from routelab.widgets.common.controls import button, column, holder, label, row
from routelab.widgets.common.fields import Choice, Number, Option
from routelab.widgets.common.text import shortened

_ADVICE = "With two instances or more, some are held back to check the winner on."


class Tuner(QSplitter):
    """Tunes a search from the preset `tuned`, with each instance's default constructor."""

    saved = Signal(str)
    """The name of a preset."""
    failed = Signal(str)
    _advanced = Signal(object)

    def __init__(
        self, document: Document, planner: Planner, job: Job, folder: Callable[[], Path]
    ) -> None:
        super().__init__(handleWidth=1, childrenCollapsible=False)
        self._document, self._job = document, job
        self._preset: Preset | None = None
        self.instances = InstanceFields(self)
        self.intake = Intake(self, self.instances, document, planner, folder)
        self.sources, self.worker_fields = self.instances.sources, WorkerFields()
        self.use_open = QCheckBox()
        self.use_open.setChecked(True)
        self.use_open.setToolTip("With its roads, vehicles and rules as they are now")
        searches = method_options("search")
        self.search = Choice(o for o in searches if tuner.tunable(Settings(search=o.value)))
        self.unit = Choice(Option(word, word) for word in ("seconds", "iterations"))
        self.limits = {
            "seconds": Number(0.01, 1e6, 1, whole=False),
            "iterations": Number(1, 1e12, 5000, whole=True),
        }
        self.budget = Number(1, 1e7, 300, whole=False)
        self.budget.setToolTip("The time for the whole tuning, with the check of the winner")
        self.starter, self.view = button("Tune", self.start, default=True), TuningView()
        self.name = Entry("a name, such as my-rounds", words=True)
        self.saver = button("Save as a preset", self._ask_to_save)
        self._lay_out()
        self.name.returnPressed.connect(self.saver.click)
        self._advanced.connect(self.view.show_tuning)
        for signal in (document.replaced, job.changed, self.unit.currentIndexChanged):
            signal.connect(self._refresh)
        self._refresh()

    def start(self) -> None:
        self.intake.before_run(self._start)

    def _start(self) -> None:
        if self._job.name:
            return
        opened = self._document.opened if self.use_open.isChecked() else None
        table, base = self.instances.draft.table(), self.instances.draft.base
        if not (opened or self.sources.lines):
            self.failed.emit("There is nothing to tune on. Tick the open instance, or add files.")
            return
        settings, workers = self._settings(), self.worker_fields.chosen()
        budget = self.budget.value()

        def work(listener: Listener, stopped: Stopped) -> Tuning | None:
            def watch(doing: str, share: float) -> None:
                listener(Progress(doing, share))
                if stopped():
                    raise InterruptedError

            listed = design.of_instances(table, base)
            try:
                watch("Starting", 0)
                loaded = subjects.load_all(listed, watch) if listed.instances else []
            except InterruptedError:
                return None
            if opened:  # drop copies of it, which could be held back to check the winner on
                mine = Loaded.of(opened.scene.instance, Path(opened.name).stem)
                loaded = [mine, *(e for e in loaded if not alike(e.instance, mine.instance))]
            show = self._advanced.emit
            return tuner.tune(
                loaded, settings, budget, **workers, listener=listener, stopped=stopped, show=show
            )

        self._preset = None
        self.view.begin(settings)
        ask = partial(self.intake.ask, self._start)
        self._job.start("Tuning", work, self._end, ask, here=not workers["scheduler"])

    def _settings(self) -> Settings:
        for number in self.findChildren(Number):
            number.interpretText()
        search, limit = self.search.currentData(), self.limits[self.unit.currentData()].value()
        if self.unit.currentData() == "seconds":
            return Settings(search=search, seconds=limit)
        return Settings(search=search, iterations=int(limit))

    def _lay_out(self) -> None:
        limit = holder(row(*self.limits.values(), self.unit, spacing=4, grow=(2, 2, 3)))
        limit.setToolTip("Use the limit that you will solve with: the best values depend on it.")
        fields = {"Search": self.search, "Limit of a run": limit, "Budget, seconds": self.budget}
        fields |= {"Workers": self.worker_fields.workers, "Scheduler": self.worker_fields.scheduler}
        parts = (
            label("INSTANCES", "heading"),
            self.use_open,
            self.instances.list,
            label(_ADVICE, "small", wrap=True),
            self.instances.fold,
        )
        tuning = label("TUNING", "heading"), form(fields), self.starter
        self.addWidget(scrolling(*parts, *tuning, growing=self.instances.list))
        self.name.setAccessibleName("Name of the preset")
        saving = row(self.name, self.saver, spacing=6)
        self.addWidget(holder(column(self.view, saving, margin=12, spacing=8)))
        self.setSizes([360, 740])

    def _refresh(self) -> None:
        opened = self._document.opened
        name = shortened(opened.name, 24).replace("&", "&&") if opened else "none"
        self.use_open.setText(f"The open instance: {name}")
        for unit, number in self.limits.items():
            number.setVisible(unit == self.unit.currentData())
        self.starter.setEnabled(not self._job.name)
        for part in (self.name, self.saver):
            part.setEnabled(self._preset is not None)
        if not self._job.name:
            self.view.rest()

    def _end(self, tuning: Tuning) -> None:
        self._preset = tuning.preset
        self.view.show_tuning(tuning)

    def _ask_to_save(self) -> None:
        name = self.name.text().strip()
        if name in presets.names():
            question = f"There is a preset {name} already."
            confirm(self, question, "Replace it", partial(self._save, name))
        else:
            self._save(name)

    def _save(self, name: str) -> None:
        assert self._preset is not None
        try:
            presets.save(name, self._preset)
        except InputError as error:
            self.failed.emit(str(error))
        else:
            self.saved.emit(name)
