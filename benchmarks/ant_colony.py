"""The ant colony on the chapter's seven CMT instances, beside the default search."""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any

from common import machine, pages
from common.pages import table

import routelab

_CHAPTER = {
    "CMT1": (524.61, 524.61),
    "CMT2": (835.26, 838.86),
    "CMT3": (826.14, 834.77),
    "CMT4": (1028.42, 1035.23),
    "CMT5": (1291.45, 1304.25),
    "CMT11": (1042.11, 1046.81),
    "CMT12": (819.56, 819.56),
}
"""Its best known distance, and its own."""
_COLONY = {"search": "ant-colony"}
_PAPER = _COLONY | {"preset": "paper", "constructor": "random", "iterations": 5_000}
_COLUMNS: dict[str, dict[str, Any]] = {
    "`paper`, 2-opt alone": _PAPER | {"parameters": {"two_opt_star": False}},
    "`paper`": _PAPER,
    "`tuned`": _COLONY,
    "`tuned`, `trail_power=0`": _COLONY | {"parameters": {"trail_power": 0}},
    "`ruin-recreate`": {},
}


def run(path: Path, seconds: float, settings: dict[str, Any]) -> float:
    """Return the unrounded distance of one run's plan."""
    instance = routelab.read(path, rounding="exact")
    plan = routelab.solve(instance, seconds=seconds, threads=1, **settings)
    judged = routelab.check(instance, plan).evaluation
    if judged.violations or judged.unserved:
        raise RuntimeError(f"the plan for {path.name} is incomplete or breaks a rule")
    return judged.distance


def section(found: dict[str, list[float]], seconds: float) -> str:
    """Return the page's section, from each column's distances."""
    best, published = zip(*_CHAPTER.values(), strict=True)
    rows = []
    for name, distances in {"Published": published, **found}.items():
        excess = 100 * (fmean(one / least for one, least in zip(distances, best, strict=True)) - 1)
        rows.append([name, f"{excess:z.2f} %"])
    return (
        "### The ant colony on the CMT instances\n\n"
        "Mean excess over the chapter's best known distances on CMT1 to 5, 11 and 12, unrounded. "
        "`paper` starts from `random`, and ends after 500 rounds at the latest; the chapter has "
        "2-opt alone on these instances. At `trail_power=0` the ants ignore the pheromone.\n\n"
        f"{table(['Setting', 'Excess'], rows)}\n\n"
        f"Measured by `python benchmarks/ant_colony.py --seconds {seconds:g}`, one run each with "
        f"seed 1 and one thread, on {machine.description()}."
    )


def main() -> None:
    """Measure, and write the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=pages.DATA)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--page", type=Path, default=pages.PAGE)
    options = parser.parse_args()
    paths = [options.data / "cvrp-classics" / "CMT" / f"{name}.vrp" for name in _CHAPTER]
    if missing := [path for path in paths if not path.exists()]:
        parser.error(f"{missing[0]} is missing")
    routelab.solve(routelab.read(paths[0]), iterations=1, **_COLONY)  # compiles for all workers
    with ProcessPoolExecutor(len(machine.cores()), multiprocessing.get_context("spawn")) as pool:
        runs = {
            name: [pool.submit(run, path, options.seconds, settings) for path in paths]
            for name, settings in _COLUMNS.items()
        }
        found = {name: [each.result() for each in column] for name, column in runs.items()}
    text = section(found, options.seconds)
    print(text)
    pages.write_section(options.page, "ant-colony", text)


if __name__ == "__main__":
    main()
