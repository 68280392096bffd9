"""A site's vehicles as a table, so that they meet the day's loads and skills as any fleet does."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from routelab.instances.errors import InputError
from routelab.instances.io.tables.columns.table import Table
from routelab.instances.io.tables.rows.loads import Load
from routelab.instances.io.tables.rows.reader import Reader
from routelab.instances.io.tables.sheets.sheet import Row, Sheet
from routelab.instances.model import Depot, VehicleType
from routelab.instances.sites.site import Site
from routelab.instances.wording import listed, quoted

_UNLIMITED = "unlimited"


def fleet_table(site: Site) -> Table:
    """Return the names, numbers, capacities and skills. `as_at_site` adds all else."""
    fleet = site.fleet
    columns = {
        "Vehicle": ("name", [kind.name for kind in fleet]),
        "Driver": ("driver", [kind.driver for kind in fleet]),
        "Profile": ("profile", [kind.profile for kind in fleet]),
        "Vehicles": ("count", [_UNLIMITED if k.count is None else str(k.count) for k in fleet]),
    }
    for at, load in enumerate(site.loads):
        limits = [kind.capacity[at] if kind.capacity else inf for kind in fleet]
        if min(limits) < inf:
            columns[load] = "capacity", [*map(_amount, limits)]
    for skill in sorted(frozenset[str]().union(*(kind.skills for kind in fleet))):
        cells = ["yes" if skill in kind.skills else "no" for kind in fleet]
        columns[skill + " " * (skill in columns)] = "skills", cells
    roles = {name: role for name, (role, cells) in columns.items() if any(cells)}
    rows = (Row(k + 1, tuple(columns[name][1][k] for name in roles)) for k in range(len(fleet)))
    sheet = Sheet(file=site.path, header=tuple(roles), rows=tuple(rows), decimal="point")
    table = Table(kind="fleet", sheet=sheet, roles=roles, chosen=frozenset(roles), site=site)
    keys = map(table.unit_key, table.columns("capacity"))
    return replace(table, units={k: site.reading.units[k] for k in keys if k in site.reading.units})


def as_at_site(
    read: Mapping[int, VehicleType], site: Site, depots: Sequence[Depot]
) -> dict[int, VehicleType]:
    """Return the site's vehicle types, with what was `read` in each row of their table."""
    ids = [depot.id for depot in depots]

    def depot(at: int) -> int:
        if (name := site.depots[at].id) in ids:
            return ids.index(name)
        if len(depots) > 1:
            cause = f"the fleet uses the depot {quoted(name)}, which is none of those given"
            raise InputError(cause, site.path, hint="--fleet FILE")
        return 0

    fleet = {}
    for number, its in read.items():
        kind = site.fleet[number - 1]
        fleet[number] = replace(
            kind,
            name=its.name,
            driver=its.driver,
            profile=its.profile,
            count=its.count,
            capacity=its.capacity,
            skills=its.skills,
            start=depot(kind.start),
            end=None if kind.end is None else depot(kind.end),
            reload_depots=tuple(dict.fromkeys(map(depot, kind.reload_depots))),
        )
    return fleet


def ask_about_idle_capacities(fleet: Reader, loads: Sequence[Load]) -> None:
    """Ask before a capacity of the site's fleet limits nothing."""
    used = {load.capacity for load in loads}
    if idle := [quoted(name) for name in fleet.columns("capacity") if name not in used]:
        text = f"The site's vehicles are limited in {listed(idle)}, but no column has that load."
        fleet.settle("site-loads", text, {"unlimited": "plan without that limit"})


def _amount(limit: float) -> str:
    return _UNLIMITED if limit == inf else np.format_float_positional(limit, trim="-")
