"""What differs between two plans for one instance: routes, legs, stops and figures."""

from collections import Counter
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple, Self

import numpy as np

from routelab.instances.evaluation import Evaluation, evaluate
from routelab.instances.model import LOAD_OBJECTIVES
from routelab.instances.model.working_day import is_walked
from routelab.instances.plan import Tours
from routelab.instances.streets import Leg
from routelab.widgets.common.colouring import colour
from routelab.widgets.common.scene import Drawing, Scene
from routelab.widgets.map.geometry import Legs

_SAME_SHARE = 1e-8
Calls = dict[int, float]
"""A stop's share in each route that calls there, by the route's index."""


class RoutePair(NamedTuple):
    """The index of a route in either plan, or None where it has no counterpart."""

    a: int | None
    b: int | None
    change: str


class UnsharedLeg(NamedTuple):
    """A leg that only the plan on one `side`, 0 or 1, drives. `turned` if the other goes back."""

    side: int
    leg: Leg
    route: int
    length: float
    turned: bool


class StopChange(NamedTuple):
    """A stop that is served in another way. Unless it is `moved`, only its neighbours differ."""

    stop: int
    calls: tuple[Calls, Calls]
    change: str
    moved: bool


@dataclass(frozen=True, eq=False)
class Differences:
    """Counterparts have the same key in the `drawings`, and on a benchmark the same colour."""

    directed: bool
    drawings: tuple[Drawing, Drawing]
    evaluations: tuple[Evaluation, Evaluation]
    routes: list[RoutePair]
    legs: list[UnsharedLeg]
    stops: list[StopChange]

    @classmethod
    def of(cls, scene: Scene, a: Tours, b: Tours, directed: bool | None = None) -> Self:
        """Compare two plans. By default, direction counts if it can change a figure or a rule."""
        if directed is None:
            directed = _direction_matters(scene, a, b)
        calls = _calls(scene, a), _calls(scene, b)
        partners = _partners(scene, a, b, calls)
        legs = _unshared_legs(scene, a, b, directed)
        return cls(
            directed,
            _drawings(scene, a, b, partners),
            (evaluate(scene.instance, a.plan()), evaluate(scene.instance, b.plan())),
            _route_pairs(a, b, partners),
            legs,
            _stop_changes(scene, calls, partners, legs),
        )


def _direction_matters(scene: Scene, a: Tours, b: Tours) -> bool:
    instance = scene.instance
    if instance.objective in LOAD_OBJECTIVES or any(v.end != v.start for v in instance.fleet):
        return True
    if is_walked(instance) or any(
        stop.opens > 0 or stop.closes < inf or any(stop.pickup) for stop in instance.stops
    ):
        return True
    return any(
        not np.allclose(measure(legs.origins, legs.targets), measure(legs.targets, legs.origins))
        for legs in (Legs.of(scene, a), Legs.of(scene, b))
        for measure in (instance.travel.distance, instance.travel.duration)
    )


def _calls(scene: Scene, tours: Tours) -> list[Calls]:
    calls: list[Calls] = [{} for _ in scene.instance.stops]
    routes = np.repeat(np.arange(len(tours)), np.diff(tours.bounds))
    shares = np.ones(len(routes)) if tours.shares is None else tours.shares
    for stop, route, share in zip(
        tours.stops.tolist(), routes.tolist(), shares.tolist(), strict=True
    ):
        calls[stop][route] = calls[stop].get(route, 0.0) + share
    return calls


def _partners(
    scene: Scene, a: Tours, b: Tours, calls: tuple[list[Calls], list[Calls]]
) -> dict[int, int]:
    """Pair the routes one to one, so that the pairs have the most stops in common.

    In a planner's day, the routes of one and the same vehicle are a pair in any case.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    worth: Counter[tuple[int, int]] = Counter()
    for here, there in zip(*calls, strict=True):
        for i, share in here.items():
            for j, other in there.items():  # of routes that share a stop, the same part decides
                worth[i, j] += 8 + (abs(share - other) <= _SAME_SHARE)
    if scene.is_planners:
        fleet, most = scene.instance.fleet, worth.total() + 1
        own = {kind: j for j, kind in enumerate(b.types.tolist()) if fleet[kind].count == 1}
        worth.update({(i, own[k]): most for i, k in enumerate(a.types.tolist()) if k in own})
    if not worth:
        return {}
    # Every route of `a` is matched, if only to a column of its own that stands for none.
    edges = {**worth, **{(i, len(b) + i): 0 for i in range(len(a))}}
    rows, columns = np.array(list(edges), np.int32).T
    graph = csr_array((np.array(list(edges.values())) + 1.0, (rows, columns)))
    found = min_weight_full_bipartite_matching(graph, maximize=True)
    return {int(i): int(j) for i, j in zip(*found, strict=True) if j < len(b)}


def _drawings(
    scene: Scene, a: Tours, b: Tours, partners: dict[int, int]
) -> tuple[Drawing, Drawing]:
    first = colour(scene, a)
    second = colour(scene, b, first)
    keys, colours = first.next_key + np.arange(len(b)), second.colours.copy()
    for i, j in partners.items():
        keys[j], colours[j] = first.keys[i], first.colours[i]
    colours = second.colours if scene.is_planners else colours
    return first, replace(second, keys=keys, colours=colours, next_key=first.next_key + len(b))


def _route_pairs(a: Tours, b: Tours, partners: dict[int, int]) -> list[RoutePair]:
    pairs = [
        RoutePair(i, j := partners.get(i), "only in A" if j is None else _change(a, i, b, j))
        for i in range(len(a))
    ]
    alone = sorted(set(range(len(b))) - set(partners.values()))
    return pairs + [RoutePair(None, j, "only in B") for j in alone]


def _change(a: Tours, i: int, b: Tours, j: int) -> str:
    """Return how two routes differ, or nothing."""
    old, new = _visits(a, i), _visits(b, j)
    words = ["other vehicle type"] if a.types[i] != b.types[j] else []
    gained, lost = len(new.keys() - old.keys()), len(old.keys() - new.keys())
    if gained or lost:
        words += [f"{verb} {n:,}" for verb, n in (("gains", gained), ("loses", lost)) if n]
    elif list(old) != list(new):
        words.append("reversed" if list(old) == list(new)[::-1] else "other order")
    if any(abs(old[stop] - new[stop]) > _SAME_SHARE for stop in old.keys() & new.keys()):
        words.append("other parts")
    return ", ".join(words)


def _visits(tours: Tours, route: int) -> dict[int, float]:
    own = slice(tours.bounds[route], tours.bounds[route + 1])
    stops = tours.stops[own].tolist()
    shares = [1.0] * len(stops) if tours.shares is None else tours.shares[own].tolist()
    return dict(zip(stops, shares, strict=True))


def _unshared_legs(scene: Scene, a: Tours, b: Tours, directed: bool) -> list[UnsharedLeg]:
    """Return the legs that one plan drives more often than the other."""
    both = Legs.of(scene, a), Legs.of(scene, b)
    keys = [[leg if directed else (min(leg), max(leg)) for leg in legs.pairs()] for legs in both]
    counts = [Counter(each) for each in keys]
    unshared = []
    for side, legs in enumerate(both):
        spare, lacking = counts[side] - counts[1 - side], counts[1 - side] - counts[side]
        lengths = scene.instance.travel.distance(legs.origins, legs.targets).tolist()
        for k, leg in enumerate(legs.pairs()):
            if spare[keys[side][k]] > 0:
                spare[keys[side][k]] -= 1
                turned = (leg[1], leg[0]) in lacking
                unshared.append(UnsharedLeg(side, leg, int(legs.routes[k]), lengths[k], turned))
    return unshared


def _stop_changes(
    scene: Scene,
    calls: tuple[list[Calls], list[Calls]],
    partners: dict[int, int],
    legs: list[UnsharedLeg],
) -> list[StopChange]:
    touched = {node - scene.depots for unshared in legs for node in unshared.leg}
    changes = []
    for stop, (old, new) in enumerate(zip(*calls, strict=True)):
        change = ""
        if bool(old) != bool(new):
            change = f"served only in {'A' if old else 'B'}"
        elif {partners.get(route) for route in old} != set(new):
            change = "other route"
        elif any(abs(share - new[partners[i]]) > _SAME_SHARE for i, share in old.items()):
            change = "other parts"
        if change or stop in touched:
            changes.append(StopChange(stop, (old, new), change or "other legs", bool(change)))
    return sorted(changes, key=lambda each: not each.moved)
