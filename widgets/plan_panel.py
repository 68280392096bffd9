"""The plan in words and figures: totals, routes, and the stops left out with the reasons."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from routelab.instances.evaluation import Totals
from routelab.widgets import details
from routelab.widgets.controls import Line, column, label, row, set_role
from routelab.widgets.route_table import RouteTable
from routelab.widgets.scene import Figures, Scene, Selection
from routelab.widgets.table import Column, Table
from routelab.widgets.text import DASH, DOT, count, number, tooltip
from routelab.widgets.theme import Theme


class PlanPanel(QWidget):
    """The totals follow the map frame by frame; the rest follows the evaluation."""

    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.heading, self.remark, self.verdict = Line("heading"), Line("note"), Line("note")
        self.vehicles, self.cost, self.gap = _Tile(), _Tile(), _Tile()
        self.routes = RouteTable()
        self.unserved = Table("", "side")
        self.reason = label(role="note", wrap=True)
        self._left_out: list[int] = []
        self._figures: Figures | None = None
        self._selection = Selection()
        tiles = row(spacing=8)
        for tile, share in ((self.vehicles, 23), (self.cost, 46), (self.gap, 31)):
            tiles.addWidget(tile, share)
        summary = column(self.heading, tiles, self.remark, self.verdict, margin=12, spacing=5)
        self._lower = QWidget()
        self._lower.setLayout(column(self.unserved, column(self.reason, margin=5)))
        self.reason.setMinimumWidth(1)
        self.reason.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        tables = column()
        tables.setContentsMargins(7, 0, 4, 0)
        tables.addWidget(self.routes, 3)
        tables.addWidget(self._lower, 2)
        self.setLayout(column(summary, tables))
        self.routes.picked.connect(self.picked)
        self.unserved.item_picked.connect(self._announce)
        self.set_figures(None)

    def set_theme(self, theme: Theme) -> None:
        self.routes.set_theme(theme)
        self.unserved.set_theme(theme)

    def set_totals(self, scene: Scene, heading: str, totals: Totals | None, complete: bool) -> None:
        """Show the sums of a plan, or dashes before there is one."""
        self.heading.setText(heading.upper())
        self.vehicles.show_figure(number(totals.vehicles) if totals else DASH, "vehicles")
        measure = "cost" if scene.has_costs else "distance"
        self.cost.show_figure(number(totals.cost) if totals else DASH, measure)
        self.gap.setVisible(scene.target is not None)
        remarks = []
        if scene.target:
            vehicles, cost = scene.target
            fleet = f" with {count(vehicles, 'vehicle')}" if vehicles else ""
            remarks.append(f"Best known {number(cost)}{fleet}")
            self.gap.show_figure(*_gap(scene, totals if complete else None))
        if totals and scene.has_costs:
            remarks.append(f"Distance {number(totals.distance)}")
        if totals and scene.instance.objective == "product":
            remarks.insert(0, f"Product {number(totals.vehicles * totals.cost)}")
        self.remark.setText(DOT.join(remarks))
        self.remark.setToolTip("\n".join(remarks))
        self.remark.setVisible(bool(remarks))

    def set_figures(self, figures: Figures | None, *, complete: bool = True) -> None:
        """Show an evaluation. Until a plan is `complete`, a stop without a route is no fault."""
        self._figures = figures
        self.routes.set_figures(figures)
        self._left_out = list(figures.reasons) if figures and complete else []
        self._lower.setVisible(bool(self._left_out))
        text, role = _verdict(figures, complete)
        self.verdict.setText(text)
        set_role(self.verdict, role)
        broken = figures.evaluation.violations[:12] if figures else ()
        self.verdict.setToolTip(tooltip(*broken) if broken else "")
        if figures:
            left, instance = self._left_out, figures.scene.instance
            columns = [
                Column("Unserved", lambda k: instance.stops[left[k]].id, width=70, numeric=False),
                Column("Why", lambda k: figures.reasons[left[k]], width=190, numeric=False),
            ]
            self.unserved.fill(
                columns, len(left), lambda k: details.of_stop(instance, left[k], figures)
            )
        self._show_reason(reveal=False)

    def set_selection(self, selection: Selection) -> None:
        self._selection = selection
        self.routes.set_selection(selection)
        self._show_reason(reveal=True)

    def _show_reason(self, *, reveal: bool) -> None:
        stop = self._selection.stop
        item = self._left_out.index(stop) if stop in self._left_out else None
        self.unserved.choose(item, reveal=reveal)
        if self._figures and self._left_out:
            stop = self._left_out[item or 0]
            name = self._figures.scene.instance.stops[stop].id
            self.reason.setText(f"Stop {name}. {self._figures.reasons[stop]}")

    def _announce(self, item: int) -> None:
        self.picked.emit(Selection(stop=self._left_out[item]))


class _Tile(QWidget):
    """A large figure over its name. A figure too long for its room gets smaller type."""

    def __init__(self) -> None:
        super().__init__()
        self.figure, self._name = Line("figure", shrink=True), Line("small")
        self.setLayout(column(self.figure, self._name))

    def show_figure(self, figure: str, name: str) -> None:
        self.figure.setText(figure)
        self._name.setText(name)


def _gap(scene: Scene, totals: Totals | None) -> tuple[str, str]:
    """Return how far a plan is from the best known one, in what the objective ranks first."""
    target, objective = scene.target, scene.instance.objective
    if target is None or totals is None or totals.unserved or not target.cost:
        return DASH, "gap to best"
    if objective == "vehicles" and target.vehicles and totals.vehicles != target.vehicles:
        return f"{totals.vehicles - target.vehicles:+}", "vehicle gap"
    return f"{round(100 * (totals.cost / target.cost - 1), 2) + 0:.2f}%", "gap to best"


def _verdict(figures: Figures | None, complete: bool) -> tuple[str, str]:
    if figures is None:
        return "", "note"
    broken, left = len(figures.evaluation.violations), len(figures.reasons)
    if not complete:
        return f"Building: {count(left, 'stop')} to place" if left else "Building", "note"
    if broken:
        return f"Breaks {count(broken, 'rule')}: {figures.evaluation.violations[0]}", "bad"
    if left:
        return f"{count(left, 'stop')} unserved, no rule broken", "bad"
    return "\N{CHECK MARK} Every stop served, no rule broken", "good"
