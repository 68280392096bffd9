"""The squares that tile servers cut the Web Mercator map into. A unit is a degree of longitude."""

from collections.abc import Iterator
from math import ceil, floor, log2
from typing import NamedTuple

import numpy as np

from routelab.instances.travel import Floats

TILE_PIXELS = 256
_MOST_ZOOM = 19


class Tile(NamedTuple):
    """One of 2 ** `zoom` squares each way, counted from the world's north-west corner."""

    zoom: int
    x: int
    y: int

    def corners(self) -> Floats:
        """Return the places of its north-west and south-east corners."""
        side = 360 / 2**self.zoom
        west, north = self.x * side - 180, 180 - self.y * side
        return np.array([[west, north], [west + side, north - side]])


def tiles_over(low: Floats, high: Floats, scale: float) -> Iterator[Tile]:
    """Yield the tiles that cover a box of places, for a map with `scale` pixels to the unit."""
    zoom = min(max(round(log2(360 * scale / TILE_PIXELS)), 0), _MOST_ZOOM)
    across = 2**zoom

    def between(first: float, last: float) -> range:
        return range(max(floor(first / 360 * across), 0), min(ceil(last / 360 * across), across))

    for y in between(180 - high[1], 180 - low[1]):
        for x in between(low[0] + 180, high[0] + 180):
            yield Tile(zoom, x, y)
