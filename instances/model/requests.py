"""What is served, or left out, as a whole: a stop, a pickup-delivery pair, or one of a group."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from routelab.instances.model import Instance
from routelab.instances.model.working_day import Rule, rules_of
from routelab.instances.travel import Floats

NO_PARTNER = -1
_BINDING = frozenset({Rule.PAIRS, Rule.OPTIONAL_STOPS, Rule.ALTERNATIVES})


class Requests(NamedTuple):
    """One entry for each stop.

    `leader` is the stop that stands for its request: a pair's pickup, the first of a group, or else
    the stop itself. `partner` is the other end of its job. `prize` is what it costs to leave the
    request out: the sum over a pair, or the largest in a group. It is infinite where the request
    must be served, which a pair without any prize must, and a group in which one stop has none.
    """

    leader: NDArray[np.int64]
    partner: NDArray[np.int64]
    prize: Floats


class LeftOut(NamedTuple):
    """`unserved` has the stops that had to be served, and of a group only its leader."""

    unserved: NDArray[np.int64]
    forgone: float  # the prizes of the optional requests that are not served


_MADE: WeakKeyDictionary[Instance, Requests] = WeakKeyDictionary()


def requests(instance: Instance) -> Requests:
    """Return how an instance's stops belong together. The arrays are shared: never write."""
    if instance not in _MADE:
        stops = instance.stops
        leader, partner = np.arange(len(stops)), np.full(len(stops), NO_PARTNER)
        prize = np.array([np.inf if stop.prize is None else stop.prize for stop in stops], float)
        for ends in _sharing(instance, "job"):
            ends.sort(key=lambda index: stops[index].job_end != "pickup")
            leader[ends] = ends[0]
            if len(ends) == 2:
                partner[ends] = ends[::-1]
            if len(given := prize[ends][prize[ends] < np.inf]):
                prize[ends] = given.sum()
        for members in _sharing(instance, "group"):
            leader[members], prize[members] = members[0], prize[members].max()
        _MADE[instance] = Requests(leader, partner, prize)
    return _MADE[instance]


def with_partners(instance: Instance, stops: Collection[int]) -> set[int]:
    """Return some stops and the other ends of their jobs."""
    return {*stops, *requests(instance).partner[list(stops)].tolist()} - {NO_PARTNER}


def left_out(instance: Instance, served: NDArray[np.bool_]) -> LeftOut:
    """Return what is missing from a plan, given a mask of the stops that it serves."""
    if rules_of(instance).isdisjoint(_BINDING):
        return LeftOut(np.flatnonzero(~served), 0.0)
    leader, partner, prize = requests(instance)
    begun = np.zeros(len(served), np.bool_)
    begun[leader[served]] = True
    missed = ~begun & (leader == np.arange(len(served)))
    unserved = (missed | (~served & (partner != NO_PARTNER))) & (prize == np.inf)
    return LeftOut(np.flatnonzero(unserved), float(prize[missed & (prize < np.inf)].sum()))


def _sharing(instance: Instance, name: str) -> Iterator[list[int]]:
    found = defaultdict(list)
    for index, stop in enumerate(instance.stops):
        if key := getattr(stop, name):
            found[key].append(index)
    yield from found.values()
