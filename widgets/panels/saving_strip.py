"""Two lines over the map that say what a plan saves against today's routes."""

from PySide6.QtWidgets import QFrame

from routelab.instances.baseline import words
from routelab.instances.baseline.saving import Saving
from routelab.instances.baseline.today import TITLE
from routelab.instances.model import Instance
from routelab.widgets.common.controls import Do, column, paragraph, row, set_role, slim_button
from routelab.widgets.common.text import DOT, tooltip

_AGAINST = "Against today's routes"


class SavingStrip(QFrame):
    """The first line is green only for a cheaper plan that keeps the rules and drops no order."""

    def __init__(self, show_details: Do) -> None:
        super().__init__()
        self.setObjectName("saving")
        self.headline, self.caveats = paragraph(), paragraph(role="note")
        self.headline.setObjectName("headline")
        help = "Compare vehicle by vehicle, or improve today's routes with few changes"
        self.details = slim_button("What does it save?", show_details, help)
        lines = column(self.headline, self.caveats, spacing=1)
        layout = row(lines, self.details, spacing=8, grow=lines)
        layout.setContentsMargins(12, 4, 8, 4)
        self.setLayout(layout)
        self.hide()

    def wait(self, why: str) -> None:
        """Show no figures."""
        self._show(_AGAINST, why or " ", "")

    def show_today(self, instance: Instance, saving: Saving) -> None:
        """Describe today's routes themselves."""
        figures = DOT.join(words.figures(instance, saving.today))
        advice = f"{words.broken(saving)}{DOT}Press Run to see what a new plan saves"
        self._show(f"{TITLE}: {figures}", advice, "", *saving.notes, *saving.problems[:12])

    def show_saving(self, instance: Instance, saving: Saving) -> None:
        is_gain = saving.saved.cost > 1e-9 * saving.today.cost
        role = "good" if is_gain and not (saving.only_today or saving.plan_problems) else ""
        differences = DOT.join(words.headline(instance, saving))
        caveats = DOT.join(words.caveats(saving))
        self._show(f"Against today: {differences}", caveats, role, *saving.notes)

    def _show(self, headline: str, caveats: str, role: str, *tips: str) -> None:
        self.headline.setText(headline)
        self.caveats.setText(caveats)
        self.setToolTip(tooltip(*tips) if tips else "")
        set_role(self.headline, role)
