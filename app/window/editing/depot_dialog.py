"""The dialog that deletes a depot, and asks what becomes of its vehicles."""

from PySide6.QtWidgets import QComboBox, QWidget

from routelab.app.window.editing.dialogs import ChangeDialog
from routelab.instances.editing.changes import based_at, without_depot
from routelab.instances.model import Instance
from routelab.widgets.common.controls import form_layout, holder, label
from routelab.widgets.common.route_names import vehicle_name
from routelab.widgets.common.text import shortened, title


class DeleteDepotDialog(ChangeDialog):
    """`fate` offers the other depots, the nearest first, and then deleting the vehicles."""

    def __init__(self, parent: QWidget, instance: Instance, depot: int) -> None:
        super().__init__(parent, "Delete a depot")
        self._instance = instance
        self._names = [shortened(title(each), 36) for each in self._instance.depots]
        self.depot, self.fate, self.users = QComboBox(), QComboBox(), label(role="note", wrap=True)
        self.depot.addItems(self._names)
        self.depot.setCurrentIndex(depot)
        self._form = form_layout({"&Depot": self.depot, "Its &vehicles": self.fate})
        body = holder(self._form)
        self._form.addRow(self.users)
        self.apply.setText("Delete")
        self._offer(depot)
        self.depot.currentIndexChanged.connect(self._offer)
        self._lay_out(body, 460, body.sizeHint().height())

    def _offer(self, depot: int) -> None:
        instance, based = self._instance, based_at(self._instance, depot)
        self.fate.clear()
        self._form.setRowVisible(self.fate, bool(based))
        if not based:
            reloading = any(depot in vehicle.reloads_at for vehicle in instance.fleet)
            self.users.setText(
                "Vehicles only reload there. They will reload at another depot."
                if reloading
                else "No vehicle starts or ends there, so the plan stays as it is."
            )
            return
        names = shortened(", ".join(vehicle_name(instance, k) for k in based), 120)
        self.users.setText(f"These vehicles start or end there: {names}.")
        nearest = instance.travel.distance(depot, range(len(self._names))).argsort(kind="stable")
        for other in nearest[nearest != depot].tolist():
            self.fate.addItem(f"Move to {self._names[other]}, with their routes", other)
        if len(based) < len(instance.fleet):
            self.fate.addItem("Delete them, and leave their stops unserved", None)

    def _submit(self) -> None:
        instance, depot = self._instance, self.depot.currentIndex()
        new_depot = self.fate.currentData()
        self.submitted.emit(
            f"delete depot {instance.depots[depot].id}",
            lambda plan, watch: without_depot(instance, plan, depot, new_depot),
        )
