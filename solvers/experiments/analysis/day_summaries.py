"""The tables of results in a planner's terms: orders, money, hours and vehicles."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple, cast

from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.tabular import Cell, Seconds, Summary
from routelab.solvers.experiments.analysis.terms import COST, Terms
from routelab.solvers.experiments.manifest import Key

_UNFAIR = "A run that serves fewer orders does less work, so its lower figures are no saving."


class _Figure(NamedTuple):
    """A column. A run's `value` is None if its folder is too old to have it."""

    title: str
    value: Callable[[Key], float | None]

    def mean(self, keys: Sequence[Key]) -> float | None:
        values = [self.value(key) for key in keys]
        return None if None in values else fmean(cast(list[float], values))

    def total(self, cells: Sequence[Sequence[Key]]) -> float | None:
        means = [self.mean(keys) for keys in cells]
        return None if None in means else sum(cast(list[float], means))


def by_instance(results: Results, terms: Terms, instance: str | None) -> Summary:
    """Return a row for each instance and method."""
    figures, rows, bests = _figures(results, terms), list[tuple[Cell, ...]](), []
    of_best = figures[0], next(each for each in figures if each.title == terms.title(COST))
    for name in results.instances if instance is None else [instance]:
        for method in results.methods:
            if keys := results.cells.get((name, method)):
                bests.append(best := results.best(keys))
                row: tuple[Cell, ...] = (name, method, len(keys), *(f.mean(keys) for f in figures))
                seconds = Seconds(fmean(results.runs[key].seconds for key in keys))
                rows.append((*row, *(each.value(best) for each in of_best), seconds))
    header = ("Instance", "Method", "Runs", *(each.title for each in figures))
    header += (*(f"Best: {each.title.lower()}" for each in of_best), "Seconds")
    about = f"The means of the runs, and then the best run. {_caution(results)}".strip()
    return Summary("By instance", about, header, rows, bests)


def by_class(results: Results, terms: Terms, classes: Sequence[tuple[str, list[str]]]) -> Summary:
    """Return a row for each class and method."""
    figures, rows = _figures(results, terms), list[tuple[Cell, ...]]()
    for group, names in classes:
        for method in results.methods:
            if cells := [keys for i in names if (keys := results.cells.get((i, method)))]:
                whole = len(cells) == len(names)
                sums = (each.total(cells) if whole else None for each in figures)
                rows.append((group, method, len(cells), *sums))
    about = "The mean run on each instance, added up over the instances if a method has them all."
    header = ("Class", "Method", "Instances", *(each.title for each in figures))
    return Summary("By class", f"{about} {_caution(results)}".strip(), header, rows)


def every_run(results: Results, terms: Terms, keys: Sequence[Key]) -> Summary:
    """Return a row for each of some good runs."""
    figures, rows = _figures(results, terms), list[tuple[Cell, ...]]()
    for key in keys:
        effort = Seconds(results.runs[key].seconds), results.runs[key].iterations
        rows.append((*key, *(each.value(key) for each in figures), *effort))
    header = ("Instance", "Method", "Seed", *(f.title for f in figures), "Seconds", "Iterations")
    return Summary("Runs", _caution(results), header, rows, keys, naming=3)


def _caution(results: Results) -> str:
    return _UNFAIR if any(run.unserved for run in results.runs.values()) else ""


def _figures(results: Results, terms: Terms) -> list[_Figure]:
    """Return the columns that have something to show. The orders come first."""
    runs, subjects = results.runs, terms.subjects.values()
    clock, metres = all(s.clock for s in subjects), all(s.metres for s in subjects)

    def duration(key: Key) -> float | None:
        value = runs[key].duration
        return value and value / (3600 if clock else 1)

    optional = [
        _Figure("Orders served", lambda key: runs[key].served),
        _Figure("Left out", lambda key: runs[key].unserved),
        _Figure("Priority left out", lambda key: runs[key].priority_left_out),
    ]
    found = [each for each in optional if any(map(each.value, results.standings))] or optional[1:2]
    found.append(_Figure(terms.title(COST), lambda key: float(results.standings[key][COST])))
    if any(map(duration, results.standings)):
        found.append(_Figure("Hours" if clock else "Duration", duration))
    found.append(_Figure("Vehicles", lambda key: runs[key].vehicles))
    if terms.word(COST) != "distance":
        title, unit = ("Distance, km", 1000) if metres else ("Distance", 1)
        found.append(_Figure(title, lambda key: runs[key].distance / unit))
    return found
