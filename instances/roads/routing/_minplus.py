"""Products of matrices of weights: entry (i, j) is the least `a[i, k] + b[k, j]`."""

from collections.abc import Callable
from functools import cache

import numpy as np

from routelab.instances.travel import Floats

Product = Callable[[Floats, Floats], Floats]

_WORTH_COMPILING = 2.5e9  # sums; numpy does these in about the time that compiling takes
_SUMS_AT_ONCE = 30_000  # they stay in the processor's cache
_SMALL = 64


def product_for(sums: float) -> Product:
    """Return the quickest way to multiply, for a job of about so many sums."""
    return _compiled() if sums > _WORTH_COMPILING else product


def product(a: Floats, b: Floats) -> Floats:
    """Multiply with numpy."""
    if len(a) > 1:
        b = np.ascontiguousarray(b)
    if len(a) * b.shape[1] >= _SUMS_AT_ONCE // 8:
        return _row_by_row(a, b)
    result, rows = np.empty((len(a), b.shape[1])), max(1, _SUMS_AT_ONCE // max(b.size, 1))
    for first in range(0, len(a), rows):
        sums = a[first : first + rows, :, None] + b
        np.minimum.reduce(sums, axis=1, initial=np.inf, out=result[first : first + rows])
    return result


def _row_by_row(a: Floats, b: Floats) -> Floats:
    """Multiply by one row of `b` at a time, which is quicker where the result is large."""
    result, rows = np.full((len(a), b.shape[1]), np.inf), max(1, _SUMS_AT_ONCE // b.shape[1])
    with np.errstate():  # it restores the size
        np.setbufsize(64)  # or numpy copies the operands that it broadcasts
        for first in range(0, len(a), rows):
            sums = np.empty_like(least := result[first : first + rows])
            for column, row in zip(a[first : first + rows].T[:, :, None], b, strict=True):
                np.minimum(least, np.add(column, row, out=sums), out=least)
    return result


def close(steps: Floats, times: Product) -> None:
    """Replace the weights of single steps with those of the best paths, by Kleene's recursion.

    The diagonal must be 0.
    """
    if len(steps) <= _SMALL:
        for k in range(len(steps)):
            np.minimum(steps, steps[:, k, None] + steps[k], out=steps)
        return
    low, high = slice(len(steps) // 2), slice(len(steps) // 2, None)
    for one, other in ((low, high), (high, low)):
        close(steps[one, one], times)
        steps[one, other] = times(steps[one, one], steps[one, other])
        steps[other, one] = times(steps[other, one], steps[one, one])
        by_one = times(steps[other, one], steps[one, other])
        np.minimum(steps[other, other], by_one, out=steps[other, other])


@cache
def _compiled() -> Product:
    import numba

    lower = numba.njit("void(f8[:, ::1], f8[:, ::1], f8[:, ::1])", nogil=True)(_lower)

    def compiled(a: Floats, b: Floats) -> Floats:
        result = np.full((len(a), b.shape[1]), np.inf)
        lower(result, np.ascontiguousarray(a), np.ascontiguousarray(b))
        return result

    return compiled


def _lower(result: Floats, a: Floats, b: Floats) -> None:
    """Lower `result` to the product, four rows of `b` at a time and in bands that stay cached."""
    last = len(b) - 1
    for band in range(0, len(b), 32):
        for i in range(len(a)):
            row = result[i]
            for k in range(band, min(band + 32, len(b)), 4):
                k1, k2, k3 = min(k + 1, last), min(k + 2, last), min(k + 3, last)
                a0, a1, a2, a3 = a[i, k], a[i, k1], a[i, k2], a[i, k3]
                b0, b1, b2, b3 = b[k], b[k1], b[k2], b[k3]
                for j in range(len(row)):
                    four = min(min(a0 + b0[j], a1 + b1[j]), min(a2 + b2[j], a3 + b3[j]))
                    row[j] = min(row[j], four)
