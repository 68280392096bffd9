"""Where the map's legend goes, so that it hides as few stops as it can."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from PySide6.QtCore import QRectF

from routelab.instances.travel import Floats
from routelab.widgets.common.theme import Theme
from routelab.widgets.map.geometry import Camera

BUTTON, FOOT = 30, 26  # pixels that the map's buttons and its last line take
_EDGE = 10.5


class LegendPlace:
    """Chooses by where the stops are on the fitted map, so panning and zooming never move it.

    `drop` pixels are kept clear at the top left.
    """

    def __init__(self, pixels: Floats, view: Camera, theme: Theme, drop: int) -> None:
        self._view, self._theme, self._drop = view, theme, drop
        self._xs = self._ys = np.empty(0)
        if len(pixels) > 1:
            low, span = pixels.min(axis=0), np.maximum(np.ptp(pixels, axis=0), 1e-9)
            size = np.array([view.width, view.height])
            scale = (np.maximum(size - 2 * theme.px(BUTTON), 1) / span).min()
            self._xs, self._ys = ((pixels - low - span / 2) * scale + size / 2).T

    def cells(self, widths: Sequence[float], pitch: float, *, foot_free: bool) -> list[QRectF]:
        """Return each entry's room: a column in a corner, or else a row along the map's foot."""
        wide, high = max(widths), pitch * len(widths)
        left, top = self._corner(wide, high + 8)
        along = foot_free and sum(widths) <= self._view.width - _EDGE
        if along and self._hidden(left, top, wide, high + 8):
            lefts = accumulate(widths, initial=_EDGE / 2)
            top = self._view.height - pitch - 5.5
            return [QRectF(x, top, width, pitch) for x, width in zip(lefts, widths, strict=False)]
        return [QRectF(left, top + 4 + k * pitch, wide, pitch) for k in range(len(widths))]

    def _corner(self, width: float, height: float) -> tuple[float, float]:
        """Return the corner that hides the fewest stops. A minimum size keeps the choice steady."""
        view, px = self._view, self._theme.px

        def corners(wide: float, high: float) -> list[tuple[float, float]]:
            top, clear = _EDGE + px(self._drop), _EDGE + px(BUTTON)
            foot = max(top, view.height - px(FOOT) - 0.5 - high)
            right = max(_EDGE, view.width - _EDGE - wide)
            return [(_EDGE, top), (_EDGE, foot), (right, foot), (right, clear)]

        least = max(width, px(170)), max(height, px(75))
        hidden = [self._hidden(*corner, *least) for corner in corners(*least)]
        return corners(width, height)[hidden.index(min(hidden))]

    def _hidden(self, left: float, top: float, width: float, height: float) -> int:
        reach = self._theme.px(6)
        across = np.abs(self._xs - left - width / 2) < width / 2 + reach
        return int((across & (np.abs(self._ys - top - height / 2) < height / 2 + reach)).sum())
