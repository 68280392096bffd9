"""The tables and the answers as they stand, and the threads that read and build them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QSettings, Signal

from routelab.app.window.addresses.cases import Picks
from routelab.app.window.addresses.source import Region, Source
from routelab.app.window.common.tasks import Tasks, TaskSlot
from routelab.app.window.importing.memory import Answers, Memory
from routelab.app.window.importing.preview import Locating, Preview, make_preview
from routelab.instances.io import tables
from routelab.instances.io.tables import Choices, Kind, Outcome, Table, Tables
from routelab.instances.questions import Answer
from routelab.instances.sites.site import Site
from routelab.instances.streets import Watch

T = TypeVar("T")
SIDE_TABLES: tuple[Kind, ...] = ("depots", "fleet")
_SAMPLE = 60  # places or addresses, which tell whether a map is that of a list


class Draft(QObject):
    """Rebuilds the preview after changes. Those made during a build all go into the next.

    `failure` says why there is no preview. `picks` are the places chosen in the review. At a
    `site`, nothing is recalled from other lists or remembered for them.
    """

    changed = Signal()
    replaced = Signal()
    """The answers have changed other than by typing, so the fields must be filled again."""
    attached = Signal(str)
    """The kind of a table that the user has just opened."""
    failed = Signal(str)
    """Why a further file or sheet could not be read. The draft stays as it was."""

    def __init__(
        self,
        parent: QObject,
        tasks: Tasks,
        settings: QSettings,
        site: Site | None = None,
        fleet: str = "",
    ) -> None:
        super().__init__(parent)
        self.site, self._given_fleet = site, fleet
        self.tables: dict[Kind, Table] = {}
        self.sheets: tuple[str, ...] = ()
        self.encoding = ""
        self.answers = Answers.at(site) if site else Answers()
        self.preview: Preview | None = None
        self.failure = ""
        self.recalled = False
        self._memory = Memory(settings)
        self._read: Callable[[Choices], Tables] | None = None
        self._slots = {job: TaskSlot(tasks) for job in ("build", "stops", *SIDE_TABLES)}
        self._sheet = ""
        self._stale = False
        self.picks: Picks = {}
        self.source = Source(self, tasks, settings)
        self._tried: set[object] = set()
        self.source.changed.connect(self._take_source)
        self.source.failed.connect(self.failed)
        self.source.rested.connect(self.changed)

    @property
    def on_map(self) -> bool:
        """Whether the instance is to be put on the map's roads."""
        on_earth = self.preview is None or self.preview.outcome.geographic
        return bool(self.source.region) and on_earth and not self.answers.matrix_follows

    @property
    def busy(self) -> bool:
        """Whether the preview is still being brought up to date."""
        return self.source.busy or self._reading

    @property
    def _reading(self) -> bool:
        return any(slot.busy for slot in self._slots.values())

    def open(self, read: Callable[[Choices], Tables]) -> None:
        """Begin with the tables that a function reads."""
        self._read = read
        self.reread("", self.site.reading.encoding if self.site else "")

    def reread(self, sheet: str, encoding: str) -> None:
        """Read the stop list again, from another sheet or in another code page."""
        if read := self._read:
            self._sheet, self.encoding = sheet, encoding
            choices = self.answers.applied_to(Choices(sheet=sheet, encoding=encoding))
            self._start("stops", lambda _: read(choices), self._take_tables)

    def attach(self, kind: Kind, path: str) -> None:
        """Take the depots or the fleet from a file, in place of what was typed."""
        self._fetch(kind, str(Path(path).absolute()), chosen_now=True)

    def detach(self, kind: Kind) -> None:
        """Do without the table of depots or that of the fleet."""
        del self.tables[kind]
        self.answer(files={k: path for k, path in self.answers.files.items() if k != kind})

    def change(self, *changed: Table) -> None:
        """Replace tables by edited ones."""
        self.tables.update({table.kind: table for table in changed})
        self._rebuild()

    def answer(self, **changes: Any) -> None:
        """Replace some of the answers."""
        self.answers = replace(self.answers, **changes)
        self._rebuild()

    def pick(self, picks: Picks) -> None:
        """Replace the places that were chosen for addresses."""
        self.picks = dict(picks)
        self._rebuild()

    def settle(self, answer: Answer) -> None:
        """Apply a question's answer, in the list or field for that choice if there is one."""
        chosen = Choices().with_answer(answer)
        if chosen.columns or chosen.units:
            self.change(*Tables.of(self.tables).with_choices(chosen).by_kind.values())
        elif chosen.sheet:
            self.reread(chosen.sheet, self.encoding)
        elif chosen.swap or chosen.depot:
            self.answer(
                swap=chosen.swap or self.answers.swap, depot=chosen.depot or self.answers.depot
            )
            self.replaced.emit()
        else:
            self._resettle((*self.answers.settled, answer))

    def ask_again(self) -> None:
        """Take back the answers that no list or field shows."""
        self._resettle(())

    def _resettle(self, settled: tuple[Answer, ...]) -> None:
        changed = {*settled} ^ {*self.answers.settled}
        self.answer(settled=settled)
        if any(its.value.partition("=")[0].endswith(("header", "site-sheets")) for its in changed):
            self.reread(self._sheet, self.encoding)

    def remember(self) -> None:
        """Keep the choices for the next file with this header."""
        if self.site:
            return
        for table in self.tables.values():
            self._memory.keep_table(table)
        self._memory.keep_answers(self.tables["stops"], self.answers)

    def forget(self) -> None:
        """Drop what was remembered, and begin again."""
        for table in self.tables.values():
            self._memory.forget(table)
        self.answers = Answers()
        self.reread(self.tables["stops"].sheet.name, self.encoding)

    def close(self) -> None:
        """Cancel all work in progress, and start no more."""
        self._cancel()
        self.source.close()
        self.blockSignals(True)
        self.tables = {}

    def _cancel(self) -> None:
        for slot in self._slots.values():
            slot.cancel()

    def _take_tables(self, read: Tables) -> None:
        self._cancel()
        self.sheets, self.preview = read.sheets, None
        stored = None if self.site else self._memory.answers(read.stops)
        if stored:
            self.answers = replace(stored, settled=self.answers.settled)
        self.recalled = stored not in (None, Answers())
        self.tables = {t.kind: self._recall(t) for t in read.by_kind.values()}
        files, self.answers = self.answers.files, replace(self.answers, files={})
        for kind in SIDE_TABLES:
            if kind == "fleet" and self._given_fleet:
                self._fetch(kind, self._given_fleet, chosen_now=False)
            elif kind in files and kind not in self.tables:
                self._fetch(kind, files[kind], chosen_now=False)
        self.replaced.emit()

    def _fetch(self, kind: Kind, path: str, *, chosen_now: bool) -> None:
        def take(table: Table) -> None:
            self.tables[kind] = self._recall(table)
            self.answers = replace(self.answers, files={**self.answers.files, kind: path})
            if chosen_now:
                typed: Any = (
                    {"depot": ""}
                    if kind == "depots"
                    else {"capacity": {}, "vehicles": None, "trips": None}
                )
                self.answers = replace(self.answers, **typed)
                self.replaced.emit()
                self.attached.emit(kind)

        choices = self.answers.applied_to(Choices())
        self._start(kind, lambda _: tables.open_table(path, kind, choices), take)

    def _recall(self, guessed: Table) -> Table:
        table = guessed if self.site else self._memory.table(guessed)
        self.recalled |= table.remembered() != guessed.remembered()
        return table

    def _take_source(self) -> None:
        self._slots["build"].cancel()  # it may be waiting for a server
        self.answer(without_map=not self.source.region and not self.source.server)

    def _try_last_map(self, outcome: Outcome) -> None:
        """Try it once for each way of reading the list's places."""
        source, answers = self.source, self.answers
        reading = answers.swap, bool(outcome.markers), bool(outcome.lookups)
        unwanted = source.busy or source.finder or answers.without_map or answers.matrix_follows
        unwanted = unwanted or bool(self.site)
        if outcome.geographic and any(reading[1:]) and not unwanted and reading not in self._tried:
            self._tried.add(reading)
            source.try_last(partial(_covers, outcome))

    def _rebuild(self) -> None:
        self._stale = True
        self._go_on()

    def _go_on(self) -> None:
        if self._stale and self.tables and not self._reading:
            self._stale, given, answers = False, Tables.of(self.tables), self.answers
            loads = self.preview.outcome.loads if self.preview else tuple(answers.capacity)
            on_map = bool(self.source.region) and not answers.matrix_follows
            locating = Locating(self.source.finder, self.picks, on_map)
            work = partial(make_preview, given, answers, loads, locating)
            self._start("build", work, self._take_preview)
        else:
            self.source.rest()

    def _take_preview(self, preview: Preview) -> None:
        self.preview, self.failure = preview, ""
        if not self._stale:
            self.tables = preview.tables.by_kind
            self._try_last_map(preview.outcome)

    def _start(self, job: str, work: Callable[[Watch], T], take: Callable[[T], None]) -> None:
        def done(result: T) -> None:
            self._stale |= job != "build"
            take(result)
            self._go_on()

        def failed(message: str) -> None:
            if job == "build" or not self.tables:
                self.preview, self.failure = None, message
            else:
                self.failed.emit(message)
            self._go_on()

        self._slots[job].call(lambda task: work(task.watch), done, failed, self.source.report)
        self.changed.emit()


def _covers(outcome: Outcome, region: Region, watch: Watch) -> bool:
    """Whether most of a list's coordinates are on a map, or else a third of its addresses."""
    given = [its.place for its in outcome.markers if its.row]
    if held := list(map(region.holds, given[:: len(given) // _SAMPLE + 1])):
        return 2 * sum(held) > len(held)
    asked = [its.address for its in outcome.lookups[:: len(outcome.lookups) // _SAMPLE + 1]]
    found = sum(bool(match.certain) for match in tables.Remembering(region.path).find(asked, watch))
    return 3 * found >= max(len(asked), 1)
