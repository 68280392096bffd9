"""Take routes out of `Tours` and put them together again."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routelab.instances.plan import Tours


def only(tours: Tours, chosen: NDArray[np.bool_]) -> Tours:
    """Return the routes that a mask selects."""
    sizes = np.diff(tours.bounds)
    bounds = np.concatenate([[0], sizes[chosen].cumsum()])
    return Tours(tours.stops[chosen.repeat(sizes)], bounds, tours.types[chosen])


def together(parts: Sequence[Tours]) -> Tours:
    """Return the routes of all the parts."""
    sizes = np.concatenate([[0], *(np.diff(part.bounds) for part in parts)])
    stops = np.concatenate([part.stops for part in parts])
    return Tours(stops, sizes.cumsum(), np.concatenate([part.types for part in parts]))
