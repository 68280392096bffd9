"""The tabs beside the map: which scenario has the map, and the files that go in and out of it."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from routelab.app.window.common.question_dialog import QuestionDialog
from routelab.app.window.document.opening import NO_CHOICES
from routelab.app.window.scenarios.desk import Desk, SetUp, Source
from routelab.instances.errors import InputError
from routelab.instances.io import formats, loading
from routelab.instances.io.files import same_file
from routelab.instances.io.tables import Choices
from routelab.instances.model import Instance
from routelab.instances.questions import Answer, Question, Unanswered
from routelab.solvers import scenarios
from routelab.widgets.common.colouring import colour
from routelab.widgets.common.scene import NO_TOURS, Drawing, Scene, Selection
from routelab.widgets.common.theme import Theme

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow

AnyDesk = Desk[Any, Any, Any]


class Panels(QObject):
    """`desk` is the shown scenario's, or None on the Plan tab. A hidden desk's run goes on."""

    changed = Signal()

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.desk: AnyDesk | None = None
        self.desks: dict[str, AnyDesk] = {}
        self._window, self._views = window, window.views
        self._waiting: dict[str, SetUp] = {}  # for tabs that have not been shown yet
        self._blank: tuple[Scene, Drawing] | None = None
        self._views.panels.currentChanged.connect(self._choose)
        self._views.map.lassoed.connect(self._lassoed)
        self._views.map.pointed.connect(self._pointed)

    def set_theme(self, theme: Theme) -> None:
        for desk in self.desks.values():
            desk.set_theme(theme)

    def set_ups(self) -> dict[str, SetUp]:
        """Return that of each tab that the user has changed."""
        every = self._waiting | {name: desk.set_up() for name, desk in self.desks.items()}
        return {name: each for name, each in every.items() if each != SetUp()}

    def restore(self, set_ups: dict[str, SetUp]) -> None:
        """Give each tab its set-up, or else its example."""
        self._waiting = set_ups
        for name, desk in self.desks.items():
            desk.restore(set_ups.get(name, SetUp()))

    def open(self, path: str, choices: Choices = NO_CHOICES) -> None:
        """Give a file to the shown scenario. A stop list goes through the import dialog."""
        desk = self.desk
        assert desk is not None

        def read(task: object) -> Instance | Unanswered | None:
            if formats.kind_of(path) == "table" and not desk.scenario.reads_alone(path):
                return None
            try:
                return desk.scenario.read(path, loading.Additions(choices=choices))
            except Unanswered as error:
                return error

        def again(answers: Sequence[Answer]) -> None:
            self.open(path, reduce(Choices.with_answer, answers, choices))

        def take(instance: Instance | Unanswered | None) -> None:
            if isinstance(instance, Unanswered):
                self._ask(Path(path).name, instance.questions, again)
            elif instance is None:
                self._window.planner.import_file(path, lambda made: desk.take(Source(made, path)))
            else:
                desk.take(Source(instance, path))

        self._window.tasks.call(read, take, self._views.banner.tell)

    def paste(self) -> None:
        """Give the cells on the clipboard to the shown scenario."""
        if desk := self.desk:
            self._window.planner.paste(lambda made: desk.take(Source(made)))

    def export(self, path: str) -> None:
        """Write the shown scenario's outcome, or the map as it looks."""
        desk, files = self.desk, self._window.files
        assert desk is not None
        if desk.source and same_file(path, desk.source.path):
            files.failed.emit(str(InputError("the export would overwrite the open file", path)))
        elif not files.export_picture(path, desk.status.rpartition(" \N{MIDDLE DOT} ")[0].strip()):
            from routelab.instances.io.exports import records

            if (outcome := desk.outcome) is None:
                files.failed.emit("There is no result to export yet. Press Run first.")
            else:
                files.write(path, "the result", lambda: records.write(path, outcome.records()))

    def _choose(self, position: int) -> None:
        name = [None, *scenarios.TITLES][position]
        self.desk = desk = None if name is None else self.desks.get(name) or self._make(name)
        self._views.banner.hide()
        self._views.lend(None if desk is None else (desk.form, desk.side, desk.tabs))
        self._blank = None
        self._draw()
        self.changed.emit()

    def _make(self, name: str) -> AnyDesk:
        window, module = self._window, import_module(f"{__package__}.{name.replace('-', '_')}")
        desk: AnyDesk = module.DESK(window.tasks, window.kernels)
        self.desks[name] = desk
        desk.set_theme(window.appearance.theme)
        desk.changed.connect(self.changed)
        for signal in (desk.changed, desk.redrawn):
            signal.connect(self._draw)
        desk.failed.connect(self._views.banner.tell)
        desk.asked.connect(partial(self._ask_for, desk))
        desk.mended.connect(self._views.banner.hide)
        desk.form.example.clicked.connect(lambda: desk.take(None))
        desk.form.opened.clicked.connect(self._take_open_instance)
        desk.form.file.clicked.connect(window.ask_file)
        desk.form.help.clicked.connect(window.ask_help)
        desk.restore(self._waiting.get(name, SetUp()))
        return desk

    def _ask_for(self, desk: AnyDesk, source: Source, questions: list[Question]) -> None:
        self._ask(source.instance.name, questions, partial(desk.answer, source))

    def _ask(self, name: str, questions: Sequence[Question], then: Callable[..., None]) -> None:
        dialog = QuestionDialog(self._window, self._window.appearance.theme, name, questions)
        dialog.settled.connect(then)
        dialog.open()

    def _take_open_instance(self) -> None:
        if self.desk and (opened := self._window.document.opened):
            self.desk.take(Source(opened.scene.instance, opened.source))

    def _draw(self) -> None:
        desk, view = self.desk, self._views.map
        if desk is None:
            return
        view.set_tool(desk.tool)
        view.set_hint(desk.hint if desk.scene else desk.doing)
        if (scene := desk.scene) is None:
            view.clear()
            return
        if self._blank is None or self._blank[0] is not scene:
            self._blank = scene, colour(scene, NO_TOURS)
            view.set_plan(*self._blank, complete=False)
            view.set_barred({})
            view.set_figures(None)
            view.set_selection(Selection())
        live = desk.state == "running"
        view.set_layer(desk.layer)
        view.set_live(live)
        self._views.finder.follow(scene, desk.layer, live=live)

    def _lassoed(self, stops: list[int]) -> None:
        if self.desk:
            self.desk.lassoed(stops)

    def _pointed(self, x: float, y: float) -> None:
        if self.desk:
            self.desk.pointed(x, y)
