"""The default search beside VROOM at its highest exploration level, on generated requests.

python benchmarks/beside_vroom.py [--requests 20] [--seconds 3] [--tasks 100]
"""

import argparse
import json
import tempfile
import time
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from cases import vroom_requests
from common import machine, pages

import routelab
from routelab.instances.model import Instance
from routelab.instances.plan import Plan
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

LEVEL = 5
Clock = Callable[[], float]


class Outcome(NamedTuple):
    unassigned: int
    cost: float
    vehicles: int
    seconds: float


def measure(seed: int, tasks: int, seconds: float, clock: Clock) -> tuple[Outcome, Outcome]:
    """Solve one request with Routelab, and then with VROOM."""
    import vroom

    with tempfile.TemporaryDirectory() as folder:
        path, reply = Path(folder, f"request-{seed}.json"), Path(folder, "reply.json")
        path.write_text(json.dumps(vroom_requests.request(seed, tasks)))
        instance, problem = routelab.read(path), vroom.Input.from_json(path)
        routelab.solve(instance, iterations=1)  # loading the kernels is not timed
        began = clock()
        with Run(instance, Settings(seconds=seconds), clock=clock) as run:
            while run.advance():
                pass
        ours = _judged(instance, run.plan(), clock() - began)
        began = clock()
        solution = problem.solve(LEVEL, nb_threads=1)
        spent = clock() - began
        solution.to_json(reply)
        return ours, _judged(instance, reply, spent)


def _judged(instance: Instance, plan: Plan | Path, seconds: float) -> Outcome:
    verdict = routelab.check(instance, plan)
    if not verdict.ok:
        raise SystemExit(f"{instance.name}: {verdict.problems[0]}")
    figures = verdict.evaluation
    return Outcome(len(figures.unserved), figures.cost, figures.vehicles, seconds)


def section(results: Sequence[tuple[Outcome, Outcome]], tasks: int, command: str) -> str:
    """Return the part of the page. Costs are compared where both assign as many tasks."""
    rows = [
        [
            name,
            f"{mean(each.cost for each in own):,.0f}",
            f"{mean(each.vehicles for each in own):.1f}",
            sum(each.unassigned for each in own),
            f"{mean(each.seconds for each in own):.1f} s",
        ]
        for name, own in zip(("Routelab", "VROOM"), zip(*results, strict=True), strict=True)
    ]
    savings = [100 * (1 - a.cost / b.cost) for a, b in results if a.unassigned == b.unassigned]
    worse = sum((a.unassigned, round(a.cost)) > (b.unassigned, round(b.cost)) for a, b in results)
    verdict = f"Routelab's plan is worse on {worse} of {len(results)} requests."
    if savings:
        verdict += (
            f" On the {len(savings)} where both assign as many tasks, it saves "
            f"{mean(savings):.1f} % of VROOM's cost on average, from {min(savings):.1f} % to "
            f"{max(savings):.1f} %."
        )
    header = ["Solver", "Mean cost", "Mean vehicles", "Unassigned tasks", "Mean time"]
    return (
        "### VROOM requests\n\n"
        f"Generated requests of {tasks} tasks, with lunch breaks, several windows, shipments, and "
        "vans and bikes on their own matrices. Each solver has one thread. VROOM "
        f"(pyvroom {version('pyvroom')}) runs to its end at exploration level {LEVEL}, its "
        f"highest. Routelab's evaluation judges both. {verdict}\n\n"
        f"{pages.table(header, rows)}\n\n"
        f"`{command}` on {machine.description()}."
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=3.0)
    parser.add_argument("--tasks", type=int, default=100)
    parser.add_argument("--cpu-time", action="store_true", help="count processor time, if busy")
    parser.add_argument("--page", type=Path, help="by default, a changed run writes a trial page")
    options = parser.parse_args(arguments)
    clock, results = time.process_time if options.cpu_time else time.perf_counter, []
    for seed in range(1, options.requests + 1):
        results.append(pair := measure(seed, options.tasks, options.seconds, clock))
        figures = (f"{each.cost:,.0f} with {each.unassigned} unassigned" for each in pair)
        print("Request {}: Routelab {}, VROOM {}".format(seed, *figures), flush=True)
    sizes = {name: getattr(options, name) for name in ("requests", "seconds", "tasks")}
    flags = [f"--{name} {size:g}" for name, size in sizes.items()]
    command = " ".join(
        ["python benchmarks/beside_vroom.py", *flags, *["--cpu-time"] * options.cpu_time]
    )
    is_full = not options.cpu_time and all(parser.get_default(n) == sizes[n] for n in sizes)
    text = section(results, options.tasks, command)
    pages.write_section(options.page or (pages.PAGE if is_full else pages.TRIAL), "vroom", text)
    print(text)


if __name__ == "__main__":
    main()
