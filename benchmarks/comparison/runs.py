"""A selection of results, and the figures that the report takes from it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import fmean

from comparison.results import Result
from comparison.sets import SETS

_SAME_COST = 1e-6


class Runs(list[Result]):
    """Results. Means are over complete plans only: `trouble` says what they leave out."""

    def where(self, condition: Callable[[Result], bool]) -> "Runs":
        """Return those that meet a condition."""
        return Runs(filter(condition, self))

    def of(self, name: str, solver: str, limit: float | None = None) -> "Runs":
        """Return one solver's results on a set, at the set's own limit unless told otherwise."""
        wanted = name, solver, limit or SETS[name].seconds
        return self.where(lambda r: (r.job.set, r.job.solver, r.job.limit) == wanted)

    def against_best_found(self) -> "Runs":
        """Return these, measured against the cheapest plan of all where no best value is known."""
        best: dict[tuple[str, str], float] = {}
        for result in self.complete:
            if not SETS[result.job.set].is_known:
                key = result.job.set, result.job.file
                best[key] = min(best.get(key, result.best_cost), result.cost)
        return Runs(
            replace(r, best_cost=best.get((r.job.set, r.job.file), r.best_cost)) for r in self
        )

    @property
    def complete(self) -> "Runs":
        """Those with a plan that serves every stop and breaks no rule."""
        return self.where(lambda result: result.complete)

    @property
    def optimal(self) -> "Runs":
        """Those that reach the best known cost."""
        return self.complete.where(lambda result: result.cost <= result.best_cost + _SAME_COST)

    @property
    def files(self) -> set[str]:
        """The files that were run."""
        return {result.job.file for result in self}

    @property
    def whole(self) -> bool:
        """Whether every file of the set was run."""
        return bool(self) and len(self.files) == self[0].set_size

    def means(self, figure: Callable[[Result], float]) -> list[float]:
        """Return for each file a figure's mean over the seeds."""
        by_file = defaultdict(list)
        for result in self.complete:
            by_file[result.job.file].append(figure(result))
        return [fmean(values) for values in by_file.values()]

    @property
    def gap(self) -> float:
        """The mean gap in per cent, with the same weight for each file."""
        return fmean(self.means(lambda result: result.gap))

    @property
    def sums(self) -> tuple[float, float]:
        """Vehicles and cost, summed over the files."""
        return sum(self.means(lambda r: r.vehicles)), sum(self.means(lambda r: r.cost))

    @property
    def excess(self) -> tuple[float, float]:
        """Vehicles above those of the best known plans, and per cent above their summed cost."""
        vehicles, cost = self.sums
        fewest = sum(self.means(lambda result: result.best_vehicles or 0))
        return vehicles - fewest, 100 * (cost / sum(self.means(lambda r: r.best_cost)) - 1)

    @property
    def trouble(self) -> str:
        """What went wrong or is missing, in brackets; empty if nothing."""
        counts = Counter(str(result.status) for result in self if not result.complete)
        counts.update("overran" for result in self if result.overran)
        notes = [f"{what}: {count} of {len(self)}" for what, count in counts.items()]
        if self and not self.whole:
            notes.append(f"{len(self.files)} of {self[0].set_size} files run")
        return f" ({'; '.join(notes)})" if notes else ""


def distinct(values: Iterable[object]) -> str:
    """Return the different values, listed."""
    return ", ".join(dict.fromkeys(map(str, values)))
