"""The stops in hand, and the commands that move them within the plan."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from routelab.app.window.document.runs import RunEntry, Summed
from routelab.app.window.editing.changes import Changes
from routelab.app.window.editing.gestures import Gestures
from routelab.app.window.editing.marks import broken_layer, group_layer
from routelab.app.window.editing.preview import called
from routelab.instances.editing.mending import mended
from routelab.instances.editing.moves import Target, moved
from routelab.instances.plan import Plan, Tours
from routelab.widgets.common.scene import NO_TOURS, Selection, same_tours
from routelab.widgets.common.text import count

if TYPE_CHECKING:
    from routelab.app.window.shell.main_window import MainWindow


class Editor(QObject):
    """`group` has the stops chosen together. Any other selection ends it."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document, self._views = window, window.document, window.views
        self.group: list[int] = []
        self._lassoing = False
        self.changes: Changes = Changes(window)
        self.gestures = Gestures(window, self)
        self._views.map.lassoed.connect(self._take_loop)
        self._document.selection_changed.connect(self._end_group)
        for signal in (self._document.figures_changed, window.control.changed):
            signal.connect(self._mark_broken)
        self._document.plan_changed.connect(self._unmark_stale)
        window.control.changed.connect(self._end_group)

    @property
    def at_rest(self) -> bool:
        """Whether the plan's map is shown, and nothing else is changing the document."""
        window, document = self._window, self._document
        idle = window.control.state == "idle" and not document.busy and not window.recipes.busy
        return idle and document.opened is not None and not window.panels.desk

    @property
    def chosen(self) -> list[int]:
        """The group, or else the selected stop."""
        stop = self._document.selection.stop
        return self.group or ([] if stop is None else [stop])

    @property
    def plan(self) -> Plan:
        """The plan on the map, which may be empty."""
        return self._document.plan.tours.plan() if self._document.plan else Plan()

    def with_group(self, stop: int) -> list[int]:
        """Return the stops that go along when one is picked up."""
        return self.group if stop in self.group else [stop]

    def choose(self, stops: Iterable[int]) -> None:
        """Make some stops the group. Unlike a selection, a group dims no route."""
        group = sorted(stops)
        self._document.select(Selection())
        self._show_group(group)

    def toggle(self, stop: int) -> None:
        self.choose(set(self.chosen) ^ {stop})

    def lasso(self) -> None:
        """Let the next drag on the map draw a loop around a group."""
        if not self._views.map.tool:
            self._lassoing = True
            self._views.map.set_tool("lasso")

    def let_go(self) -> None:
        """Select nothing, and put the lasso or the placing of stops away."""
        self.changes.set_placing(False)
        self._document.select(Selection())

    def move(self, target: Target, stops: list[int] | None = None) -> None:
        """Move some stops, or else the chosen ones, within the plan. A large group takes long."""
        document, held = self._document, stops or self.chosen
        instance = document.scene.instance
        run, name = document.shown, called(instance, held)
        before = document.plan.tours if document.plan else NO_TOURS

        def take(tours: Tours) -> None:
            if document.shown is run:
                document.edit_plan(f"move {name}", tours)

        document.await_work(
            f"Moving {name}", lambda: Tours.of(moved(instance, before.plan(), held, target)), take
        )

    def with_start(self, origin: RunEntry | None, begin: Callable[[RunEntry], None]) -> None:
        """Hand on a run to continue from, with its best plan mended if it breaks rules."""
        document, figures = self._document, self._document.figures
        assert origin is not None
        scene, tours = document.scene, origin.best.tours

        def take(result: tuple[Plan, list[int]]) -> None:
            plan, taken = result
            begin(replace(origin, best=Summed.of(scene.instance, Tours.of(plan))))
            if taken:
                self._views.banner.tell(
                    f"The plan of run {origin.trace.number} breaks rules, so the search starts "
                    f"from a copy in which {called(scene.instance, taken)} had to move.",
                    "news",
                )

        known = figures and figures.scene is scene and same_tours(figures.drawing.tours, tours)
        if known and figures and figures.evaluation.feasible:
            begin(origin)
        else:
            document.await_work(
                "Mending the plan", lambda: mended(scene.instance, tours.plan()), take
            )

    def _take_loop(self, stops: list[int]) -> None:
        if self._lassoing and self.at_rest:
            self.choose(stops)
            self._window.status.tell(f"{count(len(stops), 'stop')} chosen")

    def _end_group(self) -> None:
        if self._lassoing and not self._window.panels.desk:
            self._views.map.set_tool("")
        self._lassoing = False
        self._show_group([])

    def _show_group(self, group: list[int]) -> None:
        if group != self.group:
            self.group = group
            self._views.set_layer("group", group_layer(self._document.scene, group))
            self._views.stops.mark(group)
        self._window.bars.refresh()

    def _mark_broken(self) -> None:
        document, figures = self._document, self._document.figures
        idle = self._window.control.state == "idle"
        shown = figures if idle and figures and figures.drawing is document.drawing else None
        self._views.set_layer("broken", broken_layer(shown) if shown else None)
        if shown and (run := document.shown) and run.best.tours is shown.drawing.tours:
            broken = len(shown.evaluation.violations)
            if broken != run.trace.broken:
                run.trace.broken = broken
                document.runs_changed.emit()

    def _unmark_stale(self) -> None:
        if self._window.control.state == "idle":
            self._mark_broken()
