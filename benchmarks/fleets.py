"""Measure what the rules of an ordinary fleet cost the default search. It takes about a minute.

It rewrites its section of docs/reference/performance.md. The time is the processor's, so other
programs disturb it little.
"""

import argparse
import time
from pathlib import Path

from cases import fleet_rules
from common import machine, pages
from comparison import sets
from peers import SOLVERS

from routelab.instances.model import Instance
from routelab.solvers.jit import compilation
from routelab.solvers.running.run import Run
from routelab.solvers.running.settings import Settings

_ITERATIONS = 200_000
_SIZES = (9, 60)  # orders in a generated vehicle


def measure(instance: Instance, iterations: int) -> tuple[float, float]:
    """Return the microseconds of an iteration, and the stops of a route in the best plan."""
    with Run(instance, Settings(iterations=iterations), clock=time.process_time) as run:
        while run.phase != "searching":
            run.advance()
        began = run.seconds
        while run.advance():
            pass
    best = run.best()
    return 1e6 * (run.seconds - began) / run.iterations, len(best.stops) / len(best)


def _row(name: str, whole: Instance, iterations: int) -> list[str]:
    costs, sizes = zip(*(measure(i, iterations) for i in fleet_rules.stages(whole)), strict=True)
    cells = (f"{cost:.1f}" for cost in costs)
    return [name, f"{sizes[-1]:.0f}", *cells, f"{costs[-1] / costs[0]:.1f}"]


def main() -> None:
    """Measure the generated instances, and the grocery rounds that are found."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=pages.DATA, help="the folder that holds `rounds`")
    add("--iterations", type=int, default=_ITERATIONS, metavar="N", help="fewer, for a trial")
    add("--page", type=Path, metavar="FILE", help="default: docs/reference/performance.md")
    options = parser.parse_args()
    if options.iterations < 1:
        parser.error("--iterations must be 1 or more")
    compilation.compile_in_child()
    days = [("Generated, 500 stops", fleet_rules.generated(size)) for size in _SIZES]
    folders = sorted((options.data / "rounds").glob("*/"))
    days += [
        (f"Rounds, {folder.name}", sets.read(sets.SETS["rounds"], folder)) for folder in folders
    ]
    header = ["Instance", "Stops a route", *map(str.capitalize, fleet_rules.RULES), "Last / first"]
    rows = [_row(name, whole, options.iterations) for name, whole in days]
    text = (
        "### Ordinary fleets\n\nMicroseconds for an iteration of `ruin-recreate`, in a run of "
        f"{options.iterations:,}. Each rule is added to those before it.\n\n"
        f"{pages.table(header, rows)}\n\n`python benchmarks/fleets.py`, seed 1, "
        f"Routelab {SOLVERS['routelab'].version()}, {machine.description()}."
    )
    print(text)
    whole = options.iterations == _ITERATIONS and folders
    pages.write_section(options.page or (pages.PAGE if whole else pages.TRIAL), "fleets", text)


if __name__ == "__main__":
    main()
