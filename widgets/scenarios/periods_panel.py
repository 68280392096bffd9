"""The two periods in words and figures: the chosen plan, its drivers, and the table of plans."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from routelab.instances.model.units import Units
from routelab.solvers.scenarios.two_period.case import Periods
from routelab.solvers.scenarios.two_period.judging import Judged, drivers
from routelab.solvers.scenarios.two_period.outcome import Fronts, duration
from routelab.widgets.common.controls import (
    Line,
    Readout,
    Switch,
    column,
    paragraph,
    row,
    set_role,
    slim_button,
)
from routelab.widgets.common.text import DASH, count, length, shortened, tooltip
from routelab.widgets.panels.notes import Notes
from routelab.widgets.scenarios.periods_layer import VIEWS
from routelab.widgets.tables.table import Column, Table, paint_swatch


class PeriodsPanel(QWidget):
    """The side panel."""

    def __init__(self) -> None:
        super().__init__()
        help = "Draw round stops on the map to make them peak-only, or normal again"
        self.lasso = slim_button("Lasso", help=help)
        self.lasso.setCheckable(True)
        self.heading, self.view, self.notes = Line("heading"), Switch(VIEWS), Notes()
        self.vehicles, self.longest, self.similarity = Readout(), Readout(), Readout()
        self.stops, self.price = paragraph(role="note"), paragraph()
        self.changes, self.verdict = paragraph(role="note"), paragraph()
        self.routes = Table("Each driver's peak route appears here.", "side")
        top = row(self.stops, self.lasso, spacing=8, grow=self.stops)
        readouts = row(self.vehicles, self.longest, self.similarity, spacing=8, grow=(27, 41, 32))
        parts = self.heading, readouts, self.price, self.changes, self.verdict, self.view
        summary = column(top, self.notes, *parts, margin=12, spacing=6)
        self.setLayout(column(summary, self.routes, grow=self.routes))
        self.show_plan(None, None)

    def show_case(self, case: Periods) -> None:
        self.stops.setText(case.description)
        self.notes.show_input(case.instance)

    def show_plan(self, fronts: Fronts | None, plan: Judged | None) -> None:
        """Describe a peak plan, or that there is none yet."""
        for part in (self.price, self.changes, self.verdict, self.view):
            part.setVisible(plan is not None)
        figures, heading = [DASH] * 3, "PEAK PLAN"
        if fronts and plan and plan.closest:
            longest = duration(plan.longest, fronts.case.instance.units)
            figures = [f"{plan.vehicles:,}", longest, f"{plan.similarity:.0%}"]
            heading += f" {fronts.front.index(plan) + 1} OF {len(fronts.front)}"
            self._describe(fronts, plan, plan.closest)
        else:
            self.routes.fill([], 0)
        self.heading.setText(heading)
        self.vehicles.show_figure(figures[0], "vehicles")
        self.longest.show_figure(figures[1], "longest route")
        self.similarity.show_figure(figures[2], "similarity")

    def _describe(self, fronts: Fronts, plan: Judged, normal: Judged) -> None:
        instance, (taken, loyal) = fronts.case.instance, drivers(plan)
        self.price.setText(fronts.price(plan))
        self.changes.setText(
            f"Against the normal plan with {count(normal.vehicles, 'vehicle')}: "
            f"{count(plan.kept, 'leg')} kept, {len(plan.legs) - plan.kept:,} new, "
            f"{len(normal.legs) - plan.kept:,} dropped. {len(loyal):,} of "
            f"{len(normal.tours.stops):,} normal stops keep their driver."
        )
        left = [f"{instance.stops[each.stop].id}: {each.reason}" for each in fronts.unserved]
        other = "other " if instance.let_go else ""
        verdict = f"\N{CHECK MARK} Every stop served, no {other}rule broken"
        if plan.violations:
            verdict = f"Breaks {count(len(plan.violations), 'rule')}. {plan.violations[0]}"
        elif left:
            verdict = f"{count(len(left), 'stop')} unserved. Stop {left[0]}"
        self.verdict.setText(shortened(verdict, 150))
        self.verdict.setToolTip(tooltip(*[*plan.violations, *left][:20]))
        set_role(self.verdict, "bad" if plan.violations or left else "good")

        order, routes = sorted(range(plan.vehicles), key=taken.__getitem__), list(plan.tours)
        kept = [len(normal.legs & set(pairwise(plan.paths[k]))) for k in order]
        lasting = [plan.durations[k] for k in order]

        def swatch(painter: QPainter, cell: QRect, item: int) -> QRect:
            return paint_swatch(painter, cell, self.routes.theme.route(taken[order[item]]))

        def driver(item: int) -> str:
            number = taken[order[item]]
            return f"{number + 1}{' new' if number >= normal.vehicles else ''}"

        def stops(item: int) -> str:
            return tooltip(", ".join(instance.stops[stop].id for stop in routes[order[item]]))

        columns = [
            Column("Driver", driver, numeric=False, decorate=swatch),
            Column.of("Stops", [len(routes[k]) for k in order], 55),
            Column.of("Legs kept", kept, 80),
            Column.of("Duration", lasting, 90, lambda time: duration(time, instance.units)),
        ]
        self.routes.fill(columns, plan.vehicles, stops)


def list_plans(table: Table, plans: Sequence[Judged], units: Units) -> None:
    """Fill a table with peak plans."""
    columns = [
        Column.of("Plan", range(1, len(plans) + 1), 50),
        Column.of("Vehicles", [plan.vehicles for plan in plans]),
        Column.of("Longest", [plan.longest for plan in plans], show=partial(duration, units=units)),
        Column.of("Similarity", [plan.similarity for plan in plans], show="{:.0%}".format),
        Column(
            "Stops that keep their driver",
            lambda item: f"{len(drivers(plans[item])[1]):,}",
            lambda: [len(drivers(plan)[1]) for plan in plans],
            width=170,
        ),
        Column.of("Distance", [plan.distance for plan in plans], show=partial(length, units=units)),
        Column.of("Broken rules", [len(plan.violations) for plan in plans], 90),
    ]
    table.fill(columns, len(plans), lambda item: tooltip(*plans[item].violations[:5]))
