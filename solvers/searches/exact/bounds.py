"""The upper and the lower bound of one minimisation."""

from math import ceil, floor, inf, log10

SLACK = 1e-3
"""Scaled costs this close are equal."""


class Bounds:
    """The value to beat, `best`, and the lower `bound`. Both are scaled to about five digits."""

    def __init__(self, to_beat: float) -> None:
        self.scale = 10.0 ** (4 - floor(log10(max(to_beat, 1e-200))))
        self.best, self.bound = to_beat * self.scale, 0.0
        self.grain = 0.0
        """Every plan's cost is a multiple of this, unless it is 0."""

    @property
    def settled(self) -> bool:
        """Whether no better plan is left."""
        return self.hopeless(self.bound)

    @property
    def proven(self) -> float:
        """The bound in the user's units."""
        return min(self.best, self.rounded(self.bound)) / self.scale

    def hopeless(self, bound: float) -> bool:
        """Return whether plans with this bound cannot be better than the best."""
        return self.rounded(bound) >= self.best - 3 * SLACK

    def rounded(self, bound: float) -> float:
        """Return the least cost that a plan can have, given a computed bound."""
        bound = max(0.0, bound - SLACK)
        return ceil(bound / self.grain) * self.grain if self.grain and bound < inf else bound
