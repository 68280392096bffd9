"""Measure threads, large instances, the clock and open-ended runs. It takes about six minutes.

Each part rewrites its own section of docs/reference/performance.md, and runs in a fresh process.
"""

import argparse
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from fnmatch import fnmatch
from itertools import pairwise
from math import inf
from pathlib import Path
from statistics import fmean

from common import machine, pages
from common.pages import table
from comparison import sets
from peers import SOLVERS

import routelab
from routelab.instances import generator
from routelab.instances.model import Instance, VehicleType
from routelab.instances.plan import Plan, Tours
from routelab.solvers import registry
from routelab.solvers.jit import compilation
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

Options = argparse.Namespace
_THOUSAND_STOPS = {"x": "X-n1001-*", "homberger-1000": "*"}
_OPEN_ENDED = {"x": "X-n1001-*", "homberger-1000": "RC2_10_1", "ortec": "*-n441-*"}


def threads(options: Options) -> str:
    """Two threads in 5 s against one in 9 s."""
    gaps = {}
    for name, instance, best in _files(options, _THOUSAND_STOPS):
        plans = (
            routelab.solve(instance, seconds=seconds * options.time_scale, threads=count)
            for count, seconds in ((1, 9), (2, 5))
        )
        gaps[name] = [_gap(instance, plan, best) for plan in plans]
    one, two = (fmean(column) for column in zip(*gaps.values(), strict=True))
    return (
        f"### Threads\n\nThe mean gap on {len(gaps)} files of 1,000 stops, from X and Homberger, "
        f"is {one:z.2f} % with one thread in 9 s, and {two:z.2f} % with two in 5 s."
    )


def iterations(options: Options) -> str:
    """Time per iteration from 1,000 to 10,000 stops."""
    costs = {}
    for stops in (1_000, 2_000, 5_000, 10_000):
        instance = generator.uniform(stops, 1)
        start = routelab.solve(instance, search=None, seconds=60)
        run = Run(instance, Settings(seconds=5 * options.time_scale), start)
        while run.advance() and not run.iterations:
            pass
        began, done = run.seconds, run.iterations
        while run.advance():
            pass
        if run.iterations == done:
            raise routelab.InputError(f"the search on {stops:,} stops got no time")
        costs[stops] = 1e6 * (run.seconds - began) / (run.iterations - done)
    row = ["Microseconds", *(f"{cost:.1f}" for cost in costs.values())]
    header = ["Generated stops", *(f"{stops:,}" for stops in costs)]
    return f"### Time per iteration\n\n{table(header, [row])}"


def large(options: Options) -> str:
    """A generated instance of 30,000 stops."""
    from peers.with_routelab import prepare

    instance, seconds = generator.clustered(30_000, 1), 30 * options.time_scale
    answer = prepare(instance, seconds, 1)()
    peak, trace = machine.peak_bytes(), answer.trace()
    if not (trace and answer.plan and routelab.check(instance, answer.plan).ok):
        raise routelab.InputError(f"30,000 stops got no complete plan in {seconds:g} s")
    saved = 100 * (1 - trace[-1][1] / trace[0][1])
    return (
        f"### 30,000 generated stops\n\nThe first plan takes {trace[0][0]:.1f} s, and a run of "
        f"{seconds:g} s saves {saved:z.2f} % on it. Peak memory is {machine.gigabytes(peak)}."
    )


def clock(options: Options) -> str:
    """The limit and Stop on one route of 5,000 stops."""
    many = generator.uniform(5_000, 1)
    stops = tuple(replace(s, opens=0.0, closes=inf) for s in many.stops)
    depots = tuple(replace(depot, closes=inf) for depot in many.depots)
    instance = replace(many, stops=stops, depots=depots, fleet=(VehicleType(count=1),))
    limit = 3 * options.time_scale
    choices = {m.name: Settings(constructor=m.name) for m in registry.methods("constructor")}
    choices = {name: replace(settings, search=None) for name, settings in choices.items()}
    choices |= {m.name: Settings(search=m.name) for m in registry.methods("search")}
    found, refusing = [], []
    for name, settings in choices.items():
        try:
            run = Run(instance, replace(settings, seconds=limit))
        except routelab.InputError:
            refusing.append(f"`{name}`")
            continue
        moments = [time.perf_counter()]
        while run.phase != "finished":
            run.advance()
            moments.append(time.perf_counter())
        longest = max(b - a for a, b in pairwise(moments))
        overrun = max(0.0, moments[-1] - moments[0] - limit)
        found.append((longest, overrun, name, len(run.snapshot().best.stops)))
    batch, _, slowest, _ = max(found)
    _, overrun, latest, _ = max(found, key=lambda one: one[1])
    short = [f"`{name}` ({served:,})" for *_, name, served in found if served < len(stops)]
    return (
        f"### One route of 5,000 stops\n\nStop is answered between two batches. Of {len(found)} "
        f"methods, `{slowest}` has the longest batch, {1000 * batch:.0f} ms, and `{latest}` ends "
        f"latest, {1000 * overrun:.0f} ms past a limit of {limit:g} s. Cut short by the limit, "
        "with the stops placed by then: "
        f"{', '.join(short) or 'none'}. Refusing so many stops: {', '.join(refusing) or 'none'}."
    )


def open_ended(options: Options) -> str:
    """The gap of a run that has no limit, at four moments."""
    moments = [seconds * options.time_scale for seconds in (1, 3, 10, 30)]
    rows = []
    for name, instance, best in _files(options, _OPEN_ENDED):
        run = Run(instance, Settings())
        seen: list[Tours] = []
        for moment in moments:
            while run.seconds < moment and run.advance():
                pass
            seen.append(run.snapshot().best)
        run.stop()
        rows.append([name, *(f"{_gap(instance, tours.plan(), best):z.2f} %" for tours in seen)])
    header = ["File", *(f"Gap at {moment:g} s" for moment in moments)]
    return f"### A run without a limit\n\n{table(header, rows)}"


def _files(options: Options, patterns: dict[str, str]) -> list[tuple[str, Instance, float]]:
    """Return the name, the instance and the best known cost of each file."""
    found = []
    for name, pattern in patterns.items():
        one = sets.SETS[name]
        for path in sets.files(one, options.data):
            if fnmatch(path.stem, pattern) and fnmatch(path.stem, options.files):
                instance = sets.read(one, path)
                found.append((path.stem, instance, sets.best_known(one, path, instance)[0]))
    if not found:
        raise routelab.InputError("no instance is found; see --data and --files", options.data)
    return found


def _gap(instance: Instance, plan: Plan, best: float) -> float:
    """Return per cent above the best known cost: infinite, unless the plan is complete."""
    figures = routelab.check(instance, plan).evaluation
    complete = figures.feasible and not figures.unserved
    return 100 * (figures.cost / best - 1) if complete else inf


PARTS: dict[str, Callable[[Options], str]] = {
    "threads": threads,
    "iterations": iterations,
    "large": large,
    "clock": clock,
    "open-ended": open_ended,
}


def _measure(part: str, options: Options) -> str:
    routelab.solve(generator.uniform(20, 1), iterations=10)  # loading the kernels is not timed
    trial = f" --time-scale {options.time_scale:g}" if options.time_scale != 1 else ""
    return (
        f"{PARTS[part](options)}\n\n`python benchmarks/scale.py --parts {part}{trial}`, seed 1, "
        f"Routelab {SOLVERS['routelab'].version()}, {machine.description()}."
    )


def main() -> None:
    """Measure the chosen parts."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    add("--data", type=Path, default=pages.DATA, help="a folder with one folder for each set")
    add("--files", default="*", metavar="PATTERN", help="only these of the public files")
    add("--time-scale", type=float, default=1.0, metavar="F", help="shorten limits, for a trial")
    add(
        "--page",
        type=Path,
        metavar="FILE",
        help="default: docs/reference/performance.md, unless a trial",
    )
    options = parser.parse_args()
    whole = options.time_scale == 1 and options.files == "*"
    page = options.page or (pages.PAGE if whole else None)
    compilation.compile_in_child()
    for part in options.parts:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            try:
                text = process.submit(_measure, part, options).result()
            except routelab.InputError as error:
                parser.error(str(error))
        print(text, end="\n\n", flush=True)
        if page:
            pages.write_section(page, f"scale {part}", text)


if __name__ == "__main__":
    main()
