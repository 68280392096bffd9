"""Travel times. The steps set a speed and not a leg's time, so nobody gains by leaving later."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from routelab.instances.travel import Floats
from routelab.solvers.scenarios.relief.model import Case, Incident

_BLOCK = 12_000  # legs at a time, which stay in the processor's cache


class Roads:
    """The legs under some incidents, which act on the straight line between a leg's ends."""

    def __init__(self, case: Case, incidents: Iterable[Incident] = ()) -> None:
        self._case, self.incidents = case, tuple(incidents)
        self._known: dict[tuple[int, int], tuple[float, bool]] = {}

    @classmethod
    def at(cls, case: Case, time: float) -> "Roads":
        """Return the roads as they are at a time."""
        return cls(case, (each for each in case.incidents if each.holds_at(time)))

    def leg(self, origin: int, target: int) -> tuple[float, bool]:
        """Return a leg's time at a step's factor of 1, and whether one may set out on it."""
        if (origin, target) not in self._known:
            time, shut = self._legs(np.array([origin]), np.array([target]))
            self._known[origin, target] = float(time[0]), not shut[0]
        return self._known[origin, target]

    @cached_property
    def matrix(self) -> Floats:
        """The time of each leg, row after row. It is infinite where none may set out."""
        nodes = np.arange(len(self._case.times))
        blocks = np.array_split(nodes, 1 + len(nodes) ** 2 // _BLOCK)
        legs = (self._legs(origins[:, None], nodes) for origins in blocks)
        return np.concatenate([np.where(shut, np.inf, times).ravel() for times, shut in legs])

    def _legs(self, origins: ArrayLike, targets: ArrayLike) -> tuple[Floats, np.ndarray]:
        a, b = np.asarray(origins), np.asarray(targets)
        x, y = self._case.places.T
        times, dx, dy = self._case.times[a, b], x[b] - x[a], y[b] - y[a]
        square = np.maximum(dx * dx + dy * dy, 1e-100)
        slowdown, shut = np.ones(times.shape), np.isinf(times)
        for incident in self.incidents:
            cx, cy = incident.centre[0] - x, incident.centre[1] - y
            beyond = cx * cx + cy * cy - incident.radius**2
            middle = (cx[a] * dx + cy[a] * dy) / square
            half = np.sqrt(np.maximum(middle * middle - beyond[a] / square, 0))
            inside = (middle + half).clip(0, 1) - (middle - half).clip(0, 1)
            if incident.closed:  # whoever is inside may still leave
                shut |= (inside > 0) & (a != b) & ((beyond[a] >= 0) | (beyond[b] < 0))
            else:
                slowdown += inside * (incident.factor - 1)
        return times * slowdown, shut


def arrival(case: Case, leaves: float, leg: float) -> float:
    """Return when a vehicle has done a leg of this time at a factor of 1."""
    for ends, factor in case.steps:
        if leaves + leg * factor <= ends:
            break
        if leaves < ends:
            leg, leaves = leg - (ends - leaves) / factor, ends
    return leaves + leg * factor


def progress(case: Case, since: float, until: float) -> float:
    """Return how much of a leg's time at a factor of 1 is done between two times."""
    done = 0.0
    for ends, factor in case.steps:
        if since < (reached := min(ends, until)):
            done, since = done + (reached - since) / factor, reached
    return done
