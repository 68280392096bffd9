"""The benchmark sets: their files, rules and limits, who runs on them, and best known values."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import routelab
from routelab.instances.model import Instance, Objective
from routelab.instances.travel import Rounding

US = ("routelab",)
WITH_PYVRP = (*US, "pyvrp")
ALL = (*WITH_PYVRP, "ortools", "vroom")
GLANCE = 1.0
"""Seconds of the short run that Routelab makes on sets with `glance`."""


@dataclass(frozen=True, kw_only=True)
class Set:
    """A folder of the data. `score` says how the report sums it up.

    `table` is the file of best known values; without one, each instance has its best known plan
    beside it. `solvers` and `seeds` are defaults, chosen so that the whole takes 45 minutes on two
    cores.
    """

    name: str
    pattern: str
    rounding: Rounding | None
    objective: Objective = "distance"
    score: Literal["gap", "sums", "optima", "large"] = "gap"
    table: str | None = None
    seconds: float = 10
    solvers: tuple[str, ...] = ALL
    seeds: int = 2
    glance: bool = False


def _fewest_vehicles(name: str, seconds: float) -> Set:
    return Set(
        name=name,
        pattern="*.txt",
        rounding="exact",
        objective="vehicles",
        score="sums",
        table="best-known.csv",
        seconds=seconds,
        solvers=US,
        seeds=1,
    )


def _small(name: str, pattern: str, table: str) -> Set:
    return Set(
        name=name,
        pattern=pattern,
        rounding=None,
        score="optima",
        table=table,
        seconds=2,
        solvers=WITH_PYVRP,
    )


SETS = {
    one.name: one
    for one in (
        Set(name="x", pattern="*.vrp", rounding="round", glance=True),
        Set(name="homberger-1000", pattern="*.vrp", rounding="dimacs", glance=True),
        Set(name="ortec", pattern="*.txt", rounding=None, glance=True),
        Set(name="mixed-fleet", pattern="*.vrp", rounding="exact"),
        Set(name="multi-depot", pattern="*.vrp", rounding="exact"),
        Set(
            name="belgium",
            pattern="*.vrp",
            rounding="round",
            score="large",
            seconds=60,
            solvers=WITH_PYVRP,
            seeds=1,
        ),
        _fewest_vehicles("homberger-200", 30),
        _fewest_vehicles("solomon", 10),
        _small("asymmetric-cvrp", "*.dat", "best-known.csv"),
        _small("tsplib", "*tsp", "optimal.csv"),
    )
}
_SMALL_NODES = 100


def files(one: Set, data: Path) -> list[Path]:
    """Return the instances of a set. Of TSPLIB's, those of up to 100 nodes."""
    paths = sorted((data / one.name).glob(one.pattern))
    if one.table is None:
        return paths
    return [path for path in paths if int(_row(one, path).get("dimension", 0)) <= _SMALL_NODES]


def read(one: Set, path: Path) -> Instance:
    """Read an instance under the set's rules."""
    return routelab.read(path, rounding=one.rounding, objective=one.objective)


def best_known(one: Set, path: Path, instance: Instance) -> tuple[float, int | None]:
    """Return the best known cost and, if known, its vehicles. A plan's cost is recomputed."""
    if one.table is None:
        best = routelab.check(instance, path.with_suffix(".sol")).evaluation
        return best.cost, best.vehicles
    row = _row(one, path)
    vehicles = int(row["vehicles"]) if "vehicles" in row else None
    return float(row.get("optimum") or row["distance"]), vehicles


def _row(one: Set, path: Path) -> dict[str, str]:
    table = path.with_name(one.table or "")
    with table.open(encoding="utf-8", newline="") as lines:
        for row in csv.DictReader(lines):
            if Path(row.get("file") or row["instance"]).stem.lower() == path.stem.lower():
                return row
    raise routelab.InputError(f"there is no row for {path.name}", table)
