"""Is one method really better than another? Paired Wilcoxon tests, with Holm's correction."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean

import numpy as np

from routelab.instances.travel import Floats
from routelab.instances.wording import counted
from routelab.solvers.experiments.analysis.results import Results

LEVEL = 0.05
_ALL_PAIRS_UP_TO = 6  # methods; beyond, the best is compared with each other
_BY_INSTANCE_FROM = 10  # instances; with fewer, a corrected test of their means may be hopeless
_EXACT_UP_TO = 50  # pairs
_DECIMALS = 7  # of a point; differences that agree so far are tied


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`ahead` has the lower excess by the ranks. `p` is two-sided, and corrected for `tests`."""

    ahead: str
    behind: str
    unit: str
    pairs: int
    wins: int
    losses: int
    lead: float
    p: float
    tests: int = 1

    @property
    def shown(self) -> bool:
        """Whether the difference is significant."""
        return self.p < LEVEL

    @property
    def sentence(self) -> str:
        """The result in words."""
        rounded = min(self.p, LEVEL - 0.001) if self.shown else self.p  # never up to the level
        p = "p < 0.001" if self.p < 0.001 else f"p = {rounded:.3f}"
        score = f"{self.wins:,} of {counted(self.pairs, self.unit)} and loses {self.losses:,}"
        if self.shown and self.lead < 0:
            mean = f"though its mean is {-self.lead:.2f} points worse"
            return (
                f"{self.ahead} is mostly better than {self.behind}: it wins {score}, {mean} ({p})."
            )
        if self.shown:
            lead = f"a mean lead of {self.lead:z.2f} points"
            return f"{self.ahead} is better than {self.behind}: it wins {score}, with {lead} ({p})."
        none = f"No difference shown between {self.ahead} and {self.behind}"
        if not self.pairs:
            return f"{none}: they have no run in common."
        if not self.wins + self.losses:
            return f"{none}: they are level on {counted(self.pairs, self.unit)}."
        least = self.tests * 2.0 ** (1 - self.wins - self.losses)
        few = " So few can hardly show one." if least >= LEVEL else ""
        return f"{none}: the first wins {score} ({p}).{few}"


def compare(results: Results, instance: str | None = None) -> list[Comparison]:
    """Test the methods against each other, on one instance or on all."""
    samples = {
        m: {k[::2]: results.excess[k] for k in results.keys(instance, m)} for m in results.methods
    }
    order = sorted((m for m in samples if samples[m]), key=lambda m: _standing(samples[m]))
    few = len(order) <= _ALL_PAIRS_UP_TO
    pairs = list(combinations(order, 2)) if few else [(order[0], other) for other in order[1:]]
    by_instance = _by_instance(results, instance)
    gaps = [_differences(samples[a], samples[b], by_instance) for a, b in pairs]
    # The best was picked from the same data, so every pair counts towards the correction.
    tests = len(order) * (len(order) - 1) // 2
    corrected = holm([wilcoxon(each) for each in gaps], tests - len(pairs))
    unit = "instance" if by_instance else "paired run"
    return [
        replace(comparison(*pair, each, p, unit), tests=tests)
        for pair, each, p in zip(pairs, gaps, corrected, strict=True)
    ]


def about(results: Results, instance: str | None = None) -> str:
    """Return what `compare` tests, and what its results hold for."""
    words = [f"Paired Wilcoxon signed-rank tests of the excess with Holm's correction, at {LEVEL}."]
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


def comparison(one: str, other: str, gaps: Sequence[float], p: float, unit: str) -> Comparison:
    """Describe a test of the differences `other` less `one`."""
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
        lead=sign * fmean(gaps) if gaps else 0.0,
        p=p,
    )


def wilcoxon(gaps: Sequence[float]) -> float:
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


def _clear(gaps: Sequence[float]) -> Floats:
    rounded = np.round(np.array(gaps, float), _DECIMALS)
    return rounded.compress(rounded != 0)


def _by_instance(results: Results, instance: str | None) -> bool:
    return instance is None and len(results.instances) >= _BY_INSTANCE_FROM


def _standing(sample: Mapping[tuple[str, int], float]) -> tuple[int, float]:
    """A method does not lead by failing on the hard instances."""
    return -len({instance for instance, _ in sample}), fmean(sample.values())


def _differences(
    one: Mapping[tuple[str, int], float],
    other: Mapping[tuple[str, int], float],
    by_instance: bool,
) -> list[float]:
    gaps: dict[Hashable, list[float]] = {}
    for pair in (pair for pair in one if pair in other):
        gaps.setdefault(pair[0] if by_instance else pair, []).append(other[pair] - one[pair])
    return [fmean(each) for each in gaps.values()]
