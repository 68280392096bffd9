"""The problem and the normal plans' legs, packed for the kernels of both solvers."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import Instance
from routelab.solvers.core.packing import Packed, pack
from routelab.solvers.scenarios.two_period.genes import NO_LEG
from routelab.solvers.scenarios.two_period.judging import Judged


def packed(instance: Instance, stopped: Callable[[], bool]) -> Packed | None:
    """Pack an instance, unless the run is stopped first."""
    steps = pack(instance)
    try:
        while not stopped():
            next(steps)
    except StopIteration as done:
        problem: Packed = done.value
        return problem
    return None


def links(problem: Packed, plans: Sequence[Judged]) -> NDArray[np.int64]:
    """Return the site after each stop's site in each plan, and then the site before."""
    first = problem.p.first
    site = np.concatenate([np.arange(first), problem.site_of])
    table = np.full((2, len(plans), len(site)), NO_LEG, np.int64)
    for k, plan in enumerate(plans):
        origins, targets = site[np.array(list(plan.legs))].T
        table[0, k, origins], table[1, k, targets] = targets, origins
    table[:, :, :first] = NO_LEG
    return table
