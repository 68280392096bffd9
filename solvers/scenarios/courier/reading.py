"""A user's file as an instance, with its pickup times and flights known for what they are."""

import re
from dataclasses import replace
from math import inf

from routelab.instances.errors import InputError
from routelab.instances.io import formats, loading, matrices, tables
from routelab.instances.io.files import PathLike
from routelab.instances.model import Instance
from routelab.instances.questions import Answer
from routelab.instances.streets import Watch, unwatched
from routelab.solvers.scenarios.courier.staff import FOOT, with_vehicles

FLIGHT = re.compile(r"flight|deadline|cut.?off|deliver.*(time|by)|flug", re.IGNORECASE)
PICKUP = re.compile(r"^(pick.?up|collection).?(time|at)( *\(\w+\))?$", re.IGNORECASE)


def read(path: PathLike, given: loading.Additions, watch: Watch = unwatched) -> Instance:
    """Load a file, and refuse the flags that would have no effect."""
    choices = given.choices
    if choices.speed is not None:
        raise InputError("the courier scenario takes --set van_speed=KM/H, not --speed")
    if choices.capacity or choices.fleet or given.vehicles:
        raise InputError(
            "the courier scenario chooses its own fleet and limits no load, "
            "so it takes no --capacity, --vehicles or --fleet"
        )
    if choices.trips or given.rush or {*given.profiles} - {FOOT}:
        raise InputError(
            f"the courier scenario takes no --trips, --rush or matrices of a profile but {FOOT}"
        )
    columns = _own_roles(path, given.table_choices)
    choices = replace(choices, columns=columns | dict(choices.columns))
    if formats.kind_of(path) == "table":  # its flights are no rule that the import has missed
        table = tables.open_tables(path, replace(given, choices=choices).table_choices).stops
        for name in filter(FLIGHT.search, table.unused):
            choices = choices.with_answer(Answer("", "column", f"remark={name}"))
    instance = _loaded(path, replace(given, choices=choices), watch)
    if not columns.get("closes") or "closes" in given.choices.columns:
        return instance
    stops = (replace(s, opens=s.closes) if s.closes < inf else s for s in instance.stops)
    depots = (replace(depot, closes=inf) for depot in instance.depots)
    return replace(instance, stops=tuple(stops), depots=tuple(depots))


def _loaded(path: PathLike, given: loading.Additions, watch: Watch) -> Instance:
    """The couriers' matrices come last, as the file has no vehicle that they are for."""
    if not given.profiles:
        return loading.load(path, given, watch)
    rest = given.choices if given.has_matrix else given.table_choices
    instance = loading.load(
        path, replace(given, choices=rest, profile_distances={}, profile_durations={}), watch
    )
    files = given.profile_distances.get(FOOT), given.profile_durations.get(FOOT)
    return matrices.with_profile(with_vehicles(instance), FOOT, *files, given.choices)


def reads_alone(path: PathLike) -> bool:
    """Whether the import would take a table's pickup times or flights for something else."""
    return bool(_own_roles(path, tables.Choices()))


def _own_roles(path: PathLike, choices: tables.Choices) -> dict[str, str]:
    """Return the columns of the roles that the import would guess wrong."""
    if formats.kind_of(path) != "table":
        return {}
    table = tables.open_tables(path, choices).stops
    if pickup := next(filter(PICKUP.search, table.sheet.header), ""):
        return {"opens": "", "window": "", "closes": pickup}
    windowed = bool(table.columns("window"))
    return {
        role: ""
        for name, role in table.roles.items()
        if role in ("opens", "closes", "window")
        and ("flight" in name.lower() or (windowed and role == "closes" and FLIGHT.search(name)))
    }
