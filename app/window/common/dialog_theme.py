"""The theme for a dialog that is given only its parent."""

from PySide6.QtWidgets import QWidget

from routelab.app.window.shell.appearance import Appearance
from routelab.widgets.common.theme import LIGHT, Theme


def theme_of(widget: QWidget) -> Theme:
    """Return the theme of the window that a widget is in."""
    appearance = widget.window().findChild(Appearance)
    return appearance.theme if appearance else LIGHT
