"""Repeat the papers' experiments on Solomon's instances, for docs/reference/performance.md.

Each finished run is saved, so the same command resumes. With the defaults it takes over an hour on
two cores.
"""

import argparse
import csv
import json
import multiprocessing
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from fnmatch import fnmatch
from pathlib import Path

import machine
import pages
import published
from pages import met, table
from published import Best, Measure, Outcome, Paper, Trial

import routelab
from routelab.instances.model import Instance
from routelab.solvers import registry

_TARGET = 2.5  # per cent above the shortest known plans, within _TARGET_SECONDS
_TARGET_SECONDS = 5
_EXEMPT = ("descent", "tabu-basic", "grasp")
Saved = dict[tuple[str, str], dict[str, float]]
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


def load(path: Path) -> Saved:
    """Return the saved runs. A line that was cut short is a run still to make."""
    saved = {}
    for line in path.read_text("utf-8").splitlines() if path.exists() else ():
        try:
            key, name, figures = json.loads(line)
        except json.JSONDecodeError:
            continue
        saved[key, name] = figures
    return saved


class Tables:
    """The page's tables. A figure is shown only if every instance has a run."""

    def __init__(self, saved: Saved, instances: Sequence[Best]) -> None:
        self._saved, self._instances = saved, instances

    def figures(self, trial: Trial, measure: Measure) -> tuple[tuple[float, ...], str]:
        """Return a trial's figures and their text. With an incomplete plan, the text alone."""
        runs = [self._saved.get((_key(trial), best["instance"])) for best in self._instances]
        if not all(runs):
            return (), "not run"
        outcomes = [
            Outcome(one["vehicles"], one["distance"], best)
            for one, best in zip(runs, self._instances, strict=True)
            if one["complete"]
        ]
        if not outcomes:
            return (), "no complete plan"
        figures, left_out = measure.figures(outcomes), len(runs) - len(outcomes)
        if left_out:
            return (), f"{measure.text(figures)}, without {left_out} incomplete"
        return figures, measure.text(figures)

    def paper(self, paper: Paper) -> str:
        """Return a paper's section."""
        rows = []
        for label, printed, trial in paper.rows:
            ours, text = self.figures(trial, paper.measure)
            tuned = self.figures(trial.tuned(), paper.measure)[1]
            rows.append([label, paper.measure.text(printed), text, _verdict(ours, printed), tuned])
        header = ["Method", "Published", "`paper`", "As good", "`tuned`"]
        return f"### {paper.title}\n\n{paper.explanation}\n\n{table(header, rows)}"

    def searches(self) -> str:
        """Return the section on the tuned searches, with a column for each limit that was run."""
        limits = sorted({json.loads(key)["seconds"] for key, _ in self._saved})
        names = _heuristics()
        cells = {
            limit: [self.figures(shortest(name, limit), published.EXCESS) for name in names]
            for limit in limits
        }
        cells = {limit: column for limit, column in cells.items() if any(c[0] for c in column)}
        rows = []
        for at, name in enumerate(names):
            gaps = [g for s, c in cells.items() if s <= _TARGET_SECONDS for g in c[at][0]]
            verdict = met(gaps[-1] <= _TARGET) if gaps and name not in _EXEMPT else ""
            rows.append([f"`{name}`", *(column[at][1] for column in cells.values()), verdict])
        header = ["Search", *(f"{limit:g} s" for limit in cells), f"Within {_TARGET} %"]
        return (
            "### The tuned searches\n\nMean excess over the shortest known plans, with "
            "`--rounding dimacs --objective distance`. The verdict is on the longest limit of up "
            f"to {_TARGET_SECONDS} s that was run; three simple methods have no target.\n\n"
            + table(header, rows)
        )

    def constructors(self) -> str:
        """Return the section on the constructors."""
        rows = [
            [f"`{method.name}`"]
            + [self.figures(built(method.name, p), published.TOTALS)[1] for p in ("paper", "tuned")]
            for method in registry.methods("constructor")
        ]
        return "### The constructors\n\nVehicles / distance, summed, under `product`.\n\n" + table(
            ["Constructor", "`paper`", "`tuned`"], rows
        )


def _verdict(ours: Sequence[float], printed: Sequence[float]) -> str:
    if len(ours) != len(printed):
        return ""
    good = [
        round(one, 2 if one < 100 else 0) <= other for one, other in zip(ours, printed, strict=True)
    ]
    return "yes" if all(good) else f"in {sum(good)} of {len(good)}" if any(good) else "**no**"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=pages.DATA)
    parser.add_argument("--methods", nargs="+", help="run only these")
    parser.add_argument("--files", default="*", help="a pattern for the instances")
    parser.add_argument("--seconds", type=float, nargs="+", default=[5.0], help="tuned limits")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--again", action="store_true", help="ignore what is saved")
    parser.add_argument("--report", action="store_true", help="run nothing")
    parser.add_argument("--results", type=Path, default=pages.RESULTS / "replicate.jsonl")
    parser.add_argument("--page", type=Path, default=pages.PAGE)
    options = parser.parse_args(arguments)
    folder = options.data / "solomon"
    if not (folder / "best-known.csv").exists():
        parser.error(f"{folder} must hold Solomon's instances and best-known.csv")
    with (folder / "best-known.csv").open(encoding="utf-8", newline="") as lines:
        instances = [r for r in csv.DictReader(lines) if fnmatch(r["instance"], options.files)]
    saved = {} if options.again else load(options.results)
    jobs = [
        (trial, folder / f"{best['instance']}.txt", best)
        for key, trial in {_key(trial): trial for trial in trials(options.seconds)}.items()
        if not options.methods or (trial.search or trial.constructor) in options.methods
        for best in instances
        if (key, best["instance"]) not in saved and not options.report
    ]
    if jobs:
        _run_all(jobs, options.results, options.workers)
    tables = Tables(load(options.results), instances)
    limits = " ".join(f"{seconds:g}" for seconds in options.seconds)
    closing = (
        f"Measured by `python benchmarks/replicate.py --seconds {limits}` on {len(instances)} "
        f"instances, one run each with seed 1, on {machine.description()}."
    )
    parts = [*map(tables.paper, published.PAPERS), tables.searches(), tables.constructors()]
    pages.write_section(options.page, "replicate", "\n\n".join([*parts, closing]))


def _run_all(jobs: list[tuple[Trial, Path, Best]], results: Path, workers: int) -> None:
    routelab.solve(routelab.read("sample:random"), iterations=1)  # compiles once, for all workers
    results.parent.mkdir(parents=True, exist_ok=True)
    with multiprocessing.get_context("spawn").Pool(workers) as pool:
        for done, line in enumerate(pool.imap_unordered(run, jobs), 1):
            with results.open("a", encoding="utf-8") as lines:
                lines.write(f"\n{json.dumps(line)}")
            print(f"\r{done} of {len(jobs)} runs", end="", flush=True)
    print()


if __name__ == "__main__":
    main()
