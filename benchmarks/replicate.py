"""Repeat the papers' experiments on Solomon's instances, for docs/reference/performance.md.

With the defaults it takes over an hour on two cores. A run of only some methods or files is written
to build/benchmarks/trial.md.
"""

import argparse
import csv
import json
import multiprocessing
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from fnmatch import fnmatch
from pathlib import Path

from cases import published
from cases.published import Best, Measure, Outcome, Paper, Trial
from common import machine, pages
from common.pages import table

import routelab
from routelab.instances.model import Instance
from routelab.solvers import registry

Finished = dict[tuple[str, str], dict[str, float]]
"""The figures of each run, by trial and instance."""


def shortest(search: str, seconds: float) -> Trial:
    """Return the trial that compares a tuned search with the shortest known plans."""
    rules = {"objective": "distance", "rounding": "dimacs"}
    return Trial(search=search, preset="tuned", seconds=seconds, **rules)


def built(constructor: str, preset: str) -> Trial:
    """Return the trial of a constructor alone."""
    return Trial(constructor=constructor, search=None, preset=preset)


def _heuristics() -> list[str]:
    return [method.name for method in registry.methods("search") if not method.proves]


def trials(limits: Sequence[float]) -> Iterator[Trial]:
    """Yield all that the page shows. Some come more than once."""
    for constructor in registry.methods("constructor"):
        yield from (built(constructor.name, preset) for preset in ("paper", "tuned"))
    rows = [row for paper in published.PAPERS for row in paper.rows]
    yield from (row.trial for row in rows)
    yield from (shortest(name, limit) for limit in limits for name in _heuristics())
    yield from (row.trial.tuned() for row in rows)


def run(job: tuple[Trial, Path, Best]) -> tuple[str, str, dict[str, float]]:
    """Solve one instance, and return what the evaluation says of the plan."""
    trial, path, best = job
    instance = routelab.read(path, rounding=trial.rounding, objective=trial.objective)
    if trial.stops:
        instance = first_stops(instance, trial.stops)
    plan = routelab.solve(
        instance,
        constructor=trial.constructor,
        search=trial.search,
        preset=trial.preset,
        parameters={
            **trial.parameters,
            **({"vvh.vehicles": best["vehicles"]} if trial.capped else {}),
        },
        seconds=trial.seconds,
        iterations=trial.iterations,
    )
    judged = routelab.check(instance, plan).evaluation
    complete = not (judged.violations or judged.unserved)
    figures = {"vehicles": judged.vehicles, "distance": judged.distance, "complete": complete}
    return _key(trial), best["instance"], figures


def first_stops(instance: Instance, count: int) -> Instance:
    """Return an instance with only its first stops."""
    travel = replace(instance.travel, points=instance.travel.points[: count + 1])
    return replace(instance, stops=instance.stops[:count], travel=travel)


def _key(trial: Trial) -> str:
    return json.dumps(asdict(trial), sort_keys=True)


class Tables:
    """The page's tables. A figure is shown only if every instance has a run."""

    def __init__(self, finished: Finished, instances: Sequence[Best]) -> None:
        self._finished, self._instances = finished, instances

    def cell(self, trial: Trial, measure: Measure) -> str:
        """Return a trial's figures as text. Incomplete plans are left out and counted."""
        runs = [self._finished.get((_key(trial), best["instance"])) for best in self._instances]
        if not all(runs):
            return "not run"
        outcomes = [
            Outcome(one["vehicles"], one["distance"], best)
            for one, best in zip(runs, self._instances, strict=True)
            if one["complete"]
        ]
        if not outcomes:
            return "no complete plan"
        text, left_out = measure.text(measure.figures(outcomes)), len(runs) - len(outcomes)
        return f"{text}, without {left_out} incomplete" if left_out else text

    def paper(self, paper: Paper) -> str:
        """Return a paper's section."""
        rows = [
            [label, paper.measure.text(printed)]
            + [self.cell(each, paper.measure) for each in (trial, trial.tuned())]
            for label, printed, trial in paper.rows
        ]
        header = ["Method", "Published", "`paper`", "`tuned`"]
        return f"### {paper.title}\n\n{paper.explanation}\n\n{table(header, rows)}"

    def searches(self, limits: Sequence[float]) -> str:
        """Return the section on the tuned searches, with a column for each limit."""
        rows = [
            [f"`{name}`", *(self.cell(shortest(name, limit), published.EXCESS) for limit in limits)]
            for name in _heuristics()
        ]
        return (
            "### The tuned searches\n\nMean excess over the shortest known plans, with "
            "`--rounding dimacs --objective distance`.\n\n"
            + table(["Search", *(f"{limit:g} s" for limit in limits)], rows)
        )

    def constructors(self) -> str:
        """Return the section on the constructors."""
        rows = [
            [f"`{method.name}`"]
            + [self.cell(built(method.name, p), published.TOTALS) for p in ("paper", "tuned")]
            for method in registry.methods("constructor")
        ]
        return "### The constructors\n\nVehicles / distance, summed, under `product`.\n\n" + table(
            ["Constructor", "`paper`", "`tuned`"], rows
        )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=pages.DATA)
    parser.add_argument("--methods", nargs="+", help="run only these")
    parser.add_argument("--files", default="*", help="a pattern for the instances")
    parser.add_argument("--seconds", type=float, nargs="+", default=[5.0], help="tuned limits")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--page", type=Path, help="default: the performance page, unless a trial")
    options = parser.parse_args(arguments)
    folder = options.data / "solomon"
    if not (folder / "best-known.csv").exists():
        parser.error(f"{folder} must hold Solomon's instances and best-known.csv")
    with (folder / "best-known.csv").open(encoding="utf-8", newline="") as lines:
        instances = [r for r in csv.DictReader(lines) if fnmatch(r["instance"], options.files)]
    jobs = [
        (trial, folder / f"{best['instance']}.txt", best)
        for trial in {_key(trial): trial for trial in trials(options.seconds)}.values()
        if not options.methods or (trial.search or trial.constructor) in options.methods
        for best in instances
    ]
    if not jobs:
        parser.error("--methods and --files leave nothing to run")
    tables = Tables(_run_all(jobs, options.workers), instances)
    limits = " ".join(f"{seconds:g}" for seconds in options.seconds)
    closing = (
        f"Measured by `python benchmarks/replicate.py --seconds {limits}` on {len(instances)} "
        f"instances, one run each with seed 1, on {machine.description()}."
    )
    parts = [*map(tables.paper, published.PAPERS), tables.searches(options.seconds)]
    partial = options.methods or options.files != "*"
    page = options.page or (pages.TRIAL if partial else pages.PAGE)
    pages.write_section(page, "replicate", "\n\n".join([*parts, tables.constructors(), closing]))
    print(f"Wrote {page}")


def _run_all(jobs: list[tuple[Trial, Path, Best]], workers: int) -> Finished:
    routelab.solve(routelab.read("sample:random"), iterations=1)  # compiles once, for all workers
    finished = {}
    with multiprocessing.get_context("spawn").Pool(workers) as pool:
        for key, name, figures in pool.imap_unordered(run, jobs):
            finished[key, name] = figures
            print(f"\r{len(finished)} of {len(jobs)} runs", end="", flush=True)
    print()
    return finished


if __name__ == "__main__":
    main()
