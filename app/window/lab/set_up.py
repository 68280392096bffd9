"""The tab that builds, opens, saves and runs an experiment."""

import os
import re
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from time import monotonic

import platformdirs
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QMenu, QWidget

from routelab.app.window.common.file_dialogs import ask_file, ask_folder, ask_target
from routelab.app.window.common.message_box import confirm
from routelab.app.window.document.document import Document
from routelab.app.window.lab.design_form import DesignForm
from routelab.app.window.lab.draft import Draft
from routelab.app.window.lab.forecast import Forecast, Forecaster
from routelab.app.window.lab.inputs import Entry, WorkerFields
from routelab.app.window.lab.intake import Intake
from routelab.app.window.lab.job import Job
from routelab.app.window.planning.planner import Planner
from routelab.instances.errors import InputError
from routelab.solvers.experiments import design
from routelab.solvers.experiments.analysis import report
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.execution import runner
from routelab.solvers.experiments.execution.runner import Listener, Progress, Stopped
from routelab.widgets.common.controls import Line, button, column, label, row, set_role

_FIRST = f"{design.EXAMPLE}first"
_KINDS = "Experiments (*.toml)"
_FRESH_SECONDS = 1.0


class SetUpTab(QWidget):
    """The form stays editable during a run, which has its own copy."""

    advanced = Signal(object)
    """The results so far."""
    ended = Signal(object)
    """The results, with their report written."""
    failed = Signal(str)

    def __init__(self, document: Document, planner: Planner, job: Job) -> None:
        super().__init__()
        self._job = job
        self._forecast: Forecast | None = None
        self.form, self.worker_fields = DesignForm(), WorkerFields()
        self.forecaster = Forecaster(self, document.tasks)
        self.intake = Intake(self, self.form.instances, document, planner, self.instances_folder)
        self.examples, menu = button("Examples"), QMenu(self)
        for name in sorted(file.stem for file in design.EXAMPLES.glob("*.toml")):
            menu.addAction(name, partial(self.open, design.EXAMPLE + name))
        self.examples.setMenu(menu)
        self.opener = button("Open...", self._ask_file)
        self.saver, self.renamer = button("Save", self.save), button("Save as...", self._ask_name)
        self.title, self.summary = Line("note"), label(wrap=True)
        self.out = Entry(help="It gets the runs and the report. Running again resumes.", words=True)
        self.browse = button("Choose...", self._ask_out)
        self.fresh = button("New", self._number_out, "Take a folder that does not exist yet")
        help = "Make the runs that the folder lacks (F5)"
        self.runner = button("Run", self.run, help, default=True)
        self._proposed = ""
        self._lay_out()
        self.form.edited.connect(self.check)
        self.forecaster.found.connect(self._take_forecast)
        self.forecaster.refused.connect(self._take_mistake)
        self.worker_fields.workers.valueChanged.connect(self._show_forecast)
        self.worker_fields.scheduler.textChanged.connect(self._show_forecast)
        job.changed.connect(self.check)
        self._read(_FIRST)

    @property
    def draft(self) -> Draft:
        return self.form.draft

    @property
    def folder(self) -> Path:
        """Where the results go."""
        return self.draft.base / os.path.expanduser(self.out.text().strip())  # noqa: PTH111

    def instances_folder(self) -> Path:
        """Return where the main window's instances are kept: beside the results."""
        return (self.folder.parent if self.out.text().strip() else self.draft.base) / "instances"

    def open(self, source: str) -> None:
        """Open a file or `example:NAME`, but ask before changes are lost."""
        if self.draft.changed:
            question = "The experiment has changes that are not saved."
            confirm(self, question, "Discard them", partial(self._read, source))
        else:
            self._read(source)

    def save(self) -> None:
        if self.draft.file:
            self._write(str(self.draft.file))
        else:
            self._ask_name()

    def check(self) -> None:
        """Look for mistakes and work out the time, in a moment."""
        draft = self.draft
        name = draft.file.name if draft.file else f"Example: {draft.name}"
        self.title.setText(f"{name}, changed" if draft.changed else name)
        self.runner.setEnabled(not self._job.name)
        self.forecaster.may_try = not self._job.name
        if self.window().isVisible():
            self.forecaster.request(draft)

    def run(self) -> None:
        self.intake.before_run(self._start)

    def _start(self) -> None:
        if self._job.name:
            return
        if not self.out.text().strip():
            self.failed.emit("Choose a folder for the results.")
            return
        table, base, name = self.draft.table(), self.draft.base, self.draft.name
        out, workers = self.folder, self.worker_fields.chosen()

        def work(listener: Listener, stopped: Stopped) -> Results | None:
            due = 0.0

            def listen(progress: Progress) -> None:
                nonlocal due
                listener(progress)
                if progress.results and monotonic() >= due:
                    self.advanced.emit(progress.results())
                    due = monotonic() + _FRESH_SECONDS

            wanted = design.checked(table, base, name)
            results = runner.run(wanted, out, **workers, listener=listen, stopped=stopped)
            if results:
                self.advanced.emit(results)  # also if the report cannot be written
                report.write(results)
            return results

        ask = partial(self.intake.ask, self._start)
        self._job.start("Experiment", work, self.ended.emit, ask, here=not workers["scheduler"])

    def _lay_out(self) -> None:
        files = row(self.examples, self.opener, self.saver, self.renamer, margin=8, spacing=6)
        files.addSpacing(6)
        files.addWidget(self.title, 1)
        where = row(spacing=6)
        fields = {
            "Results in": self.out,
            "Workers": self.worker_fields.workers,
            "Scheduler": self.worker_fields.scheduler,
        }
        for (name, field), share in zip(fields.items(), (6, 1, 3), strict=True):
            field.setAccessibleName(name)
            where.addWidget(label(name))
            where.addWidget(field, share)
            for each in (self.browse, self.fresh) if field is self.out else ():
                where.addWidget(each)
            where.addSpacing(0 if field is self.worker_fields.scheduler else 8)
        last = row(self.summary, self.runner, spacing=12, grow=self.summary)
        foot = column(where, last, margin=10, spacing=8)
        self.setLayout(column(files, _rule(), self.form, _rule(), foot, grow=self.form))

    def _read(self, source: str) -> None:
        self._adopt(lambda: Draft.read(source), keep_folder=False)

    def _write(self, path: str) -> None:
        mine = self.out.text() != self._proposed or os.path.exists(self.folder)  # noqa: PTH110
        self._adopt(lambda: self.draft.saved(Path(path)), keep_folder=mine)

    def _adopt(self, make: Callable[[], Draft], *, keep_folder: bool) -> None:
        folder = self.folder if self.out.text().strip() and keep_folder else None
        try:
            draft = make()
        except InputError as error:
            self.failed.emit(str(error))
            return
        self.intake.cancel()
        self.form.show_draft(draft)
        home = draft.base if draft.file else platformdirs.user_documents_path() / "Routelab"
        self._show_out(folder or home / f"{draft.name}-results")
        self._proposed = "" if folder else self.out.text()
        self.check()

    def _show_out(self, folder: Path | str) -> None:
        path, home = Path(folder), Path.home()
        if self.draft.file and path.is_relative_to(self.draft.base):
            path = path.relative_to(self.draft.base)
        elif path.is_relative_to(home):
            path = "~" / path.relative_to(home)
        self.out.setText(str(path))

    def _ask_file(self) -> None:
        ask_file(self, "Open an experiment", self.draft.base, f"{_KINDS};;All files (*)", self.open)

    def _ask_name(self) -> None:
        proposed = self.draft.base / f"{self.draft.name}.toml"
        ask_target(self, "Save the experiment", proposed, _KINDS, self._write)

    def _ask_out(self) -> None:
        ask_folder(self, "The folder for the results", self.folder.parent, self._show_out)

    def _number_out(self) -> None:
        folder = self.folder if self.out.text().strip() else self.folder / "results"
        stem = re.sub(r"-\d+$", "", str(folder))
        names = (f"{stem}-{k}" for k in count(2))
        self._show_out(next(name for name in names if not os.path.lexists(name)))

    def _take_forecast(self, forecast: Forecast) -> None:
        self._forecast = forecast
        self.form.mark("")
        self._show_forecast()

    def _show_forecast(self) -> None:
        if self._forecast:
            set_role(self.summary, "")
            self.summary.setText(self._forecast.words(self.worker_fields.chosen()["count"]))

    def _take_mistake(self, mistake: str) -> None:
        self._forecast = None
        self.form.mark(mistake)
        set_role(self.summary, "bad")
        self.summary.setText(mistake)


def _rule() -> QFrame:
    line = QFrame()
    line.setObjectName("rule")
    return line
