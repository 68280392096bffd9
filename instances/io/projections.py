"""Coordinates in a file's own reference system, as longitude and latitude."""

from collections.abc import Callable
from typing import Any

from routelab.instances.errors import InputError
from routelab.instances.wording import quoted


def to_degrees(crs: str) -> Callable[[Any, Any], Any]:
    """Return the function from x and y, numbers or arrays, to longitude and latitude."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    except ProjError:
        raise InputError(f"the coordinate system {quoted(crs)} is unknown") from None
