"""What a click on the map tells the relief operation."""

from PySide6.QtWidgets import QWidget

from routelab.solvers.scenarios.relief.model import LEVELS, Case, Request
from routelab.solvers.scenarios.relief.planning.parts import whole
from routelab.solvers.scenarios.relief.preparing import extent
from routelab.widgets.common.controls import (
    STRETCH,
    Switch,
    column,
    grid,
    holder,
    label,
    row,
    slim_button,
)
from routelab.widgets.common.fields import Choice, Number, Option

TOOLS = {
    "Off": "Drag to pan the map",
    "Request": "Click on the map to add a request there",
    "Slow": "Click on the map to slow an area down",
    "Close": "Click on the map to close an area",
    "Reopen": "Click inside an area to reopen it",
}


class NewsForm(QWidget):
    """It shows the fields of the chosen tool only."""

    def __init__(self) -> None:
        super().__init__()
        self.tools = Switch(TOOLS)
        self.forget = slim_button("Forget", help="Drop all the news that you added")
        self.level, self.commodity = Choice(Option(word, word) for word in LEVELS), Choice()
        self.pallets, self.due = Number(0, 1e9, whole=False), Number(0, 1e9, whole=False)
        self.radius = Number(1, 100, 12, whole=True)
        self.radius.setToolTip("In percent of the longer side of the map")
        self.due.setToolTip("The time until the deadline. In minutes where times are on the clock")
        first = _named({"Level": self.level, "Due in": self.due})
        second = _named({"Pallets": self.pallets, "Of": self.commodity})
        self._request = holder(grid([first, second], (0, 1, 0, 2)))
        self._area = holder(grid([_named({"Radius, % of the map": self.radius})], (0, 1)))
        top = row(label("YOUR NEWS", "heading"), STRETCH, self.forget)
        self.setLayout(column(top, self.tools, self._request, self._area, spacing=4))
        self.tools.chosen.connect(self._show_fields)
        self._show_fields()

    def show_case(self, case: Case) -> None:
        loaded = (name for name, held in zip(case.commodities, case.load, strict=True) if held)
        self.commodity.offer(Option(name, name) for name in loaded)
        self.pallets.setValue(whole(case.capacity / 10))
        self.due.setValue(whole((case.horizon - case.start) / case.tick / 5))

    def request(self, case: Case, time: float) -> Request:
        """Return the request in the fields. Its service time is the case's median."""
        wanted, amount = self.commodity.currentData(), self.pallets.value()
        return Request(
            node=0,
            appears=time,
            deadline=time + self.due.value() * case.tick,
            level=self.level.currentText(),
            delivery=tuple(amount * (name == wanted) for name in case.commodities),
            pickup=(0.0,) * len(case.commodities),
            service=sorted(each.service for each in case.requests)[len(case.requests) // 2],
        )

    def reach(self, case: Case) -> float:
        """Return the radius in the unit of the case's places."""
        return self.radius.value() / 100 * extent(case.places)

    def _show_fields(self) -> None:
        self._request.setVisible(self.tools.word == "Request")
        self._area.setVisible(self.tools.word in ("Slow", "Close"))


def _named(fields: dict[str, QWidget]) -> list[QWidget]:
    for name, field in fields.items():
        field.setAccessibleName(name)
    return [part for name, field in fields.items() for part in (label(name), field)]
