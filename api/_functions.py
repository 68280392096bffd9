"""The four public functions. Only `solve` imports the solvers, and with them numba."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date as Date
from numbers import Integral, Real
from os import PathLike, fspath
from pathlib import Path
from typing import TypeVar

from routelab.instances.checking import Verdict, check_plan
from routelab.instances.errors import InputError
from routelab.instances.formats import read_plan, write_plan
from routelab.instances.loading import Additions, load
from routelab.instances.model import Instance, Objective
from routelab.instances.plan import Plan
from routelab.instances.tables import Choices
from routelab.instances.travel import Rounding

N = TypeVar("N", int, float)
DEFAULT_SECONDS = 10.0
File = str | PathLike[str]


class _Unnamed(str):
    """A default that can be told from the same name given by the caller."""


_USUAL_SEARCH = _Unnamed("ruin-recreate")


def read(
    path: File,
    *,
    rounding: Rounding | None = None,
    objective: Objective | None = None,
    depot: tuple[float, float] | File | None = None,
    fleet: File | None = None,
    capacity: float | Sequence[float] | None = None,
    vehicles: int | Sequence[int] | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    swap: bool = False,
    merge: bool = False,
    hidden_rows: str | None = None,
    hidden_columns: str | None = None,
    date: Date | str | None = None,
    let_go: str | Iterable[str] = (),
    answers: Mapping[str, str] | None = None,
    speed: float | None = None,
    detour: float | None = None,
    roads: File | None = None,
    road_speeds: Mapping[str, float] | None = None,
    distances: File | None = None,
    durations: File | None = None,
    split: bool = False,
    smallest_part: float | None = None,
) -> Instance:
    """Read an instance or a stop list of any known format, or a sample as `sample:NAME`.

    `rounding` and `objective` replace what is customary for the format. The other options are the
    command line's flags of the same names; a `depot` may be a pair (latitude, longitude).
    """
    if isinstance(depot, tuple | list):
        depot = ",".join(map(str, depot))
    _require("speed", speed, Real)
    _require("detour", detour, Real)
    choices = Choices(
        depot=fspath(depot or ""),
        fleet=fspath(fleet or ""),
        capacity=_several("capacity", capacity, Real),
        columns=dict(columns or {}),
        units=dict(units or {}),
        sheet=sheet or "",
        encoding=encoding or "",
        skip_bad_rows=skip_bad_rows,
        swap=swap,
        merge=merge,
        hidden_rows=hidden_rows or "",
        hidden_columns=hidden_columns or "",
        date=str(date or ""),
        rounding=rounding,
        let_go=frozenset([let_go] if isinstance(let_go, str) else let_go),
        answers=dict(answers or {}),
        speed=speed,
        detour=detour,
    )
    given = Additions(
        choices=choices,
        vehicles=_several("vehicles", vehicles, Integral),
        roads=roads,
        road_speeds=dict(road_speeds or {}),
        distances=distances,
        durations=durations,
    )
    instance = load(fspath(path), given)
    if split or smallest_part is not None:
        instance = instance.with_rules(split=True, smallest_part=smallest_part)
    return instance.with_rules(objective=objective) if objective else instance


def _several(option: str, given: N | Sequence[N] | None, kind: type) -> tuple[N, ...]:
    if given is None:
        return ()
    numbers = tuple(given) if isinstance(given, Iterable) else (given,)
    for number in numbers:
        _require(option, number, kind)
    return numbers


def _require(option: str, given: object, kind: type) -> None:
    if given is not None and not isinstance(given, kind):
        noun = "whole numbers" if kind is Integral else "numbers"
        raise InputError(f"{option} takes {noun}, not {given!r}")


def solve(
    instance: Instance,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int = 1,
    constructor: str | None = None,
    search: str | None = _USUAL_SEARCH,
    preset: str = "tuned",
    parameters: Mapping[str, bool | int | float | str] | None = None,
    start: Plan | File | None = None,
) -> Plan:
    """Return the best plan found within `seconds` and `iterations`; with neither, in 10 s.

    A `constructor` of None suits the instance, and a `search` of None is no search. With `start`, a
    plan or a plan file, the search improves that plan. Where not every stop can be served, the plan
    is partial and its `unserved` says why. A saved `preset` chooses the methods that are not named.
    """
    from routelab.solvers import presets
    from routelab.solvers.run import Run

    settings = presets.settings(
        preset,
        constructor=constructor,
        search="none" if search is None else None if search is _USUAL_SEARCH else search,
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
    """Write a plan in the format that the extension names, such as .csv, .xlsx or .pdf."""
    write_plan(Path(path), instance, plan)


def time_limit(seconds: float | None, iterations: int | None) -> float | None:
    """Return the seconds of a run that must end by itself."""
    return DEFAULT_SECONDS if seconds is None and iterations is None else seconds


def _plan(instance: Instance, plan: Plan | File) -> Plan:
    return plan if isinstance(plan, Plan) else read_plan(Path(plan), instance)
