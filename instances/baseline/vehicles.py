"""Which vehicle drives each of today's routes, where the list does not say."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from routelab.instances.baseline.reloading import WIDTH, with_reloads
from routelab.instances.editing.reloads import standing
from routelab.instances.model import Instance
from routelab.instances.plan import Route, Visit

_MOST_FITTED = 60  # pairs of a tour and a vehicle, up to which each gets its best reloads
_MOST_HOSTS = 6


class Tour(NamedTuple):
    """A route of the list. `kinds` are the vehicle types that it names, if any."""

    name: str
    visits: tuple[Visit, ...]
    kinds: tuple[int, ...]


class Driven(NamedTuple):
    """A vehicle's route, and the names of the tours in it."""

    names: tuple[str, ...]
    route: Route


def on_vehicles(instance: Instance, tours: Sequence[Tour]) -> list[Driven]:
    """Give each tour the vehicle that it names, or else the free one that suits it best.

    The smallest tours, if no vehicle is left for them, become further trips of the others. Where
    that would break more rules, they get a vehicle that the fleet lacks.
    """
    fleet = instance.fleet
    spare = Counter({k: len(tours) if v.count is None else v.count for k, v in enumerate(fleet)})
    kinds: dict[Tour, int] = {}
    for tour in sorted((tour for tour in tours if tour.kinds), key=lambda tour: len(tour.kinds)):
        kinds[tour] = max(tour.kinds, key=spare.__getitem__)
        spare[kinds[tour]] -= 1
    nameless = sorted((tour for tour in tours if not tour.kinds), key=lambda t: -len(t.visits))
    slots = [kind for kind in spare for _ in range(min(spare[kind], len(nameless)))]
    judge = _Judge(instance, len(nameless))
    kinds |= _matched(judge, nameless[: len(slots)], slots)
    driven = [Driven((t.name,), judge.route(t.visits, kinds[t])) for t in tours if t in kinds]
    for tour in nameless[len(slots) :]:
        _add(judge, driven, tour)
    return sorted(driven, key=lambda its: its.route.vehicle_type)


class _Judge:
    """Says how many rules some visits break on a vehicle, and what they cost."""

    def __init__(self, instance: Instance, tours: int) -> None:
        self.instance, alike = instance, dict[str, int]()
        self._models = [
            alike.setdefault(repr(replace(vehicle, name="", driver="", count=1, route=0)), kind)
            for kind, vehicle in enumerate(instance.fleet)
        ]
        self._width = WIDTH if tours * len(alike) <= _MOST_FITTED else 1
        self._known: dict[Route, tuple[int, float]] = {}

    def __call__(self, visits: Sequence[Visit], kind: int) -> tuple[int, float]:
        if (route := self.route(visits, self._models[kind])) not in self._known:
            fitted = with_reloads(self.instance, route, self._width)
            self._known[route] = standing(self.instance, fitted)
        return self._known[route]

    def route(self, visits: Sequence[Visit], kind: int) -> Route:
        """Return the visits as a route, with each reload at a depot of the vehicle's."""
        vehicle = self.instance.fleet[kind]
        depot = (*vehicle.reloads_at, vehicle.start)[0]
        own = (v if v.reload is None else replace(v, reload=depot) for v in visits)
        return Route(tuple(own), kind)


def _matched(judge: _Judge, tours: Sequence[Tour], slots: Sequence[int]) -> dict[Tour, int]:
    """Return a type for each tour, out of the free vehicles: fewest rules broken, then cheapest."""
    if len({*slots}) < 2:
        return dict(zip(tours, slots, strict=False))
    from scipy.optimize import linear_sum_assignment

    ranks = np.array([[judge(tour.visits, kind) for kind in slots] for tour in tours])
    prices = ranks[..., 0] * (1 + ranks[..., 1].sum()) + ranks[..., 1]
    return {tours[at]: slots[k] for at, k in zip(*linear_sum_assignment(prices), strict=True)}


def _add(judge: _Judge, driven: list[Driven], tour: Tour) -> None:
    """Put a tour before or after another, or else on a further vehicle."""
    fleet, alone = judge.instance.fleet, partial(judge, tour.visits)
    kind = min(range(len(fleet)), key=alone)

    def promise(at: int) -> tuple[int, int]:
        return alone(driven[at].route.vehicle_type)[0], len(driven[at].route.visits)

    options = []
    hosts = (
        at
        for at, (_, route) in enumerate(driven)
        if route.trips < (fleet[route.vehicle_type].trips or np.inf)
    )
    for at in sorted(hosts, key=promise)[:_MOST_HOSTS]:
        names, route = driven[at]
        broken, cost = judge(route.visits, route.vehicle_type)
        for one, two, both in (
            (route.visits, tour.visits, (*names, tour.name)),
            (tour.visits, route.visits, (tour.name, *names)),
        ):
            joined = judge.route((*one, replace(two[0], reload=0), *two[1:]), route.vehicle_type)
            more, dearer = np.subtract(judge(joined.visits, joined.vehicle_type), (broken, cost))
            if more <= alone(kind)[0]:
                options.append(((more, dearer), at, Driven(both, joined)))
    if options:
        _, at, best = min(options, key=lambda option: option[0])
        driven[at] = best
    else:
        driven.append(Driven((tour.name,), judge.route(tour.visits, kind)))
