"""A scenario's set-up: where its stops come from, its limit, its seed and its parameters."""

from typing import Any

from routelab.solvers.scenarios.scenario import Scenario
from routelab.widgets.common.controls import (
    STRETCH,
    FormArea,
    IconButton,
    Line,
    captioned,
    column,
    label,
    row,
    slim_button,
)
from routelab.widgets.common.fields import Number
from routelab.widgets.panels.parameter_form import ParameterForm


class ScenarioForm(FormArea):
    """Takes the place of the method's panel while its scenario is shown."""

    def __init__(self, scenario: Scenario[Any, Any, Any]) -> None:
        super().__init__()
        self.source, self.help = Line(), IconButton("help", "How this scenario works (F1)")
        self.help.setAccessibleName("Help on the scenario")
        self.example = slim_button("Example", help="Go back to the built-in example")
        help = "Take the instance of the Plan tab, with its roads or matrices"
        self.opened = slim_button("Plan's stops", help=help)
        help = "Open a table or an instance of your own"
        self.file = slim_button("File\N{HORIZONTAL ELLIPSIS}", help=help)
        self.seconds = Number(0.01, 1e6, scenario.seconds, whole=False)
        self.seed = Number(0, 2**31 - 1, 1, whole=True)
        self.seconds.setToolTip(scenario.seconds_help)
        self.parameters = ParameterForm(scenario, "tuned")
        grid = captioned([(label("Seconds"), self.seconds), (label("Seed"), self.seed)], (8, 6))
        top = row(self.source, self.help, spacing=4, grow=self.source)
        self._sources = self.example, self.opened, self.file
        stops = label("STOPS", "heading"), top, row(*self._sources, spacing=4)
        layout = column(*stops, grid, self.parameters, STRETCH, margin=12, spacing=4)
        layout.insertSpacing(3, 6)
        self.set_form(layout)

    def lock(self, locked: bool) -> None:
        """Keep everything but the help as it is, during a run."""
        for part in (*self._sources, self.seconds, self.seed, self.parameters):
            part.setEnabled(not locked)
