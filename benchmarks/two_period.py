"""Measure the two-period methods, for docs/reference/performance.md.

    python benchmarks/two_period.py [--seeds 100] [--only variants|exhaustive|large] [--page FILE]

Independent runs go side by side, one on each core.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import numpy as np
from cases.exhaustive_periods import exhaustive_front, same_front
from common import machine
from common.pages import PAGE, table, write_section
from scipy.stats import wilcoxon

from routelab.solvers.jit import compilation
from routelab.solvers.scenarios.scenario import Job
from routelab.solvers.scenarios.two_period import SCENARIO
from routelab.solvers.scenarios.two_period.params import VARIANTS
from routelab.solvers.toolkit.nsga import hypervolume

Points = list[tuple[int, float, float]]


def solve(seed, seconds, **values):
    """Return the case that the seed generates, and its fronts."""
    for group in SCENARIO.kernels:
        compilation.load(group)
    params = SCENARIO.with_values(values)
    case = SCENARIO.prepare(None, params, seed)
    return case, SCENARIO.solve(case, Job(params=params, seconds=seconds, seed=seed))


def points(plans) -> Points:
    return [(plan.vehicles, plan.longest, plan.similarity) for plan in plans]


def volumes(fronts: list[Points], stops: int) -> list[float]:
    """Return each front's share of a box: all fleets, 1.1 times the worst longest route, and 0."""
    worst = 1.1 * max(longest for front in fronts for _, longest, _ in front)
    scaled = ([(v / stops, t / worst, -s) for v, t, s in front] for front in fronts)
    return [hypervolume(front, (1 + 1 / stops, 1, 0)) for front in scaled]


def trial(seed: int) -> np.ndarray:
    """Return the longest route, similarity, hypervolume and seconds of each method on one case.

    The first two are the best with at most 1, 2, ... 10 vehicles, averaged over those fleets.
    """
    runs = [solve(seed, 60, normal=5, peak=10, method=method)[1] for method in VARIANTS]
    runs.append(solve(seed, 0.2, normal=5, peak=10)[1])
    fronts, rows = [points(run.front) for run in runs], []
    for run, front, volume in zip(runs, fronts, volumes(fronts, 10), strict=True):
        within = [[point for point in front if point[0] <= fleet] for fleet in range(1, 11)]
        longest = fmean(min(point[1] for point in each) for each in within)
        similarity = fmean(max(point[2] for point in each) for each in within)
        rows.append((longest, similarity, volume, run.seconds))
    return np.array(rows)


def variants(pool, seeds: int) -> str:
    trials = np.array(list(pool.map(trial, range(1, seeds + 1))))
    means = [
        (f"`{name}`", f"{row[0]:.1f}", f"{row[1]:.1%}", f"{row[2]:.3f}", f"{row[3]:.2f}")
        for name, row in zip((*VARIANTS, "fast"), trials.mean(axis=0), strict=True)
    ]
    claims = [(b, a, 1) for a, b in pairwise(range(4))] + [(1, 0, 0), (1, 2, 0), (2, 3, 0)]
    verdicts = []
    for better, worse, figure in claims:
        gain = (trials[:, better, figure] - trials[:, worse, figure]) * (1 if figure else -1)
        chance = wilcoxon(gain).pvalue if gain.any() else 1.0
        wins, losses = (gain > 1e-9).sum(), (gain < -1e-9).sum()
        found = "holds" if gain.mean() > 0 else "**reversed**"
        words = "is more similar than" if figure else "has a shorter longest route than"
        verdicts.append(
            (
                f"`{VARIANTS[better]}` {words} `{VARIANTS[worse]}`",
                f"{wins} / {seeds - wins - losses} / {losses}",
                f"{chance:.2g}",
                found if chance < 0.05 else "**not shown**",
            )
        )
    return "\n\n".join(
        [
            f"**The chapter's variants**, with its parameters, on 5 normal and 10 peak stops. Each "
            f"of {seeds} seeds gives a case and a run; `fast` has 0.2 s. Longest route and "
            "similarity are the best on the front with at most 1, 2, ... 10 vehicles, averaged "
            "over those fleets and the seeds.",
            table(("Method", "Longest route", "Similarity", "Hypervolume", "Seconds"), means),
            table(("The chapter finds", "Won / tied / lost", "Wilcoxon p", "Here"), verdicts),
        ]
    )


def is_exact(seed: int) -> tuple[bool, float]:
    case, fronts = solve(seed, 10, normal=5, peak=7)
    nodes = np.arange(8)
    times = case.instance.travel.duration(nodes[:, None], nodes).tolist()
    normal = [[path[1:-1] for path in plan.paths] for plan in fronts.normal]
    peak = same_front(points(fronts.front), exhaustive_front(times, range(1, 8), normal))
    exact = peak and same_front(points(fronts.normal), exhaustive_front(times, range(1, 6)))
    return exact, fronts.seconds


def exhaustive(pool, seeds: int) -> str:
    exact, seconds = zip(*pool.map(is_exact, range(1, seeds // 2 + 1)), strict=True)
    return (
        "**Against exhaustive search**, on 5 normal and 7 peak stops: `fast` finds the whole "
        f"normal front, and the whole peak front for those normal plans, on {sum(exact)} of "
        f"{len(exact)} seeds. It ends by itself after {fmean(seconds):.1f} s "
        "on average."
    )


def large_run(seed: int, method: str, seconds: float) -> Points:
    return points(solve(seed, seconds, normal=70, peak=100, method=method, generations=0)[1].front)


def large(pool, seeds: int) -> str:
    cases, limits = (1, 2), {"memetic": 60, "fast": 10}
    runs = {
        (m, seed): pool.submit(large_run, seed, m, t) for m, t in limits.items() for seed in cases
    }
    rows = []
    for seed in cases:
        fronts = [runs[method, seed].result() for method in limits]
        shares = volumes(fronts, 100)
        for (method, seconds), front, share in zip(limits.items(), fronts, shares, strict=True):
            quickest = [min(t for v, t, _ in front if v <= fleet) for fleet in (1, 5, 15)]
            shown = " / ".join(f"{longest:.0f}" for longest in quickest)
            rows.append((seed, f"`{method}`", seconds, len(front), shown, f"{share:.3f}"))
    header = "Seed", "Method", "Seconds", "Plans", "Longest with 1 / 5 / 15 vehicles", "Hypervolume"
    lead = "**On 70 normal and 100 peak stops**, with `generations=0`:"
    return f"{lead}\n\n{table(header, rows)}"


def main() -> None:
    parts = {part.__name__: part for part in (variants, exhaustive, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--page", type=Path, default=PAGE)
    options = parser.parse_args()
    for group in SCENARIO.kernels:
        compilation.compile_in_child(group=group)
    with ProcessPoolExecutor(len(machine.cores())) as pool:
        for name in [options.only] if options.only else parts:
            print(text := parts[name](pool, options.seeds), end="\n\n", flush=True)
            write_section(options.page, f"two-period {name}", text)
    method = f"`python benchmarks/two_period.py`, one run on each core, {machine.description()}."
    write_section(options.page, "two-period method", method)


if __name__ == "__main__":
    main()
