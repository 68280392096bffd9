"""Find room for the customers' names beside their stops."""

import numpy as np

from routelab.instances.cartography.room import Room
from routelab.instances.travel import Floats

# Right and left of a stop, at its corners, and above and below it.
_SIDES = np.array([(1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1)])
_DISLIKE = 0.03 * np.arange(len(_SIDES))


def place_stop_names(
    room: Room, stops: Floats, radii: Floats, widths: Floats, height: float
) -> dict[int, Floats]:
    """Return the middle of each name that has room, first come, first served, and take that room.

    A name stands just beyond the radius of its stop's marker, on the side with the least ink.
    """
    placed, spots = {}, np.tile([0.0, 0.0, 1.0, 0.0], (len(_SIDES), 1))
    for k, (radius, width) in enumerate(zip(radii.tolist(), widths.tolist(), strict=True)):
        spots[:, :2] = stops[k] + _SIDES * (width / 2 + radius, height / 2 + radius)
        costs = room.costs(spots, width, height) + _DISLIKE
        if np.isfinite(costs[best := costs.argmin()]):
            placed[k] = spots[best, :2].copy()
            reach = np.array([width + height, 1.3 * height]) / 2
            room.take_boxes(np.hstack([placed[k] - reach, placed[k] + reach])[None])
    return placed
