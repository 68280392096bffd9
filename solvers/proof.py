"""What a search has proven about its best plan."""

from dataclasses import dataclass
from math import ceil, inf


@dataclass(frozen=True)
class Proof:
    """`value` is the best plan's objective, and no plan that ranks as high has less than `bound`.

    There is no bound while a better plan might serve more stops or save a vehicle: see `doubt`.
    Beside a bound, that says why it can rise no further.
    """

    value: float = inf
    bound: float | None = None
    optimal: bool = False
    doubt: str = "the run has no bound yet"

    @property
    def gap(self) -> float | None:
        """The most that a better plan could save, as a share of this one's objective."""
        if self.bound is None:
            return None
        return 1 - self.bound / self.value if self.value else 0.0

    @property
    def words(self) -> str:
        """The verdict, as a sentence without its full stop. The gap is rounded up."""
        if self.optimal:
            return "Proven optimal"
        if self.gap is None:
            return f"Not proven: {self.doubt}"
        gap = f"Proven gap {max(1, ceil(1e4 * self.gap)) / 100:.2f} %"
        return f"{gap}; {self.doubt}" if self.doubt else gap
