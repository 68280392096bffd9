"""What the plots of an experiment share: runs to click on, and axes with names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import Signal

from routelab.solvers.experiments.analysis.charts import caption
from routelab.solvers.experiments.manifest import Key
from routelab.widgets.charts.point_plot import PointPlot
from routelab.widgets.common.text import tooltip


class Canvas(PointPlot):
    """A plot of runs. The run `keys[k]` is at `spots[k]`."""

    run_picked = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.keys: Sequence[Key] = ()
        self.picked.connect(self._pick)

    def describe(self, spot: int) -> str:
        """Return a run's figure in words."""
        raise NotImplementedError

    def tip(self, spot: int) -> str:
        key = self.keys[spot]
        click = f"Click to open the plan of {key.instance}, seed {key.seed}"
        return tooltip(self.describe(spot), click, heading=key.method)

    def _pick(self, spot: int) -> None:
        self.run_picked.emit(self.keys[spot])


def padded(values: Sequence[float]) -> tuple[float, float]:
    """Return a range with some room around the values."""
    low, high = min(values), max(values)
    room = (high - low) * 0.04 if high - low > 1e-5 else 0.5
    return low - room, high + room


def name_ticks(axis: Any, names: Sequence[object], pitch: int) -> None:
    """Put names at 0, 1, 2 and so on, as many of them as have `pitch` pixels each."""

    def values(low: float, high: float, pixels: float) -> list[tuple[float, list[int]]]:
        low, high = sorted((low, high))  # rows count downwards
        step = max(1, int(np.ceil((high - low) * pitch / max(pixels, 1))))
        return [(step, [k for k in range(0, len(names), step) if low <= k <= high])]

    axis.tickValues = values
    axis.tickStrings = lambda ticks, *_: [caption(str(names[int(k)])) for k in ticks]
    axis.picture = None
    axis.update()
