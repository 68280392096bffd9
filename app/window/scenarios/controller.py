"""What every scenario does in the window: take input, run, and draw on the main map."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.kernels import Kernels
from routelab.app.window.common.tasks import Task, Tasks, TaskSlot
from routelab.app.window.running.control import State
from routelab.app.window.scenarios.worker import ScenarioWorker, Work
from routelab.instances.errors import InputError
from routelab.instances.model import Instance, SheetLayout
from routelab.instances.questions import Answer, Question, Unanswered
from routelab.instances.streets import Watch
from routelab.solvers.parameters import Value
from routelab.solvers.scenarios.kept import Kept, changes_of, values_of
from routelab.solvers.scenarios.scenario import C, P, R, Scenario
from routelab.widgets.common.scene import Scene
from routelab.widgets.common.text import DOT, count
from routelab.widgets.map.layer import Layer
from routelab.widgets.map.view import Tool
from routelab.widgets.panels.scenario_form import ScenarioForm

T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    """The user's own stops, and the file that they are from, if any.

    Sources with the same `origin` are the same stops, on other legs.
    """

    instance: Instance
    path: str = ""
    origin: object = field(default_factory=object, compare=False)


def same_stops(a: Source | None, b: Source | None) -> bool:
    """Whether two sources differ at most in their legs. None is the example."""
    return (a and a.origin) is (b and b.origin)


@dataclass(frozen=True)
class SetUp:
    """What a project keeps of a scenario's tab. The defaults are those of an untouched one."""

    source: Source | None = None
    parameters: Mapping[str, Value] = field(default_factory=dict)
    seconds: float | None = None
    seed: int = 1
    news: tuple[Any, ...] = ()
    result: Kept | None = None


class ScenarioController(QObject, Generic[P, C, R]):
    """A scenario's state in the window.

    A subclass sets `side`, the panel on the right, and `tabs`, the views under the map, and fills
    them in `show_case` and `show_outcome`. It draws on the map with `draw`. A change of the input
    that is refused leaves the case and its outcome as they were.
    """

    changed = Signal()
    """The state, the case or the outcome has changed."""
    redrawn = Signal()
    """The layer, the hint or the tool has changed."""
    failed = Signal(str)
    asked = Signal(object, object)
    """A `Source`, and the questions that keep it from being used: see `answer`."""
    input_accepted = Signal()
    """The input is good, so an earlier error message can be hidden."""

    side: QWidget
    tabs: dict[str, QWidget]

    def __init__(self, scenario: Scenario[P, C, R], tasks: Tasks, kernels: Kernels) -> None:
        super().__init__(tasks)
        self.scenario, self.tasks, self._kernels = scenario, tasks, kernels
        self.form = ScenarioForm(scenario)
        self.source: Source | None = None
        self.case: C | None = None
        self.scene: Scene | None = None
        self.outcome: R | None = None
        self.params = scenario.params()
        """The parameters that the case was prepared with."""
        self.sheet: SheetLayout | None = None
        """The layout of the drivers' sheets, if the user has chosen another than the case's."""
        self.state: State = "idle"
        self.doing = ""
        self.share: float | None = None
        """How far it is with what it is `doing`."""
        self.layer, self.hint = Layer(), ""
        self.tool: Tool = ""
        self._preparing, self._fetching = TaskSlot(tasks), TaskSlot(tasks)
        self._coming: Kept | None = None  # a project's result, while its scene is being made
        self._worker: ScenarioWorker | None = None
        self._refused, self._run_next = "", False
        self.form.parameters.changed.connect(self.prepare)
        self.form.seed.valueChanged.connect(self.prepare)

    # What a subclass provides.

    def show_case(self, case: C) -> None:
        """Show new input, which has no outcome yet."""
        raise NotImplementedError

    def show_outcome(self, outcome: R) -> None:
        """Show a result. While `state` is not idle, more will follow."""
        raise NotImplementedError

    def kept(self) -> Kept | None:
        """Return the result, with what is shown of it."""
        raise NotImplementedError

    def show_kept(self, kept: Kept) -> None:
        """Show a project's result in the place of `show_case`, as `kept` gave it."""
        self.show_case(kept.outcome.case)
        self.outcome = kept.outcome
        self.show_outcome(kept.outcome)

    @property
    def plan_number(self) -> int:
        """Which of the outcome's `Scenario.plans` is shown, from 1, or 0 for none."""
        return 0

    def amendment(self, source: Source | None) -> Callable[[C, Watch], C]:
        """Return the work of putting the user's own changes into a new case of some stops."""
        return lambda case, watch: case

    def lassoed(self, stops: list[int]) -> None:
        """Take the stops that the tool `lasso` went round."""

    def pointed(self, x: float, y: float) -> None:
        """Take the place, among the scene's `places`, that the tool `point` clicked on."""

    def draw(self, layer: Layer, hint: str = "") -> None:
        """Put a layer on the map, and a line at its foot."""
        self.layer, self.hint = layer, hint
        self.redrawn.emit()

    def use_tool(self, tool: Tool) -> None:
        """Choose what the left mouse button does on the map."""
        self.tool = tool
        self.redrawn.emit()

    # The input.

    @property
    def seed(self) -> int:
        return round(self.form.seed.value())

    @property
    def busy(self) -> bool:
        """Whether the case is being prepared."""
        return self._preparing.busy

    @property
    def status(self) -> str:
        """The line for the status bar."""
        instance = self.case.instance if self.case else None
        about = [instance.name, count(len(instance.stops), "stop")] if instance else []
        about += [self.scene.travel_label] if self.scene and self.scene.travel_label else []
        return DOT.join([self.scenario.title, *about, self.doing or "Ready"])

    def set_up(self) -> SetUp:
        seconds: float | None = self.form.seconds.value()
        seconds = None if seconds == self.scenario.seconds else seconds
        result = self._coming if self.busy else self.kept()
        values = self.form.parameters.changes()
        if result and self._refused:  # the form has values that the result's case never had
            values = changes_of(self.scenario.name, result.params)
        return SetUp(self.source, values, seconds, self.seed, result=result)

    def restore(self, set_up: SetUp) -> None:
        """Go back to a set-up, less any parameter that this version refuses."""
        form, self.source = self.form, set_up.source
        form.parameters.reset("tuned")
        for each in self.scenario.parameters:
            with suppress(KeyError, InputError):
                given = set_up.parameters[f"{self.scenario.name}.{each.name}"]
                form.parameters.put(each.name, each.parse(given))
        with QSignalBlocker(form.seconds), QSignalBlocker(form.seed):
            form.seconds.setValue(set_up.seconds or self.scenario.seconds)
            form.seed.setValue(set_up.seed)
        self.outcome, self._refused = None, ""
        self._load(self.source, set_up.result)

    def prepare(self) -> None:
        """Make the case anew from the form."""
        self.take(self.source)

    def take(self, source: Source | None) -> None:
        """Work on the user's stops, or on the example."""
        self._load(source, None)

    def fetch(self, work: Callable[[Task], T], take: Callable[[T], None]) -> None:
        """Do slow work on the input, such as reading a map, with its progress in the status bar."""

        def end(then: Callable[[Any], object], result: object) -> None:
            if self.state == "idle" and not self.busy:
                self.set_state("idle", "")
            self.changed.emit()
            then(result)

        done, failed = partial(end, take), partial(end, self.failed.emit)
        self._fetching.call(work, done, failed, self._progress)
        self.changed.emit()

    def answer(self, source: Source, answers: Iterable[Answer]) -> None:
        """Put the answers to `asked` into the form, and take the stops again."""
        params = self.scenario.with_values(self.form.parameters.changes())
        for name, value in values_of(self.scenario.answered(params, answers)).items():
            self.form.parameters.put(name, value)
        self.take(source)

    def _load(self, source: Source | None, kept: Kept | None) -> None:
        self.abandon()
        values, seed, old = self.form.parameters.changes(), self.seed, self.scene
        questions: list[Question] = []
        amended, same = self.amendment(source), same_stops(source, self.source)

        def prepared(watch: Watch) -> tuple[P, C]:
            params, given = self.scenario.with_values(values), source.instance if source else None
            try:
                return params, amended(self.scenario.case(given, params, seed, watch), watch)
            except InputError as error:
                if isinstance(error, Unanswered):
                    questions.extend(error.questions)
                    raise InputError(" ".join(each.text for each in questions)) from None
                path = error.file or (source.path if source else None)
                raise InputError(error.cause, path, error.line) from None

        def work(task: Task) -> tuple[P, C, Scene]:
            params, case = (kept.params, kept.outcome.case) if kept else prepared(task.watch)
            scene = Scene.of(case.instance)
            if old and old.places.tolist() == scene.places.tolist():
                # The map keeps its zoom for the same view, and its streets for the same array.
                scene = replace(scene, view=old.view) if same else scene
                scene = replace(scene, places=old.places) if old.roads == scene.roads else scene
            return params, case, scene

        def done(made: tuple[P, C, Scene]) -> None:
            self._refused, self.doing, self.share = "", "", None
            self.source, self.outcome = source, None
            self.params, self.case, self.scene = made
            self.form.source.setText(made[1].instance.name)
            self.input_accepted.emit()
            self.draw(Layer())
            if kept:
                self.show_kept(kept)
            else:
                self.show_case(made[1])
            self.changed.emit()
            if self._run_next:
                self.run()

        def fail(message: str) -> None:
            self.doing, self.share, self._run_next = "", None, False
            self._refused = message if source is self.source else self._refused
            self.failed.emit(message)
            self.changed.emit()
            if questions:
                self.asked.emit(source, questions)

        self._preparing.call(work, done, fail, self._progress)
        self._coming, self.doing = kept, "Preparing"
        self.changed.emit()

    def _progress(self, share: float) -> None:
        task = self.sender()
        if isinstance(task, Task) and task in (self._preparing.task, self._fetching.task):
            self.doing, self.share = task.activity, share
            self.changed.emit()

    # The run. A panel that can pause overrides `can_pause`, `pause` and `run`.

    @property
    def can_run(self) -> bool:
        return self.state == "idle"

    @property
    def can_pause(self) -> bool:
        return False

    @property
    def can_stop(self) -> bool:
        return self.state in ("running", "paused") or self._fetching.busy

    def run(self) -> None:
        """Solve the case, as soon as it has caught up with the form."""
        self._run_next = self.busy
        if self._refused and not self.busy:
            self.failed.emit(self._refused)
        elif (case := self.case) is not None and not self.busy:
            self.begin(lambda job: self.scenario.solve(case, job), self._take_outcome)

    def pause(self) -> None:
        """Hold the run."""

    def stop(self) -> None:
        """End the run, and keep what it has. Reading is given up."""
        self._fetching.cancel()
        if self._worker:
            self._worker.stop()
            self.set_state("stopping", "Stopping")
        elif not self.busy:
            self.set_state("idle", "")

    def abandon(self) -> None:
        """End the run, and ignore whatever it still sends."""
        if self._worker:
            self._worker.cancel()
        self._worker = None
        self.set_state("idle", "")

    def begin(self, work: Work, take: Callable[[Any], None], doing: str = "Solving") -> None:
        """Do `work` on a thread. `take` gets what it reports, and at last what it returns."""

        def finish(result: Any) -> None:
            self._worker = None
            self.set_state("idle", "Stopped" if self.state == "stopping" else "Finished")
            if result is not None:
                take(result)

        def fail(message: str) -> None:
            self._worker = None
            self.set_state("idle", "Failed")
            self.failed.emit(message)

        self.abandon()
        self._take, self._doing = take, doing
        settings = {"params": self.params, "seconds": self.form.seconds.value(), "seed": self.seed}
        self._worker = ScenarioWorker(self._kernels, self.scenario.kernels, work, **settings)
        self._worker.advanced.connect(self._advance)
        self._worker.progressed.connect(self._compiling)
        self.tasks.start(self._worker, finish, fail)
        self.input_accepted.emit()
        self.set_state("running", doing)

    def set_state(self, state: State, doing: str, share: float | None = None) -> None:
        self.state, self.doing, self.share = state, doing, share
        self.form.lock(state != "idle")
        self.changed.emit()

    def _take_outcome(self, outcome: R) -> None:
        self.outcome = outcome
        self.show_outcome(outcome)
        self.changed.emit()

    def _compiling(self, share: float) -> None:
        if self.sender() is self._worker and self.state == "running":
            self.set_state("running", "Compiling this scenario's solver, this once", share)

    def _advance(self, share: float, outcome: object) -> None:
        if (worker := self._worker) and self.sender() is worker:
            if self.state == "running":
                self.set_state("running", self._doing, share)
            self._take(outcome)
            worker.drawn()
