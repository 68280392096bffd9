"""The dialogs for a stop or a depot, for the vehicle types, and for a generated instance."""

from collections.abc import Callable

from PySide6.QtCore import QSettings, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QWidget

from routelab.app.window.common.dialog import Dialog
from routelab.app.window.common.tasks import Tasks
from routelab.app.window.document.document import Document
from routelab.app.window.document.opening import SAMPLE
from routelab.app.window.editing.address_field import AddressField
from routelab.app.window.editing.fields import ALLOWED
from routelab.app.window.editing.forms import Form
from routelab.instances import generator
from routelab.instances.editing.begun import another_like
from routelab.instances.editing.changes import (
    on_fitting_roads,
    with_allowed_vehicles,
    with_node,
    with_types,
)
from routelab.instances.editing.prices import by_kilometre, by_metre
from routelab.instances.errors import InputError
from routelab.instances.limits import MAX_STOPS
from routelab.instances.model import Depot, Instance, Stop, VehicleType
from routelab.instances.plan import Plan
from routelab.instances.streets import Watch
from routelab.widgets.common.controls import (
    STRETCH,
    button,
    column,
    form_layout,
    holder,
    row,
    scroll_area,
    text_list,
)
from routelab.widgets.common.fields import Choice, Number, Option
from routelab.widgets.common.text import shortened, title
from routelab.widgets.common.windows import open_at


class ChangeDialog(Dialog):
    """A dialog that stays open, with all that was typed, until its change has been made."""

    submitted = Signal(str, object)
    """The label for Undo and the `Change`. Whoever makes it calls `accept` or `refuse`."""

    def __init__(self, parent: QWidget, heading: str) -> None:
        super().__init__(parent, heading)
        self.apply = button("Apply", lambda: self._attempt(self._submit), default=True)

    def _submit(self) -> None:
        raise NotImplementedError

    def _lay_out(self, body: QWidget | QBoxLayout, width: int, height: int) -> None:
        self._buttons = row(STRETCH, self.cancel, self.apply, spacing=8)
        self.setLayout(column(body, self.note, self._buttons, margin=14, spacing=8))
        px = self.theme.px
        open_at(self, px(width), height + px(100))

    def _attempt(self, action: Callable[[], None]) -> bool:
        try:
            action()
        except InputError as error:
            self.refuse(str(error))
            return False
        self.note.hide()
        return True

    def refuse(self, message: str) -> None:
        self._tell(message[:1].upper() + message[1:], "bad")


class NodeDialog(ChangeDialog):
    """Edits a stop or a depot. A `node` beyond the instance's last is a new one."""

    delete_wanted = Signal(int)

    def __init__(
        self,
        parent: QWidget,
        instance: Instance,
        node: int,
        value: Stop | Depot,
        tasks: Tasks,
        settings: QSettings,
    ) -> None:
        self._instance = instance
        self._node, self._old = node, value
        self._new = node == self._instance.travel.size
        self._noun = type(value).__name__.lower()
        super().__init__(parent, f"New {self._noun}" if self._new else shortened(title(value), 60))
        self.form: Form[Stop | Depot] = Form(self._instance, value)
        self.form.setParent(self)  # so that it is measured in the window's style
        self.address: AddressField | None = None
        if instance.geographic:
            self.address = AddressField(self.form, value, instance, tasks, settings)
            self.address.failed.connect(self.refuse)
            self.finished.connect(self.address.stop)
        self._lay_out(self.form, 440, self.form.height_wanted)
        if isinstance(value, Depot) and not self._new and len(self._instance.depots) > 1:
            self.delete = button("&Delete...", self._delete)
            self._buttons.insertWidget(0, self.delete)

    def _delete(self) -> None:
        self.reject()
        self.delete_wanted.emit(self._node)

    def _submit(self) -> None:
        if not (self.address and self.address.looks_up(lambda: self._attempt(self._hand_in))):
            self._hand_in()

    def _hand_in(self) -> None:
        value, instance, node = self.form.value(), self._instance, self._node
        value = self.address.marked(value) if self.address else value
        allowed = self.form.retyped(ALLOWED) if isinstance(value, Stop) else None
        if value == self._old and allowed is None and not self._new:
            self.accept()
            return

        def change(plan: Plan, watch: Watch) -> tuple[Instance, Plan]:
            priced = isinstance(value, Stop) and (value.prize, value.late_cost) != (None, None)
            new = with_node(by_kilometre(instance) if priced else instance, node, value, watch)
            if allowed is not None:
                new = with_allowed_vehicles(new, node - len(new.depots), allowed)
            return new, plan

        self.submitted.emit(f"{'add' if self._new else 'change'} {self._noun} {value.id}", change)


class FleetDialog(ChangeDialog):
    """Edits the vehicle types. A new type begins as a copy of the one in view.

    A fleet without costs is priced at 1 a metre. Here it is shown at 1 a kilometre, as in a fleet's
    table, so that a cost that the user adds is weighed as the fields show.
    """

    def __init__(self, parent: QWidget, instance: Instance) -> None:
        super().__init__(parent, "Vehicle types")
        self._instance = by_kilometre(instance)
        self._fleet, self._shown = list(self._instance.fleet), 0
        self._origins: list[int | None] = list(range(len(self._fleet)))
        self.types = text_list("Vehicle types")
        self.types.setFixedWidth(self.theme.px(170))
        self.add, self.delete = button("Add", self._add), button("Delete", self._delete)
        self.form: Form[VehicleType] = Form(self._instance, self._fleet[0])
        self._area = scroll_area(self.form)
        self._show(0)
        side = column(self.types, row(self.add, self.delete, spacing=6), spacing=6)
        body = row(side, self._area, spacing=12, grow=self._area)
        self._lay_out(body, 660, self.form.height_wanted)
        self.types.currentRowChanged.connect(self._turn_to, Qt.ConnectionType.QueuedConnection)

    def _show(self, position: int) -> None:
        self._shown = position
        page = self.form.page
        self.form = Form(self._instance, self._fleet[position])
        self.form.page = page
        self._area.setWidget(self.form)
        self.delete.setEnabled(len(self._fleet) > 1)
        with QSignalBlocker(self.types):
            self.types.clear()
            self.types.addItems([v.name or f"Type {k}" for k, v in enumerate(self._fleet, 1)])
            self.types.setCurrentRow(position)

    def _keep(self) -> None:
        self._fleet[self._shown] = self.form.value()

    def _turn_to(self, position: int) -> None:
        if self._attempt(self._keep):
            self._show(position)
        else:
            with QSignalBlocker(self.types):
                self.types.setCurrentRow(self._shown)

    def _add(self) -> None:
        if self._attempt(self._keep):
            self._fleet.append(another_like(self._fleet[self._shown]))
            self._origins.append(None)
            self._show(len(self._fleet) - 1)
            self.form.page = 0
            self.form.lines["Name"].setFocus()

    def _delete(self) -> None:
        del self._fleet[self._shown], self._origins[self._shown]
        self.note.hide()
        self._show(max(0, self._shown - 1))

    def _submit(self) -> None:
        self._keep()
        instance, origins = self._instance, list(self._origins)
        if (fleet := tuple(self._fleet)) == instance.fleet:
            self.accept()
            return

        def change(plan: Plan, watch: Watch) -> tuple[Instance, Plan]:
            new, carried = with_types(instance, plan, fleet, origins)
            return on_fitting_roads(instance, by_metre(new), watch), carried

        self.submitted.emit("change the vehicle types", change)


class GeneratorDialog(ChangeDialog):
    """Generates a random instance. The same fields give the same instance."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Generate stops")
        self._document = document
        self.stops, self.seed = Number(0, MAX_STOPS, 50, whole=True), Number(0, 1e9, whole=True)
        self.spread = Choice([Option("clustered", "In villages"), Option("uniform", "Evenly")])
        self.windows = QCheckBox("Time &windows")
        fields = {"&Stops": self.stops, "S&pread": self.spread, "S&eed": self.seed}
        body = holder(form_layout({**fields, "": self.windows}))
        self.apply.setText("Generate")
        self._lay_out(body, 340, body.sizeHint().height())

    def _submit(self) -> None:
        make = generator.uniform if self.spread.currentData() == "uniform" else generator.clustered
        stops, seed = round(self.stops.value()), round(self.seed.value())
        windows, document = self.windows.isChecked(), self._document
        document.await_work(
            "Generating stops",
            lambda: make(stops, seed, windows=windows),
            lambda instance: document.adopt(SAMPLE + instance.name, instance),
        )
        self.accept()
