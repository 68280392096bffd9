"""Compare the relief planners on R103 over ten seeds, with and without road news.

It rewrites its section of docs/reference/performance.md, and takes about two minutes on two cores.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any

import machine
import pages
from pages import met, table

from routelab.instances.io import loading
from routelab.solvers.jit import compilation
from routelab.solvers.scenarios.relief import SCENARIO
from routelab.solvers.scenarios.scenario import Job

Facts = dict[str, Any]
SETTINGS = [
    ("rebuild", True, 10),
    ("rebuild", False, 10),
    ("paper", True, 10),
    ("paper", False, 10),
    ("rebuild", True, 17),
    ("paper", True, 17),
]
_FIGURES = ("late_sites", "late_but_reachable", "penalty", "travel_time")


def simulated(file: Path, setting: tuple[str, bool, int], seconds: float, seed: int) -> Facts:
    compilation.load(*SCENARIO.kernels)
    params = SCENARIO.with_values(dict(zip(("method", "replan", "vehicles"), setting, strict=True)))
    case = SCENARIO.prepare(SCENARIO.read(file, loading.Additions()), params, seed)
    outcome = SCENARIO.solve(case, Job(params=params, seconds=seconds, seed=seed))
    return {
        **outcome.facts(),
        "parts": sum(e.kind == "serve" and e.node == 50 for e in outcome.log),
    }


def lower(claim: str, ours: list[Facts], theirs: list[Facts]) -> list[str]:
    pairs = [(a["penalty"], b["penalty"]) for a, b in zip(ours, theirs, strict=True)]
    ratio = sum(b for _, b in pairs) / sum(a for a, _ in pairs)
    wins = sum(a < b for a, b in pairs)
    return [claim, f"1 : {ratio:.2f}, lower on {wins} of {len(pairs)} seeds", met(ratio > 1)]


def targets(runs: list[list[Facts]]) -> list[list[str]]:
    ours, deaf, paper, deaf_paper, large, _ = runs
    every = [facts for its in runs for facts in its]
    sound = sum(not (f["faults"] or f["undelivered"] or f["uncollected"]) for f in every)
    slowest, parts = max(f["slowest_replan_seconds"] for f in every), [f["parts"] for f in every]
    needless = [facts["late_but_reachable"] for facts in large]
    return [
        [
            "The replay finds no broken rule and every pallet",
            f"{sound} of {len(every)} runs",
            met(sound == len(every)),
        ],
        ["Each replanning takes under 1 s", f"{slowest:.2f} s at most", met(slowest < 1)],
        ["Site 50 is served in parts", f"{min(parts)} to {max(parts)} visits", met(min(parts) > 1)],
        lower("Road news lowers the penalty of `rebuild`", ours, deaf),
        lower("Road news lowers the penalty of `paper`", paper, deaf_paper),
        lower("`rebuild` has a lower penalty than `paper`", ours, paper),
        [
            "With 17 vehicles no site is late that a direct trip reaches in time",
            f"on {needless.count(0)} of {len(large)} seeds; such sites in all: {sum(needless)}",
            met(not any(needless)),
        ],
    ]


def measure(file: Path, seconds: float, seeds: int) -> str:
    compilation.compile_in_child(group=SCENARIO.kernels[0])
    with ProcessPoolExecutor(len(machine.cores())) as pool:
        begun = [
            [pool.submit(simulated, file, setting, seconds, seed + 1) for seed in range(seeds)]
            for setting in SETTINGS
        ]
        runs = [[future.result() for future in its] for its in begun]
    rows = [
        [f"`{method}`", "heeded" if replan else "ignored", vehicles]
        + [f"{mean(facts[name] for facts in its):,.1f}" for name in _FIGURES]
        for (method, replan, vehicles), its in zip(SETTINGS, runs, strict=True)
    ]
    header = ["Planner", "Road news", "Vehicles", "Late sites", "Of those, reachable", "Penalty"]
    return "\n\n".join(
        [
            f"`python benchmarks/relief.py`: means over seeds 1 to {seeds} on R103, with "
            f"`--seconds {seconds:g}`. {machine.description()}.",
            table([*header, "Travel time"], rows),
            table(["Target", "Measured", "Verdict"], targets(runs)),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", type=Path, default=pages.DATA / "solomon" / "R103.txt")
    parser.add_argument("--seconds", type=float, default=SCENARIO.seconds)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--page", type=Path, default=pages.PAGE)
    options = parser.parse_args()
    print(text := measure(options.file, options.seconds, options.seeds))
    pages.write_section(options.page, "relief", text)


if __name__ == "__main__":
    main()
