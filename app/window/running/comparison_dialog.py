"""The least-distance and the least-energy plan side by side, over a plot of the fleet's size."""

import threading
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from routelab.app.window.common.appearance import theme_of
from routelab.app.window.common.tasks import Tasks
from routelab.app.window.common.work_dialog import WorkDialog
from routelab.app.window.running.comparing import AS_IT_IS, ComparedPair, Comparing, Sweep
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import LOAD_OBJECTIVES
from routelab.solvers.running.comparison import Side
from routelab.solvers.running.settings import Settings
from routelab.widgets.charts.fleet_plot import FleetPlot
from routelab.widgets.common.controls import Line, ProgressBar, column, label, row
from routelab.widgets.common.fields import Choice, Number
from routelab.widgets.common.scene import Drawing, Scene
from routelab.widgets.common.text import DASH, count, length, number
from routelab.widgets.common.theme import Theme
from routelab.widgets.common.windows import open_at
from routelab.widgets.map.course import Paths
from routelab.widgets.panels.load_rules import FLEET_RULES
from routelab.widgets.panels.plan_card import PlanCard, link

_STOPS_A_SECOND = 400  # of the time that is offered for each plan


class _Half(PlanCard):
    """One plan: its figures over its map."""

    def __init__(self, name: str, objective: str, theme: Theme) -> None:
        heading = row(label(name.upper(), "heading"), spacing=12)
        super().__init__(theme, heading, (4, 4, 2))
        self.name, self._objective = name, objective
        self.cost, self.distance, self.vehicles = self.tiles
        self.use, self.fault = QPushButton("Use this plan", autoDefault=False), Line("bad")
        self.figures.addWidget(self.use)
        heading.addWidget(self.fault, 1)
        for tile, word in zip(self.tiles, (objective, "distance", "vehicles"), strict=True):
            tile.show_figure(DASH, word)
        self.use.setEnabled(False)

    def show_side(
        self, scene: Scene, side: Side, other: Side, drawing: Drawing, paths: Paths
    ) -> None:
        def name(word: str, value: float, others: float) -> str:
            more = side.complete and other.complete and value > others * 1.0005 > 0
            return f"{word}, {100 * (value / others - 1):.1f} % more" if more else word

        vehicles, distance, cost, unserved = side.totals
        self.cost.show_figure(
            number(cost, 0 if cost >= 1e4 else 2), name(self._objective, cost, other.totals.cost)
        )
        driven = length(distance, scene.instance.units)
        self.distance.show_figure(driven, name("distance", distance, other.totals.distance))
        self.vehicles.show_figure(number(vehicles), "vehicles")
        fault = f"{count(unserved, 'stop')} unserved" if unserved else "A vehicle stays idle"
        self.fault.setText("" if side.complete else fault)
        self.map.set_plan(scene, drawing, complete=True)
        self.map.set_paths(paths)
        self.use.setEnabled(True)


class ComparisonDialog(WorkDialog):
    """Starts solving when it opens. Plans that were found before Cancel stay on show."""

    chosen = Signal(object, str, object)
    """The `Instance` with the fleet of a plan that the user wants, its name and its `Tours`."""

    def __init__(
        self, parent: QWidget, tasks: Tasks, scene: Scene, kernels: threading.Event
    ) -> None:
        super().__init__(parent)
        instance, theme = scene.instance, theme_of(parent)
        objective = instance.objective if instance.objective in LOAD_OBJECTIVES else "energy"
        self.setWindowTitle(f"Least distance against least {objective}")
        self._tasks, self._scene, self._kernels = tasks, scene, kernels
        self.found: dict[int, ComparedPair] = {}
        self._shown = AS_IT_IS
        self.halves = [_Half(f"least {word}", objective, theme) for word in ("distance", objective)]
        self.plot = FleetPlot(theme, objective, bool(instance.units.metres))
        self.rule = Choice(FLEET_RULES[::-1])
        self.low, self.high = (Number(0, MAX_STOPS, whole=True) for _ in range(2))
        seconds = max(0.5, round(len(instance.stops) / _STOPS_A_SECOND))
        self.seconds = Number(0.01, 3600, seconds, whole=False)
        self.by_load = QCheckBox("Line width by load")
        self.own = QPushButton("The fleet as it is", autoDefault=False)
        self.again = QPushButton("Compare again", default=True)
        self.cancel = QPushButton("Cancel", autoDefault=False)
        self.note, self.bar = Line("note"), ProgressBar()
        self._lay_out(theme)
        open_at(self, theme.px(1180), theme.px(720))
        for position, half in enumerate(self.halves):
            half.use.clicked.connect(partial(self._use, position))
            self.by_load.toggled.connect(half.map.set_by_load)
        link(self.halves, same_keys=True)
        self.by_load.setChecked(True)
        self.plot.picked.connect(self._show)
        self.own.clicked.connect(partial(self._show, AS_IT_IS))
        self.again.clicked.connect(self._begin)
        self.cancel.clicked.connect(self._cancel)
        self._begin()

    def _lay_out(self, theme: Theme) -> None:
        self._sweeps = len(self._scene.instance.fleet) == 1
        form = row(spacing=6)
        fields = {"Plot for": self.rule, "from": self.low, "to": self.high}
        for name, field in {**fields, "Seconds for each plan": self.seconds}.items():
            field.setAccessibleName(name)
            field.setFixedWidth(theme.px(92))
            field.setSizePolicy(self.again.sizePolicy())
            if self._sweeps or field is self.seconds:
                follows_range = self._sweeps and field is self.seconds
                form.addWidget(label(f"vehicles. {name}" if follows_range else name))
                form.addWidget(field)
        for end in (self.low, self.high):
            end.setSpecialValueText("auto")
        form.addWidget(self.again)
        form.addStretch()
        foot = row(self.note, self.bar, self.by_load, self.own, self.cancel, spacing=8, grow=(4, 1))
        maps = row(*self.halves, spacing=12)
        self.setLayout(column(form, maps, self.plot, foot, margin=12, spacing=8, grow=(0, 5, 2)))
        self.plot.setMinimumHeight(theme.px(150))
        self.plot.setVisible(self._sweeps)
        self.own.setVisible(self._sweeps)

    def _begin(self) -> None:
        for field in (self.low, self.high, self.seconds):
            field.interpretText()
        low, high = (int(end.value()) or None for end in (self.low, self.high))
        if low and high and low > high:
            self._tell(f"The vehicles run from {low:,} down to {high:,}; swap the two.", "bad")
            return
        self._stop_work()
        self.found, self._shown = {}, AS_IT_IS
        sweep = Sweep(low, high, self.rule.currentData() == "exactly") if self._sweeps else None
        settings = Settings(seconds=self.seconds.value())
        self._task = task = Comparing(self._tasks, self._scene, settings, sweep, self._kernels)
        task.found.connect(self._take)
        task.doing.connect(self._tell_doing)
        task.progressed.connect(self.bar.show_share)
        self._tasks.start(
            task, lambda _: self._end(self._summary()), partial(self._end, role="bad")
        )
        self.bar.setValue(0)
        self._refresh()

    def _take(self, found: ComparedPair) -> None:
        if self.busy and self.sender() is self._task:
            self.found[found.vehicles] = found
            self._show(self._shown)

    def _show(self, vehicles: int) -> None:
        self._shown = vehicles
        if found := self.found.get(vehicles):
            scene = replace(self._scene, instance=found.pair.instance)
            sides = found.pair.shortest, found.pair.lightest
            for k, half in enumerate(self.halves):
                half.show_side(scene, sides[k], sides[1 - k], found.drawings[k], found.paths)
        self._refresh()

    def _refresh(self) -> None:
        pairs = {size: found.pair for size, found in self.found.items() if size != AS_IT_IS}
        self.plot.show_pairs(pairs, self._shown)
        self.own.setEnabled(self._shown != AS_IT_IS)
        self.bar.setVisible(self.busy)
        self.cancel.setText("Cancel" if self.busy else "Close")
        for half in self.halves:
            half.use.setEnabled(self._shown in self.found)

    def _summary(self) -> str:
        if not self._sweeps:
            return "A plot over the number of vehicles needs a fleet of one type."
        short = [k for k, found in self.found.items() if k and not found.pair.lightest.complete]
        lacking = f" No whole plan was found for {', '.join(map(str, short))}." if short else ""
        return f"Click the plot to see the plans for a number of vehicles.{lacking}"

    def _use(self, position: int) -> None:
        found = self.found[self._shown]
        tours = found.drawings[position].tours
        self.chosen.emit(found.pair.instance, self.halves[position].name, tours)
        self.accept()

    def _tell_doing(self, doing: str) -> None:
        if self.busy:
            self._tell(f"{doing}\N{HORIZONTAL ELLIPSIS}")

    def _cancel(self) -> None:
        if self.busy:
            self._stop_work()
            self._end("Cancelled.")
        else:
            self.reject()

    def _end(self, note: str, role: str = "note") -> None:
        self._task = None
        self._tell(note, role)
        self._refresh()
