"""What the experiment runner costs, and the shipped study. Needs two idle cores."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from common import machine, pages
from common.pages import table

from routelab.solvers.experiments import design, folder
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.analysis.significance import compare
from routelab.solvers.experiments.execution import runner
from routelab.solvers.experiments.manifest import Manifest
from routelab.solvers.experiments.subjects import load_all

_OPENING = """
import sys, time
from routelab.solvers.experiments.analysis import charts, summaries
from routelab.solvers.experiments.analysis.measures import measure
from routelab.solvers.experiments.analysis.results import Results
began = time.perf_counter()
results = Results.open(sys.argv[1])
summaries.by_class(results), summaries.by_instance(results), charts.boxes(measure(results))
opened = time.perf_counter()
charts.convergence(measure(results))
print(len(results.runs), opened - began, time.perf_counter() - opened)
"""


def _design(**keys: Any) -> design.Design:
    return design.checked({"instances": ["sample:clustered"], "method": [{}], **keys}, Path())


def timed(keys: Mapping[str, Any], workers: int, out: Path) -> tuple[Results, float]:
    """Return an experiment's results, and the seconds from its start to its last row."""
    began = time.perf_counter()
    results = runner.run(_design(**keys), out, count=workers)
    assert results is not None and not results.failed
    return results, time.perf_counter() - began


def large(model: Results, out: Path) -> tuple[float, float]:
    """Return the seconds to open 10,000 copies of real runs, and then to read their traces."""
    instances = [f"sample:town-{stops}" for stops in range(10, 60)]
    wanted = _design(instances=instances, seeds=50, iterations=[1, 2, 3, 4])
    manifest = Manifest.of(wanted, [each.subject for each in load_all(wanted)])
    rows = (model.folder / folder.RUNS).read_text().splitlines()
    real, lines = list(model.runs), rows[:1]
    for number, key in enumerate(manifest.runs()):
        source = number % len(real)
        (trace := out / folder.trace_file(key)).parent.mkdir(parents=True, exist_ok=True)
        trace.write_bytes((model.folder / folder.trace_file(real[source])).read_bytes())
        lines.append(",".join([*map(str, key), *rows[1 + source].split(",")[3:]]))
    (out / folder.MANIFEST).write_text(manifest.text())
    (out / folder.RUNS).write_text("\n".join([*lines, ""]))
    runs, *seconds = subprocess.check_output([sys.executable, "-c", _OPENING, out]).split()
    assert int(runs) == 10_000
    return float(seconds[0]), float(seconds[1])


def overheads(scratch: Path, runs: int) -> str:
    """Return the table of what the runner costs."""
    timed({"iterations": 1}, 1, scratch / "warm")
    keys = {"seeds": runs, "iterations": 100_000}
    (results, one), (_, two) = (timed(keys, n, scratch / f"on-{n}") for n in (1, 2))
    solving = sum(run.seconds for run in results.runs.values())
    brief, wall = timed({"seeds": 200, "iterations": 1_000}, 1, scratch / "brief")
    each = (wall - sum(run.seconds for run in brief.runs.values())) / len(brief.runs)
    opening, traces = large(results, scratch / "large")
    rows = [
        [
            f"Two workers against one, on {runs} runs of {solving / runs:.1f} s",
            f"{one / two:.2f} times",
        ],
        ["Overhead of a run, over 200 short ones", f"{1000 * each:.0f} ms"],
        ["Opening 10,000 runs, with tables and box plots", f"{opening:.2f} s"],
        ["Reading their traces, for the first plot over time", f"{traces:.2f} s"],
    ]
    return table(["Figure", "Measured"], rows) + "\n\nThe first two include starting the workers."


def study(out: Path) -> str:
    """Return what the shipped study finds. Its runs are limited by iterations."""
    results = runner.run(design.read("example:ils-vs-sa"), out, count=2)
    assert results is not None
    return f"`example:ils-vs-sa`, {len(results.runs)} runs: {compare(results)[0].sentence}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=60, help="for the comparison of workers")
    parser.add_argument("--page", type=Path, default=pages.PAGE)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        parts = [overheads(Path(scratch), options.runs), study(Path(scratch) / "study")]
    parts.append(f"`python benchmarks/experiments.py`, {machine.description()}.")
    pages.write_section(options.page, "experiments", text := "\n\n".join(parts))
    print(text)


if __name__ == "__main__":
    main()
