"""Travel times. The steps set a speed and not a leg's time, so nobody gains by leaving later."""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routelab.instances.streets import Leg
from routelab.instances.travel import Floats
from routelab.solvers.scenarios.relief.model import Case, Incident
from routelab.solvers.scenarios.relief.ways import traced, way

_BLOCK = 12_000  # legs at a time, which stay in the processor's cache
_TRACED = 2_000  # legs at a time, which have many points each
_NEAR_ENOUGH = 0.02  # the share by which an estimate may be off
_Indexes = NDArray[np.intp]


class Roads:
    """The legs under some incidents.

    The streets of all legs would take too long to trace. So the planner's `matrix` begins as an
    estimate from straight lines, and the planner has it `learn` the legs that it means to use.
    """

    def __init__(self, case: Case, incidents: Iterable[Incident] = ()) -> None:
        self._case, self.incidents = case, tuple(incidents)
        self._known: dict[Leg, tuple[float, bool]] = {}
        self._learnt: set[Leg] = set()

    @classmethod
    def at(cls, case: Case, time: float) -> "Roads":
        """Return the roads as they are at a time."""
        return cls(case, (each for each in case.incidents if each.holds_at(time)))

    @property
    def estimated(self) -> bool:
        """Whether `matrix` may be wrong about a leg that it has not learnt."""
        return self._case.on_streets and bool(self.incidents)

    def leg(self, origin: int, target: int) -> tuple[float, bool]:
        """Return a leg's time at a step's factor of 1, and whether one may set out on it."""
        if (origin, target) not in self._known:
            time, shut = self._along([(origin, target)], [way(self._case, origin, target)])
            self._known[origin, target] = float(time[0]), not shut[0]
        return self._known[origin, target]

    @cached_property
    def matrix(self) -> Floats:
        """The time of each leg, row after row. It is infinite where none may set out."""
        places, nodes, rows = self._case.places, np.arange(len(self._case.times)), []
        for block in np.array_split(nodes, 1 + len(nodes) ** 2 // _BLOCK):
            origins = block[:, None]
            shares = (
                # Streets may lead round a closed area, so it bars only the legs that end in it.
                _within(places, each).astype(float)
                if each.closed and self.estimated
                else _inside(places[origins], places, each)
                for each in self.incidents
            )
            times, shut = self._legs(origins, nodes, shares)
            rows.append(np.where(shut, np.inf, times).ravel())
        return np.concatenate(rows)

    def learn(self, legs: Iterable[Leg]) -> dict[Leg, float]:
        """Put the times along the streets into `matrix`, and return those that it had wrong."""
        new = [leg for leg in dict.fromkeys(legs) if leg[0] != leg[1] and leg not in self._learnt]
        self._learnt.update(new)
        wrong: dict[Leg, float] = {}
        for low in range(0, len(new), _TRACED):
            some = new[low : low + _TRACED]
            times, shut = self._along(some, traced(self._case, some))
            times[shut] = np.inf
            cells = [a * len(self._case.times) + b for a, b in some]
            off = ~np.isclose(self.matrix[cells], times, rtol=_NEAR_ENOUGH)
            wrong |= {some[k]: float(times[k]) for k in np.flatnonzero(off)}
            self.matrix[cells] = times
        return wrong

    def _along(self, legs: list[Leg], ways: list[Floats]) -> tuple[Floats, NDArray[np.bool_]]:
        starts, ends = np.vstack([w[:-1] for w in ways]), np.vstack([w[1:] for w in ways])
        lengths = np.hypot(*(ends - starts).T) + 1e-100
        by_leg = partial(np.add.reduceat, indices=np.cumsum([0, *(len(w) - 1 for w in ways[:-1])]))
        shares = (
            by_leg(lengths * _inside(starts, ends, each)) / by_leg(lengths)
            for each in self.incidents
        )
        origins, targets = np.array(legs, np.intp).T
        return self._legs(origins, targets, shares)

    def _legs(
        self, a: _Indexes, b: _Indexes, shares: Iterable[Floats]
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """Return the times and the barred legs, given the share of each leg in each incident."""
        times, places = self._case.times[a, b], self._case.places
        slowdown, shut = np.ones(times.shape), np.isinf(times)
        for incident, inside in zip(self.incidents, shares, strict=True):
            if incident.closed:  # whoever is inside may still leave
                leaves = _within(places[a], incident) & ~_within(places[b], incident)
                shut |= (inside > 0) & (a != b) & ~leaves
            else:
                slowdown += inside * (incident.factor - 1)
        return times * slowdown, shut


def _within(places: Floats, incident: Incident) -> Any:
    return ((places - incident.centre) ** 2).sum(axis=-1) < incident.radius**2


def _inside(starts: Floats, ends: Floats, incident: Incident) -> Any:
    """Return the share of each straight line that lies in a disc. The arrays are broadcast."""
    x, y = starts[..., 0], starts[..., 1]
    dx, dy = ends[..., 0] - x, ends[..., 1] - y
    cx, cy = incident.centre[0] - x, incident.centre[1] - y
    square = np.maximum(dx * dx + dy * dy, 1e-100)
    middle, beyond = (cx * dx + cy * dy) / square, cx * cx + cy * cy - incident.radius**2
    half = np.sqrt(np.maximum(middle * middle - beyond / square, 0))
    return (middle + half).clip(0, 1) - (middle - half).clip(0, 1)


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
