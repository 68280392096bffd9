"""Which method to restart how often, and when to stop each run.

Carić, Fosin, Galić, Gold and Reinholz (2007), section 2.7. If one run reaches a threshold with the
chance p, then k runs do with the chance 1 - (1 - p)^k. The least k that makes this as likely as
wanted is the multi-start factor, and k times the length of a run is what the user waits.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, inf, log1p

import numpy as np

from routelab.instances._wording import counted, figure
from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats
from routelab.solvers.experiments.results import Curve, Results, rank
from routelab.solvers.experiments.summaries import Cell, Summary
from routelab.solvers.experiments.work import standing
from routelab.solvers.run import Run
from routelab.solvers.settings import Settings

ACCURACIES = (0.9, 0.95, 0.99, 0.999)
THRESHOLDS = {"T1": 0.25, "T2": 0.10}
"""Each is the worst of this share of the best runs."""
Threshold = str | float
"""A name of `THRESHOLDS`, or an excess."""
_STOPS = 16  # moments at which a run is thought of as stopped, for a budget


@dataclass(frozen=True, kw_only=True)
class Advice:
    """Make `restarts` runs with these `settings`, and stop each after `iterations`.

    The limit in `settings` is the experiment's, since a method may pace itself by its limit. None
    for `iterations` lets a run go to its end. `seconds` is what all the runs take together.
    """

    method: str
    settings: Settings
    iterations: int | None
    restarts: int
    seconds: float
    sentence: str = ""

    @property
    def recipe(self) -> str:
        """The method, the restarts and the stop, in words."""
        times = "once" if self.restarts == 1 else f"{self.restarts:,} times"
        each = "it" if self.restarts == 1 else "each run"
        if self.iterations is None:
            return f"{self.method} {times}"
        return (
            f"{self.method} {times}, stopping {each} after {counted(self.iterations, 'iteration')}"
        )


def factor(success: float, accuracy: float) -> int | None:
    """Return the fewest runs of which one succeeds with that accuracy, or None if none do."""
    if success <= 0:
        return None
    return 1 if success >= 1 else max(1, ceil(log1p(-accuracy) / log1p(-success) - 1e-9))


def level(results: Results, instance: str, threshold: Threshold) -> float:
    """Return a threshold as an excess."""
    if not isinstance(threshold, str):
        return threshold
    ends = sorted(results.excess[key] for key in results.keys(instance))
    return ends[max(1, int(THRESHOLDS[threshold] * len(ends) + 1e-9)) - 1]


def first_hit(curve: Curve, excess: float) -> int | None:
    """Return the index of the moment at which a run reaches an excess."""
    reached = np.flatnonzero(curve.excess <= excess + 1e-9)
    return int(reached[0]) if len(reached) else None


def advise(results: Results, instance: str, threshold: Threshold, accuracy: float) -> Advice | None:
    """Return the quickest way to a threshold, or None if no run has reached it."""
    excess = level(results, instance, threshold)
    options = [
        option
        for method in results.methods
        for option in _options(results, instance, method, excess, accuracy)
    ]
    if not options:
        return None
    best, hits, runs = min(options, key=lambda option: option[0].seconds)
    goal = f"an excess of {excess:z.2f} %" + (f" ({threshold})" if threshold in THRESHOLDS else "")
    sentence = (
        f"To reach {goal} on {instance} with a chance of {figure(100 * accuracy)} %, run "
        f"{best.recipe}. That takes about {_time(best.seconds)}. The estimate rests on {hits:,} of "
        f"{counted(runs, 'run')} that got there by then."
    )
    return replace(best, sentence=sentence)


def table(results: Results) -> Summary:
    """Return the advice for both thresholds and each accuracy, as the papers print it."""
    rows: list[tuple[Cell, ...]] = []
    for instance in results.instances:
        for name in THRESHOLDS:
            for accuracy in ACCURACIES:
                if found := advise(results, instance, name, accuracy):
                    row: tuple[Cell, ...] = (instance, name, level(results, instance, name))
                    row += (f"{figure(100 * accuracy)} %", found.method, found.iterations)
                    rows.append((*row, found.restarts, found.seconds))
    header = ("Instance", "Threshold", "Excess, %", "Chance", "Method", "Stop after iteration")
    about = "T1 is reached by the best 25 % of an instance's runs, and T2 by the best 10 %."
    return Summary("Restarts", about, (*header, "Restarts", "Seconds"), rows)


def within(results: Results, seconds: float, instance: str | None = None) -> Advice | None:
    """Return what gives the least expected excess in a time, or None if no run is that quick.

    Only methods with runs on every instance compete, unless there is none.
    """
    instances = results.instances if instance is None else [instance]
    cover = {m: [i for i in instances if (i, m) in results.cells] for m in results.methods}
    most = max(map(len, cover.values()), default=0)
    options = [
        option
        for method, covered in cover.items()
        if covered and len(covered) == most
        for option in _budgeted(results, method, covered, seconds)
    ]
    if not options:
        return None
    expected, best = min(options, key=lambda option: (round(option[0], 9), option[1].seconds))
    idle = " More would not beat the best of these runs." if best.seconds < seconds / 2 else ""
    sentence = (
        f"Given {_time(seconds)}, run {best.recipe}, and keep the best plan: expect an excess of "
        f"about {expected:z.2f} %.{idle} No limit longer than the experiment's was tried."
    )
    return replace(best, sentence=sentence)


def follow(instance: Instance, advice: Advice, first_seed: int) -> Iterator[tuple[float, Tours]]:
    """Make the restarts. Every few milliseconds, yield the share done and the best plan so far."""
    best: tuple[tuple[int, int, float], Tours] | None = None
    for made in range(advice.restarts):
        run, more = Run(instance, replace(advice.settings, seed=first_seed + made)), True
        try:
            while more:
                more = run.advance()
                now = rank(instance.objective, *standing(run)[2:])
                best = (now, run.best()) if best is None or now < best[0] else best
                share = run.iterations / advice.iterations if advice.iterations else run.progress
                more &= run.phase != "searching" or not advice.iterations or (share or 0) < 1
                yield (made + min(share or 0, 1)) / advice.restarts, best[1]
        finally:
            run.stop()


def _options(
    results: Results, instance: str, method: str, excess: float, accuracy: float
) -> Iterator[tuple[Advice, int, int]]:
    """Only an iteration at which some run first succeeds can be the best one to stop at."""
    curves = [results.curve(key) for key in results.keys(instance, method)]
    hits = sorted(c.iterations[k] for c in curves if (k := first_hit(c, excess)) is not None)
    if not hits:
        return
    stops, settings = np.unique(np.maximum(hits, 1)), results.manifest.variants[method].settings
    lasting = np.mean([np.interp(stops, c.iterations, c.seconds) for c in curves], axis=0)
    successes = np.searchsorted(hits, stops, "right")
    for stop, seconds, good in zip(
        stops.tolist(), lasting.tolist(), successes.tolist(), strict=True
    ):
        restarts = factor(good / len(curves), accuracy) or 1
        advice = Advice(
            method=method,
            settings=settings,
            iterations=int(stop) if settings.search else None,
            restarts=restarts,
            seconds=restarts * seconds,
        )
        yield advice, good, len(curves)


def _budgeted(
    results: Results, method: str, instances: list[str], budget: float
) -> Iterator[tuple[float, Advice]]:
    cells = [[results.curve(key) for key in results.keys(name, method)] for name in instances]
    curves, settings = (
        [c for cell in cells for c in cell],
        results.manifest.variants[method].settings,
    )
    first, last = (max(max(c.seconds[at] for c in curves), 1e-6) for at in (0, -1))
    if first > budget:
        return
    stops = np.geomspace(first, min(last, budget), _STOPS)
    stops[0], stops[-1] = first, min(last, budget)
    # Restarts beyond the runs that were seen promise nothing that can be estimated.
    restarts = np.minimum(budget // stops, min(map(len, cells))).clip(1)
    expected = np.mean(
        [_least(np.array([c.at(stops) for c in cell]), restarts) for cell in cells], 0
    )
    reached = np.median([np.interp(stops, c.seconds, c.iterations) for c in curves], axis=0)
    for k in (k for k in range(_STOPS) if expected[k] < inf):
        yield (
            float(expected[k]),
            Advice(
                method=method,
                settings=settings,
                iterations=None if stops[k] >= last else max(1, int(reached[k])),
                restarts=int(restarts[k]),
                seconds=float(restarts[k] * stops[k]),
            ),
        )


def _least(values: Floats, draws: Floats) -> Floats:
    """Return for each column the expected least of some draws from its rows."""
    beyond = np.linspace(1, 0, len(values) + 1)[:, None] ** draws
    least: Floats = (np.sort(values, axis=0) * -np.diff(beyond, axis=0)).sum(axis=0)
    return least


def _time(seconds: float) -> str:
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:,.0f} s"
