"""The commands that plan a day again. Their dialogs are imported on first use."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSettings, Signal

from routelab.app.window.common.action import Action
from routelab.app.window.document.document import Document
from routelab.app.window.document.history import State
from routelab.app.window.document.runs import TODAY, PlanWithTotals, RunEntry
from routelab.app.window.editing.editor import Editor
from routelab.app.window.running.control import Control
from routelab.app.window.views.workbench import Workbench
from routelab.instances.errors import InputError
from routelab.instances.replanning.news import Mark
from routelab.widgets.common.scene import Figures
from routelab.widgets.common.text import moment

if TYPE_CHECKING:
    from routelab.app.window.replanning.dialog import Replanned

_MARKS: dict[Mark, str] = {"done": "do&ne", "failed": "&failed", "open": "not &yet served"}


class Replanner(QObject):
    """The plan on the map is taken as the one that the drivers have."""

    print_wanted = Signal(object)
    """The numbers of the routes whose sheets are to be printed."""

    def __init__(
        self,
        document: Document,
        control: Control,
        views: Workbench,
        editor: Editor,
        settings: QSettings,
    ) -> None:
        super().__init__(views)
        self._document, self._control, self._views = document, control, views
        self._editor, self._settings = editor, settings
        self._awaited: RunEntry | None = None
        control.changed.connect(self._follow)

    def actions(self) -> Iterator[Action]:
        help = "Plan the rest of the day again, after a breakdown, a delay or new orders"
        yield Action("replan", "&Replan from now...", self.ask, "F4", help, self._figures)
        for mark, words in _MARKS.items():
            yield Action(
                f"mark-{mark}",
                f"Mark as {words}...",
                partial(self.ask, mark),
                enabled=lambda: self._figures() and self._editor.chosen,
            )
        yield Action(
            "driver-changes",
            "What changed for the dri&vers...",
            self.show_changes,
            "Shift+F4",
            enabled=lambda: (
                self._figures() and (opened := self._document.opened) and opened.earlier
            ),
        )

    def add_orders(self, path: str) -> None:
        """Ask what has happened, with the orders of a file entered."""
        if self._figures():
            self.ask(orders=path)
        else:
            self._document.failed.emit("Stop the search first, and then drop the orders again.")

    def ask(self, mark: Mark | None = None, orders: str = "") -> None:
        """Ask what has happened, with any `mark` on the chosen stops and any file of `orders`."""
        from routelab.app.window.replanning.dialog import ReplanDialog

        document, figures = self._document, self._figures()
        if not (figures and document.opened):
            return
        marks = dict.fromkeys(self._editor.chosen, mark) if mark else {}
        try:
            dialog = ReplanDialog(
                self._views, document.tasks, self._settings, document.opened, figures, marks
            )
        except InputError as error:
            document.failed.emit(f"Cannot replan: {error}.")
        else:
            dialog.replanned.connect(self._take)
            dialog.open()
            if orders:
                dialog.orders.read(orders)

    def show_changes(self) -> None:
        """Compare the shown run's best plan with the one before the last replanning."""
        from routelab.app.window.replanning.changes_dialog import ChangesDialog

        document = self._document
        document.rewind(None)
        document.show_best(True)  # which is what Print takes
        if document.opened and (earlier := document.opened.earlier) and document.drawing:
            day = document.scene.instance
            dialog = ChangesDialog(self._views, document.tasks, earlier, day, document.drawing)
            dialog.print_wanted.connect(self.print_wanted)
            dialog.open()

    def _figures(self) -> Figures | None:
        """Return those of the plan on the map, if it has routes and nothing is changing it."""
        document, figures = self._document, self._document.figures
        if not (self._editor.at_rest and figures and len(document.tours)):
            return None
        return figures if figures.drawing is document.drawing else None

    def _take(self, new: "Replanned") -> None:
        document, control, scene = self._document, self._control, new.opened.scene
        time = moment(scene.instance.now or 0.0, scene.instance.units)
        number = document.shown.trace.number if document.shown else 1
        number = max(number, TODAY + 1)  # once under way, they are today's routes no longer
        about = (f"The plan that the drivers had until {time}",)
        earlier = RunEntry.new(scene, number, f"before {time}", about, new.earlier)
        earlier.trace.overlaid = False

        def search() -> None:
            start = replace(earlier, best=PlanWithTotals.of(scene.instance, new.held))
            control.begin(self._views.method.settings(), start)
            assert control.entry is not None
            control.entry.trace.name, self._awaited = f"replanned at {time}", control.entry
            control.resume()

        document.advance(f"replan at {time}", State(new.opened, (earlier,), earlier), search)

    def _follow(self) -> None:
        """Show the changes when the search has ended, by itself or by Stop."""
        if self._awaited and self._control.state == "idle":
            awaited, self._awaited = self._awaited, None
            if awaited is self._control.entry and awaited is self._document.shown:
                self.show_changes()
