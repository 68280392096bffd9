"""The views in their places, and the wires from the document to each of them."""

from collections.abc import Mapping

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QWidget

from routelab.app.window.backdrops import Backdrops
from routelab.app.window.control import Control
from routelab.app.window.document import Document
from routelab.app.window.streets import PathFinder
from routelab.app.window.tasks import Task, Tasks
from routelab.app.window.tiles import TileLayer
from routelab.app.window.tiles_dialog import TileDialog
from routelab.instances import remedies
from routelab.instances.model import Instance
from routelab.solvers.scenarios import TITLES
from routelab.widgets.controls import Banner, column, label, row
from routelab.widgets.convergence import Convergence
from routelab.widgets.inner_state import InnerState
from routelab.widgets.load_rules import Chosen
from routelab.widgets.map_layer import NO_LAYER, Layer
from routelab.widgets.map_view import MapView
from routelab.widgets.method_panel import MethodPanel
from routelab.widgets.plan_panel import PlanPanel
from routelab.widgets.run_list import RunList
from routelab.widgets.scene import Selection
from routelab.widgets.schedule import Schedule
from routelab.widgets.stop_table import StopTable
from routelab.widgets.text import count
from routelab.widgets.theme import Theme
from routelab.widgets.timeline import Timeline

_PLOT_MS = 160
_SLOW_PAINT = 0.02  # seconds
_SIDES = (292, 312)


class Workbench(QSplitter):
    """The map follows every snapshot, the plot six a second, and the tables each evaluation.

    The choice of tiles is remembered in `settings`.
    """

    remedies_wanted = Signal()
    """The user asks what would serve the stops that are left out. There may be no plan yet."""

    def __init__(
        self, document: Document, control: Control, settings: QSettings | None = None
    ) -> None:
        super().__init__(handleWidth=1, childrenCollapsible=False)
        self._document, self._control = document, control
        self.method, self.runs, self.plan = MethodPanel(), RunList(), PlanPanel()
        self.banner, self.map, self.inner_state = Banner(), MapView(), InnerState()
        self.convergence, self.schedule, self.stops = Convergence(), Schedule(), StopTable()
        tasks = document.parent()
        assert isinstance(tasks, Tasks)
        self._tasks = tasks
        self._diagnosis: Task | None = None
        self.finder, self._backdrops = PathFinder(tasks), Backdrops(tasks, self.map)
        self.tiles = TileLayer(tasks, self.map, settings)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.convergence, "Convergence")
        self.tabs.addTab(self.schedule, "Schedule")
        self.tabs.addTab(self.stops, "Stops")
        runs, top = QWidget(), QWidget()
        heading = label("RUNS", "heading")
        heading.setContentsMargins(6, 4, 0, 0)
        runs.setLayout(column(heading, self.runs, margin=6, spacing=4))
        layout = column(self.banner)
        self._beside_map = row(self.map)
        self._around_map = column(self._beside_map)
        layout.addLayout(self._around_map, 1)
        self.timeline = Timeline()
        layout.addWidget(self.timeline)
        top.setLayout(layout)
        self._left, self._under = QStackedWidget(), QStackedWidget()
        self._left.addWidget(_stack(self.method, runs, 540, 130))
        self._under.addWidget(self.tabs)
        self.addWidget(self._left)
        self.addWidget(_stack(top, self._under, 440, 230))
        right, layout = QWidget(), column(self.plan, self.inner_state)
        layout.setStretch(0, 1)
        right.setLayout(layout)
        self.panels = QTabWidget(usesScrollButtons=False)
        self.panels.setObjectName("panels")
        self.panels.addTab(right, "Plan")
        for title in TITLES.values():
            self.panels.addTab(QStackedWidget(), title)
        self.addWidget(self.panels)
        self._lent = False
        self._tool_hint = ""
        self._layers: dict[str, Layer] = {}
        self._layer = NO_LAYER
        self._barred: Mapping[int, str] = {}
        self.setStretchFactor(1, 1)
        self._scale = 0.0
        self._plot_due = QTimer(self, singleShot=True, interval=_PLOT_MS)
        self._connect()

    def set_theme(self, theme: Theme) -> None:
        views = (self.method, self.runs, self.plan, self.banner, self.map)
        for view in (*views, self.convergence, self.schedule, self.stops):
            view.set_theme(theme)
        if theme.scale != self._scale:
            self._scale = theme.scale
            left, right = (theme.px(side / theme.scale**0.25) for side in _SIDES)
            self.method.setMinimumWidth(left * 7 // 8)
            self.plan.setMinimumWidth(right * 3 // 4)
            self.setSizes([left, max(1, self.width() - left - right - 2), right])

    def lend(self, parts: tuple[QWidget, QWidget, Mapping[str, QWidget]] | None) -> None:
        """Leave the map to a scenario and show its form, panel and tabs, or take all back."""
        self._lent, page = parts is not None, self.panels.currentWidget()
        self.map.showing.hide()
        if parts is None:
            self.map.set_layer(self._layer)
            self.map.set_tool("")
            self._show_map()
        elif isinstance(page, QStackedWidget) and not page.count():
            form, side, views = parts
            tabs = QTabWidget()
            for title, view in views.items():
                tabs.addTab(view, title)
            page.addWidget(side)
            self._left.addWidget(form)
            self._under.addWidget(tabs)
        shown = self._left.indexOf(parts[0]) if parts else 0
        self._left.setCurrentIndex(shown)
        self._under.setCurrentIndex(shown)

    def set_layer(self, name: str, layer: Layer | None) -> None:
        """Draw something more on the plan's map, or take it off. A new instance clears all."""
        others = {key: each for key, each in self._layers.items() if key != name}
        self._layers = others if layer is None else self._layers | {name: layer}
        self._layer = Layer.joined(list(self._layers.values()))
        if not self._lent:
            self.map.set_layer(self._layer)
        self._show_hint()

    def add_to_map(self, beside: QWidget, under: QWidget) -> None:
        """Put one view to the right of the map, and another under both."""
        self._beside_map.addWidget(beside)
        self._around_map.addWidget(under)

    def set_tool_hint(self, hint: str) -> None:
        """Say at the foot of the map what the mouse does, in place of the usual hints."""
        self._tool_hint = hint
        self._show_hint()

    def show_tab(self, position: int) -> None:
        """Turn to one of the views under the map."""
        if isinstance(tabs := self._under.currentWidget(), QTabWidget):
            tabs.setCurrentIndex(position)

    def show_tiles(self, on: bool) -> None:
        """Turn the background of tiles on or off. `tiles.on` says which it is."""
        self.tiles.show(on)
        if on and self.map.picture and not self.map.picture.scene.on_earth:
            self.banner.tell("Tiles appear under stops that have a latitude and longitude.", "news")

    def ask_tile_url(self) -> None:
        """Ask for the tile server's address and credit."""
        dialog = TileDialog(self, self.tiles.source)
        dialog.chosen.connect(self.tiles.choose)
        dialog.open()

    def _connect(self) -> None:
        document, control = self._document, self._control
        document.replaced.connect(self._show_instance)
        document.rules_changed.connect(self._show_rules)
        document.runs_changed.connect(self._show_runs)
        document.plan_changed.connect(self._show_plan)
        document.figures_changed.connect(self._show_figures)
        document.selection_changed.connect(self._show_selection)
        document.busy_changed.connect(self._show_state)
        control.changed.connect(self._show_state)
        control.advanced.connect(self._plot_soon)
        self._plot_due.timeout.connect(self._show_runs)
        for view in (self.plan, self.schedule.chart, self.stops):
            view.picked.connect(document.select)
        self.map.picked.connect(self._pick)
        self.runs.picked.connect(document.show_run)
        self.runs.ticked.connect(document.overlay_run)
        self.map.showing.chosen.connect(self._choose_plan)
        self.map.painted.connect(self._pace)
        self.method.rules_chosen.connect(document.set_rules)
        self.method.split_chosen.connect(document.set_split)
        self.method.load_rules.chosen.connect(self._choose_load_rules)
        self.method.parameter_changed.connect(control.change)
        self.plan.left_out.help.clicked.connect(self.remedies_wanted)
        self.finder.changed.connect(self._show_paths)
        for part in (self.finder, self._backdrops, self.tiles):
            part.failed.connect(self.banner.tell)

    def _pick(self, selection: Selection) -> None:
        if not self._lent:
            self._document.select(selection)

    def _choose_load_rules(self, chosen: Chosen) -> None:
        self._document.change_rules(chosen.apply)

    def _choose_plan(self, word: str) -> None:
        self._document.show_best(word == "Best")

    def _pace(self) -> None:
        """Let a map that is slow to paint take no more than a third of the window's time."""
        seconds = self.map.paint_seconds
        self._control.frame_rest = 3 * seconds if seconds > _SLOW_PAINT else 0.0

    def _show_instance(self) -> None:
        for name in list(self._layers):
            self.set_layer(name, None)
        if opened := self._document.opened:
            self.stops.set_scene(opened.scene)
            self.plan.set_scene(opened.scene)
            self._show_rules()

    def _show_rules(self) -> None:
        if opened := self._document.opened:
            self.method.set_instance(opened.scene.instance, opened.refusals, opened.constructor)
            self._diagnose()

    def _diagnose(self) -> None:
        """Look for the stops that no plan can serve."""
        if self._diagnosis:
            self._diagnosis.cancel()
        instance = self._document.scene.instance
        self._barred = {}
        self.stops.set_barred({})
        self._diagnosis = self._tasks.call(
            lambda task: _barred(instance), self._show_barred, self.banner.tell
        )

    def _show_barred(self, barred: Mapping[int, str]) -> None:
        self._diagnosis, self._barred = None, barred
        for view in (self.plan, self.stops):
            view.set_barred(barred)
        self._show_map()

    def _show_map(self) -> None:
        """Bring the map up to date, unless a scenario has it. What is the same costs nothing."""
        document, live = self._document, self._control.state == "running"
        if self._lent:
            return
        if document.drawing is None:
            self.map.clear()
        else:
            self.map.set_plan(document.scene, document.drawing, complete=document.complete)
            self.map.set_barred(self._barred)
            self.map.set_figures(document.figures)
            self.map.set_selection(document.selection)
            self.finder.follow(document.scene, document.drawing.tours, live=live)
            self.map.showing.setVisible(document.plan is not None)
        self.map.set_live(live)
        self._show_hint()

    def _show_paths(self) -> None:
        self.map.set_paths(self.finder.paths)
        self._show_hint()

    def _show_state(self) -> None:
        document = self._document
        self.method.set_phase(self._control.phase)
        self.plan.left_out.help.setEnabled(self._control.state == "idle" and not document.busy)
        if document.opened and not document.busy:
            self.method.show_rules(document.scene.instance)
        self._show_map()

    def _show_hint(self) -> None:
        document, hints = self._document, []
        if self._lent:
            return
        if document.opened is None:
            hints.append(document.busy or "Open an instance, or drop a file here.")
        elif document.scene.derived:
            hints.append("This file has no coordinates: the layout comes from its distances.")
        if document.opened and document.shown is None and "game" not in self._layers:
            hints.append("Press Run to solve, or drop another file here.")
        if self.finder.awaited:
            hints.append(f"Finding the streets of {count(self.finder.awaited, 'leg')}.")
        self.map.set_hint(self._tool_hint or " ".join(hints))

    def _show_plan(self) -> None:
        document = self._document
        if document.drawing is None:
            return
        scene, plan, word = (
            document.scene,
            document.plan,
            ("Current", "Best")[document.showing_best],
        )
        self._show_map()
        self.map.showing.buttons[word].setChecked(True)
        heading = f"{word} plan of run {document.shown.trace.number}" if document.shown else "Plan"
        if document.shown and document.shown.past:
            heading += f" at {document.shown.past.frame.seconds:.2f} s"
        self.method.load_rules.vehicles_in_use = max(1, plan.totals.vehicles if plan else 0)
        there = plan and (document.complete or len(plan.tours))
        latest = document.shown if document.shown and not document.shown.past else None
        self.plan.set_proof(scene, latest.proof(scene.instance) if latest else None)
        self.plan.set_totals(
            scene, heading, plan.totals if plan and there else None, document.complete
        )

    def _show_figures(self) -> None:
        figures = self._document.figures
        self.plan.set_figures(figures, complete=self._document.complete)
        for view in (self.schedule.chart, self.stops):
            view.set_figures(figures)
        self._show_map()

    def _show_selection(self) -> None:
        for view in (self.plan, self.schedule.chart, self.stops):
            view.set_selection(self._document.selection)
        self._show_map()

    def _plot_soon(self) -> None:
        if not self._plot_due.isActive():
            self._plot_due.start()

    def _show_runs(self) -> None:
        document = self._document
        traces = [entry.trace for entry in document.runs]
        shown = document.shown.trace if document.shown else None
        self.runs.show_runs(document.scene, traces, shown)
        self.convergence.show_runs(document.scene, traces, shown)
        snapshot = document.shown.snapshot if document.shown else None
        past = document.shown.past if document.shown else None
        moment = past.frame if past else snapshot
        self.inner_state.show_state(moment.state if moment else {})
        self._show_hint()


def _barred(instance: Instance) -> dict[int, str]:
    return {left.stop: left.reason for left in remedies.impossible(instance)}


def _stack(upper: QWidget, lower: QWidget, *heights: int) -> QSplitter:
    splitter = QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
    for position, widget in enumerate((upper, lower)):
        splitter.addWidget(widget)
        splitter.setStretchFactor(position, 1)
    splitter.setSizes(list(heights))
    return splitter
