"""Makes sure that the Lab reads a file as the problem that the user means."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.message_box import ask
from routelab.app.window.common.question_dialog import QuestionDialog
from routelab.app.window.common.tasks import TaskSlot
from routelab.app.window.document.document import Document
from routelab.app.window.document.opening import Opened
from routelab.app.window.lab.examining import Finding, examined, stored
from routelab.app.window.lab.instance_fields import InstanceFields
from routelab.app.window.planning.planner import Planner
from routelab.instances.io.files import same_file
from routelab.instances.model import Instance
from routelab.instances.questions import Answer
from routelab.solvers.experiments.subjects import UnansweredSource
from routelab.widgets.common.windows import bring_forward

Step = Callable[[], None]


class Intake(QObject):
    """Asks the questions of added files, and stores the main window's instance in `folder()`.

    Its steps are queued, and a run starts only after them.
    """

    previewing = Signal()
    """A stop list is about to be previewed, over the main window."""
    failed = Signal(str)

    def __init__(
        self,
        page: QWidget,
        fields: InstanceFields,
        document: Document,
        planner: Planner,
        folder: Callable[[], Path],
    ) -> None:
        super().__init__(page)
        self.busy = False
        self._page, self._fields, self._planner, self._folder = page, fields, planner, folder
        self._document, self._slot = document, TaskSlot(document.tasks)
        self._steps: list[Step] = []
        # The files, and the headers of stop lists, that the user wants read with the Lab's options.
        self._declined_lines: set[str] = set()
        self._declined_headers: set[str] = set()
        fields.sources.added.connect(partial(self._examine_all, added=True))
        fields.sources.open_instance.clicked.connect(self._add_open)

    def before_run(self, run: Step) -> None:
        """Call `run` once every step is done, unless the user cancels one."""

        def begin() -> None:
            self._next()
            run()

        self._examine_all(filter(self._is_open_file, self._fields.sources.lines))
        self._queue(begin)

    def ask(self, then: Step, error: UnansweredSource) -> None:
        """Ask the questions that have stopped a run, and `then` start it again."""
        self._queue(partial(self._ask, error, partial(self.before_run, then)))

    def cancel(self) -> None:
        """Drop every step."""
        self._slot.cancel()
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
        if opened is None or line in self._declined_lines:
            return False
        return same_file(self._fields.draft.base / line, opened.source)

    def _examine_all(self, lines: Iterable[str], added: bool = False) -> None:
        for line in lines:
            self._queue(partial(self._examine, line, added))

    def _examine(self, line: str, added: bool = False) -> None:
        if line not in self._fields.sources.lines:
            return self._next()
        table, base = self._fields.draft.table(), self._fields.draft.base
        opened = self._document.opened if self._is_open_file(line) else None

        asks_header = not opened and line not in self._declined_lines

        def take(found: Finding) -> None:
            if added and found.is_bare_list and (site := self._planner.site):
                self._fields.read_with(line, {"site": self._fields.sources.line_for(site)})
                self._examine(line)
            elif opened and not found.is_open_problem:
                self._ask_which(line, opened)
            elif asks_header and (header := self._header_with_choices(found)):
                self._offer_preview(line, header)
            elif found.questions:
                again = partial(self._examine, line)
                self._ask(found.questions, partial(self._steps.insert, 0, again))
            else:
                self._next()

        work = partial(examined, table, base, line, opened.scene.instance if opened else None)
        self._slot.call(lambda task: work(), take, self._fail)

    def _header_with_choices(self, found: Finding) -> str:
        """Return the key of a stop list's header, if the preview would read the list otherwise."""
        if found.tables is None or (key := found.tables.stops.key) in self._declined_headers:
            return ""
        return key if self._planner.recalls_more(found.tables) else ""

    def _ask(self, error: UnansweredSource, then: Step) -> None:
        def keep(answers: tuple[Answer, ...]) -> None:
            self._fields.answer(error.source, answers)
            then()
            self._next()

        name = Path(error.source).name
        QuestionDialog(self._page, name, error.questions, keep, self.cancel).open()

    def _ask_which(self, line: str, opened: Opened) -> None:
        def read_anew() -> None:
            self._declined_lines.add(line)
            self._examine(line)

        question = (
            f"{opened.name} is open in the main window, with choices or changes that reading the"
            " file here would not give. Which problem is the Lab to solve?"
        )
        ways: dict[str, Step] = {
            "The open instance": partial(self._store, opened.name, line, opened.scene.instance),
            "The file, read anew": read_anew,
        }
        ask(self._page, question, ways | {"Cancel": self.cancel})

    def _offer_preview(self, line: str, header: str) -> None:
        path = self._fields.draft.base / line

        def take(instance: Instance) -> None:
            bring_forward(self._page.window())
            self._store(path.name, line, instance)

        def preview() -> None:
            self.previewing.emit()
            self._planner.import_file(str(path), take, self.cancel)

        def read_anew() -> None:
            self._declined_headers.add(header)
            self._examine(line)

        question = (
            f"For lists with the header of {path.name} you have chosen roles, units or a fleet in"
            " the preview, which the Lab's options do not give. How is this one to be read?"
        )
        ways = {"Through the preview": preview, "With the Lab's options": read_anew}
        ask(self._page, question, ways | {"Cancel": self.cancel})

    def _add_open(self) -> None:
        if opened := self._document.opened:
            self._queue(partial(self._store, opened.name, "", opened.scene.instance))

    def _store(self, name: str, in_place_of: str, instance: Instance) -> None:
        def add(project: Path) -> None:
            sources = self._fields.sources
            sources.add([sources.line_for(str(project))], in_place_of)
            self._next()

        store = partial(stored, instance, self._folder(), Path(name).stem)
        self._slot.call(lambda task: store(), add, self._fail)
