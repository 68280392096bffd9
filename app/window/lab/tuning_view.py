"""What a tuning has found so far: the verdict, the parameters and the trials."""

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from routelab.app.window.lab.inputs import written
from routelab.solvers.experiments import tuner
from routelab.solvers.experiments.analysis.terms import COST, ORDERS, PRIORITY, TIERS, VEHICLES
from routelab.solvers.experiments.tuner import Tuning
from routelab.solvers.parameters import Parameter
from routelab.solvers.running.settings import Settings
from routelab.widgets.common.controls import column, label, paragraph, set_role
from routelab.widgets.common.text import count, tooltip
from routelab.widgets.common.theme import blend
from routelab.widgets.tables.table import Column, Table

_WAITING = (
    "Tune tries settings of the search on your instances, and then checks the best one against "
    "the default on runs that it was not tuned on."
)
_TRYING = "Trying settings. A lead among the trials may be luck: only the check at the end counts."


class TuningView(QWidget):
    """The parameters are listed by how much they matter, once that is known."""

    def __init__(self) -> None:
        super().__init__()
        self._parameters: list[Parameter] = []
        self.verdict, self._heading = (
            paragraph(_WAITING, selectable=True),
            label("TRIALS", "heading"),
        )
        self.parameters = Table("Which parameters matter, and the winner's values", "framed")
        self.trials = Table("Each setting that is tried", "framed")
        parts = (label("VERDICT", "heading"), self.verdict, label("PARAMETERS", "heading"))
        self.setLayout(column(*parts, self.parameters, self._heading, self.trials, spacing=6))

    def begin(self, settings: Settings) -> None:
        self._parameters = tuner.tunable(settings)
        self.show_tuning(Tuning(importance={}, changes={}))

    def rest(self) -> None:
        """Stop saying that settings are being tried."""
        if self.verdict.text() == _TRYING:
            self.verdict.setText(_WAITING)

    def show_tuning(self, tuning: Tuning) -> None:
        self.verdict.setText(tuning.verdict or _TRYING)
        set_role(self.verdict, "good" if tuning.better else "")
        self._show_parameters(tuning)
        self._show_trials(tuning)

    def _show_parameters(self, tuning: Tuning) -> None:
        weights = tuning.importance
        rows = sorted(self._parameters, key=lambda each: -weights.get(each.name, 0))

        def matters(k: int) -> str:
            unknown = "too few trials to tell" if tuning.verdict else ""
            return f"{100 * weights.get(rows[k].name, 0):.0f} %" if weights else unknown

        def bar(painter: QPainter, cell: QRect, k: int) -> QRect:
            theme, width = self.parameters.theme, cell.width() * weights.get(rows[k].name, 0)
            area = QRect(cell.left(), cell.top() + 4, round(width), cell.height() - 8)
            painter.fillRect(area, blend(theme.link, theme.surface, 0.4))
            return cell

        def winner(k: int) -> str:
            return written(tuning.changes.get(rows[k].name, "unchanged" if tuning.preset else ""))

        columns = (
            Column("Parameter", lambda k: rows[k].label, None, 220, False),
            Column("Matters", matters, None, 160, False, bar),
            Column("Default", lambda k: written(rows[k].default), None, 90),
            Column("Winner", winner, None, 90),
        )
        self.parameters.fill(
            columns, len(rows), lambda k: tooltip(rows[k].help, heading=rows[k].name)
        )

    def _show_trials(self, tuning: Tuning) -> None:
        trials = tuning.trials

        def changes(k: int) -> list[str]:
            values, default = trials[k][0], trials[0][0]
            return [f"{name}={written(v)}" for name, v in values.items() if v != default[name]]

        gains = {"Gain, points": [-excess for _, excess in trials]}
        if terms := tuning.terms:
            titles = {ORDERS: "More orders served", VEHICLES: "Vehicles saved"}
            titles |= {
                PRIORITY: "More priority served",
                COST: f"Saved: {terms.title(COST).lower()}",
            }
            shown = [t for t in TIERS if t in (ORDERS, COST) or any(g[t] for g in tuning.gains)]
            gains = {titles[tier]: [float(each[tier]) for each in tuning.gains] for tier in shown}
        columns = (
            Column("Trial", lambda k: str(k + 1), None, 50),
            *(Column.of(t, v, 7 * len(t) + 16, "{:z.2f}".format) for t, v in gains.items()),
            Column("Changes", lambda k: ", ".join(changes(k)) or "the default", None, 450, False),
        )
        self.trials.fill(columns, len(trials), lambda k: tooltip(*changes(k) or ["The default"]))
        self._heading.setText(count(len(trials), "trial").upper() if trials else "TRIALS")
        if not tuning.verdict and self.trials.chosen is None:
            self.trials.scrollToBottom()
