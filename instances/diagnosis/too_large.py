"""Whether split deliveries would serve a stop that no vehicle can serve alone."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis.phrases import IMPOSSIBLE
from routelab.instances.diagnosis.single_stop import fits, obstacles
from routelab.instances.diagnosis.trips import Indexes
from routelab.instances.model import Instance
from routelab.instances.model.orders import MOST_PARTS, order_size, pieces
from routelab.instances.wording import figure

HINT = " Split deliveries (--split) would let several vehicles share it."
IN_PARTS = "Not placed by the search: idle vehicles could serve it in parts."
_TOO_FEW = "Crowded out: it needs several vehicles, and too few of them have room."


def suiting(instance: Instance, stops: Indexes) -> NDArray[np.bool_]:
    """Return for each stop and vehicle type whether it could bring a part on a route of its own."""
    able = [fits(instance, v, stops, loads=False) & (v.count != 0) for v in instance.fleet]
    return np.column_stack(able)


def reasons(
    instance: Instance, stops: Indexes, whole: list[str], used: Counter[int]
) -> Iterator[tuple[int, str]]:
    """Yield better reasons than `whole`, which are those without splitting."""
    able = suiting(instance, stops)
    if instance.split:
        for group, texts in obstacles(instance, stops[~able.any(axis=1)], loads=False):
            yield from zip(group.tolist(), texts, strict=True)
    if not able.any():
        return
    total, _, most = divided = pieces(instance)
    possible = np.asarray((able & (divided.fewest_parts[stops] > 0)).any(axis=1))
    counts = np.array([MOST_PARTS if v.count is None else v.count for v in instance.fleet], float)
    idle = np.maximum(0, counts - [used[k] * bool(v.count) for k, v in enumerate(instance.fleet)])
    shares = able * most[stops] / total[stops, None]
    for row in np.flatnonzero(able.any(axis=1)).tolist():
        stop = int(stops[row])
        if not instance.split:
            yield stop, whole[row] + HINT * bool(possible[row])
        elif not possible[row]:
            yield stop, f"{whole[row]} {_indivisible(instance)}"
        elif (held := shares[row] @ counts) < 1 - 1e-12:
            size = order_size(instance.stops[stop])
            all_hold = f"the vehicles that suit it could share only {figure(held * size, 3)}"
            yield stop, f"{IMPOSSIBLE}{all_hold} of its {figure(size, 3)}."
        else:
            yield stop, IN_PARTS if shares[row] @ idle >= 1 - 1e-12 else _TOO_FEW


def _indivisible(instance: Instance) -> str:
    if instance.smallest_part:
        return f"It cannot be divided into parts of at least {figure(instance.smallest_part, 3)}."
    return f"It cannot be divided into {MOST_PARTS:,} or fewer parts that fit."
