"""A scenario's set-up: where its stops come from, its limit, its seed and its parameters."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QScrollArea, QToolButton, QWidget

from routelab.solvers.scenarios.scenario import Scenario
from routelab.widgets.common.controls import Line, column, label, row
from routelab.widgets.common.fields import Number
from routelab.widgets.common.theme import Theme
from routelab.widgets.panels.parameter_form import ParameterForm


class ScenarioForm(QScrollArea):
    """It stands where the method's panel does, while its scenario is shown."""

    def __init__(self, scenario: Scenario[Any, Any, Any]) -> None:
        super().__init__(widgetResizable=True)
        self.source, self.help = Line(), QToolButton()
        self.help.setObjectName("help")
        self.help.setToolTip("How this scenario works (F1)")
        self.help.setAccessibleName("Help on the scenario")
        self.example, self.opened = QPushButton("Example"), QPushButton("Plan's stops")
        self.file = QPushButton("File\N{HORIZONTAL ELLIPSIS}")
        self.example.setToolTip("Go back to the built-in example")
        self.opened.setToolTip("Take the instance of the Plan tab, with its roads or matrices")
        self.file.setToolTip("Open a table or an instance of your own")
        self.seconds, self.seed = Number(0.01, 1e6, whole=False), Number(0, 2**31 - 1, whole=True)
        self.seconds.setValue(scenario.seconds)
        self.seconds.setToolTip(scenario.seconds_help)
        self.seed.setValue(1)
        self.parameters = ParameterForm(scenario, "tuned")
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(0, 8)
        grid.setColumnStretch(1, 6)
        for line, (name, field) in enumerate({"Seconds": self.seconds, "Seed": self.seed}.items()):
            field.setAccessibleName(name)
            grid.addWidget(label(name), line, 0)
            grid.addWidget(field, line, 1)
        top = row(self.source, self.help, spacing=4)
        top.setStretch(0, 1)
        buttons = (self.example, self.opened, self.file)
        for button in buttons:
            button.setObjectName("slim")
        layout = column(label("STOPS", "heading"), top, row(*buttons, spacing=4), spacing=4)
        layout.setContentsMargins(12, 12, 12, 12)
        layout.addSpacing(6)
        layout.addLayout(grid)
        layout.addWidget(self.parameters)
        layout.addStretch()
        page = QWidget()
        page.setObjectName("form")
        page.setLayout(layout)
        self.setWidget(page)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def lock(self, locked: bool) -> None:
        """Keep everything but the help as it is, during a run."""
        for part in (
            self.example,
            self.opened,
            self.file,
            self.seconds,
            self.seed,
            self.parameters,
        ):
            part.setEnabled(not locked)

    def set_theme(self, theme: Theme) -> None:
        self.help.setIcon(theme.icon("help", theme.muted))
