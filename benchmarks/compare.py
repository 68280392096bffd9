"""Run Routelab, PyVRP, OR-Tools and VROOM on the same files, and write the comparison.

The tables hold the runs of this one call. Each group of sets, `classic` and `working-day`, has its
own section of the performance page. A trial, which has shorter limits or only some of a group's
sets, solvers or files, is written to build/benchmarks/trial.md.
"""

import argparse
import math
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from fnmatch import fnmatch
from importlib.metadata import PackageNotFoundError
from pathlib import Path

from common import machine, pages
from comparison import sets
from comparison.report import PLOT, report
from comparison.results import Job, Result
from comparison.runs import Runs
from comparison.worker import Worker
from peers import SOLVERS

from routelab.solvers.jit import compilation


def parse(arguments: list[str] | None = None) -> argparse.Namespace:
    """Return the options."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=pages.DATA, help="a folder with one folder for each set")
    add("--sets", nargs="+", choices=[*sets.GROUPS, *sets.SETS], default=list(sets.GROUPS))
    add("--solvers", nargs="+", choices=SOLVERS, help="default: as in sets.py")
    add("--seeds", type=int, metavar="N", help="seeds 1 to N; default: as in sets.py")
    add("--files", nargs="+", default=["*"], metavar="PATTERN", help="such as 'X-n1*'")
    add("--all-files", action="store_true", help="not just the sample of a working-day set")
    add("--long-runs", type=float, metavar="S", help="more runs, where no best value is known")
    add("--workers", type=int, default=1, metavar="N", help="runs side by side, a core each")
    add("--time-scale", type=float, default=1.0, metavar="F", help="shorten limits, for a trial")
    add("--page", type=Path, metavar="FILE", help="default: the performance page, unless a trial")
    options = parser.parse_args(arguments)
    if not 1 <= options.workers <= len(machine.cores()):
        parser.error(f"--workers must be from 1 to {len(machine.cores())}, the number of cores")
    numbers = (options.time_scale, options.seeds, options.long_runs)
    if any(number is not None and number <= 0 for number in numbers):
        parser.error("--time-scale, --seeds and --long-runs must be above 0")
    narrowing = ("solvers", "files", "time_scale")
    trial = any(getattr(options, name) != parser.get_default(name) for name in narrowing)
    chosen = sets.named(options.sets)
    trial |= chosen != sets.named([one.group for one in chosen])
    options.all_files |= options.files != parser.get_default("files")
    options.page = options.page or (pages.TRIAL if trial else pages.PAGE)
    return options


def jobs(options: argparse.Namespace) -> Iterator[Job]:
    """Yield the runs file by file, so that a drift in the machine's speed hits all solvers."""
    for one in sets.named(options.sets):
        folder = one.place(options.data)
        if not (paths := sets.files(one, options.data, options.all_files)):
            sys.exit(f"{folder} has no {one.pattern} files; see --data")
        for path in paths:
            if not any(fnmatch(path.stem, pattern) for pattern in options.files):
                continue
            file = path.relative_to(folder).as_posix()
            for solver in options.solvers or one.solvers:
                glance = [sets.GLANCE] if one.glance and solver == "routelab" else []
                seeds = (options.seeds or one.seeds) if SOLVERS[solver].seeded else 1
                for seed in range(1, seeds + 1):
                    for limit in (one.seconds, *glance):
                        yield Job(one.name, file, solver, limit, seed, options.time_scale)
                if options.long_runs and not one.is_known:
                    yield Job(one.name, file, solver, options.long_runs, 1, options.time_scale)


def work(queue: deque[Job], data: Path, core: int, keep: Callable[[Result], None]) -> None:
    """Run jobs on one core until none is left, with one warm process for each solver."""
    warm: dict[str, Worker] = {}
    while True:
        try:
            job = queue.popleft()
        except IndexError:
            break
        one = sets.SETS[job.set]
        fresh = one.score == "large"  # peak memory is that of a whole process
        worker = None if fresh else warm.get(job.solver)
        if worker is None or not worker.alive:
            worker = Worker(SOLVERS[job.solver].module, core)
        keep(worker.run(job, one.place(data) / job.file, patience=2 * job.seconds + 2))
        if fresh:
            worker.close()
        else:
            warm[job.solver] = worker
    for worker in warm.values():
        worker.close()


def measure(options: argparse.Namespace) -> Runs:
    """Run every chosen job, and return the results."""
    queue = deque(jobs(options))
    if not queue:
        sys.exit("no file matches --files")
    try:
        versions = {name: SOLVERS[name].version() for name in {job.solver for job in queue}}
    except PackageNotFoundError as error:
        sys.exit(f"{error.name} is not installed: pip install -e '.[benchmarks]'")
    total, minutes = len(queue), sum(job.seconds for job in queue) / options.workers / 60
    print(f"{total} runs to make, about {minutes:.0f} minutes.", flush=True)
    if any(job.solver == "routelab" for job in queue):
        compilation.compile_in_child()
    sizes = {
        one.name: len(sets.files(one, options.data, options.all_files))
        for one in sets.named(options.sets)
    }
    hardware = f"{machine.description()}, {options.workers} at a time"
    lock, finished = threading.Lock(), Runs()

    def keep(result: Result) -> None:
        job = result.job
        facts = {"set_size": sizes[job.set], "version": versions[job.solver], "machine": hardware}
        with lock:
            finished.append(replace(result, **facts))
            print(
                f"{len(finished)}/{total} {job.set}/{job.file} {job.solver} seed {job.seed}: "
                f"{_outcome(result)}, {result.vehicles} vehicles, {result.seconds:.1f} s",
                flush=True,
            )

    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    threads = [
        threading.Thread(target=work, args=(queue, options.data, core, keep), daemon=True)
        for core in machine.cores()[-options.workers :]
    ]
    for thread in threads:
        thread.start()
    try:
        for thread in threads:
            thread.join()
    except KeyboardInterrupt:
        lock.acquire()  # the workers end with this process, and that is no failure to print
        sys.exit("Interrupted. Nothing was written.")
    return finished.against_best_found()


def _outcome(result: Result) -> str:
    if not result.complete:
        return f"{result.status} {result.detail}"
    return f"{result.gap:z.2f} %" if result.best_cost < math.inf else f"{result.cost:,.2f}"


def main(arguments: list[str] | None = None) -> None:
    """Measure, and write the tables and the plot."""
    options = parse(arguments)
    from comparison.plot import draw  # before the runs, so that they are not lost for want of it

    found = measure(options)
    for group, section in sets.GROUPS.items():
        if own := Runs(result for result in found if sets.SETS[result.job.set].group == group):
            flags = f"--sets {group}" + (" --all-files" if options.all_files else "")
            flags += f" --long-runs {options.long_runs:g}" if options.long_runs else ""
            pages.write_section(options.page, section, report(own, flags))
    draw(found, options.page.parent / PLOT)
    print(f"Wrote {options.page}")


if __name__ == "__main__":
    main()
