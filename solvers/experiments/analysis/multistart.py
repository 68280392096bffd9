"""Which method to restart how often, and when to stop each run.

Carić, Fosin, Galić, Gold and Reinholz (2007), section 2.7. If one run reaches a threshold with the
chance p, then k runs do with the chance 1 - (1 - p)^k. The least k that makes this as likely as
wanted is the multi-start factor, and k times the length of a run is what the user waits.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, log1p
from typing import NamedTuple

import numpy as np

from routelab.instances.model import Instance
from routelab.instances.plan import Tours
from routelab.instances.travel import Floats
from routelab.instances.wording import counted, figure
from routelab.solvers.experiments.analysis import budget
from routelab.solvers.experiments.analysis.results import Curve, Results
from routelab.solvers.experiments.analysis.tabular import Cell, Seconds, Summary
from routelab.solvers.experiments.analysis.terms import COST, ORDERS, Terms
from routelab.solvers.experiments.execution.work import current_point
from routelab.solvers.running.ranking import Rank, rank
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

ACCURACIES = (0.9, 0.95, 0.99, 0.999)
THRESHOLDS = {"T1": 0.25, "T2": 0.10}
"""Each is the worst of this share of the best runs."""
ABOUT = "T1 is reached by the best 25 % of an instance's runs, and T2 by the best 10 %."
_DOUBT = 0.05  # the chance that a success rate is below its lower bound


class Cost(NamedTuple):
    """A threshold: this cost, with the vehicles and the stops left out of the reference."""

    value: float


Threshold = str | float | Cost
"""A name of `THRESHOLDS`, an excess or a cost."""


@dataclass(frozen=True, kw_only=True)
class Advice:
    """Make `restarts` runs with these `settings`. Stop each after `iterations`, or `each` seconds.

    The limit in `settings` is the experiment's, since a method may pace itself by its limit. With
    neither stop, a run goes to its end. `seconds` is what all the runs take together, and `excess`
    is what they should reach. In a planner's terms, that is a `standing` on each tier.
    """

    method: str
    settings: Settings
    iterations: int | None
    restarts: int
    seconds: float
    each: float | None = None
    excess: float = 0.0
    standing: tuple[float, ...] = ()
    sentence: str = ""

    @property
    def aim(self) -> tuple[float, ...]:
        """What the runs should reach, as the cells under `aim_titles`."""
        return (self.standing[ORDERS], self.standing[COST]) if self.standing else (self.excess,)

    @property
    def in_words(self) -> str:
        """The method, the restarts and the stop, in words."""
        times = "once" if self.restarts == 1 else f"{self.restarts:,} times"
        which = "it" if self.restarts == 1 else "each run"
        if self.iterations is None and self.each is None:
            return f"{self.method} {times}"
        stop = duration(self.each) if self.each else counted(self.iterations or 0, "iteration")
        return f"{self.method} {times}, stopping {which} after {stop}"


class _Option(NamedTuple):
    """`hits` of a method's `runs` get there if each is stopped after `iterations` and `seconds`."""

    method: str
    iterations: int | None
    seconds: float
    hits: int
    runs: int

    def restarts(self, accuracy: float) -> int:
        return factor(self.hits / self.runs, accuracy) or 1


def factor(success: float, accuracy: float) -> int | None:
    """Return the fewest runs of which one succeeds with that accuracy, or None if none do."""
    if success <= 0:
        return None
    return 1 if success >= 1 else max(1, ceil(log1p(-accuracy) / log1p(-success) - 1e-9))


def level(results: Results, instance: str, threshold: Threshold) -> float:
    """Return a threshold as an excess."""
    if isinstance(threshold, Cost):
        to = results.references[instance]
        cost = threshold.value / (results.terms.scale(instance) if results.terms else 1)
        return float(to.excess(to.vehicles, cost, to.unserved, to.priority_left_out))
    if not isinstance(threshold, str):
        return threshold
    ends = sorted(results.excess[key] for key in results.keys(instance))
    return ends[max(1, int(THRESHOLDS[threshold] * len(ends) + 1e-9)) - 1]


def first_hit(curve: Curve, excess: float) -> int | None:
    """Return the index of the moment at which a run reaches an excess."""
    reached = curve.excess <= excess + 1e-9
    return first if reached[first := int(reached.argmax())] else None


def advise(results: Results, instance: str, threshold: Threshold, accuracy: float) -> Advice | None:
    """Return the quickest way to a threshold, or None if no run has reached it."""
    return next(iter(_advise_each(results, instance, threshold, [accuracy])), None)


def table(results: Results) -> Summary:
    """Return the advice for both thresholds and each accuracy, as the papers print it."""
    rows: list[tuple[Cell, ...]] = []
    for instance in results.instances:
        for name in THRESHOLDS:
            found = _advise_each(results, instance, name, ACCURACIES)
            for accuracy, advice in zip(ACCURACIES, found, strict=True):
                row: tuple[Cell, ...] = (instance, name, *advice.aim, chance(accuracy))
                row += (advice.method, advice.iterations, advice.restarts)
                rows.append((*row, Seconds(advice.seconds)))
    header = ("Instance", "Threshold", *aim_titles(results, "Excess, %"), "Chance", "Method")
    more = "Stop after iteration", "Restarts", "Seconds"
    return Summary("Restarts", ABOUT, (*header, *more), rows)


def aim_titles(results: Results, excess: str) -> tuple[str, ...]:
    """Return the columns of `Advice.aim`, given the title for an excess."""
    terms = results.terms
    return (terms.title(ORDERS), terms.title(COST)) if terms else (excess,)


def within(results: Results, seconds: float, instance: str | None = None) -> Advice | None:
    """Return what gives the least expected excess in a time, or None if no run is that quick."""
    if (best := budget.best_use(results, seconds, instance)) is None:
        return None
    advice = Advice(
        method=best.method,
        settings=results.manifest.variants[best.method].settings,
        iterations=None,
        restarts=best.restarts,
        seconds=best.seconds,
        each=best.stop,
        excess=best.excess,
    )
    expected = f"an excess of about {best.excess:z.2f} %"
    if terms := results.terms:
        standing = budget.expected_standing(results, terms, best, instance)
        advice = replace(advice, standing=tuple(standing.tolist()))
        together = ", over all instances together" * (not instance and len(results.instances) > 1)
        expected = f"on average {terms.plan(standing)}{together}"
    keep = ", and keep the best plan" if best.restarts > 1 else ""
    idle = f" That takes {duration(best.seconds)}; these runs cannot tell what more would gain."
    idle = idle if best.seconds < seconds / 2 else ""
    sentence = (
        f"Given {duration(seconds)}{f' on {instance}' if instance else ''}, run {advice.in_words}"
        f"{keep}: expect {expected}."
        f"{idle} No limit longer than the experiment's was tried."
    )
    return replace(advice, sentence=sentence)


def follow(instance: Instance, advice: Advice, first_seed: int) -> Iterator[tuple[float, Tours]]:
    """Make the restarts. Every few milliseconds, yield the share done and the best plan so far."""
    best: tuple[Rank, Tours] | None = None
    for made in range(advice.restarts):
        more = True
        with Run(instance, replace(advice.settings, seed=first_seed + made)) as run:
            while more:
                more = run.advance()
                now = rank(instance.objective, *current_point(run)[2:])
                best = (now, run.best()) if best is None or now < best[0] else best
                share = run.progress
                if advice.iterations or advice.each:
                    spent = run.iterations if advice.iterations else run.seconds
                    share = spent / (advice.iterations or advice.each or 1)
                    more &= run.phase != "searching" or share < 1
                yield (made + min(share or 0, 1)) / advice.restarts, best[1]


def chance(accuracy: float) -> str:
    """Return an accuracy in per cent."""
    return f"{figure(100 * accuracy)} %"


def duration(seconds: float) -> str:
    """Return a time in about two digits."""
    return f"{figure(float(f'{seconds:.2g}'), 6)} s" if seconds < 10 else f"{seconds:,.0f} s"


def _advise_each(
    results: Results, instance: str, threshold: Threshold, accuracies: Sequence[float]
) -> Iterator[Advice]:
    from scipy.special import betaincinv

    if instance not in results.references:
        return
    excess = level(results, instance, threshold)
    options = [each for m in results.methods for each in _options(results, instance, m, excess)]
    goal, standing = f"an excess of {excess:z.2f} %", np.zeros(0)
    if results.terms:
        standing = _standing_at(results, results.terms, instance, threshold, excess)
        goal = results.terms.plan(standing)
    elif isinstance(threshold, Cost):
        to = results.references[instance]
        goal = f"a cost of {figure(threshold.value)}"
        if to.objective in ("vehicles", "product"):
            goal += f" with {counted(to.vehicles, 'vehicle')}"
    goal += f" ({threshold})" if isinstance(threshold, str) else ""
    for accuracy in accuracies if options else ():
        best = min(options, key=lambda option: option.restarts(accuracy) * option.seconds)
        restarts = best.restarts(accuracy)
        advice = Advice(
            method=best.method,
            settings=results.manifest.variants[best.method].settings,
            iterations=best.iterations,
            restarts=restarts,
            seconds=restarts * best.seconds,
            excess=excess,
            standing=tuple(standing.tolist()),
        )
        # Clopper and Pearson's bound: a few hits, or even all, prove less than they seem to.
        most = factor(betaincinv(best.hits, best.runs - best.hits + 1, _DOUBT), accuracy) or 1
        doubt = f"; if they were lucky, it may take {most:,} runs" if most > restarts else ""
        sentence = (
            f"To reach {goal} on {instance} with a chance of {chance(accuracy)}, run "
            f"{advice.in_words}. That takes about {duration(advice.seconds)}. The estimate rests "
            f"on {best.hits:,} of {counted(best.runs, 'run')} that got there by then{doubt}."
        )
        yield replace(advice, sentence=sentence)


def _standing_at(
    results: Results, terms: Terms, instance: str, threshold: Threshold, excess: float
) -> Floats:
    """Return a threshold's own run, or else the reference with a cost so much higher."""
    if isinstance(threshold, str):
        return results.standings[
            next(k for k in results.keys(instance) if results.excess[k] == excess)
        ]
    to = results.references[instance]
    cost = to.cost * (1 + excess / 100)
    return terms.standing(instance, to.vehicles, cost, to.unserved, to.priority_left_out)


def _options(results: Results, instance: str, method: str, excess: float) -> Iterator[_Option]:
    """Only an iteration at which some run first succeeds can be the best one to stop at."""
    curves = [results.curve(key) for key in results.keys(instance, method)]
    hits = sorted(c.iterations[k] for c in curves if (k := first_hit(c, excess)) is not None)
    if not hits:
        return
    stops, runs = np.unique(np.maximum(hits, 1)), len(curves) + results.failures[instance, method]
    lasting = np.mean([np.interp(stops, c.iterations, c.seconds) for c in curves], axis=0)
    successes = np.searchsorted(hits, stops, "right")
    searches = any(curve.iterations[-1] for curve in curves)
    for stop, seconds, good in zip(stops, lasting.tolist(), successes.tolist(), strict=True):
        yield _Option(method, int(stop) if searches else None, seconds, good, runs)
