"""The courier panel."""

from routelab.app.window.common.kernels import Kernels
from routelab.app.window.common.tasks import Tasks
from routelab.app.window.scenarios.controller import ScenarioController
from routelab.solvers.scenarios.courier import SCENARIO
from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.outcome import MODELS, Comparison
from routelab.solvers.scenarios.courier.params import CourierParams
from routelab.solvers.scenarios.courier.plan import Figures
from routelab.solvers.scenarios.kept import Kept
from routelab.widgets.charts.gantt import ChartWithLegend
from routelab.widgets.scenarios.courier_map import layer_of
from routelab.widgets.scenarios.courier_panel import CourierPanel
from routelab.widgets.scenarios.courier_timeline import TimelineChart


class CourierController(ScenarioController[CourierParams, Case, Comparison]):
    """Shows the independent or the cooperative plan, for everybody or for one person."""

    def __init__(self, tasks: Tasks, kernels: Kernels) -> None:
        super().__init__(SCENARIO, tasks, kernels)
        self.panel, self.timeline = CourierPanel(), ChartWithLegend(TimelineChart())
        self.side, self.tabs = self.panel, {"Timeline": self.timeline}
        self._figures: Figures | None = None
        self.panel.switch.chosen.connect(lambda word: self._show())
        self.timeline.chart.picked.connect(self._show)

    def show_case(self, case: Case) -> None:
        self.panel.show_case(case)
        self._show()

    def show_outcome(self, outcome: Comparison) -> None:
        self.panel.show_outcome(outcome)
        if outcome.results[self.panel.model].figures is not self._figures:
            self._show()

    def kept(self) -> Kept | None:
        shown = MODELS.index(self.panel.model)
        return Kept(SCENARIO.name, self.params, self.outcome, shown=shown) if self.outcome else None

    def show_kept(self, kept: Kept) -> None:
        if kept.shown is not None:
            self.panel.switch.buttons[MODELS[bool(kept.shown)].title()].setChecked(True)
        super().show_kept(kept)

    def _show(self, person: str = "") -> None:
        if self.case is None or self.scene is None:
            return
        model = self.panel.model
        self._figures = figures = self.outcome.results[model].figures if self.outcome else None
        self.timeline.chart.show_plan(self.case, figures, person)
        hint = f"{person} of the {model} plan" if person else f"The {model} plan"
        self.draw(layer_of(self.case, self.scene, figures, person), hint if figures else "")


CONTROLLER = CourierController
