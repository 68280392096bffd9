"""What a plot has on its axis: the excess, or one tier of a planner's terms."""

from dataclasses import dataclass

import numpy as np

from routelab.instances.travel import Floats
from routelab.solvers.experiments.analysis.results import Curve, Results
from routelab.solvers.experiments.analysis.terms import COST, ORDERS, TIERS, Terms
from routelab.solvers.experiments.manifest import Key


@dataclass(frozen=True)
class Measure:
    """The excess of the runs on one instance, or on all. The less, the better."""

    results: Results
    instance: str | None

    @property
    def title(self) -> str:
        return "Excess, %"

    @property
    def about(self) -> str:
        """What the figures mean, in a sentence or two."""
        return self.results.measure

    def keys(self, method: str | None = None) -> list[Key]:
        """Return the runs that have a value."""
        return self.results.keys(self.instance, method)

    def value(self, key: Key) -> float:
        return self.results.excess[key]

    def curve(self, key: Key) -> Curve:
        """Return a run's course, with this measure as its `excess`."""
        return self.results.curve(key)


@dataclass(frozen=True)
class _Tier(Measure):
    """Only a plan that equals its instance's best on the tiers before has a value.

    Over several instances, the value counts from that best plan's.
    """

    terms: Terms
    tier: int

    @property
    def title(self) -> str:
        return self.terms.title(self.tier) + ", above the best run" * self._pooled

    @property
    def about(self) -> str:
        shown, made = len(self.keys()), len(self.results.keys(self.instance))
        if shown == made:
            return self.terms.about
        first = "priorities" if self.tier == ORDERS else "orders served"
        first += " and vehicles" * (self.tier == COST and self.terms.counts_vehicles)
        return (
            f"{self.terms.about} Of {made:,} runs, this shows the {shown:,} that equal the best "
            f"run in {first}."
        )

    def keys(self, method: str | None = None) -> list[Key]:
        standings = self.results.standings
        return [key for key in super().keys(method) if self._counts(key, standings[key])]

    def value(self, key: Key) -> float:
        return float(self.results.standings[key][self.tier] - self._zero(key))

    def curve(self, key: Key) -> Curve:
        whole = self.results.curve(key)
        standing = self.terms.standing(key.instance, *whole.sums.T)
        kept = self._counts(key, standing.T)
        kept[-1] = True
        values = standing[self.tier] - self._zero(key)
        return Curve(whole.seconds[kept], whole.iterations[kept], values[kept], whole.sums[kept])

    @property
    def _pooled(self) -> bool:
        return self.instance is None and len(self.results.instances) > 1

    def _counts(self, key: Key, standing: Floats) -> np.ndarray:
        best = self.results.best_standings[key.instance]
        return np.asarray((standing[..., : self.tier] == best[: self.tier]).all(axis=-1))

    def _zero(self, key: Key) -> float:
        return float(self.results.best_standings[key.instance][self.tier]) * self._pooled


def measures(results: Results, instance: str | None = None) -> list[Measure]:
    """Return the excess, or else each tier on which the runs differ, and the cost in any case."""
    if not (terms := results.terms):
        return [Measure(results, instance)]
    tiers = (_Tier(results, instance, terms, tier) for tier in TIERS)
    return [each for each in tiers if each.tier == COST or _differ(each)]


def measure(results: Results, instance: str | None = None, tier: int | None = None) -> Measure:
    """Return one tier, or without one the measure that decides between the runs."""
    if results.terms and tier is not None:
        return _Tier(results, instance, results.terms, tier)
    return measures(results, instance)[0]


def _differ(measure: Measure) -> bool:
    keys = measure.keys()
    return len({(key.instance, measure.value(key)) for key in keys}) > len({k[0] for k in keys})
