"""An instance in the whole numbers that the peers need.

The factor is 1, 10 or 1,000, as in PyVRP's benchmarks. Where that leaves fractions, times and loads
are rounded against the solver, so that a plan which it finds feasible is feasible as given.
"""

import math
from collections.abc import Callable, Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routelab.instances.model import Instance, VehicleType
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.travel import Floats

Ints = NDArray[np.int64]
_NOISE = 1e-6
_BLOCK = 256
_VEHICLE_IN_LEGS = 20
"""To put fewest vehicles first, a vehicle costs this many times the longest leg."""


class Kind(NamedTuple):
    """A vehicle type. `enough` is a count that leaves room to spare, at most `count`."""

    count: int
    enough: int
    capacity: list[int]
    start: int
    end: int
    opens: int
    closes: int
    max_duration: int | None
    fixed_cost: int
    distance_cost: int
    time_cost: int


@dataclass(frozen=True, kw_only=True)
class Scaled:
    """Arrays have one entry for each node, depots first.

    Lengths, times and loads are `factor` times the true ones, and costs `cost_factor` times.
    """

    factor: int
    cost_factor: int
    depots: int
    distances: Ints
    durations: Ints
    deliveries: Ints
    pickups: Ints
    releases: Ints
    prizes: Ints
    opens: Ints
    closes: Ints
    gaps: list[list[tuple[int, int]]]
    service: Ints
    timed: bool
    fleet: list[Kind]

    def vehicles(self) -> list[int]:
        """Return the type of each vehicle, for the solvers that slow down with every idle one."""
        return [index for index, kind in enumerate(self.fleet) for _ in range(kind.enough)]


def scale(
    instance: Instance, rules: Set[Rule] = frozenset(), skills: bool = False, prices: bool = False
) -> Scaled:
    """Return the instance in whole numbers, for a peer that is given these rules.

    It may also be given `skills`, and `prices`: costs of time, and fractional costs per distance.
    """
    _refuse_the_untranslated(instance, rules, skills, prices)
    travel, depots, stops = instance.travel, instance.depots, instance.stops
    opens = np.array([node.opens for node in (*depots, *stops)])
    closes = np.array([node.closes for node in (*depots, *stops)])
    service, releases, prizes = np.zeros((3, travel.size))
    loads, pickups = np.zeros((2, travel.size, len(instance.loads)))
    for node, stop in enumerate(stops, len(depots)):
        service[node], releases[node], prizes[node] = stop.service, stop.release, stop.prize or 0
        loads[node, : len(stop.delivery)] = stop.delivery
        pickups[node, : len(stop.pickup)] = stop.pickup
    gaps = [node.gaps for node in (*depots, *stops)]
    nodes = np.arange(travel.size)
    legs = [leg(nodes[:_BLOCK, None], nodes) for leg in (travel.distance, travel.duration)]
    times = [opens, closes[np.isfinite(closes)], service, releases, *map(np.array, gaps)]
    factor = _factor([*legs, *times, loads, pickups, prizes])
    rates = np.array([(kind.distance_cost, kind.time_cost) for kind in instance.fleet])
    rate_factor = _factor([rates], (1, 10, 100, 1000, 10_000))
    cost_factor = factor * rate_factor

    distances = _matrix(travel.size, lambda rows: np.rint(travel.distance(rows, nodes) * factor))
    limits = [min(kind.shift_end, kind.max_duration) for kind in instance.fleet]
    timed = bool(np.isfinite([*closes, *limits]).any()) or any(gaps) or bool(rates[:, 1].any())
    durations = distances
    if timed:
        durations = _matrix(travel.size, lambda rows: _up(travel.duration(rows, nodes), factor))
    latest = max(opens.max(), releases.max(), *(end for own in gaps for _, end in own))
    never = (latest + service.sum()) + (travel.size + 1) * (durations.max() + 1) / factor
    closes = np.where(np.isfinite(closes), closes, never)
    premium = _VEHICLE_IN_LEGS * int(distances.max()) if instance.objective == "vehicles" else 0

    def kind_of(kind: VehicleType) -> Kind:
        assert kind.end is not None
        count = len(stops) if kind.count is None else kind.count
        capacity = np.array(kind.capacity or loads.sum(axis=0))
        full_loads = (loads.sum(axis=0) / np.maximum(capacity, _NOISE)).max(initial=0)
        longest = kind.max_duration
        return Kind(
            count=count,
            enough=count if timed else min(count, math.ceil(1.3 * full_loads) + 3),
            capacity=_down(capacity, factor).tolist(),
            start=kind.start,
            end=kind.end,
            opens=int(_up(max(kind.shift_start, opens[kind.start]), factor)),
            closes=int(_down(min(kind.shift_end, closes[kind.end]), factor)),
            max_duration=int(_down(longest, factor)) if longest < math.inf else None,
            fixed_cost=round(kind.fixed_cost * cost_factor) + premium * rate_factor,
            distance_cost=round(kind.distance_cost * rate_factor),
            time_cost=round(kind.time_cost * rate_factor),
        )

    return Scaled(
        factor=factor,
        cost_factor=cost_factor,
        depots=len(depots),
        distances=distances,
        durations=durations,
        deliveries=_up(loads, factor),
        pickups=_up(pickups, factor),
        releases=_up(releases, factor),
        prizes=np.rint(prizes * cost_factor).astype(np.int64),
        opens=_up(opens, factor),
        closes=_down(closes, factor),
        gaps=[[(int(_down(a, factor)), int(_up(b, factor))) for a, b in own] for own in gaps],
        service=_up(service, factor),
        timed=timed,
        fleet=[kind_of(kind) for kind in instance.fleet],
    )


def _refuse_the_untranslated(
    instance: Instance, rules: Set[Rule], skills: bool, prices: bool
) -> None:
    """To drop a rule in silence would favour the peer."""
    stops, fleet = instance.stops, instance.fleet
    used = {
        **{rule.value: rule not in rules for rule in Rule if rule in rules_of(instance)},
        "pickups": Rule.BACKHAULS not in rules and any(any(stop.pickup) for stop in stops),
        "skills": not skills and any(stop.skills for stop in stops),
        "reloading times": any(kind.reload_time for kind in fleet),
        "longest rides": any(stop.max_ride < math.inf for stop in stops),
        "open routes": any(kind.end is None for kind in fleet),
        "limits on stops or distance": any(k.max_stops or k.max_distance < math.inf for k in fleet),
        "time costs": not prices and any(kind.time_cost for kind in fleet),
        "fractional costs per distance": not prices and any(k.distance_cost % 1 for k in fleet),
        "the product objective": instance.objective == "product",
    }
    if found := [name for name, present in used.items() if present]:
        raise NotImplementedError(f"the benchmark does not translate {', '.join(found)}")


def _factor(samples: list[Floats], choices: tuple[int, ...] = (1, 10, 1000)) -> int:
    """Return the first choice that makes the samples whole, or else the last."""
    values = np.concatenate([sample.ravel() for sample in samples])
    for factor in choices:
        if np.allclose(values * factor, np.rint(values * factor), rtol=0, atol=_NOISE):
            return factor
    return choices[-1]


def _matrix(size: int, block: Callable[[Ints], Floats | Ints]) -> Ints:
    """Fill a matrix some rows at a time, so that the peer's peak memory is its own."""
    matrix = np.empty((size, size), np.int64)
    with np.errstate(invalid="raise"):  # a forbidden leg has no whole number
        for first in range(0, size, _BLOCK):
            rows = np.arange(first, min(size, first + _BLOCK))
            matrix[rows] = block(rows[:, None]).astype(np.int64)
    return matrix


def _up(values: ArrayLike, factor: int) -> Ints:
    return np.ceil(np.asarray(values) * factor - _NOISE).astype(np.int64)


def _down(values: ArrayLike, factor: int) -> Ints:
    return np.floor(np.asarray(values) * factor + _NOISE).astype(np.int64)
