"""Is one method really better than another? Paired Wilcoxon tests, with Holm's correction."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, count
from statistics import fmean
from typing import Any

import numpy as np

from routelab.instances.travel import Floats
from routelab.instances.wording import counted
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.terms import (
    COST,
    ORDERS,
    PRIORITY,
    TIERS,
    VEHICLES,
    Terms,
)
from routelab.solvers.experiments.manifest import Key

LEVEL = 0.05
_ALL_PAIRS_UP_TO = 6  # methods; beyond, the best is compared with each other
_BY_INSTANCE_FROM = 10  # instances; with fewer, a corrected test of their means may be hopeless
_EXACT_UP_TO = 50  # pairs
_DECIMALS = 7  # of a point; differences that agree so far are tied
_SWEEP_FROM = 3  # wins
_CLAIMS = {
    PRIORITY: "serves more of the priorities",
    ORDERS: "serves more orders",
    VEHICLES: "needs fewer vehicles",
}
Gaps = Sequence[float] | Floats
Sample = Mapping[tuple[str, int], Key]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`ahead` has the lower excess by the ranks. `p` is two-sided, and corrected for `tests`.

    In a planner's `terms` it is ahead on one `tier`, in those of `among` pairs that are level on
    the tiers before. `besides` has its mean differences in other figures, in words.
    """

    ahead: str
    behind: str
    unit: str
    pairs: int
    wins: int
    losses: int
    lead: float
    p: float
    tests: int = 1
    terms: Terms | None = None
    tier: int = COST
    among: int = 0
    besides: str = ""

    @property
    def shown(self) -> bool:
        """Whether the difference is significant."""
        return self.p < LEVEL

    @property
    def is_sweep(self) -> bool:
        """Whether it wins most pairs and loses none, which is worth telling even if unproven."""
        return not self.losses and self.wins >= max(_SWEEP_FROM, self.pairs / 2)

    @property
    def sentence(self) -> str:
        """The result in words."""
        words = self._finding()
        if self.terms and self.pairs < self.among:
            words = f"Where they are level on that: {words}"
        return f"{words} {self.besides}".strip()

    def _finding(self) -> str:
        rounded = min(self.p, LEVEL - 0.001) if self.shown else self.p  # never up to the level
        p = "p < 0.001" if self.p < 0.001 else f"p = {rounded:.3f}"
        score = f"{self.wins:,} of {counted(self.pairs, self.unit)} and loses {self.losses:,}"
        size = f"{abs(self.lead):.2f} points"
        size = self.terms.amount(self.tier, abs(self.lead)) if self.terms else size
        claim = f"{self.ahead} {self._claim()} than {self.behind}"
        if self.shown and self.lead < 0:
            mostly = f"mostly {self._claim()}" if self.terms else "is mostly better"
            claim = f"{self.ahead} {mostly} than {self.behind}"
            return f"{claim}: it wins {score}, though its mean is {size} worse ({p})."
        if self.shown:
            return f"{claim}: it wins {score}, with a mean lead of {size} ({p})."
        what = f" in {self.terms.word(self.tier)}" if self.terms else ""
        none = f"No difference shown{what} between {self.ahead} and {self.behind}"
        if not self.pairs:
            return f"{none}: they have no run in common."
        if not self.wins + self.losses:
            return f"{none}: they are level on {counted(self.pairs, self.unit)}."
        needed = next(n for n in count(1) if self.tests * 2.0 ** (1 - n) < LEVEL)
        if self.is_sweep:
            doubt = f"So few do not rule out luck ({p})"
            if (alone := 2.0 ** (1 - self.wins)) < LEVEL:
                doubt = f"By itself that is hardly luck (p = {max(alone, 0.001):.3f}), but it is"
                doubt += f" not proven among {self.tests} comparisons ({p})"
            more = f"; it takes {needed} wins without a loss" if needed > self.wins else ""
            where = f"in {self.wins:,} of {counted(self.pairs, self.unit)}"
            never = ", and is never worse" * (self.wins < self.pairs)
            return f"{claim} {where}{never}, with a mean lead of {size}. {doubt}{more}."
        few = " So few can hardly show one." if self.wins + self.losses < needed else ""
        return f"{none}: the first wins {score} ({p}).{few}"

    def _claim(self) -> str:
        if not self.terms:
            return "is better"
        cost = "drives less" if self.terms.word(COST) == "distance" else "costs less"
        return _CLAIMS.get(self.tier, cost)


def compare(results: Results, instance: str | None = None) -> list[Comparison]:
    """Test the methods against each other, on one instance or on all.

    In a planner's terms, two methods get a test for each tier until one shows a difference.
    """
    samples = {m: {k[::2]: k for k in results.keys(instance, m)} for m in results.methods}
    order = sorted((m for m in samples if samples[m]), key=lambda m: _standing(results, samples[m]))
    few = len(order) <= _ALL_PAIRS_UP_TO
    pairs = list(combinations(order, 2)) if few else [(order[0], other) for other in order[1:]]
    by_instance, terms = _by_instance(results, instance), results.terms
    unit = "instance" if by_instance else "paired run"

    def gaps(one: str, other: str, value: Callable[[Key], Any]) -> Floats:
        return _differences(samples[one], samples[other], value, by_instance)

    if terms:
        standings = results.standings.__getitem__
        found = [by_tier(*pair, gaps(*pair, standings), unit, terms) for pair in pairs]
    else:
        found = [[comparison(*p, gaps(*p, results.excess.__getitem__), unit)] for p in pairs]
    # The best was picked from the same data, so every pair counts towards the correction.
    tests = _corrected(found, len(order) * (len(order) - 1) // 2)
    if not terms:
        return tests

    def besides(test: Comparison) -> str:
        means = gaps(test.behind, test.ahead, partial(_other_figures, results)).mean(axis=0)
        return _in_other_figures(terms, test, *means)

    return [replace(t, besides=besides(t)) if t.wins and t.pairs == t.among else t for t in tests]


def by_tier(one: str, other: str, gaps: Floats, unit: str, terms: Terms) -> list[Comparison]:
    """Test each tier that differs, in the pairs that are level on those before.

    `gaps` has a row for each pair, with the standing of `other` less that of `one`.
    """
    gaps, among, tests = gaps.reshape(-1, len(TIERS)), len(gaps), list[Comparison]()
    for tier in TIERS:
        level = gaps[:, tier].round(_DECIMALS) == 0
        if not level.all() or (tier == COST and not tests):
            test = comparison(one, other, gaps[:, tier], unit)
            tests.append(replace(test, terms=terms, tier=tier, among=among))
        gaps = gaps[level]
    return tests


def _corrected(found: list[list[Comparison]], tests: int) -> list[Comparison]:
    """Correct each tier's tests for all pairs of methods, and keep those that tell something."""
    kept: list[list[Comparison]] = [[] for _ in found]
    for tier in TIERS:
        own = [(k, test) for k, each in enumerate(found) for test in each if test.tier == tier]
        corrected = holm([test.p for _, test in own], tests - len(own))
        for (k, test), p in zip(own, corrected, strict=True):
            new, before = replace(test, p=p, tests=tests), kept[k]
            if not before or ((new.shown or new.is_sweep) and not before[-1].shown):
                before.append(new)
    return [test for each in kept for test in each]


def _other_figures(results: Results, key: Key) -> Floats:
    run, has_clock = results.runs[key], results.manifest.subjects[key.instance].clock
    hours = run.duration / 3600 if has_clock and run.duration is not None else np.nan
    standing = results.standings[key]
    return np.array([-standing[ORDERS], standing[COST], hours, run.vehicles])


def _in_other_figures(
    terms: Terms, test: Comparison, served: float, cost: float, hours: float, vehicles: float
) -> str:
    changes = {
        "orders served": served * (test.tier < ORDERS),
        terms.word(COST): cost * (test.tier < COST),
        "hours": np.nan_to_num(hours),
        "vehicles": vehicles * (test.tier != VEHICLES),
    }
    unit = {"distance": " km" * (terms.cost_name == "km")}
    parts = [f"{k} {v:+,.2f}{unit.get(k, '')}" for k, v in changes.items() if abs(v) >= 0.005]
    return f"With {test.ahead}, on average: {', '.join(parts)}." if parts else ""


def about(results: Results, instance: str | None = None) -> str:
    """Return what `compare` tests, and what its results hold for."""
    what = "" if results.terms else " of the excess"
    words = [f"Paired Wilcoxon signed-rank tests{what} with Holm's correction, at {LEVEL}."]
    if results.terms:
        later = "Each is tested where the two are level on what comes before."
        words = [results.terms.about, later, *words]
    if _by_instance(results, instance):
        words.append("A pair is two means on an instance, so a result holds for others like these.")
    else:
        where = "this instance" if instance or len(results.instances) < 2 else "these instances"
        words.append(f"A pair is two runs with the same seed, so a result holds for {where} only.")
    if len(results.methods) > _ALL_PAIRS_UP_TO:
        words.append("Only the leader's tests are listed, but all pairs count in the correction.")
    if results.failed:
        words.append("A pair with a failed run is left out.")
    if not results.whole:
        words.append("Runs are missing: stopping as soon as a difference shows makes false ones.")
    return " ".join(words)


def comparison(one: str, other: str, gaps: Gaps, unit: str) -> Comparison:
    """Test the differences `other` less `one`."""
    from scipy.stats import rankdata

    clear = _clear(gaps)
    sign = -1 if (rankdata(abs(clear)) * np.sign(clear)).sum() < 0 else 1
    return Comparison(
        ahead=one if sign > 0 else other,
        behind=other if sign > 0 else one,
        unit=unit,
        pairs=len(gaps),
        wins=int((sign * clear > 0).sum()),
        losses=int((sign * clear < 0).sum()),
        lead=sign * fmean(gaps) if len(gaps) else 0.0,
        p=wilcoxon(gaps),
    )


def wilcoxon(gaps: Gaps) -> float:
    """Return the two-sided p of the signed-rank test. Ties between a pair are left out.

    It is exact up to 50 pairs, also with tied ranks, for which scipy enumerates or approximates.
    """
    from scipy import stats

    if len(clear := _clear(gaps)) > _EXACT_UP_TO:
        return float(stats.wilcoxon(clear).pvalue)
    halves = (2 * stats.rankdata(abs(clear))).astype(int)
    chances = np.zeros(halves.sum() + 1)  # of each sum of the positive ranks, in halves
    chances[0] = 1
    for rank in halves:
        chances = (chances + np.roll(chances, rank)) / 2
    smaller = min(halves[clear > 0].sum(), halves[clear < 0].sum())
    return min(1.0, 2 * float(chances[: smaller + 1].sum()))


def holm(values: Sequence[float], unseen: int = 0) -> list[float]:
    """Return p-values corrected for being among these tests and some `unseen` ones."""
    corrected, floor = [1.0] * len(values), 0.0
    for smaller, at in enumerate(sorted(range(len(values)), key=values.__getitem__)):
        floor = corrected[at] = max(floor, min(1.0, values[at] * (len(values) + unseen - smaller)))
    return corrected


def _clear(gaps: Gaps) -> Floats:
    rounded = np.round(np.array(gaps, float), _DECIMALS)
    return rounded.compress(rounded != 0)


def _by_instance(results: Results, instance: str | None) -> bool:
    return instance is None and len(results.instances) >= _BY_INSTANCE_FROM


def _standing(results: Results, sample: Sample) -> tuple[int, float]:
    """A method does not lead by failing on the hard instances."""
    excess = fmean(results.excess[key] for key in sample.values())
    return -len({instance for instance, _ in sample}), excess


def _differences(
    one: Sample, other: Sample, value: Callable[[Key], Any], by_instance: bool
) -> Floats:
    gaps: dict[Hashable, list[Any]] = {}
    for pair in (pair for pair in one if pair in other):
        gap = value(other[pair]) - value(one[pair])
        gaps.setdefault(pair[0] if by_instance else pair, []).append(gap)
    return np.array([sum(each) / len(each) for each in gaps.values()], float)
