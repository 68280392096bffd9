"""The reference set: good plans, and plans that differ from them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

from routelab.solvers.core.solution import Score
from routelab.solvers.searches.scatter.params import ScatterParams

Route = tuple[int, dict[int, float]]
"""A vehicle type, and its share of each site's order, in the order of the visits."""
_DEPOT = -1


@dataclass(frozen=True, eq=False)
class Member:
    """A plan that keeps every rule."""

    routes: list[Route]
    score: Score
    number: int = 0
    """Plans are counted as they are begun."""

    @cached_property
    def arcs(self) -> frozenset[tuple[int, ...]]:
        """Its arcs, with a number on each repeat. Those at the depot count in direct trips only."""
        arcs: list[tuple[int, ...]] = []
        for _, shares in self.routes:
            arcs += pairwise(shares if len(shares) > 1 else (_DEPOT, *shares, _DEPOT))
        if len(unique := frozenset(arcs)) == len(arcs):
            return unique
        return unique | {(*arc, k) for arc, uses in Counter(arcs).items() for k in range(1, uses)}


class Reason(NamedTuple):
    """Why a plan was admitted or refused: the rule, and the member and arcs that it compared."""

    rule: str
    rival: Member | None = None
    arcs: float = 0
    limit: float = 0


def apart(one: Member, other: Member) -> int:
    """Return the number of arcs that only one of two plans has."""
    return len(one.arcs) + len(other.arcs) - 2 * len(one.arcs & other.arcs)


def isolation(member: Member, others: Iterable[Member]) -> float:
    """Return how far a plan is from the nearest of the others."""
    return min((apart(member, other) for other in others if other is not member), default=inf)


class ReferenceSet:
    """`good` is sorted, the best first. `reasons` are those for the last plan that was offered."""

    def __init__(self) -> None:
        self.good: list[Member] = []
        self.diverse: list[Member] = []
        self.reasons: list[Reason] = []
        self._gaps: dict[Member, float] = {}

    @property
    def members(self) -> list[Member]:
        """The good plans, and then the diverse ones."""
        return self.good + self.diverse

    def admit(self, new: Member, params: ScatterParams) -> bool:
        """Update the set with a combined plan. Return whether it enters."""
        if self.admit_for_quality(new, params):
            return True
        if params.criterion == "quality" or not self.diverse:
            return False
        self._gaps = self._gaps or {old: isolation(old, self.members) for old in self.diverse}
        nearest = min(self._gaps, key=self._gaps.__getitem__)
        least, gap = self._gaps[nearest], inf
        for old in self.members:
            if old != nearest and (gap := min(gap, apart(new, old))) <= least:
                self.reasons.append(Reason("near", nearest, gap, least))
                return False
        self.reasons.append(Reason("far", nearest, gap, least))
        self.diverse[self.diverse.index(nearest)], self._gaps = new, {}
        return True

    def admit_for_quality(self, new: Member, params: ScatterParams) -> bool:
        """Let a plan take the place of a worse good one: of those too like it, else the worst."""
        full = len(self.good) >= params.quality
        if full and not _beats(new, self.good[-1]):
            self.reasons = [Reason("worse", self.good[-1])]
            return False
        reach = 2 * params.spacing * len(new.arcs)
        alike = [old for old in self.good if apart(new, old) <= reach]
        self.reasons = [Reason("better", self.good[-1]) if full else Reason("room")]
        if alike:
            wins = _beats(new, twin := alike[0])
            rule = "better twin" if wins else "worse twin"
            self.reasons = [Reason(rule, twin, apart(new, twin), reach)]
            if not wins:
                return False
        kept = [old for old in self.good if old not in alike]
        self.good = sorted([*kept, new], key=lambda member: member.score)[: params.quality]
        self._gaps = {}
        return True

    def drop_diverse(self) -> None:
        """Make room for new diverse plans."""
        self.diverse, self._gaps = [], {}

    def add_diverse(self, member: Member, gap: float) -> None:
        """Add a plan that is `gap` arcs from the nearest member, whatever its quality."""
        self.reasons = [Reason("farthest", None, gap)]
        self.diverse, self._gaps = [*self.diverse, member], {}


def _beats(new: Member, old: Member) -> bool:
    return new.score < old.score._replace(value=old.score.value * (1 - 1e-10))
