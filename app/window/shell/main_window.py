"""The main window, which puts the parts together and takes them down in order."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QDialog, QMainWindow

from routelab.app.window.common.tasks import Tasks
from routelab.app.window.document.document import Document
from routelab.app.window.document.files import Files
from routelab.app.window.document.opening import Unsettled
from routelab.app.window.document.runs import RunEntry
from routelab.app.window.editing.editor import Editor
from routelab.app.window.editing.locking import Locker
from routelab.app.window.importing.library_dialog import LibraryDialog
from routelab.app.window.map.overlays import Overlays
from routelab.app.window.planning.planner import Planner
from routelab.app.window.projects.projects import Projects
from routelab.app.window.review.reviewer import Reviewer
from routelab.app.window.running.control import Control
from routelab.app.window.running.recipes import Recipes
from routelab.app.window.scenarios.panels import Panels
from routelab.app.window.shell.appearance import Appearance
from routelab.app.window.shell.bars import Bars
from routelab.app.window.shell.kernels import Kernels
from routelab.app.window.shell.preloading import Preloader
from routelab.app.window.shell.status import StatusBar
from routelab.app.window.shell.workbench import Workbench
from routelab.app.window.teaching.inside import Inside
from routelab.app.window.teaching.teacher import Teacher
from routelab.instances.io.formats import is_project, kind_of
from routelab.solvers.recipes.method import Recipe
from routelab.widgets.common.theme import RESOURCES, Theme
from routelab.widgets.common.windows import bring_forward, open_at
from routelab.widgets.panels.method_help import MethodHelp

if TYPE_CHECKING:
    from routelab.app.window.lab.window import Lab

FIRST_SAMPLE = "sample:clustered"
SIZE = (1366, 768)
_RECIPE_TROUBLE = ("The recipe was not loaded.", "The run ended early")


class MainWindow(QMainWindow):
    """It opens on `file`, or on a sample if there is none or it cannot be read.

    With `start`, it solves the file until it is stopped. `recipe` is a file to load as the search.
    """

    def __init__(
        self,
        settings: QSettings,
        file: str | None = None,
        start: bool = False,
        recipe: str | None = None,
    ) -> None:
        super().__init__()
        self.tasks: Tasks = Tasks(self)
        self.appearance: Appearance = Appearance(self, settings)
        self.kernels: Kernels = Kernels(self.tasks)
        self.preloader: Preloader = Preloader(self.tasks)
        self.document: Document = Document(self.tasks)
        self.control: Control = Control(self.tasks, self.document, self.kernels)
        self.views: Workbench = Workbench(self.document, self.control, settings)
        self.files: Files = Files(self.tasks, self.document, self.views.map, settings)
        self.planner: Planner = Planner(self, self.tasks, self.document, settings)
        self.recipes: Recipes = Recipes(self, self.tasks)
        self.help: MethodHelp | None = None
        self.lab: Lab | None = None
        self.panels: Panels = Panels(self)
        self.reviewer: Reviewer = Reviewer(self)
        self.editor: Editor = Editor(self)
        self.locker: Locker = Locker(self)
        self.overlays: Overlays = Overlays(self)
        self.projects: Projects = Projects(self)
        self.status: StatusBar = StatusBar(self.document, self.control, self.kernels, self.panels)
        self.inside: Inside = Inside(self)
        self.teacher: Teacher = Teacher(self)
        self.bars: Bars = Bars(self)
        self._theme: Theme | None = None
        self._start, self._fell_back = start, file is None
        self._recipe_failed_first, self._straight_on = False, start
        self.setCentralWidget(self.views)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.setWindowTitle("Routelab")
        self.setWindowIcon(QIcon(str(RESOURCES / "icons" / "routelab.svg")))
        open_at(self, *SIZE)
        self._connect()
        self._apply_theme()
        self.views.map.setFocus()
        self.document.open(FIRST_SAMPLE if file is None else file)
        if file is not None:
            self.tasks.call(
                lambda task: kind_of(file), partial(self._preview, file), lambda _: None
            )
        if recipe is not None:
            self.recipes.load(recipe)

    def open(self, path: str) -> None:
        """Give a file to the shown panel. A project is for the whole window."""
        (self.panels if self.panels.desk and not is_project(path) else self.files).open(path)

    def ask_file(self) -> None:
        self.files.ask_instance(self.open)

    def ask_export(self, suffix: str) -> None:
        if desk := self.panels.desk:
            self.files.ask_export(suffix, desk.scenario.name, self.panels.export)
        elif opened := self.document.opened:
            self.files.ask_export(suffix, f"{Path(opened.name).stem}-plan", self.files.export)

    def ask_help(self) -> None:
        """Show the page of the shown scenario, or of the method at hand."""
        if desk := self.panels.desk:
            self.show_help(desk.scenario.name)
        else:
            self.views.method.ask_for_help()

    def run(self) -> None:
        """Begin a run, or go on with a paused one."""
        self.begin_unless_alive()
        self.control.resume()

    def step(self) -> None:
        """Do one step, of a new run if none is alive."""
        if self.inside.is_open:
            self.inside.step("iteration")
        else:
            self.begin_unless_alive()
            self.control.step()

    def continue_from_plan(self) -> None:
        """Begin a search from the best plan of the shown run."""
        self.views.banner.hide()
        self.editor.with_start(self.document.shown, self._begin_from)

    def show_library(self) -> None:
        dialog = LibraryDialog(self, self.tasks, self.appearance.theme)
        dialog.chosen.connect(self.open)
        dialog.open()

    def show_lab(self) -> None:
        """Show the Lab, which is imported on first use so that this window opens sooner."""
        from routelab.app.window.lab.window import Lab

        self.lab = self.lab or Lab(self)
        bring_forward(self.lab)

    def show_help(self, name: str) -> None:
        """Show a method's page, beside the window."""
        self.help = self.help or MethodHelp(self, self.appearance.theme)
        self.help.show_method(name)
        bring_forward(self.help)

    def ask_to_quit(self) -> None:
        """Close, once unsaved work is saved or given up."""
        if self.projects.may_close():
            self.quit()

    def quit(self) -> None:
        """Close without a question, even from behind a dialog."""
        self.projects.allow_closing()
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.projects.may_close():
            event.ignore()
            return
        self.hide()  # a download may take some seconds to notice that it is cancelled
        if self.lab:
            self.lab.quit()
        self.teacher.end()  # its spotlight must not watch widgets that are being destroyed
        self.control.abandon()
        self.tasks.close()
        self.projects.close()
        for timer in self.findChildren(QTimer):
            timer.stop()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            self.open(min(paths, key=lambda path: path.lower().endswith(".sol")))
            event.acceptProposedAction()

    def _connect(self) -> None:
        document = self.document
        for part in (document, self.control, self.kernels, self.files):
            part.failed.connect(self._complain)
        for signal in (
            document.busy_changed,
            document.runs_changed,
            document.history_changed,
            document.figures_changed,
            self.control.changed,
            self.recipes.changed,
            self.panels.changed,
            self.projects.changed,
            self.views.method.methods_chosen,
        ):
            signal.connect(self.bars.refresh)
        document.replaced.connect(self._greet)
        document.unsettled.connect(self._ask_questions)
        for signal in (document.replaced, document.rules_changed, self.panels.changed):
            signal.connect(self._show_let_go)
        self.preloader.loaded.connect(lambda: self.views.convergence.canvas)  # ahead of a run
        self.recipes.loaded.connect(self._take_recipe)
        self.recipes.failed.connect(self._refuse_recipe)
        self.views.method.failed.connect(self.views.banner.tell)
        self.views.method.help_wanted.connect(self.show_help)
        self.views.method.load_rules.comparison_wanted.connect(
            self.bars.actions["compare-energy"].trigger
        )
        self.views.remedies_wanted.connect(self.planner.ask_remedies)
        self.files.writing.connect(self.status.tell)
        self.files.written.connect(self.status.tell)
        self.appearance.changed.connect(self._apply_theme)

    def _preview(self, file: str, kind: str) -> None:
        """A stop list opens as it is if it can, behind the dialog that shows how it was read."""
        if kind == "table" and not self._straight_on:
            self.planner.import_file(file)

    def _ask_questions(self, file: Unsettled) -> None:
        if file.kind == "table" and not self._straight_on:
            self._fall_back()  # its preview asks them
        else:
            self.planner.ask_questions(file, self._fall_back)

    def _show_let_go(self) -> None:
        """Warn of the rules that the open instance, and the shown scenario's, are without."""
        desk, opened = self.panels.desk, self.document.opened
        instances = [opened.scene.instance] if opened else []
        if desk and desk.source:
            instances.append(desk.source.instance)
        self.views.let_go.show_rules({each.name: each.let_go for each in instances if each.let_go})

    def _begin_from(self, origin: RunEntry) -> None:
        self.control.begin(self.views.method.settings(), origin)
        self.control.resume()

    def begin_unless_alive(self) -> None:
        """Set up a paused run with the chosen methods, if there is no run."""
        if self.control.state == "idle":
            self.views.banner.hide()
            self.control.begin(self.views.method.settings())
        elif (entry := self.control.entry) and entry.past and entry is self.document.shown:
            self.document.rewind(None)  # whoever moves a run on wants to see it move

    def _greet(self) -> None:
        if not (self._fell_back or self._recipe_failed_first):
            self.views.banner.hide()
        self._fell_back = self._recipe_failed_first = False
        QTimer.singleShot(0, self, self._get_going)

    def _get_going(self) -> None:
        self.kernels.prepare()
        self.preloader.begin()
        if self._start and self.document.opened and not self.recipes.busy:
            self._start = False
            self.views.method.run_until_stopped()
            self.run()

    def _take_recipe(self, recipe: Recipe) -> None:
        if self.views.banner.message.startswith(_RECIPE_TROUBLE):
            self.views.banner.hide()
        self.views.method.take_recipe(recipe)
        if self.help and self.help.isVisible():
            self.help.show_method(recipe.name)
        self.status.tell(f"Loaded the recipe {recipe.name}")
        self._get_going()

    def _refuse_recipe(self, message: str) -> None:
        self._start, self._recipe_failed_first = False, self.document.opened is None
        self.views.banner.tell(f"{_RECIPE_TROUBLE[0]} {message}")

    def _complain(self, message: str) -> None:
        self.views.banner.tell(message)
        self._fall_back()

    def _fall_back(self) -> None:
        """Open a sample if the file that the window was started on stays closed."""
        if self.document.opened is None and not self._fell_back:
            self._start, self._fell_back = False, True
            self.document.open(FIRST_SAMPLE)

    def _apply_theme(self) -> None:
        theme = self.appearance.theme
        if theme == self._theme:
            return  # restyling every widget is slow
        self._theme = theme
        QGuiApplication.setPalette(theme.palette())
        self.setStyleSheet(theme.style_sheet())
        self.bars.set_theme(theme)
        self.views.set_theme(theme)
        self.panels.set_theme(theme)
        for window in (self.help, self.lab):
            if window:
                window.set_theme(theme)
