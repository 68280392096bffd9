"""The tabs under the map, with the stop table's filter beside them."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTabWidget

from routelab.widgets.common.controls import column, holder
from routelab.widgets.tables.stop_table import StopTable


class UnderMap(QTabWidget):
    """Where the row of tabs has no room for the filter, it stands above the table."""

    def __init__(self, stops: StopTable) -> None:
        super().__init__()
        self._bar, self._over_table, self._in_corner = stops.bar, column(stops), column(stops.bar)
        self.stops_page, self._corner = holder(self._over_table), holder(self._in_corner)
        self._always = False
        self.setCornerWidget(self._corner)
        self.currentChanged.connect(self._place_filter)
        stops.bar.changed.connect(self.show_stops)

    def show_stops(self) -> None:
        self.setCurrentWidget(self.stops_page)

    def offer_filter(self, *, always: bool) -> None:
        """Show the filter on every tab, or only with the stops."""
        self._always = always
        self._place_filter()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_filter()

    def _place_filter(self) -> None:
        fits = self.tabBar().sizeHint().width() + self._bar.sizeHint().width() <= self.width()
        if (place := self._in_corner if fits else self._over_table).indexOf(self._bar) < 0:
            place.insertWidget(0, self._bar)
        self._corner.setVisible(fits and (self._always or self.currentWidget() is self.stops_page))
