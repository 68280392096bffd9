"""Repeat the five set-ups of the multi-objectivisation chapter, for docs/reference/performance.md.

    python benchmarks/multiobjective.py [--seeds 30] [--share 1] [--full-seeds 0]

At the chapter's length the 900 runs take about an hour on two cores, so `--share` shortens them.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import machine
from common.pages import DATA, PAGE, table, write_section
from scipy.stats import wilcoxon

import routelab
from routelab.instances.model import Instance
from routelab.solvers.searches.multiobjective.params import HELPERS, PAPER


class Case(NamedTuple):
    """An instance, with the mean and the coefficient of variation of its evened demands."""

    file: str
    generations: int
    demands: tuple[float, float] | None = None

    def __str__(self) -> str:
        return f"{self.file}, C = {self.demands[1]:g}" if self.demands else self.file


CASES = (
    Case("tai75c", 5_000, (127, 0)),
    Case("tai75c", 5_000, (163.2, 0.6)),
    Case("tai75c", 5_000),
    Case("tai100d", 7_500, (136, 0)),
    Case("tai100d", 7_500, (135.7, 0.8)),
    Case("tai100d", 7_500),
)
CLAIMS = (
    *product(("compactness", "connectivity", "both"), ("none", "routes")),
    ("both", "compactness"),
    ("both", "connectivity"),
)
"""In each pair, the chapter finds the first set-up better."""
_FULL_CASE = CASES[2]
_LEVEL = 0.05


def evened(instance: Instance, mean: float, variation: float) -> Instance:
    """Shift and scale the demands to a mean and a coefficient of variation, in whole numbers."""
    old = np.array([stop.delivery[0] for stop in instance.stops])
    new = np.round(mean * (1 + variation * (old - old.mean()) / old.std())).tolist()
    stops = (replace(stop, delivery=(w,)) for stop, w in zip(instance.stops, new, strict=True))
    return replace(instance, stops=tuple(stops))


@cache
def read(data: Path, case: Case) -> Instance:
    path = data / "cvrp-classics" / "tai" / f"{case.file}.vrp"
    instance = routelab.read(path, rounding="exact", objective="distance")
    return evened(instance, *case.demands) if case.demands else instance


def distance(job: tuple[Path, Case, str, int, float]) -> float:
    """Return the length of one run's shortest plan."""
    data, case, helpers, seed, share = job
    instance = read(data, case)
    plan = routelab.solve(
        instance,
        constructor="random",
        search="multiobjective",
        preset="paper",
        parameters={"helpers": helpers},
        iterations=PAPER["population"] * (1 + round(share * case.generations)),
        seed=seed,
    )
    judged = routelab.check(instance, plan).evaluation
    if judged.violations or judged.unserved:
        raise SystemExit(f"seed {seed} of {helpers} gave no complete plan for {case}")
    return judged.distance


def holm(chances: list[float]) -> np.ndarray:
    """Return p-values corrected for their number (Holm, 1979)."""
    order, corrected = np.argsort(chances), np.zeros(len(chances))
    steps = np.take(chances, order) * np.arange(len(chances), 0, -1)
    corrected[order] = np.minimum(1, np.maximum.accumulate(steps))
    return corrected


def verdicts(lengths: np.ndarray) -> list[tuple[str, ...]]:
    """Test each claim on `lengths[case, set-up, seed]`, in pairs of the same case and seed."""
    runs = dict(zip(HELPERS, lengths.swapaxes(0, 1), strict=True))
    ratios = [np.log(runs[a] / runs[b]).ravel().round(9) for a, b in CLAIMS]
    chances = holm([wilcoxon(ratio).pvalue if ratio.any() else 1.0 for ratio in ratios])
    rows = []
    for (a, b), ratio, chance in zip(CLAIMS, ratios, chances, strict=True):
        found = "holds" if np.median(ratio) < 0 else "**reversed**"
        rows.append(
            (
                f"`{a}` beats `{b}`",
                f"{100 * np.expm1(ratio.mean()):+.1f} %",
                f"{(ratio < 0).sum()} / {(ratio == 0).sum()} / {(ratio > 0).sum()}",
                f"{chance:.1g}",
                found if chance < _LEVEL else "**not shown**",
                f"{(runs[a].std(axis=1) < runs[b].std(axis=1)).sum()} of {len(lengths)}",
            )
        )
    return rows


def section(lengths: np.ndarray, share: float, full: np.ndarray) -> str:
    """Return the page's section. `full[set-up, seed]` are runs of the chapter's length."""
    seeds, names = lengths.shape[2], [f"`{name}`" for name in HELPERS]
    short, long = (f"{round(share * case.generations):,}" for case in (CASES[0], CASES[-1]))
    cut = f", **{100 * share:g} % of the chapter's 5,000 and 7,500**" if share != 1 else ""
    means = [
        (case, *(f"{runs.mean():.0f} ± {runs.std(ddof=1):.0f}" for runs in set_ups))
        for case, set_ups in zip(CASES, lengths, strict=True)
    ]
    header = "The chapter finds", "Distance", "Won / tied / lost", "p", "Here", "Less spread on"
    parts = [
        f"Mean unrounded distance ± standard deviation over {seeds} seeds, for each value of "
        f"`helpers`, with the `paper` preset. A run has {short} generations on 75 stops and {long} "
        f"on 100{cut}. The chapter does not print its evened demands: ours are the original ones, "
        "shifted and scaled to the mean and the coefficient of variation C of its Table 2.",
        table(("Instance", *names), means),
        "A seed gives every set-up the same first population, so the runs are compared in "
        f"{len(CASES) * seeds} pairs: Wilcoxon's signed-rank test on the logarithm of their ratio, "
        f"two-sided, with Holm's correction for {len(CLAIMS)} tests. The last column counts "
        "instances, and is not tested.",
        table(header, verdicts(lengths)),
    ]
    if full.size:
        each = (f"{name} {runs.mean():.0f}" for name, runs in zip(names, full, strict=True))
        parts.append(
            f"Means of {full.shape[1]} runs on {_FULL_CASE} with all {_FULL_CASE.generations:,} "
            f"generations: {', '.join(each)}."
        )
    flags = f"--seeds {seeds} --share {share:g} --full-seeds {full.shape[1]}"
    closing = (
        f"Measured by `python benchmarks/multiobjective.py {flags}` on {machine.description()}."
    )
    return "\n\n".join([*parts, closing])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--share", type=float, default=1.0, help="of the chapter's generations")
    parser.add_argument("--full-seeds", type=int, default=0, help="unshortened runs on tai75c")
    parser.add_argument("--page", type=Path, default=PAGE)
    options = parser.parse_args()
    if options.seeds < 2 or not 0 < options.share < np.inf or options.full_seeds < 0:
        parser.error("it takes two seeds or more, a share above 0, and no negative count")
    try:
        distance((options.data, CASES[0], "none", 1, 0))  # compiles once, for all workers
    except routelab.InputError as error:
        parser.error(str(error))

    def jobs(cases, seeds, share):
        return product([options.data], cases, HELPERS, range(1, seeds + 1), [share])

    with ProcessPoolExecutor(len(machine.cores())) as pool:
        full = pool.map(distance, jobs([_FULL_CASE], options.full_seeds, 1))
        lengths = pool.map(distance, jobs(CASES, options.seeds, options.share))
        text = section(
            np.reshape(list(lengths), (len(CASES), len(HELPERS), options.seeds)),
            options.share,
            np.reshape(list(full), (len(HELPERS), options.full_seeds)),
        )
    print(text)
    write_section(options.page, "multiobjective", text)


if __name__ == "__main__":
    main()
