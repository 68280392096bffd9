"""The report's plots, drawn by matplotlib as SVG in which text stays text."""

import io
import warnings
from collections.abc import Callable, Sequence
from math import ceil
from threading import Lock
from typing import Any, cast

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from routelab.instances.palette import ROUTES
from routelab.instances.wording import figure
from routelab.solvers.experiments.analysis.charts import Box, HeatMap, Line, caption, ticks

_WIDTH, _LETTER = 660, 5.5  # points
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_STYLE: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "routelab"}
_STYLE |= {"axes.grid": True, "grid.color": "#e6e9ed", "axes.edgecolor": "#d5dae1"}
_STYLE |= {"xtick.bottom": False, "ytick.left": False, "axes.formatter.useoffset": False}
_STYLE |= {"axes.axisbelow": True, "text.parse_math": False, "font.sans-serif": ["DejaVu Sans"]}
_styling = Lock()  # a style is global to matplotlib


def box_plot(boxes: Sequence[Box]) -> Axes:
    """Return a row for each method, with its outliers as dots."""
    names, ink = [caption(box.method) for box in boxes], {"color": ROUTES[0]}
    rows = [
        dict(zip(("whislo", "q1", "med", "q3", "whishi"), box.marks, strict=True))
        | {"fliers": sorted({x for x in box.values if not box.marks[0] <= x <= box.marks[-1]})}
        for box in boxes
    ]
    axes = _axes(20 * len(boxes) + 4, left=20 + _LETTER * max(map(len, names)))
    axes.bxp(
        rows,
        widths=0.65,
        orientation="horizontal",
        patch_artist=True,
        showcaps=False,
        boxprops={"facecolor": "#cfe5f2", "edgecolor": ROUTES[0]},
        whiskerprops=ink,
        medianprops={"linewidth": 2, **ink},
        flierprops={"marker": ".", "markerfacecolor": ROUTES[0], "markeredgewidth": 0},
    )
    axes.set(yticklabels=names, ylim=(len(boxes) + 0.6, 0.4), xlabel=boxes[0].measure)
    return axes


def line_plot(lines: Sequence[Line]) -> Axes:
    """Return lines over a logarithmic axis of seconds, above their legend."""
    axes = _axes(200, left=60, below=50 + 15 * ceil(len(lines) / 2))
    axes.set(xscale="log", xlabel="Seconds", ylabel=lines[0].measure)
    for k, (line, colour) in enumerate(zip(lines, ROUTES, strict=False)):
        dashes = "--" if k > 3 else "-"
        axes.plot(line.seconds, line.values, f"{dashes}o", c=colour, ms=4, markevery=[-1])
        if line.low is not None and line.high is not None:
            axes.fill_between(line.seconds, line.low, line.high, fc=colour, alpha=0.15)
    axes.minorticks_off()
    seconds = ticks(*axes.get_xlim(), log=True)
    axes.set_xticks(seconds, [figure(each, 6) for each in seconds])
    names = [caption(line.method) for line in lines]
    axes.figure.legend(axes.lines, names, loc="lower left", ncols=2, frameon=False)
    return axes


def heat_map(heat: HeatMap) -> Axes:
    """Return a grid that is darker where the mean is lower."""
    rows, columns = heat.values.shape
    axes = _axes(26 * rows, left=150, width=max(_WIDTH, 160 + 44 * columns))
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    low, high = np.nanmin(heat.values), np.nanmax(heat.values)
    axes.pcolormesh(*edges, heat.values, cmap="Blues_r", vmin=low, vmax=max(high, low + 1e-6))
    for row, column in heat.best:
        value = float(heat.values[row, column])
        ink = "white" if value <= low + 0.4 * (high - low) else "black"
        axes.text(column, row, f"{value:z.2f}", color=ink, ha="center", va="center")
    axes.set_xticks(range(columns), [caption(str(value), 14) for value in heat.columns])
    axes.set_yticks(range(rows), [caption(str(value), 22) for value in heat.rows])
    axes.set(xlabel=caption(heat.across), ylim=(rows - 0.5, -0.5))
    axes.set_title(caption(heat.down, 22), x=0, ha="right", size="medium", pad=4)
    axes.grid(False)
    return axes


def as_svg(plot: Callable[..., Axes], *arguments: object) -> str:
    """Return one of the plots above as an element of a page, whatever the user's matplotlibrc."""
    with _styling, style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser draws the text, so a glyph that matplotlib's font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph |Matplotlib currently does not support")
        page, out = cast(Figure, plot(*arguments).figure), io.StringIO()
        page.savefig(out, format="svg", metadata=_NO_METADATA)
    return "<svg" + out.getvalue().partition("<svg")[2]


def _axes(height: float, left: float, below: float = 40, width: float = _WIDTH) -> Axes:
    """Return new axes within margins. matplotlib would take longer to find those than to draw."""
    whole = height + below + 16
    place = left / width, below / whole, 1 - (left + 16) / width, height / whole
    return Figure((width / 72, whole / 72)).add_axes(place)
