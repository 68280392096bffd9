"""Compare the scatter search with its chapter's Table 2, on the rescaled Solomon instances.

It rewrites its section of docs/reference/performance.md.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

from cases import split_sets
from cases.split_sets import BANDS, CLASSES, SCATTER, Band
from common import machine, pages

import routelab

Cell = tuple[Band, str]
Setting = tuple[str, bool]
"""A preset, and whether orders may be split."""
SETTINGS = {"`paper`": ("paper", True), "`tuned`": ("tuned", True), "Unsplit": ("tuned", False)}


def distance(path: Path, band: Band, setting: Setting, seconds: float) -> float:
    """Return the length of one run's plan, which must be complete and keep every rule."""
    instance = split_sets.read(path, band).with_rules(split=setting[1])
    plan = routelab.solve(instance, search="scatter", preset=setting[0], seconds=seconds)
    judged = routelab.check(instance, plan).evaluation
    if judged.violations or judged.unserved:
        raise SystemExit(f"the plan for {instance.name} is incomplete or breaks a rule")
    return judged.distance


def measure(data: Path, seconds: dict[str, float], workers: int) -> dict[Cell, list[float]]:
    """Return the mean distance of each band and class under each setting."""
    routelab.solve(routelab.read("sample:random"), search="scatter", iterations=1)  # compiles once
    with ProcessPoolExecutor(workers) as pool:
        begun = {
            (band, name): [
                [
                    pool.submit(distance, path, band, setting, seconds[title])
                    for path in split_sets.files(name, data)
                ]
                for title, setting in SETTINGS.items()
            ]
            for band in BANDS
            for name in CLASSES
        }
        return {
            cell: [mean(run.result() for run in runs) for runs in columns]
            for cell, columns in begun.items()
        }


def section(means: dict[Cell, list[float]], seconds: dict[str, float]) -> str:
    """Return the text for the page."""
    rows = []
    for k, title in enumerate(SETTINGS):
        ratios = {cell: ours[k] / SCATTER[cell] for cell, ours in means.items()}
        bands = (mean(ratios[band, name] for name in CLASSES) for band in BANDS)
        shorter = f"{sum(ratio < 1 for ratio in ratios.values())} of {len(ratios)}"
        gaps = (f"{100 * (ratio - 1):+z.1f} %" for ratio in bands)
        rows.append([title, f"{seconds[title]:g} s", *gaps, shorter])
    header = ["Preset", "Limit", *(f"{low:.2f} to {high:.2f}" for low, high in BANDS), "Shorter in"]
    return "\n\n".join(
        [
            "### Scatter search with split deliveries\n\nThe distance of `scatter` against the "
            "published scatter search on the same instances, as the mean over each band's classes. "
            "The published runs took 517 to 1,121 s; the limit here usually ends `paper` before "
            "its five rounds. Unsplit is `tuned` without split deliveries.",
            pages.table(header, rows),
            "Measured by `python benchmarks/scatter.py` on all 224 instances, one run each with "
            f"seed 1, on {machine.description()}.",
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=pages.DATA)
    parser.add_argument(
        "--seconds", type=float, nargs=3, default=[0.35, 0.35, 0.05], help="for each column"
    )
    parser.add_argument("--workers", type=int, default=len(machine.cores()))
    parser.add_argument("--page", type=Path, default=pages.PAGE)
    options = parser.parse_args()
    if not all(split_sets.files(name, options.data) for name in CLASSES):
        parser.error(f"{options.data / 'solomon'} must hold Solomon's instances")
    seconds = dict(zip(SETTINGS, options.seconds, strict=True))
    print(text := section(measure(options.data, seconds, options.workers), seconds))
    pages.write_section(options.page, "scatter", text)


if __name__ == "__main__":
    main()
