"""How fast a van drives: a speed for each road class, and the limits that a map gives."""

import re
from collections.abc import Mapping
from math import inf
from numbers import Real
from types import MappingProxyType

from routelab.instances.errors import InputError
from routelab.instances.wording import quoted

DEFAULT_SPEEDS: Mapping[str, float] = MappingProxyType(
    {
        "motorway": 100.0,
        "motorway_link": 60.0,
        "trunk": 80.0,
        "trunk_link": 50.0,
        "primary": 60.0,
        "primary_link": 40.0,
        "secondary": 50.0,
        "secondary_link": 40.0,
        "tertiary": 40.0,
        "tertiary_link": 30.0,
        "unclassified": 35.0,
        "residential": 25.0,
        "road": 25.0,
        "service": 15.0,
        "living_street": 10.0,
        "track": 10.0,
        "pedestrian": 5.0,
    }
)
"""Kilometres an hour for each value of `highway` that a van may use. A lower limit overrides it."""
CLASSES = tuple(DEFAULT_SPEEDS)
SLOWEST, FASTEST = 1, 300

_MILE = 1.609344
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MILE, "knots": 1.852}
_NUMBER = re.compile(r"(?:zone:?)?(\d+(?:[.,]\d+)?) *([a-z/]*)")
# Limits that go by a name differ between countries. These are the commonest values, and the
# places where a van must be slower.
_NAMED = {
    "walk": 7.0,
    "living_street": 20.0,
    "bicycle_road": 30.0,
    "urban": 50.0,
    "rural": 90.0,
    "nsl_restricted": 30 * _MILE,
    "nsl_single": 60 * _MILE,
    "nsl_dual": 70 * _MILE,
    **{f"{country}:rural": 80.0 for country in ("ch", "dk", "fr", "nl", "no")},
    "be-vlg:rural": 70.0,
    "be-bru:rural": 70.0,
    "be-bru:urban": 30.0,
    "de:living_street": 7.0,
}


def complete(speeds: Mapping[str, float]) -> list[float]:
    """Return the speed of each of `CLASSES`: the one given, or else the default."""
    for name, speed in speeds.items():
        if name not in DEFAULT_SPEEDS:
            raise InputError(f"there is no road class {quoted(name)}; use {', '.join(CLASSES)}")
        if not (isinstance(speed, Real) and SLOWEST <= speed <= FASTEST):
            raise InputError(
                f"the speed for {name} is {speed}; it must be from {SLOWEST} to {FASTEST} km/h"
            )
    return [float(speeds.get(name, usual)) for name, usual in DEFAULT_SPEEDS.items()]


def limit(maxspeed: str) -> float:
    """Return a `maxspeed` in km/h: the lowest if it has several, and infinity if it has none."""
    return min(_one_limit(part.strip()) for part in re.split("[;|]", maxspeed.lower()))


def _one_limit(text: str) -> float:
    plain = re.sub("^[a-z]{2}(-[a-z]+)?:", "", text)
    if not (number := _NUMBER.fullmatch(plain)) or number[2] not in _UNITS:
        return _NAMED.get(text) or _NAMED.get(plain, inf)
    unit = number[2] or ("mph" if text.startswith(("gb:", "uk:", "us:")) else "")
    speed = float(number[1].replace(",", ".")) * _UNITS[unit]
    return speed if speed >= SLOWEST else inf
