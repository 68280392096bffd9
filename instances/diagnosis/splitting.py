"""Split an order that no vehicle holds into several stops at the same place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from math import ceil, inf

import numpy as np
from numpy.typing import NDArray

from routelab.instances.diagnosis.relaxation import swapped
from routelab.instances.evaluation.rules import allowed
from routelab.instances.model import Instance
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.streets import Leg, Lines, Streets, Watch, unwatched
from routelab.instances.travel import Floats, Travel

MOST_PARTS = 50


def parts_needed(instance: Instance, stop: int) -> tuple[int, tuple[float, ...]] | None:
    """Return the fewest parts that fit a vehicle with the stop's skills, and that capacity.

    Return None if the order fits as it is, or in no sensible number of parts.
    """
    data, skills = columns(instance), instance.stops[stop].skills
    need = np.maximum(data.delivery[stop], data.pickup[stop])
    capacities = [
        capacity_of(instance, v) for v in instance.fleet if v.count != 0 and skills <= v.skills
    ]
    options = [((need / allowed(np.array(c, np.float64))).max(initial=0), c) for c in capacities]
    loads, capacity = min(options, default=(inf, ()))
    return (ceil(loads), capacity) if 1 < loads <= MOST_PARTS else None


def split(instance: Instance, stop: int, parts: int, capacity: tuple[float, ...]) -> Instance:
    """Return the instance with the first part in the stop's place, and the others at the end.

    Each part keeps the stop's window, service time and columns. Its id is as in "17/2".
    """
    whole, taken = instance.stops[stop], {each.id for each in instance.stops}
    ids = (name for k in count(1) if (name := f"{whole.id}/{k}") not in taken)
    first, *others = (
        replace(
            whole,
            id=name,
            delivery=part(whole.delivery, capacity, k, parts),
            pickup=part(whole.pickup, capacity, k, parts),
        )
        for k, name in enumerate(islice(ids, parts))
    )
    stops = (*swapped(instance.stops, stop, first), *others)
    travel = _with_copies(instance.travel, stop + len(instance.depots), parts - 1)
    return replace(instance, stops=stops, travel=travel)


def part(
    order: tuple[float, ...], capacity: tuple[float, ...], k: int, parts: int
) -> tuple[float, ...]:
    """Return part k of an order. Whole numbers stay whole where they then still fit."""
    return tuple(
        amount // parts + (k < amount % parts)
        if amount % 1 == 0 and ceil(amount / parts) <= most
        else amount / parts
        for amount, most in zip(order, capacity, strict=False)
    )


def _with_copies(travel: Travel, node: int, copies: int) -> Travel:
    origin = np.append(np.arange(travel.size), np.full(copies, node))

    def grown(matrix: Floats | None) -> Floats | None:
        if matrix is not None:
            matrix = matrix[np.ix_(origin, origin)]
            matrix[np.ix_(origin == node, origin == node)] = 0.0
        return matrix

    return replace(
        travel,
        points=None if travel.points is None else travel.points[origin],
        distances=grown(travel.distances),
        durations=grown(travel.durations),
        streets=None if travel.streets is None else _Renumbered(travel.streets, origin.tolist()),
    )


@dataclass(frozen=True)
class _Renumbered:
    """Streets on which node k stands where `origin[k]` does."""

    streets: Streets
    origin: list[int]

    @property
    def credit(self) -> str:
        return self.streets.credit

    @property
    def lines(self) -> Lines | None:
        return self.streets.lines

    def paths(self, legs: Sequence[Leg], watch: Watch = unwatched) -> list[NDArray[np.float64]]:
        return self.streets.paths([(self.origin[a], self.origin[b]) for a, b in legs], watch)
