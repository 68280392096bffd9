"""The order of plans that break no rule, on the user's own numbers."""

from typing import NamedTuple

import numpy as np

from routelab.instances.model import Instance
from routelab.instances.model.requests import left_out
from routelab.instances.plan import Tours


class Rank(NamedTuple):
    """The less, the better."""

    priority_left_out: int
    unserved: int
    vehicles: int  # 0 unless the objective is `vehicles`; negated where all must be used
    value: float


def rank(objective: str, vehicles: int, cost: float, unserved: int, priority_left_out: int) -> Rank:
    """Return what sorts plans with these sums by an objective."""
    value = cost * vehicles if objective == "product" else cost
    return Rank(priority_left_out, unserved, vehicles * (objective == "vehicles"), value)


def priority_left_out(instance: Instance, tours: Tours) -> int:
    """Return the sum of the priorities of the stops that had to be served, and are not."""
    served = np.zeros(len(instance.stops), np.bool_)
    served[tours.stops] = True
    return sum(
        instance.stops[stop].priority for stop in left_out(instance, served).unserved.tolist()
    )
