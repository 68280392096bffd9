"""Web Mercator, the plane in which maps are drawn. A unit is a degree of longitude."""

import numpy as np

from routelab.instances.travel import Floats

_MOST_LATITUDE = 85.0511287798  # where the map of the world is square


def project(degrees: Floats) -> Floats:
    """Return the places of rows of (longitude, latitude)."""
    places = np.array(degrees, np.float64).reshape(-1, 2)
    latitudes = np.radians(places[:, 1].clip(-_MOST_LATITUDE, _MOST_LATITUDE))
    places[:, 1] = np.degrees(np.arcsinh(np.tan(latitudes)))
    return places


def unproject(places: Floats) -> Floats:
    """Return the (longitude, latitude) of rows of places."""
    degrees = np.array(places, np.float64).reshape(-1, 2)
    with np.errstate(over="ignore"):  # far beyond the map lies a pole
        degrees[:, 1] = np.degrees(np.arctan(np.sinh(np.radians(degrees[:, 1]))))
    return degrees
