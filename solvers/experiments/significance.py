"""Is one method really better than another? Paired Wilcoxon tests, with Holm's correction."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

import numpy as np

from routelab.instances._wording import counted
from routelab.solvers.experiments.results import Results

LEVEL = 0.05
_ALL_PAIRS_UP_TO = 6  # methods; beyond, the best is compared with each other
_BY_INSTANCE_FROM = 10  # instances; with fewer, a test of their means could show nothing
_TIE = 1e-7  # points


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`ahead` has the lower excess by the ranks. `p` is two-sided, and corrected."""

    ahead: str
    behind: str
    unit: str
    pairs: int
    wins: int
    losses: int
    lead: float
    p: float

    @property
    def shown(self) -> bool:
        """Whether the difference is significant."""
        return self.p < LEVEL

    @property
    def sentence(self) -> str:
        """The result in words."""
        p = "p < 0.001" if self.p < 0.001 else f"p = {self.p:.3f}"
        score = f"{self.wins:,} of {counted(self.pairs, self.unit)} and loses {self.losses:,}"
        if self.shown:
            lead = f"a mean lead of {self.lead:z.2f} points"
            return f"{self.ahead} is better than {self.behind}: it wins {score}, with {lead} ({p})."
        none = f"No difference shown between {self.ahead} and {self.behind}"
        if not self.pairs:
            return f"{none}: they have no run in common."
        if not self.wins + self.losses:
            return f"{none}: they are level on {counted(self.pairs, self.unit)}."
        few = " So few could not show one." if 2.0 ** (1 - self.wins - self.losses) >= LEVEL else ""
        return f"{none}: the first wins {score} ({p}).{few}"


def compare(results: Results, instance: str | None = None) -> list[Comparison]:
    """Test the methods against each other, on one instance or on all."""
    samples = {
        m: {k[::2]: results.excess[k] for k in results.keys(instance, m)} for m in results.methods
    }
    order = sorted((m for m in samples if samples[m]), key=lambda m: fmean(samples[m].values()))
    few = len(order) <= _ALL_PAIRS_UP_TO
    pairs = list(combinations(order, 2)) if few else [(order[0], other) for other in order[1:]]
    by_instance = instance is None and len(results.instances) >= _BY_INSTANCE_FROM
    gaps = [_differences(samples[a], samples[b], by_instance) for a, b in pairs]
    # The best was picked from the same data, so every pair counts towards the correction.
    unseen = len(order) * (len(order) - 1) // 2 - len(pairs)
    corrected = holm([wilcoxon(each) for each in gaps], unseen)
    unit = "instance" if by_instance else "paired run"
    return [
        comparison(*pair, each, p, unit)
        for pair, each, p in zip(pairs, gaps, corrected, strict=True)
    ]


def comparison(one: str, other: str, gaps: Sequence[float], p: float, unit: str) -> Comparison:
    """Describe a test of the differences `other` less `one`."""
    from scipy.stats import rankdata

    clear = np.array([gap for gap in gaps if abs(gap) > _TIE])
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
    """Return the two-sided p of the signed-rank test. Ties between a pair are left out."""
    from scipy import stats

    clear = [gap for gap in gaps if abs(gap) > _TIE]
    return float(stats.wilcoxon(clear).pvalue) if len(clear) > 1 else 1.0


def holm(values: Sequence[float], unseen: int = 0) -> list[float]:
    """Return p-values corrected for being among these tests and some `unseen` ones."""
    corrected, floor = [1.0] * len(values), 0.0
    for smaller, at in enumerate(sorted(range(len(values)), key=values.__getitem__)):
        floor = corrected[at] = max(floor, min(1.0, values[at] * (len(values) + unseen - smaller)))
    return corrected


def _differences(
    one: Mapping[tuple[str, int], float],
    other: Mapping[tuple[str, int], float],
    by_instance: bool,
) -> list[float]:
    gaps: dict[Hashable, list[float]] = {}
    for pair in (pair for pair in one if pair in other):
        gaps.setdefault(pair[0] if by_instance else pair, []).append(other[pair] - one[pair])
    return [fmean(each) for each in gaps.values()]
