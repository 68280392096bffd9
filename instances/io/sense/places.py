"""Whether coordinates are degrees, and which places lie implausibly far from the others."""

from collections.abc import Sequence
from math import cos, hypot, radians
from statistics import median, median_low
from typing import NamedTuple

from routelab.instances.model import Place

FAR_KM = 100
"""Nearer than this, no place is remarked on."""
BEYOND_A_DAY_KM = 500
"""A place that lies this far from all the others is asked about."""
_KM_PER_DEGREE = 111.2
_SAMPLE = 25


class Stray(NamedTuple):
    """A place by its index. It is `swapped` if exchanging its coordinates brings it near."""

    at: int
    km: float
    swapped: bool


def centre(places: Sequence[Place]) -> Place:
    """Return a middle that a few stray places do not move."""
    return median(x for x, _ in places), median(y for _, y in places)


def kilometres(a: Place, b: Place) -> float:
    """Return roughly how far apart two places on the globe are."""
    across = (a[0] - b[0] + 180) % 360 - 180
    return _KM_PER_DEGREE * hypot(across * cos(radians((a[1] + b[1]) / 2)), a[1] - b[1])


def strays(places: Sequence[Place]) -> list[Stray]:
    """Return the places that lie far from most. Between two equal groups, the first one stays."""
    if not places:
        return []
    sample = places[:: max(len(places) // _SAMPLE, 1)]

    def spread(around: Place) -> float:
        return median_low(kilometres(around, place) for place in sample)

    least = min(map(spread, sample))
    middle = next(place for place in sample if spread(place) <= max(least, FAR_KM / 20))
    far = max(FAR_KM, 20 * least)
    found = []
    for at, place in enumerate(places):
        if (km := kilometres(place, middle)) > FAR_KM:
            turned = kilometres(place[::-1], middle)
            swapped = turned < far and turned < km / 5 and km > min(far, 2 * BEYOND_A_DAY_KM)
            if swapped or km > min(far, max(3000, 5 * least)):
                found.append(Stray(at, km, swapped))
    return found


def axis_units(xs: Sequence[float], ys: Sequence[float], *, precise: bool) -> list[str]:
    """List what X and Y may be, `degrees` or `plane`. `precise` is to three decimals or more."""
    extent = max(max(xs) - min(xs), max(ys) - min(ys))
    largest = max(map(abs, (*xs, *ys)))
    if max(map(abs, ys)) > 90 or largest > 180 or largest <= 1 or extent > 30:
        return ["plane"]
    if not precise:
        clustered = 0 < extent < 1 and largest > 5
        return ["degrees", "plane"] if clustered else ["plane"]
    return ["degrees"] if extent < 5 < largest else ["plane", "degrees"]
