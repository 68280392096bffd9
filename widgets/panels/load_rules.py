"""The options of the load-dependent objectives, under the objective in the method's form."""

from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from routelab.instances.limits import MAX_NUMBER, MAX_STOPS
from routelab.instances.load_costs import tares
from routelab.instances.model import LOAD_OBJECTIVES, Instance
from routelab.solvers.running.comparison import with_vehicles
from routelab.widgets.common.controls import form_layout, label, row
from routelab.widgets.common.fields import Choice, Number, Option

_FLOWS = (
    Option("delivery", "delivered", "Vehicles leave full, and get lighter at each stop."),
    Option("collection", "collected", "Vehicles leave empty, and get heavier at each stop."),
)
_TARES = (
    Option("auto", "usual", "15 % of the vehicle's capacity."),
    Option("given", "given", "The number beside it, in the unit of the first load."),
)
_ENDS = (
    Option("without", "does not count", "Only the way to each stop counts."),
    Option("with", "counts", "Each route's end counts as one more arrival."),
)
FLEET_RULES = (
    Option("at most", "at most", "Vehicles may stay at the depot."),
    Option("exactly", "exactly", "Every vehicle must serve a stop."),
)


class LoadRules(QWidget):
    """It shows the options that the objective has, and takes no room if there are none."""

    chosen = Signal(object)
    """A function that returns an instance under these options, or raises InputError."""
    comparison_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tare_rule, self.tare = Choice(_TARES), Number(0, MAX_NUMBER, whole=False)
        self.flow, self.return_leg = Choice(_FLOWS), Choice(_ENDS)
        self.fleet_rule, self.vehicles = Choice(FLEET_RULES), Number(0, 20 * MAX_STOPS, whole=True)
        self.vehicles.setSpecialValueText("any")
        self.compare = QPushButton("Compare with least distance...")
        self._form = form = form_layout()
        self.setLayout(form)
        form.setContentsMargins(0, 8, 0, 0)
        form.setVerticalSpacing(4)
        form.addRow(label("LOAD AND FLEET", "heading"))
        lines: tuple[tuple[str, str, tuple[QWidget, ...]], ...] = (
            ("Tare", "The weight of an empty vehicle.", (self.tare_rule, self.tare)),
            ("Orders are", "Fixed if there are both deliveries and pickups.", (self.flow,)),
            ("Return leg", "Whether the way back counts towards latency.", (self.return_leg,)),
            ("Vehicles", "How many the plan uses.", (self.fleet_rule, self.vehicles)),
        )
        for name, help, fields in lines:
            form.addRow(label(name), row(*fields, spacing=4))
            for field in fields:
                field.setToolTip(help)
                field.setAccessibleName(name)
        form.addRow(self.compare)
        self._instance: Instance | None = None
        self._own_flow = False
        for choice in (self.tare_rule, self.flow, self.return_leg, self.fleet_rule):
            choice.currentIndexChanged.connect(self._announce)
        self.tare.valueChanged.connect(self._take_tare)
        self.vehicles.valueChanged.connect(self._announce)
        self.compare.clicked.connect(self.comparison_wanted)
        self.vehicles_in_use = 1
        """What "exactly" means while the fleet has no limit."""
        self.hide()

    def show_rules(self, instance: Instance) -> None:
        """Show what is in force, without a signal. A number that is being typed is left alone."""
        if instance is self._instance:
            return
        self._instance, objective = instance, instance.objective
        self.setVisible(objective in LOAD_OBJECTIVES or instance.every_vehicle)
        if self.isHidden():
            return
        flow = instance.flow if instance.loads else None
        self._own_flow = flow is None
        self.tare_rule.choose("auto" if instance.tare == "auto" else "given")
        self.flow.choose(flow)
        self.return_leg.choose("with" if instance.return_leg else "without")
        self.fleet_rule.choose("exactly" if instance.every_vehicle else "at most")
        counts = [vehicle.count for vehicle in instance.fleet]
        vehicles = 0 if None in counts else sum(filter(None, counts))
        for number, value in ((self.tare, tares(instance)[0]), (self.vehicles, vehicles)):
            with QSignalBlocker(number):
                number.setValue(value)
        self.vehicles.setEnabled(len(counts) == 1)
        carried = objective in ("energy", "passenger-distance") and flow is not None
        for line, shown in enumerate((objective == "energy", carried, objective == "latency"), 1):
            self._form.setRowVisible(line, shown)

    def _take_tare(self) -> None:
        self.tare_rule.choose("given")
        self._announce()

    def _announce(self) -> None:
        self._instance = None  # so that a refusal puts the fields back
        exactly = self.fleet_rule.currentData() == "exactly"
        vehicles = int(self.vehicles.value()) or (self.vehicles_in_use if exactly else None)
        tare: Any = "auto" if self.tare_rule.currentData() == "auto" else self.tare.value()
        flow = None if self._own_flow else self.flow.currentData()
        return_leg = self.return_leg.currentData() == "with"

        def change(instance: Instance) -> Instance:
            instance = instance.with_rules(tare=tare, flow=flow, return_leg=return_leg)
            if len(instance.fleet) > 1:
                return instance.with_rules(every_vehicle=exactly)
            return with_vehicles(instance, vehicles, exactly=exactly)

        self.chosen.emit(change)
