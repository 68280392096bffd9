"""The Lab's window, which puts its three tabs together."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QTabWidget

from routelab.app.window.common.kernels import Kernels
from routelab.app.window.common.message_box import confirm
from routelab.app.window.document.document import Document
from routelab.app.window.lab.job import Job
from routelab.app.window.lab.outcome import ResultsTab
from routelab.app.window.lab.plan_opener import PlanOpener
from routelab.app.window.lab.set_up import SetUpTab
from routelab.app.window.lab.tuning import Tuner
from routelab.app.window.planning.planner import Planner
from routelab.solvers.experiments.analysis.results import Results
from routelab.widgets.common.controls import Banner, column, holder, slim_button
from routelab.widgets.common.theme import Theme, apply_theme
from routelab.widgets.common.windows import bring_forward, open_at

SIZE = (1180, 700)


class Lab(QMainWindow):
    """A window without a parent, which would make it cover the map.

    Closing it cancels its work, and keeps what it shows for the next time.
    """

    quit_wanted = Signal()
    main_window_wanted = Signal()
    """A dialog is about to open over the main window, which should come to the front."""
    preset_saved = Signal()

    def __init__(
        self, document: Document, kernels: Kernels, planner: Planner, theme: Theme
    ) -> None:
        super().__init__()
        self._kernels = kernels
        self.banner, self.job = Banner(), Job(document.tasks, kernels)
        self.set_up = SetUpTab(document, planner, self.job)
        self.tuner = Tuner(document, planner, self.job, self.set_up.instances_folder)
        self.outcome = ResultsTab(document.tasks, self.job)
        self.plan_opener = PlanOpener(self, document)
        self._intakes = self.set_up.intake, self.tuner.intake
        self.tabs = QTabWidget()
        self.tabs.setObjectName("panels")
        for tab, title in (
            (self.set_up, "Set up"),
            (self.outcome, "Results"),
            (self.tuner, "Tune for me"),
        ):
            self.tabs.addTab(tab, title)
        self.opener = slim_button(
            "Open results...", lambda: self.outcome.ask_folder(self.set_up.folder.parent)
        )
        self.tabs.setCornerWidget(holder(column(self.opener, margin=3)))
        self._turn_to_results = False
        self.setCentralWidget(holder(column(self.banner, self.tabs, self.job, grow=self.tabs)))
        self.setWindowTitle("Lab - Routelab")
        open_at(self, *SIZE)
        self._connect()
        self._add_keys()
        apply_theme(self, theme)

    def set_theme(self, theme: Theme) -> None:
        self.setStyleSheet(theme.style_sheet())

    def ask_to_drop_changes(self, go_on: Callable[[], object]) -> None:
        """Show the form that quitting would lose, and `go_on` if the user gives it up."""

        def drop() -> None:
            self.main_window_wanted.emit()
            go_on()

        self.tabs.setCurrentWidget(self.set_up)
        bring_forward(self)
        confirm(self, "The experiment has changes that are not saved.", "Quit without them", drop)

    def shut(self) -> None:
        """Close without a question."""
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        for intake in self._intakes:
            intake.cancel()
        self.job.stop()
        self.hide()
        self.set_up.forecaster.cancel()

    def quit(self) -> None:
        """Close for good, with the main window."""
        self.shut()
        for timer in self.findChildren(QTimer):
            timer.stop()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.job.name and self.job.cancel.isEnabled():
            event.ignore()
            kept = " The finished runs are kept." if self.job.name == "Experiment" else ""
            confirm(self, f"Closing the Lab cancels its work.{kept}", "Close the Lab", self.shut)
        else:
            self.shut()

    def showEvent(self, event: QShowEvent) -> None:
        self.set_up.check()

    def _connect(self) -> None:
        for part in (self.job, self.set_up, self.outcome, self.tuner, self.plan_opener):
            part.failed.connect(self.banner.tell)
        for intake in self._intakes:
            intake.failed.connect(self.banner.tell)
            intake.previewing.connect(self.main_window_wanted)
        self.job.changed.connect(self._show_job)
        self.set_up.advanced.connect(self._advance)
        self.set_up.ended.connect(self._end)
        self.set_up.form.edited.connect(self.banner.hide)
        self.outcome.opened.connect(self._show_opened)
        self.outcome.found.connect(self.plan_opener.show)
        self.tuner.saved.connect(self._offer_preset)
        self._kernels.changed.connect(self._check_if_compiled)

    def _add_keys(self) -> None:
        starters = {self.set_up: self.set_up.runner, self.tuner: self.tuner.starter}

        def start() -> None:
            for tab, starter in starters.items():
                if tab.isVisible():
                    starter.click()

        keys: dict[str, Callable[[], object]] = {
            "F5": start,
            "F8": self.job.stop,
            "Ctrl+O": self.set_up.opener.click,
            "Ctrl+S": self.set_up.save,
            "Ctrl+W": self.close,
            "Ctrl+Q": self._ask_to_quit,
        }
        for key, do in keys.items():
            QShortcut(QKeySequence(key), self).activated.connect(do)

    def _ask_to_quit(self) -> None:
        self.main_window_wanted.emit()
        self.quit_wanted.emit()

    def _show_job(self) -> None:
        self._turn_to_results = self.job.name == "Experiment"
        self.opener.setEnabled(not self._turn_to_results)
        if self.job.name:
            self.banner.hide()

    def _advance(self, results: Results) -> None:
        self.outcome.show_results(results)
        if self._turn_to_results:  # only now, so that a mistake is reported beside the form
            self._turn_to_results = False
            self.tabs.setCurrentWidget(self.outcome)

    def _end(self, results: Results) -> None:
        if not results.whole:
            self.banner.tell("Cancelled. The runs so far are kept, and Run makes the rest.", "news")
        elif cut := _cut_short(results):
            self.banner.tell(
                f"{cut:,} of {len(results.runs):,} runs left stops out and made no iteration. If"
                " the limit cut their first plan short, their figures say little: raise it.",
                "news",
            )

    def _show_opened(self) -> None:
        self.banner.hide()
        self.tabs.setCurrentWidget(self.outcome)

    def _offer_preset(self, name: str) -> None:
        self.set_up.form.editor.show_choices()
        self.preset_saved.emit()
        self.banner.tell(f"Saved. Choose {name} under Preset, here or in the main window.", "news")

    def _check_if_compiled(self) -> None:
        if self._kernels.ready.is_set() and self.isVisible():
            self.set_up.check()


def _cut_short(results: Results) -> int:
    """Count the runs that have an empty plan, or no iteration and stops that others served."""
    fewest = {
        name: min(results.runs[key].unserved for key in results.keys(name))
        for name in results.instances
    }
    return sum(
        run.feasible
        and not run.iterations
        and run.unserved > (fewest[key.instance] if run.vehicles else 0)
        for key, run in results.runs.items()
    )
