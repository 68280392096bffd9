"""The scale bar of a map of places on earth."""

from math import cos, floor, log10, radians

from routelab.instances.travel import EARTH_RADIUS


def metres_in_a_degree(latitude: float) -> float:
    """Return the length of a degree of longitude."""
    return radians(EARTH_RADIUS) * max(cos(radians(latitude)), 1e-3)


def scale_bar(metres_per_unit: float, longest: float) -> tuple[float, str]:
    """Return the length and the words of the longest bar that stands for a round distance."""
    most = longest * metres_per_unit
    power = 10.0 ** floor(log10(most))
    metres = max((step * power for step in (2, 5) if step * power <= most), default=power)
    return metres / metres_per_unit, f"{metres:g} m" if metres < 1000 else f"{metres / 1000:,g} km"
