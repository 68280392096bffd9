"""Backhauls: the legs that would break their order are forbidden."""

import numpy as np

from routelab.instances.model import Backhauls, Stop
from routelab.solvers.core.problem import BACKHAUL, END, LINEHAUL, Problem

_BARRED = {
    "last": ((BACKHAUL, LINEHAUL),),
    "after-deliveries": ((BACKHAUL, LINEHAUL), (END, BACKHAUL)),
}


def pack_backhauls(p: Problem, rule: Backhauls, stops: list[Stop]) -> None:
    """Fill in `haul` and `barred_hauls`."""
    p.haul = np.full(p.nowhere + 1, END, np.int32)
    if rule == "mixed":
        return
    p.haul[p.first : -1] = [BACKHAUL if stop.is_backhaul else LINEHAUL for stop in stops]
    if BACKHAUL in p.haul:
        p.barred_hauls = sum(1 << 3 * a + b for a, b in _BARRED[rule])
