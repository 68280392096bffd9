"""The look that the axes of every pyqtgraph plot share."""

from typing import Any

from routelab.widgets.common.theme import Theme

SIDES = ("left", "bottom")
ZOOM_HINT = "Wheel to zoom, drag to pan, double-click to see everything"


def make_plain(plot: Any) -> None:
    """Turn off pyqtgraph's menu, buttons, automatic range, SI prefixes and minor ticks."""
    plot.setMenuEnabled(False)
    plot.hideButtons()
    plot.disableAutoRange()
    for axis in map(plot.getAxis, SIDES):
        axis.enableAutoSIPrefix(False)
        axis.setStyle(maxTickLevel=0, tickLength=0, tickAlpha=255)
        axis.setZValue(-1000)


def theme_axes(plot: Any, theme: Theme, tick_size: float = 0.85) -> None:
    for axis in map(plot.getAxis, SIDES):
        axis.setPen(theme.border)
        axis.setTickPen(theme.grid)
        axis.setTextPen(theme.muted)
        axis.setTickFont(theme.font(tick_size))
        axis.label.setFont(theme.font(0.9))
