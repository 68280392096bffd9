"""The layout of the main window's views."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QWidget

from routelab.solvers.scenarios import TITLES
from routelab.widgets.charts.convergence import Convergence
from routelab.widgets.charts.gantt import ChartWithLegend
from routelab.widgets.charts.schedule import ScheduleChart
from routelab.widgets.charts.timeline import Timeline
from routelab.widgets.common.controls import Banner, FormArea, column, holder, label, row
from routelab.widgets.common.theme import Theme
from routelab.widgets.map.view import MapView
from routelab.widgets.panels.inner_state import InnerState
from routelab.widgets.panels.method_panel import MethodPanel
from routelab.widgets.panels.plan_panel import PlanPanel
from routelab.widgets.tables.itinerary_table import ItineraryTable
from routelab.widgets.tables.run_list import RunList
from routelab.widgets.tables.stop_table import StopTable

Parts = tuple[QWidget, QWidget, Mapping[str, QWidget]]
"""A scenario's form, its panel, and its views under the map by title."""
_SIDES = (292, 312)


class Panes(QSplitter):
    """The form and the runs to the left, the map over its tabs, and the panels to the right."""

    def __init__(self) -> None:
        super().__init__(handleWidth=1, childrenCollapsible=False)
        self.method, self.runs, self.plan = MethodPanel(), RunList(), PlanPanel()
        self.banner, self.map, self.inner_state = Banner(), MapView(), InnerState()
        self.convergence, self.stops = Convergence(), StopTable()
        self.schedule = ChartWithLegend(ScheduleChart())
        self.tabs = QTabWidget()
        self.tabs.addTab(self.convergence, "Convergence")
        self.tabs.addTab(self.schedule, "Schedule")
        self.tabs.addTab(self.stops, "Stops")
        self.itinerary = ItineraryTable()
        self.tabs.setTabVisible(self.tabs.addTab(self.itinerary, "Itinerary"), False)
        heading = label("RUNS", "heading")
        heading.setContentsMargins(6, 4, 0, 0)
        runs = holder(column(heading, self.runs, margin=6, spacing=4))
        self._beside_map = row(self.map)
        self._around_map, self.timeline = column(self._beside_map), Timeline()
        self.over_map = column(self.banner, self._around_map, self.timeline, grow=self._around_map)
        self._left, self._under = QStackedWidget(), QStackedWidget()
        self._left.addWidget(_stack(self.method, runs, 540, 130))
        self._under.addWidget(self.tabs)
        self.addWidget(self._left)
        self.addWidget(_stack(holder(self.over_map), self._under, 440, 230))
        self._plan_page = FormArea(column(self.plan, self.inner_state, grow=self.plan))
        self.panels = QTabWidget(usesScrollButtons=False)
        self.panels.setObjectName("panels")
        self.panels.addTab(self._plan_page, "Plan")
        for title in TITLES.values():
            self.panels.addTab(QStackedWidget(), title)
        self.addWidget(self.panels)
        self.setStretchFactor(1, 1)
        self._scale = 0.0

    def set_theme(self, theme: Theme) -> None:
        if theme.scale != self._scale:
            self._scale = theme.scale
            left, right = (theme.px(side / theme.scale**0.25) for side in _SIDES)
            self.method.setMinimumWidth(left * 7 // 8)
            self._plan_page.setMinimumWidth(right * 3 // 4)
            self.setSizes([left, max(1, self.width() - left - right - 2), right])

    def add_to_map(self, beside: QWidget, under: QWidget) -> None:
        """Put one view to the right of the map, and another under both."""
        self._beside_map.addWidget(beside)
        self._around_map.addWidget(under)

    def show_tab(self, position: int) -> None:
        """Turn to one of the views under the map."""
        if isinstance(tabs := self._under.currentWidget(), QTabWidget):
            tabs.setCurrentIndex(position)

    def _show_parts(self, parts: Parts | None) -> None:
        """Put a scenario's parts in the place of the plan's, or the plan's back."""
        page = self.panels.currentWidget()
        if parts and isinstance(page, QStackedWidget) and not page.count():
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


def _stack(upper: QWidget, lower: QWidget, *heights: int) -> QSplitter:
    splitter = QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
    for position, widget in enumerate((upper, lower)):
        splitter.addWidget(widget)
        splitter.setStretchFactor(position, 1)
    splitter.setSizes(list(heights))
    return splitter
