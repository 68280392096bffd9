"""The course of a run, in bounded memory, for the plot and the list of runs."""

from dataclasses import dataclass, field
from typing import NamedTuple

from routelab.instances.evaluation import Totals

MOST_SAMPLES = 1024


class Sample(NamedTuple):
    """A run at one moment."""

    seconds: float
    iterations: int
    current_cost: float
    best_cost: float
    current_vehicles: int
    best_vehicles: int
    bound_cost: float | None = None


class Mark(NamedTuple):
    """A parameter that was changed at some moment."""

    seconds: float
    iterations: int
    key: str
    text: str


@dataclass(kw_only=True, eq=False)
class Trace:
    """`about` has the lines of its tooltip. Runs of one `rounding` and `measure` share a plot."""

    number: int
    name: str
    about: tuple[str, ...]
    rounding: str
    measure: str = ""
    overlaid: bool = True
    result: Totals | None = None
    broken: int = 0
    """How many rules its best plan broke when it was last shown."""
    samples: list[Sample] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    cursor: Mark | None = None
    """The earlier moment that is on the map."""
    _spacing: float = 0.0

    @property
    def title(self) -> str:
        """What it is called in a legend. Today's routes, which are number 0, go by their name."""
        return f"Run {self.number}" if self.number else self.name

    @property
    def colour(self) -> int:
        """Its colour in the palette."""
        return self.number - 1

    @property
    def bounded(self) -> bool:
        """Whether the run has proven a lower bound."""
        return bool(self.samples) and self.samples[-1].bound_cost is not None

    def add(self, sample: Sample) -> None:
        """Record a sample. The first and the latest are always kept; the rest thin out evenly."""
        samples = self.samples
        if len(samples) > 1 and samples[-1].seconds - samples[-2].seconds < self._spacing:
            samples.pop()
        samples.append(sample)
        if len(samples) > MOST_SAMPLES:
            del samples[1:-1:2]
            self._spacing = (sample.seconds - samples[0].seconds) / len(samples)
