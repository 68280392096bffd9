"""What the plots show, as numbers. The report and the window each draw them."""

from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from routelab.instances.travel import Floats
from routelab.solvers.experiments import multistart
from routelab.solvers.experiments.manifest import Key
from routelab.solvers.experiments.results import Results
from routelab.solvers.parameters import Value

MOST_LINES = 8
"""A plot of lines has the methods with the least median excess."""
_MOMENTS = 60


@dataclass(frozen=True)
class Box:
    """A method's runs. `marks` are the low whisker, the quartiles and the high whisker."""

    method: str
    keys: list[Key]
    excess: Floats
    marks: tuple[float, ...]


@dataclass(frozen=True)
class Line:
    """A method's course over seconds, within a band from `low` to `high` if it has one."""

    method: str
    seconds: Floats
    values: Floats
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True)
class HeatMap:
    """The mean excess at [row, column], or NaN. Any further axes of the grid are averaged."""

    family: str
    across: str
    down: str
    columns: list[Value]
    rows: list[Value]
    excess: Floats
    best: dict[tuple[int, int], Key]


def boxes(results: Results, instance: str | None = None) -> list[Box]:
    """Return Tukey's boxes: a whisker ends at the last run within 1.5 lengths of the box."""
    found = []
    for method in results.methods:
        if keys := results.keys(instance, method):
            excess = np.array([results.excess[key] for key in keys])
            low, middle, high = np.percentile(excess, [25, 50, 75]).tolist()
            near = excess[abs(excess - (low + high) / 2) <= 2 * (high - low) + 1e-12]
            ends = float(near.min(initial=low)), float(near.max(initial=high))
            found.append(Box(method, keys, excess, (ends[0], low, middle, high, ends[1])))
    return found


def convergence(results: Results, instance: str | None = None) -> list[Line]:
    """Return the median excess between its quartiles, from when three runs in four have a plan."""
    lines = []
    for method, keys in _leading(results, instance).items():
        curves = [results.curve(key) for key in keys]
        first = np.percentile([curve.seconds[0] for curve in curves], 75, method="higher")
        last = max(curve.seconds[-1] for curve in curves)
        moments = np.geomspace(max(first, 1e-6), max(last, 1e-6), _MOMENTS) * (1 + 1e-9)
        ordered = np.sort([curve.at(moments) for curve in curves], axis=0)
        ordered = np.minimum(ordered, ordered[np.isfinite(ordered)].max())
        low, middle, high = np.percentile(ordered, [25, 50, 75], axis=0)
        lines.append(Line(method, moments, middle, low, high))
    return lines


def time_to_target(
    results: Results, threshold: multistart.Threshold = "T1", instance: str | None = None
) -> list[Line]:
    """Return the per cent of each method's runs that have reached a threshold, as steps."""
    levels = {name: multistart.level(results, name, threshold) for name in results.instances}
    lines = []
    for method, keys in _leading(results, instance).items():
        curves = [(results.curve(key), levels[key.instance]) for key in keys]
        hits = sorted(
            curve.seconds[k]
            for curve, goal in curves
            if (k := multistart.first_hit(curve, goal)) is not None
        )
        first = min(curve.seconds[0] for curve, _ in curves)
        last = max(curve.seconds[-1] for curve, _ in curves)
        seconds = np.repeat([first, *hits, last], 2)[1:-1].clip(1e-6)
        lines.append(
            Line(method, seconds, np.repeat(np.arange(len(hits) + 1), 2) * 100 / len(keys))
        )
    return lines


def heat_maps(results: Results, instance: str | None = None) -> list[HeatMap]:
    """Return a map of the first two axes of each method whose grid has two or more."""
    variants, maps = list(results.manifest.variants.values()), []
    for family, axes in dict.fromkeys(
        (v.family, tuple(v.grid)) for v in variants if len(v.grid) > 1
    ):
        own = [v for v in variants if (v.family, tuple(v.grid)) == (family, axes)]
        columns, rows = (list(dict.fromkeys(v.grid[axis] for v in own)) for axis in axes[:2])
        cells: dict[tuple[int, int], list[Key]] = {}
        for variant in own:
            at = rows.index(variant.grid[axes[1]]), columns.index(variant.grid[axes[0]])
            if keys := results.keys(instance, variant.name):
                cells.setdefault(at, []).extend(keys)
        excess = np.full((len(rows), len(columns)), np.nan)
        for at, keys in cells.items():
            excess[at] = fmean(results.excess[key] for key in keys)
        best = {at: min(keys, key=results.excess.__getitem__) for at, keys in cells.items()}
        maps += [HeatMap(family, axes[0], axes[1], columns, rows, excess, best)] if cells else []
    return maps


def _leading(results: Results, instance: str | None) -> dict[str, list[Key]]:
    runs = {m: keys for m in results.methods if (keys := results.keys(instance, m))}
    order = sorted(runs, key=lambda method: median(results.excess[key] for key in runs[method]))
    return {method: keys for method, keys in runs.items() if method in order[:MOST_LINES]}
