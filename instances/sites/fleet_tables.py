"""The tables `[[depot]]` and `[[vehicle]]` of a site's file."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import Any, get_args

from routelab.instances.errors import InputError
from routelab.instances.model import Break, Depot, VehicleType
from routelab.instances.model.parts import FoundAs
from routelab.instances.sites.values import (
    AMOUNT,
    LIMIT,
    PLACE,
    SWITCH,
    TEXT,
    TIME,
    WINDOW,
    Spelling,
    by_name,
    named_alike,
    number,
    one_of,
    record,
    several,
)
from routelab.instances.wording import listed, quoted

FOUND_AS = one_of(*get_args(FoundAs))
DEPOT = record(
    Depot,
    {
        **named_alike(id=TEXT, name=TEXT, place=PLACE, address=TEXT, found_as=FOUND_AS),
        **named_alike(opens=TIME, closes=TIME),
        "closed": ("gaps", several(WINDOW)),
    },
    "id",
    "place",
)
_MINUTES, _PER_HOUR = number(60), number(per=3600)


def vehicle_spelling(depots: Sequence[Depot], loads: Sequence[str]) -> Spelling:
    """Return the spelling of a vehicle type, which names its depots and loads."""
    depot, amounts = _depot(depots), _amounts(loads)
    end = Spelling(
        (str,),
        lambda name: depot.read(name) if name else None,
        lambda at: "" if at is None else depot.write(at),
    )
    pause = {
        "minutes": ("duration", _MINUTES),
        "starts": ("windows", several(WINDOW)),
        **named_alike(always=SWITCH, max_load=amounts, name=TEXT),
    }
    keys = {
        **named_alike(name=TEXT, driver=TEXT, count=LIMIT, capacity=amounts),
        **named_alike(skills=several(TEXT, frozenset), start=depot, end=end, open_start=SWITCH),
        **named_alike(shift_start=TIME, shift_end=TIME, max_stops=LIMIT, trips=LIMIT),
        "max_minutes": ("max_duration", _MINUTES),
        "max_driving_minutes": ("max_driving", _MINUTES),
        "max_km": ("max_distance", number(1000)),
        "reload_minutes": ("reload_time", _MINUTES),
        "reloads_at": ("reload_depots", several(depot)),
        "break_minutes": ("break_time", _MINUTES),
        "break_after_minutes": ("break_after", _MINUTES),
        "break_after_driving_minutes": ("break_after_driving", _MINUTES),
        "breaks": ("breaks", several(record(Break, pause, "minutes"))),
        "fixed_cost": ("fixed_cost", AMOUNT),
        "cost_per_km": ("distance_cost", number(per=1000)),
        "cost_per_hour": ("time_cost", _PER_HOUR),
        "cost_per_hour_driving": ("driving_cost", _PER_HOUR),
        "cost_per_hour_serving": ("service_cost", _PER_HOUR),
        "cost_per_hour_overtime": ("overtime_cost", _PER_HOUR),
        "overtime_after_minutes": ("overtime_after", _MINUTES),
        **named_alike(speed_factor=AMOUNT, profile=TEXT),
        "weight_kg": ("weight", AMOUNT),
        **{f"{size}_m": (size, AMOUNT) for size in ("height", "width", "length")},
    }
    plain = record(VehicleType, keys)

    def read(table: Mapping[str, Any]) -> Any:
        """One vehicle, which returns to its start, unless the table says otherwise."""
        return plain.read({"count": 1, "end": table.get("start", depots[0].id), **table})

    def write(kind: VehicleType) -> dict[str, Any]:
        table = {"name": kind.name, "count": LIMIT.write(kind.count), **plain.write(kind)}
        table["end"] = end.write(kind.end)
        return {
            key: value for key, value in table.items() if key != "end" or kind.end != kind.start
        }

    return Spelling((dict,), read, write)


def _depot(depots: Sequence[Depot]) -> Spelling:
    ids = [depot.id for depot in depots]

    def read(name: str) -> int:
        if name not in ids:
            raise InputError(f"{quoted(name)} is none of the depots {listed(map(quoted, ids))}")
        return ids.index(name)

    return Spelling((str,), read, ids.__getitem__)


def _amounts(loads: Sequence[str]) -> Spelling:
    """A limit for each load, by the load's name. One that is left out has no limit."""
    table = by_name(AMOUNT)

    def read(given: Mapping[str, Any]) -> tuple[float, ...]:
        if other := next((name for name in given if name not in loads), None):
            raise InputError(f"{quoted(other)} is not among the site's loads")
        limits = table.read(given)
        return tuple(limits.get(load, inf) for load in loads) if limits else ()

    return Spelling(
        (dict,), read, lambda limits: table.write(dict(zip(loads, limits, strict=True)))
    )
