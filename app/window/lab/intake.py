"""What makes sure that the Lab solves the problem that the user means by a file."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.document import Document
from routelab.app.window.lab.asking import choose
from routelab.app.window.lab.handover import alike
from routelab.app.window.lab.instance_fields import InstanceFields
from routelab.app.window.opening import Opened
from routelab.app.window.question_dialog import QuestionDialog
from routelab.app.window.tasks import Task, Tasks
from routelab.instances.errors import InputError
from routelab.instances.files import same_file
from routelab.instances.formats import PROJECT_SUFFIX
from routelab.instances.model import Instance
from routelab.instances.questions import Answer
from routelab.solvers.experiments import design, reading, subjects
from routelab.solvers.experiments.design import Design
from routelab.solvers.experiments.fingerprint import fingerprint
from routelab.solvers.experiments.subjects import UnansweredSource
from routelab.widgets.theme import LIGHT

Step = Callable[[], None]


class Intake(QObject):
    """It asks the questions of added files, and adds the main window's instance as a project.

    Its steps wait for each other, and a run waits for them. Those projects go into `folder()`.
    """

    failed = Signal(str)

    def __init__(
        self,
        page: QWidget,
        fields: InstanceFields,
        document: Document,
        tasks: Tasks,
        folder: Callable[[], Path],
    ) -> None:
        super().__init__(page)
        self.theme, self.busy = LIGHT, False
        self._page, self._fields, self._folder = page, fields, folder
        self._document, self._tasks = document, tasks
        self._steps: list[Step] = []
        self._task: Task | None = None
        self._declined: Opened | None = None
        """What was open when the user chose to have its file read anew."""
        fields.sources.added.connect(self._examine_all)
        fields.sources.open_instance.clicked.connect(self._add_open)

    def before_run(self, run: Step) -> None:
        """Call `run` once every step is done, unless the user cancels one."""

        def begin() -> None:
            self._next()
            run()

        self._examine_all(filter(self._is_open_file, self._fields.sources.lines))
        self._queue(begin)

    def ask(self, error: UnansweredSource, then: Step) -> None:
        """Ask the questions that have stopped a run."""
        self._queue(partial(self._ask, error, partial(self.before_run, then)))

    def cancel(self) -> None:
        """Drop every step."""
        if self._task:
            self._task.cancel()
        self._steps, self.busy = [], False

    def _queue(self, step: Step) -> None:
        self._steps.append(step)
        if not self.busy:
            self._next()

    def _next(self) -> None:
        """Take the next step, which must itself end in `_next` or `cancel`."""
        self.busy = bool(self._steps)
        if self._steps:
            self._steps.pop(0)()

    def _fail(self, message: str) -> None:
        self.cancel()
        self.failed.emit(message)

    def _is_open_file(self, line: str) -> bool:
        opened = self._document.opened
        if opened is None or opened is self._declined:
            return False
        return same_file(self._fields.draft.base / line, opened.source)

    def _examine_all(self, lines: Iterable[str]) -> None:
        for line in lines:
            self._queue(partial(self._examine, line))

    def _examine(self, line: str) -> None:
        if line not in self._fields.sources.lines:
            return self._next()
        table, base = self._fields.draft.table(), self._fields.draft.base
        opened = self._document.opened if self._is_open_file(line) else None

        def work(task: Task) -> tuple[bool, UnansweredSource | None]:
            """Return whether the file is the open problem, or else its questions."""
            try:
                listed = design.of_instances(table, base)
                return _is_read_as(listed, line, opened.scene.instance if opened else None), None
            except UnansweredSource as error:
                return False, error
            except InputError:  # the form may be half filled in, and a run will name the fault
                return False, None

        def take(found: tuple[bool, UnansweredSource | None]) -> None:
            is_same, error = found
            if opened and not is_same:
                self._ask_which(line, opened)
            elif error:
                self._ask(error, partial(self._steps.insert, 0, partial(self._examine, line)))
            else:
                self._next()

        self._task = self._tasks.call(work, take, self._fail)

    def _ask(self, error: UnansweredSource, then: Step) -> None:
        def keep(answers: tuple[Answer, ...]) -> None:
            self._fields.answer(error.source, answers)
            then()
            self._next()

        name = Path(error.source).name
        dialog = QuestionDialog(self._page.window(), self.theme, name, error.questions)
        dialog.settled.connect(keep)
        dialog.rejected.connect(self.cancel)
        dialog.open()

    def _ask_which(self, line: str, opened: Opened) -> None:
        def read_anew() -> None:
            self._declined = opened
            self._examine(line)

        question = (
            f"{opened.name} is open in the main window, with choices or changes that reading the"
            " file here would not give. Which problem is the Lab to solve?"
        )
        ways: dict[str, Step] = {
            "The open instance": partial(self._store, opened, line),
            "The file, read anew": read_anew,
        }
        choose(self._page, question, ways, self.cancel)

    def _add_open(self) -> None:
        if opened := self._document.opened:
            self._queue(partial(self._store, opened, ""))

    def _store(self, opened: Opened, in_place_of: str) -> None:
        def add(project: Path) -> None:
            sources = self._fields.sources
            sources.add([sources.line_for(str(project))], in_place_of)
            self._next()

        store = partial(_stored, opened.scene.instance, self._folder(), Path(opened.name).stem)
        self._task = self._tasks.call(lambda task: store(), add, self._fail)


def _is_read_as(listed: Design, line: str, instance: Instance | None) -> bool:
    """Whether a line's file is read as this instance. Raise whatever reading it raises."""
    source = subjects.matches(listed.base, line)[0]
    own = subjects.sources(listed)[source]
    if "roads" in reading.merged(listed.reading, own) and instance is None:
        return False  # they are slow to read, so the run asks what there is to ask
    found = subjects.read(listed, source, own)
    rules = reading.rules(listed.rules)
    return instance is not None and fingerprint(found) == fingerprint(instance.with_rules(**rules))


def _stored(instance: Instance, folder: Path, name: str) -> Path:
    """Return a project with this instance. None is overwritten, since results refer to them."""
    from routelab.solvers.project import archive  # slow, with every scenario
    from routelab.solvers.project.contents import Project

    def can_serve(path: Path) -> bool:
        if not path.exists():
            return True
        try:
            kept = archive.read(path).instance
        except InputError:
            return False
        return alike(kept, instance) and fingerprint(kept) == fingerprint(instance)

    names = (name if number == 1 else f"{name}-{number}" for number in count(1))
    path = next(filter(can_serve, (folder / (each + PROJECT_SUFFIX) for each in names)))
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive.write(path, Project(instance=instance))
    return path
