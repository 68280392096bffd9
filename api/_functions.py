"""The four public functions. Only `solve` imports the solvers, and with them numba."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path

from routelab.instances.checking import Verdict, check_plan
from routelab.instances.formats import read_instance, read_plan, write_plan
from routelab.instances.model import Instance, Objective
from routelab.instances.plan import Plan
from routelab.instances.travel import Rounding

DEFAULT_SECONDS = 10.0
File = str | PathLike[str]


def read(
    path: File, *, rounding: Rounding | None = None, objective: Objective | None = None
) -> Instance:
    """Read an instance file of any known format, or a sample as `sample:NAME`.

    `rounding` and `objective` replace what is customary for the format.
    """
    instance = read_instance(fspath(path))
    if rounding is None and objective is None:
        return instance
    return instance.with_rules(rounding=rounding, objective=objective)


def solve(
    instance: Instance,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int = 1,
    constructor: str | None = None,
    search: str | None = "ruin-recreate",
    preset: str = "tuned",
    parameters: Mapping[str, bool | int | float | str] | None = None,
    start: Plan | File | None = None,
) -> Plan:
    """Return the best plan found within `seconds` and `iterations`; with neither, in 10 s.

    A `constructor` of None suits the instance, and a `search` of None is no search. With `start`, a
    plan or a plan file, the search improves that plan. Where not every stop can be served, the plan
    is partial and its `unserved` says why.
    """
    from routelab.solvers.run import Run
    from routelab.solvers.settings import Settings

    settings = Settings(
        constructor=constructor,
        search=search,
        preset=preset,
        parameters=dict(parameters or {}),
        seconds=time_limit(seconds, iterations),
        iterations=iterations,
        seed=seed,
        threads=threads,
    )
    run = Run(instance, settings, None if start is None else _plan(instance, start))
    try:
        while run.advance():
            pass
    finally:
        run.stop()
    return run.plan()


def check(instance: Instance, plan: Plan | File) -> Verdict:
    """Judge a plan, or a plan file, on the instance's own numbers."""
    return check_plan(instance, _plan(instance, plan))


def write(path: File, instance: Instance, plan: Plan) -> None:
    """Write a plan in the format that the extension names: .sol, .csv or .geojson."""
    write_plan(Path(path), instance, plan)


def time_limit(seconds: float | None, iterations: int | None) -> float | None:
    """Return the seconds of a run that must end by itself."""
    return DEFAULT_SECONDS if seconds is None and iterations is None else seconds


def _plan(instance: Instance, plan: Plan | File) -> Plan:
    return plan if isinstance(plan, Plan) else read_plan(Path(plan), instance)
