"""The planner's dialogs, and what their answers do to the document."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from routelab.app.window.common.action import Action
from routelab.app.window.common.file_dialogs import ask_file
from routelab.app.window.common.site_setting import site_in_use
from routelab.app.window.document.document import Document
from routelab.app.window.document.opening import PASTED, FileWithQuestions, OtherFile
from routelab.app.window.running.control import Control
from routelab.instances.errors import InputError
from routelab.instances.io.tables import Choices, Tables
from routelab.instances.model import Instance, Stop
from routelab.instances.plan import Plan
from routelab.instances.questions import Answer
from routelab.instances.sites.geocoder import remember_geocoder
from routelab.widgets.common.scene import Scene

Taker = Callable[[Instance], None]
_FOR_ADDRESSES = "Choose a map to look the addresses up in"


def _nothing() -> None:
    pass


def has_addresses(scene: Scene, stops: Iterable[Stop] = ()) -> bool:
    """Whether some stops, by default a scene's, got their places from addresses or lack them."""
    return scene.on_earth and any(s.found_as or not s.place for s in stops or scene.instance.stops)


class Planner(QObject):
    """Opens the planner's dialogs. Each works on a copy, and changes the document when it is done.

    A dialog's module is imported on first use, so that the window opens sooner.
    """

    change_wanted = Signal(int)
    """A stop whose fields are to be opened."""

    def __init__(
        self, parent: QWidget, document: Document, control: Control, settings: QSettings
    ) -> None:
        super().__init__(parent)
        self._parent, self._tasks, self._settings = parent, document.tasks, settings
        self._document, self._control = document, control
        self.open_list: Callable[[str, str | None], None] = self._open_list
        """Opens the stop list in a file, or a pasted one, as the document's instance."""
        document.other_file_found.connect(self._take_other)

    def actions(self) -> Iterator[Action]:
        idle = partial(Action, enabled=lambda: self._control.can_begin)
        yield Action("paste", "Paste &stops...", self.paste, "Ctrl+V")
        help = "Drive on real roads, or use your own distances and times"
        yield idle("travel", "&Travel...", self.ask_travel, "Ctrl+D", help)
        help = "Place the stops that have only an address, and check those that were looked up"
        title = "Review a&ddresses..."
        yield Action("addresses", title, self.ask_addresses, help=help, enabled=self._has_addresses)
        help = "Change the vehicles, when they leave, and how evenly they share the work"
        yield idle("plan-settings", "&Vehicles and balance...", self.ask_settings, help=help)
        yield idle("remedies", "&What would serve the unserved stops?", self.ask_remedies)

    def import_file(
        self, path: str, taker: Taker | None = None, cancelled: Callable[[], None] = _nothing
    ) -> None:
        """Preview a stop list. It becomes the open instance, unless there is a `taker`."""
        self.preview(path, taker or partial(self._document.adopt, path), cancelled)

    @property
    def site(self) -> str:
        """The path of the site in use, or ""."""
        return site_in_use(self._settings)

    def recalls_more(self, tables: Tables) -> bool:
        """Whether remembered choices would change these tables' roles or units, or add a table."""
        from routelab.app.window.importing.memory import Memory

        memory = Memory(self._settings)
        answers = memory.answers(tables.stops)
        pairs = ((table, memory.table(table)) for table in tables.by_kind.values())
        differs = any((old.roles, old.units) != (new.roles, new.units) for old, new in pairs)
        return differs or bool(answers and answers.files.keys() - tables.by_kind.keys())

    def ask_questions(self, file: FileWithQuestions, cancelled: Callable[[], None]) -> None:
        """Ask a file's questions and open it with the answers, which may raise further ones."""
        from routelab.app.window.common.question_dialog import QuestionDialog

        def open_again(answers: tuple[Answer, ...]) -> None:
            choices = reduce(Choices.with_answer, answers, file.choices)
            self._document.open(file.source, choices=choices)

        name = Path(file.source).name
        QuestionDialog(self._parent, name, file.questions, open_again, cancelled).open()

    def paste(self, taker: Taker | None = None) -> None:
        """Preview the cells on the clipboard as a stop list."""
        if not (text := QGuiApplication.clipboard().text()).strip():
            cause = "The clipboard has no text. Copy the cells of a table first."
            self._document.failed.emit(cause)
        elif taker:
            self.preview(PASTED, taker, text=text)
        else:
            self.open_list(PASTED, text)

    def ask_travel(self, roads: str | None = None) -> None:
        """Ask where the legs come from, beginning with the map `roads`, or with "" for any map."""

        def take(new: Instance) -> None:
            pairs = zip(old.stops, new.stops, strict=False)
            doubts = any(b.address and not b.place and a.excluded != b.excluded for a, b in pairs)
            self._change(new, plan, self.ask_addresses if doubts else _nothing)

        old, plan = self._document.scene.instance, self._plan()
        self.ask_legs(old, roads, take)

    def ask_addresses(self) -> None:
        plan = self._plan()
        self.review_addresses(
            self._document.scene.instance,
            lambda label, new: self._document.revise(label, new, plan),
        )

    def review_addresses(self, instance: Instance, taker: Callable[[str, Instance], None]) -> None:
        """Let the user place an instance's stops. `taker` gets a label for Undo, and the result."""
        from routelab.app.window.addresses.instance_dialog import InstanceReviewDialog

        dialog = InstanceReviewDialog(self._parent, self._tasks, self._settings, instance)
        dialog.changed.connect(taker)
        dialog.open()

    def ask_map(self, chosen: Callable[[str], None], title: str = _FOR_ADDRESSES) -> None:
        """Ask for a map, and keep it among the recent ones."""
        from routelab.app.window.addresses.source import recent_maps, remember_map

        def take(path: str) -> None:
            remember_map(self._settings, path)
            chosen(path)

        folder = Path(next(iter(recent_maps(self._settings)), "")).parent
        kinds = "Road maps (*.pbf *.osm *.gz *.bz2);;All files (*)"
        ask_file(self._parent, title, folder, kinds, take)

    def _has_addresses(self) -> bool:
        return self._control.can_begin and has_addresses(self._document.scene)

    def ask_settings(self) -> None:
        from routelab.app.window.planning.plan_settings import PlanSettingsDialog

        instance = self._document.scene.instance
        dialog = PlanSettingsDialog(self._parent, self._tasks, instance, self._plan())
        dialog.changed.connect(self._change)
        dialog.open()

    def ask_remedies(self) -> None:
        from routelab.app.window.planning.remedies_dialog import RemediesDialog

        instance = self._document.scene.instance
        dialog = RemediesDialog(self._parent, self._tasks, instance, self._plan() or Plan())
        dialog.change_wanted.connect(self.change_wanted)
        dialog.changed.connect(self._change)
        dialog.open()

    def _take_other(self, other: OtherFile) -> None:
        if other.kind in ("project", "site"):
            return
        if other.kind == "table":
            self.open_list(other.source, None)
        elif self._document.opened is None:
            cause = "open its stops first"
            self._document.failed.emit(str(InputError(cause, Path(other.source))))
        elif other.kind == "plan":
            self._document.open_plan(other.source)
        else:
            self.ask_travel(other.source)

    def _open_list(self, source: str, text: str | None) -> None:
        self.preview(source, partial(self._document.adopt, source), text=text)

    def preview(
        self,
        source: str,
        adopt: Taker,
        cancelled: Callable[[], None] = _nothing,
        without_site: Callable[[], None] = _nothing,
        *,
        text: str | None = None,
        **given: Any,
    ) -> None:
        """Show the import dialog for a file or a pasted `text`. It takes what else is `given`."""
        from routelab.app.window.importing.dialog import ImportDialog

        dialog = ImportDialog(
            self._parent, self._tasks, self._settings, None if text else source, text, **given
        )

        def take(instance: Instance) -> None:
            found_in = dialog.draft.source
            geocoder = found_in.server or (found_in.region.path if found_in.region else None)
            remember_geocoder(instance, geocoder)
            if dialog.matrix_follows or dialog.server:  # without legs it is no instance yet
                self.ask_legs(instance, dialog.server or None, adopt, cancelled)
            else:
                adopt(instance)

        dialog.imported.connect(take)
        dialog.site_declined.connect(without_site)
        dialog.rejected.connect(cancelled)
        dialog.open()

    def ask_legs(
        self,
        instance: Instance,
        roads: str | None,
        taker: Taker,
        cancelled: Callable[[], None] = _nothing,
    ) -> None:
        from routelab.app.window.planning.travel_dialog import TravelDialog

        dialog = TravelDialog(self._parent, self._tasks, self._settings, instance, roads)
        dialog.changed.connect(taker)
        dialog.rejected.connect(cancelled)
        dialog.open()

    def _change(
        self, instance: Instance, plan: Plan | None, then: Callable[[], None] = _nothing
    ) -> None:
        assert self._document.opened is not None
        self._document.adopt(self._document.opened.source, instance, plan, then, new=False)

    def _plan(self) -> Plan | None:
        shown = self._document.shown
        return shown.best.tours.plan() if shown else None
