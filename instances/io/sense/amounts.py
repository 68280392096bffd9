"""The units that bare numbers can plausibly have. Each function lists them, the likeliest first.

One unit is taken without a question. Several are asked about.
"""

from collections.abc import Sequence
from statistics import median_low

from routelab.instances.model import Place

_SMALLER = {"t": "kg", "m3": "l"}
_LARGER = {small: large for large, small in _SMALLER.items()}
_LARGEST_VEHICLE = {"t": 60, "m3": 150}
# West, south, east and north of the lands whose road signs are in miles.
_IN_MILES = ((-170, 25, -66, 49), (-170, 54, -141, 72), (-161, 18, -154, 23), (-8, 49.9, 1.8, 61))
VEHICLE_SIZES = {
    "weight": (50, 80_000),
    "height": (0.8, 5),
    "width": (0.4, 3.5),
    "length": (1.5, 40),
}
"""The least and the most kilograms or metres, from a handcart to a road train."""


def service_units(values: Sequence[float], *, times_in_seconds: bool) -> list[str]:
    """Judge service times above 0. `times_in_seconds` is what the table's windows are in."""
    usual = median_low(values)
    if usual < 0.05:
        return ["days"]
    if usual <= 1.5 and not all(value.is_integer() for value in values):
        return ["h", "min"]
    if usual > 60 and max(values) > 480:
        return ["s"]
    if usual > 120 or (times_in_seconds and usual >= 10):
        return ["s", "min"]
    return ["min", "s"] if usual > 60 else ["min"]


def route_duration_units(values: Sequence[float]) -> list[str]:
    """Judge the longest durations of routes."""
    usual = median_low(values)
    if usual < 1:
        return ["days"]
    if usual <= 24:
        return ["h"]
    if usual < 60:
        return ["h", "min"]
    return ["min"] if usual <= 1440 else ["min", "s"] if usual < 3600 else ["s"]


def ride_units(values: Sequence[float]) -> list[str]:
    """Judge the longest rides of jobs."""
    usual = median_low(values)
    if usual < 10:
        return ["days"] if usual < 0.2 else ["h", "min"]
    return ["min"] if usual <= 240 else ["min", "s"] if usual <= 1440 else ["s"]


def route_length_units(values: Sequence[float], place: Place | None) -> list[str]:
    """Judge the longest distances of routes around a place on the globe."""
    usual = median_low(values)
    return ["m"] if usual > 5000 else ["km", "m"] if usual > 1000 else _road_units(place)


def distance_cost_units(values: Sequence[float], place: Place | None) -> list[str]:
    """Judge which length a cost is for."""
    return ["m", "km"] if median_low(values) < 0.01 else _road_units(place)


def _road_units(place: Place | None) -> list[str]:
    if place and any(w <= place[0] <= e and s <= place[1] <= n for w, s, e, n in _IN_MILES):
        return ["km", "mi"]
    return ["km"]


def vehicle_size_units(role: str, place: Place | None) -> list[str]:
    """Return the units in which a vehicle's weight or size is given around a place."""
    imperial = "mi" in _road_units(place)
    if role == "weight":
        return ["kg", "t", *["lb"] * bool(imperial and place and place[0] < -60)]
    return ["m", "cm", "mm", *["ft", "in"] * imperial]


def is_like_a_bay(height: float | None, width: float | None, length: float | None) -> bool:
    """Whether metres suit a cargo bay better: a truck's width but low, or a van's but short."""
    if width is None:
        return False
    return (width >= 2.3 and (height or 4) < 2.9) or (width >= 1.2 and (length or 4) < 3.6)


def units_among_stated(bare: Sequence[float], stated: Sequence[float], unit: str) -> list[str]:
    """Judge a load's bare cells, where its header has no unit but the `stated` cells have one."""
    usual, other = median_low(bare), median_low(stated)
    if max(bare) > _LARGEST_VEHICLE.get(unit, max(bare)):
        return [_SMALLER[unit]]
    if unit in _LARGER and usual <= _LARGEST_VEHICLE[_LARGER[unit]] and other > 30 * usual:
        return [_LARGER[unit], unit]
    if unit in _LARGER or (len(stated) > len(bare) and usual <= 30 * other):
        return [unit]
    # Whoever writes a unit into a few cells means to set them apart from the rest.
    return list(dict.fromkeys([_SMALLER.get(unit, "l" if unit in ("ml", "hl") else "kg"), unit]))


def capacity_units(capacity: float, usual_order: float, unit: str) -> list[str]:
    """Judge a bare capacity, beside orders that are in `unit`."""
    if capacity > _LARGEST_VEHICLE.get(unit, capacity):
        return [_SMALLER[unit], unit]
    far_too_small = usual_order > capacity * (10 if float(capacity).is_integer() else 1)
    if unit in _LARGER and capacity <= _LARGEST_VEHICLE[_LARGER[unit]] and far_too_small:
        return [_LARGER[unit], unit]
    return [unit]


def order_units(usual_order: float, capacity: float, unit: str) -> list[str]:
    """Judge bare orders, beside the largest capacity, which is in `unit`."""
    return [_SMALLER[unit], unit] if unit in _SMALLER and usual_order > capacity else [unit]


def suggests_thousands(others: Sequence[float]) -> bool | None:
    """Whether 1,250 is over a thousand, by the other numbers of its column. None without any."""
    return median_low(others) >= 30 if others else None


def plane_units(extent: float) -> list[str]:
    """Judge X and Y that spread so far, where times are on the clock."""
    return ["km"] if extent <= 200 else ["km", "m"] if extent <= 2000 else ["m"]
