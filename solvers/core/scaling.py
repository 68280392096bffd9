"""Turn the user's numbers into integers, always rounding against the plan."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routelab.solvers.core.problem import ENDLESS

# 0.07 * 100 is not 7 in floats. The evaluation's tolerance is far wider than this allowance.
_FUZZ, _MOST_FUZZ = 1e-13, 0.25


def scale_for(largest: float, ceiling: float) -> float:
    """Return the largest power of ten that keeps `largest` (1 for 0) within `ceiling`."""
    room = math.log10(ceiling) - math.log10(largest or 1.0)
    return float(10.0 ** min(12, math.floor(room + 1e-13)))


def largest_finite(values: ArrayLike) -> float:
    """Return the largest finite value, or 0."""
    array = np.asarray(values, np.float64)
    return float(array.max(initial=0, where=np.isfinite(array)))


def up(values: ArrayLike, scale: Any, most: int = ENDLESS) -> NDArray[np.int64]:
    """Scale what a plan uses up: legs, services, loads and opening times."""
    scaled = _scaled(values, scale)
    scaled -= np.minimum(scaled * _FUZZ, _MOST_FUZZ)
    return np.asarray(np.minimum(np.ceil(scaled), most), np.int64)


def down(values: ArrayLike, scale: Any) -> NDArray[np.int64]:
    """Scale what a plan must stay under: capacities, limits and closing times."""
    scaled = _scaled(values, scale)
    scaled += np.minimum(scaled * _FUZZ, _MOST_FUZZ)
    return np.asarray(np.minimum(np.floor(scaled), ENDLESS), np.int64)


def _scaled(values: ArrayLike, scale: Any) -> NDArray[np.float64]:
    with np.errstate(over="ignore"):  # a limit too large for a float is as good as none
        scaled: NDArray[np.float64] = np.asarray(values, np.float64) * scale
    return scaled
