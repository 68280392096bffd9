"""The legs of a VROOM request, with the rules that can be written into them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, isfinite

import numpy as np

from routelab.instances.io.formats.other_legs import TIED
from routelab.instances.io.formats.vroom.costs import COSTS, DRIVING, METRES, Sums
from routelab.instances.io.formats.vroom.fields import Fields, Remarks
from routelab.instances.io.formats.vroom.matrices import Spot
from routelab.instances.io.matrices.straight import NOTE, straight_lines
from routelab.instances.limits import MAX_MATRIX_NODES
from routelab.instances.model import Instance
from routelab.instances.travel import Floats, Travel

_LEAST_FACTOR = 0.001
_SAMPLE = 200  # rows that are enough to tell a typical leg


def own_travel(matrices: Mapping[str, Floats], spots: Sequence[Spot]) -> Travel:
    """Return the request's matrices, or else straight lines."""
    if not matrices:
        return straight_lines(np.array([spot.place for spot in spots]))
    return Travel(
        distances=matrices.get("distances", matrices["durations"]),
        durations=matrices["durations"],
        source="The request's matrices",
    )


def speed_factor(vehicles: Sequence[Fields], remarks: Remarks) -> float:
    """Return the least `speed_factor`, which every vehicle must then drive at."""
    factors = [vehicle.number("speed_factor", 1.0) for vehicle in vehicles]
    if (least := min(factors)) < _LEAST_FACTOR:
        slowest = vehicles[factors.index(least)]
        raise slowest.error("speed_factor", f"above 0, and at least {_LEAST_FACTOR:g}")
    for vehicle, factor in zip(vehicles, factors, strict=True):
        if factor > least:
            remarks.unmet("speeds", "speed factors above the least", vehicle.label)
    if least != 1:
        remarks.add(TIED, "speed_factor")
    return least


class Legs:
    """The driving seconds, metres and costs between an instance's nodes, while they are changed.

    Straight lines stay a formula until a rule has to be written into single legs.
    """

    def __init__(self, instance: Instance, costs: Floats | None, factor: float) -> None:
        travel = instance.travel
        durations = None if travel.durations is None else travel.durations / factor
        self._travel = replace(travel, durations=durations, speed=travel.speed * factor)
        self._has_metres, self._costs = instance.units.metres, costs
        self._setups: Floats | None = None
        self.can_change = travel.size <= MAX_MATRIX_NODES

    @property
    def on_streets(self) -> bool:
        """Whether the legs follow roads, so that each node must be a place on them."""
        return self._travel.streets is not None

    def add_free_start(self, node: int, like: int) -> None:
        """Insert a node from which every other is reached at once, and for nothing."""

        def grown(matrix: Floats) -> Floats:
            matrix = np.insert(matrix, node, matrix[:, like], axis=1)
            return np.insert(matrix, node, 0.0, axis=0)

        self._travel = Travel(
            distances=grown(self._metres()),
            durations=grown(self._driving()),
            speed=self._travel.speed,
            source=self._travel.source,
        )
        self._costs = None if self._costs is None else grown(self._costs)

    def add_setups(self, setups: Sequence[float], locations: Sequence[object]) -> None:
        """Let each leg last longer by the setup at its end, if it comes from another location."""
        numbers = {location: number for number, location in enumerate(locations)}
        at = np.array([numbers[location] for location in locations])
        self._setups = (at[:, None] != at) * np.array(setups)

    def sums(self, services: Sequence[float], waits: bool) -> Sums:
        """Describe what adds up along a route, given each node's service time."""
        travel, same = self._travel, np.eye(4)
        typical, most = np.zeros(4), np.full(4, inf)
        known = [METRES] if self._has_metres else []
        if travel.durations is None:
            same[0] = METRES / travel.speed
            typical[:2] = 1 / travel.speed, 1.0
        else:
            known.append(DRIVING)
            typical[0], most[0] = _sizes(travel.durations)
            if self._has_metres:
                typical[1], most[1] = _sizes(self._metres())
                if pace := _ratio(travel.durations, self._metres()):
                    same[0] = METRES * pace
        if self._costs is not None:
            known.append(COSTS)
            typical[2] = _sizes(self._costs)[0]
            if travel.durations is not None and (price := _ratio(self._costs, travel.durations)):
                same[2] = same[0] * price
        if not any(services) and self._setups is None:
            same[3] = 0.0
        return Sums(same, typical, most, known, self.can_change, waits)

    def travel(self, measure: Floats, services: Sequence[float], remarks: Remarks) -> Travel:
        """Return the legs with that measure as their distance."""
        travel, is_metres = self._travel, np.array_equal(measure, METRES)
        if is_metres and self._setups is None:
            return travel
        driving, setups = self._driving(), 0.0 if self._setups is None else self._setups
        metres = self._metres()
        parts = (driving, metres, self._costs, setups + np.array(services))
        distances = sum(
            weight * part for weight, part in zip(measure, parts, strict=True) if weight
        )
        if np.array_equal(measure, DRIVING) and not self._has_metres:
            remarks.add(f"{NOTE}There are no distances, so those shown are driving seconds")
        elif not is_metres:
            shown = "driving seconds" if np.array_equal(measure, DRIVING) else "VROOM's costs"
            remarks.add(f"{NOTE}The distances shown are {shown}, which the request is planned by")
        return Travel(
            distances=np.where(np.isinf(metres), inf, distances),
            durations=driving + setups,
            speed=travel.speed,
            source=travel.source,
            streets=travel.streets,
        )

    def _metres(self) -> Floats:
        if self._travel.distances is not None:
            return self._travel.distances
        nodes = np.arange(self._travel.size)
        return np.array([self._travel.distance(node, nodes) for node in nodes])

    def _driving(self) -> Floats:
        travel = self._travel
        return self._metres() / travel.speed if travel.durations is None else travel.durations


def _sizes(matrix: Floats) -> tuple[float, float]:
    """Return the size of an average leg, and a size that no route exceeds."""
    sample = matrix[:_SAMPLE]
    longest = matrix.max(axis=1, initial=0.0, where=np.isfinite(matrix))
    return float(sample.sum(where=np.isfinite(sample)) / sample.size), float(longest.sum())


def _ratio(first: Floats, second: Floats) -> float:
    """Return the number that turns each leg of `second` into that of `first`, or else 0."""
    size, other = _sizes(first)[0], _sizes(second)[0]
    ratio = size / other if other else 0.0
    rows = zip(first, second, strict=True)
    fits = ratio and isfinite(ratio) and all(np.allclose(a, ratio * b, 1e-9, 0) for a, b in rows)
    return ratio if fits else 0.0
