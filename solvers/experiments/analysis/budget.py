"""The best use of some seconds: one long run, or the best of several short ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routelab.instances.travel import Floats
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.terms import TIERS, Terms

_STOPS = 16  # moments at which a run is thought of as stopped


class Use(NamedTuple):
    """The expected `excess` of the best of some runs, each ended at `stop` seconds or by itself."""

    excess: float
    seconds: float
    method: str
    restarts: int
    stop: float | None


def best_use(results: Results, seconds: float, instance: str | None) -> Use | None:
    """Return the use with the least excess. Only the methods with the most instances compete."""
    instances = results.instances if instance is None else [instance]
    cover = {m: [i for i in instances if (i, m) in results.cells] for m in results.methods}
    most = max(map(len, cover.values()), default=0)
    uses = [
        use
        for method, covered in cover.items()
        if covered and len(covered) == most
        for use in _uses(results, method, covered, seconds)
    ]
    return min(uses, key=lambda use: (round(use.excess, 9), use.seconds), default=None)


def expected_standing(results: Results, terms: Terms, use: Use, instance: str | None) -> Floats:
    """Return what a use is expected to achieve on each tier, added up over the instances."""
    total, stop = np.zeros(len(TIERS)), use.stop or np.inf
    for name in results.instances if instance is None else [instance]:
        if curves := results.traced(name, use.method):
            ends = [(c, np.searchsorted(c.seconds, stop, "right") - 1) for c in curves]
            ends.sort(key=lambda end: end[0].excess[end[1]])
            ordered = np.array([terms.standing(name, *curve.sums[at]) for curve, at in ends])
            draws = use.restarts * _good_share(results, name, use.method)
            total += _least(ordered, np.array([draws]))
    return total


def _uses(results: Results, method: str, instances: list[str], budget: float) -> Iterator[Use]:
    cells = [results.traced(name, method) for name in instances]
    first, last = (max(1e-6, *(c.seconds[at] for cell in cells for c in cell)) for at in (0, -1))
    if first > budget:
        return
    # Restarts beyond the runs that were seen promise nothing that can be estimated.
    seen = min(map(len, cells))
    stops = np.geomspace(first, min(last, budget), _STOPS)
    # Once there are few restarts, the best stops are those that leave no time over.
    stops = np.append(stops, budget / np.arange(1, min(seen, _STOPS) + 1))
    stops = np.unique(stops.clip(first, min(last, budget)))
    levels = [np.sort([curve.at(stops) for curve in cell], axis=0) for cell in cells]
    restarts = np.minimum(np.floor(budget / stops + 1e-9), seen)
    restarts[np.all([each[-1] - each[0] < 1e-9 for each in levels], axis=0)] = 1
    expected = [
        _least(each, restarts * _good_share(results, name, method))
        for each, name in zip(levels, instances, strict=True)
    ]
    found = zip(np.mean(expected, 0).tolist(), restarts.tolist(), stops.tolist(), strict=True)
    for excess, runs, stop in found:
        yield Use(excess, runs * stop, method, int(runs), stop if stop < last else None)


def _good_share(results: Results, instance: str, method: str) -> float:
    good = len(results.cells[instance, method])
    return good / (good + results.failures[instance, method])


def _least(ordered: Floats, draws: Floats) -> Floats:
    """Return for each sorted column the expected least of some draws from its rows."""
    beyond = (1 - np.arange(len(ordered) + 1) / len(ordered))[:, None] ** draws
    least: Floats = (ordered * (beyond[:-1] - beyond[1:])).sum(axis=0)
    return least
