"""The default search with split deliveries, beside the same search without and two published ones.

python benchmarks/split.py [--seconds 0.5] [--workers 2]
"""

import argparse
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from cases import split_sets
from cases.split_sets import BANDS, CLASSES, SCATTER, TABU, Band
from common import machine, pages

import routelab


class Result(NamedTuple):
    distance: float
    vehicles: int
    whole: float
    """The distance without splitting."""
    bound: float


def measure(path: Path, band: Band, seconds: float) -> Result:
    """Solve one instance with splitting and without."""
    instance, found = split_sets.read(path, band), []
    for rules in (instance, instance.with_rules(split=False)):
        figures = routelab.check(rules, routelab.solve(rules, seconds=seconds)).evaluation
        if not figures.feasible or figures.unserved:
            raise SystemExit(f"{instance.name}: the plan breaks a rule or leaves out a stop")
        found.append(figures)
    split, whole = found
    return Result(split.distance, split.vehicles, whole.distance, split_sets.lower_bound(instance))


def section(results: dict[tuple[Band, str], list[Result]], seconds: float) -> str:
    """Return the part of the page."""
    rows, beaten = [], 0
    for band in BANDS:
        classes = []
        for name in CLASSES:
            own = zip(*results[band, name], strict=True)
            distance, vehicles, whole, bound = map(mean, own)
            beaten += distance < SCATTER[band, name]
            classes.append(
                (vehicles, bound, distance, whole, SCATTER[band, name], TABU[band, name])
            )
        means = (f"{mean(column):,.0f}" for column in zip(*classes, strict=True))
        rows.append([f"{band[0]:.2f} to {band[1]:.2f}", *means])
    header = ["Demands", "Vehicles", "Lower bound", "Split", "Not split"]
    header += ["Scatter search", "Tabu search"]
    return (
        "### Split deliveries\n\n"
        "Distance on Solomon's 56 instances, with demands stretched over a band of shares of the "
        "capacity, unrounded legs and no fleet limit. Each row is the mean of the six classes' "
        "means. *Split* and *Not split* are `ruin-recreate` with and without `--split`, on one "
        "thread with seed 1. Table 2 of Belfiore and Yoshizaki (2008) gives their scatter search, "
        "and Ho and Haugland's tabu search. The lower bound counts the vehicles that must cross "
        "each circle round the depot, so it is weak where orders are small. *Split* is shorter "
        f"than the scatter search in {beaten} of {len(results)} classes.\n\n"
        f"{pages.table(header, rows)}\n\n"
        f"`python benchmarks/split.py --seconds {seconds:g}` on {machine.description()}."
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--page", type=Path, default=pages.PAGE)
    options = parser.parse_args(arguments)
    if not split_sets.files(CLASSES[0]):
        raise SystemExit(f"Solomon's instances are not in {pages.DATA / 'solomon'}")
    with ProcessPoolExecutor(options.workers) as pool:
        jobs = {
            (band, name): [
                pool.submit(measure, path, band, options.seconds) for path in split_sets.files(name)
            ]
            for band in BANDS
            for name in CLASSES
        }
        results = {cell: [job.result() for job in own] for cell, own in jobs.items()}
    pages.write_section(options.page, "split", text := section(results, options.seconds))
    print(text)


if __name__ == "__main__":
    main()
