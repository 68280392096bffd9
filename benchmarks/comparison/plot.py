"""The gap-against-time plot: one panel for each set that is scored by its gap."""

from pathlib import Path
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from peers import SOLVERS

from comparison.results import Result
from comparison.runs import Runs
from comparison.sets import SETS

_COLOURS = {
    "routelab": "#0072B2",
    "baseline": "#56B4E9",
    "pyvrp": "#D55E00",
    "hgs-cvrp": "#E69F00",
    "ortools": "#009E73",
    "vroom": "#CC79A7",
}
_COLUMNS = 3
_SMALLEST_GAP = 0.01
"""Per cent. The axis is logarithmic, so smaller gaps are drawn here."""


def draw(results: Runs, path: Path) -> None:
    """Write the picture, if there is anything to show."""
    run = {result.job.set for result in results.complete}
    names = [name for name, one in SETS.items() if one.score == "gap" and name in run]
    if not names:
        return
    columns, rows = min(_COLUMNS, len(names) + 1), len(names) // _COLUMNS + 1
    figure = Figure(figsize=(4 * columns, 3.2 * rows), dpi=110, layout="constrained")
    for number, name in enumerate(names, 1):
        _panel(figure.add_subplot(rows, columns, number), results, name)
    _legend(figure.add_subplot(rows, columns, len(names) + 1), results)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


def _panel(axes: Axes, results: Runs, name: str) -> None:
    short = []
    for solver, colour in _COLOURS.items():
        runs = results.of(name, solver)
        if len(runs.complete) < len(runs):
            short.append(f"{SOLVERS[solver].title} {len(runs.complete)} of {len(runs)}")
        if runs := runs.complete:
            if all(result.trace for result in runs):
                axes.plot(*_curve(runs), color=colour, linewidth=2)
            _point(axes, runs, colour)
    axes.set_title(name + (f"\ncomplete plans: {', '.join(short)}" if short else ""), fontsize=10)
    axes.set(xscale="log", yscale="log", xlabel="seconds", ylabel="mean gap to best known, %")
    for axis, steps in ((axes.xaxis, (1, 3)), (axes.yaxis, (1, 2, 5))):
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)


def _point(axes: Axes, runs: Runs, colour: str) -> None:
    seconds = fmean(result.seconds for result in runs)
    axes.plot(seconds, max(runs.gap, _SMALLEST_GAP), "o", color=colour)


def _curve(runs: Runs) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean gap from the moment at which every run has a plan."""
    first = max(runs[0].job.seconds / 100, *(result.trace[0][0] for result in runs))
    times = np.geomspace(first, max(first, fmean(result.seconds for result in runs)), 80)

    def gap_at(result: Result, moment: float) -> float:
        cost = min(cost for seconds, cost in result.trace if seconds <= max(moment, first))
        return 100 * (cost / result.best_cost - 1)

    gaps = [fmean(runs.means(lambda r, moment=moment: gap_at(r, moment))) for moment in times]
    return times, np.maximum(gaps, _SMALLEST_GAP)


def _legend(axes: Axes, results: Runs) -> None:
    """A solver that reports only its result has no line."""
    handles = []
    for solver, colour in _COLOURS.items():
        if own := [result for result in results if result.job.solver == solver]:
            line = "-" if any(result.trace for result in own) else ""
            label = SOLVERS[solver].title
            handles.append(Line2D([], [], color=colour, marker="o", ls=line, lw=2, label=label))
    axes.legend(handles=handles, loc="center", frameon=False, title="Best plan so far")
    axes.set_axis_off()
