"""The depots and vehicles of a day, without what holds for that day only."""

from dataclasses import replace

from routelab.instances.io.tables.across.shifting import vehicle_later
from routelab.instances.model import DAY_SKILL, VEHICLE_SKILL, Depot, Instance, VehicleType
from routelab.instances.model.under_way import before_its_day
from routelab.instances.model.units import DAY
from routelab.instances.model.windows import open_during


def lasting_depots(instance: Instance) -> tuple[Depot, ...]:
    """Return the depots with the hours of one day."""
    depots = []
    for depot in instance.depots:
        start = depot.opens // DAY * DAY
        windows = [(opens - start, closes - start) for opens, closes in depot.windows]
        daily = [its for its in windows if its[0] < windows[0][0] + DAY]
        depots.append(
            Depot(
                id=depot.id,
                name=depot.name,
                place=depot.place,
                address=depot.address,
                found_as=depot.found_as,
                **open_during(daily),
            )
        )
    return tuple(depots)


def lasting_fleet(instance: Instance) -> tuple[VehicleType, ...]:
    """Return each vehicle once, and those together again that were split off to number a route."""
    first_days: dict[str, str] = {}
    fleet: list[VehicleType] = []
    for kind in instance.fleet:
        day = _day_of(kind)
        plain = _plain(kind, day)
        if first_days.setdefault(plain.name, day) != day:
            continue
        alike = (k for k, its in enumerate(fleet) if replace(its, count=plain.count) == plain)
        if kind.route and (k := next(alike, None)) is not None:
            count = fleet[k].count
            fleet[k] = replace(fleet[k], count=None if count is None else count + 1)
        else:
            fleet.append(plain)
    return tuple(fleet)


def _day_of(kind: VehicleType) -> str:
    """Return the end of the name, such as ", 2027-01-04", of a type that is there on one day."""
    days = (f", {its.removeprefix(DAY_SKILL)}" for its in kind.skills if its.startswith(DAY_SKILL))
    return next((day for day in days if kind.name.lower().endswith(day)), "")


def _plain(kind: VehicleType, day: str) -> VehicleType:
    kind = before_its_day(kind)
    start = kind.shift_start
    return replace(
        vehicle_later(kind, (start, kind.shift_end), -(start // DAY * DAY)),
        name=kind.name[: len(kind.name) - len(day)],
        skills=frozenset(s for s in kind.skills if not s.startswith((DAY_SKILL, VEHICLE_SKILL))),
        numbers=(),
        category="",
        roads="",
        echoes=(),
    )
