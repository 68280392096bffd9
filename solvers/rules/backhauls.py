"""Backhauls on a route of one trip: the legs that would break their order are forbidden."""

import numpy as np

from routelab.instances.model import Instance, Stop
from routelab.instances.model.working_day import is_walked
from routelab.solvers.core.problem import BACKHAUL, END, LINEHAUL, Problem

_BARRED = {
    "last": ((BACKHAUL, LINEHAUL),),
    "after-deliveries": ((BACKHAUL, LINEHAUL), (END, BACKHAUL)),
}


def pack_backhauls(p: Problem, instance: Instance, stops: list[Stop]) -> None:
    """Fill in `haul` and `barred_hauls`, unless the walk along a route keeps the rule."""
    p.haul = np.full(p.nowhere + 1, END, np.int32)
    if instance.backhauls == "mixed" or is_walked(instance):
        return
    p.haul[p.first : -1] = [BACKHAUL if stop.is_backhaul else LINEHAUL for stop in stops]
    if BACKHAUL in p.haul:
        p.barred_hauls = sum(1 << 3 * a + b for a, b in _BARRED[instance.backhauls])
