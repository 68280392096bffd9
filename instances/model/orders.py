"""How an order is measured, and into which pieces it may be divided."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice, zip_longest
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import Instance, Stop
from routelab.instances.model.arrays import capacity_of, columns
from routelab.instances.plan import Plan
from routelab.instances.travel import Floats
from routelab.instances.wording import figure

MOST_PARTS = 1_000
"""The most vehicles that one order may need."""
SLACK = 1 + 1e-11
"""On a capacity, for the noise in a sum of parts. The evaluation forgives more."""
_DECIMALS = 3  # of the pieces of an order that is not counted in whole numbers
_PRINTED = 6e-7  # the most that an exported amount is off by
_Counts = NDArray[np.int64]


class Pieces(NamedTuple):
    """For each stop, how many equal pieces its order has, and how many a part has at least.

    `most` has a column for each vehicle type: how many pieces it holds when empty.
    """

    total: _Counts
    least: _Counts
    most: _Counts

    @property
    def fewest_parts(self) -> _Counts:
        """How many parts each order needs on each vehicle type, or 0 if no division suits it."""
        parts = -(-self.total[:, None] // np.maximum(1, self.most))
        possible = (self.most > 0) & (parts <= (self.total // self.least)[:, None])
        return np.where(possible & (parts <= MOST_PARTS), parts, 0)


_MADE: WeakKeyDictionary[Instance, Pieces] = WeakKeyDictionary()


def order_size(stop: Stop) -> float:
    """Return the larger of delivery and pickup in the first load that the order has, or 0."""
    amounts = map(max, zip_longest(stop.delivery, stop.pickup, fillvalue=0.0))
    return next(filter(None, amounts), 0.0)


def part_of(amounts: Iterable[float], share: float) -> tuple[float, ...]:
    """Return a share of a delivery or a pickup, without the noise of floating point."""
    return tuple(a if share == 1 else float(f"{a * share:.15g}") for a in amounts)


def part_in_words(stop: Stop, share: float) -> str:
    """Return a part as "30 of 80", in the first load that the order has."""
    size = order_size(stop)
    return f"{figure(size * share, 3)} of {figure(size, 3)}"


def pieces(instance: Instance) -> Pieces:
    """Divide the orders so that loads which are given in whole numbers stay whole.

    Where such pieces fit no vehicle, only the order's smallest whole amount stays whole, and
    failing that none. The arrays are shared: never write to them.
    """
    if instance not in _MADE:
        data = columns(instance)
        amounts = np.hstack([data.delivery, data.pickup])
        whole = np.where(np.tile(_is_whole(instance), 2), amounts, 0).astype(np.int64)
        sizes = np.array([order_size(stop) for stop in instance.stops], np.float64)
        fine = _fine(sizes)
        smallest = whole.min(axis=1, where=whole > 0, initial=np.iinfo(np.int64).max)
        counted = whole.any(axis=1)
        total = np.where(counted, np.gcd.reduce(whole, axis=1), fine)
        several = np.count_nonzero(amounts, axis=1) > 1
        for finer in (np.where(counted, smallest, fine), fine):
            stuck = several & ~_divided(instance, sizes, total).fewest_parts.any(axis=1)
            total = np.where(stuck, finer, total)
        _MADE[instance] = _divided(instance, sizes, total)
    return _MADE[instance]


def _is_whole(instance: Instance) -> NDArray[np.bool_]:
    data = columns(instance)
    return np.asarray(~((data.delivery % 1).any(axis=0) | (data.pickup % 1).any(axis=0)))


def _fine(sizes: Floats) -> _Counts:
    """Return the number of thousandths of a unit in each order, or else divide it by a thousand."""
    steps = np.where(sizes < 1e6, sizes * 10**_DECIMALS, sizes)
    even = np.abs(steps - steps.round()) <= 1e-9 * steps
    return np.maximum(1, np.where(even, steps.round(), 10**_DECIMALS)).astype(np.int64)


def _divided(instance: Instance, sizes: Floats, total: _Counts) -> Pieces:
    data = columns(instance)
    piece = np.maximum(data.delivery, data.pickup) / total[:, None]
    most = np.zeros((len(total), len(instance.fleet)), np.int64)
    for kind, vehicle in enumerate(instance.fleet):
        room = np.array(capacity_of(instance, vehicle), np.float64) * SLACK
        held = np.divide(room, piece, out=np.full(piece.shape, np.inf), where=piece > 0)
        able = [stop.skills <= vehicle.skills for stop in instance.stops]
        most[:, kind] = np.minimum(held.min(axis=1, initial=np.inf), total) * able
        most[:, kind] *= vehicle.count != 0
    share = np.minimum(instance.smallest_part, sizes) / np.where(sizes > 0, sizes, 1)
    return Pieces(total, np.maximum(1, np.ceil(share * total / SLACK)).astype(np.int64), most)


def _shares_of(instance: Instance, stop: int, amounts: Sequence[float]) -> list[float]:
    """Return the shares that amounts from a file stand for, undoing the file's rounding."""
    size = order_size(instance.stops[stop])
    if not size:
        return [1.0] * len(amounts)
    total, noise = int(pieces(instance).total[stop]), min(_PRINTED, 1e-3 * size)
    counts = [round(amount / size * total) for amount in amounts]
    if all(abs(n * size / total - a) <= noise for n, a in zip(counts, amounts, strict=True)):
        return [count / total for count in counts]
    complete = abs(sum(amounts) - size) <= noise * len(amounts)
    return [amount / (sum(amounts) if complete else size) for amount in amounts]


def with_amounts(instance: Instance, plan: Plan, amounts: Sequence[float | None]) -> Plan:
    """Return a plan with an amount for each visit, route after route. None is the whole order."""
    visits = [visit for route in plan.routes for visit in route.visits]
    given: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for at, (visit, amount) in enumerate(zip(visits, amounts, strict=True)):
        if amount is not None:
            given[visit.stop][at] = amount
    for stop, own in given.items():
        for at, share in zip(own, _shares_of(instance, stop, list(own.values())), strict=True):
            visits[at] = replace(visits[at], quantity=share)
    rest = iter(visits)
    routes = (replace(r, visits=tuple(islice(rest, len(r.visits)))) for r in plan.routes)
    return replace(plan, routes=tuple(routes))
