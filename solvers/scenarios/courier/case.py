"""A courier problem in whole minutes. Node 0 is the depot, and node i the i-th customer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from routelab.instances.model import Instance, Stop
from routelab.instances.travel import Floats
from routelab.solvers.scenarios.courier.params import CourierParams


@dataclass(frozen=True, eq=False)
class Mode:
    """Driving or walking. A leg that is forbidden takes infinite `minutes`. Costs are a month's."""

    minutes: Floats
    fixed: float
    per_minute: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """A pickup starts between `opens` and `closes`, and its documents are `due` at the depot.

    Everybody may start at `opens[0]` and is back by `due[0]`, which no other `due` exceeds. A
    customer's `service` is at least a minute, so no trip ends when it starts. The stops that are
    `left_out`, as by the roads, are not in the instance.
    """

    instance: Instance
    params: CourierParams
    van: Mode
    foot: Mode
    opens: Floats
    closes: Floats
    service: Floats
    due: Floats
    left_out: tuple[Stop, ...] = ()

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.opens)

    def mode(self, van: bool) -> Mode:
        return self.van if van else self.foot

    @cached_property
    def van_back(self) -> Floats:
        """For each customer, the latest that a van whose last stop it is can be at the depot."""
        return np.minimum(self.closes + self.service + self.van.minutes[:, 0], self.due)

    def direct(self, van: bool) -> Floats:
        """Return when a trip to each customer alone is back, or infinity if it breaks a rule."""
        minutes = self.mode(van).minutes
        start = np.maximum(self.opens[0] + minutes[0], self.opens)
        back = start + self.service + minutes[:, 0]
        return np.where((start <= self.closes) & (back <= self.due), back, np.inf)

    def name(self, node: int) -> str:
        """Return a node's id."""
        return (self.instance.stops[node - 1] if node else self.instance.depots[0]).id

    def moment(self, minute: float) -> float:
        """Return a time in the instance's unit."""
        return float(minute) * (60 if self.instance.units.clock else 1)

    def time(self, minute: float) -> str:
        """Return a time as people write it."""
        return self.instance.units.time(self.moment(minute))
