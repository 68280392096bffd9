"""Least energy against least distance on public instances, beside the chapter's pattern."""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from math import ceil
from pathlib import Path
from typing import NamedTuple

from common import machine, pages
from common.pages import table

import routelab
from routelab.instances.evaluation import Totals, evaluate
from routelab.solvers.running.comparison import compare, with_vehicles
from routelab.solvers.running.settings import Settings

_FILES = (
    "cvrp-classics/CMT/CMT1.vrp",
    "cvrp-classics/CMT/CMT3.vrp",
    "cvrp-classics/CMT/CMT11.vrp",
    "cvrp-classics/CMT/CMT12.vrp",
    "asymmetric-cvrp/A034-02f.dat",
    "asymmetric-cvrp/A048-03f.dat",
    "asymmetric-cvrp/A071-03f.dat",
)
_MORE = (0, 1, 2, 4, 7, 11)  # vehicles, beyond those that the load needs
_CHAPTER = (
    ("The chapter, 24 cities", "4 to 7", "23 to 32 %", "15 to 17 %", "6", "yes", ""),
    ("The chapter, 31 cities", "4 to 9", "17 to 38 %", "13 to 25 %", "8", "yes", ""),
)


class Point(NamedTuple):
    """The two plans for one number of vehicles, and the energy that `descent` reaches."""

    shortest: Totals
    lightest: Totals
    descent: float | None


def run(path: Path, more: int, iterations: int) -> Point | None:
    """Compare with exactly so many vehicles. Return None if a plan leaves out a stop."""
    instance = routelab.read(path, rounding="exact", objective="energy")
    load = sum(stop.delivery[0] for stop in instance.stops)
    vehicles = ceil(load / instance.fleet[0].capacity[0]) + more
    instance = with_vehicles(instance.with_rules(flow="collection"), vehicles, exactly=True)
    pair = compare(instance, Settings(iterations=iterations))
    if not (pair.shortest.complete and pair.lightest.complete):
        return None
    rival = evaluate(instance, routelab.solve(instance, search="descent"))
    whole = rival.feasible and not rival.unserved
    return Point(pair.shortest.totals, pair.lightest.totals, rival.cost if whole else None)


def row(name: str, points: list[Point]) -> list[str]:
    """Return an instance's line of the table."""
    fleets = [point.lightest.vehicles for point in points]
    best = min(points, key=lambda point: point.lightest.cost)
    return [
        name,
        f"{min(fleets)} to {max(fleets)}",
        _span([p.shortest.cost / p.lightest.cost for p in points]),
        _span([p.lightest.distance / p.shortest.distance for p in points]),
        str(best.lightest.vehicles),
        "yes" if min(fleets) < best.lightest.vehicles < max(fleets) else "no",
        _span([p.descent / p.lightest.cost for p in points if p.descent]),
    ]


def section(rows: list[list[str]], iterations: int) -> str:
    """Return the page's section."""
    header = ["Instance", "Vehicles", "Shortest plan: more energy", "Least energy: longer"]
    header += ["Vehicles of least energy", "Energy falls, then rises", "`descent`: more energy"]
    return (
        "### Least energy against least distance\n\n"
        "As in the chapter *Cumulative Vehicle Routing Problems*: collection, a tare of 15 % of "
        "the capacity, and exactly so many vehicles in both plans. Its Turkish data is not at "
        "hand, so only the pattern can be compared. The fleets are the fewest that hold the load, "
        f"plus {', '.join(map(str, _MORE[1:]))}; each range is over those. Each route of the "
        "shortest plan is driven in its cheaper direction where that is no longer, which the "
        "chapter does not mention and which narrows the first gap. The `A` instances are "
        "asymmetric.\n\n"
        f"{table(header, [*_CHAPTER, *rows])}\n\n"
        f"`python benchmarks/energy.py`: `ruin-recreate`, {iterations:,} iterations for each plan, "
        f"seed 1, unrounded legs, {machine.description()}."
    )


def _span(ratios: list[float]) -> str:
    return f"{100 * (min(ratios) - 1):.0f} to {100 * (max(ratios) - 1):.0f} %"


def main() -> None:
    """Measure, and write the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=pages.DATA, metavar="FOLDER")
    parser.add_argument("--iterations", type=int, default=60_000, metavar="N")
    parser.add_argument("--page", type=Path, default=pages.PAGE, metavar="FILE")
    options = parser.parse_args()
    paths = [options.data / name for name in _FILES]
    with ProcessPoolExecutor(len(machine.cores()), multiprocessing.get_context("spawn")) as pool:
        jobs = [[pool.submit(run, path, k, options.iterations) for k in _MORE] for path in paths]
        found = [[point for job in its if (point := job.result())] for its in jobs]
    rows = [row(path.stem, points) for path, points in zip(paths, found, strict=True)]
    print(text := section(rows, options.iterations))
    pages.write_section(options.page, "energy", text)


if __name__ == "__main__":
    main()
