"""A warning that names the input's rules that the user has chosen to ignore."""

from collections.abc import Mapping, Sequence

from routelab.widgets.common.controls import Banner
from routelab.widgets.common.text import shortened, tooltip

_MOST_LETTERS = 360


class LetGoStrip(Banner):
    """A banner that cannot be dismissed, and is hidden while no rule is let go."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "alarm")
        self._close.hide()

    def show_rules(self, let_go: Mapping[str, Sequence[str]]) -> None:
        """Show `Instance.let_go` by each instance's name. The tooltip has a long list whole."""
        lines = [
            f"{shortened(name, 40)} is planned without {'; '.join(rules)}."
            for name, rules in let_go.items()
            if rules
        ]
        self._label.setText(shortened(" ".join(["Rules let go:", *lines]), _MOST_LETTERS))
        self._area.updateGeometry()
        self.setToolTip(tooltip(*lines))
        self.setVisible(bool(lines))
