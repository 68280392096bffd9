"""Orders of sites in which neighbours lie close together, and so share cache lines."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances.travel import Travel
from routelab.solvers.core.scaling import largest_finite


def z_order(points: Any) -> NDArray[np.int64]:
    """Return the indexes of some points of the plane, along a Z-shaped curve."""
    ranks = points.argsort(0, kind="stable").argsort(0, kind="stable")
    code = sum((ranks[:, k] >> bit & 1) << 2 * bit + k for bit in range(16) for k in range(2))
    return np.argsort(code, kind="stable")


def rough_points(travel: Travel, nodes: NDArray[np.int64]) -> Any:
    """Place the nodes by their legs alone: each axis runs between two that are far apart."""

    def legs_from(k: Any) -> Any:
        legs = travel.distance(nodes[k], nodes)
        return np.minimum(legs, largest_finite(legs))

    west = legs_from(legs_from(0).argmax())
    east = legs_from(west.argmax())
    north = legs_from(np.minimum(west, east).argmax())
    south = legs_from(north.argmax())
    return np.column_stack([west - east, north - south])
