"""Proofs by `exact` on the first 25 customers of Solomon's instances, in both presets."""

import argparse
import csv
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

from common import machine, pages
from common.pages import table
from replicate import first_stops

import routelab
from routelab.instances.evaluation import evaluate
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

_CLASSES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
Facts = dict[str, Any]


def run(path: Path, preset: str, limit: float) -> Facts:
    """Solve one instance, and return what the evaluation and the proof say."""
    instance = first_stops(routelab.read(path, rounding="dimacs", objective="distance"), 25)
    solving = Run(instance, Settings(search="exact", preset=preset, seconds=limit))
    while solving.advance():
        pass
    judged, proof = evaluate(instance, solving.plan()), solving.proof
    assert proof and judged.feasible and not judged.unserved
    facts = {"name": path.stem, "preset": preset, "limit": limit, "seconds": solving.seconds}
    return facts | {"cost": judged.cost, "bound": proof.bound or 0.0, "optimal": proof.optimal}


def section(tuned: list[Facts], paper: list[Facts], optima: dict[str, float]) -> str:
    """Return the text on the runs. A claim that contradicts a published optimum is named."""
    rows = []
    for name in (*_CLASSES, "All"):
        ours, flows = (
            [f for f in runs if name in (f["name"][:-2], "All")] for runs in (tuned, paper)
        )
        times = [facts["seconds"] for facts in ours if facts["optimal"]]
        spread = f"{median(times):.1f} s, {max(times):.1f} s" if times else ""
        rows.append([name, len(ours), len(times), spread, sum(f["optimal"] for f in flows)])
    header = ["Class", "Instances", f"Proven within {_limit(tuned)}", "Median and longest proof"]
    header.append(f"`paper`, within {_limit(paper)}")
    wrong = [
        facts["name"]
        for facts in tuned + paper
        if not facts["bound"] - 0.01 < optima[facts["name"]] < facts["cost"] + 0.01
    ]
    gaps = [
        f"{f['name']} {100 - 100 * f['bound'] / f['cost']:.1f} %" for f in tuned if not f["optimal"]
    ]
    return (
        "### Proofs by `exact`\n\n"
        "The first 25 customers, with `--rounding dimacs --objective distance`. `tuned` solves the "
        "route model here, and `paper` the flow model without capacity cuts.\n\n"
        f"{table(header, rows)}\n\n"
        f"Gaps left by `tuned`: {', '.join(gaps) or 'none'}. "
        f"Runs whose bound and plan do not enclose the published optimum: "
        f"{', '.join(wrong) or 'none'}.\n\n"
        f"`python benchmarks/exact.py --seconds {_limit(tuned)[:-2]} --paper-seconds "
        f"{_limit(paper)[:-2]}`, seed 1, one run on each core, {machine.description()}."
    )


def _limit(runs: list[Facts]) -> str:
    return f"{max(facts['limit'] for facts in runs):g} s"


def main() -> None:
    """Measure, and write the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, metavar="S")
    parser.add_argument("--paper-seconds", type=float, default=2, metavar="S")
    parser.add_argument("--data", type=Path, default=pages.DATA, metavar="FOLDER")
    parser.add_argument("--page", type=Path, default=pages.PAGE, metavar="FILE")
    options = parser.parse_args()
    folder = options.data / "solomon"
    with (folder / "best-known.csv").open(encoding="utf-8", newline="") as lines:
        optima = {r["instance"]: float(r["first25_shortest_dimacs"]) for r in csv.DictReader(lines)}
    with ProcessPoolExecutor(len(machine.cores()), multiprocessing.get_context("spawn")) as pool:
        begun = [
            [pool.submit(run, folder / f"{name}.txt", preset, limit) for name in optima]
            for preset, limit in (("tuned", options.seconds), ("paper", options.paper_seconds))
        ]
        tuned, paper = ([job.result() for job in jobs] for jobs in begun)
    print(text := section(tuned, paper, optima))
    pages.write_section(options.page, "exact", text)


if __name__ == "__main__":
    main()
