"""The least-distance and the least-energy plan side by side, over a plot of the fleet's size."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from routelab.app.window.common.kernels import Kernels
from routelab.app.window.document.document import Document
from routelab.app.window.review.energy_sweep import AS_IT_IS, ComparedPair, EnergySweep, Sweep
from routelab.app.window.review.side_maps import SideMaps
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import LOAD_OBJECTIVES
from routelab.solvers.running.comparison import Side
from routelab.solvers.running.settings import Settings
from routelab.widgets.charts.fleet_plot import FleetPlot
from routelab.widgets.common.controls import Line, button, column, label, row
from routelab.widgets.common.fields import Choice, Number
from routelab.widgets.common.scene import Scene
from routelab.widgets.common.text import DASH, count, length, number
from routelab.widgets.common.theme import Theme
from routelab.widgets.panels.load_rules import FLEET_RULES
from routelab.widgets.panels.plan_card import PlanCard

_STOPS_A_SECOND = 400  # of the time that is offered for each plan


class _Half(PlanCard):
    """One plan: its figures over its map."""

    def __init__(self, name: str, objective: str) -> None:
        heading = row(label(name.upper(), "heading"), spacing=12)
        super().__init__(heading, (4, 4, 2))
        self.name, self._objective = name, objective
        self.cost, self.distance, self.vehicles = self.readouts
        self.use, self.fault = button("Use this plan"), Line("bad")
        self.figures.addWidget(self.use)
        heading.addWidget(self.fault, 1)
        for readout, word in zip(self.readouts, (objective, "distance", "vehicles"), strict=True):
            readout.show_figure(DASH, word)

    def show_side(self, scene: Scene, side: Side, other: Side) -> None:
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


class EnergyDialog(SideMaps):
    """Starts solving when it opens. Plans that were found before Cancel stay on show."""

    def __init__(self, parent: QWidget, document: Document, kernels: Kernels) -> None:
        instance = document.scene.instance
        objective = instance.objective if instance.objective in LOAD_OBJECTIVES else "energy"
        halves = [_Half(f"least {word}", objective) for word in ("distance", objective)]
        title = f"Least distance against least {objective}"
        super().__init__(parent, document, title, halves, same_keys=True)
        self.halves, self._kernels, self._shown = halves, kernels, AS_IT_IS
        self.found: dict[int, ComparedPair] = {}
        self.plot = FleetPlot(self.theme, objective, bool(instance.units.metres))
        self.rule = Choice(FLEET_RULES[::-1])
        self.low, self.high = (Number(0, MAX_STOPS, whole=True) for _ in range(2))
        seconds = max(0.5, round(len(instance.stops) / _STOPS_A_SECOND))
        self.seconds = Number(0.01, 3600, seconds, whole=False)
        self.by_load = QCheckBox("Line width by load")
        self.own = button("The fleet as it is", partial(self._show, AS_IT_IS))
        self.again = button("Compare again", self._begin, default=True)
        self._lay_out(self.theme)
        for position, half in enumerate(self.halves):
            half.use.clicked.connect(partial(self._use, position))
            self.by_load.toggled.connect(half.map.set_by_load)
        self.by_load.setChecked(True)
        self.plot.picked.connect(self._show)
        self._begin()

    def cancel_note(self) -> str:
        return "Cancelled."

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
        layout = column(form, maps, self.plot, foot, margin=12, spacing=8, grow=(0, 5, 2))
        self.set_content(layout, 1180, 720)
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
        self.found, self._shown = {}, AS_IT_IS
        sweep = Sweep(low, high, self.rule.currentData() == "exactly") if self._sweeps else None
        settings = Settings(seconds=self.seconds.value())
        task = EnergySweep(self._kernels, self._scene, settings, sweep)
        task.found.connect(self._take)
        task.progressed.connect(self._progress)
        self._slot.start(task, lambda _: self._end(self._summary()), self._fail)
        self.bar.setValue(0)
        self._refresh()

    def _take(self, found: ComparedPair) -> None:
        if self.sender() is self._slot.task:
            self.found[found.vehicles] = found
            self._show(self._shown)

    def _show(self, vehicles: int) -> None:
        self._shown = vehicles
        if found := self.found.get(vehicles):
            scene = replace(self._scene, instance=found.pair.instance)
            sides = found.pair.shortest, found.pair.lightest
            for k, half in enumerate(self.halves):
                half.show_side(scene, sides[k], sides[1 - k])
                self._draw(half, found.drawings[k], scene=scene)
        self._refresh()

    def _refresh(self) -> None:
        pairs = {size: found.pair for size, found in self.found.items() if size != AS_IT_IS}
        self.plot.show_pairs(pairs, self._shown)
        self.own.setEnabled(self._shown != AS_IT_IS)
        super()._refresh()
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
        name, tours = self.halves[position].name, found.drawings[position].tours
        add = partial(self._document.add_run, name, ("Taken from a comparison",), tours)
        instance = found.pair.instance
        self._document.change_rules(lambda old: instance.with_rules(balance=old.balance), add)
        self.accept()
