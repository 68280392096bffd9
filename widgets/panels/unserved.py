"""The stops that a plan leaves out, or that no plan can serve, with the reasons."""

from collections.abc import Mapping

from PySide6.QtCore import QPoint, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from routelab.instances.model import Instance, Stop
from routelab.widgets.common import details
from routelab.widgets.common.controls import column, paragraph
from routelab.widgets.common.flags import without_flags
from routelab.widgets.common.scene import Selection
from routelab.widgets.common.text import shortened, title
from routelab.widgets.tables.table import Column, Table


class UnservedList(QWidget):
    """The selected stop's reason, or the first one's, is written out below the table."""

    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.table, self.reason = Table("", "side"), paragraph(role="note", selectable=True)
        self.table.setAccessibleName("Unserved stops")
        self.help = QPushButton("What would help?")
        self.help.setToolTip("Find the smallest change that would serve each stop, between runs")
        self.place = QPushButton("Review addresses...")
        self.place.setToolTip("Choose where the stops without a place are, between runs")
        self._stops: list[int] = []
        self._selection = Selection()
        below = column(self.reason, self.place, self.help, margin=5, spacing=6)
        self.setLayout(column(self.table, below, grow=self.table))
        self.table.item_picked.connect(self._announce)
        self.hide()

    def show_reasons(self, instance: Instance, reasons: Mapping[int, str]) -> None:
        """List some stops, or hide the list if there are none."""
        self._instance, self._reasons, self._stops = instance, reasons, list(reasons)
        left = self._stops
        self.setVisible(bool(left))
        self.place.setVisible(
            instance.geographic and any(not instance.stops[k].place for k in left)
        )
        columns = [
            Column("Unserved", lambda k: _called(instance.stops[left[k]]), None, 100, False),
            Column("Why", lambda k: without_flags(reasons[left[k]]), None, 165, False),
        ]
        tip = lambda k: details.of_stop(instance, left[k], None, impossible=reasons)  # noqa: E731
        self.table.fill(columns, len(left), tip)
        self._show_reason(reveal=False)

    def set_selection(self, selection: Selection) -> None:
        self._selection = selection
        self._show_reason(reveal=True)

    def stop_at(self, point: QPoint) -> int | None:
        """Return the stop at a point of the table's viewport."""
        item = self.table.item_at(point)
        return None if item is None else self._stops[item]

    def _show_reason(self, *, reveal: bool) -> None:
        stop = self._selection.stop
        item = self._stops.index(stop) if stop in self._stops else None
        self.table.choose(item, reveal=reveal)
        if self._stops:
            stop = self._stops[item or 0]
            name = shortened(title(self._instance.stops[stop]), 60)
            self.reason.setText(f"{name}. {shortened(without_flags(self._reasons[stop]), 300)}")

    def _announce(self, item: int) -> None:
        self.picked.emit(Selection(stop=self._stops[item]))


def _called(stop: Stop) -> str:
    return title(stop).removeprefix("Stop ")
