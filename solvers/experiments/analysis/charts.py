"""What the plots show, as numbers. The report and the window each draw them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor, log10
from statistics import fmean, median

import numpy as np

from routelab.instances.io.exports.text import one_line
from routelab.instances.travel import Floats
from routelab.solvers.experiments.analysis import multistart
from routelab.solvers.experiments.analysis.measures import Measure
from routelab.solvers.experiments.analysis.results import Curve, Results
from routelab.solvers.experiments.manifest import Key
from routelab.solvers.parameters import Value

MOST_LINES = 8
"""A plot of lines has the methods with the best median run."""
_MOMENTS = 60


@dataclass(frozen=True)
class Box:
    """A method's runs. `marks` are the low whisker, the quartiles and the high whisker."""

    method: str
    keys: list[Key]
    values: Floats
    marks: tuple[float, ...]
    measure: str


@dataclass(frozen=True)
class Line:
    """A method's course over seconds, within a band from `low` to `high` if it has one.

    A line of steps has the run that makes each step in `keys`.
    """

    method: str
    measure: str
    seconds: Floats
    values: Floats
    low: Floats | None = None
    high: Floats | None = None
    keys: Sequence[Key] = ()


@dataclass(frozen=True)
class HeatMap:
    """The mean `measure` at [row, column], or NaN. Any further axes of the grid are averaged."""

    family: str
    across: str
    down: str
    columns: list[Value]
    rows: list[Value]
    values: Floats
    best: dict[tuple[int, int], Key]
    measure: str


def boxes(measure: Measure) -> list[Box]:
    """Return Tukey's boxes: a whisker ends at the last run within 1.5 lengths of the box."""
    found = []
    for method in measure.results.methods:
        if keys := measure.keys(method):
            values = np.array([measure.value(key) for key in keys])
            low, middle, high = np.percentile(values, [25, 50, 75]).tolist()
            near = values[abs(values - (low + high) / 2) <= 2 * (high - low) + 1e-12]
            ends = float(near.min(initial=low)), float(near.max(initial=high))
            marks = ends[0], low, middle, high, ends[1]
            found.append(Box(method, keys, values, marks, measure.title))
    return found


def convergence(measure: Measure) -> list[Line]:
    """Return the median run between the quartiles, from when three runs in four have a value."""
    results, courses, lines = measure.results, dict[str, list[Curve]](), []
    for method, own in _leading(measure).items():
        for _, keys in groupby(own, lambda key: key.instance):
            courses.setdefault(method, []).extend(map(measure.curve, results.with_traces([*keys])))
    last = max((c.seconds[-1] for curves in courses.values() for c in curves), default=0)
    for method, curves in courses.items():
        first = np.percentile([curve.seconds[0] for curve in curves], 75, method="higher")
        moments = np.geomspace(max(first, 1e-6), max(last, 1e-6), _MOMENTS) * (1 + 1e-9)
        ordered = np.sort([curve.at(moments) for curve in curves], axis=0)
        ordered = np.minimum(ordered, ordered[np.isfinite(ordered)].max())
        low, middle, high = np.percentile(ordered, [25, 50, 75], axis=0)
        lines.append(Line(method, measure.title, moments, middle, low, high))
    return lines


def time_to_target(
    results: Results, threshold: multistart.Threshold = "T1", instance: str | None = None
) -> list[Line]:
    """Return the per cent of each method's runs, failed ones too, that have reached a threshold."""
    levels = {name: multistart.level(results, name, threshold) for name in results.instances}
    leading, lines = _leading(Measure(results, instance)), []
    last = max((results.curve(k).seconds[-1] for ks in leading.values() for k in ks), default=0)
    for method, keys in leading.items():
        curves = {key: results.curve(key) for key in keys}
        hits = sorted(
            (float(curve.seconds[k]), key)
            for key, curve in curves.items()
            if (k := multistart.first_hit(curve, levels[key.instance])) is not None
        )
        first = min(curve.seconds[0] for curve in curves.values())
        seconds = np.repeat([first, *(at for at, _ in hits), last], 2)[1:-1].clip(1e-6)
        names = results.manifest.subjects if instance is None else [instance]
        runs = len(keys) + sum(results.failures[name, method] for name in names)
        shares = np.repeat(np.arange(len(hits) + 1), 2) * 100 / runs
        steps = [key for _, key in hits]
        lines.append(Line(method, "Runs at the target, %", seconds, shares, keys=steps))
    return lines


def heat_maps(measure: Measure) -> list[HeatMap]:
    """Return a map of the first two axes of each method whose grid has two or more."""
    variants, maps = list(measure.results.manifest.variants.values()), []
    for family, axes in dict.fromkeys(
        (v.family, tuple(v.grid)) for v in variants if len(v.grid) > 1
    ):
        own = [v for v in variants if (v.family, tuple(v.grid)) == (family, axes)]
        columns, rows = (list(dict.fromkeys(v.grid[axis] for v in own)) for axis in axes[:2])
        cells: dict[tuple[int, int], list[Key]] = {}
        for variant in own:
            at = rows.index(variant.grid[axes[1]]), columns.index(variant.grid[axes[0]])
            if keys := measure.keys(variant.name):
                cells.setdefault(at, []).extend(keys)
        values = np.full((len(rows), len(columns)), np.nan)
        for at, keys in cells.items():
            values[at] = fmean(map(measure.value, keys))
        best = {at: min(keys, key=measure.results.excess.__getitem__) for at, keys in cells.items()}
        if cells:
            across, down = axes[:2]
            maps.append(HeatMap(family, across, down, columns, rows, values, best, measure.title))
    return maps


def left_out(results: Results) -> str:
    """Return a sentence if a plot of lines does not have every method."""
    if len(results.methods) <= MOST_LINES:
        return ""
    return f"Only the {MOST_LINES} methods with the best median run are drawn."


def caption(name: str, most: int = 52) -> str:
    """Return a name for an axis or a legend. A grid's values are at its end, so that is kept."""
    name = one_line(name)
    return name if len(name) <= most else f"{name[:8]}\N{HORIZONTAL ELLIPSIS}{name[9 - most :]}"


def ticks(low: float, high: float, log: bool = False) -> list[float]:
    """Return round values between two others, for an axis that may be logarithmic."""
    if log and high > 4 * low:
        digits = (1,) if high > 1000 * low else (1, 2, 5)
        powers = range(floor(log10(low)), ceil(log10(high)) + 1)
        return [tick for e in powers for d in digits if low <= (tick := d * 10.0**e) <= high]
    rough = max(high - low, 1e-9) / 7
    step = next(s for d in (1, 2, 5, 10) if (s := d * 10.0 ** floor(log10(rough))) >= rough)
    return [k * step for k in range(ceil(low / step), floor(high / step) + 1)]


def _leading(measure: Measure) -> dict[str, list[Key]]:
    results = measure.results
    runs = {m: keys for m in results.methods if (keys := measure.keys(m))}
    order = sorted(runs, key=lambda method: median(results.excess[key] for key in runs[method]))
    return {method: keys for method, keys in runs.items() if method in order[:MOST_LINES]}
