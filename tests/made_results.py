"""Results of experiments that were never run."""

import random
from itertools import product
from pathlib import Path

from routelab.solvers.experiments import folder
from routelab.solvers.experiments.analysis.results import Results
from routelab.solvers.experiments.design import Variant
from routelab.solvers.experiments.execution.work import Figures
from routelab.solvers.experiments.manifest import Key, Manifest
from routelab.solvers.experiments.subjects import Subject
from routelab.solvers.running.settings import Settings

FAILED = Figures(error="it ran out of memory")
NASTY = '=1+2 <b>&amp;"x"</b> $a_b$ | \\end{x} [l](u) *%#'


def ended(cost, vehicles=5, unserved=0, seconds=10.0, iterations=100):
    figures = {"vehicles": vehicles, "unserved": unserved, "iterations": iterations}
    return Figures(cost=float(cost), distance=2.0 * cost, feasible=True, seconds=seconds, **figures)


def made(place, cells, objective="distance", best=(None, None), grids=None):
    """Return results from lists of runs by instance and method, for the seeds 1, 2 and so on.

    A run is its figures, its cost, or its cost from each iteration on. It has 100 iterations of a
    tenth of a second, and a trace only in the last form. An instance's class is its first letter.
    """
    runs, grids = {}, grids or {}
    for (instance, method), cell in cells.items():
        for seed, run in enumerate(cell, 1):
            key = Key(instance, method, seed)
            if isinstance(run, dict):
                steps = [*run.items(), (100, run := min(run.values()))]
                (path := Path(place, folder.trace_file(key))).parent.mkdir(
                    parents=True, exist_ok=True
                )
                rows = "".join(f"{at / 10},{at},5,{cost},0\n" for at, cost in steps)
                path.write_text("seconds,iterations,vehicles,cost,unserved\n" + rows)
            runs[key] = run if isinstance(run, Figures) else ended(run)
    known = {"objective": objective, "best_cost": best[0], "best_vehicles": best[1]}
    settings = Settings(iterations=100)
    manifest = Manifest(
        title=NASTY,
        version="1",
        subjects={i: Subject(name=i, source=i, digest="", group=i[0], **known) for i, _ in cells},
        variants={
            m: Variant(name=m, family=m.split(" (")[0], grid=grids.get(m, {}), settings=settings)
            for _, m in cells
        },
        seeds=tuple(range(1, 1 + max(map(len, cells.values())))),
        rules={},
        reading={},
        base=Path(place),
    )
    return Results(manifest, runs, Path(place))


def study(place, instances=("C1", "C2", "R1"), seeds=12, family="ruin", removed=(3, 10, 30)):
    """Return `plain` and a grid, which is best in its second column and its first row."""
    rng, cells = random.Random(1), {}
    grids = {
        f"{family} (removed={a}, heat={b})": {"removed": a, "heat": b}
        for a, b in product(removed, (0.1, 0.6))
    }
    ends = {m: 100 + 3 * (g["removed"] != removed[1]) + 5 * g["heat"] for m, g in grids.items()}
    for instance, (method, end) in product(instances, ({"plain": 108} | ends).items()):
        cells[instance, method] = [
            {at: end + luck + 30 / at for at in (1, *sorted(rng.sample(range(2, 90), 8)))}
            for luck in (2 * rng.random() for _ in range(seeds))
        ]
    return made(place, cells, grids=grids)
